"""Progress on standard error: a bar on a terminal, and a line now and then in a log."""

import math
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sched_gpu.model.terminal import STDERR, say
from sched_gpu.model.values.broken import BROKEN
from sched_gpu.model.values.units import in_units, show
from sched_gpu.search.run import Run

BAR_SECONDS, LINE_SECONDS = 0.1, 5


class Progress:
    def __init__(self) -> None:
        self._bar: Any = None
        self._live = STDERR.isatty() or "ipykernel" in sys.modules
        self._next = time.monotonic() + (0 if self._live else LINE_SECONDS)

    @property
    def due(self) -> bool:
        return time.monotonic() >= self._next

    def show(self, share: float, text: str) -> None:
        self._next, share = time.monotonic() + (BAR_SECONDS if self._live else LINE_SECONDS), min(share, 1)
        if not self._live:
            say(f"{share:4.0%} {text}")
            return
        if self._bar is None:
            from tqdm import tqdm

            layout = "{percentage:3.0f}%|{bar:24}| {elapsed} {desc}"
            self._bar = tqdm(total=1, bar_format=layout, leave=False, dynamic_ncols=True, file=STDERR)
        self._bar.n = share
        self._bar.set_description_str(text)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


@contextmanager
def showing_progress(run: Run, unit: int, radix: int, best_known: int | None) -> Iterator[None]:
    progress, budget = Progress(), run.budget

    def watch(run: Run) -> None:
        if progress.due and run.best is not None and run.seconds > BAR_SECONDS:
            share = max(run.seconds / (budget.seconds or math.inf), run.iterations / (budget.iterations or math.inf))
            bound = run.lower_bound // radix
            reference, name = (best_known * unit, "best known") if best_known else (bound, "lower bound")
            value = run.value // radix
            gap = f", gap {value / reference - 1:.2%} to the {name}" if reference else ""
            progress.show(
                share, f"best {show(in_units(value, unit))}{gap}" if run.value < BROKEN else "no schedule yet"
            )

    run.watchers.append(watch)
    try:
        yield
    finally:
        progress.close()
