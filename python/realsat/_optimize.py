"""Exact optima, with z3py's `Optimize`."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

from . import _native
from ._build import If, Real, RealVal, Sum, read_script
from ._model import ModelRef
from ._native import RealsatError
from ._numbers import decimal
from ._settings import options
from ._solver import CheckSatResult, Solver, sat, unknown
from ._terms import ArithRef, BoolRef, ExprRef, Operand, flattened, of_value, real_term, wrap


class _Goal(NamedTuple):
    command: str  # minimize, maximize or assert-soft
    term: Any
    # The index of its objective.
    objective: int
    weight: Fraction = Fraction(1)
    group: str = ""

    def cost(self) -> Any:
        if self.command == "assert-soft":
            return If(self.term, 0, self.weight)
        return self.term if self.command == "minimize" else -self.term


class OptimizeObjective:
    """An objective of an `Optimize`. It tells what the last check has found."""

    def __init__(self, owner: Optimize, goal: _Goal) -> None:
        self._owner, self._goal = owner, goal
        self._is_max = goal.command == "maximize"

    def _found(self) -> tuple[str, Any, Any]:
        if not any(goal is self._goal for goal in self._owner._goals):
            raise RealsatError("this objective has been taken back")
        if self._goal.objective >= len(self._owner._optima):
            raise RealsatError("there is no optimum: no check of this objective has ended")
        return self._owner._optima[self._goal.objective]

    def kind(self) -> str:
        """attained, approached (but by no model attained), unbounded, within-gap, or unknown."""
        return self._found()[0]

    def _values(self, is_upper: bool) -> list[Any]:
        kind, *ends = self._found()
        if kind == "unknown" and self._owner._answer is sat:
            cause = "an earlier one is not attained; priority='box' makes them independent"
            raise RealsatError(f"this objective has no optimum, since {cause}")
        sign, end = 1 if self._is_max else -1, ends[is_upper]
        infinity = sign if kind == "unbounded" else (1 if is_upper else -1) * (end is None)
        parts = (infinity, 0 if end is None else end, -sign * (kind == "approached"))
        sort = self._goal.term.native.sort
        return [of_value(Fraction(p) if isinstance(p, int) else p, self._owner.ctx, sort) for p in parts]

    def lower_values(self) -> list[Any]:
        """The numbers [a, b, c] for which `lower()` is a*oo + b + c*epsilon."""
        return self._values(is_upper=False)

    def upper_values(self) -> list[Any]:
        """The same for `upper()`."""
        return self._values(is_upper=True)

    def _term(self, values: list[Any]) -> Any:
        infinity, number, epsilon = values
        if not infinity and not epsilon:
            return number
        unit = Real("oo" if infinity else "epsilon", self._owner.ctx)
        multiple = unit if (infinity or epsilon).value == 1 else -1 * unit
        return number + multiple if number else multiple

    def lower(self) -> Any:
        """The optimum, or after `unknown` a lower bound. It may have the symbols `oo` and `epsilon`."""
        return self._term(self.lower_values())

    def upper(self) -> Any:
        """The optimum, or after `unknown` an upper bound."""
        return self._term(self.upper_values())

    def value(self) -> Any:
        """The optimum. After `unknown`, and within a gap, it is the bound that nothing beats."""
        return self.upper() if self._is_max else self.lower()

    def model(self) -> ModelRef:
        """The best model for this objective. Under `priority="box"` each has its own."""
        self._found()
        if self._goal.objective >= len(self._owner._models):
            raise self._owner._absent("model")
        return ModelRef(self._owner._models[self._goal.objective], self._owner.ctx)

    def __repr__(self) -> str:
        return f"{self._goal.objective}:{self._is_max}"


class Optimize(Solver):
    """A solver whose checks find exact optima. After `unknown` it has bounds, and its best model."""

    _is_box = False
    _gaps: tuple[Fraction | None, Fraction | None] = (None, None)

    def reset(self) -> None:
        super().reset()
        self._native.set_priority(self._is_box)
        self._native.set_gaps(*self._gaps)
        self._goals: list[_Goal] = []
        self._goal_levels: list[int] = []
        self._optima: list[tuple[str, Any, Any]] = []
        self._models: list[_native.Model] = []

    def set(self, *pairs: object, **named: object) -> None:
        """As `Solver.set`, and `priority`: "lex" for objectives in order, "box" for independent ones.

        A search may stop once its bounds are within the relative `gap`, or within `absolute_gap`.
        """
        given = {name.removeprefix("opt."): value for name, value in options(pairs, named).items()}
        priority = given.pop("priority", "box" if self._is_box else "lex")
        if priority not in ("lex", "box"):
            raise RealsatError(f"'priority' takes 'lex' or 'box', not {priority!r}")
        wanted = (given.pop("gap", self._gaps[0]), given.pop("absolute-gap", self._gaps[1]))
        relative, absolute = (None if gap is None else RealVal(gap).as_fraction() for gap in wanted)
        if min(relative or 0, absolute or 0) < 0:
            raise RealsatError("a gap cannot be negative")
        super().set(**given)
        if (relative, absolute) != self._gaps:
            self._native.set_gaps(relative, absolute)
            self._gaps = (relative, absolute)
        self._is_box = priority == "box"
        self._native.set_priority(self._is_box)

    def _state(self, command: str, term: ExprRef, weight: Fraction = Fraction(1), group: str = "") -> Any:
        objective = self._native.add_goal((command, term.native, weight, group))
        self._goals.append(_Goal(command, term, objective, weight, group))
        del self._optima[objective:]
        return OptimizeObjective(self, self._goals[-1])

    def _copy_goals(self, twin: Any, level: int) -> None:
        for goal in self._goals[len(twin._goals) : [*self._goal_levels, None][level]]:
            twin._state(goal.command, goal.term, goal.weight, goal.group)

    def minimize(self, arg: Operand) -> OptimizeObjective:
        return self._state("minimize", ArithRef(real_term(arg, self.ctx), self.ctx))

    def maximize(self, arg: Operand) -> OptimizeObjective:
        return self._state("maximize", ArithRef(real_term(arg, self.ctx), self.ctx))

    def add_soft(self, arg: Any, weight: Operand = 1, id: object = None) -> Any:
        """A formula that may fail at a cost. Each `id` has one objective: the least cost in all."""
        cost, group = RealVal(weight).as_fraction(), "" if id is None else str(id)
        handles = [self._state("assert-soft", formula, cost, group) for formula in self._formulas((arg,))]
        return handles[0] if flattened([arg])[:1] and flattened([arg])[0] is arg else handles

    def push(self) -> None:
        super().push()
        self._goal_levels.append(len(self._goals))

    def pop(self, num: int = 1) -> None:
        super().pop(num)
        for _ in range(num):
            del self._goals[self._goal_levels.pop() :]

    def check(self, *assumptions: Any) -> CheckSatResult:
        """`sat` once all optima are known. The model then attains them, or else is close."""
        self._optima, self._models = [], []
        answer = super().check(*assumptions)
        self._optima, self._models = self._native.optima(), self._native.best_models()
        if answer is unknown and self._models:
            self._model = self._models[0]
        return answer

    def lower(self, obj: OptimizeObjective) -> Any:
        return obj.lower()

    def upper(self, obj: OptimizeObjective) -> Any:
        return obj.upper()

    def lower_values(self, obj: OptimizeObjective) -> list[Any]:
        return obj.lower_values()

    def upper_values(self, obj: OptimizeObjective) -> list[Any]:
        return obj.upper_values()

    def objectives(self) -> list[Any]:
        """The terms that are minimised, so a maximised one is negated."""
        indices = sorted({goal.objective for goal in self._goals})
        return [Sum(goal.cost() for goal in self._goals if goal.objective == index) for index in indices]

    def _read(self, text: str, given: dict[str, Any]) -> None:
        formulas, goals = read_script(text, given, True, self.ctx)
        self.add(BoolRef(native, self.ctx) for native in formulas)
        for command, native, weight, group in goals:
            self._state(command, wrap(native, self.ctx), weight, group)

    def _terms(self) -> list[Any]:
        return super()._terms() + [goal.term for goal in self._goals]

    def to_smt2(self) -> str:
        """An SMT-LIB script with the same assertions and objectives."""
        goals = [(goal.command, goal.term.native, goal.weight, goal.group) for goal in self._goals]
        script = self.ctx.native.write_problem([f.native for f in self._assertions + self._trackers], goals)
        gaps = zip(("gap", "absolute-gap"), self._gaps, strict=True)
        lines = [f"(set-option :opt.{name} {decimal(gap, 40).rstrip('?')})\n" for name, gap in gaps if gap]
        return "".join(lines) + "(set-option :opt.priority box)\n" * self._is_box + script

    def __repr__(self) -> str:
        return self.sexpr()
