"""Reads the template. Its rows become the shop's JSON, whose reader then names the cell of any value that is wrong."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sched_gpu.files.json_document import Keys, Node
from sched_gpu.files.numbers import Typed
from sched_gpu.files.table import Table
from sched_gpu.instances.hints import Hints
from sched_gpu.instances.json_shop import from_json
from sched_gpu.instances.sheets.build.description import log_notes
from sched_gpu.instances.template.cells import Record, Sheets
from sched_gpu.instances.template.layout import PROBLEMS, SHEETS, VERSION
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, core, note_ignored
from sched_gpu.model.values import limits
from sched_gpu.model.values.dates import Clock
from sched_gpu.model.values.names import finder

LISTED = ("name", "release", "family", "waits", "longest_waits")  # The JSON has a list of each, by operation.
PINNED = ("pinned_machine", "pinned_start")
OF_STEPS = (*LISTED, *PINNED)
Step = tuple[dict[str, Record], list[Record]]  # the row that has each of OF_STEPS, and the rows of its options


def read_template(tables: Sequence[Table], name: str, hints: Hints) -> Shop:
    """The flags' begin and unit serve where the settings have none."""
    if hints.columns:
        raise InputError("--columns: the columns of a template have fixed roles")
    sheets = Sheets(tables)
    settings = next(iter(sheets.records("Settings", Clock())), None)
    given = settings.values if settings else {}
    if settings and given.get("version", VERSION) != VERSION:
        raise settings.fault("version", f"this release reads templates of version {VERSION}")
    with blamed_on(settings.place("unit") if settings else name):
        own = Clock.of(given.get("begin"), given.get("unit"))
    clock = Clock(own.begin or hints.clock.begin, own.unit or hints.clock.unit)
    if not (operations := sheets.records("Operations", clock)):
        raise InputError("the sheet 'Operations' has no rows; give each operation a job, a machine and a time")
    clock = clock._replace(unit=sheets.unit)
    rows = {sheet: sheets.records(sheet, clock) for sheet in SHEETS if sheet not in ("Settings", "Operations")}
    document = Document(settings, operations, rows, is_text=bool(tables[0].delimiter))
    document.top |= {"unit": clock.unit} if clock.begin and clock.unit else {}
    shop = from_json(Node(document.top, document.place), name, hints.clock, hints.overtaking, hints.joining)
    core(shop).provenance = core(shop).provenance._replace(unit=clock.unit)
    note_ignored(shop, sheets.remarks.ignored)
    log_notes(sheets.remarks.notes)
    return shop


class Names:
    """The jobs, the machines or the families: those of their own sheet, or if that is empty those that are used."""

    def __init__(self, noun: str, rows: list[Record], used: list[str], is_text: bool) -> None:
        self._noun, self.labels = noun, [row.needed("name") for row in rows] or list(dict.fromkeys(used))
        self._find = finder(self.labels)
        for row in (row for at, row in enumerate(rows) if self._find(self.labels[at]) != at):
            raise row.fault("name", f"two {noun}s are named {row.values['name']!r}")
        are_numbers = all(
            (is_text or type(label) is Typed) and label == str(at) for at, label in enumerate(self.labels, 1)
        )
        self.names = None if are_numbers else list(map(str, self.labels))

    def find(self, label: str) -> int | None:
        return self._find(label)

    def at(self, row: Record, key: str, label: str | None = None) -> int:
        """The place of the item that a cell names."""
        if (found := self._find(label := label or row.needed(key))) is None:
            raise row.fault(
                key, f"there is no {self._noun} {label[:40]!r}; the sheet has {', '.join(self.labels[:20])}"
            )
        return found

    def item(self, row: Record, key: str, label: str | None = None) -> int | str:
        """That item as the JSON calls it."""
        place = self.at(row, key, label)
        return self.names[place] if self.names else place + 1


