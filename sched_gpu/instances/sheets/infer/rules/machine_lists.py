"""Tells several machines in one cell from one machine with a slash or a comma in its name."""

import re
from collections import Counter

from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.grid import Column, key_of
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.extract.lists import TOGETHER, names_in
from sched_gpu.instances.sheets.extract.series import stem_of
from sched_gpu.instances.sheets.infer.rules.own_table import OwnTable
from sched_gpu.model.errors import InputError


class Evidence:
    """How the names in some columns, and those of the tables of machines, are used."""

    def __init__(self, own: OwnTable, columns: list[Column]) -> None:
        lists = [names_in(cell)[0] for cell in {cell for column in columns for cell in column.distinct}]
        self.listed = {key for grid in own.sides.get("machines", ()) for each in grid.columns[:3] for key in each.keys}
        self.alone = {key_of(names[0]) for names in lists if len(names) == 1}
        self.uses = Counter(key for names in lists for key in set(map(key_of, names)))
        self._first = {key_of(names[0]) for names in lists}

    def is_a_list(self, cell: str, names: list[str]) -> bool:
        keys = list(map(key_of, names))
        if key_of(cell) in self.listed or self.listed.issuperset(keys):
            return key_of(cell) not in self.listed
        if all(len(name) == 1 and name.isalpha() for name in names):  # as in Q/A
            are_neighbours = keys == sorted(keys) and ord(keys[-1][0]) - ord(keys[0][0]) < 5 and not self.alone
            return are_neighbours or any(len(key) == 1 for key in self.alone) or any(self.uses[key] > 1 for key in keys)
        if "," in cell and not any(map(self._may_stand_alone, names[1:])):  # as in "Saw, large"
            return False
        alike = len({stem_of(name) for name in names} - {""}) == 1 and all(map(stem_of, names))
        return alike or (all if "\n" in cell else any)(self.uses[key] > 1 for key in keys)

    def _may_stand_alone(self, name: str) -> bool:
        said = heading(name)
        return key_of(name) in self._first or bool(stem_of(name) or said.meanings & {"stage", "rest", "machine"})


def a_cell_may_list_alternatives(own: OwnTable) -> None:
    """Where only the other cells suggest that it does, or that it does not, this is a guess."""
    columns = [each for each in own.having("machine", "machines") if each.key]
    evidence = Evidence(own, columns)
    for column in columns:
        said = column.told and column.told.role
        is_listed = said == "machines" or "alternative" in column.heading.meanings
        is_single = said == "machine" and column.heading.role == "machine" and len(columns) == 1
        split, whole = dict[str, bool](), list[str]()
        for cell in column.distinct:
            names, sure = names_in(cell)
            if not said:
                _refuse_what_is_no_list(own, column, cell, evidence)
            if len(names) > 1 and not is_single and (sure or is_listed or evidence.is_a_list(cell, names)):
                split[cell] = sure or is_listed or (evidence.listed | evidence.alone).issuperset(map(key_of, names))
            elif len(names) > 1:
                whole.append(str(cell))
        column.use.role, column.use.unsplit = "machines" if split or said == "machines" else "machine", whole
        for cell in [cell for cell, sure in split.items() if not sure][:1]:
            own.draft.guess(
                f'{cell[:60]!r} was read as alternatives. If it is one machine, give --columns "{column.label}=machine"'
            )
        for cell in [cell for cell in whole if not said and key_of(cell) not in evidence.listed][:1]:
            own.draft.guess(
                f'{cell[:60]!r} was read as one machine. If it lists several, give --columns "{column.label}=machines"'
            )


def _refuse_what_is_no_list(own: OwnTable, column: Column, cell: str, evidence: Evidence) -> None:
    if cell == "*" or heading(cell).meanings == {"any"} and cell.isalpha():
        own.draft.ask(InputError(f"{column.where(cell)}: {cell!r} does not say which machines; list them, as in M1;M2"))
    together = TOGETHER.split(cell) if form_of(cell) != "number" else [cell]
    if len(together) > 1 and all(evidence.uses[key_of(each)] or stem_of(each) for each in together):
        if any(evidence.uses[key_of(each)] or re.search(r"\d", each) for each in together):
            cause = "may need two machines at once, which is not supported; part alternatives with a semicolon"
            flag = f'--columns "{column.label}=machine"'
            own.draft.ask(InputError(f"{column.where(cell)}: {cell[:60]!r} {cause}, or give {flag} if it is one name"))
