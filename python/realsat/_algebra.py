"""What z3py lacks: quantifier elimination, all real solutions, root classification, and decompositions.

A polynomial may be a term, a sympy expression, or a string such as "x^2 + a*x = 1".
"""

import html
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any
from urllib.parse import quote

from . import _native, _print, _sympy
from ._build import And, Real, RealVal, parse_smt2_string
from ._model import Point
from ._native import RealsatError, Term
from ._numbers import Number, fraction_text
from ._settings import defaults
from ._terms import ArithRef, BoolRef, Context, Operand, bool_term, context_of, flattened, term, wrap
from ._walk import fold


class _Notation:
    """Writes a polynomial for the library's infix reader, under names that it cannot misread."""

    def __init__(self, value: Operand, ctx: Context) -> None:
        self.ctx, self._names = ctx, dict[Term, str]()
        if isinstance(value, str):
            self.text = value
            return
        native = term(value, ctx)
        variables = sorted(native.variables(), key=lambda variable: variable.view()[2])
        self._names = {variable: f"v{10**6 + at}" for at, variable in enumerate(variables)}
        self.text = self._text(native)

    def _text(self, root: Term) -> str:
        """Each part comes with whether it needs brackets as a factor."""

        def factor(part: tuple[str, bool]) -> str:
            return f"({part[0]})" if part[1] else part[0]

        def split(native: Term) -> tuple[Sequence[Term], Callable[..., tuple[str, bool]]]:
            head, args, detail = native.view()
            match head:
                case "variable" if native.sort == "Real":
                    return (), lambda: (self._names[native], False)
                case "value" if isinstance(detail, Fraction):
                    return (), lambda: (f"({fraction_text(detail)})", False)
                case "=" if native == root and not args[0].is_bool:
                    return args, lambda a, b: (f"{a[0]} = {b[0]}", True)
                case "+":
                    return args, lambda *parts: (" + ".join(part[0] for part in parts), True)
                case "-":
                    return args, lambda a: (f"(-1)*{factor(a)}", False)
                case "*":
                    return args, lambda *parts: ("*".join(map(factor, parts)), False)
                case "/" if not args[1].variables():
                    return args, lambda a, b: (f"{factor(a)}/({b[0]})", False)
                case "^" if isinstance(exponent := args[1].view()[2], Fraction) and exponent.denominator == 1:
                    return args[:1], lambda a: (f"({a[0]})^{exponent}", False)
            raise RealsatError(f"{wrap(native, self.ctx)} is no polynomial with rational coefficients")

        return fold(root, split)[0]

    def name(self, variable: Operand) -> str:
        if not self._names:
            return _sympy.name_of(variable)
        native = (
            self.ctx.native.variable(variable, "Real")
            if isinstance(variable, str)
            else term(variable, self.ctx)
        )
        if native not in self._names:
            raise RealsatError(f"the polynomial does not contain the variable {variable}")
        return self._names[native]

    def variable(self, name: str) -> Term:
        found = (variable for variable, own in self._names.items() if own == name)
        return next(found, None) or self.ctx.native.variable(name, "Real")

    def point(self, values: dict[str, Number]) -> Point:
        return Point({self.variable(name): value for name, value in values.items()}, self.ctx)

    def formula(self, text: str, names: list[str]) -> BoolRef:
        given = {name: ArithRef(self.variable(name), self.ctx) for name in names}
        return parse_smt2_string(f"(assert {text})", given, self.ctx)[0]


def eliminate(formula: Operand, assuming: Any = (), **options: object) -> BoolRef:
    """A short formula with no quantifier that holds exactly where this one does.

    It need only be right where the formulas in `assuming` hold. The options are those of `decompose`.
    """
    given, settings = flattened([assuming]), defaults().updated((), options)
    ctx = context_of([formula, *given])
    whole, *assumptions = (bool_term(value, ctx) for value in [formula, *given])
    ctx.symbols.expect_one_sort([whole, *assumptions])
    return BoolRef(_native.eliminate(whole, assumptions, settings.methods(), settings.limits()), ctx)


