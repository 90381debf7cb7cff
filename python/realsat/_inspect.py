"""z3py's functions that look into terms, and rewrite them."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, TypeGuard

from ._native import Algebraic, Limits, Term
from ._terms import (
    AlgebraicNumRef,
    ArithRef,
    BoolRef,
    Context,
    ExprRef,
    Operand,
    RatNumRef,
    of_value,
    term,
    wrap,
)
from ._walk import fold, view


def _has_head(*heads: str) -> Callable[[object], bool]:
    return lambda a: isinstance(a, ExprRef) and view(a.native, a.ctx.native).head in heads


is_const, is_quantifier = _has_head("variable", "value"), _has_head("exists", "forall")
is_and, is_or, is_not = _has_head("and"), _has_head("or"), _has_head("not")
is_eq, is_le, is_lt, is_ge, is_gt = map(_has_head, ("=", "<=", "<", ">=", ">"))
is_add, is_mul, is_div = _has_head("+"), _has_head("*"), _has_head("/")


def is_expr(a: object) -> TypeGuard[ExprRef]:
    return isinstance(a, ExprRef)


def is_bool(a: object) -> TypeGuard[BoolRef]:
    return isinstance(a, BoolRef)


def is_real(a: object) -> TypeGuard[ArithRef]:
    return isinstance(a, ArithRef)


def is_true(a: object) -> bool:
    """Whether it is the constant True."""
    return isinstance(a, BoolRef) and a.py_value() is True


def is_false(a: object) -> bool:
    """Whether it is the constant False."""
    return isinstance(a, BoolRef) and a.py_value() is False


def is_rational_value(a: object) -> TypeGuard[RatNumRef]:
    return isinstance(a, RatNumRef)


def is_algebraic_value(a: object) -> TypeGuard[AlgebraicNumRef]:
    """Whether it is an irrational number."""
    return isinstance(a, AlgebraicNumRef)


def eq(a: ExprRef, b: ExprRef) -> bool:
    """Whether the two were built alike."""
    return a.eq(b)


def get_vars(f: ExprRef) -> list[Any]:
    """The free variables."""
    return [wrap(variable, f.ctx) for variable in f.native.variables()]


def substitute(t: ExprRef, *m: tuple[ExprRef, Operand] | list[tuple[ExprRef, Operand]]) -> Any:
    """Puts the second term of each pair for the first, all at once."""
    pairs = [pair for given in m for pair in (given if isinstance(given, list) else [given])]
    natives = [(old.native, term(new, t.ctx, old.native.is_bool)) for old, new in pairs]
    return wrap(t.native.substitute(natives), t.ctx)


def simplify(a: ExprRef) -> Any:
    """Evaluates the parts that have no variable, exactly, and drops what that settles."""

    def split(native: Term) -> tuple[Sequence[Term], Callable[..., Term]]:
        head, args, _ = native.view()
        if head == "exists":
            return args[-1:], lambda body: body.exists(args[:-1]) if _value(body) is None else body
        return args, lambda *parts: _simplified(head, list(parts), a.ctx) if parts else native

    value = a.native.constant(Limits())
    return wrap(fold(a.native, split), a.ctx) if value is None else of_value(value, a.ctx)


def _value(native: Term) -> bool | Fraction | Algebraic | None:
    head, _, detail = native.view()
    return detail if head == "value" else None


def _simplified(head: str, args: list[Term], ctx: Context) -> Term:
    """For arguments that are simplified."""
    values = [_value(arg) for arg in args]
    if None not in values and (value := ctx.native.apply(head, args).constant(Limits())) is not None:
        return term(of_value(value, ctx), ctx)
    if head == "ite" and values[0] is not None:
        return args[1] if values[0] else args[2]
    absorbing, neutral = {"and": (False, True), "or": (True, False), "*": (0, 1), "+": (None, 0)}.get(
        head, (None, None)
    )
    if absorbing is not None and absorbing in values:
        return term(absorbing, ctx)
    if neutral is not None:
        args = [arg for arg, value in zip(args, values, strict=True) if value != neutral] or args[:1]
    return ctx.native.apply(head, args)
