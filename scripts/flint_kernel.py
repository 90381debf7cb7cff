"""Runs the inputs of the kernel benchmark through FLINT, and prints both times as a Markdown table.

    cargo bench --features internals --bench kernel > kernel.jsonl
    python scripts/flint_kernel.py kernel.jsonl        # needs: pip install python-flint

The exit status is 1 if the two disagree on the number of terms, factors or real roots of a result.
"""

import argparse
import importlib
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

Terms = list[tuple[list[int], str]]


def to_flint(terms: Terms) -> Any:  # noqa: ANN401
    """One variable gets FLINT's dense type, which is its fastest."""
    flint = importlib.import_module("flint")
    variables = len(terms[0][0])
    if variables == 1:
        by_degree = {exponents[0]: int(value) for exponents, value in terms}
        return flint.fmpz_poly([by_degree.get(i, 0) for i in range(max(by_degree) + 1)])
    ring = flint.fmpz_mpoly_ctx.get(("x", variables), "lex")
    return ring.from_dict({tuple(exponents): int(value) for exponents, value in terms})


def job(operation: str, inputs: list[Terms]) -> tuple[Callable[[], Any], Callable[[Any], int]]:
    """The call to time, and how to summarise its result."""
    p, q = to_flint(inputs[0]), to_flint(inputs[-1])
    highest = len(inputs[0][0][0]) - 1
    calls: dict[str, Callable[[], Any]] = {
        "resultant": lambda: p.resultant(q, highest),
        "gcd": lambda: p.gcd(q),
        "factor": lambda: p.factor()[1],
        "squarefree": lambda: p.factor_squarefree()[1],
        "roots": lambda: p.complex_roots(),
    }
    if operation == "roots":
        return calls[operation], lambda roots: sum(root.imag.is_zero() for root, _ in roots)
    if operation in ("factor", "squarefree"):
        return calls[operation], len
    return calls[operation], lambda result: sum(c != 0 for c in result.coeffs())


def least_time(call: Callable[[], Any]) -> float:
    """As in the Rust benchmark: the least of five runs or more, over 0.3 s or more."""
    start = time.perf_counter()
    times: list[float] = []
    while len(times) < 5 or time.perf_counter() - start < 0.3:
        before = time.perf_counter()
        call()
        times.append(time.perf_counter() - before)
    return min(times)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("results", type=Path, help="the output of the kernel benchmark")
    results = parser.parse_args().results
    try:
        cases = [json.loads(line) for line in results.read_text().splitlines()]
        importlib.import_module("flint")
    except ImportError:
        parser.error("python-flint is missing: pip install python-flint")
    except (OSError, ValueError) as error:
        parser.error(f"cannot read {results}: {error}")
    if not cases or any(case.get("version") != 1 for case in cases):
        parser.error(f"{results} is not version 1 of the benchmark's output")
    print("| Operation | Input | realsat (ms) | FLINT (ms) | Ratio |\n|---|---|--:|--:|--:|")
    status = 0
    for case in cases:
        call, summarise = job(case["operation"], case["inputs"])
        if (summary := summarise(call())) != case["summary"]:
            print(f"{case['name']}: FLINT finds {summary}, realsat {case['summary']}", file=sys.stderr)
            status = 1
        ours, theirs = 1000 * case["seconds"], 1000 * least_time(call)
        print(f"| {case['operation']} | {case['name']} | {ours:.3g} | {theirs:.3g} | {ours / theirs:.2g} |")
    return status


if __name__ == "__main__":
    sys.exit(main())
