from realsat import (
    And,
    Cond,
    Exists,
    Goal,
    Or,
    OrElse,
    Probe,
    Reals,
    Repeat,
    Solver,
    Tactic,
    Then,
    TryFor,
    With,
)

x, y, z = Reals("x y z")
goal = Goal()
goal.add(And(x > 0, Or(x < 1, y > 0)), Or(z == 0, z == 1))
print(goal, len(goal), Tactic("split-clause")(goal)[1], Probe("size")(goal))
print(len(Repeat(OrElse(Tactic("split-clause"), Tactic("skip")))(goal)))
print(Cond(Probe("num-consts") > 5, Tactic("fail"), Tactic("skip"))(goal)[0])
print(Tactic("smt")(And(x > 0, x < 0)), TryFor(With("smt", random_seed=1), 60_000).solver().check(x * x < 0))
solver = Solver()
solver.add(Then("simplify", "qe")(Exists(x, And(y < x, x < z))).as_expr() != (y < z))
print(solver.check())
goal = Goal()
goal.add(x == y + 2, y * 2 == 6, z > x, z <= 6, z >= 6)
(smaller,) = Tactic("solve-eqs")(goal)
solver = Solver()
solver.add(smaller)
print(solver.check(), smaller.convert_model(solver.model())[x])
