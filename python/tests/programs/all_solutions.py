"""Each model is excluded in turn."""

from realsat import Or, Reals, Solver, sat

x, y = Reals("x y")
s = Solver()
s.add(x * x + y * y == 4, x * y == 1)
models = []
while s.check() == sat:
    m = s.model()
    models.append(m)
    s.add(Or([d() != m[d] for d in m]))
print(sorted((m[x].as_decimal(8), m[y].as_decimal(8)) for m in models))
