"""The instances that have names: Taillard's, the public flexible sets, and our examples."""

import csv
import re
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import NamedTuple

from sched_gpu.flow.shop import FlowShop
from sched_gpu.instances.catalogue.generators import taillard_times
from sched_gpu.model.errors import InputError

DATA = Path(__file__).parent / "data"


class Item(NamedTuple):
    set: str
    name: str
    facts: dict[str, str]  # its row of the table

    @property
    def label(self) -> str:
        """The four Hurink sets have the same names."""
        return f"{self.set}/{self.name}" if self.set.startswith("hurink") else self.name


@cache
def table(name: str) -> list[dict[str, str]]:
    with (DATA / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@cache
def items() -> list[Item]:
    found = [Item("taillard", row["name"], row) for row in table("taillard")]
    found += [Item(row["set"], row["name"], row) for row in table("flexible")]
    return found + [Item("examples", path.stem, {"file": path.name}) for path in sorted(DATA.glob("example-*"))]


def sets() -> list[str]:
    return list(dict.fromkeys(item.set for item in items()))


def _key(name: str) -> str:
    return re.sub(r"(?<!\d)0+(?=\d)", "", name.lower())


@cache
def _index() -> dict[str, list[Item]]:
    index: dict[str, list[Item]] = {}
    for item in items():
        for name in (item.name, f"{item.set}/{item.name}"):
            index.setdefault(_key(name), []).append(item)
    return index


def matches(name: str) -> list[Item]:
    """Case and leading zeros do not count."""
    return _index().get(_key(name), [])


def find(name: str) -> Item:
    found = matches(name)
    if len(found) > 1:
        raise InputError(f"{name}: several sets have this name; choose from {', '.join(item.label for item in found)}")
    if not found:
        near = get_close_matches(name.lower()[:60], [item.label for item in items()], 3, 0.75)
        advice = f"did you mean {', '.join(near)}?" if near else "names are such as ta051, mk01 or example-flow"
        raise InputError(f"{name}: no such file, and no such instance in the catalogue; {advice}")
    return found[0]


def expand(text: str) -> list[Item]:
    """The instances of a set, of a range such as ta001-ta010 or mk01-10, or of one name."""
    wanted = text.lower().replace("-", "_")
    if members := [item for item in items() if wanted in (item.set, item.set.partition("_")[0])]:
        return members
    first, _, last = text.replace("..", "-").rpartition("-")
    if not matches(text) and len(matches(first)) == 1:
        start = find(first)
        family = [item for item in items() if item.set == start.set]
        prefix = re.sub(r"\d.*", "", start.name)
        ends = [item for item in family if item in matches(last) + matches(prefix + last)]
        if not ends or family.index(ends[0]) < family.index(start):
            raise InputError(f"{text}: the range must end at a later instance of {start.set}, up to {family[-1].name}")
        return family[family.index(start) : family.index(ends[0]) + 1]
    return [find(text)]


def taillard(item: Item, transpose: bool = False) -> FlowShop:
    times = taillard_times(*(int(item.facts[key]) for key in ("jobs", "machines", "seed")))
    return FlowShop(times.T if transpose else times, name=item.name)
