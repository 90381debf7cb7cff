"""Solvers: options, threads, signals, and the jobs that z3py lacks."""

import copy
import doctest
import re
import signal
import subprocess
import sys
import threading
import time
from itertools import combinations
from pathlib import Path

import pytest
import sympy

import realsat
from realsat import (
    Bool,
    InternalError,
    Not,
    Or,
    Real,
    Reals,
    RealsatError,
    Solver,
    Stopped,
    _native,
    classify,
    decompose,
    roots,
    sat,
    unknown,
    unsat,
)

ROOT = Path(__file__).parents[2]
x, y = Reals("x y")


def endless():
    """A solver with more pigeons than holes, too many for resolution."""
    solver, holes = Solver(), range(20)
    sits = [[Bool(f"p{pigeon}-{hole}") for hole in holes] for pigeon in range(len(holes) + 1)]
    solver.add(Or(row) for row in sits)
    solver.add(Or(Not(a[hole]), Not(b[hole])) for a, b in combinations(sits, 2) for hole in holes)
    return solver


def test_the_examples_in_the_docs_hold():
    assert doctest.testmod(realsat).failed == 0
    for name, least in [("docs/python.md", 11), ("README.md", 3)]:
        page = re.sub("^```.*", "", (ROOT / name).read_text(), flags=re.MULTILINE)
        result = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(page, {}, name, None, 0))
        assert result.attempted >= least and result.failed == 0


def test_the_stubs_describe_the_native_module(tmp_path):
    (tmp_path / "allowed").write_text("realsat._native.(provoke_panic|__all__)\n")
    command = [sys.executable, "-m", "mypy.stubtest", "realsat._native", "--allowlist", tmp_path / "allowed"]
    done = subprocess.run([*command, "--mypy-config-file", "pyproject.toml"], cwd=ROOT, capture_output=True)
    assert done.returncode == 0, done.stdout.decode()


def test_a_model_is_partial_and_outlasts_its_check():
    solver = Solver()
    solver.add(x * x == 4, x > 0, Bool("x"))
    assert solver.check() == sat
    solver.add(x == 3)
    model = solver.model()
    assert solver.check() == unsat
    assert (model[x], model[y], model["y"], model[sympy.Symbol("x")], model[Bool("x")]) == (
        2,
        None,
        None,
        2,
        True,
    )
    assert str(model.eval(x * x + y)) == "4 + y" and model.eval(x + 0 * y, model_completion=True) == 2
    with pytest.raises(RealsatError, match="no model: the last check answered unsat"):
        solver.model()


def test_trackers_follow_the_levels():
    solver = Solver()
    solver.assert_and_track(x > 1, "large")
    with solver:
        solver.assert_and_track(x * x < 1, "small")
        assert solver.check() == unsat and str(solver.unsat_core()) == "[large, small]"
        other = Solver()
        other.from_string(solver.to_smt2())
        assert other.check() == unsat
    solver.from_string("(assert (< x 2))")
    assert solver.check() == sat and 1 < solver.model()[x] < 2


def test_options_choose_methods_and_limits():
    solver = Solver()
    solver.set(modules=["vs", "cad"], preprocess=False)
    assert solver.check(x * x + y * y < 1, x * y > 1) == unsat and solver.statistics()["module.vs.calls"] > 0
    for options, cause in [
        ({"colour": 1}, "only engine"),
        ({"projection": "x"}, "lazard"),
        ({"timeout": "1"}, "number"),
    ]:
        with pytest.raises(RealsatError, match=cause):
            solver.set(**options)
    with pytest.warns(UserWarning, match="smt.arith.solver"):
        solver.set("smt.arith.solver", 6)
    solver = endless()
    solver.set(timeout=20)
    assert (solver.check(), solver.reason_unknown()) == (unknown, "timeout")


def test_other_threads_build_solve_and_interrupt_during_a_check():
    solver, answers = endless(), []
    thread = threading.Thread(target=lambda: answers.append(solver.check()), daemon=True)
    thread.start()
    time.sleep(0.2)
    assert Solver().check(Real("meanwhile") ** 2 == 2) == sat and thread.is_alive()
    while thread.is_alive():
        solver.interrupt()
        thread.join(0.05)
    assert (answers, solver.reason_unknown()) == ([unknown], "interrupted")


