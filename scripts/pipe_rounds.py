#!/usr/bin/env python3
"""Time 1,000 small rounds of push, assert, check-sat and pop over a pipe, for each solver given.

Example: scripts/pipe_rounds.py target/release/realsat 'z3 -in'
"""

import argparse
import os
import random
import shlex
import subprocess
import time

import programs

START = """(set-logic QF_NRA)
(declare-const x Real)(declare-const y Real)(declare-const z Real)
(assert (<= (+ (* x x) (* y y)) 25))(assert (> z 0))
"""


def rounds(count: int) -> list[str]:
    rng = random.Random(1)
    return [
        f"(push 1)(assert (> (* x y) {rng.randrange(20)}))"
        f"(assert (= (+ x (* {rng.randrange(1, 9)} z)) (- y {rng.randrange(6)})))(check-sat)(pop 1)\n"
        for _ in range(count)
    ]


def play(command: str, script: list[str]) -> tuple[list[str], float, float]:
    """The answers, and the solver's CPU and wall-clock seconds. Each round waits for its answer."""
    start = time.perf_counter()
    solver = subprocess.Popen(shlex.split(command), stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    assert solver.stdin and solver.stdout
    solver.stdin.write(START)
    answers = []
    for text in script:
        solver.stdin.write(text)
        solver.stdin.flush()
        answers.append(solver.stdout.readline().strip())
    solver.stdin.close()
    _, solver.returncode, usage = os.wait4(solver.pid, 0)
    return answers, usage.ru_utime + usage.ru_stime, time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commands", nargs="+", type=programs.command, metavar="COMMAND", help="reads stdin")
    script, first = rounds(1000), None
    for command in parser.parse_args().commands:
        answers, cpu, wall = play(command, script)
        counts = f"{answers.count('sat')} sat, {answers.count('unsat')} unsat"
        print(f"{command}: {counts}, {cpu:.2f} s of CPU, {wall:.2f} s in all", flush=True)
        first = first or answers
        if answers != first:
            raise SystemExit("its answers are not those of the first solver")


if __name__ == "__main__":
    main()
