"""A saturating controller keeps its state bounded."""

from realsat import And, ArithRef, If, Implies, Real, prove, solve


def clamp(value: ArithRef, limit: float) -> ArithRef:
    return If(value > limit, limit, If(value < -limit, -limit, value))


x = Real("x")
after = x + x * x / 10 - clamp(x, 0.5)
prove(Implies(And(x >= -1, x <= 1), And(after >= -1, after <= 1)))
solve(after == x, x > 0, x < 9, x * x != 5)
solve(after == 0.4, x > 1 / 2)
