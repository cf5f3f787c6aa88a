"""Loads one shop: it has a mapping proposed unless the user gave one, and then builds by that mapping alone."""

import logging
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from sched_gpu.files.table import Table
from sched_gpu.instances.additions import as_flexible, with_document, with_settings
from sched_gpu.instances.hints import Hints
from sched_gpu.instances.memory.remembering import remembered
from sched_gpu.instances.sheets.build.assembly import Assembly
from sched_gpu.instances.sheets.build.builder import Builder
from sched_gpu.instances.sheets.build.description import log_notes
from sched_gpu.instances.sheets.build.tables import Unreadable
from sched_gpu.instances.sheets.extract.grid import Grid, key_of
from sched_gpu.instances.sheets.extract.pages import whole_tables
from sched_gpu.instances.sheets.infer.draft import Draft
from sched_gpu.instances.sheets.infer.layouts.matrices import refuse_other_tables
from sched_gpu.instances.sheets.infer.proposal import propose, sketch
from sched_gpu.instances.sheets.infer.roles import apply_columns, tell
from sched_gpu.instances.sheets.infer.survey import Survey, refuse_oversize, survey
from sched_gpu.instances.sheets.mapping.entries import ColumnMapping, TableMapping, role_in, stated
from sched_gpu.instances.sheets.mapping.mapping import Mapping, edited, own_table
from sched_gpu.instances.sheets.mapping.roles import LAYOUTS, OTHERS
from sched_gpu.instances.sources import SideFiles, is_our_plan, side_files
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, core, note_guesses, remember

log = logging.getLogger("sched_gpu")

AS_MINUTES = "the times are taken as minutes. If they are not, give --unit"
REMEMBERED = ("unit", "shifts", "counts", "decimal")  # A plan keeps these settings, but names no side file.
Built = TypeVar("Built")


