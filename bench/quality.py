"""Gaps to the best known values, beside the baselines. Name the tables to make; together they take about 70 minutes.

    python bench/quality.py makespan taillard no-wait flowtime variants papers
    python bench/quality.py brandimarte dauzere hurink_edata small flexible-papers proofs [--files DIR]
    python bench/quality.py job-shops --job-shops DIR

The baselines need a C compiler and the extra `bench`.
"""

import argparse
from collections import defaultdict
from itertools import product
from pathlib import Path

import numpy as np
from baselines import c_baseline, cp_sat_makespan, in_pairs

from sched_gpu import read, solve
from sched_gpu.cpu.processor import processor
from sched_gpu.instances.catalogue.best_known import known
from sched_gpu.instances.catalogue.generators import random_flow_shop
from sched_gpu.instances.catalogue.names import expand

THREADS = 2
VARIANTS = {"no-idle": {"no_idle": True}} | {f"family {k}": {"family": k} for k in range(1, 7)}
AL_AQEL = (40, 26, 204, 60, 172, 60, 140, 523, 307, 221)  # the MIG column of their table for mk01-10


def row(*cells) -> None:
    print(
        "| " + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True
    )


def header(*cells) -> None:
    row(*cells)
    print("|---" * len(cells) + "|")


def budget(shop) -> float:
    return 0.0015 * shop.jobs * shop.machines


def run(shop, seconds, seed=1, **options):
    return solve(shop, time_limit=seconds, seed=seed, backend="cpu", threads=THREADS, **options)


def flow_gaps(numbers, changes=None, objective="makespan", baseline=False) -> None:
    header("Instance", "Size", "Gap %, seeds 1 to 3", *["C baseline, 20 times as long"] * baseline)
    gaps, shops = [], [read(f"ta{number}").replace(**changes or {}) for number in numbers]
    theirs = in_pairs(c_baseline, [(shop, "ig", 20 * budget(shop)) for shop in shops]) if baseline else []
    for index, shop in enumerate(shops):
        gaps.append([np.mean([run(shop, budget(shop), seed, objective=objective).gap for seed in (1, 2, 3)])])
        if baseline:
            gaps[-1].append(100 * (theirs[index] / known(shop, objective).best - 1))
        row(shop.name, f"{shop.jobs}x{shop.machines}", *gaps[-1])
    row("mean", "", *(f"{mean:.3f}" for mean in np.mean(gaps, axis=0)))


def taillard() -> None:
    by_size = defaultdict(list)
    for shop in (read(item.name) for item in expand("taillard")):
        by_size[f"{shop.jobs}x{shop.machines}"].append(run(shop, budget(shop)).gap)
    header(*by_size, "mean")
    row(*map(np.mean, by_size.values()), f"{np.mean(list(by_size.values())):.3f}")


def variants() -> None:
    header("% above the C baseline given 5 times as long", *VARIANTS)
    for name in ("ta071", "ta081", "ta101", "ta111"):
        shops = [read(name).replace(**changes) for changes in VARIANTS.values()]
        theirs = in_pairs(c_baseline, [(shop, "ig", 5 * budget(shop)) for shop in shops])
        row(name, *(100 * (run(shop, budget(shop)).value / value - 1) for shop, value in zip(shops, theirs)))


def papers() -> None:
    header("No-idle, T 3", "`vig-de`", "C baseline")
    for name in ("ta081", "ta085", "ta101", "ta105"):
        shop = read(name).replace(no_idle=True)
        row(name, run(shop, budget(shop), algorithm="vig-de").value, c_baseline(shop, "ig", budget(shop)))
    print()
    header("Gap %, T 3, seeds 1 to 3", "`ig`", "C baseline")
    for name in ("ta051", "ta081", "ta101", "ta111"):
        shop = read(name)
        ours = [run(shop, budget(shop), algorithm="ig", seed=seed).value for seed in (1, 2, 3)]
        theirs = [c_baseline(shop, "ig", budget(shop), seed) for seed in (1, 2, 3)]
        row(name, *(f"{100 * (np.mean(each) / known(shop, 'makespan').best - 1):.2f}" for each in (ours, theirs)))
    shop = read("ta111").replace(family=5)
    start, ten = (run(shop, None, algorithm="mig", iterations=count).seconds for count in (0, 10))
    print(f"\n`mig` at 500x20, family 5: the start {start:.2f} s, then {(ten - start) / 10:.2f} s an iteration")


def flexible_shops(names: str):
    return [read(FILES / item.set / f"{item.name}.fjs" if FILES else item.label) for item in expand(names)]


def proved(shop) -> int | None:
    """A published optimum, at which a run may as well stop."""
    facts = expand(known(shop, "makespan").name)[0].facts
    return int(facts["best"]) if facts["best"] == facts["lower"] else None


def cp_sat(shop, seconds: float) -> float:
    return np.nan if ALONE else cp_sat_makespan(shop, seconds) or np.inf


