#!/usr/bin/env python3
"""Hunt for wrong answers and panics: run seeded formulas under random settings, and compare.

Each batch of formulas goes to one process for each of a few settings. A failure is shrunk and saved
with the commands that show it. The exit status is 1 if there was one.
"""

import argparse
import shlex
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from random import Random
from typing import NamedTuple

import programs
from fuzz_formulas import CHECK, DECLARATIONS, Case, Expr, generated, text, transformed, with_quantifiers
from fuzz_theories import with_theories

BATCH = 100
FILE_BATCH = 10
SHRINK_SECONDS = 20
# Every other reason for an unsat with no certificate is a failure.
OUT_OF_TIME = "not certified: it was stopped"
FINDERS = ["local-search", "subtropical", "finite-domain", "systems", "boxes", "squares"]
VALUES = {
    "engine": ["auto", "modules", "mcsat", *FINDERS],
    "modules": ["crc", "fm", "simplex", "icp", "linearize", "vs", "sturm", "cad"],
    "explain": ["fm", "icp", "vs", "sturm", "cell"],
    "projection": ["collins", "hong", "mccallum", "brown", "lazard"],
    "projection-order": ["degree", "resultants-last"],
    "squarefree": ["on", "off"],
    "var-order": ["brown", "triangular", "declaration", "activity"],
    "sat-core": ["varisat", "builtin"],
    "preprocess": ["on", "off"],
}


class Solver(NamedTuple):
    command: tuple[str, ...]
    seconds: float  # for one check
    is_peer: bool = False

    def words(self, script: str) -> list[str]:
        """Beyond QF_NRA some refutations have no certificate, so those answers are only compared."""
        certify = ["--certify"] * ("(set-logic QF_NRA)" in script)
        return [*self.command] if self.is_peer else [*self.command, *certify, f"--timeout={self.seconds:g}"]

    def run(self, script: str) -> tuple[list[str], str]:
        """The answers up to the first line that is none, and what went wrong on our side."""
        if self.is_peer:
            limit = f"(set-option :timeout {max(50, round(1000 * self.seconds))})\n(set-logic"
            script = script.replace("(set-logic", limit)
        checks = script.count(text(CHECK))
        with tempfile.NamedTemporaryFile("w", suffix=".smt2") as file:
            file.write(script)
            file.flush()
            try:
                patience = 20 + 3 * checks * self.seconds
                done = subprocess.run([*self.words(script), file.name], capture_output=True, timeout=patience)
                stdout, notes = done.stdout, done.stderr.decode(errors="replace").splitlines(keepends=True)
                fault = "".join(note for note in notes if OUT_OF_TIME not in note)
                fault = fault or (f"exit status {done.returncode}" if done.returncode else "")
            except subprocess.TimeoutExpired as expired:
                stdout, fault = expired.stdout or b"", "it ignores its timeout"
        lines = [line for line in stdout.decode(errors="replace").splitlines() if line != "unsupported"]
        count = next((at for at, line in enumerate(lines) if line not in ("sat", "unsat", "unknown")), None)
        fault = lines[count] if count is not None else fault or "answers are missing" * (len(lines) != checks)
        return lines[:count], "" if self.is_peer else fault.strip()


def random_solver(rng: Random, args: argparse.Namespace, seconds: float, complete: bool) -> Solver:
    engine = rng.choice(
        ["auto", *["mcsat"] * 2, *["modules"] * 3, *([] if complete else [rng.choice(FINDERS)])]
    )
    flags = {"engine": engine, "seed": str(rng.randrange(100))}
    if chain := {"modules": "modules", "mcsat": "explain"}.get(engine):
        *cheap, last = VALUES[chain]
        links = rng.sample(cheap, rng.choice([0, 1, 1, 1, 2, 3]))
        flags[chain] = ",".join(links + [last] * (complete or not links or rng.random() < 0.7))
    flags |= {flag: rng.choice(values) for flag, values in list(VALUES.items())[3:] if rng.random() < 0.8}
    if engine == "auto" and rng.random() < 0.3:
        flags["jobs"] = str(rng.choice([2, 4]))
    # A model finder spends all its time on every unsat formula.
    seconds /= 10 if engine in FINDERS else 1
    return Solver((args.realsat, *(f"--{flag}={choice}" for flag, choice in flags.items())), seconds)


