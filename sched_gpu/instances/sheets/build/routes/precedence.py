"""Columns of predecessors and of successors, which name jobs or operations."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from heapq import heapify, heappop, heappush
from itertools import pairwise
from typing import NamedTuple

from sched_gpu.instances.sheets.build.routes.steps import Job, Step
from sched_gpu.instances.sheets.build.tables import MappedTable
from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.grid import Column, key_of
from sched_gpu.instances.sheets.extract.words import words_in
from sched_gpu.model.values.names import nearest

Arcs = set[tuple[Step, Step]]


class End(NamedTuple):
    """One end of an arc. Without a step it is the whole job."""

    job: Job
    step: Step | None = None


class Directory:
    """Finds what a cell names."""

    def __init__(self, table: MappedTable, jobs: list[Job], planned: Sequence[str] = ()) -> None:
        self.planned = {key_of(name): name for name in planned}
        self.at = {row: End(job, step) for job in jobs for step in job.steps for row in step.rows}
        self._table, self._jobs = table, {key_of(job.name): End(job) for job in jobs}

    @cached_property
    def _within(self) -> dict[tuple[Job, str], End]:
        columns = self._table.having("sequence", "operation")
        return {(end.job, each.keys[row]): end for row, end in self.at.items() for each in columns}

    @cached_property
    def _anywhere(self) -> dict[str, set[End]]:
        """The steps by their labels, alone or behind their jobs', and by the columns of ids."""
        found: dict[str, set[End]] = {}
        for (job, label), end in self._within.items():
            for key in (label, *(f"{job.name.casefold()}{mark}{label}" for mark in "-./:_ ")):
                found.setdefault(key, set()).add(end)
        for column in self._table.having("id"):
            for row, end in self.at.items():
                found.setdefault(column.keys[row], set()).add(end)
        return found

    def find(self, text: str, row: int, steps_first: bool) -> End | None:
        job = self._jobs.get(key := key_of(text))
        if job and not steps_first:
            return job
        if step := self._within.get((self.at[row].job, key)):
            return step
        if not (ends := self._anywhere.get(key)):
            return job
        one = next(iter(ends))
        whole = len(ends) == len(one.job.steps) and all(end.job is one.job for end in ends)
        return one if len(ends) == 1 else job or (End(one.job) if whole else None)


def with_precedence(table: MappedTable, jobs: list[Job], planned: Sequence[str] = ()) -> list[Job]:
    """The jobs with those that each comes after. Arcs within a job put its steps in order, or part it into branches.

    Jobs that join a plan may also come after those that are `planned` there.
    """
    columns = table.having("after", "before")
    directory = Directory(table, jobs if columns else [], planned if columns else ())
    arcs = [(column, *arc) for column in columns for arc in _arcs(table, column, directory)]
    inner: dict[Job, Arcs] = {}
    for column, row, first, second in arcs:
        if first.job is not second.job:
            second.job.after += [first.job] * (first.job not in second.job.after)
        elif not first.step or not second.step or first.step is second.step:
            raise column.fault(row, f"{column.cells[row][:40]!r} cannot come after itself")
        else:
            inner.setdefault(first.job, set()).add((first.step, second.step))
    for job, own in inner.items():
        job.steps = _in_order(job.steps, own, columns[0])
    for job, other in _overlaps([arc[2:] for arc in arcs])[:1]:
        what = f"that a job may begin before its predecessor is complete, as {job.name!r} before {other.name!r}"
        table.remarks.ignored.append(what)
    parts = [part for job in jobs for part in (_branches(job, inner[job]) if job in inner else [job])]
    for job in parts if table.by_operation else ():
        for a, b in pairwise(job.steps):
            if (a, b) not in inner.get(job, {(a, b)}) or a.number == b.number != "" and job not in inner:
                what = f"that some steps, such as {a.label!r} and {b.label!r} of {job.name!r}, may run side by side"
                table.remarks.ignored.append(what)
                return parts
    return parts


