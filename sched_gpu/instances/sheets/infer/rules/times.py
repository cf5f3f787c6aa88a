"""Rules for what the times of the shop's own table are for, and for the lengths of time beside them."""

from sched_gpu.instances.sheets.build.values.words import tick_in
from sched_gpu.instances.sheets.extract.grid import HEADER, Column
from sched_gpu.instances.sheets.extract.headings import AMOUNTS
from sched_gpu.instances.sheets.extract.words import qualifiers_in, words_in
from sched_gpu.instances.sheets.infer.draft import leave, reference
from sched_gpu.instances.sheets.infer.rules.own_table import OwnTable


def _times(own: OwnTable) -> list[Column]:
    return own.having("time", "times") or own.having("rate") or own.having("route")


def a_rate_beside_a_time_is_not_used(own: OwnTable) -> None:
    for column in own.having("rate") if own.one("time", "times") else ():
        leave(column.use, f"column {column.label!r}, as another gives the times")
    for column in own.untold("times"):
        column.use.reads = "rate" if column.heading.role == "rate" else None


def a_header_says_how_many_pieces_a_time_is_for(own: OwnTable) -> None:
    multiplies = own.one("multiplier")
    for column in (*_times(own), *own.having("setup")):
        said = column.heading.pieces
        is_per_piece = column.told and column.told.per or "rate" in (column.role, column.use.reads)
        column.use.per = said or 1 if is_per_piece else said if said or multiplies else None


def a_lone_count_of_pieces_is_the_quantity(own: OwnTable) -> None:
    """Without the whole order's, what remains is what must be made. A header such as "Confirmed quantity" may be it."""
    if own.one("quantity", "multiplier"):
        return
    for column in (own.untold("remaining") or own.untold("done", "base-quantity"))[:1]:
        if (
            column.role == "remaining"
            or any(each.use.per for each in _times(own))
            and column.owner == own.grid.entry.title
        ):
            if column.role != "remaining":
                own.draft.guess(f"{column.label!r} was read as the order's quantity, as no other column has it")
            column.use.role = "quantity"
    for column in own.untold("done", "base-quantity") if not own.one("quantity") else ():
        own.draft.may_leave(column.use, f"the pieces in {column.label!r}")


def beside_the_quantity_a_batch_size_is_what_a_time_is_for(own: OwnTable) -> None:
    columns = own.untold("quantity")
    batches = [each for each in columns if "batch" in qualifiers_in(each.title)]
    if (
        len(batches) == 1
        and len(own.having("quantity", "multiplier")) == 2
        and not any(each.use.per for each in _times(own))
    ):
        if len({tuple(each.keys) for each in own.having("quantity", "multiplier")}) > 1 and not own.one(
            "base-quantity"
        ):
            batches[0].use.role = "batch-size"
            own.draft.guess(f"{batches[0].label!r} was read as the pieces that each time is for, in whole batches")


def a_base_quantity_needs_words_that_say_so(own: OwnTable) -> None:
    for column in own.untold("base-quantity") if own.one("quantity", "multiplier") else ():
        if not column.heading.sure and "bom" in column.title.casefold():
            own.draft.guess(f"{column.label!r} was read as the number of pieces that each time is for")


def one_column_has_the_quantity(own: OwnTable) -> None:
    """Times for one piece need it, and must all be for one piece."""
    times = _times(own)
    each = next((column for column in times if column.use.per), None)
    found = own.having("multiplier") or own.having("quantity")
    found = [column for column in found if column.told] or found
    silent = [column for column in times if column.heading.pieces is None and "total" not in column.heading.meanings]
    if each and len(silent) < len(times) and not own.one("multiplier"):
        for column in [column for column in silent if not column.use.per and not column.told][:1]:
            flag = f'--columns "{column.label}=time-per-piece" or =time'
            own.draft.ask(
                column.fault(HEADER, f"{each.label!r} is for one piece; say whether this one is too, with {flag}")
            )
    kept = max(found, key=lambda column: column.heading.sure, default=None)
    for column in (column for column in own.having("quantity", "multiplier") if column is not kept):
        column.use.role = "unknown" if each and column not in found else "ignore"
    is_counted = each or own.one("multiplier", "base-quantity", "batch-size")
    if not is_counted and kept and silent and not any(column.told for column in silent):
        _doubt_whether_per_piece(own, kept, silent[0])
    elif each and len({tuple(column.keys) for column in found}) != 1:
        _seek_the_quantity(own, each, found)


def _doubt_whether_per_piece(own: OwnTable, quantity: Column, time: Column) -> None:
    """A routing that serves several orders, or that has setups apart, may well be for one piece."""
    flag = f'--columns "{quantity.label}=multiplier"'
    if own.grid.routed or own.one("setup") and own.grid.entry.holds != "matrix":
        cause = f"{time.label!r} may be for one piece or for all; give {flag} to multiply, or =ignore"
        own.draft.ask(time.fault(HEADER, cause))
    elif not own.one("done", "remaining", "transfer-lot"):
        quantity.use.ignores = f"the quantities in {quantity.label!r} (if the times are for one piece, give {flag})"
    own.draft.guess(f"the times are for whole orders, and not for each of the pieces in {quantity.label!r}")


def _seek_the_quantity(own: OwnTable, each: Column, found: list[Column]) -> None:
    able = found or [column for column in own.having("unknown") if column.timed]
    if able or each.role == "rate":
        flags = " or ".join(f'"{label}=quantity"' for label in [column.label for column in able[:4]] or ["HEADER"])
        own.draft.ask(
            each.fault(HEADER, f"{each.label!r} is for one piece; say which column has the quantity: --columns {flags}")
        )
    else:
        own.draft.guess(f"{each.label!r} is for one piece, but there is no quantity: each job is one piece")


