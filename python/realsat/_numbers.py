"""Python's numbers as exact ones, and exact ones as decimals and floats."""

import numbers
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias, TypeVar

from ._native import Algebraic, RealsatError

Number: TypeAlias = Fraction | Algebraic
T = TypeVar("T")


def exact(value: object) -> Fraction:
    """A float stands for the decimal that Python prints for it, so 0.1 is one tenth."""
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if not isinstance(value, numbers.Real | Decimal | str):
        raise TypeError(f"a {type(value).__name__} is no term or number")
    try:
        return Fraction(value if isinstance(value, Decimal) else str(value))
    except (ValueError, ZeroDivisionError, OverflowError):
        raise RealsatError(f"{value!r} is not a rational number") from None


def digits(value: int) -> str:
    """Unlike `str`, it has no limit on the length."""
    return f"{Decimal(value):f}"


def fraction_text(value: Fraction) -> str:
    return digits(value.numerator) + ("" if value.denominator == 1 else f"/{digits(value.denominator)}")


def rounded(value: Number, step: Callable[[Fraction], T], bits: int = 64) -> T:
    """The value of a monotone function whose steps lie at rational numbers."""
    if isinstance(value, Fraction):
        return step(value)
    while True:
        low, high = map(step, value.interval(bits))
        if low == high:
            return low
        bits *= 2


def decimal(value: Number, places: int) -> str:
    """Cut off after `places` digits. A final `?` shows that digits are missing."""
    if places < 0:
        raise RealsatError(f"the number of places cannot be {places}")
    scale = 10**places
    is_negative, scaled = rounded(value, lambda end: (end < 0, int(abs(end) * scale)), 4 * places + 8)
    text = digits(scaled).rjust(places + 1, "0")
    whole, fraction = text[: len(text) - places], text[len(text) - places :]
    is_exact = isinstance(value, Fraction) and (value * scale).denominator == 1
    text = f"{whole}.{fraction.rstrip('0') if is_exact else fraction}".rstrip(".")
    return "-" * is_negative + text + "?" * (not is_exact)
