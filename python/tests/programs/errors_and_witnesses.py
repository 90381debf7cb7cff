"""Mistakes raise, and a witness may be hidden."""

from realsat import And, Exists, ForAll, Not, Real, Reals, Solver, Z3Exception

x, t = Reals("x t")
s = Solver()
s.add(Exists([t], And(t * t == x, t == 3)), Not(ForAll(t, t > x)))
print(s.check(), s.model()[x], s.model()[Real("absent")])
s.add(x < 0)
print(s.check())
for mistake in (s.model, lambda: bool(x > 0), lambda: s.add(x + 1), s.pop):
    try:
        mistake()
    except Z3Exception:
        print("refused")
