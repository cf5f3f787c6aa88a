"""Fills a new project, from the files that were dropped or from an example."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import IO, NamedTuple

from sched_gpu import InputError, Result
from sched_gpu.web.projects import Project

# `Result.load` says this of a file that never was a plan. Any other error is about a plan, and must not be passed over.
NO_PLAN = re.compile("carries no plan of ours|is not a (JSON )?result")


class Example(NamedTuple):
    title: str
    about: str
    settings: dict[str, str] = {}


EXAMPLES = {
    "workshop.csv": Example(
        "A workshop's week",
        "14 orders with routings, due dates and shifts. Try a breakdown, a pin or a quote.",
        {"begin": "2027-01-11 06:00", "shifts": "Mon-Fri 06:00-10:00,10:30-14:30"},
    ),
    "example-flow": Example("A bakery", "A flow shop: 10 products pass 5 stations in the same order."),
    "example-flexible": Example("A machine shop", "A flexible job shop: 7 jobs, with a choice of machines."),
    "ta051": Example("Taillard's ta051", "A hard benchmark: a flow shop of 50 jobs on 20 machines."),
}


def from_example(project: Project, name: str) -> None:
    if name not in EXAMPLES:
        raise InputError(f"there is no example {name[:40]!r}")
    project.name, project.settings = name, dict(EXAMPLES[name].settings)
    if (path := Path(__file__).parent / "examples" / name).is_file():
        with path.open("rb") as file:
            project.sources = [project.receive(name, file)]
    else:
        project.instance = name


def from_files(project: Project, files: Iterable[tuple[str, IO[bytes]]]) -> None:
    """A saved plan opens as that plan, and anything else is read as a shop."""
    project.sources = [project.receive(*each) for each in files]
    if not project.sources:
        raise InputError("no file was given")
    first, *others = project.sources
    project.name = f"{first} and {len(others)} more" if others else first
    if others or Path(first).suffix.lower() not in (".json", ".xlsx"):
        return
    try:
        plan = Result.load(project.file(first))
    except InputError as error:
        if NO_PLAN.search(str(error)):
            return
        raise
    project.is_a_plan = True
    plan.save(project.path_of(project.begin_plan(f"Opened from {first}", []).number))
