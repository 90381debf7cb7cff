"""z3py's functions that make terms. Those with any number of arguments take lists too."""

import itertools
import os
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

from . import _sympy
from ._native import Limits, RealsatError, Term
from ._numbers import exact
from ._terms import (
    ArithRef,
    BoolRef,
    Context,
    FuncDeclRef,
    IntNumRef,
    Operand,
    RatNumRef,
    SortRef,
    alike,
    arithmetic,
    bool_term,
    conditional,
    context_of,
    flattened,
    main_ctx,
    term,
    wrap,
)

_fresh = itertools.count()


def _names(names: str | Iterable[str]) -> Iterable[str]:
    return names.split() if isinstance(names, str) else names


def Real(name: str | int, ctx: Context | None = None) -> ArithRef:
    """The real variable with this name."""
    ctx = ctx or main_ctx()
    return ArithRef(ctx.native.variable(f"k!{name}" if isinstance(name, int) else name, "Real"), ctx)


def Bool(name: str | int, ctx: Context | None = None) -> BoolRef:
    """The Boolean variable with this name."""
    ctx = ctx or main_ctx()
    return BoolRef(ctx.native.variable(f"k!{name}" if isinstance(name, int) else name, "Bool"), ctx)


def Int(name: str | int, ctx: Context | None = None) -> ArithRef:
    """The integer variable with this name."""
    ctx = ctx or main_ctx()
    return ArithRef(ctx.native.variable(f"k!{name}" if isinstance(name, int) else name, "Int"), ctx)


def Ints(names: str | Iterable[str], ctx: Context | None = None) -> list[ArithRef]:
    return [Int(name, ctx) for name in _names(names)]


def IntVector(prefix: str, sz: int, ctx: Context | None = None) -> list[ArithRef]:
    return [Int(f"{prefix}__{at}", ctx) for at in range(sz)]


def FreshInt(prefix: str = "x", ctx: Context | None = None) -> ArithRef:
    return Int(f"{prefix}!{next(_fresh)}", ctx)


def Reals(names: str | Iterable[str], ctx: Context | None = None) -> list[ArithRef]:
    """Real variables, as in `x, y = Reals("x y")`."""
    return [Real(name, ctx) for name in _names(names)]


def Bools(names: str | Iterable[str], ctx: Context | None = None) -> list[BoolRef]:
    """Boolean variables, as in `p, q = Bools("p q")`."""
    return [Bool(name, ctx) for name in _names(names)]


def RealVector(prefix: str, sz: int, ctx: Context | None = None) -> list[ArithRef]:
    """The real variables `prefix__0`, `prefix__1` and so on."""
    return [Real(f"{prefix}__{at}", ctx) for at in range(sz)]


def BoolVector(prefix: str, sz: int, ctx: Context | None = None) -> list[BoolRef]:
    """The Boolean variables `prefix__0`, `prefix__1` and so on."""
    return [Bool(f"{prefix}__{at}", ctx) for at in range(sz)]


def FreshReal(prefix: str = "b", ctx: Context | None = None) -> ArithRef:
    """A new real variable, named `prefix!N`."""
    return Real(f"{prefix}!{next(_fresh)}", ctx)


def FreshBool(prefix: str = "b", ctx: Context | None = None) -> BoolRef:
    """A new Boolean variable, named `prefix!N`."""
    return Bool(f"{prefix}!{next(_fresh)}", ctx)


def RealSort(ctx: Context | None = None) -> SortRef:
    return SortRef("Real", ctx or main_ctx())


def BoolSort(ctx: Context | None = None) -> SortRef:
    return SortRef("Bool", ctx or main_ctx())


def IntSort(ctx: Context | None = None) -> SortRef:
    return SortRef("Int", ctx or main_ctx())


def DeclareSort(name: str, ctx: Context | None = None) -> SortRef:
    """A set of which nothing is known but that it is not empty."""
    if name in ("Bool", "Real", "Int"):
        raise RealsatError(f"the sort {name} cannot be declared again")
    return SortRef(name, ctx or main_ctx())


def Function(name: str, *sig: Any) -> FuncDeclRef:
    """An uninterpreted function, by the sorts of its arguments and then that of its result."""
    sorts = flattened(sig)
    if not sorts or not all(isinstance(sort, SortRef) for sort in sorts):
        raise RealsatError("a function takes sorts, as in Function('f', IntSort(), RealSort())")
    *domain, result = sorts
    if not domain:
        return Const(name, result).decl()
    return FuncDeclRef("call", (name, [sort.name() for sort in domain], result.name()), result.ctx)


def FreshFunction(*sig: Any) -> FuncDeclRef:
    return Function(f"f!{next(_fresh)}", *sig)


def Var(idx: int, s: SortRef) -> Any:
    """What stands for a bound variable in the `body()` of a quantifier."""
    return Const(f"Var({idx})", s)


def Const(name: str, sort: SortRef) -> Any:
    """The variable with this name and sort."""
    return wrap(
        sort.ctx.native.variable(f"k!{name}" if isinstance(name, int) else name, sort.name()), sort.ctx
    )


