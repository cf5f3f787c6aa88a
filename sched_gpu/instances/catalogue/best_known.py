"""Published best values. An instance is recognised by its numbers.

Only where a table lacks their fingerprint, as its files are not to be had, do the name and the size have to do.
"""

import hashlib
import json
import re
from functools import cache, partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from sched_gpu.instances.catalogue import names
from sched_gpu.model.shop import Shop, core

NAMED = (
    "setups",
    "tardiness",
    "vrf",
    "job_shop",
    "parallel_setups",
    "batch_job_shop",
)  # These tables lack some fingerprints.
# By table, what its shops have besides times. That has a fingerprint of its own.
FIELDS = {"setups": "setups", "tardiness": "due", "parallel_setups": "setups"}

_sources: WeakKeyDictionary[Shop, str] = WeakKeyDictionary()


class Known(NamedTuple):
    name: str = ""
    best: int | None = None
    by_name: bool = False


def fingerprint(shop: Shop) -> str:
    """A hash of the processing times and routes alone. The tables in data/ hold these, so they may never change."""
    return _digest(np.concatenate(core(shop).fingerprinted()))


def field_fingerprint(shop: Shop, name: str) -> str:
    """Of one of FIELDS, or nothing where the shop lacks it or has it otherwise than the public sets do."""
    field = core(shop).constraint(name)
    usual = field.dated.all() if name == "due" else not core(shop).constraint("job_families")
    return _digest(np.r_[field.scale, field.ticks.ravel()]) if field and usual else ""


def _digest(numbers: np.ndarray) -> str:
    return hashlib.sha256(numbers.astype("<i8").tobytes()).hexdigest()[:12]


def identity(shop: Shop, objective: str) -> str:
    """The same for shops with the same schedules and values. Stored runs hold it, so it may never change."""
    return hashlib.sha256(json.dumps([fingerprint(shop), core(shop).identity(objective)]).encode()).hexdigest()[:12]


def remember_source(shop: Shop, sha256: str) -> None:
    """Some sets have no fingerprints in the table, and are recognised by the digest of their files."""
    _sources[shop] = sha256


def known(shop: Shop, objective: str) -> Known:
    mark, source, column = fingerprint(shop), _sources.get(shop), core(shop).published_column(objective)
    name, size = _key(shop.name), (str(shop.jobs), str(shop.machines))
    of_field = cache(partial(field_fingerprint, shop))
    for table in core(shop).published_in:
        field = FIELDS.get(table)
        if field and not core(shop).constraint(field):
            continue
        for row in names.table(table):
            same = row["fingerprint"] == mark or row.get("sha256", "") == source
            named = table in NAMED and (row["jobs"], row["machines"]) == size and _key(row["name"]) == name
            if not same and (row["fingerprint"] or not named):
                continue
            label, best = names.Item(row.get("set", ""), row["name"], row).label, row.get(column)
            if not field:
                return Known(label, int(best) if best else None, by_name=not same)
            fits = of_field(field) == row[field] if row[field] else named and of_field(field)
            if fits and best:  # or else the times alone may have a value
                return Known(label, int(best), by_name=not (same and row[field]))
    return Known()


def _key(name: str) -> str:
    """The sets' own files have a decimal comma in their names, or _Gap behind them."""
    return re.sub("_gap$", "", name.lower().replace(",", "."))