@dataclass
class Loader:
    """A shop is `made` by the reader of another layout, or else from the `grids` of a sheet.

    `mapping` is the one by which it was last loaded, or the draft at which that stopped.
    """

    hints: Hints
    sides: SideFiles
    made: Callable[[], tuple[Shop, str]] | None = None
    grids: Sequence[Grid] = ()
    surveyed: Callable[[], tuple[Survey, Draft]] | None = None  # It begins the inference for a sheet.
    own: Grid | None = None  # the table with its times, as far as it is known beforehand
    planned: bool = False  # whether its starts are asked for
    mapping: Mapping = field(default_factory=Mapping)

    def load(self, name: str, where: str) -> tuple[Shop, str]:
        """The shop and its layout. Errors about the shop's own file begin with `where`."""
        with blamed_on(where):
            given = self.made() if self.made else None
        shop, layout = self._built(partial(self._shop, name, where, given), where, given[0] if given else None)
        self.mapping.guesses[:0] = core(shop).provenance.guesses if layout != "json" else ()
        if self.surveyed or not self.hints.is_checked:
            has_unit = core(shop).clock.unit or core(shop).provenance.unit or given and core(given[0]).clock.begin
            self.mapping.guesses += [AS_MINUTES] * bool(self.mapping.begin and not has_unit)
        note_guesses(shop, self.mapping.guesses)
        if self.hints.strict and self.mapping.guesses:
            advice = "Check the mapping that `info --save-mapping` writes, and give it as --mapping"
            raise InputError(f"{where}: --strict allows no guess, and {'; and '.join(self.mapping.guesses)}. {advice}")
        log_notes(self.mapping.guesses)
        if chosen := self._chosen():
            remember(shop, mapping=chosen)
        return shop, layout

    def _chosen(self) -> dict[str, Any]:
        """What the user has said of the reading, as the fields of a mapping.

        The tables are kept only if they were chosen too, as what was inferred from one day need not fit the next.
        """
        given = self.hints.mapping
        found: dict[str, Any] = {name: own for name in REMEMBERED if isinstance(own := getattr(given, name), str)}
        if not self.made and (self.hints.is_settled or self.hints.columns or self.hints.layout):
            found["tables"] = [
                stated(each) | {"columns": {header: stated(use) for header, use in each.columns.items()}}
                for each in self.mapping.tables
            ]
        return found

    def builder(self, where: str) -> Builder:
        """What reads the rows of the shop's own table."""

        def with_steps(assembly: Assembly) -> Builder:
            with self._blamed(where):
                assembly.builder.jobs  # noqa: B018  # A column that cannot be read shows here.
            return assembly.builder

        return self._built(with_steps, where)

    def _built(self, build: Callable[[Assembly], Built], where: str, made: Shop | None = None) -> Built:
        """A proposal may leave aside a column or a table that turns out to be unreadable, and is then tried again."""
        with self._blamed(where):
            draft, joining = self._proposed(made), None if self.planned else self.hints.joining
        while True:
            try:
                with self._blamed(where):
                    assembly = Assembly([*self.grids, *self.sides.grids], self.mapping, self.hints.clock, joining)
                built = build(assembly)
            except Unreadable as error:
                if not draft.left_aside(error):
                    raise InputError(*error.args) from None
            else:
                log_notes(draft.notes)
                return built

    def _proposed(self, made: Shop | None) -> Draft:
        if self.surveyed:
            found, draft = self.surveyed()
        else:  # Only the side files that the mapping does not know are left to infer.
            known = {each.file for each in self.hints.mapping.tables}
            grids = [grid for grid in self.sides.grids if grid.flag not in known]
            draft = Draft(edited(self.hints.mapping), grids, made and core(made).clock.begin or self.hints.clock.begin)
            found = survey(grids, (), draft, alone=False)
        self.mapping, given = draft.mapping, draft.mapping.tables
        if not draft.questions:
            propose(found, draft, self.planned)
            self.mapping.tables[:0] = given
        if self.surveyed:
            self.mapping.format, self.mapping.transpose, self.mapping.pick = None, False, None
        self.mapping.questions = [each.args[0] for each in draft.questions]
        if draft.questions:
            raise draft.questions[0]
        return draft

    def _shop(self, name: str, where: str, given: tuple[Shop, str] | None, assembly: Assembly) -> tuple[Shop, str]:
        with self._blamed(where):
            shop, layout = given or self._of_the_sheet(name, assembly)
            if self.hints.mapping.transpose and "matrix" not in (layout, core(shop).sheet_layout):
                raise InputError(f"only a flow shop can be transposed, and this is a {shop.problem}")
        shop = with_settings(
            as_flexible(shop) if self.hints.overtaking or assembly.needs_a_flexible_shop else shop, self.mapping
        )
        if self.mapping.transport is not None and not core(shop).takes("transport"):
            raise InputError("transport times are for flexible job shops, and this is a flow shop")
        if self.mapping.setups is not None and (core(shop).constraint("setups") or assembly.has_own_changeovers):
            log.warning("The setups of %s take the place of the shop's own.", self.mapping.setups)
        with self._blamed(where):
            shop = assembly.with_plant(shop)
        for flag, document in self.sides.documents.items():
            with blamed_on(getattr(self.mapping, flag)):
                shop = with_document(shop, flag, document)
        assembly.report(shop)
        return shop, layout

    def _of_the_sheet(self, name: str, assembly: Assembly) -> tuple[Shop, str]:
        shop, table = assembly.own_shop(name), assembly.builder.table
        remember(shop, **remembered(assembly.builder, assembly.tables, shop))
        if core(shop).sequenced and self.surveyed and self.hints.layout != "matrix" and shop.jobs == table.grid.size:
            refuse_other_tables(np.reshape(core(shop).ticks, (shop.jobs, -1)), table.having("times"), table.one("job"))
        return shop, table.entry.holds

    @contextmanager
    def _blamed(self, where: str) -> Iterator[None]:
        """Put the name of the file that an error is about before its message."""
        try:
            yield
        except InputError as error:
            entry = error.entry if isinstance(error, Unreadable) else None
            file = getattr(self.mapping, entry.file) if isinstance(entry, TableMapping) and entry.file else None
            raise Unreadable.about(entry, error.args[0], f"{file or where}: ") from None


