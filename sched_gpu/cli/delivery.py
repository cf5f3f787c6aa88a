"""Gets a search's result to the user. Whatever fails, the schedule ends in a file or is printed."""

import logging
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import typer

from sched_gpu.files.paths import refuse_overwriting, writable
from sched_gpu.model.terminal import STDERR, discard, say
from sched_gpu.results.charts.formats import draw_to
from sched_gpu.results.charts.view import View
from sched_gpu.results.fronts import files
from sched_gpu.results.fronts.front import Front, outline_of
from sched_gpu.results.result import Result
from sched_gpu.results.summary import is_short, listing
from sched_gpu.results.workbook.reading import has_a_plan
from sched_gpu.results.writing import PAGES, PICTURES, SUFFIXES, json_pieces
from sched_gpu.search.signals import Guard, guarded
from sched_gpu.solving.own_algorithms.user_failure import UserFailure

log = logging.getLogger("sched_gpu")

PATIENCE = 5.0  # seconds that a chart or the printing may take before a signal gives it up
MOMENT = 0.1  # seconds of search, in which nobody means to stop it: they were waiting for the compiler


def check_outputs(given: dict[str, Any], inputs: list[Any], plans: list[Any], replanned: Path | None = None) -> None:
    """Refuse outputs that cannot be written or would replace an input.

    Only a JSON result may replace one of the `plans`. The plan that is `replanned` may be our workbook, too.
    """
    results = [writable(path, SUFFIXES) for path in given["output"] or ()]
    charts = [writable(path, PICTURES + PAGES) for path in given["gantt"] or ()]
    refuse_overwriting([*results, *charts, given["checkpoint"]], inputs)
    others = [path for path in results + charts if path.suffix.lower() != ".json"]
    refuse_overwriting(others, [*plans, given["checkpoint"]])
    is_ours = replanned and replanned.suffix.lower() == ".xlsx" and has_a_plan(replanned)
    refuse_overwriting([*(charts if is_ours else others), given["checkpoint"]], [replanned])


def search_and_deliver(search: Callable[[], Result | Front], given: dict[str, Any]) -> None:
    """Until the search begins a signal ends the command, and from then on it waits for the result to be safe.

    If the user's own algorithm raises, its best schedule so far is delivered, and then its traceback.
    """
    with guarded(to_the_end=True) as guard:
        try:
            with guard.aborting(lambda: True):
                found = search()
        except UserFailure as failure:
            if failure.result:
                _Delivery(failure.result, guard).complete(given)
            raise
        delivery = _Delivery(found, guard)
        if not delivery.complete(given) or delivery.first.stop_reason == "device failed":
            raise typer.Exit(1)


def draw(found: Result | Front, path: Path, view: View, convergence: bool = False) -> None:
    if isinstance(found, Front):
        found.plot(path)
    else:
        draw_to(found, path, convergence, view)


def _text_of(found: Result | Front, as_json: bool, whole: bool) -> Iterable[str]:
    """What is printed. `whole` asks for every schedule, as no file has them."""
    if not isinstance(found, Front):
        return json_pieces(found) if as_json else listing(found, whole)
    if as_json:
        return files.json_pieces(outline_of(found))
    return [outline_of(found).text(), *(f"\n{''.join(listing(each, whole))}" for each in found if whole)]


class _Delivery:
    def __init__(self, result: Result | Front, guard: Guard) -> None:
        self._result, self._guard = result, guard
        self.first = first = result[0] if isinstance(result, Front) else result
        barely = first.seconds < MOMENT or len(first.history) == 1 and first.iterations <= 1 and first is result
        self._unsearched = first.stop_reason == "interrupted" and barely

    def complete(self, given: dict[str, Any]) -> bool:
        """Whether all went as asked. The files come first, as standard output may be a pipe that has closed."""
        result, outputs = self._result, given["output"] or ()
        saved = [self._write(result.save, path) for path in outputs]
        whole_in_print, safe = given["json"] or isinstance(result, Result) and is_short(result), any(saved)
        if isinstance(result, Front):  # Its CSV has the points alone.
            safe = any(done and path.suffix.lower() != ".csv" for done, path in zip(saved, outputs))
        if not all(saved) and not self._unsearched or not safe and not whole_in_print:
            safe = self._save_a_spare() or safe
        drawn = [
            self._write(partial(self._draw, view=View(given["resources"], skip_closed=given["skip_closed"])), path)
            for path in given["gantt"] or ()
        ]
        if not all(drawn) and not safe and not self._unsearched:
            safe = self._save_a_spare()
        printed = self._print(_text_of(result, given["json"], whole=not safe))
        if not printed and not safe and not self._save_a_spare():
            STDERR.write("".join(_text_of(result, False, whole=True)))
        return all(saved) and all(drawn) and (printed or any(saved))

    def _write(self, action: Callable[[Path], None], path: Path) -> bool:
        if self._unsearched and os.path.exists(os.path.expanduser(path)):
            say(f"Error: {path} is left as it was, since the search was interrupted before it had begun")
            return False
        if written := self._attempt(partial(action, path), f"{path} was not written"):
            log.info("Wrote %s.", path)
        return written

    def _draw(self, path: Path, view: View) -> None:
        with self._for_a_while():
            draw(self._result, path, view)

    def _print(self, pieces: Iterable[str]) -> bool:
        def write() -> None:
            with self._for_a_while():
                sys.stdout.writelines(pieces)
                sys.stdout.flush()

        if not (printed := self._attempt(write, "the schedule was not printed")):
            discard(sys.stdout)
        return printed

    def _save_a_spare(self) -> bool:
        """Save the result in the temporary folder, or else in the current one, or else in the home folder."""

        def save(parent: str | None) -> None:
            path = Path(tempfile.mkdtemp(prefix="sched-gpu-", dir=parent), "result.json").absolute()
            try:
                self._result.save(path)
            except Exception:
                path.parent.rmdir()
                raise
            log.info("Wrote %s, so that the schedule is not lost.", path)

        return any(self._attempt(partial(save, parent), "") for parent in (None, ".", os.path.expanduser("~")))

    def _for_a_while(self) -> Any:
        began = time.monotonic()
        return self._guard.aborting(lambda: time.monotonic() > began + PATIENCE)

    @staticmethod
    def _attempt(action: Callable[[], None], failure: str) -> bool:
        try:
            action()
        except (Exception, KeyboardInterrupt) as error:  # even a library's bug must cost only its own file
            if failure and not isinstance(error, BrokenPipeError):
                say(f"Error: {failure}: {getattr(error, 'strerror', None) or str(error) or type(error).__name__}")
            return False
        return True
