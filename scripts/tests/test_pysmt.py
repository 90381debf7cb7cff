"""The binary behind pySMT's generic wrapper, which talks to it over pipes."""

from fractions import Fraction

import pytest
from pysmt.environment import reset_env
from pysmt.logics import QF_NRA
from pysmt.shortcuts import GT, LT, And, Equals, Iff, Not, Real, Solver, Symbol
from pysmt.typing import REAL


@pytest.fixture(params=[[], ["-smt2", "-in"], ["--incremental", "--lang", "smt2"]])
def solver(realsat, request):
    environment = reset_env()
    environment.enable_infix_notation = True
    environment.factory.add_generic_solver("realsat", [realsat, *request.param], [QF_NRA])
    with Solver(name="realsat", logic=QF_NRA) as solver:
        yield solver


def test_push_pop_and_values(solver):
    x, y, flag = Symbol("x", REAL), Symbol("y value", REAL), Symbol("flag")
    circle = Equals(x * x + y * y, Real(1))
    solver.add_assertion(And(circle, Iff(flag, GT(x, y))))
    solver.push()
    solver.add_assertion(And(LT(x, Real(0)), GT(y, Real(0))))
    assert solver.solve()
    solver.push()
    solver.add_assertion(flag)
    assert not solver.solve()
    solver.pop()
    assert solver.solve()
    solver.pop()
    assert solver.is_valid(LT(x * y, Real(1)))
    assert not solver.is_valid(LT(x * y, Real(Fraction(1, 2))))

    # Values come last: pySMT 0.9.6 leaves the line break after one unread, and then misreads the next
    # response of any solver.
    solver.add_assertion(And(Equals(x, Real(Fraction(3, 5))), Not(GT(y, Real(0)))))
    assert solver.solve()
    assert solver.get_py_value(y) == Fraction(-4, 5)
    assert solver.get_py_value(x * y) == Fraction(-12, 25)
    assert solver.get_model().satisfies(And(circle, flag))
