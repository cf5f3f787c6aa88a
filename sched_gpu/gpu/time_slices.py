"""How much work a resumable kernel is given in one launch, and when the host asks whether it has finished."""

from dataclasses import dataclass

from sched_gpu.gpu.queue import SLICE_SECONDS, Pace

FIRST_SHARE, LEAST_SHARE = 1 / 4, 1 / 64  # These are shares of the back end's `slice_instructions`.
GROWTH = 4  # A time slice is at most so many times as long as the last.


@dataclass
class SliceLengths(Pace):
    """The pace of a resumable kernel, whose units are the instructions of a time slice.

    A kernel only estimates its instructions, and an instruction that misses the cache takes forty times as long as one
    that does not. So the first slice is short, and the times that the device reports set the others.
    """

    share: float = FIRST_SHARE  # The present share of the most instructions.
    needed: int = 1  # The last items took so many time slices.
    _last_seconds: float = 0.0
    _units: int = 0  # The instructions of a time slice with the present share.

    def instructions(self, most: float) -> int:
        self._units = max(1, int(most * self.share))
        return self._units

    def expected(self, units: int) -> float:
        """The time of a whole slice, because the next may be a whole one, however short the last were."""
        return SLICE_SECONDS

    def learn(self, units: int, seconds: float) -> None:
        if units == self._units:
            self._last_seconds = seconds
            if seconds > 1.3 * SLICE_SECONDS:
                self._scale(SLICE_SECONDS / seconds)

    def note_pause(self) -> None:
        """The last slice used all its instructions, so its time shows how much more would fit a launch."""
        if 0 < self._last_seconds < SLICE_SECONDS / 1.3:
            self._scale(min(GROWTH, SLICE_SECONDS / self._last_seconds))

    def _scale(self, factor: float) -> None:
        self.share, self._units, self._last_seconds = min(max(self.share * factor, LEAST_SHARE), 1), 0, 0.0
