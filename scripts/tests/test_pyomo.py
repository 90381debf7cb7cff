"""realsat-ampl under the real Pyomo."""

import math
import os
import subprocess
from pathlib import Path

import pyomo.environ as pe
import pytest
from pyomo.common.errors import ApplicationError


@pytest.fixture
def solve(realsat, monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(realsat).parent}{os.pathsep}{os.environ['PATH']}")

    def run(model, **options):
        result = pe.SolverFactory("realsat-ampl").solve(model, options={"timeout": 60} | options)
        return str(result.solver.termination_condition)

    return run


def model(objective, *constraints, x=(None, None), y=(None, None), sense=pe.minimize):
    m = pe.ConcreteModel()
    m.x, m.y = pe.Var(bounds=x), pe.Var(bounds=y)
    m.cost = pe.Objective(expr=objective(m.x, m.y), sense=sense)
    m.rows = pe.ConstraintList()
    for constraint in constraints:
        m.rows.add(constraint(m.x, m.y))
    return m


def test_a_shared_expression_a_range_and_a_start(solve):
    m = model(lambda x, y: x + 2 * y, sense=pe.maximize)
    m.radius = pe.Expression(expr=m.x**2 + m.y**2 + m.x - m.x)
    m.rows.add((1, m.radius, 5))
    m.rows.add(m.radius * m.x >= 0)
    m.x.value = m.y.value = -1
    assert solve(m, gap=0, absolute_gap=0) == "optimal"
    assert (m.x.value, m.y.value) == (1, 2)


def test_integers_are_found_in_each_group_of_variables(solve):
    m = pe.ConcreteModel()
    # Nonlinear in both, in a constraint, in the objective, and nowhere.
    m.n = pe.Var(range(4), domain=pe.Integers, bounds=(0, 2.5))
    m.r = pe.Var(range(4), bounds=(0, 2.5))
    m.b = pe.Var(domain=pe.Binary)
    m.row = pe.Constraint(expr=sum(v[0] ** 2 + v[1] ** 2 for v in (m.n, m.r)) <= 100)
    m.half = pe.Constraint(expr=2 * m.b <= 1)
    m.gain = pe.Objective(
        expr=m.b + sum(v[0] ** 2 + v[1] + v[2] ** 2 + v[3] for v in (m.n, m.r)), sense=pe.maximize
    )
    assert solve(m) == "optimal"
    assert [*m.n.get_values().values(), m.b.value] == [2, 2, 2, 2, 0]
    assert list(m.r.get_values().values()) == pytest.approx([2.5] * 4, abs=1e-4)


@pytest.mark.parametrize(
    ("row", "least"),
    [
        (lambda x, y: pe.sqrt(x) <= 3, 0),
        (lambda x, y: x**1.5 <= 8, 0),
        (lambda x, y: (x + 2) ** 0.2 <= 1, -2),
        (lambda x, y: pe.Expr_if(x <= 0, 1, pe.sqrt(x)) <= 2, -5),
        (lambda x, y: abs(x + 1) <= 2, -3),
        (lambda x, y: pe.ceil(x) + 0 * y >= -9, -5),
        (lambda x, y: pe.floor(x) >= -1.5, -1),
        (lambda x, y: pe.log(x) >= 1, math.e),
        (lambda x, y: pe.log10(x) >= 0.5, 10**0.5),
        (lambda x, y: pe.asin(x) <= 1, -1),
        (lambda x, y: pe.tanh(x) >= 0.5, math.atanh(0.5)),
        (lambda x, y: 2**x >= 3, math.log2(3)),
    ],
)
def test_an_expression_must_be_defined(solve, row, least):
    m = model(lambda x, y: x, row, x=(-5, 5))
    assert solve(m) == "optimal"
    assert m.x.value == pytest.approx(least, abs=1e-4)


def test_each_outcome_has_its_status(solve):
    assert solve(model(lambda x, y: x, lambda x, y: y / x == 1, x=(0, 0))) == "infeasible"
    assert solve(model(lambda x, y: x * y, lambda x, y: x + y == 1)) == "unbounded"
    with pytest.raises(ApplicationError):
        solve(model(lambda x, y: x * x), no_such_option=1)


def test_special_ordered_sets_hold(solve):
    for kind, best in [(1, 3), (2, 4)]:
        m = pe.ConcreteModel()
        m.x = pe.Var(range(3), bounds=(0, 1))
        m.set = pe.SOSConstraint(var=m.x, sos=kind)
        m.gain = pe.Objective(expr=2 * m.x[0] + m.x[1] + 3 * m.x[2], sense=pe.maximize)
        assert solve(m) == "optimal" and pe.value(m.gain) == pytest.approx(best)


def test_a_file_is_solved_for_a_person_and_other_formats_are_named(realsat, tmp_path):
    m = model(lambda x, y: x + y, lambda x, y: 0.1 * x >= 0.3, y=(1, 2))
    outputs = {}
    for ending in ["nl", "lp", "mps"]:
        m.write(str(tmp_path / f"model.{ending}"), io_options={"symbolic_solver_labels": True})
        done = subprocess.run([realsat, f"model.{ending}"], cwd=tmp_path, capture_output=True, text=True)
        outputs[ending] = done.stdout + done.stderr
    assert outputs["nl"] == "optimal: objective 4.0\nx = 3.0\ny = 1.0\n"
    assert "LP file" in outputs["lp"] and "MPS file" in outputs["mps"]
