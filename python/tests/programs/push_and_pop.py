"""Levels of assertions."""

from realsat import Reals, Solver, sat

x, y = Reals("x y")
s = Solver()
s.add(x * y == 6, x > 0)
print(s, s.check())
for total in (4, 5, 7):
    s.push()
    s.add(x + y == total, x < y)
    if s.check() == sat:
        print(total, s.model()[x], s.model()[y], s.num_scopes())
    else:
        print(total, "is too small")
    s.pop()
print(len(s.assertions()), s.check())
