"""The tutorials that need another tool print what they show. tests/cli/manual.rs has the others."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("page", ["why3", "pyomo"])
def test_a_tutorial_prints_what_it_shows(realsat, tmp_path, page):
    text = (ROOT / f"docs/tutorials/{page}.md").read_text()
    for name, source in re.findall(r"Save this as `(\S+)`:\s+```\w+\n(.*?)```", text, re.DOTALL):
        (tmp_path / name).write_text(source)
    (tmp_path / "scripts").symlink_to(ROOT / "scripts")
    folders = [str(Path(program).parent) for program in (realsat, sys.executable)]
    path = {"PATH": os.pathsep.join([*folders, os.environ["PATH"]])}
    runs = re.findall(r"```sh\n(.*?)```\s+```text\n(.*?)```", text, re.DOTALL)
    assert runs
    for command, shown in runs:
        done = subprocess.run(
            command, shell=True, cwd=tmp_path, env=os.environ | path, capture_output=True, text=True
        )
        # Each shown line starts a printed one, in order.
        printed = iter(done.stdout.splitlines())
        for line in shown.splitlines():
            assert any(it.startswith(line.rstrip("…")) for it in printed), line + done.stdout + done.stderr
