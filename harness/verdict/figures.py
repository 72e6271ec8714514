"""Numbers for messages."""

import math


def distinct(value: float, other: float, least_digits: int = 4) -> tuple[str, str]:
    """Two figures, with as many digits as it takes to tell them apart."""
    digits = next(
        (n for n in range(least_digits, 18) if f"{value:.{n}g}" != f"{other:.{n}g}"), least_digits
    )
    return _rounded(value, digits), _rounded(other, digits)


def beside(value: float, limit: float) -> tuple[str, str]:
    """A figure and its limit. One that is over the limit never reads as equal to it."""
    return distinct(value, limit, 3) if value > limit else (_rounded(value, 3), _rounded(limit, 3))


def _rounded(value: float, digits: int) -> str:
    """Without an exponent, for any figure under a million."""
    return f"{float(f'{value:.{digits}g}'):.{max(digits, 6)}g}"


def rounded_up(value: float) -> str:
    """A tolerance that leaves room for this figure: one significant digit."""
    step = 10.0 ** math.floor(math.log10(1.1 * value))
    return f"{math.ceil(1.1 * value / step) * step:.1g}"
