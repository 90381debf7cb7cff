"""The solver, and the short cuts around it."""

from __future__ import annotations

import os
from collections.abc import Iterator
from enum import Enum
from typing import Any

from . import _native
from ._algebra import explain
from ._build import And, Bool, Implies, Not, read_script, read_text
from ._certificate import Certificate
from ._inspect import functions_of, get_vars
from ._model import ModelRef
from ._native import Limits, ParseError, RealsatError
from ._settings import defaults
from ._terms import BoolRef, Context, ExprRef, Operand, bool_term, context_of, flattened, main_ctx


class CheckSatResult(Enum):
    """The answer to a check."""

    sat, unsat, unknown = "sat", "unsat", "unknown"

    def __repr__(self) -> str:
        return self.name

    __str__ = __repr__


sat, unsat, unknown = CheckSatResult.sat, CheckSatResult.unsat, CheckSatResult.unknown


class Statistics(dict[str, int | float | str]):
    """Figures by the names that `--stats` gives them."""

    def get_key_value(self, key: str) -> int | float | str:
        return self[key]


def _figure(text: str) -> int | float | str:
    return int(text) if text.isdigit() else float(text) if text.replace(".", "", 1).isdigit() else text


class Solver:
    """Decides formulas. A check releases the GIL, and Ctrl-C ends it."""

    def __init__(self, ctx: Context | None = None) -> None:
        self.ctx, self._settings, self._limits = ctx or main_ctx(), defaults(), Limits()
        self.reset()

    def reset(self) -> None:
        """Takes back all assertions and levels. The options stay."""
        self._native = _native.Solver(self.ctx.native)
        if self._settings.flags:
            self._native.set_methods(self._settings.methods())
        self._assertions: list[BoolRef] = []
        self._trackers: list[BoolRef] = []
        # For each level, the numbers of assertions and trackers below it.
        self._levels: list[tuple[int, int]] = []
        self._assumed: list[BoolRef] = []
        # Both outlast later assertions, as in z3py.
        self._model: _native.Model | None = None
        self._answer: CheckSatResult | None = None
        self._reason = ""

    def __copy__(self) -> Solver:
        """An independent solver with the same options, assertions and levels. It has made no check."""
        twin = type(self).__new__(type(self))
        vars(twin).update(vars(self), _limits=Limits())
        twin.reset()
        ends = [*self._levels, (len(self._assertions), len(self._trackers))]
        for level, (assertions, trackers) in enumerate(ends):
            if level:
                twin.push()
            twin.add(self._assertions[len(twin._assertions) : assertions])
            twin._trackers = self._trackers[:trackers]
            self._copy_goals(twin, level)
        return twin

    def __deepcopy__(self, memo: object) -> Solver:
        return self.__copy__()

    def translate(self, target: Context) -> Solver:
        """A solver of another context with the same assertions."""
        twin = type(self)(target)
        twin.from_string(self.to_smt2())
        return twin

    def _copy_goals(self, twin: Any, level: int) -> None:
        """Only an `Optimize` has any."""

    def set(self, *pairs: object, **named: object) -> None:
        """Sets `timeout` in milliseconds, `max_memory` in MiB, or a method flag such as `engine="mcsat"`."""
        settings = self._settings.updated(pairs, named)
        if settings.flags != self._settings.flags:
            self._native.set_methods(settings.methods())
        self._settings = settings

    def _formulas(self, args: tuple[Any, ...]) -> list[BoolRef]:
        values = flattened(args)
        if any(isinstance(value, ExprRef) and value.ctx is not self.ctx for value in values):
            raise RealsatError("a term and its solver belong to different contexts")
        return [v if isinstance(v, BoolRef) else BoolRef(bool_term(v, self.ctx), self.ctx) for v in values]

    def add(self, *args: Any) -> None:
        """Asserts formulas, or lists of them."""
        for formula in self._formulas(args):
            self._native.add(formula.native)
            self._assertions.append(formula)

    append = insert = assert_exprs = add

    def __iadd__(self, formula: Any) -> Solver:
        self.add(formula)
        return self

    def assert_and_track(self, a: Operand, p: BoolRef | str) -> None:
        """Asserts `a` under the name `p`, by which `unsat_core` lists it."""
        tracker = Bool(p, self.ctx) if isinstance(p, str) else p
        self.add(Implies(tracker, a))
        self._trackers.append(tracker)

    def push(self) -> None:
        """Opens a level. So does `with solver:`, until its end."""
        self._native.push()
        self._levels.append((len(self._assertions), len(self._trackers)))

    def pop(self, num: int = 1) -> None:
        """Takes back the assertions of the last `num` levels."""
        if not 0 <= num <= len(self._levels):
            raise RealsatError(f"cannot pop {num} level(s): there are {len(self._levels)}")
        for _ in range(num):
            self._native.pop()
            assertions, trackers = self._levels.pop()
            del self._assertions[assertions:], self._trackers[trackers:]

    def num_scopes(self) -> int:
        return len(self._levels)

    def __enter__(self) -> Solver:
        self.push()
        return self

    def __exit__(self, *_: object) -> None:
        self.pop()

    def _new_limits(self) -> Limits:
        self._limits = self._settings.limits()
        return self._limits

    def check(self, *assumptions: Any) -> CheckSatResult:
        """Whether the assertions and these formulas can all hold: `sat`, `unsat` or `unknown`."""
        assumed, earlier = self._trackers + self._formulas(assumptions), self._limits
        self._answer = self._model = None
        if self.ctx.symbols.doubtful:
            self.ctx.symbols.expect_one_sort([each.native for each in self._terms() + assumed])
        try:
            answer, self._reason = self._native.check([f.native for f in assumed], self._new_limits())
        except RealsatError:
            # Another thread's check may be running under them.
            self._limits = earlier
            raise
        self._assumed, self._answer = assumed, CheckSatResult(answer)
        self._model = self._native.model() if self._answer is sat else None
        return self._answer

    def interrupt(self) -> None:
        """From another thread: makes the running check answer `unknown`."""
        self._limits.interrupt()

    def _absent(self, what: str) -> RealsatError:
        cause = f"the last check answered {self._answer}" if self._answer else "no check has ended"
        return RealsatError(f"there is no {what}: {cause}")

    def model(self) -> ModelRef:
        """The model of the last check, which must have answered `sat`."""
        if self._model is None:
            raise self._absent("model")
        return ModelRef(self._model, self.ctx)

    def unsat_core(self) -> list[BoolRef]:
        """After `unsat`: some trackers and assumptions that cannot all hold. It need not be minimal."""
        if self._answer is not unsat:
            raise self._absent("core")
        core = set(self._native.unsat_core(self._new_limits())) if self._assumed else set()
        return list({formula.native: formula for formula in self._assumed if formula.native in core}.values())

    def proof(self) -> Certificate:
        """After `unsat`: a certificate of that answer. Writing it takes a search of its own."""
        if self._answer is not unsat:
            raise self._absent("certificate")
        return Certificate(*self._native.certificate(self._new_limits()))

    def consequences(self, assumptions: Any, variables: Any) -> tuple[CheckSatResult, list[BoolRef]]:
        """For each of the terms whose value the assumptions fix, the implication that says so."""
        assumed, found = self._formulas((assumptions,)), list[BoolRef]()
        if (answer := self.check(assumed)) is not sat:
            return answer, []
        model = self.model()
        for variable in flattened([variables]):
            value = model.eval(variable, model_completion=True)
            fixed = (
                (variable if value else Not(variable)) if isinstance(value, BoolRef) else variable == value
            )
            if (other := self.check(assumed, Not(fixed))) is unknown:
                return unknown, found
            if other is unsat:
                found.append(Implies(And(*(a for a in self.unsat_core() if a in assumed), self.ctx), fixed))
        return sat, found

    def reason_unknown(self) -> str:
        """After `unknown`: timeout, memout, interrupted or incomplete."""
        return self._reason

    def assertions(self) -> list[BoolRef]:
        return list(self._assertions)

    def __iter__(self) -> Iterator[BoolRef]:
        return iter(self.assertions())

    def statistics(self) -> Statistics:
        return Statistics({key: _figure(text) for key, text in self._native.statistics().items()})

    def from_string(self, s: str) -> None:
        """Adds what an SMT-LIB script asserts. It may use the solver's variables, or declare them again."""
        try:
            self._read(s, {})
        except ParseError as error:
            known = {v.decl().name(): v for term in self._terms() for v in get_vars(term)}
            known |= {function.name(): function for function in functions_of(self._terms())}
            try:
                self._read(s, known)
            except ParseError:
                raise error from None

    def _read(self, text: str, given: dict[str, Any]) -> None:
        self.add(BoolRef(native, self.ctx) for native in read_script(text, given, False, self.ctx)[0])

    def _terms(self) -> list[Any]:
        return list(self._assertions)

    def from_file(self, filename: str | os.PathLike[str]) -> None:
        """As `from_string`, for a file."""
        self.from_string(read_text(filename))

    def to_smt2(self) -> str:
        """An SMT-LIB script that asserts the same, and checks."""
        return self.ctx.native.write_problem([f.native for f in self._assertions + self._trackers], [])

    def sexpr(self) -> str:
        """The declarations and assertions in SMT-LIB."""
        lines = self.to_smt2().splitlines(keepends=True)
        return "".join(line for line in lines if not line.startswith(("(set-", "(check-sat)")))

    def __repr__(self) -> str:
        return repr(self._assertions)


