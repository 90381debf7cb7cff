#!/usr/bin/env python3
"""Write seeded problems of scalable families, one folder a family.

schedule  job-shop scheduling near the shortest makespan: difference constraints, many conflicts
linear    random disjunctions of sparse linear constraints: pivots with growing coefficients
positive  one long polynomial, mostly positive, that must vanish at a positive point
"""

import argparse
from collections.abc import Callable
from itertools import combinations
from pathlib import Path
from random import Random

Problem = tuple[list[str], list[str]]
"""The variables and the assertions."""


def number(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"


def schedule(rng: Random, size: int) -> Problem:
    jobs, machines = 6 + size // 2, 6 + size // 3
    length = {(j, m): rng.randint(1, 50) for j in range(jobs) for m in range(machines)}
    start = {task: f"s{task[0]}_{task[1]}" for task in length}
    end = {task: f"(+ {start[task]} {length[task]})" for task in length}
    makespan = 12 * max(sum(length[j, m] for j in range(jobs)) for m in range(machines)) // 10
    assertions = []
    for j in range(jobs):
        route = [(j, m) for m in rng.sample(range(machines), machines)]
        earlier, later = ["0", *(end[t] for t in route)], [*(start[t] for t in route), str(makespan)]
        assertions += [f"(<= {a} {b})" for a, b in zip(earlier, later, strict=True)]
    for m in range(machines):
        for i, j in combinations(range(jobs), 2):
            assertions.append(f"(or (<= {end[i, m]} {start[j, m]}) (<= {end[j, m]} {start[i, m]}))")
    return list(start.values()), assertions


def linear(rng: Random, size: int) -> Problem:
    names = [f"x{i}" for i in range(12 + 2 * size)]

    def atom() -> str:
        terms = " ".join(f"(* {number(rng.randint(-9, 9))} {x})" for x in rng.sample(names, 3))
        return f"(< (+ {terms}) {number(rng.randint(-9, 9))})"

    return names, [f"(or {atom()} {atom()})" for _ in range(7 * len(names) // 2)]


def positive(rng: Random, size: int) -> Problem:
    names = [f"x{i}" for i in range(10)]
    exponents = sorted({tuple(rng.randint(0, 4) for _ in names) for _ in range(100 * 2**size)})
    terms = []
    for powers in exponents:
        factors = " ".join(x for x, power in zip(names, powers, strict=True) for _ in range(power))
        terms.append(f"(* {number(-1 if rng.random() < 0.03 else rng.randint(1, 99))} 1 {factors})")
    return names, [*(f"(> {x} 0)" for x in names), f"(= (+ {' '.join(terms)}) 0)"]


FAMILIES: dict[str, tuple[str, Callable[[Random, int], Problem]]] = {
    "schedule": ("QF_LRA", schedule),
    "linear": ("QF_LRA", linear),
    "positive": ("QF_NRA", positive),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("--sizes", type=int, default=11, help="the number of problems in each family")
    args = parser.parse_args()
    for family, (logic, generate) in FAMILIES.items():
        (args.out / family).mkdir(parents=True, exist_ok=True)
        for size in range(args.sizes):
            names, assertions = generate(Random(size), size)
            lines = [f"(set-logic {logic})", *(f"(declare-fun {x} () Real)" for x in names)]
            lines += [*(f"(assert {assertion})" for assertion in assertions), "(check-sat)\n"]
            (args.out / family / f"{family}-{size:02}.smt2").write_text("\n".join(lines))


if __name__ == "__main__":
    main()
