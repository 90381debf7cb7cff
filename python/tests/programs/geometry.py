"""The angle in a semicircle is right, and three discs do not fit."""

from realsat import Implies, Real, Reals, SolverFor, prove

px, py, r = Reals("px py r")
prove(Implies(px**2 + py**2 == r**2, (px - r) * (px + r) + py * py == 0))
centres = [Real(f"c{i}") for i in range(3)]
s = SolverFor("QF_NRA")
s.add([c**2 <= 1 for c in centres])
s.add([(centres[i] - centres[j]) ** 2 > 1 for i in range(3) for j in range(i)])
print(s.check())
