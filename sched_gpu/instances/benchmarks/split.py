"""Cuts a benchmark file into its instances: each is a line of counts, and rows of numbers in titled sections."""

import re
from dataclasses import dataclass, field

from sched_gpu.files.numbers import is_number, whole_number
from sched_gpu.files.table import Row, Table
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.model.values import limits

OPENING = re.compile(r"(number|nb)[ _](of )?jobs\b.*|instance (?P<name>\S+)", re.IGNORECASE)
SECTIONS = {
    "time": "times",
    "machine": "machines",
    "route": "machines",
    "release": "release",
    "due": "due",
    "weight": "weight",
}


@dataclass
class Block:
    name: str = ""
    line: int = 0
    lines: int = 0  # The counts take up so many lines.
    caption: str = ""  # A line of text between the counts and the first row, if there is one.
    commented: str = ""  # The last section whose caption is a comment.
    counts: list[str] = field(default_factory=list)
    sections: dict[str, list[Row]] = field(default_factory=lambda: {"times": []})

    @property
    def rows(self) -> list[Row]:
        return self.sections["times"]


def values_of(row: Row) -> Row:
    """Spaces part values even where most of them are parted by tabs."""
    return Row(row.line, " ".join(row.cells).split()) if " " in "".join(row.cells) or "" in row.cells else row


def blocks_of(table: Table) -> list[Block]:
    blocks, section = [Block()], "times"
    for row in map(values_of, table.rows(with_comments=True)):
        block, cells = blocks[-1], row.cells
        if cells[0].startswith(("#", "//")):  # Above a second table, a comment may be its caption.
            title = _section(" ".join(cells).lstrip("#/ ")) if block.counts else None
            if (
                title
                and not block.sections.get(title)
                and (title == "times" or title != "machines" or len(block.counts) == 2)
            ):
                section = block.commented = title
                block.sections.setdefault(section, [])
            continue
        if len(block.counts) < 2 and all(map(is_number, cells)):
            block.line, block.counts = block.line or row.line, block.counts + cells
            block.lines += 1
        elif block.counts and (is_number(cells[0]) or 2 * sum(map(is_number, cells)) >= len(cells) > 2):
            if not block.rows:
                _refuse_oversize(table, block, len(cells))
            block.sections[section].append(row)
        elif opening := OPENING.fullmatch(" ".join(cells)):
            if block.counts:
                blocks.append(Block())
            blocks[-1].name, section = opening["name"] or blocks[-1].name, "times"
        elif block.counts and (title := _section(" ".join(cells))):
            section = title
            block.sections.setdefault(section, [])
        elif block.counts and not block.rows:
            block.caption = " ".join(cells)
    for block in (block for block in blocks if block.commented and not block.rows):  # It was only a comment after all.
        block.sections = {"times": sorted(row for rows in block.sections.values() for row in rows)}
    return [block for block in blocks if block.counts]


def _section(caption: str) -> str | None:
    if caption.lower().strip(": ") == "reldue":
        return "reldue"
    said = heading(caption)
    if said.role == "wait" and re.search("trans|tras|travel|move", caption, re.IGNORECASE):
        return "transport"
    return "machines" if said.plain == "sequence" and "machine" in said.meanings else SECTIONS.get(said.plain)


def size_of(table: Table, block: Block) -> tuple[int, int]:
    jobs, machines = (whole_number(cell) for cell in (block.counts + [""])[:2])
    # In a precedence graph the second number counts the arcs, of which there may be none, or very many.
    arcs = len(block.counts) == 3 and len(block.rows) == (jobs or 0) + (machines or 0)
    if jobs is None or machines is None or min(jobs, machines + arcs) < 1 or len(block.counts) > 6:
        shown = " ".join(block.counts[:8])
        raise table.fault(block.line, None, f"expected the numbers of jobs and machines, each 1 or more, not {shown!r}")
    for count, limit, what in (
        (jobs, limits.OPERATIONS, "jobs"),
        (machines * (not arcs), limits.FLOW_JOBS, "machines"),
    ):
        if count > limit:
            stated = limits.MACHINES if what == "machines" else limit
            raise table.fault(block.line, None, f"the header promises {count:,} {what}, past the limit of {stated:,}")
    return jobs, machines


def _refuse_oversize(table: Table, block: Block, width: int) -> None:
    """Refuse an instance that is too large, before its rows are read."""
    jobs, machines = (whole_number(cell) or 0 for cell in (block.counts + [""])[:2])
    if jobs > limits.OPERATIONS or machines > (limits.OPTIONS if len(block.counts) == 3 else limits.FLOW_JOBS):
        size_of(table, block)
    if width in (jobs, machines, 2 * machines) and len(block.counts) != 3 and jobs * machines > limits.FLOW_OPERATIONS:
        cause = f"the header promises {jobs * machines:,} operations, past the limit of {limits.FLOW_OPERATIONS:,}"
        raise table.fault(block.line, None, cause)