def Consts(names: str | Iterable[str], sort: SortRef) -> list[Any]:
    return [Const(name, sort) for name in _names(names)]


def FreshConst(sort: SortRef, prefix: str = "c") -> Any:
    return Const(f"{prefix}!{next(_fresh)}", sort)


def BoolVal(val: object, ctx: Context | None = None) -> BoolRef:
    """True or false as a formula."""
    ctx = ctx or main_ctx()
    return BoolRef(ctx.native.truth(bool(val)), ctx)


def RealVal(val: Operand, ctx: Context | None = None) -> RatNumRef:
    """A rational number. A float stands for the decimal that Python prints, so 0.1 is one tenth."""
    return RatNumRef(val.value if isinstance(val, RatNumRef) else exact(val), ctx or main_ctx())


def IntVal(val: Operand, ctx: Context | None = None) -> IntNumRef:
    """A whole number of sort Int."""
    if (value := RealVal(val, ctx).as_fraction()).denominator != 1:
        raise RealsatError(f"{val} is not a whole number")
    return IntNumRef(value, ctx or main_ctx())


def RatVal(a: int | str, b: int | str, ctx: Context | None = None) -> RatNumRef:
    """The fraction a/b."""
    if exact(b) == 0:
        raise RealsatError("a fraction cannot have the denominator 0")
    return RealVal(exact(a) / exact(b), ctx)


def from_sympy(expr: Any, ctx: Context | None = None) -> Any:
    """A sympy expression or relation as a term. Operators and solvers convert one by themselves."""
    ctx = ctx or main_ctx()
    return wrap(term(expr, ctx), ctx)


def assumptions_of(*exprs: Any, ctx: Context | None = None) -> BoolRef:
    """What the symbols of these sympy expressions assume of their signs, as a formula to assert."""
    ctx = ctx or main_ctx()
    return And(*(BoolRef(t, ctx) for t in _sympy.assumptions(flattened(exprs), ctx.symbols)), ctx)


def _operands(args: Iterable[Any], ctx: Context | None = None) -> tuple[list[Any], Context]:
    """z3py takes a context as the last argument."""
    values = flattened(args)
    if values and isinstance(values[-1], Context):
        ctx = values.pop()
    return values, context_of(values, ctx)


def _logical(function: str, args: Iterable[Any], ctx: Context | None = None) -> BoolRef:
    values, ctx = _operands(args, ctx)
    return BoolRef(ctx.native.apply(function, [bool_term(value, ctx) for value in values]), ctx)


def _arithmetic(function: str, args: Iterable[Any], empty: int, ctx: Context | None = None) -> ArithRef:
    values, ctx = _operands(args, ctx)
    return arithmetic(function, values or [empty], ctx)


def And(*args: Any) -> BoolRef:
    """That all hold. It is true if there are none."""
    return _logical("and", args)


def Or(*args: Any) -> BoolRef:
    """That at least one holds."""
    return _logical("or", args)


def Not(a: Operand, ctx: Context | None = None) -> BoolRef:
    return _logical("not", [a], ctx)


def Implies(a: Operand, b: Operand, ctx: Context | None = None) -> BoolRef:
    """It is kept, and printed, as `Or(Not(a), b)`."""
    return _logical("=>", [a, b], ctx)


def Xor(a: Operand, b: Operand, ctx: Context | None = None) -> BoolRef:
    return _logical("xor", [a, b], ctx)


def If(a: Operand, b: Operand, c: Operand, ctx: Context | None = None) -> Any:
    """`b` where `a` holds, and `c` elsewhere."""
    return conditional(a, b, c, context_of([a, b, c], ctx))


def Distinct(*args: Any) -> BoolRef:
    """That no two are equal."""
    values, ctx = _operands(args)
    return (
        BoolRef(ctx.native.apply("distinct", alike(values, ctx)), ctx) if values[1:] else BoolVal(True, ctx)
    )


def Sum(*args: Any) -> ArithRef:
    return _arithmetic("+", args, 0)


def Product(*args: Any) -> ArithRef:
    return _arithmetic("*", args, 1)


def Abs(arg: Operand) -> ArithRef:
    return abs(Sum(arg))


def ToReal(a: Operand) -> ArithRef:
    """An Int as a Real, and a formula as 1 or 0."""
    return _arithmetic("to_real", [a], 0)


def ToInt(a: Operand) -> ArithRef:
    """The greatest integer that is not greater."""
    return _arithmetic("to_int", [a], 0)


def IsInt(a: Operand) -> BoolRef:
    number = Sum(a)
    return BoolRef(number.ctx.native.apply("is_int", [number.native]), number.ctx)


def _transcendental(function: str) -> Callable[..., ArithRef]:
    def apply(*args: Operand) -> ArithRef:
        values, ctx = _operands(args)
        return arithmetic(function, values, ctx)

    apply.__doc__ = (
        f"`{function}` of scripts. Outside its domain, it has some value that depends on the argument."
    )
    return apply


