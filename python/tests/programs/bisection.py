"""The least value of a polynomial, by repeated checks."""

from fractions import Fraction

from realsat import Q, Real, Solver, sat

x = Real("x")
low, high = Fraction(-8), Fraction(0)
s = Solver()
for _ in range(20):
    middle = (low + high) / 2
    if s.check(x**4 - 3 * x**2 + x <= Q(middle.numerator, middle.denominator)) == sat:
        high = middle
    else:
        low = middle
print(f"{float(high):.4f}")
