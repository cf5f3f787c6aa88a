"""Tiny plants with resources, calendars by machine and the other later fields, and their optima tick by tick.

A tick is an hour, and time 0 is a Monday's midnight, so that shifts and holidays fall within a few dozen ticks.
"""

import itertools
import random
from fractions import Fraction

import plants

from sched_gpu import FlexibleShop, InputError

FIELDS = ("resources", "crew_hours", "shifts", "holidays", "overtime", "operation_release", "tail")
BEGIN = "2027-01-11"
HOURS = {
    "00:00-08:00": lambda day, hour: hour < 8,
    "04:00-06:00,07:00-20:00": lambda day, hour: 4 <= hour < 20 and hour != 6,
    "Mon-Tue 02:00-14:00": lambda day, hour: day < 2 and 2 <= hour < 14,
    "12:00-05:00": lambda day, hour: not 5 <= hour < 12,
}
SUMS = (
    "tardiness+0.5*setup-time",
    "makespan+2*late-jobs+0.25*total-workload",
    "3*max-tardiness+flowtime+max-workload",
    "weighted-flowtime*0.1+setup-time",
)
OBJECTIVES = (*plants.REGULAR, *SUMS)


def mix(seed):
    """Some of the earlier fields and some of the later. Every mix of the later ones comes in turn."""
    earlier = plants.combination(random.Random(seed).getrandbits(len(plants.FIELDS)))
    return earlier + [name for bit, name in enumerate(FIELDS) if (37 * seed + 1) >> bit & 1]


def staffed_plant(fields, seed, steps=(2, 1, 1), machines=2):
    """The constructor's arguments, for a shop whose needs can all be met."""
    for attempt in itertools.count():
        given = _drawn(fields, 1000 * attempt + seed, steps, machines)
        try:
            FlexibleShop(**given)
        except InputError as error:
            assert "operation" in str(error) and attempt < 200
        else:
            return given


def _drawn(fields, seed, steps, machines):
    given, draw = (
        plants.tiny_plant([name for name in fields if name in plants.FIELDS], seed, steps, machines),
        random.Random(-seed),
    )

    def spans(most):
        return [[start, start + draw.randint(1, 6)] for start in draw.sample(range(30), draw.randint(0, most))]

    def need():
        who = draw.choice([0, 1, 2, "Pool", [0, 1], ["Bob", "Pool"], [1, 0]])
        return {"any": who, "for": draw.randint(1, 3)} if draw.random() < 0.3 else who

    def options(step):
        pairs = [*step.items(), *[(min(step), draw.randint(1, 7))] * (draw.random() < 0.2)]
        return [
            {"machine": k, "time": t, "needs": [need() for _ in range(draw.choice((0, 1, 1, 2)))]} for k, t in pairs
        ]

    def own_hours():
        hours = {"shifts": draw.choice([None, *HOURS]), "breaks": spans(2), "overtime": spans(1)}
        return hours if "crew_hours" in fields else {}

    offered = {
        "shifts": {draw.choice(["*", 0]): draw.choice([*HOURS]), 1: draw.choice([*HOURS])},
        "holidays": draw.choice([["2027-01-12"], ["2027-01-11", "2027-01-13"]]),
        "overtime": [spans(2) for _ in range(machines)],
        "tail": [draw.randint(0, 9) for _ in steps],
    }
    given |= {name: offered[name] for name in fields if name in offered} | {"begin": BEGIN, "unit": "h"}
    if "operation_release" in fields:
        given["release"] = [[draw.choice((0, draw.randint(0, 15))) for _ in range(count)] for count in steps]
    if {"resources", "crew_hours"} & {*fields}:
        given["routes"] = [[options(step) for step in route] for route in given["routes"]]
        counts = {"Ann": 1, "Bob": 1, "Pool": 2}
        given["resources"] = [{"name": name, "count": count} | own_hours() for name, count in counts.items()]
    return given


