"""z3py's functions that look into terms, and rewrite them."""

from collections.abc import Callable, Sequence
from typing import Any, TypeGuard

from ._native import RealsatError, Term
from ._terms import (
    AlgebraicNumRef,
    ArithRef,
    BoolRef,
    ExprRef,
    FuncDeclRef,
    IntNumRef,
    Operand,
    RatNumRef,
    SortRef,
    bound_index,
    wrap,
)
from ._walk import fold, rebuilt, view


def _has_head(*heads: str) -> Callable[[object], bool]:
    return lambda a: isinstance(a, ExprRef) and view(a.native, a.ctx.native).head in heads


is_quantifier = _has_head("exists", "forall")
is_and, is_or, is_not, is_distinct = map(_has_head, ("and", "or", "not", "distinct"))
is_eq, is_le, is_lt, is_ge, is_gt = map(_has_head, ("=", "<=", "<", ">=", ">"))
is_add, is_mul, is_div, is_idiv, is_mod = map(_has_head, ("+", "*", "/", "div", "mod"))
is_to_real, is_to_int = _has_head("to_real"), _has_head("to_int")
# These are shorthand, which is not kept.
is_sub = is_implies = is_is_int = _has_head()


class _IsQuantifier(type):
    def __instancecheck__(cls, instance: object) -> bool:
        return is_quantifier(instance)


class QuantifierRef(BoolRef, metaclass=_IsQuantifier):
    """For `isinstance`. Every formula has the methods of a quantifier."""


def is_var(a: object) -> bool:
    """Whether it stands for a bound variable in the `body()` of a quantifier."""
    return isinstance(a, ExprRef) and bound_index(a.native) is not None


def get_var_index(a: ExprRef) -> int:
    if (index := bound_index(a.native)) is None:
        raise RealsatError(f"{a} is no bound variable")
    return index


def is_app(a: object) -> TypeGuard[ExprRef]:
    """Whether it has a `decl()`, as all terms do but quantifiers and their variables."""
    return isinstance(a, ExprRef) and not is_quantifier(a) and not is_var(a)


def is_app_of(a: object, k: int) -> bool:
    return is_app(a) and a.decl().kind() == k


def is_const(a: object) -> bool:
    return is_app(a) and not a.native.view()[1]


def is_ast(a: object) -> bool:
    return isinstance(a, ExprRef | FuncDeclRef | SortRef)


def is_sort(s: object) -> TypeGuard[SortRef]:
    return isinstance(s, SortRef)


def is_arith_sort(s: object) -> bool:
    return is_sort(s) and (s.is_int() or s.is_real())


def is_func_decl(a: object) -> TypeGuard[FuncDeclRef]:
    return isinstance(a, FuncDeclRef)


def is_expr(a: object) -> TypeGuard[ExprRef]:
    return isinstance(a, ExprRef)


def is_bool(a: object) -> TypeGuard[BoolRef]:
    return isinstance(a, BoolRef)


def is_arith(a: object) -> TypeGuard[ArithRef]:
    return isinstance(a, ArithRef)


def is_real(a: object) -> TypeGuard[ArithRef]:
    return isinstance(a, ArithRef) and a.is_real()


def is_int(a: object) -> TypeGuard[ArithRef]:
    return isinstance(a, ArithRef) and a.is_int()


def is_int_value(a: object) -> TypeGuard[IntNumRef]:
    return isinstance(a, IntNumRef)


def is_true(a: object) -> bool:
    """Whether it is the constant True."""
    return isinstance(a, BoolRef) and a.py_value() is True


def is_false(a: object) -> bool:
    """Whether it is the constant False."""
    return isinstance(a, BoolRef) and a.py_value() is False


def is_rational_value(a: object) -> TypeGuard[RatNumRef]:
    return isinstance(a, RatNumRef) and a.is_real()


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
    natives = [(old.native, _cast(new, old)) for old, new in pairs]
    return wrap(t.native.substitute(natives), t.ctx)


def _cast(new: Operand, old: ExprRef) -> Term:
    is_formula = isinstance(new, BoolRef | bool)
    if is_formula and not old.native.is_bool:
        raise RealsatError("a term and its substitute differ in sort")
    return old.sort().cast(new).native


def substitute_vars(t: ExprRef, *m: Operand) -> Any:
    """Puts the terms for `Var(0)`, `Var(1)` and so on."""
    indexed = [v for v in get_vars(t) if is_var(v) and get_var_index(v) < len(m)]
    return substitute(t, [(variable, m[get_var_index(variable)]) for variable in indexed])


def substitute_funs(t: ExprRef, *m: Any) -> Any:
    """For each pair of a function and a term in `Var(0)`, `Var(1)` and so on, puts the term for its calls."""
    bodies = dict(pair for given in m for pair in (given if isinstance(given, list) else [given]))

    def split(native: Term) -> tuple[Sequence[Term], Callable[..., Term]]:
        head, args, detail = native.view()
        if head == "call" and (function := FuncDeclRef(head, detail, t.ctx)) in bodies:
            return (
                args,
                lambda *parts: substitute_vars(bodies[function], *(wrap(p, t.ctx) for p in parts)).native,
            )
        return args, lambda *parts: rebuilt(head, list(parts), detail, t.ctx.native) if parts else native

    return wrap(fold(t.native, split), t.ctx)


def functions_of(terms: Sequence[ExprRef]) -> set[FuncDeclRef]:
    """The uninterpreted functions that they apply."""
    found = set()
    root: tuple[str, list[Term], Any] = ("", [each.native for each in terms], None)

    def split(native: Term | None) -> tuple[Sequence[Term], Callable[..., None]]:
        head, args, detail = native.view() if native else root
        if head == "call":
            found.add(FuncDeclRef(head, detail, terms[0].ctx))
        return args, lambda *_: None

    fold(None, split)
    return found
