#!/usr/bin/env python3
"""Have Z3 confirm an unsat answer that it cannot find by itself.

MCSAT logs its lemmas. Z3 proves each one on its own, and then refutes the file together with those
that it has proved, so nothing that realsat says is trusted. The exit status is 0 if that succeeds.
"""

import argparse
import re
import subprocess
import sys
from pathlib import Path

from programs import add_realsat, program

RELATIONS = {"Lt": "<", "Le": "<=", "Gt": ">", "Ge": ">=", "Eq": "=", "Ne": "distinct"}
REAL = re.compile(r"\(declare-(?:fun|const)\s+(\|[^|]*\||\S+)\s+(?:\(\s*\)\s*)?Real")


def term(infix: str, names: list[str]) -> str:
    monomials = []
    for monomial in infix.replace(" - ", " + -").split(" + "):
        factors = ["(- 1.0)" if monomial.startswith("-") else "1.0"]
        for factor in monomial.lstrip("-").split("*"):
            base, _, exponent = factor.partition("^")
            factors += [names[int(base[1:])] if base.startswith("x") else f"{base}.0"] * int(exponent or 1)
        monomials.append(f"(* {' '.join(factors)})")
    return f"(+ 0.0 {' '.join(monomials)})"


def conflicts(realsat: str, file: Path, seconds: int) -> list[str]:
    """Conjunctions that MCSAT claims to be unsat. Those with a root or a fresh variable are left out."""
    names = REAL.findall(file.read_text())
    command = [realsat, "--engine=mcsat", "--preprocess=off", f"--timeout={seconds}", "-vvv", str(file)]
    found = set()
    for line in subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines():
        is_plain = "root: Some" not in line and all(int(n) < len(names) for n in re.findall(r"x(\d+)", line))
        if "has no value" in line and is_plain:
            atoms = re.findall(r"poly: ([^,]*), relation: (\w+)", line)
            found.add(f"(and true {' '.join(f'({RELATIONS[r]} {term(p, names)} 0.0)' for p, r in atoms)})")
    return sorted(found)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="a script with one check-sat")
    add_realsat(parser)
    parser.add_argument("--z3", type=program, default="z3")
    parser.add_argument("--timeout", type=int, default=60, help="seconds for each of the three steps")
    args = parser.parse_args()
    if not args.file.is_file():
        parser.error(f"there is no file {args.file}")

    def z3(script: str) -> list[str]:
        command = [args.z3, "-in", f"-T:{args.timeout}"]
        return subprocess.run(command, input=script, capture_output=True, text=True).stdout.splitlines()

    script = args.file.read_text().partition("(check-sat)")[0]
    claimed = conflicts(args.realsat, args.file, args.timeout)
    declarations = "".join(f"(declare-const {name} Real)" for name in REAL.findall(script))
    checks = (f"(push)(assert {c})(check-sat-using (try-for qfnra-nlsat 1000))(pop)" for c in claimed)
    answers = z3(declarations + "".join(checks))
    if not set(answers) <= {"sat", "unsat", "unknown", "timeout"}:
        raise SystemExit(f"Z3 could not read the lemmas: {min(answers)}")
    proved = [conflict for conflict, answer in zip(claimed, answers, strict=False) if answer == "unsat"]
    script += "".join(f"(assert (not {conflict}))" for conflict in proved)
    verdict = z3(script + "(check-sat-using (then (using-params simplify :som true :arith_lhs true) smt))")
    print(f"{len(claimed)} lemmas, {len(proved)} proved, {answers.count('sat')} wrong; Z3 says", *verdict)
    return int(verdict != ["unsat"] or "sat" in answers)


if __name__ == "__main__":
    sys.exit(main())