def _draft_of(hints: Hints, grids: Sequence[Grid]) -> Draft:
    return Draft(edited(hints.mapping), grids, hints.clock.begin)


def completed(shop: Shop, hints: Hints) -> Shop:
    """A shop that comes from no file, with what the flags add to it."""
    return Loader(hints, side_files(hints.mapping), lambda: (shop, "built in")).load(shop.name, shop.name)[0]


def sheet_loaders(tables: Sequence[Table], hints: Hints, sides: SideFiles, alone: bool = True) -> list[Loader]:
    """A loader for each shop in these tables. If they are `alone` in their file, there is one even if it must fail."""
    tables = tables[:1] if is_our_plan(tables) else tables
    for table in tables:
        refuse_oversize(table, hints.layout if hints.layout in LAYOUTS else None)
    grids = whole_tables(tables)
    if own_table(hints.mapping):
        return [Loader(hints, sides, grids=grids, own=grids[0] if grids else None)]
    _tell_known_roles(grids, hints)
    ignored = apply_columns(hints.columns, [*grids, *sides.grids])
    hints = replace(hints, mapping=replace(hints.mapping, tables=[]))
    found, draft = first = _surveyed([*grids, *sides.grids], ignored, hints, alone)
    if len(found.shops) < 2:
        again = partial(_surveyed, [*grids, *sides.grids], ignored, hints, alone)
        surveys, own = [first], next(iter(found.shops), grids[0] if grids else None)
        return [Loader(hints, sides, None, grids, lambda: surveys.pop() if surveys else again(), own)] * bool(
            found.shops or draft.questions
        )
    parts = {shop: [draft.sources[id(each)] for each in (shop.entry, *shop.joined)] for shop in found.shops}
    taken = {grid for own in parts.values() for grid in own}
    shared = [grid for grid in (*grids, *sides.grids) if grid not in taken]
    return [
        Loader(hints, sides, None, grids, partial(_one_of_several, own, shared, ignored, hints, draft), shop)
        for shop, own in parts.items()
    ]


def _tell_known_roles(grids: Sequence[Grid], hints: Hints) -> None:
    """A file that follows a plan has its headers in their old roles. A column of its jobs' names lists predecessors."""
    known = {key_of(header): use for header, use in hints.known_roles.items()}
    for column in (column for grid in grids for column in grid.columns if known or hints.joining):
        if use := known.get(key_of(column.title)):
            use = role_in(use) if isinstance(use, str) else ColumnMapping(use.role, use.unit, use.per, use.dates)
            tell(column, use)
        elif hints.joining and column.heading.role == "after" and column.distinct:
            if not {*map(key_of, hints.joining.job_names or ())}.isdisjoint(column.keys):
                tell(column, ColumnMapping("after"))


def _surveyed(
    grids: Sequence[Grid], ignored: Collection[Grid], hints: Hints, alone: bool, like: Draft | None = None
) -> tuple[Survey, Draft]:
    """Tables that cannot even be sorted give a sketch of a mapping, with the cause as its question."""
    draft = _draft_of(hints, grids)
    draft.numbers = like.numbers if like else draft.numbers
    try:
        return survey(grids, ignored, draft, alone), draft
    except InputError as error:
        sketch(grids, draft := _draft_of(hints, grids), error)
        return Survey(), draft


def _one_of_several(
    own: list[Grid], shared: list[Grid], ignored: Collection[Grid], hints: Hints, whole: Draft
) -> tuple[Survey, Draft]:
    """The mapping of one shop among several passes over the others."""
    found, draft = _surveyed([*dict.fromkeys(own), *shared], ignored, hints, True, whole)
    draft.entries.append(TableMapping(sheet=OTHERS))
    return found, draft
