"""z3py's goals, and the rewrites that tactics apply to them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ._algebra import eliminate
from ._build import And, BoolVal, FreshBool, Not, Or
from ._inspect import get_vars, is_and, is_eq, is_false, is_or, is_true, substitute
from ._model import ModelRef
from ._native import RealsatError, Term
from ._simplify import simplify
from ._solver import Solver, sat, unsat
from ._terms import BoolRef, Context, bool_term, flattened, main_ctx, wrap
from ._walk import fold


class Goal:
    """Formulas that are all to hold."""

    def __init__(
        self, models: bool = True, unsat_cores: bool = False, proofs: bool = False, ctx: Context | None = None
    ) -> None:
        self.ctx, self._depth = ctx or main_ctx(), 0
        self._formulas: list[BoolRef] = []
        # What tactics have taken out, and what a model of the first goal needs besides.
        self._removed: list[BoolRef] = []

    def add(self, *args: Any) -> None:
        """A conjunction is added part by part."""
        pending = [BoolRef(bool_term(value, self.ctx), self.ctx) for value in flattened(args)][::-1]
        while pending and not self.inconsistent():
            formula = pending.pop()
            if is_and(formula):
                pending += formula.children()[::-1]
            elif is_false(formula):
                self._formulas = [formula]
            elif not is_true(formula):
                self._formulas.append(formula)

    append = insert = assert_exprs = add

    def derived(self, formulas: Any, removed: Sequence[BoolRef] = ()) -> Goal:
        """The goal that a tactic makes of this one."""
        goal = Goal(ctx=self.ctx)
        goal.add(formulas)
        goal._depth, goal._removed = self._depth + 1, [*self._removed, *removed]
        return goal

    def __copy__(self) -> Goal:
        twin = self.derived(self._formulas)
        twin._depth = self._depth
        return twin

    def __len__(self) -> int:
        return len(self._formulas)

    def __getitem__(self, index: int) -> BoolRef:
        return self._formulas[index]

    def __iter__(self) -> Iterator[BoolRef]:
        return iter(list(self._formulas))

    size, get = __len__, __getitem__

    def depth(self) -> int:
        """The count of the tactics that have made it."""
        return self._depth

    def inconsistent(self) -> bool:
        return any(map(is_false, self._formulas[:1]))

    def as_expr(self) -> BoolRef:
        return And(*self._formulas, self.ctx)

    def simplify(self, *pairs: object, **named: object) -> Goal:
        return self.derived(simplify(formula, *pairs, **named) for formula in self)

    def convert_model(self, model: ModelRef) -> ModelRef:
        """From a model of this goal, one of the goal that the tactics started with."""
        solver = Solver(self.ctx)
        solver.add(self._formulas, self._removed, (d() == model[d] for d in model if not d.arity()))
        if solver.check() != sat:
            raise RealsatError("this is no model of the goal")
        return solver.model()

    def __repr__(self) -> str:
        return repr(self._formulas)

    def sexpr(self) -> str:
        return "(goal" + "".join(f"\n  {formula.sexpr()}" for formula in self) + ")"


def without_quantifiers(goal: Goal, **options: Any) -> list[Goal]:
    """A formula that has no quantifier stays as it was written."""

    def has_quantifier(root: Term) -> bool:
        return fold(
            root,
            lambda t: ((), lambda: True) if (top := t.view())[0] == "exists" else (top[1], lambda *p: any(p)),
        )

    return [goal.derived(eliminate(f, **options) if has_quantifier(f.native) else f for f in goal)]


def solve_equations(goal: Goal) -> list[Goal]:
    """Puts in each variable that an equation gives in terms of the others."""
    formulas, removed = list(goal), []
    for at in range(len(formulas)):
        sides = formulas[at].children() if is_eq(formulas[at]) else []
        for variable, value in zip(sides, sides[::-1], strict=True):
            is_solved = variable.native.view()[0] == "variable" and variable.sort() == value.sort()
            if is_solved and variable.native not in value.native.variables():
                removed.append(formulas[at])
                formulas = [simplify(substitute(formula, (variable, value))) for formula in formulas]
                break
    return [goal.derived(formulas, removed)]


def propagate_values(goal: Goal) -> list[Goal]:
    """Puts in the values that single formulas fix, and keeps those formulas."""
    formulas = [simplify(formula) for formula in goal]
    for at in range(len(formulas)):
        head, args, _ = formulas[at].native.view()
        sides = [wrap(arg, goal.ctx) for arg in sorted(args, key=lambda arg: arg.view()[0] == "value")]
        if head == "=" and sides[1].native.view()[0] == "value":
            pair = (sides[0], sides[1])
        else:
            pair = (sides[0], False) if head == "not" else (formulas[at], True)
        if head != "value":
            formulas = [f if i == at else simplify(substitute(f, pair)) for i, f in enumerate(formulas)]
    return [goal.derived(formulas)]


def drop_implied(goal: Goal, **options: Any) -> list[Goal]:
    """Leaves out each formula that the others imply, and each disjunct that they rule out."""
    solver, formulas = Solver(goal.ctx), list(goal.simplify())
    solver.set(**options)
    for at, formula in enumerate(formulas):
        others = formulas[:at] + formulas[at + 1 :]
        if solver.check(others, Not(formula)) == unsat:
            formulas[at] = BoolVal(True, goal.ctx)
        else:
            parts = formula.children() if is_or(formula) else [formula]
            formulas[at] = Or(*(part for part in parts if solver.check(others, part) != unsat), goal.ctx)
    return [goal.derived(formulas)]


def split_clause(goal: Goal) -> list[Goal]:
    """One goal for each disjunct of the first disjunction."""
    formulas = list(goal)
    for at, formula in enumerate(formulas):
        if is_or(formula):
            return [goal.derived([formulas[:at], part, formulas[at + 1 :]]) for part in formula.children()]
    raise RealsatError("split-clause failed: the goal has no disjunction")


def decide(goal: Goal, **options: Any) -> list[Goal]:
    """An empty goal if there is a model, and otherwise a false one."""
    solver = Solver(goal.ctx)
    solver.set(**options)
    answer = solver.check(list(goal))
    if answer not in (sat, unsat):
        raise RealsatError(f"the tactic failed: {solver.reason_unknown()}")
    return [goal.derived(answer == sat, list(goal))]


def negation_normal_form(goal: Goal) -> list[Goal]:
    """Only `And` and `Or` stand above the atoms, the quantifiers and their negations."""

    def split(node: tuple[Term, bool]) -> tuple[Sequence[tuple[Term, bool]], Callable[..., BoolRef]]:
        (head, args, _), truth = node[0].view(), node[1]
        if head == "not":
            return [(args[0], not truth)], lambda part: part
        if head in ("and", "or"):
            return [(arg, truth) for arg in args], And if (head == "and") == truth else Or
        if head in ("=", "ite") and args[-1].is_bool:
            branches = [(args[1], truth), (args[-1], truth if head == "ite" else not truth)]
            return [(args[0], False), (args[0], True), *branches], lambda no, yes, a, b: And(
                Or(no, a), Or(yes, b)
            )
        atom = BoolRef(node[0], goal.ctx)
        return (), lambda: atom if truth else Not(atom)

    return [goal.derived(fold((formula.native, True), split) for formula in goal)]


def clauses(goal: Goal) -> list[Goal]:
    """A conjunctive normal form, with a new variable for each conjunction inside a disjunction."""
    found, names = [], dict[Term, BoolRef]()
    pending = list(negation_normal_form(goal)[0])[::-1]
    while pending:
        literals, parts = [], [pending.pop()]
        while parts:
            part = parts.pop()
            if is_or(part):
                parts += part.children()[::-1]
            elif is_and(part):
                if part.native not in names:
                    names[part.native] = FreshBool("k", goal.ctx)
                    pending += [Or(Not(names[part.native]), each) for each in part.children()]
                literals.append(names[part.native])
            else:
                literals.append(part)
        found.append(Or(literals))
    return [goal.derived(found)]


def count_constants(goal: Goal, *sorts: str) -> int:
    return sum(not sorts or variable.native.sort in sorts for variable in get_vars(goal.as_expr()))
