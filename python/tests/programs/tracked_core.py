"""Which requirements contradict each other."""

from realsat import Bool, Reals, Solver

width, height, depth = Reals("width height depth")
s = Solver()
s.set(unsat_core=True)
s.add(width > 0, height > 0)
s.assert_and_track(width * height >= 30, "area")
s.assert_and_track(depth > 1, "depth")
s.assert_and_track(2 * (width + height) <= 20, Bool("fence"))
print(s.check(), sorted(str(name) for name in s.unsat_core()))
