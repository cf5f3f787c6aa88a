"""The template's sheets and their columns, each with the JSON field that it holds and the note that explains it."""

import json
import re
from typing import Any, NamedTuple

from sched_gpu.model.errors import InputError
from sched_gpu.model.values.units import show

MARK, VERSION = "sched-gpu template", 1  # This header of the sheet of settings marks a template.
PROBLEMS = {"flow-shop": "flow shop", "flexible-job-shop": "flexible shop"}


class Field(NamedTuple):
    """`kind` says how a cell is read: as a name, a number, a length, a moment, an end, a day, a flag or a list.

    An *end* is a moment for which a day alone lasts to its end. `among` is the sheet or the list of its choices.
    """

    header: str
    key: str
    kind: str
    note: str
    among: str | list[str] = ""


def _flag(header: str, key: str, note: str) -> Field:
    return Field(header, key, "flag", note, ["yes", "no"])


HOURS = "Weekly hours, such as Mon-Fri 06:00-14:00,14:30-22:00; Sat 06:00-12:00."
MOMENT = "A date, or a time from the begin."
SPANS = (
    Field(
        "Machine", "machine", "name", "If this and the resource are empty, the row holds for all machines.", "Machines"
    ),
    Field("Resource", "resource", "name", "An operator or a tool, in place of a machine.", "Resources"),
    Field("From", "from", "moment", MOMENT),
    Field("To", "to", "end", f"{MOMENT} A day alone is included."),
)
SHEETS = {
    "Operations": (
        Field("Job", "job", "name", "Each row is an operation of this job, on one machine.", "Jobs"),
        Field("Operation", "operation", "number", "Its place in the job. Rows with one number are alternatives."),
        Field("Name", "name", "name", "What the operation is called. This is only a label."),
        Field("Machine", "machine", "name", "In a flow shop, each job lists all the machines in order.", "Machines"),
        Field("Time", "time", "length", "For the whole job, in the unit of the settings, or such as 1:30 or 90 min."),
        Field("Needs", "needs", "name", "Its resources. Die 4; Ann | Bob for 15 is the die, and either person for 15."),
        Field("Release", "release", "moment", f"The operation starts no sooner, as for material. {MOMENT}"),
        Field("Family", "family", "name", "Its family for changeovers, if that is not its job's.", "Families"),
        Field("Wait after", "waits", "length", "The least time until its next operation. For the last, see Tail."),
        Field("Longest wait", "longest_waits", "length", "The most time until the job's next operation. 0 is no-wait."),
        Field("Pinned machine", "pinned_machine", "name", "The machine that it must take.", "Machines"),
        Field("Pinned start", "pinned_start", "moment", f"When it must start. {MOMENT}"),
    ),
    "Jobs": (
        Field("Job", "name", "name", "If this sheet is empty, the operations say which jobs there are."),
        Field("Release", "release", "moment", f"The job starts no sooner. {MOMENT}"),
        Field("Due", "due", "end", f"{MOMENT} A day alone lasts to its end. Without one, the job is never late."),
        Field("Hard deadline", "deadline", "end", f"The job must be complete by then. {MOMENT}"),
        Field("Weight", "weight", "number", "What a unit of its tardiness costs. The default is 1."),
        Field("Family", "family", "name", "Its family for changeovers. By default each job is its own.", "Families"),
        Field("After", "after", "list", "The jobs that must be complete before it starts, with semicolons between."),
        Field("Tail", "tail", "length", "The time from its last operation's end to its completion, as for shipping."),
        Field("Size", "size", "number", "How much of a batch machine's capacity it takes. The default is 1."),
        Field("Transfer lots", "transfer_lots", "number", "It moves on in so many equal lots. The default is 1."),
    ),
    "Machines": (
        Field("Machine", "name", "name", "If this sheet is empty, the operations say which machines there are."),
        Field("Count", "counts", "number", "So many identical machines. Two called Lathe are Lathe 1 and Lathe 2."),
        Field("One of", "kind", "name", "For a row such as Lathe 2, which differs from the others.", "Machines"),
        Field("Ready", "ready", "moment", f"It starts nothing before then. {MOMENT}"),
        Field("Shifts", "shifts", "name", f"{HOURS} The default is in the settings."),
        Field("Batch capacity", "capacities", "number", "The total size of the jobs that may share it, as in an oven."),
        _flag("Interruptible", "interruptible", "Whether an operation may span a break. The default is yes."),
        _flag("No wait before", "no_wait", "Whether a job comes here from the machine above without waiting."),
        _flag("No idle", "no_idle", "In a flow shop, whether it runs without a gap once it has started."),
    ),
    "Settings": (
        Field("Name", "name", "name", "What summaries and charts call the shop."),
        Field("Problem", "problem", "name", "A flow shop's jobs keep one order throughout.", [*PROBLEMS.values()]),
        Field("Begin", "begin", "day", "The date and time of time 0. Dates and shifts need it."),
        Field("Unit", "unit", "name", "The unit of all times that are plain numbers.", ["s", "min", "h", "d"]),
        Field("Shifts", "shifts", "name", f"{HOURS} They hold for the machines that have none of their own."),
        _flag("Blocking", "blocking", "Whether a job holds its machine until the next one takes it."),
        Field("Factories", "factories", "number", "In a flow shop, so many identical lines. Each job goes to one."),
        Field(MARK, "version", "number", "This column tells sched-gpu what the workbook is. Please leave it."),
    ),
    "Resources": (
        Field("Name", "name", "name", "An operator or a tool, or a pool of identical ones."),
        Field("Count", "count", "number", "How many there are. The default is 1."),
        Field("Shifts", "shifts", "name", f"{HOURS} Without any, it serves at all times."),
    ),
    "Families": (Field("Family", "name", "name", "If this sheet is empty, the jobs say which families there are."),),
    "Changeovers": (
        Field("Machine", "machine", "name", "If this is empty, the row holds for all machines.", "Machines"),
        Field("From", "from", "name", "A family or a job. If empty, before a machine's first job.", "Families"),
        Field("To", "to", "name", "A family, or without families a job.", "Families"),
        Field("Time", "time", "length", "A change that is not listed takes no time."),
    ),
    "Transport": (
        Field("From", "from", "name", "The machine of an operation.", "Machines"),
        Field("To", "to", "name", "The machine of the job's next operation.", "Machines"),
        Field("Time", "time", "length", "A way that is not listed takes no time."),
    ),
    "Breaks": SPANS,
    "Overtime": SPANS,
    "Holidays": (Field("Day", "day", "day", "A whole day on which no machine works, and nobody who has shifts."),),
}  # fmt: skip

