"""Certificates, elimination and optima."""

import pytest

from realsat import (
    Certificate,
    Exists,
    InvalidCertificate,
    Optimize,
    Reals,
    RealsatError,
    Solver,
    classify_system,
    eliminate,
    roots,
    sat,
    unsat,
)

x, y, a = Reals("x y a")


def test_a_certificate_fits_its_own_script_only():
    solver = Solver()
    solver.add(x**2 + y**2 < 1)
    assert solver.check() == sat
    with pytest.raises(RealsatError, match="no certificate"):
        solver.proof()
    assert solver.check(x * y > 7) == unsat
    certificate = solver.proof()
    assert "unsat" in certificate.check()[0]
    with pytest.raises(InvalidCertificate, match="line"):
        Certificate(certificate.script.replace("7", "0"), certificate.proof).check()


def test_an_elimination_is_equivalent_where_it_is_assumed():
    found, solver = eliminate(Exists([x], a * x**2 == y), assuming=a > 0), Solver()
    assert solver.check(a > 0, found != (y >= 0)) == unsat


def test_each_kind_of_optimum():
    optimiser = Optimize()
    optimiser.set(priority="box")
    optimiser.add(x**2 <= 2, y > 3)
    found = [optimiser.maximize(x), optimiser.minimize(y), optimiser.maximize(y)]
    assert optimiser.check() == sat
    assert [each.kind() for each in found] == ["attained", "approached", "unbounded"]
    assert found[0].value() ** 2 == 2 and found[1].lower_values()[1] == 3


def test_soft_constraints_give_way_by_weight():
    optimiser = Optimize()
    cost = optimiser.add_soft(x**2 < 1, 3)
    optimiser.add_soft(x > 2, 2)
    assert optimiser.check() == sat and cost.value() == 2 and optimiser.model()[x] < 1


def test_an_objective_after_an_unattained_one_has_no_value():
    optimiser = Optimize()
    optimiser.add(x > 0, y >= 1)
    first, second = optimiser.minimize(x), optimiser.minimize(y)
    assert optimiser.check() == sat and (first.kind(), second.kind()) == ("approached", "unknown")
    for ask in (second.value, second.lower, second.upper_values):
        with pytest.raises(RealsatError, match="not attained"):
            ask()


def test_a_gap_ends_the_search_with_bounds():
    optimiser = Optimize()
    optimiser.set(gap=0.01)
    optimiser.add(x**2 + y**2 <= 1)
    best = optimiser.maximize(x * y**3 + x)
    assert optimiser.check() == sat and ":opt.gap 0.01" in optimiser.to_smt2()
    assert best.lower() <= 1 <= best.upper() <= best.lower() * 1.011
    with pytest.raises(RealsatError, match="negative"):
        optimiser.set(absolute_gap=-1)


def test_roots_take_quotients_radicals_and_side_conditions():
    assert [root[x] for root in roots((x**2 - 1) / (x - 1))] == [-1]
    assert [root[x] for root in roots("sqrt(x + 2) - x")] == [2]
    (root,) = roots(x**2 == 8, x > 0)
    assert root.closed_forms == {"x": "2*sqrt(2)"}


def test_a_system_is_classified_by_its_count_of_solutions():
    classes = classify_system([x**2 + y**2 == a, x == y], [x, y]).classes
    assert {0, 2} <= {each.count for each in classes}
    for each in classes:
        assert len(roots(x**2 + y**2 == each.witness[a], x == y)) == each.count
        assert each.witness.eval(each.condition)
