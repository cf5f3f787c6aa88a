"""Rules for the tables of machines, operators and tools, and for the other columns that speak of them."""

import re

from sched_gpu.instances.sheets.build.fields.machines import machine_key
from sched_gpu.instances.sheets.build.values.words import tick_in
from sched_gpu.instances.sheets.extract.grid import HEADER, Column, Grid, key_of
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.extract.lists import names_in
from sched_gpu.instances.sheets.extract.series import rough
from sched_gpu.instances.sheets.extract.words import qualifiers_in, tokens
from sched_gpu.instances.sheets.infer.draft import leave
from sched_gpu.instances.sheets.infer.roles import aside
from sched_gpu.instances.sheets.infer.rules.hours import settle_hours
from sched_gpu.instances.sheets.infer.rules.own_table import OwnTable
from sched_gpu.instances.sheets.mapping.entries import ColumnMapping

LABELS = ("machine", "centre", "family", "name", "id", "operation", "")  # Such columns may name machines or centres.
OF_MACHINES = ("count", "ready", "capacity", "efficiency", "setup", "operator", "skill", "crew", "interruptible")


def a_table_of_machines_has_one_column_that_names_each(own: OwnTable) -> None:
    """Any other column of names has their work centres, or other names for them."""
    used = set(map(machine_key, own.machine_names))
    for grid in own.sides.get("machines", ()):
        grid.entry.holds = "machines"
        labels = [each for each in grid.columns if (each.given or each.heading.role) in LABELS and each.distinct]
        if not labels:
            continue
        key = max(labels, key=lambda each: len(used & set(each.keys)))
        names = key if key.unique else next((each for each in labels if each.unique and each.heading.role), key)
        if not names.unique:
            own.draft.ask(key.fault(HEADER, f"{grid.name} lists a machine twice"))
        names.use.role, members = "machine", dict(zip(names.keys, range(grid.size)))
        for column in (each for each in labels if each is not names):
            widens = any(members.get(centre, row) != row for row, centre in enumerate(column.keys))
            is_named = column.form == "text" and column.heading.role and not widens
            column.use.role = "centre" if column is key or is_named else "ignore"
        _settle_their_hours(own, grid)
        for column in (each for each in grid.columns if each.role == "ignore" and not each.use.ignores):
            column.use.role = _role_beside_machines(column)


def _settle_their_hours(own: OwnTable, grid: Grid) -> None:
    """A column that names the patterns of a table of shifts gives each row's, whatever its header."""
    listed = [set(each.keys) for shifts in own.sides.get("shifts", ()) for each in shifts.columns[:1]]
    for column in (each for each in grid.columns if each.role == "ignore" and not each.wholes and not each.given):
        names = {key_of(name) for cell in column.distinct for name in names_in(cell)[0]}
        if names and any(names <= patterns for patterns in listed):
            column.use.role = "pattern"
    settle_hours(grid, own.draft)


def _role_beside_machines(column: Column) -> str:
    role = aside(column)
    if (
        role == "quantity"
        or "count" in heading(column.title.replace("(", " ")).meanings
        or column.heading.plain == "machine"
        and column.wholes
    ):
        return "count"
    if column.timed and "time" in column.heading.meanings and "cleaning" in qualifiers_in(column.title):
        return "setup"
    if role in (*OF_MACHINES, "release"):
        return "ready" if role == "release" else role
    return "ignore" if role in ("ignore", "family") or column.form == "text" and role == "unknown" else "unknown"


def tables_of_operators_and_tools_list_their_names_first(own: OwnTable) -> None:
    for kind, role in (("operators", "operator"), ("tools", "tool")):
        for grid in own.sides.get(kind, ()):
            names = _names_of_resources(own, grid, role)
            grid.entry.holds, names.use.role = kind, role
            own.draft.may_leave(grid.entry, f"the {kind} in {grid.name}")
            _settle_their_hours(own, grid)
            for column in (each for each in grid.columns if each.role == "ignore" and not each.use.ignores):
                column.use.role = column.given or _role_beside_resources(own, column, grid)


def _names_of_resources(own: OwnTable, grid: Grid, role: str) -> Column:
    """Of an id and a name, that which the operations use; or else the name."""
    asked = {key for each in own.having(role) for key in each.keys}
    able = [each for each in grid.columns[:2] if "skill" not in qualifiers_in(each.title)] or grid.columns[:1]
    is_an_id = "id" in able[0].heading.meanings
    return max(able, key=lambda each: (len(asked & set(each.keys)), is_an_id and "name" in each.heading.meanings))


def _role_beside_resources(own: OwnTable, column: Column, grid: Grid) -> str:
    """A column that is headed by a machine or a skill says who has it."""
    said, role = column.heading, aside(column)
    known = {
        *map(machine_key, own.machine_names),
        *(key for each in own.having("operator", "operation") for key in each.keys),
    }
    is_marked = all(tick_in(cell) is not None or cell.isdigit() for cell in column.distinct)
    if grid.entry.holds == "operators" and machine_key(column.title) in known and is_marked:
        return "able"
    if column.wholes and (
        role in ("count", "quantity", "capacity", "ready")
        or said.plain in ("operator", "id")
        and column is not grid.columns[0]
        and said.role != "id"
    ):
        return "count"
    is_listed = any(machine_key(name) in known for cell in column.distinct for name in names_in(cell)[0])
    if grid.entry.holds == "operators" and (
        "skill" in qualifiers_in(column.title) or is_listed and (column.form == "text" or said.role == "machine")
    ):
        return "skill"
    return "ignore" if role == "ignore" or column.form == "text" or is_marked and not column.wholes else "unknown"


