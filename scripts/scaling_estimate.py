#!/usr/bin/env python3
"""Estimate the speed-up of files on many workers, from runs on one core.

The answer comes with the first of the runs that the workers of cluster.py start with. Splitting is
left out, which can only lower the estimate. All times are CPU seconds, and the output is Markdown.
"""

import argparse
import os
import signal
import subprocess
from pathlib import Path
from statistics import geometric_mean

from programs import add_realsat
from workers import roles


def timed(command: list[str], limit: float) -> float | None:
    """The CPU seconds, or None if there is no answer within the limit."""

    def set_limit() -> None:
        signal.setitimer(signal.ITIMER_PROF, limit)

    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, preexec_fn=set_limit) as child:
        assert child.stdout
        lines = child.stdout.read().splitlines()
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode not in (0, -signal.SIGPROF):
        raise SystemExit(f"{' '.join(command)} failed: {' '.join(lines)}")
    return max(1e-3, usage.ru_utime + usage.ru_stime) if lines[:1] in (["sat"], ["unsat"]) else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    add_realsat(parser)
    parser.add_argument("--workers", type=int, nargs="+", default=[16])
    parser.add_argument("--timeout", type=float, default=120, help="leave out files that take longer (120)")
    parser.add_argument("--least", type=float, default=0, help="leave out files that take less (0)")
    parser.add_argument("--slice", type=float, default=10, help="as for cluster.py (10)")
    args = parser.parse_args()

    print("| File | One process | Workers | First answer | By | Speed-up |")
    print("|---" * 6 + "|")
    ratios: dict[int, list[float]] = {workers: [] for workers in args.workers}
    for file in args.files:
        whole = timed([args.realsat, str(file)], args.timeout)
        if whole is None or whole < args.least:
            continue
        for workers, found in ratios.items():
            best, by = whole, "the default"
            for role in roles(workers, [])[1:]:
                limit = best if role.stays else min(best, args.slice)
                seconds = timed([args.realsat, *role.flags, str(file)], limit)
                if seconds is not None and seconds < best:
                    best, by = seconds, " ".join(role.flags)
            found.append(whole / best)
            cells = [f"{file.parent.name}/{file.stem}", f"{whole:.2f}", workers, f"{best:.2f}", by]
            print(f"| {' | '.join(map(str, cells))} | {found[-1]:.1f} |", flush=True)
    for workers, found in ratios.items():
        if found:
            print(f"| Geometric mean of {len(found)} | | {workers} | | | {geometric_mean(found):.1f} |")


if __name__ == "__main__":
    main()