@dataclass(frozen=True, eq=False, repr=False)
class Verdict:
    """The answer to a claim, and the reason for it. It prints as `realsat prove` does."""

    holds: bool | None
    """None if that is unknown."""
    counterexample: Point | None
    identities: list[tuple[ArithRef, ArithRef]]
    """For a true claim: the two sides of an identity for each case, or none."""
    text: str
    latex: str

    def __bool__(self) -> bool:
        return self.holds is True

    def __repr__(self) -> str:
        return self.text

    def _repr_latex_(self) -> str:
        return self.latex


def explain(claim: Operand, assuming: Any = (), integers: Any = (), **options: object) -> Verdict:
    """Proves a claim by an identity that can be checked by hand, or finds a simple counterexample.

    The formulas may be typed, and `integers` then names variables. A comparison is false where one
    of its terms is undefined. The options are those of `Solver.set`.
    """
    values, settings = [claim, *flattened([assuming])], defaults().updated((), options)
    ctx, names = context_of(values), integers.split() if isinstance(integers, str) else list(integers)
    typed = iter(ctx.native.read_formulas([value for value in values if isinstance(value, str)], names))
    whole, *assumptions = (next(typed) if isinstance(v, str) else bool_term(v, ctx) for v in values)
    ctx.symbols.expect_one_sort([whole, *assumptions])
    holds, point, identities, text, latex = _native.prove(
        whole, assumptions, settings.methods(), settings.limits()
    )
    found = Point({variable: value.view()[2] for variable, value in point}, ctx) if holds is False else None
    return Verdict(
        holds, found, [(wrap(left, ctx), wrap(right, ctx)) for left, right in identities], text, latex
    )


class _System:
    """Formulas, and terms that are to be 0."""

    def __init__(self, values: list[Operand]) -> None:
        ctx = self.ctx = context_of(values)
        texts = [value for value in values if isinstance(value, str)]
        typed = iter(
            ctx.native.read_formulas([t if re.search("[<>=≤≥≠]", t) else f"{t} = 0" for t in texts], [])
        )
        natives = [next(typed) if isinstance(value, str) else term(value, ctx) for value in values]
        self.formulas = [n if n.is_bool else ctx.native.apply("=", [n, term(0, ctx)]) for n in natives]
        self.variables = {v.view()[2]: v for formula in self.formulas for v in formula.variables()}

    def point(self, values: dict[str, Number], multiplicity: int | None = None) -> Point:
        return Point({self.variables[name]: value for name, value in values.items()}, self.ctx, multiplicity)

    def formula(self, text: str) -> BoolRef:
        given = {name: wrap(variable, self.ctx) for name, variable in self.variables.items()}
        return parse_smt2_string(f"(assert {text})", given, self.ctx)[0]


def roots(*polynomials: Any, **options: object) -> list[Point]:
    """All real solutions of terms, equations and side conditions, in lexicographic order of the names.

    There may be quotients and radicals; a comparison is false where one of its terms is undefined.
    Infinitely many solutions are an error. The options are `timeout` and `max_memory`, as for `Solver.set`.
    """
    system, points = _System(flattened(polynomials)), []
    limits = defaults().updated((), options).limits()
    for values, multiplicity, closed_forms in _native.solutions(system.formulas, limits):
        points.append(system.point(values, multiplicity))
        points[-1].closed_forms = closed_forms
    return points


@dataclass(frozen=True, eq=False)
class SolutionClass:
    """Where `condition` holds, a system has `count` real solutions. None is infinitely many."""

    count: int | None
    condition: BoolRef
    witness: Point


@dataclass(frozen=True, eq=False)
class SystemClassification:
    """Where `assumes` holds, which is nearly everywhere, exactly one class's condition does."""

    assumes: BoolRef
    classes: list[SolutionClass]


