"""Lays a shop's JSON out as the template's sheets."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sched_gpu.files.workbook_writing import Sheet, sheet_of
from sched_gpu.flexible.constraints.breaks.weekly_hours import Part, by_nights, parts_in, spelled
from sched_gpu.instances.json_shop import to_json
from sched_gpu.instances.template.layout import MARK, PROBLEMS, SHEETS, VERSION, Field, listed, spelled_needs
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values import limits
from sched_gpu.model.values.dates import date_in, text_of_date
from sched_gpu.model.values.units import exact

Record = dict[str, Any]  # one row, by the keys of its fields
BY_MACHINE = ("ready", "capacities", "interruptible")
FURTHEST = 10**10  # A time of more seconds than this is written as a number, and not as a date.


def template_sheets(shop: Shop | None) -> list[Sheet]:
    """The sheets of the workbook, which is empty if there is no shop."""
    sheets = []
    for name, rows in _tables(shop).items():
        fields = dict(zip(rows[0], SHEETS[name]))
        choices = {header: _choices(field.among) for header, field in fields.items() if field.among}
        sheets.append(
            sheet_of(name, rows)._replace(notes={h: each.note for h, each in fields.items()}, choices=choices)
        )
    return sheets


def template_rows(shop: Shop) -> Iterator[list[Any]]:
    """The same tables one below the other, for a text file. Each has its name in brackets above it."""
    yield [MARK, VERSION]
    for name, rows in _tables(shop).items():
        if len(rows) > 1:
            yield from ([], [f"[{name}]"])
            yield from (
                [text_of_date(cell.item()) if isinstance(cell, np.datetime64) else cell for cell in row] for row in rows
            )


def _choices(among: str | list[str]) -> str | list[str]:
    return f"={among}!$A$2:$A${limits.FLOW_JOBS + 1}" if isinstance(among, str) else among


def _tables(shop: Shop | None) -> dict[str, list[list[Any]]]:
    """Each sheet's header and rows. A unit that only the shop's own sheet stated stands in the header of the times."""
    records = (
        Records(shop).by_sheet()
        if shop
        else {"Settings": [{"problem": PROBLEMS["flexible-job-shop"], "unit": "min", "version": VERSION}]}
    )
    unit = core(shop).provenance.unit if shop and not core(shop).clock.unit else None
    return {
        name: [
            [field.header + f" ({unit})" * bool(unit and field.key == "time") for field in fields],
            *([_cell(record.get(field.key), field, shop) for field in fields] for record in records.get(name, ())),
        ]
        for name, fields in SHEETS.items()
    }


def _cell(value: Any, field: Field, shop: Shop | None) -> Any:
    if value is None or not shop:
        return value
    if field.kind == "flag":
        return "yes" if value else "no"
    if field.kind == "day" or field.kind == "end" and isinstance(value, str):
        return value if field.header == "Day" else np.datetime64(date_in(value), "s")
    if field.key == "shifts" and by_nights(value) != value:  # A sheet would take its spans for one night.
        return spelled(Part(days, (span,)) for days, spans in parts_in(value) for span in spans)
    clock = core(shop).clock
    if field.kind in ("moment", "end") and clock.begin and (seconds := round(value * clock.seconds)) < FURTHEST:
        return clock.dates_of(value)[()] if clock.span(seconds) == exact(value) else value
    return value


class Records:
    """What a shop's JSON has for each sheet. Whatever has no name goes by its number from 1."""

    def __init__(self, shop: Shop) -> None:
        self._top = top = to_json(shop)
        self._jobs = [job.get("name", number) for number, job in enumerate(top["jobs"], 1)]
        self._kinds, self._families = (_labels(top.get(key)) for key in ("machines", "families"))
        self._counts = top.get("counts") or [1] * len(self._kinds)
        self._singles = {
            f"{kind} {number}" if count > 1 else kind: kind
            for kind, count in zip(self._kinds, self._counts)
            for number in range(1, count + 1)
        }

    def by_sheet(self) -> dict[str, list[Record]]:
        top, shifts = self._top, self._top.get("shifts")
        shared = shifts.get("*") if isinstance(shifts, dict) else shifts
        return {
            "Settings": [top | {"problem": PROBLEMS[top["problem"]], "shifts": shared, "version": VERSION}],
            "Jobs": list(map(self._job, self._jobs, top["jobs"])),
            "Operations": list(self._operations()),
            "Machines": self._machines(),
            "Resources": top.get("resources", []),
            "Families": [{"name": each} for each in self._families],
            "Changeovers": list(self._changeovers()),
            "Transport": self._pairs(top.get("transport", []), self._of_machines(top.get("transport", []))),
            "Breaks": list(self._spans("breaks")),
            "Overtime": list(self._spans("overtime")),
            "Holidays": [{"day": day} for day in top.get("holidays", ())],
        }

    def _of_machines(self, items: list[Any]) -> list[Any]:
        """The labels for a list that has an item for each kind of machine, or for each single one."""
        return self._kinds if len(items) == len(self._kinds) else list(self._singles)

    def _job(self, name: Any, job: Record) -> Record:
        release, family = job.get("release"), job.get("family")
        after = listed([_label(each, self._jobs) for each in job.get("after", ())]) or None
        release = release[0] if isinstance(release, list) else release
        family = None if isinstance(family, list) else family
        return job | {
            "name": name,
            "release": release or None,
            "family": family,
            "after": after,
            "tail": job.get("tail") or None,
        }

    def _operations(self) -> Iterator[Record]:
        pins = {(pin["job"], pin["operation"]): pin for pin in self._top.get("pins", ())}
        for number, (name, job) in enumerate(zip(self._jobs, self._top["jobs"]), 1):
            route = job.get("operations") or [[{"machine": k, "time": time}] for k, time in enumerate(job["times"], 1)]
            for at, options in enumerate(route):
                own = {
                    key: job[key][at]
                    for key in ("family", "waits", "longest_waits", "release")
                    if isinstance(job.get(key), list) and at < len(job[key])
                }
                own |= {"release": at and own.get("release") or None, "waits": own.get("waits") or None}
                pin = pins.get((number, at + 1), {})
                own |= {"pinned_machine": _label(pin.get("machine"), self._kinds), "pinned_start": pin.get("start")}
                step = {
                    "job": name,
                    "operation": at + 1,
                    "name": job["operation_names"][at] if "operation_names" in job else None,
                }
                for option in options:
                    needs = spelled_needs(option.get("needs", [])) or None
                    yield (
                        step
                        | own
                        | {"machine": _label(option["machine"], self._kinds), "time": option["time"], "needs": needs}
                    )
                    own = {}

    def _machines(self) -> list[Record]:
        top = self._top
        rows = {
            str(kind): {"name": kind, "counts": count if count > 1 else None}
            for kind, count in zip(self._kinds, self._counts)
        }

        def row(label: Any) -> Record:
            return rows.setdefault(str(label), {"name": label, "kind": self._singles.get(label)})

        for key in (key for key in BY_MACHINE if key in top):
            for label, value in zip(self._of_machines(top[key]), top[key]):
                row(label)[key] = None if key == "ready" and not value else value
        for label, text in top["shifts"].items() if isinstance(top.get("shifts"), dict) else ():
            row(label if label != "*" else self._kinds[0]).update({"shifts": text} if label != "*" else {})
        every = range(1, len(self._kinds) + 1)
        groups = [[1, len(self._kinds)]] if top.get("no_wait") is True else top.get("no_wait") or []
        for k in (k for first, *_, last in groups for k in range(first + 1, last + 1)):
            row(self._kinds[k - 1])["no_wait"] = True
        for k in every if top.get("no_idle") is True else top.get("no_idle") or ():
            row(self._kinds[k - 1])["no_idle"] = True
        return list(rows.values())

    def _changeovers(self) -> Iterator[Record]:
        labels = self._families or self._jobs
        for key, depth in (("initial_setups", 1), ("setups", 2)):
            table = self._top.get(key, [])
            by_machine = zip(self._of_machines(table), table) if np.ndim(table) > depth else [(None, table)]
            for machine, own in by_machine:
                rows = self._pairs(own if depth == 2 else [own], labels)
                yield from (row | {"machine": machine} | ({} if depth == 2 else {"from": None}) for row in rows)

    @staticmethod
    def _pairs(matrix: list[list[Any]], labels: list[Any]) -> list[Record]:
        return [
            {"from": a, "to": b, "time": time} for a, row in zip(labels, matrix) for b, time in zip(labels, row) if time
        ]

    def _spans(self, key: str) -> Iterator[Record]:
        lists = self._top.get(key, [])
        owners = [("machine", label, own) for label, own in zip(self._of_machines(lists), lists)]
        owners += [("resource", each["name"], each.get(key, ())) for each in self._top.get("resources", ())]
        return ({kind: label, "from": start, "to": end} for kind, label, own in owners for start, end in own)


def _labels(given: Any) -> list[Any]:
    return given if isinstance(given, list) else list(range(1, (given or 0) + 1))


def _label(item: Any, labels: list[Any]) -> Any:
    return labels[item - 1] if isinstance(item, int) else item
