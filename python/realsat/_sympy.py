"""sympy's expressions in and out, exactly. sympy is imported only when one is asked for."""

import sys
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from ._native import Algebraic, Context, Limits, RealsatError, Term
from ._numbers import Number, exact
from ._walk import fold, view

# By the name of sympy's class: the SMT-LIB function, and whether its arguments are formulas.
FUNCTIONS = {
    **{name: (name.lower(), True) for name in ("And", "Or", "Not", "Xor", "Implies")},
    **{name: (name.lower(), False) for name in ("Abs", "Min", "Max")},
    "Equivalent": ("=", True),
    "ITE": ("ite", True),
    "Add": ("+", False),
    "Mul": ("*", False),
    "Pow": ("^", False),
    "Equality": ("=", False),
    "Unequality": ("distinct", False),
    "StrictLessThan": ("<", False),
    "LessThan": ("<=", False),
    "StrictGreaterThan": (">", False),
    "GreaterThan": (">=", False),
}
DOUBLE_BITS = 53


def is_sympy(value: object) -> bool:
    return "sympy" in sys.modules and isinstance(value, sys.modules["sympy"].Basic)


def number_term(value: Number, context: Context) -> Term:
    if isinstance(value, Algebraic):
        return context.algebraic(value)
    return context.number(value.numerator, value.denominator)


def _number(expr: Any) -> Number | None:
    import sympy

    if expr.is_Rational:
        return Fraction(expr.p, expr.q)
    if expr.is_Float:
        return exact(float(expr) if expr._prec == DOUBLE_BITS and float(expr) == expr else str(expr))
    if isinstance(expr, sympy.CRootOf) and expr.is_real:
        coefficients = [int(value) for value in reversed(expr.poly.all_coeffs())]
        return Algebraic.root(coefficients, expr.index, Limits())
    return None


def from_sympy(root: Any, is_bool: bool, context: Context) -> Term:
    """`is_bool` is the sort of a bare symbol."""
    import sympy

    def apply(function: str, *args: Term) -> Term:
        return context.apply(function, list(args))

    def cases(*parts: Term) -> Term:
        result = parts[-2]
        for at in reversed(range(0, len(parts) - 2, 2)):
            result = apply("ite", parts[at + 1], parts[at], result)
        return result

    def split(node: tuple[Any, bool]) -> tuple[Sequence[tuple[Any, bool]], Callable[..., Term]]:
        expr, is_bool = node
        kind = type(expr).__name__
        if isinstance(expr, sympy.Symbol):
            if expr.is_integer or expr.is_real is False:
                raise RealsatError(f"the symbol {expr} does not range over the reals")
            name = f"{expr.name}!{expr.dummy_index}" if expr.is_Dummy else expr.name
            return (), partial(context.variable, name, is_bool)
        if kind in ("BooleanTrue", "BooleanFalse"):
            return (), partial(context.truth, bool(expr))
        if (number := _number(expr)) is not None:
            return (), partial(number_term, number, context)
        if expr.is_Pow and expr.base.is_negative and not expr.exp.is_integer:
            raise RealsatError(f"sympy's {expr} is not real; write it with real_root")
        if kind in FUNCTIONS:
            function, of_formulas = FUNCTIONS[kind]
            return [(arg, of_formulas) for arg in expr.args], partial(apply, function)
        if kind == "Piecewise" and expr.args[-1].cond == sympy.true:
            return [part for value, test in expr.args for part in ((value, is_bool), (test, True))], cases
        if kind == "sign":
            (inner,) = expr.args
            parts = [
                sympy.S.One,
                sympy.Gt(inner, 0),
                -sympy.S.One,
                sympy.Lt(inner, 0),
                sympy.S.Zero,
                sympy.true,
            ]
            return [(part, at % 2 == 1) for at, part in enumerate(parts)], cases
        if kind in ("Poly", "PurePoly", "AlgebraicNumber"):
            return [(expr.as_expr(), False)], lambda term: term
        if kind == "GoldenRatio":
            return [(expr.rewrite(sympy.sqrt), False)], lambda term: term
        cause = "has no last case for all the rest" if kind == "Piecewise" else "is outside real algebra"
        raise RealsatError(f"sympy's {expr} {cause}")

    return fold((root, is_bool), split)


def to_sympy(root: Term, context: Context) -> Any:
    import sympy

    def value(detail: bool | Number) -> Any:
        if isinstance(detail, Algebraic):
            return sympy.rootof(sympy.Poly(detail.polynomial()[::-1], sympy.Symbol("x")), detail.index())
        return sympy.sympify(detail)

    def power(base: Any, exponent: Any) -> Any:
        if exponent.q % 2 == 0 or exponent.q == 1 or base.is_nonnegative:
            return base**exponent
        return sympy.sign(base) * abs(base) ** exponent

    functions = {function: getattr(sympy, name) for name, (function, _) in FUNCTIONS.items()}
    functions |= {"-": lambda a: -a, "/": lambda a, b: a / b, "^": power}

    def split(term: Term) -> tuple[Sequence[Term], Callable[..., Any]]:
        head, args, detail = view(term, context)
        match head:
            case "value":
                return (), partial(value, detail)
            case "variable":
                return (), partial(sympy.Symbol, detail)
            case "exists" | "forall":
                raise RealsatError("sympy has no quantifiers; eliminate them first")
            case "=" if args[0].is_bool:
                return args, sympy.Equivalent
            case "ite" if not term.is_bool:
                return args, lambda test, then, otherwise: sympy.Piecewise((then, test), (otherwise, True))
        return args, functions[head]

    return fold(root, split)
