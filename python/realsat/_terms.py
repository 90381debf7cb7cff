"""Contexts, terms and values, with Python's operators."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from numbers import Integral
from typing import Any, TypeAlias, TypeVar

from . import _kinds, _native, _print, _sympy
from ._native import Algebraic, Limits, RealsatError, Term
from ._numbers import Number, decimal, exact, fraction_text, rounded
from ._walk import View, fold, view

# A term, a bool, an int, Fraction, Decimal or float, a string such as "1/3", or a sympy expression.
Operand: TypeAlias = Any
# A name, and the names of the sorts of the arguments and of the result.
Signature: TypeAlias = tuple[str, Sequence[str], str]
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
    """`RealSort()`, `IntSort()`, `BoolSort()`, or a declared sort."""

    def __init__(self, name: str | bool, ctx: Context) -> None:
        self._name, self.ctx = name if isinstance(name, str) else "Bool" if name else "Real", ctx
        self.is_bool = self._name == "Bool"

    def name(self) -> str:
        return self._name

    def kind(self) -> int:
        return {"Bool": 1, "Int": 2, "Real": 3}.get(self._name, _kinds.Z3_UNINTERPRETED_SORT)

    def is_int(self) -> bool:
        return self._name == "Int"

    def is_real(self) -> bool:
        return self._name == "Real"

    def cast(self, value: Operand) -> Any:
        """The value as a term of this sort. An Int becomes a Real, but never the reverse."""
        native = term(value, self.ctx, self.is_bool)
        if self.is_int() and _is_weak(value):
            native = _as_int(_as_real(native, self.ctx), self.ctx)
        elif self.is_real() and native.sort in ("Bool", "Int"):
            native = self.ctx.native.apply("to_real", [_as_real(native, self.ctx)])
        if native.sort != self._name:
            raise RealsatError(f"expected a term of sort {self}, but {value} is of sort {native.sort}")
        return wrap(native, self.ctx)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SortRef) and self._name == other._name

    def __hash__(self) -> int:
        return hash(self._name)

    __repr__ = sexpr = name
    eq = __eq__


class FuncDeclRef:
    """A variable, an uninterpreted function or an operator. Calling it gives a term."""

    def __init__(self, head: str, signature: Signature, ctx: Context, constant: Term | None = None) -> None:
        name, domain, result = signature
        self._head, self.signature, self.ctx = head, (name, tuple(domain), result), ctx
        self._constant = constant

    def name(self) -> str:
        return self.signature[0]

    def arity(self) -> int:
        return len(self.signature[1])

    def domain(self, i: int) -> SortRef:
        return SortRef(self.signature[1][i], self.ctx)

    def range(self) -> SortRef:
        return SortRef(self.signature[2], self.ctx)

    def kind(self) -> int:
        """One of the `Z3_OP_` numbers."""
        return _kinds.BY_HEAD.get(self._head, _kinds.Z3_OP_INTERNAL)

    def __call__(self, *args: Any) -> Any:
        values, native = flattened(args), self.ctx.native
        if self._constant and not values:
            return wrap(self._constant, self.ctx)
        if self._head not in ("call", "variable"):
            return wrap(native.apply(self._head, [term(value, self.ctx) for value in values]), self.ctx)
        if len(values) != self.arity():
            raise RealsatError(f"'{self}' takes {self.arity()} argument(s), not {len(values)}")
        natives = [self.domain(at).cast(value).native for at, value in enumerate(values)]
        return wrap(native.call(self.signature, natives), self.ctx)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FuncDeclRef) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> object:
        return self._constant or (self._head, self.signature)

    def __repr__(self) -> str:
        shown = {"=": "==", "^": "**", "div": "/", "mod": "%", "distinct": "Distinct"} | _print.PYTHON_NAMES
        return shown.get(self._head, self.name())

    def sexpr(self) -> str:
        name, domain, result = self.signature
        sorts = " ".join(map(_print.symbol, domain))
        return f"(declare-fun {_print.symbol(name)} ({sorts}) {_print.symbol(result)})"

    eq = __eq__


def _operator(function: str, is_reflected: bool = False) -> Callable[[ExprRef, Operand], ArithRef]:
    def method(self: ExprRef, other: Operand) -> ArithRef:
        try:
            return arithmetic(function, [other, self] if is_reflected else [self, other], self.ctx)
        except TypeError:
            return NotImplemented

    return method


def _relation(function: str) -> Callable[[ExprRef, Operand], BoolRef]:
    def method(self: ExprRef, other: Operand) -> BoolRef:
        if sign := _sympy.infinite_sign(other):
            return of_value(_sympy.compare_with_infinity(function, sign), self.ctx)
        try:
            args = (alike if function in ("=", "distinct") else numbers)([self, other], self.ctx)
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

    __slots__ = ("native", "ctx", "is_weak")

    def __init__(self, native: Term, ctx: Context, is_weak: bool = False) -> None:
        self.native, self.ctx = native, ctx
        self.is_weak = is_weak
        """Whether it is made of Python's ints, as `If(p, 1, 0)` is. It is real, but an Int beside one."""

    __add__, __radd__ = _operator("+"), _operator("+", True)
    __sub__, __rsub__ = _operator("-"), _operator("-", True)
    __mul__, __rmul__ = _operator("*"), _operator("*", True)
    __truediv__, __rtruediv__ = _operator("/"), _operator("/", True)
    __mod__, __rmod__ = _operator("mod"), _operator("mod", True)
    __pow__, __rpow__ = _operator("^"), _operator("^", True)
    __lt__, __le__, __gt__, __ge__ = _relation("<"), _relation("<="), _relation(">"), _relation(">=")
    __eq__ = _relation("=")  # type: ignore[assignment]
    __ne__ = _relation("distinct")  # type: ignore[assignment]

    def __hash__(self) -> int:
        return hash(self.native)

    def __bool__(self) -> bool:
        raise RealsatError(f"{self} is no formula, and so neither true nor false")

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
        return SortRef(self.native.sort, self.ctx)

    def sort_kind(self) -> int:
        return self.sort().kind()

    def get_id(self) -> int:
        """Equal for terms that were built alike."""
        return hash(self.native)

    hash = get_id

    def decl(self) -> FuncDeclRef:
        """The variable, function or operator at its top."""
        head, args, detail, _ = view(self.native, self.ctx.native)
        name, sort = {"ite": "if"}.get(head, head), self.native.sort
        match head:
            case "exists" | "forall":
                raise RealsatError(f"{self} is a quantifier, and has no decl")
            case "call":
                return FuncDeclRef(head, detail, self.ctx)
            case "variable":
                name = detail
            case "value" if isinstance(detail, bool):
                head = name = str(detail).lower()
            case "value":
                head, name = ("rational", sort) if isinstance(detail, Fraction) else ("root-obj", "root-obj")
        return FuncDeclRef(
            head, (name, [a.sort for a in args], sort), self.ctx, None if args else self.native
        )

    def children(self) -> list[Any]:
        """The arguments, or a quantifier's body. `a - b` has `a` and `-b`."""
        head, args, *_ = view(self.native, self.ctx.native)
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
        if head == "distinct" and all(is_element(arg) for arg in args):
            return args[0] != args[1]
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

    def _quantifier(self) -> View:
        top = view(self.native, self.ctx.native)
        if top.head == "not" and (inner := view(top.args[0], self.ctx.native)).head == "exists":
            body = self.ctx.native.apply("not", inner.args[-1:])
            return View("forall", [*inner.args[:-1], body], inner.detail, self.native)
        if top.head not in ("exists", "forall"):
            raise RealsatError(f"{self} is no quantifier")
        return top

    def is_forall(self) -> bool:
        return self._quantifier().head == "forall"

    def is_exists(self) -> bool:
        return self._quantifier().head == "exists"

    def is_lambda(self) -> bool:
        return False

    def num_vars(self) -> int:
        return len(self._quantifier().args) - 1

    def var_name(self, idx: int) -> str:
        return str(self._quantifier().args[:-1][idx].view()[2])

    def var_sort(self, idx: int) -> SortRef:
        return SortRef(self._quantifier().args[:-1][idx].sort, self.ctx)

    def body(self) -> Any:
        """Of a quantifier, with `Var(0)` for its last variable, `Var(1)` for the one before."""
        top = self._quantifier()
        return self._indexed(top, top.args[-1])

    def num_patterns(self) -> int:
        return len(self._quantifier().detail)

    def pattern(self, idx: int) -> list[Any]:
        top = self._quantifier()
        return [self._indexed(top, part) for part in top.detail[idx]]

    def _indexed(self, top: View, native: Term) -> Any:
        bound = top.args[-2::-1]
        outer = [(v, at + len(bound)) for v in native.variables() if (at := bound_index(v)) is not None]
        indices = [*outer, *((variable, at) for at, variable in enumerate(bound))]
        pairs = [(v, self.ctx.native.variable(f"Var({at})", v.sort)) for v, at in indices]
        return wrap(native.substitute(pairs), self.ctx)


