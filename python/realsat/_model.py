"""Models, and other points that give variables their values."""

import operator
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property, partialmethod
from typing import Any

from . import _native, _print, _sympy
from ._native import Limits, RealsatError, Term
from ._numbers import Number, decimal, exact
from ._settings import display
from ._simplify import simplify
from ._terms import (
    Context,
    ExprRef,
    FuncDeclRef,
    NumRef,
    Operand,
    RatNumRef,
    SortRef,
    is_element,
    of_value,
    term,
    wrap,
)

# An enclosure that still holds a number at this precision is taken to be undecidable against it.
MAX_BITS = 4096


class Enclosure:
    """A value that is known to any precision, but not exactly, such as that of `Exp(1)`. It is no term."""

    def __init__(self, bounds: Callable[[int], tuple[Fraction, Fraction]], ctx: Context) -> None:
        self._bounds, self.ctx = bounds, ctx

    def interval(self, places: int = 10) -> tuple[Fraction, Fraction]:
        """Bounds that are proved, and at most 10**-places apart."""
        return self._bounds(4 * places)

    def approx(self, precision: int = 10) -> RatNumRef:
        """A rational that is not less, and at most 10**-precision greater."""
        return RatNumRef(self.interval(precision)[1], self.ctx)

    def as_decimal(self, prec: int) -> str:
        """Cut off after `prec` places, with a final `?`."""
        return decimal(max(self.interval(2 * prec + 20), key=abs), prec).rstrip("?") + "?"

    def __float__(self) -> float:
        return float(self._bounds(1100)[1])

    def __repr__(self) -> str:
        return self.as_decimal(display.precision)

    sexpr = __repr__

    def _compare(self, relation: Callable[[int, int], bool], other: Any) -> bool:
        bits = 64
        while bits <= MAX_BITS:
            (low, high), (other_low, other_high) = self._bounds(bits), _bounds_of(other, bits)
            if high < other_low or other_high < low:
                return relation(-1 if high < other_low else 1, 0)
            bits *= 4
        raise RealsatError(f"{self} is only enclosed, and cannot be told from {other}")

    __lt__, __le__ = partialmethod(_compare, operator.lt), partialmethod(_compare, operator.le)
    __gt__, __ge__ = partialmethod(_compare, operator.gt), partialmethod(_compare, operator.ge)


def _bounds_of(number: Any, bits: int) -> tuple[Fraction, Fraction]:
    if isinstance(number, Enclosure):
        return number._bounds(bits)
    value = number.value if isinstance(number, NumRef) else exact(number)
    return (value, value) if isinstance(value, Fraction) else value.interval(bits)


class FuncEntry:
    """Arguments of a function, and its value there."""

    def __init__(self, row: list[Any]) -> None:
        self._row = row

    def num_args(self) -> int:
        return len(self._row) - 1

    def arg_value(self, idx: int) -> Any:
        return self._row[:-1][idx]

    def value(self) -> Any:
        return self._row[-1]

    def as_list(self) -> list[Any]:
        return list(self._row)

    def __repr__(self) -> str:
        return repr(self._row)


class FuncInterp:
    """A function in a model: its values at some arguments, and a term for all others."""

    def __init__(self, decl: FuncDeclRef, rows: list[list[Term]]) -> None:
        *self._entries, (*self._parameters, self._otherwise) = [[wrap(t, decl.ctx) for t in r] for r in rows]
        self._decl = decl

    def arity(self) -> int:
        return self._decl.arity()

    def num_entries(self) -> int:
        return len(self._entries)

    def entry(self, idx: int) -> FuncEntry:
        return FuncEntry(self._entries[idx])

    def else_value(self) -> Any:
        """It may have `Var(0)` for the first argument, and so on."""
        ctx = self._decl.ctx
        pairs = [
            (p.native, ctx.native.variable(f"Var({at})", p.native.sort))
            for at, p in enumerate(self._parameters)
        ]
        return wrap(self._otherwise.native.substitute(pairs), ctx)

    def as_list(self) -> list[Any]:
        """For each entry a list of the arguments and the value, and then the value elsewhere."""
        return [*map(list, self._entries), self.else_value()]

    def __repr__(self) -> str:
        cases = [f"{at[0] if len(at) == 1 else tuple(at)} -> {value}" for *at, value in self._entries]
        return "[" + ", ".join([*cases, f"else -> {self.else_value()}"]) + "]"

    def sexpr(self) -> str:
        """As an SMT-LIB definition."""
        cases = ""
        for *arguments, value in self._entries:
            tests = " ".join(f"(= x!{at} {argument.sexpr()})" for at, argument in enumerate(arguments))
            cases += f"(ite {f'(and {tests})' if len(arguments) > 1 else tests} {value.sexpr()} "
        name, domain, result = self._decl.signature
        parameters = " ".join(f"(x!{at} {_print.symbol(sort)})" for at, sort in enumerate(domain))
        body = cases + self._otherwise.sexpr() + ")" * len(self._entries)
        return f"(define-fun {name if name == '/0' else _print.symbol(name)} ({parameters}) {result} {body})"


