"""Turns a table into plain JSON, with its cells as they were mapped, and back."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from sched_gpu.files.table import Row, Table
from sched_gpu.instances.sheets.build.tables import MappedTable, Remarks
from sched_gpu.instances.sheets.extract.grid import Column, Grid
from sched_gpu.instances.sheets.mapping.entries import TableMapping, checked_table, stated
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, memory_of

PLACE = "the tables that the plan remembers"


def stored(entry: TableMapping, columns: Sequence[Column]) -> dict[str, Any]:
    """Of the entry and the columns' entries, only what building reads is kept."""
    kept = TableMapping(entry.holds, name=entry.title, repeats=entry.repeats, zero=entry.zero, decimal=entry.decimal)
    uses = [replace(each.use, values={}, fill_down=False, source=None, pattern=None, constant=None) for each in columns]
    return stated(kept) | {
        "columns": [
            {"title": each.title, "owner": each.owner, "key": each.key, "use": stated(use), "cells": list(each.cells)}
            for each, use in zip(columns, uses)
        ]
    }


def restored(own: Mapping[str, Any]) -> MappedTable:
    with blamed_on(PLACE):
        try:
            listed = own["columns"]
            entry = checked_table({**own, "columns": {str(at): each["use"] for at, each in enumerate(listed)}}, ())
            columns = [
                Column(
                    str(each["title"]),
                    list(map(str, each["cells"])),
                    _place,
                    "",
                    "",
                    str(each["owner"]),
                    str(each["key"]),
                    use,
                )
                for each, use in zip(listed, entry.columns.values())
            ]
            (size,) = {len(each.cells) for each in columns}
        except (LookupError, TypeError, ValueError):
            raise InputError("they are damaged; solve the export again") from None
    grid = Grid(Table(lambda: iter(()), file=PLACE), entry.title, columns, True, [Row(1, [])] * (size + 1))
    return MappedTable(grid, entry, Remarks(), is_lent=True)


def _place(row: int) -> str:
    return PLACE


def lent_tables(shop: Shop, *kinds: str) -> list[MappedTable]:
    return [restored(each) for each in memory_of(shop).tables if each.get("holds") in kinds]
