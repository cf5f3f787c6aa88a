"""Tiny plants under hard rules, and their optima by enumerating sequences, crews and batches, timed tick by tick."""

import functools
import itertools
import math
import random

import staffed_plants

from sched_gpu import FlexibleShop, InputError

RULES = ("pins", "deadline", "longest_waits", "blocking", "interruptible", "capacities", "transfer_lots")
OBJECTIVES = staffed_plants.OBJECTIVES
HORIZON = 520  # Every schedule that the enumeration finds ends within three weeks and a day.


def mix(seed):
    """Every mix of the rules comes in turn, with about a third of the other fields."""
    others = [name for name in staffed_plants.mix(seed) if random.Random(f"{seed}{name}").random() < 0.6]
    return others + [name for bit, name in enumerate(RULES) if (53 * seed + 1) >> bit & 1]


def ruled_plant(fields, seed, steps=(2, 2, 1), machines=2):
    """The constructor's arguments. Each lot takes a whole number of ticks."""
    steps = (2, 1, 1) if len(steps) == 3 and {"resources", "crew_hours"} & {*fields} else steps
    given, draw = staffed_plants.staffed_plant(fields, seed, steps, machines), random.Random(f"rules {seed}")
    routes = given["routes"] = [
        [[{"machine": k, "time": t} for k, t in step.items()] if isinstance(step, dict) else step for step in route]
        for route in given["routes"]
    ]
    if "transfer_lots" in fields:
        given["transfer_lots"] = [draw.choice((1, 2, 3)) for _ in steps]
        for lots, option in (
            (k, o) for k, route in zip(given["transfer_lots"], routes) for step in route for o in step
        ):
            option["time"] = -(-option["time"] // lots) * lots
    if "capacities" in fields:
        given["capacities"] = draw.choice([[3, None], [None, 2], [2, 4]]) + [None] * (machines - 2)
        given["size"] = [draw.choice((1, 1, 2)) for _ in steps]
        given["job_families"] = [draw.choice((0, 0, 0, family)) for family in given["job_families"]]
    pins = {(job := draw.randrange(len(steps)), draw.randrange(steps[job])): draw.randrange(3) for _ in range(2)}
    hours = staffed_plants.Simulation(given)

    def working_hour(job, step):
        k = hours.kind.index(routes[job][step][0]["machine"])
        return (
            hours.ends(k, [], 10 * step + draw.randint(6, 24) + 24 * len(given.get("after", [[]] * 9)[job]), 1)[0] - 1
        )

    offered = {
        "pins": [
            {"job": job, "operation": step}
            | ({"machine": draw.choice(routes[job][step])["machine"]} if kind else {})
            | ({"start": working_hour(job, step)} if kind < 2 else {})
            for (job, step), kind in pins.items()
        ],
        "deadline": [draw.choice((None, draw.randint(15, 40), draw.randint(30, 90))) for _ in steps],
        "longest_waits": [[draw.choice((0, 3, 6, 9, None)) for _ in range(count - 1)] for count in steps],
        "blocking": True,
        "interruptible": [draw.random() < 0.3 for _ in range(machines)],
    }
    given |= {name: offered[name] for name in fields if name in offered}
    try:
        FlexibleShop(**given)
    except InputError:
        return ruled_plant(fields, seed + 1000, steps, machines)
    return given


class Enumeration(staffed_plants.Simulation):
    """A *plan* has an order, and for each operation an option, a crew and whether it joins the batch before it."""

    def __init__(self, given):
        super().__init__(given)
        self.operations = [(job, step) for job in self.jobs for step in range(len(self.routes[job]))]
        self.pins = {(pin["job"], pin["operation"]): pin for pin in given.get("pins", ())}
        self.capacity = [self.field("capacities", kind, default=0) for kind in self.kind]
        self.done_by = functools.cache(lambda k, holds, now, work: self.ends(k, holds, now, work))

    def choices(self, operation):
        job, step = operation
        return [
            (k, time, tuple((who, length) for who, (_, length) in zip(crew, needs)))
            for k, time, needs in self.steps[job][step]
            if self.pins.get(operation, {}).get("machine", self.kind[k]) == self.kind[k]
            and self.field("size", job, default=1) <= (self.capacity[k] or math.inf)
            for crew in self.crews(k, needs)
        ]

    def orders(self):
        for order in itertools.permutations(self.operations):
            place = {operation: position for position, operation in enumerate(order)}
            if all(place[other] < place[each] for each in order for other in self.needs(each)):
                yield order

    def needs(self, operation):
        job, step = operation
        return (
            [(job, step - 1)]
            if step
            else [(part, len(self.routes[part]) - 1) for part in self.field("after", job, default=[])]
        )

    def groupings(self, order, chosen):
        """Each way to cut the machines' sequences into batches."""
        if not order:
            yield []
            return
        operation, k = order[-1], chosen[order[-1]][0]
        for batches in self.groupings(order[:-1], chosen):
            yield [*batches, [operation]]
            for last in [batch for batch in batches if chosen[batch[0]][0] == k][-1:]:
                fits = sum(self.field("size", job, default=1) for job, _ in [*last, operation]) <= self.capacity[k]
                if fits and self.family(*last[0]) == self.family(*operation):
                    yield [[*batch, operation] if batch is last else batch for batch in batches]

    def optimum(self, objective, at_most=math.inf):
        """The least value, or infinity if none is `at_most` that."""
        best, seen = math.inf, set()
        for order, choices in itertools.product(self.orders(), itertools.product(*map(self.choices, self.operations))):
            chosen = dict(zip(self.operations, choices))
            sequences = tuple(sorted(order, key=lambda each: chosen[each][0]))
            if (key := (choices, order if self.resources else sequences)) not in seen:
                seen.add(key)
                for batches in self.groupings(order, chosen):
                    if all(len(batch) == 1 or any(chosen[each][1] for each in batch) for batch in batches):
                        best = min(best, self.value(order, chosen, batches, objective, min(at_most, best - 1e-6)))
        return best

    def value(self, order, chosen, batches, objective, at_most):
        """Raise the starts of the batches, a tick at a time where need be, until all arcs hold."""
        batch_of = {each: number for number, batch in enumerate(batches) for each in batch}
        length = [max(chosen[each][1] for each in batch) for batch in batches]
        machine, floor = [chosen[batch[0]][0] for batch in batches], [0] * len(batches)
        previous = [max((a for a in range(b) if machine[a] == machine[b]), default=None) for b in range(len(batches))]
        setups = [
            self.setup(k, None if a is None else self.family(*batches[a][0]), self.family(*batch[0]))
            for k, a, batch in zip(machine, previous, batches)
        ]
        loads = [sum(time for own, time, _ in chosen.values() if own == k) for k in range(len(self.kind))]
        start, end, first_lot = dict.fromkeys(order, 0), dict.fromkeys(order, 0), {}

        def cleared(b):
            if previous[b] is None:
                return self.field("ready", self.kind[machine[b]])
            onward = [(job, step + 1) for job, step in batches[previous[b]] if self.given.get("blocking")]
            left = [start[each] for each in onward if batch_of.get(each, b) != b]
            return max(end[batches[previous[b]][0]], *left, 0)

        while True:
            before, units = (dict(start), list(floor)), [[0] * each["count"] for each in self.resources]
            for each in order:
                (job, step), b, (k, _, holds) = each, batch_of[each], chosen[each]
                release, lots, last_lot = self.field("release", job), self.field("transfer_lots", job, default=1), 0
                ready = [
                    floor[b],
                    release[step] if isinstance(release, list) else release,
                    self.pins.get(each, {}).get("start", 0),
                ]
                ready += [self.done_by(k, (), cleared(b), setups[b])[0], *(units[who].pop(0) for who, _ in holds)]
                for other in self.needs(each):
                    lag, source = self.field("tail", other[0]), chosen[other][0]
                    if step:
                        lag = self.field("waits", job, step - 1) + self.field(
                            "transport", self.kind[source], self.kind[k]
                        )
                    in_lots = step and lots > 1 and not self.capacity[k] and not self.capacity[source]
                    ready.append((first_lot if in_lots else end)[other] + lag)
                    last_lot = end[other] + lag
                now, time = max(ready), length[b]
                while not self.may_start(k, holds, now, time, time - time // lots, last_lot) and now <= HORIZON:
                    now += 1
                *released, end[each] = self.done_by(k, holds, now, time)
                start[each], first_lot[each] = now, self.done_by(k, holds, now, time // lots)[-1]
                for (who, _), at in zip(holds, released):
                    units[who] = sorted([*units[who], at])
                if now > HORIZON or now != self.pins.get(each, {}).get("start", now):
                    return math.inf
            completions = [end[job, len(self.routes[job]) - 1] + self.field("tail", job) for job in self.jobs]
            value = self.all_values(completions, loads, sum(setups))[objective]
            if value > at_most or any(
                completions[job] > self.field("deadline", job, default=math.inf) for job in self.jobs
            ):
                return math.inf
            for b, batch in enumerate(batches):
                starts, ends = {start[each] for each in batch}, {end[each] for each in batch}
                floor[b] = max(starts) + (len(starts) == 1 and len(ends) > 1)
            for job, step in order:
                if step and start[job, step] - end[job, step - 1] > self.field(
                    "longest_waits", job, step - 1, default=math.inf
                ):
                    floor[batch_of[job, step - 1]] = max(floor[batch_of[job, step - 1]], start[job, step - 1] + 1)
            if before == (start, floor):
                return value

    def may_start(self, k, holds, now, time, before_the_last_lot, last_lot):
        if not time:
            return self.done_by(k, holds, now, 0)[-1] == now >= last_lot
        is_whole = (
            self.field("interruptible", self.kind[k], default=True)
            or self.done_by(k, holds, now, time)[-1] == now + time
        )
        in_time = now >= last_lot or self.done_by(k, holds, now, before_the_last_lot + 1)[-1] > last_lot
        return self.done_by(k, holds, now, 1)[-1] == now + 1 and is_whole and in_time
