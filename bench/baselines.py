"""The baselines: the C programs of bench/yardstick, and PyJobShop's CP-SAT.

They run in the same call as our solver, on the same machine, and never at the same time as it.
"""

import subprocess
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise, permutations, product
from pathlib import Path

HERE = Path(__file__).resolve().parent
STORE = HERE / ".baselines"  # the compiled programs


@cache
def c_program(processor: str = "native", source: str = "textbook") -> Path:
    STORE.mkdir(exist_ok=True)
    program = STORE / f"{source}-{processor}"
    if not program.exists():
        subprocess.run(
            ["cc", "-O3", f"-march={processor}", HERE / f"yardstick/{source}.c", "-o", program, "-lm"], check=True
        )
    return program


def c_baseline(shop, mode: str, seconds: float, seed: int = 1, processor: str = "native") -> int:
    text = f"{shop.jobs} {shop.machines}\n" + "\n".join(" ".join(map(str, row)) for row in shop.times.T.tolist())
    links = "".join(str(int(any(k in group[:-1] for group in shop.no_wait))) for k in range(shop.machines - 1))
    variant = ["no-idle"] if shop.no_idle else [links] if shop.no_wait else []
    command = [c_program(processor), mode, str(seconds), str(seed), *variant]
    return int(subprocess.run(command, input=text, text=True, capture_output=True, check=True).stdout)


def in_pairs(baseline, cases: list[tuple], source: str = "textbook") -> list[int]:
    """The C programs have one thread, so two of their runs share the two cores that ours has alone."""
    c_program("native", source)
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(lambda case: baseline(*case), cases))


def cp_sat_makespan(shop, seconds: float, workers: int = 2) -> int | None:
    """None where CP-SAT finds no schedule in the time."""
    from pyjobshop import Model

    model = Model()
    machines = [model.add_machine() for _ in range(shop.machines)]
    for route in shop.routes:
        job = model.add_job()
        tasks = [model.add_task(job=job) for _ in route]
        for task, choices in zip(tasks, route):
            for machine, time in choices.items():
                model.add_mode(task, machines[machine], time)
        for before, after in zip(tasks, tasks[1:]):
            model.add_end_before_start(before, after)
    found = model.solve(time_limit=seconds, num_workers=workers, display=False).objective
    return None if found == float("inf") else round(found)


def annealer_tardiness(flat: str, seconds: float) -> int:
    command = [c_program(source="annealer"), str(seconds)]
    return int(subprocess.run(command, input=flat, text=True, capture_output=True, check=True).stdout)


def cp_sat_tardiness(made: dict, seconds: float, workers: int = 2) -> int | None:
    """Of a shop from yardstick/factory.py, perhaps with single operators who have no hours of their own.

    PyJobShop's setups run on through breaks, so its shop is a little easier.
    """
    from pyjobshop import Model

    model, chains, horizon = Model(), [], 150 * len(made["jobs"]) + 5_000
    machines = [model.add_machine([(a, b) for a, b in own if a < horizon]) for own in made["breaks"]]
    queues, operators = [[] for _ in machines], {name: model.add_machine() for name in made.get("resources", ())}
    for own in made["jobs"]:
        job = model.add_job(own["weight"], own["release"], horizon, own["due"])
        chains.append(tasks := [model.add_task(job, allow_breaks=True) for _ in own["operations"]])
        for task, choices in zip(tasks, own["operations"]):
            for choice in choices:
                for crew in product(*choice.get("needs", ())):
                    model.add_mode(task, [machines[choice["machine"] - 1], *map(operators.get, crew)], choice["time"])
                queues[choice["machine"] - 1].append((task, own["family"] - 1))
        for before, after in [
            *pairwise(tasks),
            *((chains[part - 1][-1], tasks[0]) for part in own.get("after", ())),
        ]:
            model.add_end_before_start(before, after)
    for machine, table, queue in zip(machines, made["setups"], queues):
        for (first, row), (second, column) in permutations(queue, 2):
            if table[row][column]:
                model.add_setup_time(machine, first, second, table[row][column])
    model.set_objective(weight_total_tardiness=1)
    found = model.solve(time_limit=seconds, num_workers=workers, display=False).objective
    return None if found == float("inf") else round(found)