QUOTED = r'"(?:[^"\\]|\\.)*"'
FOR = re.compile(r"(.*)\sfor\s+(\d[\d.,]*)\s*", re.DOTALL)


def listed(names: list[Any], mark: str = "; ") -> str:
    """Names in one cell. One that could be misread stands in quotation marks."""
    texts = map(str, names)
    return mark.join(
        json.dumps(n, ensure_ascii=False) if re.search(r'[;|"]', n) or FOR.fullmatch(n) else n for n in texts
    )


def pieces_in(cell: str, mark: str) -> list[str]:
    """The parts between the marks, which count only outside quotation marks."""
    return [each.strip() for each in re.findall(rf"(?:{QUOTED}|[^{mark}])+", cell) if each.strip()]


def names_in(cell: str, mark: str = ";") -> list[str]:
    try:
        return [json.loads(each) if re.fullmatch(QUOTED, each) else each for each in pieces_in(cell, mark)]
    except ValueError:
        raise InputError(f"{cell[:60]!r} has a backslash that stands for nothing") from None


def spelled_needs(needs: list[Any]) -> str:
    """As in "Die 4; Ann | Bob for 15". A choice of only one keeps its bar."""

    def spelled(need: Any) -> str:
        if isinstance(need, dict):
            return spelled(need["any"]) + (f" for {show(need['for'])}" if "for" in need else "")
        return listed(need, " | ") + " |" * (len(need) == 1) if isinstance(need, list) else listed([need])

    return "; ".join(map(spelled, needs))


def needs_in(cell: str) -> list[Any]:
    found = []
    for piece in pieces_in(cell, ";"):
        text, length = timed.groups() if (timed := FOR.fullmatch(piece)) else (piece, None)
        names = names_in(text, "|")
        who = names[0] if len(names) == 1 and not text.rstrip().endswith("|") else names
        found.append(who if length is None else {"any": who, "for": length.replace(",", ".")})
    return found
