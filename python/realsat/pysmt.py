"""realsat as a native solver of pySMT.

import realsat.pysmt                      # registers it in pySMT's current environment
with Solver(name="realsat", logic="QF_NRA") as solver: ...
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial, total_ordering
from typing import Any

from pysmt import logics
from pysmt import operators as op
from pysmt.decorators import clear_pending_pop
from pysmt.environment import Environment, get_env
from pysmt.exceptions import ConvertExpressionError, SolverReturnedUnknownResultError
from pysmt.fnode import FNode
from pysmt.solvers.options import SolverOptions
from pysmt.solvers.smtlib import SmtLibBasicSolver, SmtLibIgnoreMixin
from pysmt.solvers.solver import IncrementalTrackingSolver, Model, UnsatCoreSolver

from . import _build
from ._model import ModelRef
from ._native import Term
from ._solver import Solver, sat, unknown
from ._terms import AlgebraicNumRef, BoolRef, Context, IntNumRef, RatNumRef, term, wrap
from ._walk import fold

FUNCTIONS = {
    op.AND: "and",
    op.OR: "or",
    op.NOT: "not",
    op.IMPLIES: "=>",
    op.IFF: "=",
    op.ITE: "ite",
    op.EQUALS: "=",
    op.LE: "<=",
    op.LT: "<",
    op.PLUS: "+",
    op.MINUS: "-",
    op.TIMES: "*",
    op.DIV: "/",
    op.POW: "^",
    op.TOREAL: "to_real",
}


@total_ordering
class Irrational:
    """What an algebraic constant of pySMT holds. It compares exactly; `exact` is realsat's value."""

    def __init__(self, exact: AlgebraicNumRef) -> None:
        self.exact = exact

    def approx(self, precision: int = 10) -> RatNumRef:
        return self.exact.approx(precision)

    def _other(self, other: object) -> Any:
        return AlgebraicNumRef(other.exact.value, self.exact.ctx) if isinstance(other, Irrational) else other

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Irrational) and self.exact.eq(self._other(other))

    def __lt__(self, other: object) -> bool:
        return bool(self.exact < self._other(other))

    def __hash__(self) -> int:
        return hash(self.exact.sexpr())

    def __float__(self) -> float:
        return float(self.exact)

    def __repr__(self) -> str:
        return repr(self.exact)


def _sort(kind: Any, node: FNode) -> str:
    if not (kind.is_bool_type() or kind.is_real_type() or kind.is_int_type()):
        raise ConvertExpressionError(f"{node} has the sort {kind}, which is outside arithmetic", node)
    return str(kind)


def _converted(root: FNode, ctx: Context) -> Any:
    def quantified(node: FNode, body: Term, *bound: Term) -> Term:
        bind = _build.ForAll if node.is_forall() else _build.Exists
        return bind([wrap(variable, ctx) for variable in bound], BoolRef(body, ctx)).native

    def split(node: FNode) -> tuple[Sequence[FNode], Callable[..., Term]]:
        if node.is_symbol() and not node.symbol_type().is_function_type():
            return (), partial(ctx.native.variable, node.symbol_name(), _sort(node.symbol_type(), node))
        if node.is_function_application():
            name, kind = node.function_name().symbol_name(), node.function_name().symbol_type()
            signature = (
                name,
                [_sort(each, node) for each in kind.param_types],
                _sort(kind.return_type, node),
            )
            return node.args(), lambda *args: ctx.native.call(signature, list(args))
        if node.is_int_constant():
            return (), partial(ctx.native.integer, int(node.constant_value()))
        if node.is_div() and node.get_type().is_int_type():
            return node.args(), lambda *args: ctx.native.apply("div", list(args))
        if node.is_bool_constant():
            return (), partial(ctx.native.truth, node.constant_value())
        if node.is_real_constant():
            return (), partial(term, node.constant_value(), ctx)
        if node.is_algebraic_constant() and isinstance(node.constant_value(), Irrational):
            return (), partial(ctx.native.algebraic, node.constant_value().exact.value)
        if node.is_quantifier():
            return [node.arg(0), *node.quantifier_vars()], partial(quantified, node)
        if node.node_type() in FUNCTIONS:
            return node.args(), lambda *args: ctx.native.apply(FUNCTIONS[node.node_type()], list(args))
        raise ConvertExpressionError(f"{node} is outside arithmetic", node)

    return wrap(fold(root, split), ctx)