class Simulation(plants.Simulation):
    """It takes the arguments, and so shares nothing with the shop that is made of them."""

    def __init__(self, given):
        super().__init__(given)
        self.resources, shifts = given.get("resources", []), given.get("shifts", {})
        self.holidays = {int(day[-2:]) - int(BEGIN[-2:]) for day in given.get("holidays", ())}
        self.hours = [
            {
                "shifts": shifts.get(kind, shifts.get("*")),
                "breaks": self.field("breaks", kind, default=[]),
                "overtime": self.field("overtime", kind, default=[]),
                "is_a_machine": True,
            }
            for kind in self.kind
        ]
        self.steps = [[self._options(step) for step in route] for route in self.routes]
        self.by_option = any(len({k for k, *_ in step}) < len(step) for route in self.steps for step in route)

    def _options(self, step):
        """Each is a single machine, a time and needs. A need is a list of resources and a length."""
        listed = [{"machine": k, "time": t} for k, t in step.items()] if isinstance(step, dict) else step
        return [
            (k, option["time"], [self._need(each) for each in option.get("needs", ())])
            for option in listed
            for k, kind in enumerate(self.kind)
            if kind == option["machine"]
        ]

    def _need(self, given):
        who, length = (given["any"], given["for"]) if isinstance(given, dict) else (given, 10**9)
        names = [each["name"] for each in self.resources]
        return [
            names.index(each) if each in names else each for each in (who if isinstance(who, list) else [who])
        ], length

    def works(self, owner, tick):
        def within(name):
            return any(start <= tick < end for start, end in owner.get(name, ()))

        day, hour = divmod(tick, 24)
        on_shift = not owner.get("shifts") or HOURS[owner["shifts"]](day % 7, hour)
        on_holiday = day in self.holidays and (owner.get("shifts") or owner.get("is_a_machine"))
        return tick < 0 or not within("breaks") and (within("overtime") or on_shift and not on_holiday)

    def ends(self, k, holds, now, time):
        """When each hold ends, and then the operation. A hold is a resource and a length."""
        owners, reached = [(self.resources[who], length) for who, length in holds] + [(self.hours[k], 10**9)], []
        while not time and any(not self.works(owner, now - 1) and not self.works(owner, now) for owner, _ in owners):
            now += 1
        while len(reached) < time:
            working = all(self.works(owner, now) for owner, length in owners if length > len(reached))
            now += 1
            reached += [now] * working
        return [reached[min(length, time) - 1] if time else now for _, length in owners]

    def crews(self, k, needs):
        """Those that take no more than there are, and that meet at some hour of an ordinary week."""
        for crew in itertools.product(*(who for who, _ in needs)):
            shifts = [owner.get("shifts") for owner in (self.hours[k], *(self.resources[who] for who in crew))]
            meet = any(all(HOURS[own](*divmod(tick, 24)) for own in shifts if own) for tick in range(168))
            if meet and all(crew.count(who) <= self.resources[who]["count"] for who in crew):
                yield crew

    def schedules(self, order, choices, every_crew):
        """The values of an order with these options: under every choice of crews, or with those that end first."""
        units = [[0] * each["count"] for each in self.resources]
        machines = [(self.field("ready", kind), None, 0) for kind in self.kind]
        yield from self._go_on(order, choices, every_crew, [[] for _ in self.jobs], machines, units, 0)

    def _go_on(self, order, choices, every_crew, done, machines, units, setups):
        def completion(job):
            return done[job][-1][0] + self.field("tail", job)

        if not order:
            yield self.all_values(list(map(completion, self.jobs)), [load for *_, load in machines], setups)
            return
        job, step, parts = order[0], len(done[order[0]]), self.field("after", order[0], default=[])
        if any(len(done[part]) < len(self.routes[part]) for part in parts):
            return
        (k, time, needs), family = choices[sum(map(len, self.routes[:job])) + step], self.family(job, step)
        (free, previous, load), release = machines[k], self.field("release", job)
        setup = self.setup(k, previous, family)
        ready = [release[step] if isinstance(release, list) else release, self.ends(k, [], free, setup)[0]]
        ready += map(completion, parts)
        for end, at in done[job][-1:]:
            ready.append(
                end + self.field("waits", job, step - 1) + self.field("transport", self.kind[at], self.kind[k])
            )
        offers = []
        for crew in self.crews(k, needs):
            left = [sorted(own) for own in units]
            frees = [left[who].pop(0) for who in crew]
            *released, end = self.ends(
                k, [(who, length) for who, (_, length) in zip(crew, needs)], max(ready + frees), time
            )
            for who, at in zip(crew, released):
                left[who].append(at)
            offers.append((end, sum(frees), left))
        for end, _, left in offers if every_crew else [min(offers, key=lambda offer: offer[:2])]:
            further = [own + [(end, k)] * (other == job) for other, own in enumerate(done)]
            busy = [*machines[:k], (end, family, load + time), *machines[k + 1 :]]
            yield from self._go_on(order[1:], choices, every_crew, further, busy, left, setups + setup)

    def all_values(self, completions, loads, setups):
        values = {name: own[0] for name, own in self.values(completions, loads, setups).items()}
        for text in SUMS:
            terms = [sorted(term.split("*")) for term in text.split("+")]
            values[text] = float(sum(Fraction(term[0] if len(term) > 1 else 1) * values[term[-1]] for term in terms))
        return values

    def encodings(self, every_crew=False):
        """Each valid row, with its values."""
        steps = [step for route in self.steps for step in route]
        orders = sorted(set(itertools.permutations(job for job in self.jobs for _ in self.routes[job])))
        for order, numbers in itertools.product(orders, itertools.product(*(range(len(step)) for step in steps))):
            choices = [step[number] for step, number in zip(steps, numbers)]
            row = [*order, *(numbers if self.by_option else (k for k, *_ in choices))]
            yield from ((row, values) for values in self.schedules(order, choices, every_crew))

    def optima(self):
        found = [values for _, values in self.encodings(every_crew=True)]
        return {objective: min(values[objective] for values in found) for objective in OBJECTIVES}
