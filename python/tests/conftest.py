"""Puts the dev build of the native module into the package: `cargo build --workspace` makes it."""

import os
import sys
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1] / "realsat"
BUILD = Path(os.environ.get("CARGO_TARGET_DIR", PACKAGE.parents[1] / "target")).resolve() / "debug"

link = PACKAGE / "_native.abi3.so"
link.unlink(missing_ok=True)
link.symlink_to(BUILD / f"librealsat_native.{'dylib' if sys.platform == 'darwin' else 'so'}")
# For the tests that start an interpreter.
os.environ["PYTHONPATH"] = str(PACKAGE.parent)