class Document:
    """`top` is the JSON."""

    def __init__(
        self, settings: Record | None, operations: list[Record], rows: dict[str, list[Record]], is_text: bool
    ) -> None:
        self._rows, self._cells = rows, dict[Keys, tuple[Record, str]]()
        self._first = settings or operations[0]
        self.top: dict[str, Any] = {
            key: value for key, value in (settings.values if settings else {}).items() if key != "version"
        }
        problem = self.top.pop("problem", "").casefold()
        if problem and not any(each.startswith(problem[:4]) for each in PROBLEMS.values()):
            raise self._first.fault("problem", f"expected {' or '.join(PROBLEMS.values())}, not {problem[:40]!r}")
        self._is_flow = problem.startswith("flow")
        self._kind_rows = [row for row in rows["Machines"] if "kind" not in row.values]
        self._jobs = Names("job", rows["Jobs"], [row.needed("job") for row in operations], is_text)
        self._kinds = Names("machine", self._kind_rows, [row.needed("machine") for row in operations], is_text)
        used = [row.values["family"] for row in rows["Jobs"] + operations if "family" in row.values]
        self._families = Names("family", rows["Families"], used, is_text)
        self.top["machines"] = self._kinds.names or len(self._kinds.labels)
        self.top |= {"families": self._families.names or len(self._families.labels)} if self._families.labels else {}
        self._add_machines()
        self._add_jobs(operations)
        self._add_changes()
        self._add_calendars()

    def place(self, path: Keys) -> str:
        """The cell of a value of the JSON, or else the row of the nearest thing that holds it."""
        for length in range(len(path), 0, -1):
            if found := self._cells.get(path[:length]):
                return found[0].place(found[1] or "".join(map(str, path[length : length + 1])))
        return self._first.place(str(path[0]) if path else "")

    def _add_machines(self) -> None:
        counts = [row.values.get("counts", 1) for row in self._kind_rows] or [1] * len(self._kinds.labels)
        for row in (
            row for row, count in zip(self._kind_rows, counts) if count % 1 or not 1 <= count <= limits.MACHINES
        ):
            raise row.fault("counts", f"a count is a whole number from 1 to {limits.MACHINES:,}")
        self._starts = np.cumsum([0, *map(int, counts)]).tolist()
        limits.at_most(self._starts[-1], limits.MACHINES, "machines")
        self._singles = [
            f"{kind} {n + 1}" if count > 1 else kind
            for kind, count in zip(self._kinds.labels, counts)
            for n in range(int(count))
        ]
        self._single = finder(self._singles)
        self.top |= {"counts": counts} if max(counts) > 1 else {}
        rows = sorted(self._rows["Machines"], key=lambda row: "kind" in row.values)
        for key, default in (("ready", 0), ("capacities", None), ("interruptible", None)):
            given = [row for row in rows if key in row.values]
            width, places = self._places(given, "name")
            for row, own in zip(given, places):
                for k in own:
                    self.top.setdefault(key, [default] * width)[k], self._cells[key, k] = row.values[key], (row, key)
                self._cells.setdefault((key,), (row, key))
        if own_shifts := [row for row in rows if "shifts" in row.values]:
            shared = {"*": self.top["shifts"]} if "shifts" in self.top else {}
            self.top["shifts"] = shared | {str(row.values["name"]): row.values["shifts"] for row in own_shifts}
            self._cells |= {("shifts", str(row.values["name"])): (row, "shifts") for row in own_shifts}
        self._add_ties()

    def _add_ties(self) -> None:
        """No-wait groups, and the machines that may not idle."""
        for k, row in enumerate(self._kind_rows, 1):
            if row.values.get("no_idle"):
                self.top.setdefault("no_idle", []).append(k)
            if row.values.get("no_wait") and k > 1:
                groups = self.top.setdefault("no_wait", [])
                groups.append([groups.pop()[0] if groups and groups[-1][1] == k - 1 else k - 1, k])
            self._cells |= {(key,): (row, key) for key in ("no_idle", "no_wait") if row.values.get(key)}

    def _places(self, rows: list[Record], *keys: str) -> tuple[int, list[range]]:
        """The length of a list by machine, and the items that each cell means. An empty cell means all.

        The list goes by kind, unless some cell names a single machine of a kind.
        """
        cells = [(row, key) for row in rows for key in keys]
        singles = [
            self._single(row.values[key]) if key in row.values and self._kinds.find(row.values[key]) is None else None
            for row, key in cells
        ]
        starts = self._starts if any(k is not None for k in singles) else range(len(self._starts))
        found = []
        for (row, key), k in zip(cells, singles):
            if k is None and key in row.values:
                found.append(range(starts[kind := self._kinds.at(row, key)], starts[kind + 1]))
            else:
                found.append(range(starts[-1]) if k is None else range(k, k + 1))
        return starts[-1], found

    def _add_jobs(self, operations: list[Record]) -> None:
        routes: list[dict[Any, Step]] = [{} for _ in self._jobs.labels]
        is_numbered = any("operation" in row.values for row in operations)
        for row in operations:
            route = routes[self._jobs.at(row, "job")]
            facts, options = route.setdefault(row.needed("operation") if is_numbered else row.row, ({}, []))
            options.append(row)
            for key in (key for key in OF_STEPS if key in row.values):
                if facts.setdefault(key, row).values[key] != row.values[key]:
                    raise row.fault(key, "another row of this operation says otherwise")
        self.top["jobs"] = []
        for at, route in enumerate(routes):
            own = self._rows["Jobs"][at] if self._rows["Jobs"] else None
            if own and not route:
                raise own.fault("name", "this job has no row in the sheet 'Operations'")
            self.top["jobs"].append(self._job(at, own, [route[number] for number in sorted(route)]))

    def _job(self, at: int, row: Record | None, steps: list[Step]) -> dict[str, Any]:
        job = {key: value for key, value in row.values.items() if key != "name"} if row else {}
        job |= {"name": self._jobs.names[at]} if self._jobs.names else {}
        self._cells["jobs", at] = row or steps[0][1][0], ""
        if row and "after" in job:
            job["after"] = [self._jobs.item(row, "after", label) for label in job["after"]]
        if row and "family" in job:
            job["family"] = self._families.item(row, "family")
        names = [str(number) for number in range(1, len(steps) + 1)]
        defaults = {"name": names, "waits": [0] * len(steps), "family": [job.get("family")] * len(steps)}
        for key in (key for key in LISTED if any(key in facts for facts, _ in steps)):
            field, own = "operation_names" if key == "name" else key, list(defaults.get(key, [None] * len(steps)))  # type: ignore[call-overload]
            for place, cell in ((place, facts[key]) for place, (facts, _) in enumerate(steps) if key in facts):
                own[place] = self._families.item(cell, key) if key == "family" else cell.values[key]
                self._cells["jobs", at, field, place] = self._cells["jobs", at, field] = cell, key
            job[field] = [max(own[0] or 0, job.get(key, 0)), *own[1:]] if key == "release" else own
        self._add_pins(at, steps)
        return job | ({"times": self._times(at, steps)} if self._is_flow else {"operations": self._options(at, steps)})

    def _add_pins(self, job: int, steps: list[Step]) -> None:
        for number, (facts, _) in enumerate(steps, 1):
            pin = {key.removeprefix("pinned_"): facts[key].values[key] for key in PINNED if key in facts}
            if pin:
                pins, key = self.top.setdefault("pins", []), min(facts.keys() & set(PINNED))
                self._cells["pins", len(pins)] = self._cells[("pins",)] = facts[key], key
                pins.append({"job": self._jobs.names[job] if self._jobs.names else job + 1, "operation": number} | pin)

    def _times(self, job: int, steps: list[Step]) -> list[Any]:
        for k, (_, (row, *more)) in enumerate(steps):
            if (
                more
                or self._kinds.at(row, "machine") != k
                or "needs" in row.values
                or len(steps) != len(self._kinds.labels)
            ):
                cause = "in a flow shop, each job takes all the machines in their order, and needs nothing else"
                raise row.fault("machine", f"{cause}; or change the problem in the settings")
            self._cells["jobs", job, "times", k] = row, "time"
        return [rows[0].needed("time") for _, rows in steps]

    def _options(self, job: int, steps: list[Step]) -> list[list[dict[str, Any]]]:
        def option(path: Keys, row: Record) -> dict[str, Any]:
            self._cells[path], self._cells[path[:-1]] = (row, ""), (row, "needs")
            needs = {"needs": row.values["needs"]} if "needs" in row.values else {}
            return {"machine": self._kinds.at(row, "machine") + 1, "time": row.needed("time")} | needs

        return [
            [option(("jobs", job, "operations", at, k), row) for k, row in enumerate(rows)]
            for at, (_, rows) in enumerate(steps)
        ]

    def _add_changes(self) -> None:
        roster = self._families if self._families.labels else self._jobs
        for key in ("setups", "initial_setups"):
            rows = [row for row in self._rows["Changeovers"] if ("from" in row.values) == (key == "setups")]
            width, places = self._places(rows, "machine")
            shape = [width if any("machine" in row.values for row in rows) else 1] + [len(roster.labels)] * (
                1 + (key == "setups")
            )
            limits.at_most(int(np.prod(shape)) * bool(rows), limits.SETUPS, "setup times")
            table = np.zeros(shape if rows else 0, object)
            for own, row in sorted(zip(places, rows), key=lambda pair: -len(pair[0])):
                ends = [roster.at(row, end) for end in ("from", "to")[key != "setups" :]]
                at: Any = slice(own.start, own.stop), *ends
                table[at], self._cells[(key,)] = row.needed("time"), (row, "time")
            self.top |= {key: (table if shape[0] > 1 else table[0]).tolist()} if rows else {}
        if rows := self._rows["Transport"]:
            width, places = self._places(rows, "from", "to")
            table, self._cells[("transport",)] = np.zeros((width, width), object), (rows[0], "time")
            for row, sources, targets in zip(rows, places[::2], places[1::2]):
                table[np.ix_(sources, targets)] = row.needed("time")
            self.top["transport"] = table.tolist()

    def _add_calendars(self) -> None:
        resources = Names("resource", self._rows["Resources"], [], False)
        for at, row in enumerate(self._rows["Resources"]):
            self.top.setdefault("resources", []).append(row.values | {"name": str(row.values["name"])})
            self._cells["resources", at] = row, ""
        for key in ("breaks", "overtime"):
            rows = self._rows[key.title()]
            width, places = self._places(rows, "machine")
            for row, own in zip(rows, places):
                if (span := [row.needed("from"), row.needed("to")]) != sorted(span):
                    raise row.fault("to", "it ends before it starts")
                if "resource" in row.values:
                    self.top.get("resources", [])[resources.at(row, "resource")].setdefault(key, []).append(span)
                if "machine" in row.values or "resource" not in row.values:
                    lists = self.top[key] = self.top.get(key) or [[] for _ in range(width)]
                    for k in own:
                        lists[k].append(span)
        for at, row in enumerate(self._rows["Holidays"]):
            self.top.setdefault("holidays", []).append(row.needed("day"))
            self._cells["holidays", at] = row, "day"
