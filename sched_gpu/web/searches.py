"""Runs one search at a time in the background, where the page can watch it and stop it."""

import threading
from typing import Any

from sched_gpu import InputError, Result
from sched_gpu.web.commands import line_of
from sched_gpu.web.notes import collected, message_of
from sched_gpu.web.plans import falling_value
from sched_gpu.web.projects import Projects
from sched_gpu.web.steps import Step

COMPILING = "Compiling"  # The library's note that begins so is news only while it lasts.


class Search:
    """The plan's own file is its checkpoint, so even a server that is killed leaves the best schedule so far."""

    def __init__(self, projects: Projects, key: str, step: Step) -> None:
        self.key, self.stop = key, threading.Event()
        self._projects, self._step, self._notes = projects, step, list[str]()
        self._best: tuple[int, Result | None] = (0, None)  # It comes with the count of improvements.
        self._heard = 0  # So many notes came before the last improvement.
        self._error, self._answer = "", ""
        with projects.editing(key) as self._project:
            entry = self._project.begin_plan(step.title, step.command, step.follows) if step.makes_a_plan else None
        self._number = entry and entry.number
        self.thread = threading.Thread(target=self._run, daemon=True)
        self.thread.start()

    def _run(self) -> None:
        try:
            with collected(self._notes):
                if self._number:
                    self._make_plan(self._number)
                else:
                    self._answer = str(self._step.call(stop=self.stop))
        except Exception as error:
            self._error = self._project.plain(message_of(error))

    def _make_plan(self, number: int) -> None:
        path = self._project.path_of(number)
        watching = {"on_progress": self._improved, "checkpoint": path} if self._step.is_watched else {}
        try:
            result = self._step.call(stop=self.stop, **watching)
        except Exception:
            if self._step.follows:  # A replan is checked against the past only at its end.
                path.unlink(missing_ok=True)
            raise
        result.save(path)
        with self._projects.editing(self.key) as project:
            project.entry(number).notes = [project.plain(e) for e in self._notes if not e.startswith(COMPILING)]
            project.chosen = number

    def _improved(self, result: Result) -> None:
        self._best, self._heard = (self._best[0] + 1, result), len(self._notes)

    def progress(self, seen: int) -> dict[str, Any]:
        """The chart is included only if it is newer than the one that the page has `seen`."""
        is_running, (count, best) = self.thread.is_alive(), self._best
        found = {
            "command": line_of(self._step.command),
            "is_running": is_running,
            "is_stopping": self.stop.is_set(),
            "seen": count,
            "compiling": next((each for each in self._notes[self._heard :] if each.startswith(COMPILING)), ""),
            "error": self._error,
            "answer": self._answer,
        }
        if is_running and best and count != seen:
            found |= {"chart": best.chart(), "objective": best.objective, "values": falling_value(best)}
        return found


class Searches:
    """A search takes all the cores, so a second one would only spoil the first."""

    def __init__(self, projects: Projects) -> None:
        self._projects, self._lock = projects, threading.Lock()
        self._last: Search | None = None

    def start(self, key: str, step: Step) -> None:
        with self._lock:
            if self._last and self._last.thread.is_alive():
                raise InputError(
                    f"a search is still running for {self._projects.open(self._last.key).name}; stop it first"
                )
            self._last = Search(self._projects, key, step)

    def of(self, key: str) -> Search | None:
        return self._last if self._last and self._last.key == key else None

    def is_running(self, key: str) -> bool:
        return bool((search := self.of(key)) and search.thread.is_alive())

    def finish(self, seconds: float) -> None:
        """Stop any search, and wait so long for it to save its plan."""
        if self._last:
            self._last.stop.set()
            self._last.thread.join(seconds)
