"""Draws plots in helper processes, which load Matplotlib while this one still reads the runs."""

import threading
from contextlib import ExitStack, suppress
from pathlib import Path
from queue import SimpleQueue

from sched_gpu.batch.report.plots.description import Plot
from sched_gpu.engine.hardware import cores
from sched_gpu.engine.helper_process import Helper

HELPERS = 2


def _draw(*plots: tuple[Plot, Path]) -> None:
    from sched_gpu.batch.report.plots.drawing import draw

    for plot, path in plots:
        draw(plot, path)


class PlotProcesses(ExitStack):
    """Draws plots side by side. A plot that a helper fails to draw is drawn in this process, which shows the error."""

    def __init__(self) -> None:
        super().__init__()
        self._queue: SimpleQueue[Path | None] = SimpleQueue()
        self._undrawn: dict[Path, Plot] = {}
        self._threads: list[threading.Thread] = []
        with suppress(OSError, RuntimeError):  # no more processes or threads are to be had
            for _ in range(HELPERS if cores() > 1 else 0):
                thread = threading.Thread(target=self._employ, args=(self.enter_context(Helper()),), daemon=True)
                thread.start()
                self._threads.append(thread)
                self.callback(self._queue.put, None)

    def order(self, plot: Plot, path: Path) -> None:
        self._undrawn[path] = plot
        if "".join([*plot.ticks, *(series.name for series in plot.series)]).isascii():  # or it may need a note on fonts
            self._queue.put(path)

    def finish(self) -> None:
        for _ in self._threads:
            self._queue.put(None)
        for thread in self._threads:
            thread.join()
        if self._undrawn:
            _draw(*((plot, path) for path, plot in self._undrawn.items()))

    def _employ(self, helper: Helper) -> None:
        with suppress(Exception):
            helper.call(_draw)
            while path := self._queue.get():
                helper.call(_draw, (self._undrawn[path], path))
                del self._undrawn[path]
