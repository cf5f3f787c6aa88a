"""Counter-based random numbers by SplitMix64 (Steele, Lea and Flood 2014), in integers, so that both back ends draw the
same.

A stream is `private()` memory whose first item is the counter.
"""

from numpy import int64, uint64

from sched_gpu.engine.language.team import Pointer, Table64, inline, private, solo

ONE = 1 << 16  # Probabilities and other fractions are whole multiples of 1 / ONE.


@inline
def mix(a: int, b: int) -> int:
    z = uint64(a) + (uint64(b) + uint64(1)) * uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> uint64(27))) * uint64(0x94D049BB133111EB)
    return int64(z ^ (z >> uint64(31)))  # type: ignore[return-value]


def start_stream(stream: Pointer, seed: int, individual: int, step: int) -> None:
    """Start the stream of one individual in one step. It depends on nothing else, so threads and back ends agree."""
    stream[0] = mix(mix(mix(seed, 0), individual), step) >> 1


def below(stream: Pointer, bound: int) -> int:
    """A uniform number in [0, bound), for a bound up to 2**31."""
    stream[0] += 1
    return (mix(stream[0], 0) & 0xFFFFFFFF) * bound >> 32


def exponential(stream: Pointer) -> int:
    """An exponential number with mean ONE, to within 0.004 ONE.

    A loss below T x this is accepted with chance exp(-loss / T).
    """
    u, halvings = below(stream, 1 << 30) + 1, 0
    while u < 1 << 30:
        u, halvings = u * 2, halvings + 1
    fraction = (u >> 14) - ONE
    log2 = fraction + (fraction * (ONE - fraction) * 22_715 >> 32)
    return (halvings * ONE - log2) * 45_426 >> 16


@inline
def allowance(stream: Pointer, temperature: int) -> int:
    """The greatest loss to accept this time, by the Metropolis criterion, at a temperature in 256ths of a tick."""
    return temperature * (exponential(stream) >> 8) >> 16


@solo
def draw(item: int, scratch: None, out: Table64, columns: int, bound: int, seed: int, step: int) -> None:
    """Fill a row with numbers below `bound`, or with exponential ones where `bound` is 0."""
    stream = private()
    start_stream(stream, seed, item, step)
    for column in range(columns):
        out[item][column] = below(stream, bound) if bound else exponential(stream)


def shuffle(stream: Pointer, items: Pointer, count: int) -> None:
    """Shuffle the items. Only one thread may call this."""
    for index in range(count - 1, 0, -1):
        other = below(stream, index + 1)
        items[index], items[other] = items[other], items[index]
