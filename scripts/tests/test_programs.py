"""How the scripts find the programs that they run."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPTS = Path(__file__).parents[1]


def run(folder, path, script, *words):
    """Runs a copy, which has no build beside it."""
    copy = shutil.copytree(SCRIPTS, folder / "scripts")
    command = [sys.executable, copy / script, *words]
    return subprocess.run(command, cwd=folder, env={"PATH": str(path)}, capture_output=True, text=True)


@pytest.mark.parametrize(
    "words",
    [
        "cluster.py solve file",
        "fuzz.py",
        "pipe_rounds.py realsat",
        "projection_study.py folder",
        "reading_growth.py",
        "scaling_estimate.py file",
    ],
)
def test_a_missing_program_is_named(tmp_path, words):
    done = run(tmp_path, tmp_path, *words.split())
    assert done.returncode == 2 and "'realsat'" in done.stderr and "Traceback" not in done.stderr


def test_realsat_is_found_on_the_path(realsat, tmp_path):
    done = run(tmp_path, Path(realsat).parent, "fuzz.py", "--count=5")
    assert done.returncode == 0 and "5 formulas" in done.stdout, done.stderr
