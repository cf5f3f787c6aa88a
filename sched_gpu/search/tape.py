"""A record of all that a search took from the clock, from which it can be replayed without one.

A search may read the clock freely to choose a parameter, as the result has those. Whatever else it decides by the
clock must pass through its run's tape.
"""

from collections import Counter
from collections.abc import Callable, Iterator

GRID = 1 << 14  # The share of the time that is spent is recorded in so many steps.
TOLERANCE = 0.01  # The progress that a search sees lies this near the clock's, and nearer at first.
# These are the tape's tracks, each a list of whole numbers that are not negative.
ENDING, KNOTS, NOTES, PROOF, FINISHING, TIE_BREAKING = range(6)


class Tape:
    """It records, unless it is given the `tracks` of an earlier run."""

    def __init__(self, tracks: list[list[int]] | None = None) -> None:
        self.replays, self.is_read = tracks is not None, False  # The second says whether the progress was asked for.
        self.tracks = tracks or [[] for _ in range(TIE_BREAKING + 1)]
        self._played = Counter[int]()
        self._readings = self._step = self._knot = 0  # The first counts from the latest knot.
        self._slope = self._shown = 0.0

    def noted(self, number: int, track: int = NOTES) -> int:
        """The number itself, or in a replay the one that was noted in its place."""
        if not self.replays:
            self.tracks[track].append(number)
            return number
        self._played[track] += 1
        return next(iter(self.tracks[track][self._played[track] - 1 :]), number)

    def turns(self, track: int, is_due: Callable[[], bool]) -> Iterator[None]:
        """Yield while a turn is due, or in a replay as often as before. A turn counts from when it begins."""
        count, place = self.noted(0, track), len(self.tracks[track]) - 1
        yield from [None] * count
        while not self.replays and is_due():
            self.tracks[track][place] += 1
            yield

    def progress(self, step: int, share: float) -> float:
        """A stand-in for the `share` of the time that is spent, which a few numbers can repeat.

        It goes on from the latest *knot*, at the pace of the steps before that. Where it strays, a knot is tied.
        """
        self._readings += 1
        guess = self._knot + self._slope * (step - self._step)
        if self.replays:
            is_due = self.tracks[KNOTS][self._played[KNOTS] :][:1] == [self._readings]
        else:
            is_due = abs(guess / GRID - share) > min(TOLERANCE, 4 / GRID + share / 8)
        if is_due:
            self.noted(self._readings, KNOTS)
            gain = self.noted(max(0, int(share * GRID) - self._knot), KNOTS)
            self._slope = gain / (step - self._step) if step > self._step else self._slope
            self._readings, self._step, self._knot = 0, step, self._knot + gain
            guess = self._knot
        self._shown = max(self._shown, min(guess, GRID - 1) / GRID)
        return self._shown