def _branches(job: Job, arcs: Arcs) -> list[Job]:
    """A job whose arcs lead from every step to its last, as a job for each chain. The last chain keeps the name."""
    following, before = Counter(first for first, _ in arcs), dict[Step, list[Step]]()
    if any(not following[step] for step in job.steps[:-1]):
        return [job]
    place = {step: at for at, step in enumerate(job.steps)}
    for first, second in sorted(arcs, key=lambda arc: place[arc[0]]):
        before.setdefault(second, []).append(first)
    if arcs.issuperset(pairwise(job.steps)):
        return [job]
    part_of: dict[Step, Job] = {}
    for step in job.steps:
        if len(own := before.get(step, [])) == 1 and following[own[0]] == 1:
            part_of[step] = part_of[own[0]]
        else:
            after = [part_of[each] for each in own] or list(job.after)
            part_of[step] = replace(job, name=f"{job.name}: {step.label}", steps=[], after=after, completes=False)
        part_of[step].steps.append(step)
    last = part_of[job.steps[-1]]
    job.steps, job.after = last.steps, last.after
    return [*(part for part in dict.fromkeys(part_of.values()) if part is not last), job]


def _overlaps(arcs: list[tuple[End, End]]) -> list[tuple[Job, Job]]:
    """The pairs of jobs of which only inner steps are linked."""
    whole: dict[tuple[Job, Job], bool] = {}
    for first, second in arcs:
        if first.job is not second.job:
            outer = first.step in (None, first.job.steps[-1]) and second.step in (None, second.job.steps[0])
            whole[second.job, first.job] = outer or whole.get((second.job, first.job), False)
    return [pair for pair, outer in whole.items() if not outer]


def _arcs(table: MappedTable, column: Column, directory: Directory) -> Iterator[tuple[int, End, End]]:
    """A name that fits both a job and a step is the job's, unless the column `reads` steps."""
    steps_first = table.by_operation and column.use.reads == "steps"
    for row in (row for row, cell in enumerate(column.cells) if form_of(cell) != "nothing"):
        cell, own = column.cells[row], directory.at[row] if table.by_operation else End(directory.at[row].job)
        is_one = directory.find(cell, row, steps_first) or key_of(cell) in directory.planned
        parts = [cell] if is_one else re.split(r"\s*[;,|+&\n]\s*", cell.strip("[](){} "))
        for part in (part.strip("'\"") for part in parts if part):
            is_whole = directory.find(part, row, steps_first) or key_of(part) in directory.planned
            for word in [part] if is_whole else re.split(r"[\s/]+", part):
                if other := directory.find(word, row, steps_first):
                    yield (row, own, other) if column.role == "before" else (row, other, own)
                elif column.role == "after" and key_of(word) in directory.planned:
                    own.job.waits_for.append(directory.planned[key_of(word)])
                elif word not in ("0", "-1") and not any("nothing" in each.meanings for each in words_in(part)):
                    flag = f'--columns "{column.label}=ignore"'
                    cause = f"{part[:40]!r} is no job or operation here; correct it, or give {flag}"
                    raise column.fault(row, cause + nearest(part, directory.planned.values()))


def _in_order(steps: list[Step], arcs: Arcs, column: Column) -> list[Step]:
    """The steps as they stand, as far as the arcs allow."""
    place, waiting, following = (
        {step: at for at, step in enumerate(steps)},
        Counter(b for _, b in arcs),
        dict[Step, list[Step]](),
    )
    for first, second in arcs:
        following.setdefault(first, []).append(second)
    heapify(free := [place[step] for step in steps if not waiting[step]])
    order = []
    while free:
        order.append(step := steps[heappop(free)])
        for other in following.get(step, ()):
            waiting[other] -= 1
            if not waiting[other]:
                heappush(free, place[other])
    if stuck := [step for step in steps if waiting[step]]:
        raise column.fault(stuck[0].rows[0], "the predecessors form a cycle")
    return order