def test_ctrl_c_raises_and_the_solver_goes_on():
    solver = endless()
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        solver.check()
    assert solver.check(False) == unsat


def test_a_panic_is_an_exception():
    with pytest.raises(InternalError, match="provoked"):
        _native.provoke_panic(_native.Limits())


def test_roots_of_terms_sympy_and_strings_agree():
    a, b = sympy.symbols("x y")
    for system in [
        (x**2 + y**2 == 4, x * y - 1),
        (sympy.Eq(a**2 + b**2, 4), a * b - 1),
        ("x^2+y^2=4", "x y = 1"),
    ]:
        found = roots(*system)
        assert [root[x].as_decimal(2) for root in found] == ["-1.93?", "-0.51?", "0.51?", "1.93?"]
        assert all(root.eval(x * y) == 1 for root in found)
    odd = Real("odd name")
    assert [(root[odd], root.multiplicity) for root in roots(-((odd - 0.5) ** 2) * odd / 3)] == [
        (0, 1),
        (0.5, 2),
    ]
    for system, cause in [([x - y], "infinitely many"), ([realsat.Int("n") - 1], "integers")]:
        with pytest.raises(RealsatError, match=cause):
            roots(system)
    with pytest.raises(Stopped, match="timeout"):
        roots(x**3 - 2, timeout=1e-9)


def test_each_class_holds_at_its_witness_only():
    a, b = Reals("a b")
    for polynomial in (x**3 + a * x + b, "x^3 + a*x + b"):
        classes = classify(polynomial, x, 0, 2).classes
        assert sorted(each.multiplicities for each in classes) == [[], [1], [1, 1], [2]]
        assert all(bool(c.witness.eval(d.condition)) == (c is d) for c in classes for d in classes)


def test_a_decomposition_shows_its_cells():
    disc = decompose(x**2 + y**2 < 1, projection="collins")
    assert disc.cells == [5, 13] and "13 cells" in repr(disc) and "image/svg" in disc._repr_html_()
    assert decompose(x**2 == 2).svg is None


def test_the_command_solves_fails_and_starts_itself(tmp_path):
    launcher = tmp_path / "realsat"
    launcher.write_text(f"#!{sys.executable}\nfrom realsat._command import main\nraise SystemExit(main())\n")
    launcher.chmod(0o755)
    example = ROOT / "benchmarks/examples/diagonal.smt2"
    assert subprocess.check_output([launcher, example]).startswith(b"sat\n")
    assert subprocess.run([launcher, "absent.smt2"], capture_output=True).returncode == 2
    subprocess.run([launcher, "bench", example, "--out", tmp_path], check=True, capture_output=True)
    assert ",realsat,sat," in (tmp_path / "runs.csv").read_text()


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_a_copy_has_the_same_levels_and_goes_its_own_way(duplicate):
    first = realsat.Optimize()
    first.add(x <= 5, y <= 1)
    first.maximize(x)
    first.push()
    first.assert_and_track(x <= 2, "small")
    first.maximize(y)
    second = duplicate(first)
    assert second.sexpr() == first.sexpr() and second.check(x > 2) == unsat
    second.pop()
    assert second.check() == first.check() == sat and len(second.objectives()) == 1
    assert (duplicate(first.model())[x], second.model()[x]) == (2, 5)


def test_a_model_shows_the_divisions_by_zero_that_it_needs():
    solver = Solver()
    assert solver.check(x == 1, y / x == 4) == sat and not solver.model().tables()
    assert solver.check(x == 0, 1 / x == 4) == sat
    assert str(solver.model()) == "[x = 0, /0 = [(1, 0) -> 4, else -> 0]]"
    assert "(ite (and (= x!0 1.0) (= x!1 0.0)) 4.0 0.0)" in solver.model().sexpr()


def test_reading_a_script_can_be_interrupted():
    limits = _native.Limits()
    limits.interrupt()
    with pytest.raises(Stopped, match="interrupted"):
        realsat.main_ctx().native.read("(assert true)" * 10**6 + "(", {}, [], False, limits)