class RealsatModel(Model):
    """Evaluates any term exactly."""

    def __init__(self, environment: Environment, model: ModelRef, hidden: Iterable[BoolRef]) -> None:
        super().__init__(environment)
        self._model, self._hidden = model, {tracker.decl() for tracker in hidden}

    def _constant(self, value: Any) -> FNode:
        manager = self.environment.formula_manager
        if isinstance(value, IntNumRef):
            return manager.Int(value.as_long())
        if isinstance(value, AlgebraicNumRef):
            return manager._Algebraic(Irrational(value))
        return (
            manager.Bool(bool(value)) if isinstance(value, BoolRef) else manager.Real(Fraction(value.value))
        )

    def get_value(self, formula: FNode, model_completion: bool = True) -> FNode:
        known = {} if model_completion else dict(self)
        if not model_completion and not formula.get_free_variables() <= known.keys():
            return formula.substitute(known)
        return self._constant(self._model.eval(_converted(formula, self._model.ctx), model_completion=True))

    def satisfies(self, formula: FNode, solver: object = None) -> bool:
        return bool(self.get_value(formula).is_true())

    def __iter__(self) -> Iterator[tuple[FNode, FNode]]:
        for decl in self._model:
            if decl not in self._hidden and not decl.arity():
                yield (
                    self.environment.formula_manager.get_symbol(decl.name()),
                    self._constant(self._model[decl]),
                )

    def __contains__(self, symbol: FNode) -> bool:
        return any(symbol == other for other, _ in self)


class RealsatOptions(SolverOptions):
    """`solver_options` are those of realsat's `Solver.set`."""

    def __call__(self, solver: Solver) -> None:
        solver.set(**({} if self.random_seed is None else {"seed": self.random_seed}) | self.solver_options)


class RealsatSolver(IncrementalTrackingSolver, UnsatCoreSolver, SmtLibBasicSolver, SmtLibIgnoreMixin):
    """Incremental, with quantifiers, unsat cores and irrational values."""

    LOGICS = [logics.QF_NRA, logics.QF_LRA, logics.QF_RDL, logics.QF_BOOL]
    LOGICS += [logics.NRA, logics.LRA, logics.BOOL, logics.LIA, logics.QF_IDL, logics.QF_LIA, logics.QF_NIA]
    LOGICS += [logics.QF_LIRA, logics.QF_UFLIRA, logics.QF_UFNRA, logics.QF_UFNIA, logics.UFLIRA]
    LOGICS += [logic for logic in logics.PYSMT_LOGICS if logic.name == "QF_NIRA"]
    OptionsClass = RealsatOptions

    def __init__(self, environment: Environment, logic: logics.Logic, **options: Any) -> None:
        IncrementalTrackingSolver.__init__(self, environment, logic, **options)
        self._solver = Solver(Context())
        self.options(self._solver)
        # For each tracker, the name and the formula.
        self._tracked: dict[BoolRef, tuple[str | None, FNode]] = {}

    @clear_pending_pop
    def _reset_assertions(self) -> None:
        self._solver.reset()
        self._tracked.clear()

    @clear_pending_pop
    def _add_assertion(self, formula: FNode, named: str | None = None) -> FNode:
        self._assert_is_boolean(formula)
        converted, mode = _converted(formula, self._solver.ctx), self.options.unsat_cores_mode
        if mode == "all" or mode == "named" and named is not None:
            tracker = _build.FreshBool("realsat!tracker", self._solver.ctx)
            self._solver.assert_and_track(converted, tracker)
            self._tracked[tracker] = (named, formula)
        else:
            self._solver.add(converted)
        return formula

    @clear_pending_pop
    def _solve(self, assumptions: Iterable[FNode] | None = None) -> bool:
        answer = self._solver.check([_converted(formula, self._solver.ctx) for formula in assumptions or []])
        if answer is unknown:
            raise SolverReturnedUnknownResultError(self._solver.reason_unknown())
        return answer is sat

    @clear_pending_pop
    def _push(self, levels: int = 1) -> None:
        for _ in range(levels):
            self._solver.push()

    @clear_pending_pop
    def _pop(self, levels: int = 1) -> None:
        self._solver.pop(levels)

    def get_model(self) -> RealsatModel:
        return RealsatModel(self.environment, self._solver.model(), self._tracked)

    def get_value(self, formula: FNode) -> FNode:
        return self.get_model().get_value(formula)

    def print_model(self, name_filter: str | None = None) -> None:
        for symbol, value in self.get_model():
            if name_filter is None or not symbol.symbol_name().startswith(name_filter):
                print(f"{symbol} = {value}")

    def get_named_unsat_core(self) -> dict[str, FNode]:
        self._check_unsat_core_config()
        core = [self._tracked[tracker] for tracker in self._solver.unsat_core() if tracker in self._tracked]
        return {name or f"_a_{at}": formula for at, (name, formula) in enumerate(core)}

    def get_unsat_core(self) -> set[FNode]:
        return set(self.get_named_unsat_core().values())

    def _exit(self) -> None:
        del self._solver


def register(environment: Environment | None = None) -> None:
    """Makes the solver known as "realsat". Call it again for a new environment."""
    factory = (environment or get_env()).factory
    factory._all_solvers["realsat"] = factory._all_unsat_core_solvers["realsat"] = RealsatSolver
    # pySMT has one list of preferences up to 0.9.6, and one for each kind of solver after it.
    preferences = getattr(factory, "preferences", None) or {"Solver": factory.solver_preference_list}
    for kind, names in preferences.items():
        if kind.startswith("Solver") and "realsat" not in names:
            names.append("realsat")


register()
