"""One solver answers several questions."""

from realsat import Bools, Implies, Not, Real, Solver, is_false, is_true

x = Real("x")
small, large, negative = Bools("small large negative")
s = Solver()
s.add(Implies(small, x * x < 1), Implies(large, x > 2), negative == (x < 0))
print(s.check(small, large), sorted(map(str, s.unsat_core())))
print(s.check([large]), is_false(s.model()[negative]))
print(s.check(small, Not(negative)), is_true(s.model().eval(x < 1)))
