"""Where the unit circle meets the diagonal."""

from realsat import Reals, Solver, is_algebraic_value

x, y = Reals("x y")
s = Solver()
s.add(x**2 + y**2 == 1, x == y, x > 0)
print(s.check())
m = s.model()
print(m[x], m[y].as_decimal(30), is_algebraic_value(m[x]), m.eval(x * y))
