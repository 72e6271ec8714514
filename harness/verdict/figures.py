"""Numbers for messages."""

import math


def beside(value: float, limit: float) -> tuple[str, str]:
    """A figure and its limit, with as many digits as it takes to show which is the larger."""
    for digits in range(3, 18):
        texts = f"{value:.{digits}g}", f"{limit:.{digits}g}"
        if texts[0] != texts[1] or value <= limit:
            break
    return tuple(f"{float(text):.{max(digits, 6)}g}" for text in texts)  # type: ignore[return-value]


def rounded_up(value: float) -> str:
    """A tolerance that leaves room for this figure: one significant digit."""
    step = 10.0 ** math.floor(math.log10(1.1 * value))
    return f"{math.ceil(1.1 * value / step) * step:.1g}"
