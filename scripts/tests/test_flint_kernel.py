"""The comparison with FLINT notices a result of the wrong size."""

import json

import pytest

import flint_kernel

CUBIC = [[[3], "1"], [[1], "-2"]]
CIRCLE = [[[0, 2], "1"], [[2, 0], "1"], [[0, 0], "-1"]]
DIAGONAL = [[[0, 1], "1"], [[1, 0], "-1"]]


@pytest.mark.parametrize(
    ("operation", "inputs", "summary", "status"),
    [
        ("roots", [CUBIC], 3, 0),
        ("roots", [CUBIC], 1, 1),
        ("factor", [CUBIC], 2, 0),
        ("resultant", [CIRCLE, DIAGONAL], 2, 0),
    ],
)
def test_summaries_are_compared(operation, inputs, summary, status, tmp_path, monkeypatch, capsys):
    case = {"version": 1, "operation": operation, "name": "small", "seconds": 0.001}
    results = tmp_path / "kernel.jsonl"
    results.write_text(json.dumps(case | {"inputs": inputs, "summary": summary}))
    monkeypatch.setattr("sys.argv", ["flint_kernel.py", str(results)])
    assert flint_kernel.main() == status
    assert f"| {operation} | small | 1 |" in capsys.readouterr().out
