"""The start scripts in the competition's archive, run from outside the checkout."""

import os
import subprocess
from pathlib import Path

PROBLEM = """(set-option :print-success false)(set-logic QF_NRA)(declare-fun x () Real)
(assert (! (= (* x x) 2) :named a))(assert (! (> x (- 9)) :named b))(assert (! (> x 0) :named c))"""


def test_each_track_answers_in_its_format(realsat, tmp_path):
    script = Path(__file__).parents[1] / "competition.sh"
    subprocess.run([script, "entry.tar.gz"], cwd=tmp_path, env=os.environ | {"BINARY": realsat}, check=True)
    subprocess.run(["tar", "-xzf", "entry.tar.gz"], cwd=tmp_path, check=True)
    model = "( (define-fun x () Real (root-of-with-ordering (coeffs (- 2) 0 1) 1)) )"
    for track, commands, expected in [
        ("single-query", "(check-sat)", "sat"),
        ("single-query", "(assert (forall ((y Real)) (> (* y y) x)))(check-sat)", "unsat"),
        ("parallel", "(assert (> x 2))(check-sat)", "unsat"),
        ("model-validation", "(check-sat)(get-model)", f"sat {model}"),
        ("unsat-core", "(assert (! (< x 1) :named d))(check-sat)(get-unsat-core)", "unsat (a c d)"),
    ]:
        (tmp_path / "input.smt2").write_text(f"{PROBLEM}{commands}(exit)")
        output = subprocess.check_output([f"realsat/bin/{track}", "input.smt2"], cwd=tmp_path, text=True)
        assert output.split() == expected.split()
