"""A seeded slice of the hunt, and proof that the hunt can find things."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from fuzz import VALUES

ROOT = Path(__file__).parents[2]


def fuzz(binary, out, *flags):
    command = [sys.executable, ROOT / "scripts/fuzz.py", "--realsat", binary, "--out", out, *flags]
    return subprocess.run(command, capture_output=True, text=True)


def test_a_seeded_slice_finds_nothing(realsat, tmp_path):
    files = ["--files", ROOT / "benchmarks/examples", "--file-count", "60"]
    done = fuzz(realsat, tmp_path, "--count", "4000", "--settings", "3", "--parallel", "2", *files)
    assert done.returncode == 0, (
        done.stdout + done.stderr + "".join(p.read_text() for p in tmp_path.iterdir())
    )
    counts = {what: int(count) for count, what in re.findall(r"(\d+) ([^,\n]+)", done.stdout)}
    assert counts["formulas"] == 4000 and counts["transformed files"] > 30
    assert min(counts["sat"], counts["unsat"]) > 500 and counts["confirmed by a second answer"] > 3000


def test_quantified_formulas_get_one_answer(realsat, tmp_path):
    done = fuzz(realsat, tmp_path, "--count", "0", "--quantified", "1000", "--settings", "3")
    assert done.returncode == 0, done.stdout + "".join(p.read_text() for p in tmp_path.iterdir())
    counts = {what: int(count) for count, what in re.findall(r"(\d+) ([^,\n]+)", done.stdout)}
    assert min(counts["sat"], counts["unsat"]) > 200 and counts["confirmed by a second answer"] > 600


def test_integers_functions_and_axioms_get_one_answer(realsat, tmp_path):
    done = fuzz(realsat, tmp_path, "--count", "0", "--theories", "600", "--settings", "3")
    assert done.returncode == 0, done.stdout + "".join(p.read_text() for p in tmp_path.iterdir())
    counts = {what: int(count) for count, what in re.findall(r"(\d+) ([^,\n]+)", done.stdout)}
    assert min(counts["sat"], counts["unsat"]) > 60 and counts["confirmed by a second answer"] > 250


def test_every_value_of_every_method_is_drawn(realsat):
    for flag, values in VALUES.items():
        refusal = subprocess.run([realsat, f"--{flag}=?"], capture_output=True, text=True).stderr
        assert sorted(re.search(r"possible values: ([^]]*)]", refusal)[1].split(", ")) == sorted(values)


@pytest.mark.parametrize(
    ("fault", "trace"),
    [
        ("""case "$*" in *seed=*) sed -i 's/(<= /(< /g' "$file";; esac""", "(<= "),
        ("""grep -q ite "$file" && echo 'panicked at here' >&2 && exit 101""", "(ite "),
    ],
)
def test_a_planted_fault_is_found_and_shrunk(realsat, tmp_path, fault, trace):
    faulty = tmp_path / "faulty"
    # The solver answers up to the case with the fault, as one that really panics would.
    answer = f'sed "/ite/,\\$d" "$file" | "{realsat}" --timeout=0.05;' if "panicked" in fault else ""
    planted = fault.replace("&& echo", f"&& {{ {answer} }} && echo")
    faulty.write_text(f'#!/bin/sh\nfor file; do :; done\n{planted}\nexec "{realsat}" "$@"\n')
    faulty.chmod(0o755)
    done = fuzz(faulty, tmp_path / "out", "--count", "100", "--settings", "1")
    (saved,) = (tmp_path / "out").iterdir()
    asserted = "".join(line for line in saved.read_text().splitlines() if line.startswith("(assert"))
    assert done.returncode == 1 and trace in asserted and len(asserted) < 120, asserted
