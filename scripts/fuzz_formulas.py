"""Seeded formulas for fuzz.py, aimed at what breaks a solver for nonlinear real arithmetic."""

import math
import operator
import re
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from random import Random
from typing import NamedTuple, TypeAlias

Expr: TypeAlias = "str | int | Fraction | tuple[Expr, ...]"
REALS = ("x", "y", "z", "w")
DECLARATIONS: list[Expr] = [*(("declare-const", v, "Real") for v in REALS), ("declare-const", "p", "Bool")]
CHECK: Expr = ("check-sat",)
RELATIONS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, ">=": operator.ge, ">": operator.gt}
RELATIONS["distinct"] = operator.ne


class Case(NamedTuple):
    kind: str
    commands: list[Expr]
    expected: str | None = None  # of every check


def text(expr: Expr) -> str:
    if isinstance(expr, str):
        return expr
    if isinstance(expr, tuple):
        return f"({' '.join(map(text, expr))})"
    top, bottom = abs(expr.numerator), expr.denominator
    magnitude = f"{top}.0" if bottom == 1 else f"(/ {top}.0 {bottom}.0)"
    return f"(- {magnitude})" if expr < 0 else magnitude


def value(expr: Expr, point: dict[str, Fraction]) -> Fraction:
    """Booleans are 0 and 1, and t/0 is t + 1."""
    if not isinstance(expr, tuple):
        return point[expr] if isinstance(expr, str) else Fraction(expr)
    head, args = expr[0], [value(arg, point) for arg in expr[1:]]
    match head:
        case "+":
            return Fraction(sum(args))
        case "*":
            return Fraction(math.prod(args))
        case "-":
            return args[0] - args[1]
        case "/":
            return args[0] / args[1] if args[1] else args[0] + 1
        case "ite":
            return args[1] if args[0] else args[2]
    return Fraction(RELATIONS[str(head)](*args))


def square(expr: Expr) -> Expr:
    return ("*", expr, expr)


