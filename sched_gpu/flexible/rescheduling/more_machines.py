"""Adds machines to a shop that is under way, for the question of what a third lathe would bring."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from sched_gpu.files.numbers import whole_number
from sched_gpu.flexible.constraints.counts import Counts, counts_of
from sched_gpu.flexible.rescheduling.parse_events import Time, machines_called
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, core, inherit, kept_arguments
from sched_gpu.model.values import limits
from sched_gpu.model.values.validation import whole

OF_MACHINES = ("overtime", "interruptible", "capacities")  # These arguments are lists with an item for each machine.


def with_counts(shop: Shop, items: Sequence[Any], at: Time) -> tuple[Shop, np.ndarray]:
    """The shop with the counts, and the new number of each old machine.

    A new machine is like the last of its kind, and is ready from `at`. It has the breaks that all of its kind share.
    """
    old, of_kind = counts_of(shop), _wanted(shop, items)
    new = Counts(of_kind.tolist(), old.kinds.count, tuple(old.kinds.names or ()) or None)
    place = np.arange(new.machines) - new.first[new.kind_of]
    is_old, model = place < old.of_kind[new.kind_of], np.minimum(place, old.of_kind[new.kind_of] - 1)
    model += old.first[new.kind_of]
    own = {each.name: each.argument for each in core(shop).constraints}
    changes: dict[str, Any] = {name: [own[name][k] for k in model] for name in OF_MACHINES if own[name]}
    changes["ready"] = [time if stays else max(time, at) for time, stays in zip(own["ready"][model].tolist(), is_old)]
    changes["transport"] = own["transport"][np.ix_(model, model)]
    for name, axes in (("setups", 3), ("initial_setups", 2)):
        changes |= {name: own[name][model]} if own[name] is not None and own[name].ndim == axes else {}
    if own["breaks"]:
        changes["breaks"] = [
            reduce(_overlap, (own["breaks"][each] for each in ([k] if stays else old.machines_of(old.kind_of[k]))))
            for k, stays in zip(model, is_old)
        ]
    if isinstance(own["shifts"], dict):
        keys = list(new.machine_names or new.kind_of.tolist())
        changes["shifts"] = {key: own["shifts"][k] for key, k in zip(keys, model.tolist()) if k in own["shifts"]}
    changes |= {"counts": of_kind.tolist(), "machine_names": old.kinds.names, "machines": old.kinds.count}
    made = type(shop)(**kept_arguments(shop) | changes | {"routes": old.gathered(core(shop).work)})  # type: ignore[arg-type]
    inherit(made, shop)
    return made, np.flatnonzero(is_old)


def _wanted(shop: Shop, items: Sequence[Any]) -> np.ndarray:
    """The count of each kind. In a work centre, it is the machine that can do most of which there are more."""
    counts, able = counts_of(shop), np.bincount([k for job in core(shop).routes for step in job for k in step])
    found = counts.of_kind.copy()
    for item in (part for each in items for part in (each.split(",") if isinstance(each, str) else [each])):
        with blamed_on(f"counts {item}"[:100]):
            parts = [part.strip() for part in item.rsplit("=", 1)] if isinstance(item, str) else item
            if not isinstance(parts, list | tuple) or len(parts) != 2:
                raise InputError("expected MACHINE=COUNT")
            kinds = list(dict.fromkeys(counts.kind_of[list(machines_called(shop, parts[0]))].tolist()))
            given = whole_number(parts[1]) or parts[1] if isinstance(parts[1], str) else parts[1]
            if (more := whole("the count", given, 1, limits.MACHINES) - found[kinds].sum()) < 0:
                raise InputError(f"there are {found[kinds].sum()}; to do without one, give --down MACHINE=..")
            found[max(kinds, key=lambda kind: able[counts.first[kind] :][:1].sum())] += more
    return found


def _overlap(spans: list[Any], others: list[Any]) -> list[Any]:
    """The times that lie in both sorted lists."""
    found, i, j = [], 0, 0
    while i < len(spans) and j < len(others):
        start, end = max(spans[i][0], others[j][0]), min(spans[i][1], others[j][1])
        found += [[start, end]] * (start < end)
        i, j = i + (spans[i][1] == end), j + (others[j][1] == end)
    return found
