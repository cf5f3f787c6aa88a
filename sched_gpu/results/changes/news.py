"""Says which orders and operations of today's export are new, gone or changed."""

import numpy as np

from sched_gpu.model.remembered.previous_plan import News
from sched_gpu.model.shop import core, operation_labels
from sched_gpu.model.values.names import labels
from sched_gpu.results.changes.matching import Match


def news_of(match: Match) -> News:
    """A job that is new or gone is named alone, and of any other job each operation that is."""
    old, new = match.old, match.new
    jobs, old_jobs = labels(new.job_names, new.jobs, ""), labels(old.job_names, old.jobs, "")
    names, old_names = operation_labels(new), operation_labels(old)
    job, old_job = core(new).jobs_and_steps()[0], core(old).jobs_and_steps()[0]
    added = [jobs[each] for each in np.flatnonzero(match.jobs < 0)]
    added += [names[i] for i in np.flatnonzero((match.operations < 0) & (match.jobs[job] >= 0))]
    gone = [old_jobs[each] for each in np.setdiff1d(np.arange(old.jobs), match.jobs)]
    gone += [old_names[i] for i in np.setdiff1d(np.flatnonzero(np.isin(old_job, match.jobs)), match.operations)]
    fields = _changed_fields(match)
    changed = [
        f"{jobs[each]} ({', '.join(title for title, flags in fields.items() if flags[each])})"
        for each in np.flatnonzero(np.any(list(fields.values()), axis=0) & (match.jobs >= 0))
    ]
    return News(tuple(added), tuple(gone), (*changed, *(f"{names[i]} ({what})" for i, what in _changed_work(match))))


def _changed_fields(match: Match) -> dict[str, np.ndarray]:
    """For each field of a job, a flag for each job that has another value there than before."""
    old, new, own, found = core(match.old), core(match.new), match.jobs, {}
    for name, title in (("due", "due date"), ("deadline", "deadline")):
        if old.takes(name) and new.takes(name):
            a, b = old.constraint(name), new.constraint(name)
            found[title] = (a.dated[own] != b.dated) | b.dated & (np.abs(match.times(a.ticks[own]) - b.ticks) > 0.5)
    released = np.maximum(match.times(old.constraint("release").ticks[own]), 0)
    found["release"] = np.abs(released - new.constraint("release").ticks) > 0.5
    found["priority"] = old.constraint("weight").argument[own] != new.constraint("weight").argument
    return found


def _changed_work(match: Match) -> list[tuple[int, str]]:
    old, new = ([step for route in core(each).routes for step in route] for each in (match.old, match.new))
    factor, machines = (
        float(match.lengths(np.array(core(match.old).scale))) / core(match.new).scale,
        match.machines.tolist(),
    )
    found = []
    for i, own in ((i, own) for i, own in enumerate(match.operations.tolist()) if own >= 0):
        before = {machines[k]: time * factor for k, time in old[own].items()}
        what = ["time"] * any(abs(time - before.get(k, time)) > 1e-5 for k, time in new[i].items())
        what += ["machines"] * (before.keys() != new[i].keys())
        found += [(i, ", ".join(what))] * bool(what)
    return found
