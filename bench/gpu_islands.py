"""A table of gpu_targets.py: whether a very slow GPU does any harm beside the cores."""

from typing import Any

import numpy as np
from emulation import emulated
from gpu_shops import KINDS, shop_of
from quality import header, row

from sched_gpu import solve
from sched_gpu.engine.hardware import cores

SECONDS, SEEDS = 3, 12


def values_of(kind: str, options: dict[str, Any]) -> list[float]:
    """A value for each seed, after a first search that loads the kernels."""
    shop, objective = shop_of(kind)
    solve(shop, objective=objective, time_limit=1, **options)
    seeds = range(1, SEEDS + 1)
    return [solve(shop, objective=objective, time_limit=SECONDS, seed=seed, **options).value for seed in seeds]


def islands() -> None:
    """Mean values of twelve seeds in 3 s, where the emulation itself, with no modelled clock, is a very slow GPU."""
    fewer = max(1, cores() - 1)
    header("Shop", "`--backend auto`", f"`--backend cpu --threads {fewer}`", "Above it", "Standard error")
    for kind, title in KINDS.items():
        both, alone = (
            np.array(emulated(values_of, kind, options, model=0))
            for options in ({"backend": "auto"}, {"backend": "cpu", "threads": fewer})
        )
        error = np.std(both - alone, ddof=1) / np.sqrt(SEEDS) / alone.mean()
        row(title, both.mean(), alone.mean(), f"{both.mean() / alone.mean() - 1:.2%}", f"{error:.2%}")
