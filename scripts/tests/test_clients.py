"""The binary under the real Why3, sympy and z3py. test_pysmt.py has pySMT."""

import os
import re
import subprocess
from pathlib import Path

import pytest
import sympy
import z3
from sympy.printing.smtlib import smtlib_code

ROOT = Path(__file__).parents[2]
GOALS = """
module Algebra
  use real.Real
  goal cubes: forall u v:real. u < v -> u*u*u < v*v*v
  goal mediant: forall p q r s:real. q > 0.0 -> s > 0.0 -> p/q < r/s -> p/q < (p+r)/(q+s)
  goal branch: forall u:real. (if u < 0.0 then u*u - u else u*u + u) >= 0.0
  goal untrue: forall u:real. u*u*u*u >= u*u
end
module Distance
  use real.Real use real.Abs
  goal reverse: forall u v:real. abs (abs u - abs v) <= abs (u - v)
end
module Population
  use real.Real
  let step (rate size: real) : real
    requires { 0.0 <= rate <= 4.0 /\\ 0.0 <= size <= 1.0 }
    ensures { 0.0 <= result <= 1.0 }
  = rate * size * (1.0 - size)
end
"""


def answer(realsat, script):
    done = subprocess.run([realsat, "--timeout=60"], input=script, capture_output=True, text=True)
    assert done.returncode == 0, script + done.stdout
    return done.stdout.strip()


def verdicts(realsat, folder, goals, *arguments, configuration=""):
    (folder / "why3.conf").write_text("[main]\nmagic = 14\n\n" + configuration)
    (folder / "goals.mlw").write_text(goals)
    command = ["why3", "-C", "why3.conf", "prove", "-t", "60", *arguments, "goals.mlw"]
    path = {"PATH": f"{Path(realsat).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(command, cwd=folder, env=os.environ | path, capture_output=True, text=True)
    print(done.stdout, done.stderr)
    return dict(re.findall(r"Goal (\S+)\.\s+Prover result is: (\w+)", done.stdout))


def test_why3_with_the_driver_for_z3(realsat, tmp_path):
    lines = re.search(r"```ini\n(.*?)```", (ROOT / "docs/clients.md").read_text(), re.DOTALL)[1]
    proved = dict.fromkeys(["cubes", "mediant", "branch", "reverse", "step'vc"], "Valid")
    found = verdicts(realsat, tmp_path, GOALS, "-P", "realsat", configuration=lines)
    assert found == proved | {"untrue": "Unknown"}


@pytest.mark.parametrize(("prover", "file"), [("realsat", "goals.mlw"), ("realsat-axioms", "tree.mlw")])
def test_why3_with_our_drivers(realsat, tmp_path, prover, file):
    goals = (Path(__file__).parent / "why3" / file).read_text()
    (tmp_path / "scripts").symlink_to(ROOT / "scripts")
    arguments = ["--extra-config", "scripts/why3/realsat.conf", "-P", prover]
    names = re.findall(r"\n  goal (\w+)", goals)
    names += [f"{name}'vc" for name in re.findall(r"\n  let (\w+)", goals)]
    expected = {name: "Unknown" if name.startswith("untrue") else "Valid" for name in names}
    assert verdicts(realsat, tmp_path, goals, *arguments) == expected


def test_what_sympy_writes(realsat):
    u, v = sympy.symbols("u v", real=True)
    for relations, expected in [
        ([u**2 + v**2 < 1, u / v > 2], "sat"),
        ([u**4 + 1 < 2 * u**2], "unsat"),
        ([u > 0, u + 1 / u < 2], "unsat"),
        ([sympy.Eq(sympy.sqrt(u), 3), u > 0, sympy.Ne(u, 9)], "unsat"),
        ([sympy.Max(u, v) * sympy.Min(u, v) > u * v], "unsat"),
        ([sympy.Abs(u) < sympy.Rational(1, 3), sympy.Piecewise((u, u > 0), (v, True)) > 0.5], "sat"),
    ]:
        script = smtlib_code(relations, symbol_table={u: float, v: float})
        assert answer(realsat, script + "(check-sat)") == expected, script


@pytest.mark.parametrize("write", [z3.Solver.to_smt2, lambda solver: solver.sexpr() + "(check-sat)"])
def test_what_z3py_writes(realsat, write):
    (u, v), flags = z3.Reals("u v"), z3.Bools("a b c")
    for formulas, expected in [
        ([z3.Sqrt(u) == 3, u >= 0, u != 9], "unsat"),
        ([z3.Cbrt(u) == 2, u > 7, z3.And([])], "sat"),
        ([z3.AtMost(*flags, 1), flags[0] == (u > 1), flags[1] == (u * u > 1), u > 2], "unsat"),
        ([z3.PbLe([(flags[0], 3), (flags[1], 2)], 4), z3.AtLeast(*flags, 2), z3.Not(flags[2])], "unsat"),
        ([z3.Not(z3.ForAll([u, v], (u + v) ** 2 >= 4 * u * v))], "unsat"),
        ([z3.Sum([z3.If(flag, 1, 0) for flag in flags]) == 2, z3.Distinct(u, v, u * v)], "sat"),
        ([z3.Or([])], "unsat"),
    ]:
        solver = z3.Solver()
        solver.add(formulas)
        assert answer(realsat, write(solver)) == expected
