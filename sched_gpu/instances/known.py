"""Published best values. An instance is recognised by its times, never by its name."""

import hashlib
import json
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from sched_gpu.instances import catalogue
from sched_gpu.model.shop import Shop, core

_sources: WeakKeyDictionary[Shop, str] = WeakKeyDictionary()


class Known(NamedTuple):
    name: str = ""
    best: int | None = None


def fingerprint(shop: Shop) -> str:
    """Of the processing times and routes alone. The tables in data/ hold these, so they may never change."""
    return hashlib.sha256(np.concatenate(core(shop).fingerprinted()).astype("<i8").tobytes()).hexdigest()[:12]


def identity(shop: Shop) -> str:
    """The same for shops with the same schedules. Stored runs hold it, so it may never change."""
    rest = [part for constraint in core(shop).constraints for part in constraint.identity]
    return hashlib.sha256(json.dumps([fingerprint(shop), rest]).encode()).hexdigest()[:12]


def remember_source(shop: Shop, sha256: str) -> None:
    """Some sets have no fingerprints in the table, and are recognised by the digest of their files."""
    _sources[shop] = sha256


def known(shop: Shop, objective: str) -> Known:
    mark, source = fingerprint(shop), _sources.get(shop)
    rows = [row for name in core(shop).published_in for row in catalogue.table(name)]
    column = core(shop).published_column(objective)
    for row in rows:
        if row["fingerprint"] == mark or row.get("sha256", "") == source:
            return Known(catalogue.Item(row.get("set", ""), row["name"], row).label, int(row.get(column) or 0) or None)
    return Known()
