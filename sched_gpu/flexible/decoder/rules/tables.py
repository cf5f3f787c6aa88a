"""Lays out the hard rules as the kernels' `Rules`."""

from collections.abc import Callable
from typing import Any

import numpy as np

from sched_gpu.flexible.constraints.batches.recurrence import BATCH
from sched_gpu.flexible.decoder.rules.breach import WORDS
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.recurrence.kernel_data import Rules

RECURRENCES = ("constraints.interruptible.recurrence", "constraints.batches.recurrence", "decoder.rules.with_rules")
SPARE_PASSES = 64  # A job that may not wait can need a pass for each shift that it does not fit.


def rule_words(residual: ResidualShop) -> int:
    """The words that the rules add to the generator's state."""
    return WORDS + BATCH * int(np.count_nonzero(residual.rules.capacity)) if residual.rules else 0


def rules_of(convert: Callable[[np.ndarray, Any], Any], residual: ResidualShop, first_word: int) -> Rules:
    b, rules = residual, residual.rules
    assert rules is not None
    is_shared, blocker = rules.capacity > 0, np.flatnonzero(rules.blocks >= 0)
    blocker = blocker[np.argsort(rules.blocks[blocker], kind="stable")]
    indices = {
        "lots": rules.lots,
        "family": rules.family,
        "number": b.option_numbers,
        "batch": (first_word + WORDS + BATCH * (is_shared.cumsum() - 1)) * is_shared,
        "unbroken": rules.unbroken,
        "first_blocker": np.searchsorted(rules.blocks[blocker], np.arange(b.machines + 1)),
        "blockers": np.r_[blocker, 0],
    }
    wide = ("deadline", "pinned", "longest", "size", "last_lot", "capacity")
    return Rules(
        **{name: convert(array, np.int32) for name, array in indices.items()},
        **{name: convert(getattr(rules, name), np.int64) for name in wide},
        blocking=int(rules.blocking),
        has_lots=int((rules.lots > 1).any()),
        has_pins=int((rules.pinned < b.horizon).any()),
        has_batches=int(is_shared.any()),
        regular_from=rules.regular_from,
        passes=rules.couplings and (2 * rules.couplings + SPARE_PASSES if b.calendars else rules.couplings + 1),
        floors=b.gene_count - 3 * b.operations,
        words=first_word,
    )
