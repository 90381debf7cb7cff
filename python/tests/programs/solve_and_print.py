"""`solve`, and the options for printing numbers."""

from realsat import Real, set_option, solve

x = Real("x")
solve(3 * x == 1)
solve(x * x == 2, x < 0)
solve(x * x + 1 == 0)
set_option(precision=25)
solve(x**3 == 5)
set_option(rational_to_decimal=True)
solve(7 * x == -22)
solve(8 * x == 1)
