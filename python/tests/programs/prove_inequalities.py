"""Classical inequalities, and a claim with one counterexample."""

from realsat import Abs, And, Implies, Reals, prove

a, b, c, d = Reals("a b c d")
prove(a * a + b * b >= 2 * a * b)
prove((a * c + b * d) ** 2 <= (a * a + b * b) * (c * c + d * d))
prove(Implies(And(a > 0, b > 0), a / b + b / a >= 2))
prove(Abs(a + b) <= Abs(a) + Abs(b))
prove((a - 3) * (a - 3) > 0)
