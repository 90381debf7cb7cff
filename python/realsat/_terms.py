"""Contexts, terms and values, with Python's operators."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar

from . import _native, _print, _sympy
from ._native import Algebraic, Limits, RealsatError, Term
from ._numbers import Number, decimal, exact, fraction_text, rounded
from ._walk import view

# A term, a bool, an int, Fraction, Decimal or float, a string such as "1/3", or a sympy expression.
Operand: TypeAlias = Any
Self = TypeVar("Self", bound="ExprRef")


class Context:
    """Holds terms, and frees their memory when it and they are gone. Threads may share one."""

    def __init__(self) -> None:
        self.native = _native.Context()
        self.symbols = _sympy.Symbols(self.native)

    def __copy__(self) -> Context:
        return self

    def __deepcopy__(self, memo: object) -> Context:
        return self


_MAIN = Context()


def main_ctx() -> Context:
    """The context of all that is made without `ctx=`."""
    return _MAIN


class SortRef:
    """`RealSort()` or `BoolSort()`."""

    def __init__(self, is_bool: bool, ctx: Context) -> None:
        self.is_bool, self.ctx = is_bool, ctx

    def name(self) -> str:
        return "Bool" if self.is_bool else "Real"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SortRef) and self.is_bool == other.is_bool

    def __hash__(self) -> int:
        return hash(self.is_bool)

    __repr__ = sexpr = name


class FuncDeclRef:
    """A variable, as a model lists it. Calling it gives the term."""

    def __init__(self, variable: ExprRef) -> None:
        self._variable = variable

    def name(self) -> str:
        return str(self._variable.native.view()[2])

    def arity(self) -> int:
        return 0

    def range(self) -> SortRef:
        return self._variable.sort()

    def __call__(self) -> Any:
        return self._variable

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FuncDeclRef) and self._variable.eq(other._variable)

    def __hash__(self) -> int:
        return hash(self._variable)

    __repr__ = name


def _operator(function: str, is_reflected: bool = False) -> Callable[[ExprRef, Operand], ArithRef]:
    def method(self: ExprRef, other: Operand) -> ArithRef:
        try:
            args = [real_term(self, self.ctx), real_term(other, self.ctx)]
        except TypeError:
            return NotImplemented
        return ArithRef(self.ctx.native.apply(function, args[::-1] if is_reflected else args), self.ctx)

    return method


def _relation(function: str) -> Callable[[ExprRef, Operand], BoolRef]:
    def method(self: ExprRef, other: Operand) -> BoolRef:
        if sign := _sympy.infinite_sign(other):
            return of_value(_sympy.compare_with_infinity(function, sign), self.ctx)
        try:
            is_equation = function in ("=", "distinct")
            args = (
                alike([self, other], self.ctx)
                if is_equation
                else [real_term(t, self.ctx) for t in (self, other)]
            )
        except TypeError:
            return NotImplemented
        return BoolRef(self.ctx.native.apply(function, args), self.ctx)

    return method


def _connective(function: str) -> Callable[[BoolRef, Operand], BoolRef]:
    def method(self: BoolRef, other: Operand) -> BoolRef:
        return BoolRef(self.ctx.native.apply(function, [self.native, bool_term(other, self.ctx)]), self.ctx)

    return method


class ExprRef:
    """A term. `==` builds an equation; `eq` tells whether two terms were built alike.

    In arithmetic, a formula counts as 1 or 0.
    """

    __slots__ = ("native", "ctx")

    def __init__(self, native: Term, ctx: Context) -> None:
        self.native, self.ctx = native, ctx

    __add__, __radd__ = _operator("+"), _operator("+", True)
    __sub__, __rsub__ = _operator("-"), _operator("-", True)
    __mul__, __rmul__ = _operator("*"), _operator("*", True)
    __truediv__, __rtruediv__ = _operator("/"), _operator("/", True)
    __pow__, __rpow__ = _operator("^"), _operator("^", True)
    __lt__, __le__, __gt__, __ge__ = _relation("<"), _relation("<="), _relation(">"), _relation(">=")
    __eq__ = _relation("=")  # type: ignore[assignment]
    __ne__ = _relation("distinct")  # type: ignore[assignment]

    def __hash__(self) -> int:
        return hash(self.native)

    def __bool__(self) -> bool:
        raise RealsatError(f"{self} is a real term, and neither true nor false")

    def __deepcopy__(self: Self, memo: object) -> Self:
        return self

    def __repr__(self) -> str:
        return _print.python(self.native, self.ctx.native)

    def _repr_latex_(self) -> str:
        return f"${_print.latex(self.native, self.ctx.native)}$"

    def sexpr(self) -> str:
        """The term in SMT-LIB."""
        return _print.smtlib(self.native, self.ctx.native)

    def to_sympy(self) -> Any:
        """The same term in sympy. An irrational value becomes a radical or a `CRootOf`."""
        return _sympy.to_sympy(self.native, self.ctx.symbols)

    def eq(self, other: ExprRef) -> bool:
        """Whether the two were built alike."""
        return self.native == other.native

    def sort(self) -> SortRef:
        return SortRef(self.native.is_bool, self.ctx)

    def decl(self) -> FuncDeclRef:
        """For a variable: its entry in a model."""
        if self.native.view()[0] != "variable":
            raise RealsatError(f"{self} is no variable")
        return FuncDeclRef(self)

    def children(self) -> list[Any]:
        """The arguments, or a quantifier's body. `a - b` has `a` and `-b`."""
        head, args, _ = view(self.native, self.ctx.native)
        return [wrap(arg, self.ctx) for arg in (args[-1:] if head in ("exists", "forall") else args)]

    def num_args(self) -> int:
        return len(self.children())

    def arg(self, index: int) -> Any:
        return self.children()[index]


