"""Tiny plants with any of the fields, and their optima by a simulation that goes tick by tick."""

import itertools
import random

from sched_gpu import FlexibleShop

FIELDS = (
    "release", "ready", "due", "weight", "transport", "setups", "initial_setups", "breaks", "after", "waits", "counts",
)  # fmt: skip
REGULAR = tuple(name for name in FlexibleShop.objectives if name != "earliness-tardiness")


def combination(number):
    return [name for bit, name in enumerate(FIELDS) if number >> bit & 1]


def tiny_plant(fields, seed, steps=(2, 2, 1), machines=2):
    """The constructor's arguments. Some times are 0, some jobs have no due date, and setups follow no triangle."""
    draw = random.Random(seed)
    n, kinds = len(steps), range(machines)

    def times(most, *sizes):
        return [times(most, *sizes[1:]) for _ in range(sizes[0])] if sizes else draw.randint(0, most)

    def spans():
        return [[start, start + draw.randint(0, 5)] for start in times(20, draw.randint(0, 3))]

    rank = draw.sample(range(n), n)
    made = {
        "routes": [
            [{k: times(7) for k in draw.sample(kinds, draw.choice((1, 1, 2)))} for _ in range(count)] for count in steps
        ],
        "machines": machines,
        "families": 3,
        "job_families": [draw.choice([times(2), times(2, count)]) for count in steps],
    }
    offered = {
        "release": times(6, n),
        "ready": times(5, machines),
        "due": [draw.choice([None, *times(18, 4)]) for _ in steps],
        "weight": times(4, n),
        "transport": times(3, machines, machines),
        "setups": draw.choice([times(5, 3, 3), times(5, machines, 3, 3)]),
        "initial_setups": draw.choice([times(4, 3), times(4, machines, 3)]),
        "breaks": [spans() for _ in kinds],
        "after": [[other for other in range(n) if rank[other] < rank[job] and times(2) == 0] for job in range(n)],
        "waits": [times(5, count - 1) for count in steps],
        "counts": [2] + [1] * (machines - 1),
    }
    return made | {name: offered[name] for name in fields}


class Simulation:
    """It takes the arguments, and so shares nothing with the shop that is made of them."""

    def __init__(self, given):
        self.given, self.routes, self.jobs = given, given["routes"], range(len(given["routes"]))
        self.kind = [
            kind for kind, count in enumerate(given.get("counts", [1] * given["machines"])) for _ in range(count)
        ]
        breaks = given.get("breaks", [[]] * given["machines"])
        self.off = [{tick for start, end in breaks[kind] for tick in range(start, end)} for kind in self.kind]

    def field(self, name, *indices, default=0):
        value = self.given.get(name)
        for index in indices if value is not None else ():
            value = value[index] if index < len(value) else None
        return default if value is None else value

    def family(self, job, step):
        own = self.given["job_families"][job]
        return own[step] if isinstance(own, list) else own

    def setup(self, k, previous, family):
        name, indices = ("initial_setups", [family]) if previous is None else ("setups", [previous, family])
        by_machine = isinstance(self.field(name, *[0] * len(indices)), list)
        return self.field(name, *[self.kind[k]] * by_machine, *indices)

    def work(self, k, now, time):
        while time or {now - 1, now} <= self.off[k]:
            time, now = time - (now not in self.off[k]), now + 1
        return now

    def run(self, order, machines):
        """The completions, the loads and the setups in all; or None, if a job stands before one that it comes after."""
        done, loads, setups = [[] for _ in self.jobs], [0] * len(self.kind), 0
        state = [(self.field("ready", kind), None) for kind in self.kind]
        for job in order:
            step, parts = len(done[job]), self.field("after", job, default=[])
            if any(len(done[part]) < len(self.routes[part]) for part in parts):
                return None
            k, family = machines[sum(map(len, self.routes[:job])) + step], self.family(job, step)
            free, previous = state[k]
            setups += self.setup(k, previous, family)
            ready = [self.field("release", job), self.work(k, free, self.setup(k, previous, family))]
            ready += [done[part][-1][0] for part in parts]
            for end, at in done[job][-1:]:
                ready.append(
                    end + self.field("waits", job, step - 1) + self.field("transport", self.kind[at], self.kind[k])
                )
            time = self.routes[job][step][self.kind[k]]
            state[k], loads[k] = (self.work(k, max(ready), time), family), loads[k] + time
            done[job].append((state[k][0], k))
        return [own[-1][0] for own in done], loads, setups

    def values(self, completions, loads, setups):
        """For each regular objective, its value and what breaks a tie."""
        makespan, due = max(completions), [self.field("due", job, default=10**9) for job in self.jobs]
        late = [(self.field("weight", job, default=1), max(0, completions[job] - due[job])) for job in self.jobs]
        return {
            "makespan": (makespan,),
            "max-workload": (max(loads),),
            "total-workload": (sum(loads),),
            "tardiness": (sum(weight * time for weight, time in late), makespan),
            "late-jobs": (sum(weight for weight, time in late if time), makespan),
            "max-tardiness": (max(time for _, time in late), makespan),
            "flowtime": (sum(completions),),
            "weighted-flowtime": (sum(weight * end for (weight, _), end in zip(late, completions)),),
            "setup-time": (setups, makespan),
        }

    def encodings(self):
        """Each valid one, with its values."""
        orders = sorted(set(itertools.permutations(job for job in self.jobs for _ in self.routes[job])))
        steps = [step for route in self.routes for step in route]
        choices = itertools.product(*([k for k, kind in enumerate(self.kind) if kind in step] for step in steps))
        runs = (
            ([*order, *machines], self.run(order, machines)) for order, machines in itertools.product(orders, choices)
        )
        return [(row, self.values(*run)) for row, run in runs if run]

    def optima(self):
        found = [values for _, values in self.encodings()]
        return {objective: min(values[objective] for values in found) for objective in REGULAR}
