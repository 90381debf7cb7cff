from realsat import ForAll, Implies, Reals, Solver

bound, x = Reals("bound x")
s = Solver()
s.add(ForAll([x], Implies(x * x <= 4, x * x * x <= bound)))
print(s.check(bound < 8), s.check(bound <= 8), s.model()[bound])
