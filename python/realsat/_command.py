"""The commands that the wheel installs."""

import signal
import sys

from . import _native


def main() -> int:
    # The command has its own use for Ctrl-C, and Python's handler would never get to run.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(sys.argv)


def ampl() -> int:
    sys.argv.insert(1, "ampl")
    return main()
