"""To SMT-LIB and back."""

from realsat import Q, Reals, Solver, parse_smt2_string

x, y = Reals("x y")
first = Solver()
first.add(x * x * x - y == Q(1, 2), y == 7.5)
second = Solver()
second.from_string(first.to_smt2())
print(second.check(), second.model()[x])
second.add(parse_smt2_string("(assert (< (* t t) 3))", decls={"t": x}))
print(second.check(), (x * y <= 2).sexpr())
