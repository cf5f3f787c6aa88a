"""What a shop remembers of its sheets, so that later files need not say it again."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple


class JobNotes(NamedTuple):
    """What a sheet says of one job beside its place in the shop. A list has an item for each of its operations."""

    cells: Mapping[str, str | list[str]] = {}  # The planner's own columns, such as the customer, by their headers.
    rank: float | None = None
    pieces: Sequence[float] = ()  # Those that are still to be made.
    setups: Sequence[float] = ()  # The part of the processing time that does not depend on the pieces.
    waits_for: Sequence[str] = ()  # Only in a file of new jobs: the jobs of the plan that it comes after.


class SheetMemory(NamedTuple):
    """instances/memory/ fills it in. The last two fields are plain JSON, which instances/follow_ups/ reads."""

    jobs: Mapping[str, JobNotes] = {}  # by name
    last_rank: float | None = None  # The rank whose weight is 1.
    centres: Mapping[str, Sequence[str]] = {}  # The machines of each work centre.
    roles: Mapping[str, str] = {}  # The role of each column of priorities or families, by its header.
    mapping: Mapping[str, Any] = {}  # Its settings, and its tables if the user has chosen or changed them.
    tables: Sequence[Mapping[str, Any]] = ()  # The products' routings, and the tables of machines and of operators.

    def notes_on(self, job: str) -> JobNotes:
        return self.jobs.get(job) or JobNotes()

    def machines_in(self, centre: str) -> Sequence[str]:
        return next((own for name, own in self.centres.items() if name.casefold() == centre.casefold()), ())
