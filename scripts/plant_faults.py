#!/usr/bin/env python3
"""Tests the tests: applies each patch of tests/faults/ in turn, and expects `cargo test` to fail.

The working tree is patched in place, and restored after each fault. Each one costs a build.
"""

import argparse
import shlex
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FAULTS = ROOT / "tests" / "faults"


def succeeds(command: list[str], seconds: float | None = None) -> bool:
    """Whether the command ends in time, with status 0."""
    limit = [] if seconds is None else ["timeout", f"{seconds:g}"]
    return subprocess.run([*limit, *command], cwd=ROOT, capture_output=True, check=False).returncode == 0


def verdict(patch: Path, test: list[str], seconds: float) -> str:
    """What becomes of the tests under one patch."""
    if not succeeds(["git", "apply", str(patch)]):
        return "does not apply"
    try:
        if not succeeds([*test, "--no-run"]):
            return "does not compile"
        return "survives" if succeeds(test, seconds) else "caught"
    finally:
        subprocess.run(["git", "apply", "--reverse", str(patch)], cwd=ROOT, check=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="the faults to plant (default: all)")
    parser.add_argument("--check", action="store_true", help="only see that each patch applies")
    parser.add_argument("--test", default="cargo test", help="the command that must fail (%(default)s)")
    parser.add_argument("--seconds", type=float, default=1800, help="tests that take longer have failed")
    args = parser.parse_args()
    patches = [FAULTS / f"{name}.patch" for name in args.names] or sorted(FAULTS.glob("*.patch"))
    if missing := [patch.stem for patch in patches if not patch.exists()]:
        parser.error(f"there is no such fault: {', '.join(missing)}")
    test = shlex.split(args.test)
    if not args.check and not (succeeds([*test, "--no-run"]) and succeeds(test, args.seconds)):
        parser.error("the tests fail with no fault planted")
    status = 0
    for patch in patches:
        if args.check:
            outcome = "applies" if succeeds(["git", "apply", "--check", str(patch)]) else "does not apply"
        else:
            outcome = verdict(patch, test, args.seconds)
        print(f"{patch.stem}: {outcome}", flush=True)
        status |= outcome not in ("applies", "caught")
    return status


if __name__ == "__main__":
    sys.exit(main())