def a_quantity_may_count_dozens_or_thousands(own: OwnTable) -> None:
    """What is done or remains is counted likewise, unless its own header differs."""

    def pieces_in(column: Column) -> int | None:
        said = frozenset().union(*(word.meanings for word in words_in(column.title)))
        return next((count for meaning, count in AMOUNTS.items() if meaning in said), None)

    if (whole := own.one("quantity", "multiplier")) and not whole.use.per and (pieces := pieces_in(whole)):
        own.draft.guess(f"each 1 in {whole.label!r} was read as {pieces:,} pieces")
        for column in (whole, *own.untold("done", "remaining")):
            column.use.per = pieces_in(column) or pieces


def cleaning_beside_an_operation_is_a_setup(own: OwnTable) -> None:
    for column in own.untold("unknown") if own.by_operation else ():
        if column.timed and "cleaning" in qualifiers_in(column.title) and column.heading.meanings & {"time", "stage"}:
            column.use.role = "setup"


def a_setup_belongs_to_the_times_that_it_names(own: OwnTable) -> None:
    """As "Setup Saw" does to "Run Saw", or the second setup to the second step."""
    times, setups = _times(own), [each for each in own.having("setup") if not each.use.of]
    by_subject = {each.heading.subject: each for each in times}
    for at, setup in enumerate(setups):
        if len(times) == 1 and (own.by_operation or own.one("times")):
            continue
        if own.grid.entry.holds == "steps" and len(setups) == len(times):
            setup.use.of = reference(times[at], setup)
        elif setup.heading.subject and setup.heading.subject in by_subject:
            setup.use.of = reference(by_subject[setup.heading.subject], setup)
        elif own.grid.entry.holds != "operations" or setup.heading.subject:
            leave(setup.use, f"the setups in {setup.label!r}, as it is not clear which machines they are for")


def a_lead_time_of_the_whole_job_is_its_tail(own: OwnTable) -> None:
    """That is so if its header speaks of shipping. Otherwise it may be the time that the job is allowed."""
    for column in own.untold("wait", "unknown") if own.by_operation else ():
        said = qualifiers_in(column.title)
        if not column.timed or not own.goes_by_job(column) or column.role == "wait" and "lead" not in said:
            continue
        if "tail" in said and column.heading.meanings & {"time", "wait"}:
            column.use.role = "tail"
        elif column.role == "wait" and (own.has_several_rows or column.owner != own.grid.entry.title):
            leave(column.use, f'{column.label!r} (if it follows the last step, give --columns "{column.label}=tail")')
        elif column.role == "wait":
            own.draft.guess(f"{column.label!r} was read as the time from a job's last step to its completion")


def a_wait_belongs_to_the_step_beside_it(own: OwnTable) -> None:
    """Where a row is a job, a wait stands behind its step's time, and a queue before."""
    waits = own.having("wait", "queue") if not own.by_operation else []
    order, times = own.grid.columns, own.having("times", "time") if own.grid.entry.holds in ("matrix", "steps") else []
    for column in waits:
        at = order.index(column)
        left = [each for each in order[:at] if each.role in ("times", "time")] if times else []
        is_placed = 0 < len(left) < len(times) or len(waits) > 1 and left[-1:] == order[at - 1 : at]
        named = [each for each in times if each.heading.subject == column.heading.subject != ""]
        beside = named or (left[-1:] if column.role == "wait" else times[len(left) :]) * bool(left and is_placed)
        if beside:
            column.use.of = reference(beside[0], column)
        else:
            leave(column.use, f"the waits in {column.label!r}, as it is not clear which step they belong to")


def a_longest_wait_may_lie_before_its_step(own: OwnTable) -> None:
    for column in own.untold("longest-wait"):
        own.draft.may_leave(column.use, f"the longest waits in {column.label!r}")
        if column.form == "text":  # ticks under "No wait"
            column.use.values = {
                cell: "0" if tick_in(cell) else "" for cell in column.distinct if tick_in(cell) is not None
            }
        elif column.heading.meanings & {"queue", "before"}:
            column.use.reads = "before"
        if column.heading.role == "longest_wait" and "most" not in column.heading.meanings and column.timed:
            own.draft.guess(f"{column.label!r} was read as the longest wait after each step")


def a_length_in_a_unit_needs_times_in_one(own: OwnTable) -> None:
    """Beside times that have no unit, a lead time in days cannot be converted."""
    if not own.draft.mapping.unit and not any(
        each.heading.unit or each.told or each.form != "number" for each in _times(own)
    ):
        for column in own.untold("tail", "longest-wait", "remaining-time", "wait"):
            if column.heading.unit not in (None, "min") and (
                column.role != "wait" or "lead" in qualifiers_in(column.title)
            ):
                leave(column.use, f"{column.label!r} (give --unit for that of the times)")


RULES = (
    a_rate_beside_a_time_is_not_used,
    cleaning_beside_an_operation_is_a_setup,
    a_header_says_how_many_pieces_a_time_is_for,
    a_lone_count_of_pieces_is_the_quantity,
    beside_the_quantity_a_batch_size_is_what_a_time_is_for,
    a_base_quantity_needs_words_that_say_so,
    one_column_has_the_quantity,
    a_quantity_may_count_dozens_or_thousands,
    a_setup_belongs_to_the_times_that_it_names,
    a_lead_time_of_the_whole_job_is_its_tail,
    a_wait_belongs_to_the_step_beside_it,
    a_longest_wait_may_lie_before_its_step,
    a_length_in_a_unit_needs_times_in_one,
)
