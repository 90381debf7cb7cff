"""A Lyapunov function decreases, by the usual tactic."""

from realsat import Or, Reals, Tactic, unsat

x, y = Reals("x y")
dx, dy = -x + y * y * y, -x - y
derivative = 2 * x * dx + 2 * y**3 * dy
s = Tactic("qfnra-nlsat").solver()
s.set("timeout", 60000)
s.add(Or(x != 0, y != 0), derivative >= 0)
print(s.check() == unsat)