class BoolRef(ExprRef):
    """A formula. It has `&`, `|`, `^` and `~`. One without variables is exactly true or false in an `if`."""

    __slots__ = ()

    __and__ = __rand__ = _connective("and")
    __or__ = __ror__ = _connective("or")
    __xor__ = __rxor__ = _connective("xor")

    def __invert__(self) -> BoolRef:
        return BoolRef(self.ctx.native.apply("not", [self.native]), self.ctx)

    def __bool__(self) -> bool:
        head, args, detail = self.native.view()
        if head == "value":
            return bool(detail)
        # Lists and dictionaries of terms rely on this.
        if head == "=" and (args[0] == args[1] or self.native.variables()):
            return args[0] == args[1]
        if (value := self.native.constant(Limits())) is None:
            raise RealsatError(
                f"{self} has no truth value yet: write And, Or, Not and If for Python's and, or, not and if, "
                "and And(a < x, x < b) for a < x < b"
            )
        return bool(value)

    def py_value(self) -> bool | None:
        """True or False for those constants, and otherwise None."""
        head, _, detail = self.native.view()
        return detail if head == "value" else None


class ArithRef(ExprRef):
    """A real term. `t/0`, and an even root of a negative `t`, are some values that depend on `t` alone."""

    __slots__ = ()

    def __neg__(self) -> ArithRef:
        return ArithRef(self.ctx.native.apply("-", [self.native]), self.ctx)

    def __pos__(self) -> ArithRef:
        return self

    def __abs__(self) -> ArithRef:
        return ArithRef(self.ctx.native.apply("abs", [self.native]), self.ctx)

    def is_real(self) -> bool:
        return True

    def is_int(self) -> bool:
        return False


class NumRef(ArithRef):
    """An exact number. It compares exactly, and is a term too."""

    __slots__ = ("value",)

    def __init__(self, value: Number, ctx: Context) -> None:
        super().__init__(_sympy.number_term(value, ctx.native), ctx)
        self.value: Any = value

    def __float__(self) -> float:
        return rounded(self.value, float)

    def __bool__(self) -> bool:
        return bool(self.value != 0)

    def _sympy_(self) -> Any:
        return self.to_sympy()

    def as_decimal(self, prec: int) -> str:
        """Cut off after `prec` places. A final `?` shows that digits are missing."""
        return decimal(self.value, prec)

    def as_fraction(self) -> Fraction:
        """The value, which must be rational."""
        if isinstance(self.value, Fraction):
            return self.value
        raise RealsatError(f"{self} is irrational; approx(places).as_fraction() gives a fraction near it")

    def approx(self, precision: int = 10) -> RatNumRef:
        """A rational that is not less, and at most 10**-precision greater."""
        is_rational = isinstance(self.value, Fraction)
        return RatNumRef(self.value if is_rational else self.value.interval(4 * precision)[1], self.ctx)


