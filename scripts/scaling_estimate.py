#!/usr/bin/env python3
"""Estimate the speed-up of a file on many workers, from the times of its parts on one core.

With as many parts as workers, the answer comes after the split and the deciding part: the slowest
one if the file is unsat, and otherwise the fastest that is sat. No part runs longer than the whole
file did. All times are CPU seconds, and the output is a Markdown table.
"""

import argparse
import os
import signal
import subprocess
import tempfile
from pathlib import Path

from programs import add_realsat


def timed(command: list[str], limit: float) -> tuple[list[str], float]:
    """The lines of the output, or none if the time ran out, and the CPU seconds."""

    def set_limit() -> None:
        signal.setitimer(signal.ITIMER_PROF, limit)

    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, preexec_fn=set_limit) as child:
        assert child.stdout
        lines = child.stdout.read().splitlines()
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode not in (0, -signal.SIGPROF):
        raise SystemExit(f"{' '.join(command)} failed: {' '.join(lines)}")
    return [] if child.returncode else lines, usage.ru_utime + usage.ru_stime


def deciding_time(realsat: str, parts: list[str], answer: str, limit: float) -> float | None:
    """None if it is over the limit."""
    times: list[float] = []
    for part in parts:
        lines, seconds = timed([realsat, part], min([limit, *times]) if answer == "sat" else limit)
        if lines[:1] == [answer]:
            times.append(seconds)
        elif answer == "unsat":
            return None
    return min(times, default=None) if answer == "sat" else max(times, default=None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    add_realsat(parser)
    parser.add_argument("--workers", type=int, nargs="+", default=[16, 128])
    parser.add_argument("--timeout", type=float, default=60, help="for the whole file, and for a split")
    args = parser.parse_args()

    print("| File | Answer | Whole | Workers | Parts | Split | Deciding part | Speed-up |")
    print("|---" * 8 + "|")
    for file in args.files:
        lines, whole = timed([args.realsat, str(file)], args.timeout)
        if lines[:1] not in (["sat"], ["unsat"]):
            raise SystemExit(f"{file} is not solved within the timeout")
        for workers in args.workers:
            with tempfile.TemporaryDirectory() as out:
                command = [args.realsat, "split", str(file), f"--parts={workers}", "--out", out]
                parts, split = timed(command, args.timeout)
                part = deciding_time(args.realsat, parts, lines[0], whole)
            cells = [f"{file.parent.name}/{file.stem}", lines[0], f"{whole:.2f}", workers, len(parts)]
            cells += [f"{split:.2f}", f"> {whole:.2f}" if part is None else f"{part:.2f}"]
            cells += ["< 1" if part is None else f"{whole / (split + part):.1f}"]
            print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
