"""Sums and products over lists."""

from realsat import Distinct, Product, RealVector, Solver, Sum

xs = RealVector("x", 3)
s = Solver()
s.add(Sum(xs) == 6, Product(xs) == 6, sum(x * x for x in xs) == 14, Distinct(xs))
s.add([a < b for a, b in zip(xs, xs[1:], strict=False)])
print(s.check(), xs, [s.model()[x].as_long() for x in xs])
