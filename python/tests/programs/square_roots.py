"""Roots as terms."""

from realsat import Cbrt, Q, Reals, Solver, Sqrt, simplify

x, y = Reals("x y")
s = Solver()
s.add(x == Sqrt(2) + Sqrt(3), y >= 0, Sqrt(y) == 7)
print(s.check(), s.model()[x].as_decimal(20), s.model()[y])
print(simplify(Sqrt(2) * Sqrt(8)), simplify(Sqrt(2) + 1), simplify(Sqrt(2) < Q(3, 2)), simplify(Cbrt(27)))
