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
    eliminate,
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
