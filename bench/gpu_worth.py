"""Two tables of gpu_targets.py: what a modelled multiprocessor is worth, and whether a very slow GPU does any harm."""

from typing import Any

import numpy as np
from emulation import emulated
from gpu_shops import KINDS, generated, shop_of
from quality import header, row

from sched_gpu import solve
from sched_gpu.engine.hardware import cores

SECONDS, SEEDS = 0.3, 6
SHARES = (0.02, 0.035, 0.05, 0.075, 0.1, 0.125, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 1, 1.25, 1.5, 2)
ISLAND_SECONDS, ISLAND_SEEDS = 3, 12


LARGE = {"large plant": "factory, 500 orders"}


def values_of(kind: str, options: dict[str, Any], warming: float, seeds: int = SEEDS) -> list[float]:
    """A value for each seed, after a first search of `warming` seconds that loads the kernels."""
    shop, objective = generated("plant", 500) if kind in LARGE else shop_of(kind)
    solve(shop, objective=objective, **options | {"time_limit": warming})
    return [solve(shop, objective=objective, seed=seed, **options).value for seed in range(1, seeds + 1)]


def share_that_reaches(value: float, means: list[float]) -> float:
    """Of SECONDS, from one core's mean at each of the SHARES; or infinity if none reaches the value.

    Six seeds make a ragged curve, so it is first fitted with one that never rises. Between two shares it is taken to
    be straight in the logarithm of the time.
    """
    from scipy.optimize import isotonic_regression

    falling = isotonic_regression(means, increasing=False).x
    if value < falling[-1]:
        return np.inf
    first = int(np.argmax(falling <= value))
    if not first:
        return SHARES[0]
    return float(np.exp(np.interp(value, falling[[first, first - 1]], np.log([SHARES[first], SHARES[first - 1]]))))


def worth(kinds: dict[str, str] = KINDS | LARGE) -> None:
    """The share of 0.3 s in which one core reaches, on the mean of six seeds, what a modelled multiprocessor does."""
    header("Shop", "One multiprocessor, modelled", "One core", "Worth, modelled", "One core at each share of the time")
    on_a_core = [{"backend": "cpu", "threads": 1, "time_limit": share * SECONDS} for share in SHARES]
    curves = [[float(np.mean(values_of(kind, options, SECONDS))) for options in on_a_core] for kind in kinds]
    for (kind, title), means in zip(kinds.items(), curves):
        modelled = np.mean(emulated(values_of, kind, {"backend": "gpu", "time_limit": SECONDS}, SECONDS))
        share = share_that_reaches(modelled, means)
        curve = ", ".join(f"{each:g}: {mean:.0f}" for each, mean in zip(SHARES, means))
        row(title, modelled, means[SHARES.index(1)], share if share < np.inf else f"over {SHARES[-1]}", curve)


def plants() -> None:
    """The same for the factories alone."""
    worth({"plant": KINDS["plant"]} | LARGE)


def islands() -> None:
    """Mean values of twelve seeds in 3 s, where the emulation itself, with no modelled clock, is a very slow GPU."""
    fewer = max(1, cores() - 1)
    header("Shop", "`--backend auto`", f"`--backend cpu --threads {fewer}`", "Above it", "Standard error")
    for kind, title in KINDS.items():
        both, alone = (
            np.array(emulated(values_of, kind, options | {"time_limit": ISLAND_SECONDS}, 1, ISLAND_SEEDS, model=0))
            for options in ({"backend": "auto"}, {"backend": "cpu", "threads": fewer})
        )
        error = np.std(both - alone, ddof=1) / np.sqrt(ISLAND_SEEDS) / alone.mean()
        row(title, both.mean(), alone.mean(), f"{both.mean() / alone.mean() - 1:.2%}", f"{error:.2%}")