class ArithRef(ExprRef):
    """A term of sort Real or Int. `t/0` and an even root of a negative `t` depend on `t` alone."""

    __slots__ = ()

    def __neg__(self) -> ArithRef:
        return ArithRef(self.ctx.native.apply("-", [self.native]), self.ctx, self.is_weak)

    def __pos__(self) -> ArithRef:
        return self

    def __abs__(self) -> ArithRef:
        return ArithRef(self.ctx.native.apply("abs", [self.native]), self.ctx)

    def is_real(self) -> bool:
        return self.native.sort == "Real"

    def is_int(self) -> bool:
        return self.native.sort == "Int"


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


class IntNumRef(RatNumRef):
    """A whole number of sort Int."""

    __slots__ = ()

    def __init__(self, value: int | Fraction, ctx: Context) -> None:
        ArithRef.__init__(self, ctx.native.integer(int(value)), ctx)
        self.value = Fraction(value)

    def __int__(self) -> int:
        return self.as_long()

    def py_value(self) -> Any:
        return self.as_long()


class AlgebraicNumRef(NumRef):
    """An irrational number: one real root of a polynomial."""

    __slots__ = ()

    def poly(self) -> list[RatNumRef]:
        """The coefficients of its minimal polynomial, from the constant term up."""
        return [RatNumRef(Fraction(value), self.ctx) for value in self.value.polynomial()]

    def index(self) -> int:
        """Its index among that polynomial's real roots, from 1."""
        return int(self.value.index()) + 1


