#!/usr/bin/env python3
"""Compare the CPU time for files of 2 MB and 20 MB, in several shapes.

Each file has an easy model, so the time is that of reading, preprocessing and checking the model.
"""

import argparse
import resource
import subprocess
import tempfile
from collections.abc import Callable

from programs import default_realsat, program


def assertions(count: int) -> str:
    return "(declare-const x0 Real)" + "".join(
        f"(declare-const x{n + 1} Real)(assert (or (<= (* x{n} x{n + 1}) {n}) (> (+ x{n} x{n + 1}) 1)))\n"
        for n in range(count)
    )


def nested_lets(count: int) -> str:
    lets = "".join(f"(let ((a{n + 1} (and a{n} (<= (* x y) {n}))))\n" for n in range(count))
    return (
        f"(declare-const x Real)(declare-const y Real)(assert (let ((a0 true)) {lets}a{count}{')' * count}))"
    )


def one_polynomial(count: int) -> str:
    declared = "".join(f"(declare-const x{n} Real)" for n in range(100))
    terms = "".join(f"(* {n + 1} x{n % 100} x{n // 100 % 100} x{n // 10000 % 100})\n" for n in range(count))
    return f"{declared}(assert (<= (+ {terms}) 1))"


def definitions(count: int) -> str:
    return "(declare-const x Real)" + "".join(
        f"(define-fun f{n} ((a Real)) Bool (<= (* a a) {n}))(assert (f{n} x))\n" for n in range(count)
    )


def cpu_seconds(command: list[str], script: str) -> float:
    """The time that a solver takes on a file, to which it must answer sat."""
    with tempfile.NamedTemporaryFile("w", suffix=".smt2") as file:
        file.write(script)
        file.flush()
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        output = subprocess.run([*command, file.name], capture_output=True, text=True).stdout
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if output != "sat\n":
        raise SystemExit(f"expected sat, but the output was: {output[:200]}")
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def sized(shape: Callable[[int], str], size: int) -> str:
    estimate = 1000 * size // len(shape(1000))
    return shape(estimate * size // len(shape(estimate))) + "(check-sat)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("realsat", nargs="?", type=program, default=default_realsat())
    command = [parser.parse_args().realsat, "--timeout=60"]
    print(f"{'shape':16}{'2 MB':>9}{'20 MB':>9}{'ratio':>7}")
    for shape in (assertions, nested_lets, one_polynomial, definitions):
        small, large = (cpu_seconds(command, sized(shape, size)) for size in (2_000_000, 20_000_000))
        print(f"{shape.__name__:16}{small:7.2f} s{large:7.2f} s{large / small:7.1f}", flush=True)


if __name__ == "__main__":
    main()