def script_of(cases: list[list[Expr]], by_reset: bool = True) -> str:
    """With push and pop between the cases, what the solver has learned carries over."""
    texts = ["".join(f"{text(command)}\n" for command in case) for case in cases]
    logic = "NRA" if any("(forall " in case or "(exists " in case for case in texts) else "QF_NRA"
    logic = "ALL" if any(" Int)" in case or "(declare-sort " in case for case in texts) else logic
    start = "".join(f"{text(command)}\n" for command in [("set-logic", logic), *DECLARATIONS])
    if by_reset:
        return "(reset)\n".join(start + case for case in texts)
    return start + "".join(f"(push 1)\n{case}(pop 1)\n" for case in texts)


def place(fault: str) -> str:
    """What stays the same about a fault while its input shrinks."""
    return fault.split("panicked at")[-1].split("\n")[0].split("] ")[-1]


def smaller(expr: Expr) -> Iterator[Expr]:
    """Simpler expressions. Those of the wrong sort are refused by the solver, and so dropped."""
    if isinstance(expr, tuple):
        yield from expr[1:]
        for at in range(1, len(expr)):
            if len(expr) > 3 and expr[0] != "ite":
                yield expr[:at] + expr[at + 1 :]
            yield from ((*expr[:at], part, *expr[at + 1 :]) for part in smaller(expr[at]))
    elif not isinstance(expr, str) and expr not in (0, 1):
        yield from (0, 1)


def shrunk(commands: list[Expr], fails: Callable[[list[Expr]], bool]) -> list[Expr]:
    """Drops ever shorter runs of commands, then simplifies the assertions, while it still fails."""
    deadline, before = time.monotonic() + SHRINK_SECONDS, None
    while commands != before:
        before, length = commands, len(commands)
        while length := length // 2:
            for start in reversed(range(0, len(commands), length)):
                if time.monotonic() < deadline and fails(
                    rest := commands[:start] + commands[start + length :]
                ):
                    commands = rest
        for at in range(len(commands)):
            while isinstance(command := commands[at], tuple) and command[0] == "assert":
                tries = (
                    [*commands[:at], ("assert", new), *commands[at + 1 :]] for new in smaller(command[1])
                )
                if not (found := next((t for t in tries if time.monotonic() < deadline and fails(t)), None)):
                    break
                commands = found
    return commands


def shows(solvers: list[Solver], fault: str, commands: list[Expr]) -> bool:
    """Whether one solver still has its fault, or two still disagree."""
    results = [solver._replace(seconds=5 * solver.seconds).run(script_of([commands])) for solver in solvers]
    if fault:
        return place(results[0][1]) == place(fault)
    return any({*answers} == {"sat", "unsat"} for answers in zip(*(r[0] for r in results), strict=False))


def save(path: Path, solvers: list[Solver], fault: str, cases: list[Case], script: str) -> str:
    """Saves a failure in the last of the cases, shrunk if it can be. Returns the report."""
    history: list[Expr] = [c for case in cases for c in (("push", "1"), *case.commands, ("pop", "1"))]
    fails = partial(shows, solvers, fault)
    if fault != "it ignores its timeout" and (
        commands := next(filter(fails, [cases[-1].commands, history]), None)
    ):
        script = script_of([shrunk(commands, fails)])
    cause = fault or ("the answers differ" if len(solvers) > 1 else f"the answer is {cases[-1].expected}")
    lines = [*cause.splitlines()[:2], *(shlex.join(solver.words(script)) for solver in solvers)]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"; {line}\n" for line in lines) + script)
    return "\n    ".join([f"{path} ({cases[-1].kind})", *lines])