class Generator:
    """Each method in KINDS gives terms, whose signs the formula then constrains."""

    def __init__(self, rng: Random) -> None:
        self.rng = rng
        self.names = rng.sample(REALS, rng.choice([1, 2, 2, 2, 3, 3]))
        self.x, self.y, self.z = (self.names * 3)[:3]

    def pick(self, *options: Expr) -> Expr:
        return self.rng.choice(options)

    def small(self) -> int:
        return self.rng.choice([-3, -2, -1, -1, 1, 1, 2, 3])

    def var(self) -> Expr:
        return self.rng.choice(self.names)

    def poly(self, degree: int) -> Expr:
        def monomial(degree: int) -> Expr:
            return ("*", self.small(), *(self.var() for _ in range(degree)))

        rest = [monomial(self.rng.randint(1, degree)) for _ in range(self.rng.randrange(3))]
        return ("+", monomial(degree), *rest, self.pick(0, self.small()))

    def shifted(self, name: Expr) -> Expr:
        return ("-", name, self.pick(0, 0, 1, -1, 2, Fraction(1, 2)))

    def plain(self) -> list[Expr]:
        return [self.poly(self.rng.choice([1, 2, 2, 3])) for _ in range(3)]

    def linear(self) -> list[Expr]:
        self.names = list(REALS)
        return [*(self.poly(1) for _ in range(5)), ("*", self.var(), self.var())]

    def bilinear(self) -> list[Expr]:
        self.names = list(REALS)
        sums = [("+", ("*", self.var(), self.poly(1)), self.pick(self.poly(1), 0)) for _ in range(4)]
        return [*sums, *sums[:2], self.poly(1), *REALS]

    def mixed(self) -> list[Expr]:
        kinds = self.rng.sample([self.factors, self.tangents, self.leading, self.ends, self.division], 2)
        return [term for kind in kinds for term in kind()]

    def factors(self) -> list[Expr]:
        a, b, c = self.poly(1), self.poly(1), self.poly(2)
        return [("*", a, b), ("*", a, c), ("*", a, a, b), square(c), ("+", square(a), square(b))]

    def tangents(self) -> list[Expr]:
        x, y, r = self.shifted(self.x), self.shifted(self.y), self.rng.choice([1, 2, 5])
        circles = [("+", square(("-", x, shift)), square(y), -r * r) for shift in (0, 2 * r)]
        line = ("+", ("*", 3, x), ("*", 4, y), -5 * r)
        return [*circles, circles[0], line, ("-", y, ("+", square(x), r)), ("-", square(y), ("*", x, x, x))]

    def leading(self) -> list[Expr]:
        lead, second, y = self.shifted(self.x), self.pick(self.poly(1), self.shifted(self.z)), self.y
        quadratic = ("+", ("*", lead, y, y), ("*", second, y), self.poly(1))
        return [quadratic, quadratic, lead, second, ("+", ("*", lead, y), self.small())]

    def nullified(self) -> list[Expr]:
        self.names = self.rng.sample(REALS, 4)
        a, b, (z, w) = self.shifted(self.names[0]), self.shifted(self.names[1]), self.names[2:]
        other = self.pick(b, ("*", b, w), ("*", b, z, z), ("-", square(b), 2))
        vanishing = ("+", ("*", a, z), other)
        return [vanishing, vanishing, a, b, ("+", ("*", a, z, z), ("*", b, z), ("*", a, b)), self.poly(1)]

    def towers(self) -> list[Expr]:
        x, y, z = self.names = self.rng.sample(REALS, 3)
        first = ("-", self.pick(square(x), ("*", x, x, x)), self.rng.choice([2, 3, 4]))
        second = ("-", square(y), self.pick(x, ("+", x, 1), 2, 8, ("*", 2, x, x)))
        third = (
            "-",
            self.pick(square(z), ("*", z, x)),
            self.pick(y, ("*", x, y), ("+", x, y)),
        )
        return [first, second, third, self.pick(self.poly(2), ("-", ("*", x, y), 2), ("-", x, y))]

    def ends(self) -> list[Expr]:
        a, b = (Fraction(self.rng.randint(-4, 4), self.rng.choice([1, 2, 3])) for _ in range(2))
        low, high = ("-", self.x, a), ("-", self.x, b)
        return [low, high, ("*", low, high), ("*", low, low, self.poly(1)), ("+", ("*", high, self.y), low)]

    def close(self) -> list[Expr]:
        x, tiny = self.x, Fraction(self.rng.choice([-1, 1]), 10**30)
        base = self.pick(("-", square(x), 2), ("-", ("*", 3, x), 1), self.poly(2))
        near = ("-", x, Fraction(math.isqrt(2 * 10**60), 10**30))
        return [base, ("+", base, tiny), ("*", base, ("-", base, tiny)), ("+", square(base), tiny), near]

    def huge(self) -> list[Expr]:
        scale = Fraction(self.rng.choice([2, 10])) ** self.rng.choice([-400, -320, 17, 53, 308, 310, 1030])
        self.names = self.names[:2]
        a, b, x = self.poly(1), self.poly(2), self.x
        return [("+", ("*", scale, a), b), ("-", square(x), scale), ("-", x, scale), ("+", a, scale), b]

    def division(self) -> list[Expr]:
        a, b, zero = self.var(), self.shifted(self.var()), self.pick(0, self.shifted(self.x))
        quotients: list[Expr] = [
            ("/", a, zero),
            ("/", b, zero),
            ("/", a, b),
            ("/", 1, a),
            ("/", ("/", a, b), zero),
        ]
        pairs = [("-", *self.rng.sample([*quotients, self.small()], 2)) for _ in range(3)]
        return [*pairs, b, ("-", a, b), self.shifted(self.x)]

    def choices(self) -> list[Expr]:
        def choice() -> Expr:
            condition = self.pick("p", (self.rng.choice(list(RELATIONS)), self.poly(1), 0))
            return ("ite", condition, self.shifted(self.var()), self.pick(self.small(), self.var()))

        a, b = choice(), choice()
        return [("+", ("*", a, b), self.small()), ("-", ("*", a, self.var()), b), a, self.poly(1)]

    def atom(self, term: Expr, point: dict[str, Fraction] | None = None) -> Expr:
        """True at the point, if one is given, and often only just."""
        relations = [*RELATIONS, "=", "<", ">"]
        if point is None:
            return (self.rng.choice(relations), term, 0)
        at = value(term, point)
        side = self.pick(at, Fraction(0))
        return (self.rng.choice([r for r in relations if RELATIONS[r](at, side)]), term, side)

    def assertion(self, term: Expr, terms: list[Expr], point: dict[str, Fraction] | None) -> Expr:
        atom, other = self.atom(term, point), self.atom(self.rng.choice(terms))
        shapes: list[Expr] = [("or", atom, other), ("or", other, atom), ("=>", other, atom)]
        if point is None:
            shapes += [("xor", atom, other), ("=", "p", atom)]
        return ("assert", self.rng.choice(shapes) if self.rng.random() < 0.25 else atom)

    def quantified(self, depth: int) -> Expr:
        """Nested quantifiers, which hide the declared names."""
        # Peers take long over huge numbers and towers, and these are tested without quantifiers.
        kinds = [self.plain, self.plain, self.factors, self.tangents, self.leading, self.ends, self.choices]
        terms = self.rng.choice([*kinds, self.division])()

        def formula(bound: list[str]) -> Expr:
            parts = [self.atom(self.rng.choice(terms)) for _ in range(self.rng.randint(0 if bound else 1, 2))]
            if bound:
                binder = ((bound[0], "Bool" if bound[0] == "p" else "Real"),)
                parts.append((self.pick("forall", "exists"), binder, formula(bound[1:])))
            if len(parts) == 1:
                return parts[0]
            return (self.pick("and", "and", "or", "or", "=>", "xor"), *parts)

        names = [*self.names, *self.names, "p"]
        return formula(self.rng.sample(names, min(depth, len(names))))