class RatNumRef(NumRef):
    """A rational number."""

    __slots__ = ()

    def numerator(self) -> RatNumRef:
        return RatNumRef(Fraction(self.value.numerator), self.ctx)

    def denominator(self) -> RatNumRef:
        return RatNumRef(Fraction(self.value.denominator), self.ctx)

    def numerator_as_long(self) -> int:
        return self.as_fraction().numerator

    def denominator_as_long(self) -> int:
        return self.as_fraction().denominator

    def is_int_value(self) -> bool:
        return self.as_fraction().denominator == 1

    def as_long(self) -> int:
        """The value, which must be whole."""
        if not self.is_int_value():
            raise RealsatError(f"{self} is not a whole number")
        return self.as_fraction().numerator

    def as_string(self) -> str:
        return fraction_text(self.value)

    def py_value(self) -> Fraction:
        return self.as_fraction()


class AlgebraicNumRef(NumRef):
    """An irrational number: one real root of a polynomial."""

    __slots__ = ()

    def poly(self) -> list[RatNumRef]:
        """The coefficients of its minimal polynomial, from the constant term up."""
        return [RatNumRef(Fraction(value), self.ctx) for value in self.value.polynomial()]

    def index(self) -> int:
        """Its index among that polynomial's real roots, from 1."""
        return int(self.value.index()) + 1


def of_value(value: bool | Number, ctx: Context) -> Any:
    if isinstance(value, bool):
        return BoolRef(ctx.native.truth(value), ctx)
    return AlgebraicNumRef(value, ctx) if isinstance(value, Algebraic) else RatNumRef(value, ctx)


def wrap(native: Term, ctx: Context) -> Any:
    """The term in its most specific class."""
    if native.is_bool:
        return BoolRef(native, ctx)
    head, _, detail = native.view()
    return of_value(detail, ctx) if head == "value" else ArithRef(native, ctx)


def context_of(values: Iterable[object], ctx: Context | None = None) -> Context:
    return ctx or next((value.ctx for value in values if isinstance(value, ExprRef)), _MAIN)


def term(value: Operand, ctx: Context, is_bool: bool = False) -> Term:
    """`is_bool` is the sort of a bare sympy symbol."""
    if isinstance(value, ExprRef):
        return value.native
    if isinstance(value, bool):
        return ctx.native.truth(value)
    if isinstance(value, int):
        return ctx.native.number(value, 1)
    if _sympy.is_sympy(value):
        return _sympy.from_sympy(value, is_bool, ctx.symbols)
    return _sympy.number_term(exact(value), ctx.native)


def _as_real(native: Term, ctx: Context) -> Term:
    if not native.is_bool:
        return native
    return ctx.native.apply("ite", [native, ctx.native.number(1, 1), ctx.native.number(0, 1)])


def real_term(value: Operand, ctx: Context) -> Term:
    return _as_real(term(value, ctx), ctx)


def bool_term(value: Operand, ctx: Context) -> Term:
    if isinstance(value, str) or not (native := term(value, ctx, is_bool=True)).is_bool:
        raise RealsatError(f"expected a formula, not {value!r}")
    return native


def alike(values: Iterable[Operand], ctx: Context) -> list[Term]:
    """All formulas, or else all real terms."""
    values = list(values)
    undecided = [_sympy.is_sympy(value) and _sympy.may_be_boolean(value) for value in values]
    known = [None if skip else term(value, ctx) for value, skip in zip(values, undecided, strict=True)]
    sorts = {native.is_bool for native in known if native}
    if not sorts:
        ctx.symbols.doubtful.update(map(_sympy.name_of, values))
    natives = [n or term(value, ctx, sorts == {True}) for value, n in zip(values, known, strict=True)]
    return natives if all(n.is_bool for n in natives) else [_as_real(native, ctx) for native in natives]


def flattened(values: Iterable[Any]) -> list[Any]:
    """The arguments, with lists, generators and the like among them spread out."""
    result = []
    for value in values:
        if (
            isinstance(value, ExprRef | str | bytes)
            or _sympy.is_sympy(value)
            or not isinstance(value, Iterable)
        ):
            result.append(value)
        else:
            result += flattened(value)
    return result
