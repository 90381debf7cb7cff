"""Integers, functions, transcendental functions, and explained claims."""

import math
from fractions import Fraction

import pytest
import sympy

from realsat import (
    Bool,
    Enclosure,
    Exp,
    ForAll,
    Function,
    Goal,
    If,
    Int,
    IntSort,
    Not,
    Pi,
    Q,
    Real,
    RealsatError,
    RealSort,
    Sin,
    Solver,
    Tactic,
    explain,
    from_sympy,
    parse_formula,
    parse_smt2_string,
    sat,
    simplify,
    substitute,
    unsat,
)

x, n, p = Real("x"), Int("n"), Bool("p")


def test_whole_numbers_are_real_unless_an_int_is_beside_them():
    point = [(p, True), (n, 0)]
    halves = [simplify(substitute(whole / 2, point)) for whole in (If(p, 3, 0), If(p, 3, 0) + n)]
    assert [half.as_fraction() for half in halves] == [Fraction(3, 2), 1]
    with pytest.raises(RealsatError, match="sort Int"):
        Function("f", IntSort(), RealSort())(x)


def test_sympy_has_integers_and_transcendental_functions():
    k, t = sympy.Symbol("n", integer=True), sympy.Symbol("x")
    assert Solver().check(2 * k > 1, 2 * k < 2) == unsat
    for expr in (sympy.Mod(k, 3), sympy.Mod(k, -3), sympy.ceiling(k / 2), sympy.floor(k / 3)):
        assert simplify(substitute(from_sympy(expr), (n, -7))).as_long() == expr.subs(k, -7)
    expr = sympy.exp(t) * sympy.atan(k) + sympy.pi
    assert from_sympy(expr).to_sympy() == expr


def test_patterns_and_functions_survive_a_script():
    f = Function("f", IntSort(), RealSort())
    axiom = ForAll(n, f(n) > x, patterns=[f(n)])
    solver = Solver()
    solver.add(axiom)
    (back,) = parse_smt2_string(solver.to_smt2())
    assert str(back.pattern(0)) == str(axiom.pattern(0)) == "[f(Var(0))]"
    solver.reset()
    solver.add(f(1) == 2)
    solver.from_string("(assert (= (f 2) (+ (f 1) 1)))")
    assert solver.check() == sat and [2, 3] in solver.model()[f].as_list()


def test_a_transcendental_value_is_enclosed():
    solver = Solver()
    assert solver.check(x == 1) == sat
    value = solver.model().eval(Exp(x))
    low, high = value.interval(40)
    assert isinstance(value, Enclosure) and 0 < high - low <= Fraction(1, 10**40) and float(value) == math.e
    assert value.as_decimal(20) == "2.71828182845904523536?" and 2 < value < Q(11, 4)
    assert bool(Sin(3) < Pi() - 3) and str(simplify(Sin(x) + Sin(x))) in ("2*Sin(x)", "Sin(x) + Sin(x)")


def test_claims_are_explained():
    found = explain(x + 4 / x >= 4, assuming=x > 0)
    ((left, right),) = found.identities
    assert found and Solver().check(x > 0, left != right) == unsat and "(x - 2)^2" in str(found)
    found = explain("n^2 > n", "n != 0", integers="n")
    assert found.holds is False and found.counterexample[n] == 1
    assert Solver().check(parse_formula("1/x = 4"), x == 0) == unsat


@pytest.mark.parametrize(
    "name", ["nnf", "propagate-values", "ctx-solver-simplify", "split-clause", "tseitin-cnf"]
)
def test_a_tactic_keeps_the_models(name):
    q, goal = Bool("q"), Goal()
    goal.add(n == 2, Not(If(p, x > n, q)), (p == q) | ((x < 0) & q), x < 9)
    result, solver = Tactic(name)(goal).as_expr(), Solver()
    assert solver.check(result, Not(goal.as_expr())) == unsat
    for point in ([p, q, x == 1], [~p, ~q, x == 5], [p, ~q, x == -1]):
        assert solver.check(result, point) == solver.check(goal, point)