KINDS: list[Callable[[Generator], list[Expr]]] = [
    *(Generator.plain, Generator.linear, Generator.factors, Generator.tangents, Generator.leading),
    *(Generator.nullified, Generator.towers, Generator.ends, Generator.close, Generator.huge),
    *(Generator.division, Generator.choices, Generator.bilinear, Generator.mixed),
]


def generated(rng: Random) -> Case:
    generator, kind, mode = Generator(rng), rng.choice(KINDS), rng.random()
    terms, point = kind(generator), None
    if mode < 0.25:
        point = {name: Fraction(rng.choice([0, 0, 1, -1, 2, 3]), rng.choice([1, 1, 2])) for name in REALS}
        point["p"] = Fraction(rng.randrange(2))
    chosen = rng.sample(terms, rng.randint(max(2, len(terms) - 3), len(terms)))
    chosen += [generator.shifted(generator.var()) for _ in range(rng.randrange(3))]
    commands = [generator.assertion(term, terms, point) for term in chosen]
    if kind is Generator.towers and point is None:
        commands = [*(("assert", ("=", term, 0)) for term in terms[: rng.randint(2, 3)]), *commands[-2:]]
        commands.append(("assert", generator.atom(terms[3])))
    if mode > 0.9:
        at = rng.randrange(len(commands))
        commands[at:] = [("push", "1"), *commands[at:], CHECK, ("pop", "1"), CHECK]
        commands.append(generator.assertion(rng.choice(terms), terms, None))
    return Case(kind.__name__, [*commands, CHECK], "sat" if point else None)


def with_quantifiers(rng: Random) -> Case:
    generator = Generator(rng)
    formulas = [generator.quantified(rng.randint(1, 3)) for _ in range(rng.randint(1, 2))]
    return Case("quantified", [*(("assert", formula) for formula in formulas), CHECK])


TOKEN = re.compile(r'\|[^|]*\||"[^"]*"|;[^\n]*|[()]|[^\s()|";]+')


def disguised(rng: Random, path: Path, prefix: str) -> tuple[list[Expr], list[Expr], str] | None:
    """A file's declarations, formulas and status, with its variables renamed, scaled and shifted.

    None unless it is a plain file with one check and a known status.
    """
    commands: list[list[str]] = []
    depth = 0
    for token in TOKEN.findall(path.read_text(errors="replace")):
        if not token.startswith(";"):
            commands += [[]] * (depth == 0)
            commands[-1].append(token)
            depth += (token == "(") - (token == ")")
    heads = [command[1] if len(command) > 2 else "" for command in commands]
    status = next((c[3] for c in commands if c[1:3] == ["set-info", ":status"]), None)
    known = {
        "set-info",
        "set-logic",
        "declare-fun",
        "declare-const",
        "assert",
        "check-sat",
        "get-model",
        "exit",
    }
    if status not in ("sat", "unsat") or heads.count("check-sat") != 1 or not known.issuperset(heads):
        return None
    declared = [(c[2].strip("|"), c[-2]) for c in commands if c[1].startswith("declare")]
    rng.shuffle(declared)
    names = {name: f"{prefix}{number}" for number, (name, _) in enumerate(declared)}
    declarations: list[Expr] = []
    for name, sort in declared:
        new = names[name]
        if sort == "Real" and rng.random() < 0.5:
            image = ("+", ("*", Fraction(rng.choice([-3, 6, -1]), 3), f"{new}!"), rng.choice([0, 0, 1, -2]))
            declarations += [("declare-const", f"{new}!", sort), ("define-fun", new, (), sort, image)]
        else:
            declarations.append(("declare-const", new, sort))
    asserted = [c[2:-1] for c in commands[: heads.index("check-sat")] if c[1] == "assert"]
    formulas: list[Expr] = [" ".join(names.get(t.strip("|"), t) for t in tokens) for tokens in asserted]
    rng.shuffle(formulas)
    return declarations, formulas, status


def transformed(rng: Random, paths: list[Path]) -> Case | None:
    """One real file in disguise, or two of them joined."""
    chosen = [rng.choice(paths) for _ in range(rng.choice([1, 1, 2]))]
    files = [file for at, path in enumerate(chosen) if (file := disguised(rng, path, f"file{at}!"))]
    if not files:
        return None
    statuses = [status for _, _, status in files]
    formulas = [formula for _, own, _ in files for formula in own]
    # Two models may disagree on t/0, so a conjunction of sat files that both divide need not be sat.
    both_divide = all("/" in text(tuple(own)) for _, own, _ in files)
    if len(files) == 2 and (rng.random() < 0.5 or (both_divide and "unsat" not in statuses)):
        formulas, expected = [("or", *(("and", "true", *own) for _, own, _ in files))], min(statuses)
    else:
        expected = max(statuses)
    declarations = [declaration for own, _, _ in files for declaration in own]
    return Case("file", [*declarations, *(("assert", formula) for formula in formulas), CHECK], expected)
