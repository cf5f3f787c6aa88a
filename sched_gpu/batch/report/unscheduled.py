"""Lists the runs that found no schedule. They have no value, and so are in none of the other tables."""

from collections.abc import Collection

from sched_gpu.batch.report.gaps import grouped
from sched_gpu.batch.report.layouts import Sheet
from sched_gpu.batch.store import Record


def sheets(runs: Collection[Record]) -> list[Sheet]:
    rows = []
    for own in grouped(runs, lambda run: (run.instance, run.variant, run.settings)).values():
        if failed := [run for run in own if run.no_schedule]:
            run = failed[0]
            rows.append(
                [
                    f"{run.instance} {run.variant}".strip(),
                    run.settings.parts()[0],
                    f"{len(failed)} of {len(own)}",
                    run.no_schedule[:200],
                ]
            )
    header = ["Instance", "Algorithm", "Runs", "The first run's cause"]
    return [Sheet("Runs without a schedule, which the other tables leave out", [header, *rows], [], labels=4)] * bool(
        rows
    )
