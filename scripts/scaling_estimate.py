#!/usr/bin/env python3
"""Estimate the speed-up of an unsat file on many workers, from the times of its parts on one core.

With as many parts as workers, the answer comes when the split and then the slowest part are done.
All times are CPU seconds. The output is a Markdown table.
"""

import argparse
import os
import subprocess
import tempfile
from pathlib import Path


def timed(command: list[str]) -> tuple[list[str], float]:
    """The lines of the output, and the CPU seconds."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout
        lines = child.stdout.read().splitlines()
        _, child.returncode, usage = os.wait4(child.pid, 0)
    if child.returncode:
        raise SystemExit(f"{' '.join(command)} failed: {' '.join(lines)}")
    return lines, usage.ru_utime + usage.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--realsat", default="target/release/realsat")
    parser.add_argument("--workers", type=int, nargs="+", default=[16, 128])
    parser.add_argument("--timeout", default="600", help="seconds for the file, and for each part")
    args = parser.parse_args()

    def refute(path: str) -> float:
        lines, seconds = timed([args.realsat, "--timeout", args.timeout, path])
        if lines != ["unsat"]:
            raise SystemExit(f"{path}: expected unsat, but the output was {lines}")
        return seconds

    print("| File | Whole | Workers | Parts | Split | All parts | Slowest part | Speed-up |")
    print("|---" * 8 + "|")
    for file in args.files:
        whole = refute(str(file))
        for workers in args.workers:
            with tempfile.TemporaryDirectory() as out:
                parts, split = timed([args.realsat, "split", str(file), f"--parts={workers}", "--out", out])
                times = [refute(part) for part in parts]
            figures = [
                f"{whole:.1f}",
                workers,
                len(parts),
                *(f"{t:.1f}" for t in (split, sum(times), max(times))),
            ]
            cells = [f"{file.parent.name}/{file.stem}", *figures, f"{whole / (split + max(times)):.1f}"]
            print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