def run_batch(args: argparse.Namespace, batch: tuple[str, int]) -> tuple[Counter[str], list[str]]:
    """The tallies, and the report of the first failure if there is one."""
    name, size = batch
    rng, is_real = Random(name), name.startswith("files")
    generate = {"quantified": with_quantifiers, "theories": with_theories}.get(name.split("-")[0], generated)
    drawn = (transformed(rng, args.paths) if is_real else generate(rng) for _ in range(size))
    cases, by_reset = [case for case in drawn if case], rng.random() < 0.75
    seconds = args.timeout * (10 if is_real else 1)
    solvers = [random_solver(rng, args, seconds, complete=at == 0) for at in range(args.settings)]
    solvers += [Solver(tuple(shlex.split(peer)), seconds, is_peer=True) for peer in args.peer]
    script = script_of([case.commands for case in cases], by_reset)
    results = [solver.run(script) for solver in solvers]

    def failure(culprits: list[Solver], fault: str, last: int) -> tuple[Counter[str], list[str]]:
        whole = script_of([case.commands for case in cases[: last + 1]], by_reset)
        return tally, [save(args.out / f"{name}.smt2", culprits, fault, cases[: last + 1], whole)]

    tally = Counter[str]()
    owners = [at for at, case in enumerate(cases) for command in case.commands if command == CHECK]
    for check, at in enumerate(owners):
        said = {}
        for solver, (answers, fault) in zip(solvers, results, strict=True):
            if fault and check == min(len(answers), len(owners) - 1):
                return failure([solver], fault, at)
            said[solver] = answers[check] if check < len(answers) else "unknown"
        by_answer = {answer: solver for solver, answer in said.items() if answer != "unknown"}
        if len(by_answer) == 2:
            return failure([by_answer["unsat"], by_answer["sat"]], "", at)
        if (expected := cases[at].expected) and by_answer and expected not in by_answer:
            wrong, other = (
                [*by_answer.values()],
                Solver((args.realsat, "--engine=mcsat", "--preprocess=off"), 1),
            )
            return failure(wrong + [other] * shows([*wrong, other], "", cases[at].commands), "", at)
        decided = sum(answer != "unknown" for answer in said.values())
        tally["transformed files" if is_real else "formulas"] += check == 0 or owners[check - 1] != at
        tally["checks"] += 1
        tally[next(iter(by_answer), "undecided")] += 1
        tally["confirmed by a second answer"] += decided + bool(expected) > 1
        tally["decided by a peer"] += any(s.is_peer and answer != "unknown" for s, answer in said.items())
    return tally, []


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    programs.add_realsat(parser, "debug")
    add("--count", type=int, default=2000, help="formulas to generate (%(default)s)")
    add("--quantified", type=int, default=0, metavar="COUNT", help="more formulas, with quantifiers (0)")
    add("--theories", type=int, default=0, metavar="COUNT", help="with integers, functions and axioms (0)")
    add("--seed", type=int, default=0, help="fixes the formulas and the settings (%(default)s)")
    add("--settings", type=int, default=2, help="random settings for each formula (%(default)s)")
    add("--timeout", type=float, default=0.02, help="seconds a check, ten times this for files (%(default)s)")
    add("--peer", action="append", type=programs.command, default=[], help="a command; it gets a file")
    add("--files", type=Path, metavar="FOLDER", help="also transform files from here that have a :status")
    add("--file-count", type=int, default=200, help="transformations to run (%(default)s)")
    add("--parallel", type=int, default=1, help="batches at once (%(default)s)")
    add("--out", type=Path, default=Path("target/fuzz-failures"), help="where failures go (%(default)s)")
    args = parser.parse_args()
    if min(args.settings, args.timeout, args.parallel) <= 0:
        parser.error("--settings, --timeout and --parallel must be positive")
    args.paths = sorted(args.files.rglob("*.smt2")) if args.files else []
    if args.files and not args.paths:
        parser.error(f"there is no .smt2 file in {args.files}")

    plans = [("formulas", args.count, BATCH), ("files", args.file_count if args.files else 0, FILE_BATCH)]
    plans += [("quantified", args.quantified, BATCH), ("theories", args.theories, BATCH)]
    batches = [
        (f"{kind}-{args.seed}-{start // size}", min(size, count - start))
        for kind, count, size in plans
        for start in range(0, count, size)
    ]
    total, failures = Counter[str](), 0
    with ProcessPoolExecutor(args.parallel) as pool:
        for tally, reports in pool.map(partial(run_batch, args), batches):
            total += tally
            failures += len(reports)
            for report in reports:
                print(report, flush=True)
    print(", ".join(f"{count} {what}" for what, count in [*total.items(), ("failures", failures)]))
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
