"""A loop invariant, checked by putting in the next state."""

from realsat import Implies, Q, Reals, RealVal, eq, prove, simplify, substitute

x, y = Reals("x y")
invariant = x * x + y * y <= 1
rotated = substitute(invariant, (x, (3 * x - 4 * y) / 5), (y, (4 * x + 3 * y) / 5))
prove(Implies(invariant, rotated))
print(simplify(substitute(x * y + 1, (x, RealVal(2)), (y, Q(1, 3)))))
print(invariant, invariant.arg(1), len(invariant.children()), invariant.sort(), eq(x + y, x + y))