def _columns(own: OwnTable, *roles: str) -> list[Column]:
    """The untold columns with these roles, in the shop's own table and in those of its machines."""
    beside = [
        each for grid in own.sides.get("machines", ()) for each in grid.columns if each.role in roles and not each.told
    ]
    return own.untold(*roles) + beside


def a_column_of_people_names_them_or_their_skill_or_counts_them(own: OwnTable) -> None:
    is_listed = bool(own.sides.get("operators"))
    for column in _columns(own, "operator", "tool"):
        said = qualifiers_in(column.title)
        if column.role == "operator" and "skill" in said:
            column.use.role = "skill"
        elif (
            column.timed
            and ("id" not in column.heading.meanings or "crew" in said and column.title.endswith("s"))
            and ("crew" in said or not column.wholes or column.heading.unit)
        ):
            is_a_count = column.role == "operator" and column.wholes and not column.heading.unit
            column.use.role = "crew" if is_a_count else "unknown"
        elif column.timed and not own.by_operation and "id" not in column.heading.meanings:
            column.use.role = "unknown"
        if column.role != "unknown" and not (is_listed and column.role in ("operator", "skill")):
            own.draft.may_leave(
                column.use, f"{'tools' if column.role == 'tool' else 'operators'} (column {column.label!r})"
            )
        if column.role in ("operator", "tool") and not is_listed and not own.sides.get("tools"):
            _keep_names_whole(own, column)


def _keep_names_whole(own: OwnTable, column: Column) -> None:
    """Without a list of them, "Smith, Ann" is one person, unless its parts also stand alone."""
    alone = set(column.keys)
    lists = {str(cell): names for cell in column.distinct if len(names := names_in(cell)[0]) > 1}
    column.use.unsplit = [cell for cell, names in lists.items() if "," in cell and alone.isdisjoint(map(key_of, names))]
    for cell in [cell for cell in lists if cell not in column.use.unsplit and not re.search("[+&]", cell)][:1]:
        how = "all" if column.role == "tool" and re.search("[;,]", cell) else "any one"
        own.draft.guess(f"{column.label!r} has lists such as {cell[:60]!r}, of which an operation needs {how}")


def a_capacity_is_that_of_a_batch_if_its_words_or_its_machines_say_so(own: OwnTable) -> None:
    """Any other may count hours, pieces or machines, so the user must say which."""
    for column in _columns(own, "capacity"):
        said, grid = (
            qualifiers_in(column.title),
            next(g for g in (own.grid, *own.sides.get("machines", ())) if column in g.columns),
        )
        names = next((each for each in grid.columns if each.role in ("machine", "machines")), None)
        larger = [name for name, cell in zip(names.cells, column.cells) if rough(cell) > 1] if names else [""]
        is_an_oven = all("oven" in qualifiers_in(name) for name in larger)
        if not larger and column.timed:
            column.use.role = "ignore"
        elif not column.timed or column.heading.unit or not (said & {"batch", "oven"} or is_an_oven):
            flags = f'--columns "{column.label}=capacity" for a batch, or =count for identical machines'
            leave(column.use, f"capacities in {column.label!r} (give {flags})")
        else:
            own.draft.may_leave(column.use, f"capacities in {column.label!r}")
            if not said & {"batch", "oven"}:
                own.draft.guess(f"{column.label!r} was read as what one batch may hold, as its machines are ovens")
            _find_the_sizes(own, column, min(rough(cell) for cell in column.distinct if rough(cell) > 1))


def _find_the_sizes(own: OwnTable, capacity: Column, least: float) -> None:
    """A capacity counts orders, unless a column has their sizes or is in its measure."""
    measure = re.search(r"[(\[].*[)\]]", capacity.title.casefold())
    candidates = [each for each in own.untold("ignore", "unknown", "quantity", "weight") if each.timed and each.key]
    alike = [each for each in candidates if measure and measure[0][1:-1] in tokens(each.title)]
    named = [each for each in candidates if "size" in qualifiers_in(each.title) and each.role != "weight"]
    fitting = [each for each in own.having("quantity") if max(map(rough, each.distinct), default=0) <= least]
    if own.one("size"):
        return
    if size := next(iter(alike or named or fitting), None):
        own.draft.entry_of(size).columns["Size (derived)"] = ColumnMapping("size", source=size.key)
        size.use.role, size.use.ignores = "quantity" if size.role == "quantity" else "ignore", None
        if not alike and not named:
            own.draft.guess(f"{size.label!r} was read as what each order takes of {capacity.label!r}")
    elif "measure" in capacity.heading.meanings or "piece" in capacity.heading.meanings:
        leave(capacity.use, f"capacities in {capacity.label!r}, as no column has the orders' sizes")


def an_efficiency_divides_a_machines_times(own: OwnTable) -> None:
    """A yield or an OEE may already be in the times, and is not used."""
    for column in _columns(own, "efficiency"):
        shares = {rough(cell.rstrip("% ")) for cell in column.distinct}
        if "speed" not in qualifiers_in(column.title) or column in own.grid.columns and not own.by_operation:
            leave(column.use, f"efficiencies and yields (column {column.label!r})")
            continue
        column.use.per = 1 if max(shares) <= 3 else None
        own.draft.may_leave(column.use, f"efficiencies and yields (column {column.label!r})")
        if not shares <= {1, 100}:
            own.draft.guess(f"{column.label!r} was read as the speed by which each machine's times are divided")


RULES = (
    a_table_of_machines_has_one_column_that_names_each,
    tables_of_operators_and_tools_list_their_names_first,
    a_column_of_people_names_them_or_their_skill_or_counts_them,
    a_capacity_is_that_of_a_batch_if_its_words_or_its_machines_say_so,
    an_efficiency_divides_a_machines_times,
)
