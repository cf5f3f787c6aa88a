"""Columns of predecessors and of successors, which name jobs or operations."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from heapq import heapify, heappop, heappush
from itertools import pairwise
from typing import NamedTuple

from sched_gpu.instances.sheets.build.steps import Step
from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.grid import Column, key_of
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.infer.roles import Reading

IDS = ("id", "job", "operation", "task", "step", "name", "product")


class End(NamedTuple):
    """Of an arc. Without a step it is the whole job."""

    job: int
    step: Step | None = None


class Directory:
    """Finds what a cell names."""

    def __init__(self, reading: Reading, names: list[str], jobs: list[list[Step]]) -> None:
        self.at = {row: End(job, step) for job, own in enumerate(jobs) for step in own for row in step.rows}
        self._jobs = {key_of(name): End(job) for job, name in enumerate(names)}
        self._reading, self._names, self._steps = reading, names, jobs

    @cached_property
    def _within(self) -> dict[tuple[int, str], End]:
        columns = self._reading.having("sequence", "operation")
        return {(end.job, each.keys[row]): end for row, end in self.at.items() for each in columns}

    @cached_property
    def _anywhere(self) -> dict[str, set[End]]:
        """By a step's label, alone or behind its job's, or by a column of ids."""
        found: dict[str, set[End]] = {}
        for (job, label), end in self._within.items():
            for key in (label, *(f"{self._names[job].casefold()}{mark}{label}" for mark in "-./:_ ")):
                found.setdefault(key, set()).add(end)
        for column in (each for each in self._reading.having("ignore") if each.heading.role in IDS):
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
        whole = len(ends) == len(self._steps[one.job]) and all(end.job == one.job for end in ends)
        return one if len(ends) == 1 else job or (End(one.job) if whole else None)


def predecessors(reading: Reading, names: list[str], jobs: list[list[Step]]) -> list[list[int]] | None:
    """The jobs that each comes after. Arcs within a job put its steps in order."""
    if not (columns := reading.having("after", "before")):
        return None
    directory = Directory(reading, names, jobs)
    arcs = [(column, *arc) for column in columns for arc in _arcs(reading, column, directory, jobs)]
    inner: dict[int, set[tuple[Step, Step]]] = {}
    for column, row, first, second in arcs:
        if first.job == second.job:
            if not first.step or not second.step or first.step is second.step:
                raise column.fault(row, f"{column.cells[row][:40]!r} cannot come after itself")
            inner.setdefault(first.job, set()).add((first.step, second.step))
    for job, own in inner.items():
        jobs[job] = _in_order(jobs[job], own, columns[0])
    if loose := [names[job] for job, own in inner.items() if not own.issuperset(pairwise(jobs[job]))]:
        reading.ignored.append(f"that some steps of a job, as in {loose[0]!r}, may run side by side")
    after: list[set[int]] = [set() for _ in jobs]
    for _, _, first, second in arcs:
        if first.job != second.job:
            after[second.job].add(first.job)
    for job, other in _overlaps(arcs, jobs)[:1]:
        reading.ignored.append(
            f"that a job may begin before its predecessor is complete, as {names[job]!r} before {names[other]!r}"
        )
    return list(map(sorted, after))


def _overlaps(arcs: list[tuple[Column, int, End, End]], jobs: list[list[Step]]) -> list[tuple[int, int]]:
    """The pairs of jobs of which only inner steps are linked."""
    whole: dict[tuple[int, int], bool] = {}
    for _, _, first, second in arcs:
        if first.job != second.job:
            outer = first.step in (None, jobs[first.job][-1]) and second.step in (None, jobs[second.job][0])
            whole[second.job, first.job] = outer or whole.get((second.job, first.job), False)
    return [pair for pair, outer in whole.items() if not outer]


def _arcs(
    reading: Reading, column: Column, directory: Directory, jobs: list[list[Step]]
) -> Iterator[tuple[int, End, End]]:
    filled = [row for row, cell in enumerate(column.cells) if form_of(cell) != "nothing"]
    said, one_row = column.heading.meanings, not reading.by_operation
    forward = reading.roles[column] == "before"
    covers = Counter((directory.at[row].job, column.keys[row]) for row in filled)
    sizes = [sum(len(step.rows) for step in own) for own in jobs]
    by_job = all(
        directory.at[row].step is jobs[job := directory.at[row].job][-forward]
        or covers[job, column.keys[row]] == sizes[job]
        for row in filled
        if column.cells[row] != "0"
    )
    steps_first = not one_row and (bool(said & {"operation", "step"}) or "job" not in said and not by_job)
    for row in filled:
        cell, own = column.cells[row], End(directory.at[row].job) if one_row else directory.at[row]
        parts = (
            [cell] if directory.find(cell, row, steps_first) else re.split(r"\s*[;,|+&\n]\s*", cell.strip("[](){} "))
        )
        for part in (part.strip("'\"") for part in parts if part):
            words = [part] if directory.find(part, row, steps_first) else re.split(r"[\s/]+", part)
            for word in words:
                if other := directory.find(word, row, steps_first):
                    yield (row, own, other) if forward else (row, other, own)
                elif word not in ("0", "-1") and "nothing" not in heading(part).meanings:
                    flag = f'--columns "{column.label}=ignore"'
                    raise column.fault(row, f"{part[:40]!r} is no job or operation here; correct it, or give {flag}")


def _in_order(steps: list[Step], arcs: set[tuple[Step, Step]], column: Column) -> list[Step]:
    """As they stand, as far as the arcs allow."""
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