def of_value(value: bool | Number, ctx: Context, sort: str = "Real") -> Any:
    if isinstance(value, bool):
        return BoolRef(ctx.native.truth(value), ctx)
    if isinstance(value, Algebraic):
        return AlgebraicNumRef(value, ctx)
    return IntNumRef(value, ctx) if sort == "Int" and value.denominator == 1 else RatNumRef(value, ctx)


def wrap(native: Term, ctx: Context) -> Any:
    """The term in its most specific class."""
    if (sort := native.sort) not in ("Real", "Int"):
        return BoolRef(native, ctx) if sort == "Bool" else ExprRef(native, ctx)
    head, _, detail = native.view()
    return of_value(detail, ctx, sort) if head == "value" else ArithRef(native, ctx)


def bound_index(native: Term) -> int | None:
    """`i` for `Var(i)`."""
    head, _, name = native.view()
    return int(found[1]) if head == "variable" and (found := re.fullmatch(r"Var\((\d+)\)", name)) else None


def is_element(native: Term) -> bool:
    """Whether it is a model's value of a declared sort."""
    head, _, name = native.view()
    return head == "variable" and name.startswith(f"{native.sort}!val!")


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


def _is_weak(value: Operand) -> bool:
    if isinstance(value, ExprRef):
        return value.is_weak or isinstance(value, BoolRef)
    return isinstance(value, Integral)


def _as_int(native: Term, ctx: Context) -> Term:
    """For a weak term: the same with numerals of sort Int."""

    def split(part: Term) -> tuple[Sequence[Term], Callable[..., Term]]:
        head, args, detail = part.view()
        if head == "value":
            return (), lambda: ctx.native.integer(int(detail))
        kept = args[: head == "ite"]
        return args[len(kept) :], lambda *parts: ctx.native.apply(head, [*kept, *parts])

    return fold(native, split)


def numbers(values: Sequence[Operand], ctx: Context) -> list[Term]:
    """All of sort Int if some are and the rest are weak, and otherwise all of sort Real."""
    return _unified(values, [term(value, ctx) for value in values], ctx)


def _unified(values: Sequence[Operand], natives: list[Term], ctx: Context) -> list[Term]:
    sorts = [native.sort for native in natives]
    if "Bool" in sorts:
        natives = [_as_real(native, ctx) for native in natives]
    if "Int" not in sorts:
        return natives
    if all(sort == "Int" or _is_weak(value) for value, sort in zip(values, sorts, strict=True)):
        return [n if sort == "Int" else _as_int(n, ctx) for n, sort in zip(natives, sorts, strict=True)]
    return [ctx.native.apply("to_real", [native]) for native in natives]


def arithmetic(function: str, values: Sequence[Operand], ctx: Context) -> ArithRef:
    """As in z3py, `/` on two terms of sort Int is their Euclidean quotient."""
    args, is_weak = numbers(values, ctx), all(map(_is_weak, values))
    if function == "mod" and is_weak:
        args = [_as_int(arg, ctx) for arg in args]
    elif function == "/" and args[0].sort == "Int":
        function = "div"
    return ArithRef(ctx.native.apply(function, args), ctx, is_weak and function in ("+", "-", "*"))


def conditional(test: Operand, then: Operand, otherwise: Operand, ctx: Context) -> Any:
    result = wrap(ctx.native.apply("ite", [bool_term(test, ctx), *alike([then, otherwise], ctx)]), ctx)
    result.is_weak = _is_weak(then) and _is_weak(otherwise)
    return result


def bool_term(value: Operand, ctx: Context) -> Term:
    if isinstance(value, str) or not (native := term(value, ctx, is_bool=True)).is_bool:
        raise RealsatError(f"expected a formula, not {value!r}")
    return native


def alike(values: Iterable[Operand], ctx: Context) -> list[Term]:
    """All formulas, all of one declared sort, or else all numbers."""
    values = list(values)
    undecided = [_sympy.is_sympy(value) and _sympy.may_be_boolean(value) for value in values]
    known = [None if skip else term(value, ctx) for value, skip in zip(values, undecided, strict=True)]
    sorts = {native.is_bool for native in known if native}
    if not sorts:
        ctx.symbols.doubtful.update(map(_sympy.name_of, values))
    natives = [n or term(value, ctx, sorts == {True}) for value, n in zip(values, known, strict=True)]
    return natives if all(n.is_bool for n in natives) else _unified(values, natives, ctx)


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
