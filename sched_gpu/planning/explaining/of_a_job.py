"""Says why a job ends when it does, as data and in plain words."""

from collections import Counter
from itertools import groupby
from typing import Any

from sched_gpu.files.writing import printable
from sched_gpu.model.values.names import counted, labels, some_of
from sched_gpu.planning.answers import Answer, Times, table_of
from sched_gpu.planning.explaining.chain import Link, chain_of
from sched_gpu.planning.explaining.circumstances import Circumstances
from sched_gpu.planning.explaining.timeline import CAUSES, Stretch, timeline

LINKS, NAMED = 12, 4  # The text has the last so many links of the chain, and names so many jobs in a wait.
STARTS = {
    "job": "follows its job's previous operation",
    "parts": "waits for the job above to be complete",
    "machine": "waits for the one above to leave the machine",
    "operator": "waits for {resource}",
    "no-wait": "is tied to the one above, as its job may not wait",
    "batch": "is in one batch with the one above",
    "material": "waits for its material",
    "begin": "starts as soon as the plan begins",
    "booked": "is as it was booked",
    "pin": "is pinned there",
    "reschedule": "starts at the last reschedule",
    "freeze": "starts at the end of the freeze",
    "held": "could start sooner, but the plan holds it there",
}


class JobStory:
    def __init__(self, known: Circumstances, job: int) -> None:
        self._known, self._job, self._times = known, job, Times(known.plan.shop)
        self._jobs, self._resources = (
            labels(known.plan.shop.job_names, known.shop.jobs, ""),
            known.shop.resource_names(),
        )
        self._steps = known.shop.operation_names() or (known.step + 1).tolist()
        self._stretches, self._chain = timeline(known, job), chain_of(known, job)
        self._completion, due = int(known.shop.completions(known.schedule)[job]), known.shop.constraint("due")
        self._due = int(due.ticks[job]) if due.dated[job] else None
        self._late = 0 if self._due is None else max(0, self._completion - self._due)

    def answer(self) -> Answer:
        times, totals = self._times, _totals(self._stretches)
        found = Answer(
            job=self._jobs[self._job],
            **times.fields(completion=self._completion, due=self._due),
            late_by=times.number(self._late),
            causes={cause: times.number(totals[cause]) for cause in CAUSES},
            timeline=list(map(self._stretch, self._stretches)),
            chain=list(map(self._link, self._chain)),
        )
        found.text = "\n".join([self._verdict(), self._story(), self._causes(totals), self._path()])
        return found

    def _operation(self, i: int) -> dict[str, Any]:
        known = self._known
        return {"job": self._jobs[known.job[i]], "operation": self._steps[i], "machine": known.machines[known.lane[i]]}

    def _stretch(self, each: Stretch) -> dict[str, Any]:
        found = {
            "cause": each.cause,
            **self._operation(each.operation),
            **self._times.fields(start=each.start, end=each.end),
        }
        found |= {"behind": self._operation(each.others[0])} if each.others else {}
        return found | ({} if each.resource is None else {"resource": self._resources[each.resource]})

    def _link(self, link: Link) -> dict[str, Any]:
        i, known = link.operation, self._known
        found = self._operation(i) | self._times.fields(start=known.start[i], end=known.end[i]) | {"set_by": link.cause}
        return found | ({} if link.resource is None else {"resource": self._resources[link.resource]})

    def _verdict(self) -> str:
        text = f"Job {self._jobs[self._job]} is complete at {self._times.moment(self._completion)}"
        if self._due is not None:
            margin = self._times.length(abs(self._completion - self._due))
            text += f", {margin} {'after' if self._late else 'before'} it is due at {self._times.moment(self._due)}"
        return f"{printable(text)}.\n"

    def _story(self) -> str:
        known, times, lines = self._known, self._times, []
        by_operation = {i: list(own) for i, own in groupby(self._stretches, key=lambda each: each.operation)}
        for i in range(*known.shop.first_operation[self._job : self._job + 2]):
            own, span = by_operation.get(i, []), f"{times.moment(known.start[i])} to {times.moment(known.end[i])}"
            lines.append(f"Operation {self._steps[i]} on {known.machines[known.lane[i]]}, {span}")
            before = [each for each in own if each.end <= known.start[i]]
            for cause, ticks in _totals(before).items():
                lines.append(f"  waits {times.length(ticks)} {self._why(i, [e for e in before if e.cause == cause])}")
            during = _totals(own[len(before) :])
            lines.append(f"  is worked on for {times.length(during['work'])}")
            lines[-1] += f", and pauses {times.length(during['closed'])} while the machine is closed" * bool(
                during["closed"]
            )
            lines[-1] += f", and pauses {times.length(during['operator'])} while its crew is off" * bool(
                during["operator"]
            )
            lines += [f"  is complete {times.length(during['wait'])} later"] * bool(during["wait"])
        return "".join(f"{printable(line)}\n" for line in lines)

    def _why(self, i: int, stretches: list[Stretch]) -> str:
        known, cause, machine = self._known, stretches[0].cause, self._known.machines[self._known.lane[i]]
        others = some_of(
            list(dict.fromkeys(self._jobs[known.job[j]] for each in stretches for j in each.others)), NAMED
        )
        if cause == "operator":
            who = " and ".join(dict.fromkeys(self._resources[each.resource or 0] for each in stretches))
            states = [f"busy with {others}"] * bool(others) + ["off"] * (not all(each.others for each in stretches))
            return f"for {who}: {', or '.join(states)}"
        return {
            "material": f"for material, which is there from {self._times.moment(stretches[-1].end)}",
            "parts": f"for {others} to be complete",
            "machine": f"for {machine}, which is busy with {others}",
            "setup": f"while {machine} is set up",
            "closed": f"while {machine} is closed",
            "wait": "as its routing says, after the operation before",
            "transport": "in transport",
        }.get(cause) or f"although {machine} is free: {self._why_held(i, stretches)}"

    def _why_held(self, i: int, stretches: list[Stretch]) -> str:
        known, end = self._known, stretches[-1].end
        if known.schedule.is_booked()[i]:
            return "so it was booked"
        reasons = ["it had not started by the reschedule"] * bool(
            stretches[0].start < known.replanned_at <= known.start[i]
        )
        if stretches[0].start < known.frozen_until and end > known.replanned_at < known.frozen_until <= known.start[i]:
            reasons.append("the plan was frozen")
        if end <= known.frozen_until <= known.start[i]:
            return ", and ".join(reasons)
        if (ahead := known.on_machine(known.lane[i], stretches[0].end, known.start[i])).size:
            reasons.append(
                f"the plan lets {some_of([self._jobs[job] for job in dict.fromkeys(known.job[ahead])], NAMED)} go first"
            )
        elif known.is_pinned(i):
            reasons.append("it is pinned")
        elif (known.batch == known.batch[i]).sum() > 1:
            reasons.append("it waits for the rest of its batch")
        else:
            reasons.append("the plan keeps it for later, as for its crew, its earlier place or a rule of the shop")
        return ", and ".join(reasons)

    def _causes(self, totals: Counter[str]) -> str:
        rows = [
            (CAUSES[cause], self._times.length(ticks), f"{ticks / self._completion:.0%}")
            for cause, ticks in totals.most_common()
        ]
        head = f"Where the time goes, from {self._times.moment(0)}:\n"
        return head + table_of(
            [(f"  {a}", b, c) for a, b, c in [*rows, ("in all", self._times.length(self._completion), "")]]
        )

    def _path(self) -> str:
        known, rows = self._known, []
        for i, cause, who in self._chain[-LINKS:]:
            why = STARTS[cause].format(resource="" if who is None else self._resources[who])
            rows.append(
                (f"  {known.labels[i]}", known.machines[known.lane[i]], self._times.moment(known.start[i]), why)
            )
        earlier = f", after {counted(len(self._chain) - LINKS, 'earlier operation')}" * (len(self._chain) > LINKS)
        return f"The chain that sets its end{earlier}:\n{table_of(rows, left=4)}"


def _totals(stretches: list[Stretch]) -> Counter[str]:
    totals: Counter[str] = Counter()
    for each in stretches:
        totals[each.cause] += each.end - each.start
    return totals
