"""Work that every schedule has to do, beyond its processing times: on resources, and in setups. bounds.py uses it."""

from collections.abc import Iterator

import numpy as np

from sched_gpu.flexible.model.residual_shop import ResidualShop

MOST_LOOKS = 20_000_000  # The most groups x options that are looked at.


def demands(residual: ResidualShop) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """For groups of resources: their units, and the operations that cannot do without one, with the least time held.

    The groups are those that the needs name, and all resources together. An operation that takes several units is
    listed for each that it takes under any option, each time with its shortest such hold.
    """
    b, resources = residual, residual.shop.constraint("resources")
    if not b.staffing:
        return
    distinct, number = resources.needs.distinct, b.staffing.needs_of
    named = dict.fromkeys(frozenset(need.resources) for needs in distinct for need in needs)
    groups = [frozenset().union(*named), *sorted(named, key=len)]
    for group in list(dict.fromkeys(groups))[: 1 + MOST_LOOKS // (b.time.size + 100 * len(distinct))]:
        inside = [[need.length for need in needs if group.issuperset(need.resources)] for needs in distinct]
        taken, shortest = np.array([(len(own), min(own, default=0)) for own in inside])[number].T
        taken = np.minimum.reduceat(taken, b.first_option[:-1])
        held = np.minimum.reduceat(np.minimum(shortest, b.time), b.first_option[:-1])
        if (own := np.repeat(np.arange(b.operations), taken * (held > 0))).size:
            yield int(resources.count[list(group)].sum()), own, held[own]


def least_setups(residual: ResidualShop) -> int:
    """Each family has a first operation on some machine, which needs an initial setup or one from another family.

    A machine has only one initial setup, so at most as many families as there are machines can save time by one.
    """
    b, table = residual, residual.setup_table
    families = np.unique(table.family)
    if not table or b.machines * families.size**2 > MOST_LOOKS:
        return 0
    able = np.zeros((b.machines, families.size), bool)
    able[b.machine, np.searchsorted(families, table.family[b.operation_of])] = True
    rows = table.rows(np.arange(b.machines)[:, None], families)
    other = able[:, :, None] & able[:, None, :] & ~np.eye(families.size, dtype=bool)
    change = np.where(other, table.whole_times[rows[:, :, None] + families], b.horizon).min(axis=(0, 1))
    initial = np.where(able, table.whole_times[table.first_row[:, None] + families], b.horizon).min(axis=0)
    is_first = np.isin(np.arange(families.size), np.argsort(initial - change, kind="stable")[: b.machines])
    return int(np.where(is_first, np.minimum(initial, change), change).sum())
