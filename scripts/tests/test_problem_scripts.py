import subprocess
import sys
from pathlib import Path
from random import Random

from shuffle import shuffled

ROOT = Path(__file__).parents[2]


def answer(realsat, script):
    done = subprocess.run([realsat, "--timeout=20"], input=script, capture_output=True, text=True, check=True)
    return done.stdout.split()[0]


def test_a_shuffled_file_keeps_its_answer_and_loses_its_names(realsat):
    for file in (ROOT / "benchmarks/examples").glob("*.smt2"):
        copy = shuffled(file.read_text(), Random(1))
        assert " x " not in copy
        assert answer(realsat, copy) == answer(realsat, file.read_text())


def test_the_smallest_generated_problems_are_decided(realsat, tmp_path):
    subprocess.run([sys.executable, ROOT / "benchmarks/generate.py", tmp_path, "--sizes=1"], check=True)
    answers = [answer(realsat, file.read_text()) for file in tmp_path.rglob("*.smt2")]
    assert len(answers) == 3
    assert set(answers) <= {"sat", "unsat"}
