"""Kinematics with constant deceleration."""

from realsat import Reals, Solver

distance, time, acceleration, start, end = Reals("distance time acceleration start end")
laws = [distance == start * time + acceleration * time**2 / 2, end == start + acceleration * time]
s = Solver()
s.add(laws + [start == 27, end == 0, acceleration == -6.5])
print(s.check(), s.model()[distance], s.model()[time].as_decimal(4))
