"""Powers of two and their logarithms in whole numbers, so that both back ends agree. An exponent is in ONEs."""

from sched_gpu.engine.language.random import ONE
from sched_gpu.engine.language.team import inline

MOST = 46  # No power is above 2 to this.
BOW = 22_500  # Between two whole exponents, a parabola of this depth is right to 0.4%.


@inline
def power(exponent: int) -> int:
    """2 to the exponent, rounded down. It is 1 for an exponent below 0."""
    exponent = min(max(exponent, 0), MOST * ONE)
    fraction = exponent & (ONE - 1)
    return (ONE + fraction - (fraction * (ONE - fraction) * BOW >> 32)) << (exponent >> 16) >> 16


@inline
def logarithm(number: int) -> int:
    """The inverse of `power`, for a number from 1 up."""
    whole = 0
    for bit in range(5, -1, -1):
        whole += (number >> (whole + (1 << bit)) != 0) << bit
    fraction = (number >> (whole - 16) if whole > 16 else number << (16 - whole)) - ONE
    return whole * ONE + fraction + (fraction * (ONE - fraction) * BOW >> 32)
