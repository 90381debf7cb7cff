from realsat import If, Int, Ints, IntVal, IsInt, Or, Real, Solver, ToInt, ToReal, is_int, sat, simplify

n, m = Ints("n m")
x = Real("x")
print(n / 2, n % 3, n + x, (n / 2).sort(), (n / 2.0).sort(), (n + If(x > 0, 1, 0)).sort(), is_int(n * m))
print(simplify(IntVal(-7) / 2), simplify(IntVal(-7) % 2), simplify(ToInt(ToReal(IntVal(-7)) / 2)))
solver, found = Solver(), []
solver.add(n >= 0, m >= 0, n * n + m * m == 25, n / 2 == 2, IsInt(x), x * 2 == Int("m") + n + 1)
while solver.check() == sat:
    model = solver.model()
    found.append((model[n].as_long(), model[m].as_long()))
    solver.add(Or([decl() != model[decl] for decl in model if decl.arity() == 0]))
print(sorted(found))
