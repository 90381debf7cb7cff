"""sympy's expressions in and out, exactly. sympy is imported only when one is asked for."""

import operator
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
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
    **{name: (name, False) for name in ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "atan2")},
    **{name: (name, False) for name in ("sec", "csc", "cot", "asinh", "acosh", "atanh")},
    **{f"a{name}": (f"arc{name}", False) for name in ("sin", "cos", "tan")},
    "floor": ("to_int", False),
    "Pi": ("real.pi", False),
    "Exp1": ("euler", False),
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
RELATIONS = {"=": operator.eq, "distinct": operator.ne, "<": operator.lt, "<=": operator.le}
RELATIONS |= {">": operator.gt, ">=": operator.ge}
# What a symbol may assume of its sign, the strongest first, and its comparison with 0.
SIGNS = {"zero": "=", "positive": ">", "negative": "<", "nonnegative": ">=", "nonpositive": "<="}
SIGNS |= {"nonzero": "distinct"}
DOUBLE_BITS = 53


class Symbols:
    """What a context knows of the sympy symbols that it has met. They have no sort of their own."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.dummies: dict[str, Any] = {}
        # The symbols whose assumptions the caller has asked for.
        self.asserted: set[Any] = set()
        # The names whose sort had to be guessed, or that were met with both sorts.
        self.doubtful: set[str] = set()
        self._sorts: dict[str, bool] = {}

    def variable(self, symbol: Any, is_bool: bool) -> Term:
        if symbol.is_real is False:
            raise RealsatError(f"the symbol {symbol} does not range over the reals")
        name = name_of(symbol)
        if symbol.is_Dummy:
            self.dummies[name] = symbol
        if self._sorts.setdefault(name, is_bool) != is_bool:
            self.doubtful.add(name)
        if (sign := _assumed_sign(symbol)) and symbol not in self.asserted:
            warnings.warn(
                f"sympy has simplified as if {symbol} were {sign}, but that is not asserted: "
                f"add assumptions_of({symbol}) first",
                stacklevel=2,
            )
        return self.context.variable(name, "Bool" if is_bool else "Int" if symbol.is_integer else "Real")

    def expect_one_sort(self, terms: Iterable[Term]) -> None:
        """Refuses terms in which one symbol has become both a real and a Boolean variable."""
        if not self.doubtful:
            return
        variables = {variable for term in terms for variable in term.variables()}
        for name in self.doubtful:
            if all(self.context.variable(name, sort) in variables for sort in ("Bool", "Real")):
                raise RealsatError(
                    f"the symbol {name} is used both as a number and as a formula; "
                    "Eq of two symbols compares numbers, and Equivalent compares formulas"
                )


def name_of(symbol: Any) -> str:
    """Two `Dummy`s of one name are two variables."""
    return f"{symbol.name}!{symbol.dummy_index}" if getattr(symbol, "is_Dummy", False) else str(symbol)


def _assumed_sign(symbol: Any) -> str | None:
    return next((sign for sign in SIGNS if getattr(symbol, f"is_extended_{sign}", symbol.is_zero)), None)


def assumptions(exprs: list[Any], symbols: Symbols) -> list[Term]:
    """The signs that the symbols of these expressions assume."""
    found = sorted({s for expr in exprs if is_sympy(expr) for s in expr.free_symbols}, key=name_of)
    symbols.asserted.update(found)
    zero = symbols.context.number(0, 1)
    return [
        symbols.context.apply(SIGNS[sign], [symbols.variable(symbol, False), zero])
        for symbol in found
        if (sign := _assumed_sign(symbol))
    ]


def infinite_sign(value: object) -> int:
    """1 for sympy's `oo`, -1 for `-oo`, and otherwise 0."""
    return {"Infinity": 1, "NegativeInfinity": -1}.get(type(value).__name__, 0) if is_sympy(value) else 0


def compare_with_infinity(relation: str, sign: int) -> bool:
    """Whether a real number stands in this relation to the infinity of this sign."""
    return bool(RELATIONS[relation](0, sign))


def may_be_boolean(expr: Any) -> bool:
    """Whether it is a symbol that is not known to be a number."""
    return bool(expr.is_Symbol and expr.is_real is None)


def _is_formula(expr: Any, booleans: set[Any]) -> bool:
    import sympy

    if isinstance(expr, sympy.Piecewise):
        return any(_is_formula(value, booleans) for value, _ in expr.args)
    return expr in booleans or not isinstance(expr, sympy.Expr | sympy.Poly)


def _boolean_symbols(root: Any, is_bool: bool) -> set[Any]:
    """The symbols that stand as formulas somewhere, or are equated with one."""
    import sympy

    found, equations = {root} if is_bool else set(), list[Any]()

    def split(expr: Any) -> tuple[Sequence[Any], Callable[..., None]]:
        if FUNCTIONS.get(type(expr).__name__, ("", False))[1]:
            found.update(expr.args)
        elif isinstance(expr, sympy.Piecewise):
            found.update(test for _, test in expr.args)
        elif isinstance(expr, sympy.Eq | sympy.Ne):
            equations.append(expr.args)
        return [arg for arg in expr.args if is_sympy(arg)], lambda *_: None

    fold(root, split)
    while (
        more := {
            side for sides in equations if any(_is_formula(side, found) for side in sides) for side in sides
        }
        - found
    ):
        found |= more
    return {expr for expr in found if expr.is_Symbol}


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


