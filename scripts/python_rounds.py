#!/usr/bin/env python3
"""Time building and solving 1,000 small problems from Python, with realsat and with z3py.

It needs both packages: pip install . z3-solver
"""

import argparse
import importlib
import time
from random import Random
from types import ModuleType


def play(module: ModuleType, count: int) -> list[str]:
    """Each problem has its own solver, and a model's values are read."""
    rng, answers = Random(1), []
    for _ in range(count):
        x, y, z = module.Reals("x y z")
        solver = module.Solver()
        solver.add(x**2 + y**2 <= rng.randrange(1, 30), x * y > rng.randrange(12), z > 0)
        solver.add(module.Or(x + rng.randrange(1, 9) * z == y - rng.randrange(6), y * z < -rng.randrange(9)))
        answers.append(str(solver.check()))
        if answers[-1] == "sat":
            model = solver.model()
            assert all(model[variable] is not None for variable in (x, y, z))
    return answers


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000)
    count, first = parser.parse_args().count, None
    for name in ("realsat", "z3"):
        try:
            module = importlib.import_module(name)
        except ImportError as error:
            parser.error(f"{error}: pip install . z3-solver")
        cpu, wall = time.process_time(), time.perf_counter()
        answers = play(module, count)
        cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
        print(f"{name}: {answers.count('sat')} sat, {cpu:.2f} s of CPU, {wall:.2f} s in all", flush=True)
        if answers != (first := first or answers):
            raise SystemExit("the answers differ")


if __name__ == "__main__":
    main()