def classify_system(formulas: Any, unknowns: Any, **options: object) -> SystemClassification:
    """How the number of real solutions in the unknowns depends on the other variables.

    The formulas and the options are those of `roots`.
    """
    system, limits = _System(flattened([formulas])), defaults().updated((), options).limits()
    listed = unknowns.split() if isinstance(unknowns, str) else flattened([unknowns])
    natives = [term(Real(each, system.ctx) if isinstance(each, str) else each, system.ctx) for each in listed]
    assumes, classes = _native.classify_system(system.formulas, natives, limits)
    return SystemClassification(
        system.formula(assumes),
        [SolutionClass(count, system.formula(text), system.point(at)) for count, text, at in classes],
    )


@dataclass(frozen=True, eq=False)
class RootClass:
    """One way to have roots: the multiplicity of each, ascending, where `condition` holds."""

    multiplicities: list[int]
    condition: BoolRef
    witness: Point


@dataclass(frozen=True, eq=False)
class Classification:
    """Where `assumes` holds, exactly one class's condition does."""

    assumes: BoolRef
    classes: list[RootClass]

    def _repr_latex_(self) -> str:
        def shown(formula: BoolRef) -> str:
            return _print.latex(formula.native, formula.ctx.native)

        rows = [rf"\text{{assuming}} & {shown(self.assumes)}"]
        rows += [f"{each.multiplicities} & {shown(each.condition)}" for each in self.classes]
        return r"$\begin{array}{ll} " + r" \\ {} ".join(rows) + r" \end{array}$"


def classify(
    polynomial: Operand,
    variable: Operand,
    low: Operand = None,
    high: Operand = None,
    **options: object,
) -> Classification:
    """How the roots in `variable`, on an open interval, depend on the other variables.

    None is an infinite end, and so is `oo`. The options are those of `roots`.
    """
    notation = _Notation(polynomial, context_of([polynomial, variable]))
    start, end = (
        None if value is None or _sympy.infinite_sign(value) == sign else RealVal(value).as_fraction()
        for value, sign in ((low, -1), (high, 1))
    )
    limits = defaults().updated((), options).limits()
    assumes, classes = _native.classify(notation.text, notation.name(variable), start, end, limits)
    names = list({name for _, _, witness in classes for name in witness})
    return Classification(
        notation.formula(assumes, names),
        [
            RootClass(m, notation.formula(text, names), notation.point(witness))
            for m, text, witness in classes
        ],
    )


@dataclass(frozen=True, repr=False)
class Decomposition:
    """A cylindrical algebraic decomposition. Its lists go by dimension, from the line upwards."""

    variables: list[str]
    polynomials: list[list[str]]
    cells: list[int]
    svg: str | None
    """With two variables: a picture of the cells, and of those in which the formula holds."""

    def _rows(self) -> list[tuple[str, str, str]]:
        levels = zip(self.variables, self.cells, self.polynomials, strict=False)
        return [(variable, f"{cells} cells", ", ".join(polys)) for variable, cells, polys in levels]

    def __repr__(self) -> str:
        return "\n".join("{}: {}, by {}".format(*row) for row in self._rows())

    def _repr_html_(self) -> str:
        rows = ("".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in self._rows())
        return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>" + self._picture()

    def _picture(self) -> str:
        """As an image, so that its styles stay out of the notebook."""
        return f'<img alt="the cells" src="data:image/svg+xml,{quote(self.svg)}">' if self.svg else ""


def decompose(*formulas: Any, **options: object) -> Decomposition:
    """Cuts space into cells on which the formulas' polynomials keep their signs.

    The options are those of `roots`, and `projection`, `squarefree` and `var_order`.
    """
    settings = defaults().updated((), options)
    return Decomposition(*_native.decompose(And(*formulas).native, settings.methods(), settings.limits()))
