"""Models, and other points that give variables their values."""

from collections.abc import Iterator
from typing import Any

from . import _native, _print, _sympy
from ._inspect import simplify
from ._native import Limits, Term
from ._numbers import Number
from ._terms import Context, ExprRef, FuncDeclRef, Operand, of_value, term, wrap


class FuncInterp:
    """A function in a model: its values at some arguments, and one value elsewhere."""

    def __init__(self, arity: int, entries: list[list[Any]], otherwise: Any) -> None:
        self._arity, self._entries, self._otherwise = arity, entries, otherwise

    def arity(self) -> int:
        return self._arity

    def else_value(self) -> Any:
        return self._otherwise

    def as_list(self) -> list[Any]:
        """For each entry a list of the arguments and the value, and then the value elsewhere."""
        return [*map(list, self._entries), self._otherwise]

    def __repr__(self) -> str:
        cases = [f"{at[0] if len(at) == 1 else tuple(at)} -> {value}" for *at, value in self._entries]
        return "[" + ", ".join([*cases, f"else -> {self._otherwise}"]) + "]"

    def _definition(self, name: str) -> str:
        cases = ""
        for *arguments, value in self._entries:
            tests = " ".join(f"(= x!{at} {argument.sexpr()})" for at, argument in enumerate(arguments))
            cases += f"(ite {f'(and {tests})' if self._arity > 1 else tests} {value.sexpr()} "
        parameters = " ".join(f"(x!{at} Real)" for at in range(self._arity))
        body = cases + self._otherwise.sexpr() + ")" * len(self._entries)
        return f"(define-fun {name} ({parameters}) Real {body})"


class ModelRef:
    """Exact values for variables. `m[x]` is None for a variable that the model does not have."""

    def __init__(self, native: _native.Model, ctx: Context) -> None:
        self.ctx, self._native = ctx, native
        # None for a value that nobody has asked for yet.
        self._values: dict[Term, Any] = dict.fromkeys(native.variables())

    def __deepcopy__(self, memo: object) -> "ModelRef":
        return self

    def tables(self) -> dict[str, FuncInterp]:
        """What the model makes of `t/0` and of even roots of negative numbers, where it meets them."""
        return {
            name: FuncInterp(
                arity,
                [[of_value(each, self.ctx) for each in (*arguments, value)] for arguments, value in entries],
                of_value(otherwise, self.ctx),
            )
            for name, arity, entries, otherwise in self._native.tables(Limits())
        }

    def _value(self, native: Term) -> Any:
        return of_value(self._native.value(native, Limits()), self.ctx)

    def __getitem__(self, key: ExprRef | FuncDeclRef | str | int | Any) -> Any:
        """The value of a variable, or of a name or sympy symbol. A number gives a decl."""
        if isinstance(key, int):
            return self.decls()[key]
        if isinstance(key, ExprRef | FuncDeclRef):
            variable = key().native if isinstance(key, FuncDeclRef) else key.native
        else:
            variable = next((v for v in self._values if v.view()[2] == _sympy.name_of(key)), None)
        if variable not in self._values:
            if isinstance(key, ExprRef) and key.native.view()[0] != "variable":
                raise _native.RealsatError(f"{key} is no variable; use eval")
            return None
        if self._values[variable] is None:
            self._values[variable] = self._value(variable)
        return self._values[variable]

    def eval(self, t: Operand, model_completion: bool = False) -> Any:
        """The exact value of a term. Variables that the model lacks stay, without `model_completion`."""
        native = term(t, self.ctx)
        if model_completion or all(variable in self._values for variable in native.variables()):
            return self._value(native)
        return self._substituted(native)

    evaluate = eval

    def _substituted(self, native: Term) -> Any:
        known = [variable for variable in native.variables() if variable in self._values]
        pairs = [(variable, self[wrap(variable, self.ctx)].native) for variable in known]
        return simplify(wrap(native.substitute(pairs), self.ctx))

    def decls(self) -> list[FuncDeclRef]:
        """The variables that have a value."""
        return [FuncDeclRef(wrap(variable, self.ctx)) for variable in self._values]

    def __iter__(self) -> Iterator[FuncDeclRef]:
        return iter(self.decls())

    def __len__(self) -> int:
        return len(self._values)

    def __contains__(self, key: object) -> bool:
        return self[key] is not None

    def __repr__(self) -> str:
        pairs = [*((decl, self[decl]) for decl in self), *self.tables().items()]
        return "[" + ", ".join(f"{name} = {value}" for name, value in pairs) + "]"

    def _repr_latex_(self) -> str:
        sides = ([_print.latex(t.native, self.ctx.native) for t in (decl(), self[decl])] for decl in self)
        return r"$\left[" + r",\; ".join(map(" = ".join, sides)) + r"\right]$"

    def sexpr(self) -> str:
        """The values as SMT-LIB definitions."""
        constants = [f"(define-fun {d().sexpr()} () {d.range()} {self[d].sexpr()})" for d in self]
        return "\n".join(constants + [table._definition(name) for name, table in self.tables().items()])


class Point(ModelRef):
    """Values for some real variables, with the interface of a model."""

    def __init__(self, values: dict[Term, Number], ctx: Context, multiplicity: int | None = None) -> None:
        self.ctx = ctx
        self._values = {variable: of_value(value, ctx) for variable, value in values.items()}
        self.multiplicity = multiplicity
        """Of a root of one polynomial in one variable."""

    def tables(self) -> dict[str, FuncInterp]:
        return {}

    def _value(self, native: Term) -> Any:
        others = [variable for variable in native.variables() if variable not in self._values]
        return self._substituted(
            native.substitute([(v, term(False if v.is_bool else 0, self.ctx)) for v in others])
        )
