"""Seeded formulas for fuzz.py, with integers, functions, a declared sort and axioms."""

import math
from collections.abc import Callable
from fractions import Fraction
from random import Random

from fuzz_formulas import CHECK, RELATIONS, Case, Expr

INTEGERS = ("k", "m", "n")
DECLARATIONS: list[Expr] = [
    *(("declare-const", name, "Int") for name in INTEGERS),
    ("declare-sort", "U", "0"),
    *(("declare-const", name, "U") for name in "uv"),
    ("declare-fun", "f", ("Real",), "Real"),
    ("declare-fun", "g", ("Int", "Int"), "Int"),
    ("declare-fun", "h", ("U",), "U"),
    ("declare-fun", "size", ("U",), "Int"),
]

# One meaning for each operator, in which U is {0, 1, 2}. Planted formulas are true under it.
MEANINGS: dict[str, Callable[..., Fraction | int]] = {
    "+": lambda *args: sum(args),
    "*": lambda *args: math.prod(args),
    "-": lambda a, b=None: -a if b is None else a - b,
    "/": lambda a, b: a / b if b else a + 1,
    "mod": lambda a, b: a % abs(b) if b else a - 1,
    "div": lambda a, b: (a - a % abs(b)) / b if b else 2 * a,
    "abs": abs,
    "to_int": math.floor,
    "to_real": lambda a: a,
    "ite": lambda condition, a, b: a if condition else b,
    "f": lambda a: 2 * a + 1,
    "g": lambda a, b: a + b,
    "h": lambda a: (3 - a) % 3,
    "size": lambda a: a * a,
    **RELATIONS,
}
TRUE_AXIOMS = [
    "(forall ((a Real)) (> (f a) (* 2.0 a)))",
    "(forall ((a Real) (b Real)) (=> (< a b) (< (f a) (f b))))",
    "(forall ((a Real)) (! (= (f (+ a 1.0)) (+ (f a) 2.0)) :pattern ((f a))))",
    "(forall ((i Int) (j Int)) (= (g i j) (g j i)))",
    "(forall ((i Int)) (= (g i 0) i))",
    "(forall ((i Int)) (= (mod (g i i) 2) 0))",
    "(forall ((i Int)) (exists ((j Int)) (< (g i j) i)))",
    "(forall ((i Int)) (or (<= i k) (>= i (+ k 1))))",
    "(forall ((s U)) (= (h (h s)) s))",
    "(forall ((s U)) (<= 0 (size s) 4))",
    "(forall ((s U) (t U)) (=> (= (size s) (size t)) (= s t)))",
    "(forall ((r U) (s U) (t U)) (or (not (distinct r s t)) (= u r) (= u s) (= u t)))",
]
OTHER_AXIOMS = [
    "(forall ((s U)) (= s u))",
    "(forall ((s U) (t U)) (or (= s t) (= (h s) t)))",
    "(forall ((s U)) (> (size (h s)) (size s)))",
    "(forall ((a Real)) (= (f a) (* a a)))",
    "(forall ((a Real)) (is_int (f a)))",
    "(forall ((i Int)) (distinct (* 2 i) n))",
    "(forall ((i Int)) (distinct (to_real i) x))",
    "(forall ((i Int)) (>= (* i i) (* m i)))",
    "(forall ((i Int)) (=> (<= 0 i n) (< (g i k) m)))",
    "(exists ((i Int)) (forall ((j Int)) (<= (g i j) i)))",
]


def value(expr: Expr, point: dict[str, Fraction]) -> Fraction:
    if isinstance(expr, tuple):
        return Fraction(MEANINGS[str(expr[0])](*(value(arg, point) for arg in expr[1:])))
    return point[expr] if isinstance(expr, str) and expr in point else Fraction(expr)


class Generator:
    def __init__(self, rng: Random, has_functions: bool) -> None:
        self.rng, self.has_functions = rng, has_functions

    def numeral(self) -> Expr:
        number = self.rng.randint(-3, 6)
        return str(number) if number >= 0 else ("-", str(-number))

    def element(self) -> Expr:
        return ("h", self.element()) if self.rng.random() < 0.4 else self.rng.choice("uv")

    def integer(self, depth: int) -> Expr:
        if depth == 0 or self.rng.random() < 0.15:
            return self.rng.choice([*INTEGERS, self.numeral()])
        a, b = self.integer(depth - 1), self.integer(depth - 1)
        divisor = self.rng.choice([self.numeral(), self.numeral(), b])
        terms: list[Expr] = [("+", a, b), ("-", a, b), ("*", a, b), ("*", self.numeral(), a), ("abs", a)]
        terms += [("div", a, divisor), ("mod", a, divisor), ("to_int", self.real(depth - 1))]
        terms += [("ite", "p", a, b), *[("g", a, b), ("size", self.element())] * 2 * self.has_functions]
        return self.rng.choice(terms)

    def real(self, depth: int) -> Expr:
        if depth == 0 or self.rng.random() < 0.15:
            number = Fraction(self.rng.randint(-3, 3), 2)
            leaves: list[Expr] = ["x", "y", number, ("to_real", self.integer(0))]
            return self.rng.choice(leaves)
        a, b = self.real(depth - 1), self.real(depth - 1)
        terms: list[Expr] = [("+", a, b), ("*", a, b), ("/", a, b), ("to_real", self.integer(depth - 1))]
        terms += [("f", a)] * 3 * self.has_functions
        return self.rng.choice(terms)

    def atom(self, point: dict[str, Fraction] | None) -> Expr:
        """True at the point, if one is given."""
        if self.has_functions and self.rng.random() < 0.2:
            relations, sides = ["=", "distinct"], (self.element(), self.element())
        else:
            term = self.rng.choice([self.integer, self.integer, self.real])
            relations, sides = [*RELATIONS, "=", "="], (term(2), term(1))
        return (self.rng.choice([r for r in relations if not point or value((r, *sides), point)]), *sides)


def with_theories(rng: Random) -> Case:
    kind = rng.choice(["integers", "functions", "axioms"])
    generator, point = Generator(rng, kind != "integers"), None
    if rng.random() < 0.3:
        point = {name: Fraction(rng.randint(-3, 3)) for name in INTEGERS}
        point |= {name: Fraction(rng.randint(-4, 4), 2) for name in "xy"}
        point |= {name: Fraction(rng.randrange(count)) for name, count in [("u", 3), ("v", 3), ("p", 2)]}
    formulas = [generator.atom(point) for _ in range(rng.randint(3, 8))]
    if rng.random() < 0.3:
        formulas[0] = ("or", generator.atom(None), formulas[0])
    if rng.random() < 0.5:
        formulas += [("<=", ("-", "3"), name, "3") for name in INTEGERS]
    if kind == "axioms":
        formulas += rng.sample(TRUE_AXIOMS + OTHER_AXIOMS * (not point), rng.randint(1, 3))
    commands = [*DECLARATIONS, *(("assert", formula) for formula in formulas), CHECK]
    return Case(kind, commands, "sat" if point else None)