Exp, Log, Sin, Cos, Tan, Pi = map(_transcendental, ("exp", "log", "sin", "cos", "tan", "real.pi"))
Arcsin, Arccos, Arctan, Atan2 = map(_transcendental, ("arcsin", "arccos", "arctan", "atan2"))
Sinh, Cosh, Tanh = map(_transcendental, ("sinh", "cosh", "tanh"))


def Sqrt(a: Operand, ctx: Context | None = None) -> ArithRef:
    """The root that is not negative. For a negative `a`, it is some value that depends on `a` alone."""
    return _arithmetic("^", [a, Fraction(1, 2)], 0, ctx)


def Cbrt(a: Operand, ctx: Context | None = None) -> ArithRef:
    """The real cube root."""
    return _arithmetic("^", [a, Fraction(1, 3)], 0, ctx)


def _weight(pairs: Iterable[tuple[Operand, Operand]]) -> ArithRef:
    return Sum(If(formula, weight, 0) for formula, weight in pairs)


def PbLe(args: Iterable[tuple[Operand, Operand]], k: Operand) -> BoolRef:
    """That the weights of the true formulas, given in pairs (formula, weight), add up to at most `k`."""
    return _weight(args) <= k


def PbGe(args: Iterable[tuple[Operand, Operand]], k: Operand) -> BoolRef:
    """As `PbLe`, with at least `k`."""
    return _weight(args) >= k


def PbEq(args: Iterable[tuple[Operand, Operand]], k: Operand) -> BoolRef:
    """As `PbLe`, with exactly `k`."""
    return _weight(args) == k


def AtMost(*args: Any) -> BoolRef:
    """`AtMost(p, q, r, k)`: that at most `k` of the formulas hold."""
    *formulas, k = flattened(args)
    return PbLe(((formula, 1) for formula in formulas), k)


def AtLeast(*args: Any) -> BoolRef:
    """`AtLeast(p, q, r, k)`: that at least `k` of the formulas hold."""
    *formulas, k = flattened(args)
    return PbGe(((formula, 1) for formula in formulas), k)


def MultiPattern(*args: Any) -> list[Any]:
    """Terms that must all have an instance."""
    return flattened(args)


def Exists(
    vs: Any, body: Operand, weight: int = 1, qid: str = "", skid: str = "", patterns: Iterable[Any] = ()
) -> BoolRef:
    """That the body holds for some values of a variable, or of a list of them."""
    variables = flattened([vs])
    ctx = context_of([body, *variables])
    bound, *listed = ([term(part, ctx) for part in flattened([parts])] for parts in (variables, *patterns))
    return BoolRef(bool_term(body, ctx).exists(bound, listed), ctx)


def ForAll(
    vs: Any, body: Operand, weight: int = 1, qid: str = "", skid: str = "", patterns: Iterable[Any] = ()
) -> BoolRef:
    """That the body holds for all values. Each pattern is a term, or a `MultiPattern`, to instantiate by."""
    variables = flattened([vs])
    return ~Exists(variables, Not(body, context_of([body, *variables])), patterns=patterns)


def parse_formula(text: str, integers: str | Iterable[str] = (), ctx: Context | None = None) -> BoolRef:
    """A typed formula such as "0 < x < 1/y". A comparison is false where one of its terms is undefined."""
    ctx = ctx or main_ctx()
    return BoolRef(ctx.native.read_formulas([text], list(_names(integers)))[0].where_defined(), ctx)


def read_script(text: str, decls: Mapping[str, Any], has_goals: bool, ctx: Context) -> tuple[list[Term], Any]:
    """The assertions and the goals."""
    functions = [d for d in decls.values() if isinstance(d, FuncDeclRef) and d.arity()]
    constants = {name: d for name, d in decls.items() if not any(d is function for function in functions)}
    given = {name: (d() if isinstance(d, FuncDeclRef) else d).native for name, d in constants.items()}
    if any(d.name() != name for name, d in decls.items() if name not in constants):
        raise RealsatError("a function must be given under its own name")
    return ctx.native.read(text, given, [function.signature for function in functions], has_goals, Limits())


def parse_smt2_string(
    s: str,
    decls: Mapping[str, Any] | None = None,
    ctx: Context | None = None,
    sorts: Mapping[str, SortRef] | None = None,
) -> list[BoolRef]:
    """What an SMT-LIB script asserts. It may use the names in `decls` and `sorts` without declaring them."""
    ctx = context_of((decls or {}).values(), ctx)
    members = {f"{name}!member": FreshConst(sort) for name, sort in (sorts or {}).items()}
    return [BoolRef(native, ctx) for native in read_script(s, {**members, **(decls or {})}, False, ctx)[0]]


def parse_smt2_file(
    f: str | os.PathLike[str],
    decls: Mapping[str, Any] | None = None,
    ctx: Context | None = None,
    sorts: Mapping[str, SortRef] | None = None,
) -> list[BoolRef]:
    """As `parse_smt2_string`, for a file."""
    return parse_smt2_string(read_text(f), decls, ctx, sorts)


def read_text(path: str | os.PathLike[str]) -> str:
    """In whichever encoding an editor chose, as the command reads it."""
    content = Path(path).read_bytes()
    try:
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("latin-1")
