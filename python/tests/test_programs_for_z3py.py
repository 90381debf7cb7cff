"""Programs print the same under z3py, with only the import changed."""

import subprocess
import sys
from pathlib import Path

import pytest

PROGRAMS = sorted((Path(__file__).parent / "programs").glob("*.py"))


def output(source):
    done = subprocess.run([sys.executable, "-c", source], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_there_are_twenty():
    assert len(PROGRAMS) >= 20


@pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: path.stem)
def test_the_output_is_z3s(path):
    ours = path.read_text()
    theirs = ours.replace("from realsat import", "from z3 import")
    assert "realsat" not in theirs
    assert output(ours) == output(theirs) != ""
