#!/usr/bin/env python3
"""Copy SMT-LIB files with constants renamed, and declarations and top-level conjuncts shuffled.

A file must have one check, and no push or pop. Its answer stays the same.
"""

import argparse
import re
from pathlib import Path
from random import Random

TOKEN = re.compile(r'\|[^|]*\||"[^"]*"|;[^\n]*|[()]|[^\s()|";]+')
Form = list[str]


def forms(tokens: list[str]) -> list[Form]:
    found: list[Form] = []
    depth = 0
    for token in tokens:
        if depth == 0:
            found.append([])
        found[-1].append(token)
        depth += (token == "(") - (token == ")")
    return found


def shuffled(script: str, rng: Random) -> str:
    commands = forms([token for token in TOKEN.findall(script) if not token.startswith(";")])
    declarations = [form for form in commands if form[1].startswith("declare")]
    pending, assertions = [form[2:-1] for form in commands if form[1] == "assert"], []
    while pending:
        term = pending.pop()
        if term[:2] == ["(", "and"]:
            pending += forms(term[2:-1])
        else:
            assertions.append(["(", "assert", *term, ")"])
    rng.shuffle(declarations)
    rng.shuffle(assertions)
    names = {form[2].strip("|"): f"renamed!{i}" for i, form in enumerate(declarations)}
    header = [form for form in commands if form[1] == "set-logic" or form[2] == ":status"]
    definitions = [form for form in commands if form[1].startswith("define")]
    body = [[names.get(t.strip("|"), t) for t in form] for form in declarations + definitions + assertions]
    return "".join(" ".join(form) + "\n" for form in header + body) + "(check-sat)\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    rng = Random(args.seed)
    for file in sorted(args.folder.rglob("*.smt2")):
        copy = args.out / file.relative_to(args.folder)
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_text(shuffled(file.read_text(errors="replace"), rng))


if __name__ == "__main__":
    main()
