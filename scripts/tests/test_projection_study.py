import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_study_runs_on_the_examples_and_repeats_its_tables(realsat, tmp_path):
    examples = ROOT / "benchmarks/examples"
    command = [sys.executable, ROOT / "scripts/projection_study.py", examples]
    command += ["--realsat", realsat, "--out", tmp_path]
    first, second = (subprocess.run(command, capture_output=True, text=True, check=True) for _ in range(2))
    assert first.stdout == second.stdout
    assert first.stdout.count("### ") == 9
    files = len(list(examples.rglob("*.smt2")))
    for operator in ["collins", "hong", "mccallum", "brown", "lazard"]:
        assert f"| projection={operator} squarefree=off | {files} |" in first.stdout