def from_sympy(root: Any, is_bool: bool, symbols: Symbols) -> Term:
    """`is_bool` is the sort of a bare symbol."""
    import sympy

    context, booleans = symbols.context, _boolean_symbols(root, is_bool)

    has_integers = any(symbol.is_integer for symbol in root.free_symbols)

    def apply(function: str, *args: Term) -> Term:
        return context.apply(function, list(args))

    def remainder(a: Term, b: Term) -> Term:
        """sympy's has the sign of the divisor."""
        if a.sort == b.sort == "Int" and isinstance(value := b.view()[2], Fraction) and value > 0:
            return apply("mod", a, b)
        return apply("-", a, apply("*", b, apply("to_int", apply("/", a, b))))

    def cases(*parts: Term) -> Term:
        result = parts[-2]
        for at in reversed(range(0, len(parts) - 2, 2)):
            result = apply("ite", parts[at + 1], parts[at], result)
        return result

    def split(node: tuple[Any, bool]) -> tuple[Sequence[tuple[Any, bool]], Callable[..., Term]]:
        expr, is_bool = node
        kind = type(expr).__name__
        if isinstance(expr, sympy.Symbol):
            return (), partial(symbols.variable, expr, is_bool)
        if kind in ("BooleanTrue", "BooleanFalse"):
            return (), partial(context.truth, bool(expr))
        if expr.is_Integer and has_integers:
            return (), partial(context.integer, int(expr))
        if (number := _number(expr)) is not None:
            return (), partial(number_term, number, context)
        if expr.is_Pow and expr.base.is_negative and not expr.exp.is_integer:
            raise RealsatError(f"sympy's {expr} is not real; write it with real_root")
        if kind in FUNCTIONS:
            function, of_formulas = FUNCTIONS[kind]
            if expr.is_Relational and any(signs := list(map(infinite_sign, expr.args))):
                finite = [(arg, False) for arg in expr.args if not infinite_sign(arg)]
                return finite, lambda *_: context.truth(RELATIONS[function](*signs))
            if kind in ("Equality", "Unequality"):
                of_formulas = any(_is_formula(arg, booleans) for arg in expr.args)
                if not of_formulas and all(map(may_be_boolean, expr.args)):
                    symbols.doubtful.update(map(name_of, expr.args))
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
        if kind == "ceiling":
            return [(-sympy.floor(-expr.args[0], evaluate=False), False)], lambda term: term
        if kind == "Mod":
            return [(arg, False) for arg in expr.args], remainder
        if isinstance(expr, sympy.core.function.AppliedUndef):
            signature = (kind, ["Real"] * len(expr.args), "Int" if expr.is_integer else "Real")
            return [(arg, False) for arg in expr.args], lambda *args: context.call(signature, list(args))
        if kind == "GoldenRatio":
            return [(expr.rewrite(sympy.sqrt), False)], lambda term: term
        if infinite_sign(expr):
            raise RealsatError(f"sympy's {expr} is no real number; it may only be a side of a comparison")
        cause = "has no last case for all the rest" if kind == "Piecewise" else "is no term that realsat has"
        raise RealsatError(f"sympy's {expr} {cause}")

    return fold((root, is_bool), split)


def to_sympy(root: Term, symbols: Symbols) -> Any:
    import sympy

    def value(detail: bool | Number) -> Any:
        if isinstance(detail, Algebraic):
            return sympy.rootof(sympy.Poly(detail.polynomial()[::-1], sympy.Symbol("x")), detail.index())
        return sympy.sympify(detail)

    def power(base: Any, exponent: Any) -> Any:
        if not exponent.is_Rational or exponent.q % 2 == 0 or exponent.q == 1 or base.is_nonnegative:
            return base**exponent
        return sympy.sign(base) * abs(base) ** exponent

    functions: dict[str, Any] = {
        function: getattr(sympy, name, None) for name, (function, _) in FUNCTIONS.items()
    }
    functions |= {"-": lambda a: -a, "/": lambda a, b: a / b, "^": power, "real.pi": lambda: sympy.pi}
    functions |= {"to_real": lambda a: a, "mod": lambda a, b: sympy.Mod(a, abs(b))}
    functions |= {"div": lambda a, b: sympy.sign(b) * sympy.floor(a / abs(b))}

    def split(term: Term) -> tuple[Sequence[Term], Callable[..., Any]]:
        head, args, detail, _ = view(term, symbols.context)
        match head:
            case "value":
                return (), partial(value, detail)
            case "variable":
                assumed = {"integer": True} if term.sort == "Int" else {}
                return (), lambda: symbols.dummies.get(detail, sympy.Symbol(detail, **assumed))
            case "call":
                return args, sympy.Function(detail[0])
            case "exists" | "forall":
                raise RealsatError("sympy has no quantifiers; eliminate them first")
            case "=" if args[0].is_bool:
                return args, sympy.Equivalent
            case "ite" if not term.is_bool:
                return args, lambda test, then, otherwise: sympy.Piecewise((then, test), (otherwise, True))
        return args, functions[head]

    return fold(root, split)
