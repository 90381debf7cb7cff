"""z3py's tactics, their combinators, and probes."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from functools import partial, partialmethod, reduce
from typing import Any

from . import _goals
from ._build import Or
from ._goals import Goal
from ._native import RealsatError
from ._settings import options
from ._simplify import OPTIONS
from ._solver import Solver
from ._terms import BoolRef, Context, ExprRef, main_ctx

Parameters = dict[str, object]
Step = Callable[[Goal, Parameters], list[Goal]]


def _limited(rewrite: Callable[..., list[Goal]]) -> Step:
    return lambda goal, given: rewrite(goal, **_only(given, "timeout"))


def _only(given: Parameters, *names: str) -> Parameters:
    return {name: given[name] for name in names if name in given}


def _fail(goal: Goal, given: Parameters) -> list[Goal]:
    raise RealsatError("the tactic failed")


_DECIDING = (
    "smt sat default nlsat qfnra qfnra-nlsat qflra qflia qfnia qfuf qfufnra lra lia nra lira uflra ufnia"
)
STEPS: dict[str, Step] = {
    **dict.fromkeys(("qe", "qe2", "qe-light", "qe_rec"), _limited(_goals.without_quantifiers)),
    **dict.fromkeys((*_DECIDING.split(), "qsat", "nlqsat"), _limited(_goals.decide)),
    **dict.fromkeys(
        ("ctx-simplify", "ctx-solver-simplify", "propagate-ineqs"), _limited(_goals.drop_implied)
    ),
    "simplify": lambda goal, given: [goal.simplify(**_only(given, *OPTIONS))],
    "solve-eqs": lambda goal, _: _goals.solve_equations(goal),
    "propagate-values": lambda goal, _: _goals.propagate_values(goal),
    "split-clause": lambda goal, _: _goals.split_clause(goal),
    "nnf": lambda goal, _: _goals.negation_normal_form(goal),
    "tseitin-cnf": lambda goal, _: _goals.clauses(goal),
    "skip": lambda goal, _: [goal],
    "fail": _fail,
}


class ApplyResult:
    """Goals of which one has a model exactly if the first goal has."""

    def __init__(self, goals: list[Goal], ctx: Context) -> None:
        self._goals, self.ctx = goals, ctx

    def __len__(self) -> int:
        return len(self._goals)

    def __getitem__(self, index: int) -> Goal:
        return self._goals[index]

    def __iter__(self) -> Iterator[Goal]:
        return iter(self._goals)

    def as_expr(self) -> BoolRef:
        return Or(*(goal.as_expr() for goal in self), self.ctx)

    def __repr__(self) -> str:
        return repr(self._goals)

    def sexpr(self) -> str:
        return "(goals\n" + "".join(goal.sexpr() + "\n" for goal in self) + ")"


class Tactic:
    """A rewrite of goals. realsat chooses its own methods, so every tactic gives the same solver."""

    def __init__(self, tactic: str | Tactic | Step, ctx: Context | None = None) -> None:
        self.ctx: Context = ctx or (tactic.ctx if isinstance(tactic, Tactic) else main_ctx())
        self._timeout: Parameters = tactic._timeout if isinstance(tactic, Tactic) else {}
        self._step: Step = (
            tactic._step
            if isinstance(tactic, Tactic)
            else partial(_named, tactic)
            if isinstance(tactic, str)
            else tactic
        )

    def apply(self, goal: Goal | ExprRef, *pairs: object, **named: object) -> ApplyResult:
        if not isinstance(goal, Goal):
            formula, goal = goal, Goal(ctx=getattr(goal, "ctx", self.ctx))
            goal.add(formula)
        return ApplyResult(self._step(goal, options(pairs, named)), goal.ctx)

    __call__ = apply

    def solver(self) -> Solver:
        solver = Solver(self.ctx)
        solver.set(**self._timeout)
        return solver


def _named(name: str, goal: Goal, given: Parameters) -> list[Goal]:
    if name not in STEPS:
        raise RealsatError(
            f"the tactic '{name}' gives a solver, but cannot be applied; these can: {', '.join(STEPS)}"
        )
    return STEPS[name](goal, given)


def tactics(ctx: Context | None = None) -> list[str]:
    """The names of those that can be applied to a goal."""
    return list(STEPS)


def _combined(step: Step, parts: list[Tactic], ctx: Context | None) -> Tactic:
    result = Tactic(step, ctx or parts[0].ctx)
    result._timeout = parts[-1]._timeout
    return result


def Then(*ts: str | Tactic, ctx: Context | None = None) -> Tactic:
    """Each tactic, applied to all goals that the one before has made."""
    parts = [Tactic(tactic) for tactic in ts]

    def step(goal: Goal, given: Parameters) -> list[Goal]:
        goals = reduce(lambda goals, t: [new for old in goals for new in t._step(old, given)], parts, [goal])
        return [each for each in goals if not each.inconsistent()] or goals[:1]

    return _combined(step, parts, ctx)


def OrElse(*ts: str | Tactic, ctx: Context | None = None) -> Tactic:
    """The first of the tactics that does not fail."""
    parts = [Tactic(tactic) for tactic in ts]

    def step(goal: Goal, given: Parameters) -> list[Goal]:
        for part in parts[:-1]:
            try:
                return part._step(goal, given)
            except RealsatError:
                continue
        return parts[-1]._step(goal, given)

    return _combined(step, parts, ctx)


def Repeat(t: str | Tactic, max: int = 4294967295, ctx: Context | None = None) -> Tactic:
    """The tactic again and again, until no goal changes, or at most `max` times."""
    part = Tactic(t)

    def step(goal: Goal, given: Parameters) -> list[Goal]:
        done, pending = [], [(goal, 0)]
        while pending:
            old, count = pending.pop()
            new = part._step(old, given) if count < max else [old]
            if len(new) == 1 and new[0].sexpr() == old.sexpr():
                done.append(old)
            else:
                pending += [(each, count + 1) for each in reversed(new)]
        return done

    return _combined(step, [part], ctx)


def With(t: str | Tactic, *pairs: object, **named: Any) -> Tactic:
    """The tactic with parameters. Only `timeout` and those of `simplify` have a counterpart here."""
    part, own = Tactic(t, named.pop("ctx", None)), options(pairs, named)
    result = _combined(lambda goal, given: part._step(goal, given | own), [part], None)
    result._timeout = part._timeout | _only(own, "timeout")
    return result


def TryFor(t: str | Tactic, ms: int, ctx: Context | None = None) -> Tactic:
    """The tactic, which fails if a check or an elimination in it takes more than `ms` milliseconds."""
    return With(t, timeout=ms, ctx=ctx)


PROBES: dict[str, Callable[[Goal], float]] = {
    "size": len,
    "depth": Goal.depth,
    "num-consts": lambda goal: _goals.count_constants(goal) - _goals.count_constants(goal, "Bool"),
    "num-bool-consts": lambda goal: _goals.count_constants(goal, "Bool"),
    "num-arith-consts": lambda goal: _goals.count_constants(goal, "Real", "Int"),
}


class Probe:
    """A measure of a goal. Comparing two gives a probe that is 1 or 0."""

    def __init__(
        self, probe: str | float | Probe | Callable[[Goal], float], ctx: Context | None = None
    ) -> None:
        if isinstance(probe, str) and probe not in PROBES:
            raise RealsatError(f"there is no probe '{probe}'; there are {', '.join(PROBES)}")
        self._measure = PROBES[probe] if isinstance(probe, str) else probe

    def __call__(self, goal: Goal) -> float:
        return float(self._measure(goal) if callable(self._measure) else self._measure)

    def _compare(self, relation: Callable[[float, float], bool], other: float | Probe) -> Probe:
        return Probe(lambda goal: relation(self(goal), Probe(other)(goal)))

    __lt__, __le__ = partialmethod(_compare, operator.lt), partialmethod(_compare, operator.le)
    __gt__, __ge__ = partialmethod(_compare, operator.gt), partialmethod(_compare, operator.ge)
    __eq__ = partialmethod(_compare, operator.eq)  # type: ignore[assignment]
    __ne__ = partialmethod(_compare, operator.ne)  # type: ignore[assignment]


def Cond(p: Probe, t1: str | Tactic, t2: str | Tactic, ctx: Context | None = None) -> Tactic:
    """The first tactic where the probe is not 0, and the second elsewhere."""
    parts = [Tactic(t1), Tactic(t2)]
    return _combined(lambda goal, given: parts[not Probe(p)(goal)]._step(goal, given), parts, ctx)


def When(p: Probe, t: str | Tactic, ctx: Context | None = None) -> Tactic:
    return Cond(p, t, "skip", ctx)


def FailIf(p: Probe, ctx: Context | None = None) -> Tactic:
    return Cond(p, "fail", "skip", ctx)
