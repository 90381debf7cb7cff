"""What a person at a terminal sees during a long check."""

import os
import pty
import select
import signal
import subprocess

from test_cluster import pigeons


def test_progress_is_one_line_on_stderr_and_ctrl_c_gives_unknown(realsat, tmp_path):
    screen, terminal = pty.openpty()
    command, environment = (
        [realsat, "--timeout=60", pigeons(tmp_path, 13, 12)],
        os.environ | {"TERM": "xterm"},
    )
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment) as solver:
        shown = b""
        while shown.count(b"solving") < 2 and select.select([screen], [], [], 30)[0]:
            shown += os.read(screen, 1000)
        solver.send_signal(signal.SIGINT)
        assert solver.communicate(timeout=20)[0] == b"unknown\n"
    assert solver.returncode == 0 and b"Ctrl-C" in shown and b"\n" not in shown