def SolverFor(logic: str, ctx: Context | None = None) -> Solver:
    """One solver serves all logics."""
    return Solver(ctx)


def _checked(formulas: list[Any], options: dict[str, object]) -> tuple[CheckSatResult, Solver]:
    solver, show = Solver(context_of(formulas)), options.pop("show", False)
    solver.set(**options)
    solver.add(formulas)
    if show:
        print(solver)
    return solver.check(), solver


def solve(*args: Any, **keywords: object) -> None:
    """Prints a model of the formulas, or that there is none. The keywords are those of `Solver.set`."""
    answer, solver = _checked(flattened(args), keywords)
    print(solver.model() if answer is sat else "no solution" if answer is unsat else "failed to solve")


def solve_using(s: Solver, *args: Any, **keywords: object) -> None:
    """As `solve`, with this solver."""
    s.set(**keywords)
    s.add(args)
    answer = s.check()
    print(s.model() if answer is sat else "no solution" if answer is unsat else "failed to solve")


def prove(claim: Operand, **keywords: Any) -> None:
    """Prints that the claim holds for all values, or a counterexample.

    With a typed formula, `assuming=` or `explain=True`, it prints what `explain` returns.
    """
    if keywords.pop("explain", False) or "assuming" in keywords or isinstance(claim, str):
        print(explain(claim, **keywords))
        return
    answer, solver = _checked([Not(claim)], keywords)
    if answer is sat:
        print("counterexample", solver.model(), sep="\n")
    else:
        print("proved" if answer is unsat else "failed to prove")
