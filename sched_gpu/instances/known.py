"""Published best values. An instance is recognised by its times, never by its name."""

import hashlib
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from sched_gpu.instances import catalogue
from sched_gpu.model.flow_shop import FlowShop
from sched_gpu.model.schedule import Shop

_sources: WeakKeyDictionary[Shop, str] = WeakKeyDictionary()


class Known(NamedTuple):
    name: str = ""
    best: int | None = None


def fingerprint(shop: Shop) -> str:
    """Of the processing times and routes alone. The tables in data/ hold these, so they may never change."""
    if isinstance(shop, FlowShop):
        parts: list[Any] = [[shop.jobs, shop.machines, shop._scale], shop._ticks.ravel()]
    else:
        parts = [[shop._scale], shop._first_operation, shop._first_option, shop._option_machine, shop._ticks]
    return hashlib.sha256(np.concatenate(parts).astype("<i8").tobytes()).hexdigest()[:12]


def remember_source(shop: Shop, sha256: str) -> None:
    """Some sets have no fingerprints in the table, and are recognised by the digest of their files."""
    _sources[shop] = sha256


def known(shop: Shop, objective: str) -> Known:
    mark, source = fingerprint(shop), _sources.get(shop)
    if isinstance(shop, FlowShop):
        rows = catalogue.table("taillard") + catalogue.table("orlib")
        column = "" if shop.no_idle or shop.no_wait else f"{objective}_best"
        if shop.no_wait and shop._links.all() and objective == "makespan":
            column = "no_wait_best"
    else:
        rows = catalogue.table("flexible")
        plain = not (shop._release.any() or shop._ready.any() or shop._transport.any())
        column = "best" if plain and objective == "makespan" else ""
    for row in rows:
        if row["fingerprint"] == mark or row.get("sha256", "") == source:
            return Known(catalogue.Item(row.get("set", ""), row["name"], row).label, int(row.get(column) or 0) or None)
    return Known()
