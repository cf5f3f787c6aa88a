"""Writes the commands that would do what was done on the page."""

import os
import shlex
import subprocess
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from sched_gpu.web.projects import Project


def words_of(command: str, sources: Iterable[Path | str], options: dict[str, Any]) -> list[str]:
    """A call of the library as a command. Each option has the name of its flag, and a file goes by its name."""
    words = [command, *map(_word, sources)]
    for name, value in options.items():
        flag = f"--{name.replace('_', '-')}"
        for each in value if isinstance(value, list) else [value]:
            words += [flag] if each is True else [flag, _word(each)]
    return words


def _word(value: Any) -> str:
    if isinstance(value, dict):
        return ",".join(f"{header}={role}" for header, role in value.items())
    return value.name if isinstance(value, Path) else f"{value:.15g}" if isinstance(value, float) else str(value)


def line_of(words: list[str]) -> str:
    return (subprocess.list2cmdline if os.name == "nt" else shlex.join)(["sched-gpu", *words])


def script_of(project: Project, number: int) -> list[list[str]]:
    """The commands from the user's files to this plan. The last writes the workbook and the chart too."""
    chain = [project.entry(number)]
    while chain[0].follows:
        chain.insert(0, project.entry(chain[0].before))
    commands = [[*each.command, "-o", project.path_of(each.number).name] for each in chain if each.command]
    if not commands:
        return [["plot", project.sources[0], "-o", "chart.png"]]
    commands[-1] += ["-o", f"plan-{number}.xlsx", "--gantt", f"plan-{number}.png"]
    return commands


def source_of(project: Project, number: int) -> str:
    """What the commands call a plan: the file that the user brought, or else the one that they have written."""
    return project.path_of(number).name if project.entry(number).command else project.sources[0]
