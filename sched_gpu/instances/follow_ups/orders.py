"""Makes new jobs of a sheet that gives only their products, quantities and dates, by the routings of a plan."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal

from sched_gpu.files.numbers import MARKS
from sched_gpu.instances.follow_ups.date_cells import with_dates_settled
from sched_gpu.instances.hints import Hints
from sched_gpu.instances.memory.remembering import remembered
from sched_gpu.instances.sheets.build.builder import Builder
from sched_gpu.instances.sheets.build.description import log_notes
from sched_gpu.instances.sheets.build.fields.machines import Park, machine_key
from sched_gpu.instances.sheets.build.joins import numbered
from sched_gpu.instances.sheets.build.routes.steps import distinct_names
from sched_gpu.instances.sheets.build.stored_tables import lent_tables
from sched_gpu.instances.sheets.build.tables import MappedTable, Remarks
from sched_gpu.instances.sheets.build.values.amounts import Amounts
from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.grid import HEADER, Column, Grid, key_of, mapping_keys
from sched_gpu.instances.sheets.extract.headings import HARMLESS
from sched_gpu.instances.sheets.extract.words import qualifiers_in
from sched_gpu.instances.sheets.mapping.entries import ColumnMapping, TableMapping
from sched_gpu.instances.sheets.mapping.roles import RESOURCES
from sched_gpu.model.errors import InputError
from sched_gpu.model.provenance import Provenance
from sched_gpu.model.shop import Shop, core, memory_of, remember
from sched_gpu.model.values.names import labels, nearest, some_of

OF_ORDERS = ("job", "quantity", "multiplier", "release", "due", "deadline", "weight", "rank", "family", "after", "size")
OF_WORK = ("time", "times", "rate", "route", "machine", "machines")
ALIKE = {"multiplier": "quantity", "rank": "weight"}  # A new order's column takes the place of one that is alike.


def product_column(grid: Grid, routings: MappedTable, plan: Shop) -> Column | None:
    """The column of the products, if the table lists orders and says nothing of their work."""
    work = {machine_key(each) for each in (*(c.title for c in routings.having(*OF_WORK)), *(plan.machine_names or ()))}
    if any((each.given or each.heading.role) in OF_WORK or machine_key(each.title) in work for each in grid.columns):
        return None
    same = [each for each in grid.columns if key_of(each.title) == key_of(routings.grid.columns[0].title)]
    return next(iter(same or [each for each in grid.columns if each.heading.role == "product"]), None)


class NewOrders:
    """Each order gets a copy of its product's rows, in which its own cells replace those of the model order."""

    def __init__(self, grid: Grid, product: Column, routings: MappedTable, plan: Shop) -> None:
        self._routings, self._plan = routings, plan
        keys = mapping_keys(grid.columns)
        uses = {key: ColumnMapping() if each is product else self._use(each) for key, each in zip(keys, grid.columns)}
        entry = TableMapping("orders", columns=uses)
        self._orders, self._guesses = with_dates_settled(grid, entry, core(plan).clock.begin)
        self._product = self._orders.called(keys[grid.columns.index(product)])

    def _use(self, column: Column) -> ColumnMapping:
        """A column has the role that the plan's export gave its header, or else the one that its words say."""
        if column.told:
            return column.told
        if not column.distinct:
            return ColumnMapping()
        for known in (each for each in self._routings.having(*OF_ORDERS) if key_of(each.title) == key_of(column.title)):
            dates = known.use.dates if (column.form == "number") == (known.use.dates in ("serial", "digits")) else None
            return replace(known.use, of=None, dates=dates)
        role = column.heading.role
        if role == "priority":
            role = "weight" if "weight" in memory_of(self._plan).roles.values() else "rank"
        elif role == "due" and "hard" in qualifiers_in(column.title):
            role = "deadline"
        elif column.form == "date" and column.heading.meanings <= {"date"}:
            role = "due"
        role = role if role in OF_ORDERS else "ignore" if role in HARMLESS else "unknown"
        return ColumnMapping(role, column.heading.unit)

    def shop(self, name: str, hints: Hints) -> Shop:
        if not self._orders.grid.size:
            raise self._product.fault(HEADER, "there are no orders below this header")
        table, park = self._table(), Park(lent_tables(self._plan, "machines"))
        jobs = labels(self._plan.job_names, self._plan.jobs, "")
        built = Builder(table, park, lent_tables(self._plan, *RESOURCES), hints.clock, jobs)
        shop = built.shop(name)
        read = [f"{each.role}: {each.label}" for each in self._orders.having(*OF_ORDERS)]
        ignored = [f"column {each.label!r}, whose meaning is not known" for each in self._orders.having("unknown")]
        reading = f"orders for the plan's products ({'; '.join([f'product: {self._product.label}', *read])})"
        core(shop).provenance = Provenance(reading, (), tuple(ignored), tuple(self._guesses), built.amounts.unit)
        remember(shop, **remembered(built, [], shop))
        if hints.strict and self._guesses:
            raise InputError(f"--strict allows no guess, and {'; and '.join(self._guesses)}")
        log_notes([*self._guesses, *(f"the plan ignores {each}" for each in ignored)])
        return shop

    def _table(self) -> MappedTable:
        known, rows = self._routings.grid.columns[0], dict[str, list[int]]()
        for row, key in enumerate(known.keys):
            rows.setdefault(key, []).append(row)
        for row in (row for row, key in enumerate(self._product.keys) if key not in rows):
            name, names = self._product.cells[row], list(dict.fromkeys(known.names))
            cause = f"the plan has no routing for {name[:40]!r}; it has {some_of(names, 20)}{nearest(name, names)}"
            raise self._product.fault(row, cause)
        pairs = [(order, row) for order, key in enumerate(self._product.keys) for row in rows[key]]
        model = self._routings.taken([row for _, row in pairs])
        own = [each.taken([order for order, _ in pairs]) for each in self._own_columns()]
        columns = self._together(own, model)
        table = replace(self._orders.grid.table, decimal=self._routings.entry.decimal)
        return MappedTable(replace(model.grid, table=table, columns=columns), model.entry, Remarks())

    def _own_columns(self) -> list[Column]:
        """The orders' columns, with a name for each order, and with the decimal mark of the routings."""
        amounts, mark = (
            Amounts(self._orders, {}, core(self._plan).known_clock),
            MARKS[self._routings.entry.decimal or ""],
        )
        found = [] if self._orders.one("job") else [replace(numbered(self._product), title="")]
        for job in self._orders.having("job")[:1]:
            distinct_names(job.cells, job.place)
        for column in self._orders.grid.columns:
            cells = {
                cell: f"{Decimal(amounts.number(column, cell)):f}".replace(".", mark)
                for cell in column.distinct
                if column.role in OF_ORDERS and column.role not in ("job", "family", "after")
                if form_of(cell) == "number" and not cell.startswith("-")
            }
            found.append(replace(column, cells=[cells.get(cell, cell) for cell in column.cells]))
        return found

    def _together(self, own: list[Column], model: MappedTable) -> list[Column]:
        given = {ALIKE.get(each.role, each.role): each for each in own if each.role in OF_ORDERS}
        titles, found = {key_of(each.title) for each in own}, list[Column]()
        for column in model.grid.columns:
            role = ALIKE.get(column.role, column.role)
            if role == "quantity":
                found += self._quantity(given.get(role), column, model)
            elif role in ("family", "size"):
                found.append(self._filled(given.get(role), column))
                own = [each for each in own if each is not given.get(role)]
            elif role in ("after", "before"):
                found.append(self._within_the_order(column, model))
            elif any(column.cells) and (role != "ignore" or key_of(column.title) not in titles) or role in OF_WORK:
                found.append(column)
        if "quantity" in given and not model.one("quantity", "multiplier"):
            self._guesses.append("the routings have no quantities, so a new order takes their times as they are")
            given["quantity"].use = ColumnMapping()
        return own + found

    def _quantity(self, given: Column | None, column: Column, model: MappedTable) -> list[Column]:
        """Where the routings' times are for a whole order, they are scaled by the quantities."""
        is_per_piece = column.role == "multiplier" or any(
            each.use.per or each.role in ("rate", "base-quantity", "batch-size") or each.use.reads == "rate"
            for each in model.having("time", "times", "rate", "base-quantity", "batch-size")
        )
        if not given and is_per_piece:
            raise self._product.fault(HEADER, f"the orders need a column of quantities, such as {column.title!r}")
        if not given:
            return [column]
        given.use = replace(given.use, role=column.role)
        if is_per_piece:
            return []
        self._guesses.append("a new order's times are those of another order of its product, scaled by the quantities")
        return [replace(column, use=replace(column.use, role="base-quantity"), title="")]

    def _filled(self, given: Column | None, column: Column) -> Column:
        """An order has its product's family or size unless it gives one. A product without any has the commonest."""
        cells = [own or usual for own, usual in zip((given or column).cells, column.cells)]
        usual = Counter(filter(None, self._routings.needed(column.role).cells)).most_common(1)
        if "" in cells and usual and column.role == "family":
            self._guesses.append(f"a product of which the plan has no order has the {column.title} {usual[0][0]!r}")
            cells = [cell or usual[0][0] for cell in cells]
        return replace(given or column, cells=cells)

    def _within_the_order(self, column: Column, model: MappedTable) -> Column:
        """Of the model order's predecessors, only its own steps hold for a new one."""
        steps = {key for each in model.having("sequence", "operation") for key in each.keys}
        parts = {cell: map(key_of, cell.replace(";", ",").split(",")) for cell in column.distinct}
        if others := {cell for cell, keys in parts.items() if not steps.issuperset(keys)}:
            self._guesses.append(f"a new order does not share the {column.title!r} of other orders of its product")
        return replace(column, cells=["" if cell in others else cell for cell in column.cells])
