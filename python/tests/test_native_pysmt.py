"""The native solver of pySMT."""

from fractions import Fraction

import pytest
from pysmt.environment import reset_env
from pysmt.exceptions import ConvertExpressionError
from pysmt.shortcuts import (
    GT,
    LT,
    And,
    Equals,
    Exists,
    ForAll,
    Int,
    Real,
    Solver,
    Symbol,
    UnsatCoreSolver,
    get_model,
)
from pysmt.typing import BV8, INT, REAL

import realsat.pysmt


@pytest.fixture
def x():
    reset_env().enable_infix_notation = True
    realsat.pysmt.register()
    return Symbol("x", REAL)


def test_an_irrational_value_comes_back_and_goes_in_again(x):
    formula = And(Equals(x * x, Real(2)), GT(x, Real(0)))
    model = get_model(formula, solver_name="realsat")
    root = model[x]
    assert root.is_algebraic_constant() and model.satisfies(formula) and dict(model) == {x: root}
    assert abs(root.algebraic_approx_value(20) ** 2 - 2) < Fraction(1, 10**19)
    assert 1 < model.get_py_value(x) < Fraction(3, 2) and model.get_py_value(x * x / Real(4)) == Fraction(
        1, 2
    )
    with Solver(name="realsat", logic="QF_NRA") as solver:
        solver.add_assertion(formula)
        assert solver.is_valid(Equals(x, root)) and not solver.is_sat(LT(x, root))
        solver.push()
        solver.add_assertion(GT(x, Real(2)))
        assert not solver.solve()
        solver.pop()
        assert solver.solve() and solver.get_value(x) is root and not solver.solve([LT(x, Real(1))])
        n = Symbol("n", INT)
        solver.add_assertion(Equals(n * Int(3), Int(12)))
        assert solver.solve() and solver.get_value(n) == Int(4)
        with pytest.raises(ConvertExpressionError):
            solver.add_assertion(Equals(Symbol("b", BV8), Symbol("c", BV8)))


def test_cores_and_options(x):
    parts = {"small": LT(x * x, Real(1)), "idle": Symbol("p"), "large": GT(x, Real(2))}
    options = {"solver_options": {"engine": "mcsat"}, "random_seed": 3}
    with Solver(name="realsat", unsat_cores_mode="named", **options) as solver:
        for name, formula in parts.items():
            solver.add_assertion(formula, named=name)
        assert not solver.solve() and set(solver.get_named_unsat_core()) == {"small", "large"}
    with UnsatCoreSolver(name="realsat") as solver:
        solver.add_assertion(parts["small"])
        assert solver.solve() and list(dict(solver.get_model())) == [x]
        solver.add_assertion(parts["large"])
        assert not solver.solve() and solver.get_unsat_core() == {parts["small"], parts["large"]}


def test_quantified_logics(x):
    y = Symbol("y", REAL)
    for logic, body in [("LRA", LT(x, y)), ("NRA", LT(x, y * y * y))]:
        with Solver(name="realsat", logic=logic) as solver:
            assert solver.is_valid(ForAll([x], Exists([y], body)))
            assert not solver.is_sat(Exists([y], ForAll([x], body)))
