"""A whole report: its text, and its folder of tables and plots."""

import logging
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from sched_gpu.batch.report import arpd, statistics_tables, unscheduled
from sched_gpu.batch.report.comparison import Comparison
from sched_gpu.batch.report.gaps import instance_of, scores_of
from sched_gpu.batch.report.layouts import LAYOUTS
from sched_gpu.batch.report.plots import contents
from sched_gpu.batch.report.plots.description import Plot
from sched_gpu.batch.report.plots.helper_processes import PlotProcesses
from sched_gpu.batch.report.studies import studies_of
from sched_gpu.batch.report.time_to_target import TimesToTarget
from sched_gpu.batch.settings import Settings
from sched_gpu.batch.store import Record, with_schedules
from sched_gpu.files.paths import write_text
from sched_gpu.files.writing import write_csv
from sched_gpu.instances.value_tables import ValueTable

log = logging.getLogger("sched_gpu")

OURS = re.compile(
    r"(arpd|convergence|instances|statistics|means|profile|time-to-target|(effect|by)-[\w-]+?)(-\d+)?\.(txt|md|tex|csv|png|pdf|svg)"
)


class Report:
    def __init__(
        self, runs: list[Record], users_best: ValueTable | None = None, rivals: Iterable[ValueTable] = ()
    ) -> None:
        failed, runs = unscheduled.sheets(runs), with_schedules(runs)
        runs = runs + [record for table in rivals for record in _as_runs(table, runs)]
        self._scores, self._times = scores_of(runs, runs, users_best), TimesToTarget(runs)
        self._rows = arpd.Rows(self._scores)
        studies = studies_of(self._scores)
        self._comparisons = [Comparison(study) for study in studies if len(study.instances) > 1]
        self._tables = {
            "arpd": arpd.sheets(self._scores, self._rows, studies, by_size=True) + failed,
            "statistics": [sheet for each in self._comparisons for sheet in statistics_tables.sheets(each)],
            "time-to-target": self._times.sheets(),
        }
        compared = {settings for each in self._comparisons for settings in each.study.settings}
        every = dict.fromkeys(score.run.settings for score in self._scores if score.run.target is None)
        if len(every) > 1 and (alone := [settings for settings in every if settings not in compared]):
            listed = "; ".join(map(str, alone[:5])) + "; ..." * (len(alone) > 5)
            log.warning(
                "Tests need two settings of one objective that share two instances. There are none for: %s.", listed
            )

    def rows(self) -> Iterator[list[Any]]:
        return arpd.csv_rows(self._scores, self._rows)

    def text(self, layout: str) -> str:
        return LAYOUTS[layout][1]([sheet for sheets in self._tables.values() for sheet in sheets])

    def plots(self) -> dict[str, Plot]:
        """All plots, by the stems of their files. Those of a second comparison end in -2."""
        found = {plot.name: plot for plot in contents.overview(self._scores, self._rows)}
        for number, each in enumerate(self._comparisons, 1):
            found |= {plot.name + f"-{number}" * (number > 1): plot for plot in contents.of_comparison(each)}
        return found | ({"time-to-target": self._times.plot()} if self._times else {})

    def write(self, folder: Path, pictures: str, plot_processes: PlotProcesses) -> list[str]:
        """Write the tables and the plots into the folder, and return the names of the files."""
        drawn = {f"{stem}.{pictures}": plot for stem, plot in self.plots().items()}
        for name, plot in drawn.items():
            plot_processes.order(plot, folder / name)
        names = []
        for stem, sheets in self._tables.items():
            for suffix, laid_out in LAYOUTS.values() if sheets else ():
                names.append(f"{stem}.{suffix}")
                write_text(folder / names[-1], laid_out(sheets))
        tables = {
            "arpd.csv": self.rows(),
            "instances.csv": arpd.instance_rows(self._scores, self._rows),
            "statistics.csv": statistics_tables.csv_rows(self._comparisons),
        } | ({"time-to-target.csv": self._times.csv_rows()} if self._times else {})
        for name, rows in tables.items():
            write_csv(folder / name, rows)
            names.append(name)
        plot_processes.finish()
        return [*names, *drawn]


def _as_runs(rivals: ValueTable, ours: list[Record]) -> Iterator[Record]:
    """Each of a rival's values stands as one run, on an instance that we have run too."""
    examples = {instance_of(run): run for run in ours}
    for instance, algorithm, value in rivals.entries_for(list(examples)):
        settings = Settings(
            algorithm, (), instance.objective, None, None, None, "", None, "", rival_in=Path(rivals.path).name
        )
        yield examples[instance]._replace(
            settings=settings, hardware="", value=value, seconds=0, history=(), target=None
        )


def remove_outdated(folder: Path, written: list[str]) -> None:
    """Remove an earlier report's files of the kinds that were just written, as they would pass for this one's."""
    kinds = {Path(name).suffix for name in written}
    for path in folder.iterdir():
        if OURS.fullmatch(path.name) and path.suffix in kinds and path.name not in written:
            path.unlink(missing_ok=True)
