"""Models, and other points that give variables their values."""

from collections.abc import Iterator
from typing import Any

from . import _native, _print
from ._inspect import simplify
from ._native import Limits, Term
from ._numbers import Number
from ._terms import Context, ExprRef, FuncDeclRef, Operand, of_value, term, wrap


class ModelRef:
    """Exact values for variables. `m[x]` is None for a variable that the model does not have."""

    def __init__(self, native: _native.Model, ctx: Context) -> None:
        self.ctx, self._native = ctx, native
        # None for a value that nobody has asked for yet.
        self._values: dict[Term, Any] = dict.fromkeys(native.variables())

    def _value(self, native: Term) -> Any:
        return of_value(self._native.value(native, Limits()), self.ctx)

    def __getitem__(self, key: ExprRef | FuncDeclRef | str | int | Any) -> Any:
        """The value of a variable, or of a name or sympy symbol. A number gives a decl."""
        if isinstance(key, int):
            return self.decls()[key]
        if isinstance(key, ExprRef | FuncDeclRef):
            variable = key().native if isinstance(key, FuncDeclRef) else key.native
        else:
            variable = next((v for v in self._values if v.view()[2] == str(key)), None)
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
        return "[" + ", ".join(f"{decl} = {self[decl]}" for decl in self) + "]"

    def _repr_latex_(self) -> str:
        sides = ([_print.latex(t.native, self.ctx.native) for t in (decl(), self[decl])] for decl in self)
        return r"$\left[" + r",\; ".join(map(" = ".join, sides)) + r"\right]$"

    def sexpr(self) -> str:
        """The values as SMT-LIB definitions."""
        return "\n".join(f"(define-fun {d().sexpr()} () {d.range()} {self[d].sexpr()})" for d in self)


class Point(ModelRef):
    """Values for some real variables, with the interface of a model."""

    def __init__(self, values: dict[Term, Number], ctx: Context, multiplicity: int | None = None) -> None:
        self.ctx = ctx
        self._values = {variable: of_value(value, ctx) for variable, value in values.items()}
        self.multiplicity = multiplicity
        """Of a root of one polynomial in one variable."""

    def _value(self, native: Term) -> Any:
        others = [variable for variable in native.variables() if variable not in self._values]
        return self._substituted(
            native.substitute([(v, term(False if v.is_bool else 0, self.ctx)) for v in others])
        )
