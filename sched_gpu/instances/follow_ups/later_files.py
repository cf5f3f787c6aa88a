"""Reads a file of new jobs, or the next export, in the light of what a plan remembers."""

import logging
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from sched_gpu.files.paths import Location, read_bytes
from sched_gpu.instances.follow_ups.orders import NewOrders, product_column
from sched_gpu.instances.hints import Hints
from sched_gpu.instances.loading import REMEMBERED
from sched_gpu.instances.reader import shop_in
from sched_gpu.instances.sheets.build.stored_tables import lent_tables
from sched_gpu.instances.sheets.extract.grid import Grid
from sched_gpu.instances.sheets.extract.pages import whole_tables
from sched_gpu.instances.sheets.infer.roles import apply_columns
from sched_gpu.instances.sheets.mapping.mapping import Mapping, edited, own_table
from sched_gpu.instances.sheets.mapping.roles import JOINED, LAYOUTS
from sched_gpu.instances.sources import SHEETS, Source, opened
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, core, memory_of, note_guesses
from sched_gpu.model.values import limits
from sched_gpu.model.values.dates import text_of_date

log = logging.getLogger("sched_gpu")


def mapping_of_plan(plan: Shop) -> Mapping | None:
    if not (own := memory_of(plan).mapping):
        return None
    with blamed_on("the mapping that the plan remembers"):
        try:
            return edited(Mapping(**own))
        except TypeError:
            raise InputError("it is damaged; solve the export again") from None


def products_of_plan(plan: Shop) -> list[str]:
    return list(dict.fromkeys(name for each in lent_tables(plan, *LAYOUTS) for name in each.grid.columns[0].names))


def jobs_joining(source: Location, hints: Hints, plan: Shop) -> Shop:
    """The new jobs in a file, which may give only their products."""
    hints = hints.for_jobs_joining(plan)
    with blamed_on(source):
        for routings in lent_tables(plan, *LAYOUTS) if not hints.is_settled and not hints.layout else ():
            if len(grids := _grids_in(source, hints)) == 1:
                apply_columns(hints.columns, grids)
                if product := product_column(grids[0], routings, plan):
                    shop = NewOrders(grids[0], product, routings, plan).shop(Path(source).stem, hints)
                    core(shop).source = str(source)
                    return shop
    return _as_remembered(source, hints, plan, (*LAYOUTS, *JOINED))


def _grids_in(source: Location, hints: Hints) -> list[Grid]:
    if not os.path.isfile(os.path.expanduser(source)) or Path(source).suffix.lower() not in SHEETS:
        return []
    tables = opened(read_bytes(source, limits.FILE_BYTES), hints.mapping.encoding, hints.mapping.decimal)
    return whole_tables(tables) if isinstance(tables, list) and all(table.head for table in tables) else []


def next_export(source: Source, hints: Hints, plan: Shop) -> Shop:
    """Today's shop. What the flags leave unsaid, such as the shifts or the begin, is as it was for the plan."""
    known, begin = mapping_of_plan(plan) or Mapping(), core(plan).clock.begin
    said = {name: getattr(known, name) for name in REMEMBERED if not hints.is_checked}
    said["begin"] = begin and text_of_date(begin)
    lent = {name: value for name, value in said.items() if value and getattr(hints.mapping, name) is None}
    if not isinstance(source, list | tuple) or Path(source[0]).suffix.lower() == ".json":
        lent.pop("begin", None)  # A JSON file has its own.
    if lent:
        log.info("As for the previous plan: %s.", ", ".join(f'--{name} "{value}"' for name, value in lent.items()))
    return _as_remembered(source, replace(hints, mapping=edited(hints.mapping, **lent)), plan, None)


def _as_remembered(source: Source, hints: Hints, plan: Shop, kinds: tuple[str, ...] | None) -> Shop:
    """A mapping that the user chose for the plan holds where it fits, and otherwise the roles of its headers do.

    Only its tables of these `kinds` count, if any are given.
    """
    known = mapping_of_plan(plan) or Mapping()
    tables = [each for each in known.tables if not each.file and (kinds is None or each.holds in kinds)]
    if own_table(known) and not (hints.is_settled or hints.columns or hints.layout):
        try:
            shop = shop_in(source, replace(hints, mapping=replace(hints.mapping, tables=tables), is_checked=True))
        except InputError as error:
            if kinds is None:
                log.warning("The previous plan's mapping does not fit, so the file is read afresh: %s.", error)
        else:
            note_guesses(shop, core(plan).provenance.guesses)
            return shop
    roles: dict[str, Any] = {
        header: use
        for table in tables
        for header, use in table.columns.items()
        if table.holds in (*LAYOUTS, *JOINED) and use.role not in ("ignore", "unknown") and use.is_in_the_file
    }
    shop = shop_in(source, replace(hints, known_roles=(roles := {**memory_of(plan).roles, **roles})))
    if not hints.is_settled and not hints.columns:  # A role that was a guess for the plan still is one.
        note_guesses(shop, (each for each in core(plan).provenance.guesses if any(repr(h) in each for h in roles)))
    return shop
