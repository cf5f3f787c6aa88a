"""Turns a run's tape into further parameters of its result, and those back into a replay.

The parameters are `replay1`, `replay2` and so on. Together they are one string of digits, which holds whole numbers in
base 9 with a 9 between them. So they suit any reader of JSON, and pass through `--param` like any other.
"""

import re
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.engine.position import Position
from sched_gpu.model.errors import InputError
from sched_gpu.model.values.validation import whole
from sched_gpu.search.run import Budget, Cut, Run, Stop
from sched_gpu.search.tape import ENDING, TIE_BREAKING, Tape

NAME = re.compile(r"replay[1-9]\d{0,5}")
DIGITS = 14  # A parameter has so many, after a leading 1.
GRACE = 0.15  # A wave of a CPU's launch may take so many seconds beyond the time limit, so that it ends in one piece.
REASONS = ("time limit", "interrupted", "stopped", "target", "lower bound")
BY_A_PERSON = ("interrupted", "stopped")


class Recording(NamedTuple):
    """A tape's track ENDING, read."""

    check: int  # A checksum of what the run was given, and of the iterations that it made.
    iterations: int | None  # Its budget of iterations.
    cut: Cut

    @classmethod
    def on(cls, tape: Tape) -> "Recording":
        check, budget, reason, steps, span, launches, items, wave, *slices = tape.tracks[ENDING]
        cut = Cut(steps, span, Position(launches, items, wave, slices), REASONS[reason])
        return cls(check, budget - 1 if budget else None, cut)

    def numbers(self) -> list[int]:
        (steps, span, at, reason), budget = self.cut, 0 if self.iterations is None else self.iterations + 1
        return [self.check, budget, REASONS.index(reason), steps, span, at.launches, at.items, at.wave, *at.slices]


def checksum(given: object, iterations: int) -> int:
    return zlib.crc32(repr((given, iterations)).encode()) % 9**6


def is_recorded(name: object) -> bool:
    return bool(NAME.fullmatch(str(name).lower()))


def parameters_of(tape: Tape) -> dict[str, int]:
    numbers = [number for track in tape.tracks for number in (len(track), *track)]
    digits = "9".join(np.base_repr(number, 9) for number in numbers)
    starts = range(0, len(digits), DIGITS)
    return {f"replay{k}": int("1" + digits[first : first + DIGITS]) for k, first in enumerate(starts, 1)}


def tape_in(parameters: Mapping[str, Any]) -> Tape | None:
    """The tape that some of these parameters hold, if any."""
    own = {str(name).lower(): value for name, value in parameters.items() if is_recorded(name)}
    if not own:
        return None
    try:
        parts = [float(own[f"replay{k}"]) for k in range(1, len(own) + 1)]
        digits = "".join(str(whole("replay", int(part) if part % 1 == 0 else part, 10, 10**15))[1:] for part in parts)
        numbers = [int(number, 9) for number in digits.split("9")]
        unread = iter(numbers)
        tape = Tape([list(islice(unread, length)) for length in unread])
        if len(tape.tracks) == TIE_BREAKING + 1 and sum(map(len, tape.tracks)) + len(tape.tracks) == len(numbers):
            if list(parameters_of(tape).values()) == parts and Recording.on(tape):
                return tape
    except (LookupError, ValueError, TypeError, OverflowError):
        pass
    raise InputError("the parameters replay1, replay2 and so on are not whole; give all of a result's own, or none")


def replayed_budget(tape: Tape | None, given: object, budget: Budget) -> Budget | None:
    """The budget of the run on the tape, less its clock; or None, unless this is that run with as many iterations."""
    if tape is None or budget.iterations is None or budget.seconds is not None:
        return None
    recording = Recording.on(tape)
    return Budget(None, recording.iterations) if recording.check == checksum(given, budget.iterations) else None


@contextmanager
def cut_at_its_end(run: Run, given: Callable[[], object]) -> Iterator[None]:
    """Note on the tape where the search inside ends, if its iterations do not say that. A replay is ended there."""
    run.backend.grace = GRACE
    run.replay_to(Recording.on(run.tape).cut if run.tape.replays else None)
    try:
        yield
    except Stop as stop:
        by_the_clock = str(stop) in (BY_A_PERSON if run.budget.seconds is None else REASONS)
        lost = run.backend.position.torn and (run.best is None or len(run.history) > run.gains_in_time)
        if by_the_clock and not lost and not run.tape.replays:
            recording = Recording(checksum(given(), run.iterations), run.budget.iterations, run.cut_here(str(stop)))
            run.tape.tracks[ENDING] = recording.numbers()
        raise
    finally:
        run.replay_to(None)