class ModelRef:
    """Values for variables and functions. `m[x]` is None for one that the model does not have."""

    def __init__(self, native: _native.Model, ctx: Context) -> None:
        self.ctx, self._native = ctx, native
        # None for a value that nobody has asked for yet.
        self._values: dict[Term, Any] = dict.fromkeys(native.variables())

    def __deepcopy__(self, memo: object) -> "ModelRef":
        return self

    @cached_property
    def _tables(self) -> list[tuple[FuncDeclRef, bool, list[list[Term]]]]:
        tables = self._native.tables(Limits())
        return [(FuncDeclRef("call", signature, self.ctx), own, rows) for signature, own, rows in tables]

    def tables(self) -> dict[str, FuncInterp]:
        """What the model makes of `t/0` and of functions outside their domains, where it meets them."""
        return {
            decl.name(): FuncInterp(decl, rows) for decl, is_declared, rows in self._tables if not is_declared
        }

    def _value(self, native: Term) -> Any:
        def bounds(bits: int) -> tuple[Fraction, Fraction]:
            found = self._native.estimate(native, bits, Limits())
            return found if isinstance(found, tuple) else _bounds_of(of_value(found, self.ctx), bits)

        found = self._native.estimate(native, 64, Limits())
        if isinstance(found, tuple):
            return Enclosure(bounds, self.ctx)
        return wrap(found, self.ctx) if isinstance(found, Term) else of_value(found, self.ctx, native.sort)

    def __getitem__(self, key: ExprRef | FuncDeclRef | SortRef | str | int | Any) -> Any:
        """The value of a variable, a name or a sympy symbol, a function's table, or a sort's elements.

        A number gives a decl.
        """
        if isinstance(key, int):
            return self.decls()[key]
        if isinstance(key, SortRef):
            return self.get_universe(key)
        if isinstance(key, FuncDeclRef) and key.arity():
            return next((FuncInterp(key, rows) for decl, _, rows in self._tables if decl == key), None)
        if isinstance(key, ExprRef | FuncDeclRef):
            variable = key().native if isinstance(key, FuncDeclRef) else key.native
        else:
            variable = next((v for v in self._values if v.view()[2] == _sympy.name_of(key)), None)
        if variable not in self._values:
            if isinstance(key, ExprRef) and key.native.view()[0] != "variable":
                raise RealsatError(f"{key} is no variable; use eval")
            return None
        if self._values[variable] is None:
            self._values[variable] = self._value(variable)
        return self._values[variable]

    get_interp = __getitem__

    def sorts(self) -> list[SortRef]:
        """The declared sorts of its variables and functions."""
        names = dict.fromkeys(name for decl in self for name in (*decl.signature[1], decl.signature[2]))
        return [SortRef(name, self.ctx) for name in names if name not in ("Bool", "Real", "Int")]

    def num_sorts(self) -> int:
        return len(self.sorts())

    def get_sort(self, idx: int) -> SortRef:
        return self.sorts()[idx]

    def get_universe(self, s: SortRef) -> list[Any] | None:
        """The elements of a declared sort."""
        if s not in self.sorts():
            return None
        return [wrap(element, self.ctx) for element in self._native.universe(s.name(), Limits())]

    def eval(self, t: Operand, model_completion: bool = False) -> Any:
        """The value of a term. Variables that the model lacks stay, without `model_completion`."""
        native = term(t, self.ctx)
        if model_completion or all(v in self._values or is_element(v) for v in native.variables()):
            return self._value(native)
        return self._substituted(native)

    evaluate = eval

    def _substituted(self, native: Term) -> Any:
        values = [(v, self[wrap(v, self.ctx)]) for v in native.variables() if v in self._values]
        pairs = [(variable, value.native) for variable, value in values if isinstance(value, ExprRef)]
        return simplify(wrap(native.substitute(pairs), self.ctx))

    def decls(self) -> list[FuncDeclRef]:
        """The variables and the uninterpreted functions that have a value."""
        functions = [decl for decl, is_declared, _ in self._tables if is_declared]
        return [wrap(variable, self.ctx).decl() for variable in self._values] + functions

    def __iter__(self) -> Iterator[FuncDeclRef]:
        return iter(self.decls())

    def __len__(self) -> int:
        return len(self._values) + sum(is_declared for _, is_declared, _ in self._tables)

    def __contains__(self, key: object) -> bool:
        return self[key] is not None

    def __repr__(self) -> str:
        pairs = [*((decl, self[decl]) for decl in self), *self.tables().items()]
        return "[" + ", ".join(f"{name} = {value}" for name, value in pairs) + "]"

    def _repr_latex_(self) -> str | None:
        if not all(isinstance(self[decl], ExprRef) for decl in self):
            return None
        sides = ([_print.latex(t.native, self.ctx.native) for t in (decl(), self[decl])] for decl in self)
        return r"$\left[" + r",\; ".join(map(" = ".join, sides)) + r"\right]$"

    def sexpr(self) -> str:
        """The values as SMT-LIB definitions."""
        lines = [
            self[d].sexpr() if d.arity() else f"(define-fun {d().sexpr()} () {d.range()} {self[d].sexpr()})"
            for d in self
        ]
        return "\n".join(lines + [table.sexpr() for table in self.tables().values()])


class Point(ModelRef):
    """Values for some variables, with the interface of a model."""

    def __init__(self, values: dict[Term, Number], ctx: Context, multiplicity: int | None = None) -> None:
        self.ctx, self._tables = ctx, []
        self._values = {variable: of_value(value, ctx, variable.sort) for variable, value in values.items()}
        self.multiplicity = multiplicity
        """Of a root of one polynomial in one variable."""
        self.closed_forms: dict[str, str] = {}
        """Of a solution, by name: the irrational values that are short in radicals."""

    def _value(self, native: Term) -> Any:
        others = [variable for variable in native.variables() if variable not in self._values]
        pairs = [(v, of_value(False if v.is_bool else Fraction(0), self.ctx, v.sort).native) for v in others]
        return self._substituted(native.substitute(pairs))