def flexible_gaps(names: str, seeds: int) -> None:
    header("Instance", "Best known", "`auto`", "Gap %", "CP-SAT", "Gap %")
    table = []
    for shop in flexible_shops(names):
        ours = [run(shop, 10, seed, target=proved(shop)).value for seed in range(1, seeds + 1)]
        best, theirs = known(shop, "makespan").best, cp_sat(shop, 10)
        table.append([100 * (np.mean(ours) / best - 1), 100 * (theirs / best - 1), max(ours) > theirs])
        row(shop.name, best, ", ".join(map(str, ours)), table[-1][0], theirs, table[-1][1])
    ours, theirs, behind = np.mean(table, axis=0)
    row("mean", "", f"behind on {round(behind * len(table))}", f"{ours:.3f}", "", theirs)


def job_shops(names: str, seconds: float) -> None:
    header("Instance", "Size", "Gap %", "CP-SAT")
    gaps = []
    for name in names.split():
        shop = read(JOB_SHOPS / f"{name}.txt")
        gaps.append([run(shop, seconds).gap])
        gaps[-1].append(100 * (cp_sat(shop, seconds) / known(shop, "makespan").best - 1))
        row(name, f"{shop.jobs}x{shop.machines}", *gaps[-1])
    row("mean", "", *np.mean(gaps, axis=0))


def proofs() -> None:
    def line(title: str, shops: list, objective: str = "makespan") -> None:
        results = [run(shop, 2, objective=objective) for shop in shops]
        seconds = [result.seconds for result in results if result.optimal] or [np.nan]
        row(title, f"{sum(result.optimal for result in results)} of {len(shops)}", np.median(seconds), max(seconds))

    def generated(sizes: list[tuple[int, int]], count: int) -> list:
        return [random_flow_shop(*size, 7919 * (1 + seed) + 2) for size in sizes for seed in range(count)]

    header("Shops", "Proved in 2 s", "Median seconds", "Most")
    line("20x5", generated([(20, 5)], 40))
    line("18x10", generated([(18, 10)], 40))
    variants = {"plain": {}, "no-wait": {"no_wait": True}, "family 5": {"family": 5}, "no-idle": {"no_idle": True}}
    for (name, changes), objective, jobs in product(variants.items(), ("makespan", "flowtime"), (12, 14)):
        shops = [shop.replace(**changes) for shop in generated([(jobs, 5), (jobs, 10), (jobs, 20)], 3)]
        line(f"{name}, {objective}, {jobs} jobs", shops, objective)
    for names in ("sfjs01-10", "mfjs01-10", "kacem"):
        line(names, flexible_shops(names))


def small() -> None:
    results = [run(shop, 2, target=proved(shop)) for shop in flexible_shops("kacem") + flexible_shops("fattahi")]
    missed = [f"{result.shop.name} {result.value}" for result in results if result.gap > 0]
    print(f"Kacem and Fattahi in 2 s: {len(results) - len(missed)} of {len(results)} optimal", *missed)


def flexible_papers() -> None:
    shops = flexible_shops("mk01-10")
    header("10 s", *(shop.name for shop in shops))
    row("Al Aqel et al.", *AL_AQEL)
    for name, parameters in (("mig", {}), ("mig", {"focus": 0}), ("hga", {})):
        values = (run(shop, 10, algorithm=name, parameters=parameters, target=proved(shop)).value for shop in shops)
        row(f"`{name}`" + ", `focus` 0" * bool(parameters), *values)


TABLES = {
    "makespan": lambda: flow_gaps((51, 55, 81, 85, 101, 105, 111, 115), baseline=True),
    "taillard": taillard,
    "no-wait": lambda: flow_gaps((31, 61, 81, 101, 111), {"no_wait": True}),
    "flowtime": lambda: flow_gaps((41, 71, 81, 101, 111), objective="flowtime"),
    "variants": variants,
    "papers": papers,
    "brandimarte": lambda: flexible_gaps("mk01-10", 3),
    "dauzere": lambda: flexible_gaps("dauzere", SEEDS),
    "hurink_edata": lambda: flexible_gaps("hurink_edata", SEEDS),
    "small": small,
    "proofs": proofs,
    "job-shops": lambda: job_shops("abz8 dmu16 dmu46 dmu76 swv06 swv11 ta21 ta41 ta61 yn1", 10),
    "flexible-papers": flexible_papers,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="+", choices=TABLES)
    parser.add_argument("--files", type=Path, help="a folder of SET/NAME.fjs, instead of fetching")
    parser.add_argument("--job-shops", type=Path, default=Path(), help="a folder of NAME.txt, in the jsp layout")
    parser.add_argument("--seeds", type=int, default=1, help="for Dauzère and Hurink")
    parser.add_argument("--alone", action="store_true", help="leave CP-SAT out")
    arguments = parser.parse_args()
    FILES, JOB_SHOPS, SEEDS, ALONE = arguments.files, arguments.job_shops, arguments.seeds, arguments.alone
    for table in arguments.tables:
        print(f"\n## {table} ({processor()}, {THREADS} threads)\n")
        TABLES[table]()
