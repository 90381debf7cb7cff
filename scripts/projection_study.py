#!/usr/bin/env python3
"""Compare the projection operators on a folder of SMT-LIB files, and print the tables as Markdown.

The runs are kept in --out. Giving the same command again resumes them, or just prints the tables.
"""

import argparse
import csv
import json
import statistics
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from programs import add_realsat

OPERATORS = ["collins", "hong", "mccallum", "brown", "lazard"]
EACH_OPERATOR = "--vary projection=" + ",".join(OPERATORS)
CAMPAIGNS = {
    "published": f"--modules vs,cad {EACH_OPERATOR} --vary squarefree=off,on",
    "alone": f"--modules cad {EACH_OPERATOR}",
    "steps": "--modules cad --vary projection=mccallum,brown --vary projection-order=degree,resultants-last",
    "variables": "--modules cad --vary var-order=brown,triangular,declaration",
    "mcsat": f"--engine mcsat --explain cell {EACH_OPERATOR}",
}


@dataclass
class Run:
    solved: bool
    seconds: float
    figures: dict[str, Any]

    def count(self, key: str) -> int:
        return int(self.figures.get(key, 0))


# By setting, then by file.
Campaign = dict[str, dict[str, Run]]


def table(title: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [columns, ["---"] + ["--:"] * (len(columns) - 1), *rows]
    return f"### {title}\n\n" + "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)


def bench(args: argparse.Namespace, name: str) -> Campaign:
    out = args.out / name
    command = [args.realsat, "bench", args.folder, *CAMPAIGNS[name].split(), "--preprocess", "off"]
    command += ["--every", str(args.every), "--timeout", str(args.timeout), "--out", out]
    print(f"running {name}", file=sys.stderr)
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout}error: the campaign '{name}' failed, or gave a wrong answer")
    campaign: Campaign = defaultdict(dict)
    with open(out / "runs.csv", newline="") as file:
        for row in csv.DictReader(file):
            run = Run(row["answer"] in ("sat", "unsat"), float(row["seconds"]), json.loads(row["statistics"]))
            campaign[row["setting"]][row["file"]] = run
    return campaign


def projections(args: argparse.Namespace, squarefree: str) -> list[dict[str, Any]]:
    """What `realsat cad` says about each file that it can read."""
    flags = ["--json", "--all-reducta", "--squarefree", squarefree, "--timeout", str(args.size_timeout)]
    path = args.out / f"sizes-{squarefree}-{args.size_timeout}.jsonl"
    known = dict(map(json.loads, path.read_text().splitlines())) if path.exists() else {}
    files = sorted(map(str, args.folder.rglob("*.smt2")))[:: args.every]
    print(f"projecting with --squarefree {squarefree}", file=sys.stderr)
    with open(path, "a", buffering=1) as log:
        for file in (file for file in files if file not in known):
            done = subprocess.run([args.realsat, "cad", file, *flags], stdout=subprocess.PIPE)
            known[file] = None if done.returncode else json.loads(done.stdout)
            log.write(json.dumps([file, known[file]]) + "\n")
    return [{entry["name"]: entry for entry in known[file]["operators"]} for file in files if known[file]]


def sizes(files: list[dict[str, Any]], squarefree: str) -> str:
    common = [file for file in files if all(entry["status"] == "ok" for entry in file.values())]

    def cell(operator: str, depth: int) -> str:
        levels = [level for file in common for level in file[operator]["levels"][depth : depth + 1]]
        if not levels:
            return "-"
        means = (statistics.mean(level[key] for level in levels) for key in ("polynomials", "degree"))
        return " / ".join(f"{mean:.1f}" for mean in means)

    depths = range(1, 5)
    rows = [
        [name, sum(file[name]["status"] == "ok" for file in files), *(cell(name, depth) for depth in depths)]
        for name in OPERATORS
    ]
    reached = [sum(len(file["brown"]["levels"]) > depth for file in common) for depth in depths]
    title = f"Polynomials / degree with --squarefree {squarefree}, on {len(common)} of {len(files)} files"
    columns = ["Operator", "Ended", *(f"Level {depth}" for depth in depths)]
    return table(title, columns, [*rows, ["files with this level", "", *reached]])


def scores(title: str, campaign: Campaign, timeout: float, work: str = "cad.cells") -> str:
    """`work` is a count that does not depend on the machine."""
    files = next(iter(campaign.values())).keys()
    common = [file for file in files if all(runs[file].solved for runs in campaign.values())]

    def row(name: str, runs: dict[str, Run]) -> list[object]:
        par2 = sum(run.seconds if run.solved else 2 * timeout for run in runs.values())
        solved = sum(run.solved for run in runs.values())
        return [name, solved, f"{par2:.1f}", sum(runs[file].count(work) for file in common)]

    def best(file: str) -> Run:
        return min((runs[file] for runs in campaign.values()), key=lambda run: (not run.solved, run.seconds))

    rows = [row(name, runs) for name, runs in campaign.items()]
    portfolio = row("virtual best", {file: best(file) for file in files})
    portfolio[-1] = sum(min(runs[file].count(work) for runs in campaign.values()) for file in common)
    columns = ["Setting", f"Solved of {len(files)}", "PAR-2", f"`{work}` on {len(common)} common files"]
    return table(title, columns, [*rows, portfolio])


def conditional(campaign: Campaign) -> Campaign:
    return {name: runs for name, runs in campaign.items() if "mccallum" in name or "brown" in name}


def incompleteness(published: Campaign, alone: Campaign) -> str:
    rows = [
        [f"{chain} {name}"]
        + [sum(run.count(key) > 0 for run in runs.values()) for key in ("cad.nullified", "cad.repairs")]
        for chain, campaign in (("vs,cad", published), ("cad", alone))
        for name, runs in conditional(campaign).items()
    ]
    return table("Incompleteness", ["Setting", "Files with a nullification", "Files with a repair"], rows)


def repairs(alone: Campaign, timeout: float) -> str:
    runs = (entry for runs in conditional(alone).values() for entry in runs.items())
    repaired = {file for file, run in runs if run.count("cad.repairs")}
    chosen = {name: {file: runs[file] for file in sorted(repaired)} for name, runs in alone.items()}
    return scores("The files on which McCallum's or Brown's operator needs a repair", chosen, timeout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="searched for *.smt2")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth file only")
    parser.add_argument("--timeout", type=float, default=10, help="seconds to solve a file (default 10)")
    parser.add_argument("--size-timeout", type=float, default=1, help="seconds for a projection (default 1)")
    parser.add_argument("--out", type=Path, default=Path("results/projection"), help="keeps the runs")
    add_realsat(parser)
    args = parser.parse_args()
    try:
        runs = {name: bench(args, name) for name in CAMPAIGNS}
        tables = [sizes(projections(args, squarefree), squarefree) for squarefree in ("off", "on")]
    except OSError as error:
        sys.exit(f"error: {error}")
    tables += [
        scores("--modules vs,cad", runs["published"], args.timeout),
        scores("--modules cad", runs["alone"], args.timeout),
        scores("The order of the steps", runs["steps"], args.timeout),
        scores("The order of the variables", runs["variables"], args.timeout),
        incompleteness(runs["published"], runs["alone"]),
        repairs(runs["alone"], args.timeout),
        scores("Inside MCSAT", runs["mcsat"], args.timeout, "mcsat.conflicts"),
    ]
    print("\n".join(tables), end="")


if __name__ == "__main__":
    main()
