"""Counting and weighing Booleans."""

from realsat import AtLeast, AtMost, BoolVector, If, PbEq, PbLe, RealVal, Solver, Sum, is_true

take = BoolVector("take", 4)
weights, values = [5, 4, 3, 2], [10, 7, 6, 1]
s = Solver()
s.add(PbLe(list(zip(take, weights, strict=True)), 8), AtMost(*take, 2), AtLeast(*take, 1))
s.add(Sum([If(t, RealVal(v), 0) for t, v in zip(take, values, strict=True)]) >= 16)
print(s.check(), [is_true(s.model().eval(t, model_completion=True)) for t in take])
print(s.check(PbEq([(t, 1) for t in take], 3)))
