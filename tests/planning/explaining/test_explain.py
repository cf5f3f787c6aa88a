"""Each cause that `explain` gives is checked against the schedule, tick by tick."""

import json
from collections import Counter
from itertools import pairwise

import pytest
import ruled_plants
from flow_shops import COMBINATIONS, constrained_shop
from helpers import on_plant_kernels, planned
from week import BEGIN, WEEK, again, plan_of

from sched_gpu import FlexibleShop, InputError, NoScheduleError, explain, read
from sched_gpu.model.shop import core
from sched_gpu.results.solution import schedule_of

pytestmark = on_plant_kernels

SHOP = """Order,Op,Machine,Minutes,Due,Release,Wait after (min)
A,10,Saw,90,@22 07:00,@22 06:00,; B,10,Saw,60,@22 09:00,@22 06:30,15; B,20,Mill,60,@22 09:00,@22 06:30,"""


class Facts:
    """What holds at each tick of a plan, from its operations and its shop's lists of breaks."""

    def __init__(self, plan):
        self.shop, self.plan, inner = plan.shop, plan, core(plan.shop)
        self.scale, self.schedule, self.holds = inner.scale, schedule_of(plan), inner.holds(schedule_of(plan)).tolist()
        self.breaks, self.setups = inner.stops(self.schedule)[1].tolist(), inner.setups_in(self.schedule)
        self.jobs = plan.shop.job_names or [str(job + 1) for job in range(plan.shop.jobs)]
        self.steps = inner.operation_names() or [each.operation + 1 for each in plan.operations]

    def index(self, named):
        pairs = [(self.jobs[each.job], step) for each, step in zip(self.plan.operations, self.steps)]
        return pairs.index((named["job"], named["operation"]))

    def is_off(self, owner, tick):
        is_early = owner < self.shop.machines and tick < getattr(self.shop, "ready", [0] * 99)[owner] * self.scale
        return is_early or any(k == owner and start <= tick < end for k, start, end in self.breaks)

    def leaves(self, i):
        mates = [j for j, each in enumerate(self.plan.operations) if each[2:5] == self.plan.operations[i][2:5]]
        onward = [j + 1 for j in mates if self.plan.operations[j + 1 :] and self.plan.operations[j + 1].operation]
        return max([self.schedule.end[i], *(self.schedule.start[j] for j in onward if self.shop.blocking)])

    def occupants(self, k, tick):
        own = (i for i, machine in enumerate(self.schedule.machine) if machine == k)
        return [i for i in own if self.schedule.start[i] <= tick < self.leaves(i)]

    def is_being_set_up(self, k, tick):
        """A setup lies just before its operation, in the machine's open time."""
        later = [
            i for i, each in enumerate(self.plan.operations) if each.machine == k and each.start * self.scale > tick
        ]
        return any(
            sum(not self.is_off(k, t) for t in range(tick, self.schedule.start[i])) <= self.setups[i]
            for i in later
            if self.setups[i]
        )

    def holders(self, who, tick):
        return [i for i, own, start, end in self.holds if own == who and start <= tick < end]

    def bear_out(self, stretch, tick):
        i, cause = self.index(stretch), stretch["cause"]
        own, k, time = self.plan.operations[i], self.plan.operations[i].machine, tick / self.scale
        before, behind = self.plan.operations[i - 1], "behind" in stretch and self.index(stretch["behind"])
        crew, is_running = [self.shop.machines + who for who in getattr(own, "resources", ())], own.start <= time
        if cause == "material":
            release = self.shop.release[own.job]
            return time < (max(release[: own.operation + 1]) if isinstance(release, list) else release)
        if cause == "parts":
            part = self.plan.operations[behind]
            return part.job in self.shop.after[own.job] and time < part.end + self.shop.tail[part.job]
        if cause == "wait" and time >= own.end:
            return time < own.end + self.shop.tail[own.job]
        if cause in ("wait", "transport"):
            waits = (self.shop.waits or [[]] * self.shop.jobs)[own.job] or [0] * 9
            return time < before.end + waits[own.operation - 1] + self.shop.transport[before.machine, k] * (
                cause != "wait"
            )
        if cause == "closed" or self.is_off(k, tick):
            return cause == "closed" and self.is_off(k, tick)
        if cause == "machine":
            return behind in self.occupants(k, tick) and not is_running
        if cause == "setup":
            return self.is_being_set_up(k, tick) and not is_running
        if cause == "operator":
            who = [each["name"] for each in self.shop.resources].index(stretch["resource"])
            holders = self.holders(who, tick)
            is_taken = behind in holders and len(holders) >= self.shop.resources[who]["count"]
            return who in own.resources and (
                is_taken if "behind" in stretch else self.is_off(self.shop.machines + who, tick)
            )
        if cause == "work":
            return own.start <= time < own.end
        is_free = not self.occupants(k, tick) and not any(self.is_off(owner, tick) for owner in crew)
        return cause == "held" and not is_running and is_free and not self.is_being_set_up(k, tick)


def check(plan, jobs=None, step=1):
    """Returns the causes that were met."""
    facts, met = Facts(plan), Counter()
    for job in jobs or range(plan.shop.jobs):
        answer, totals = explain(plan, job), Counter()
        own = [each for each in plan.operations if each.job == job]
        assert answer["completion"] == own[-1].end + getattr(plan.shop, "tail", [0] * 99)[job]
        edges = [0, *(each[key] for each in answer["timeline"] for key in ("start", "end")), answer["completion"]]
        assert edges[::2] == edges[1::2]
        for each in answer["timeline"]:
            totals[each["cause"]] += each["end"] - each["start"]
            ticks = range(round(each["start"] * facts.scale), round(each["end"] * facts.scale), step)
            assert all(facts.bear_out(each, tick) for tick in ticks), each
        assert {cause: time for cause, time in answer["causes"].items() if time} == pytest.approx(totals)
        assert sum(answer["causes"].values()) == pytest.approx(answer["completion"])
        if not any(getattr(plan.shop, name, None) for name in ("capacities", "transfer_lots")):
            inner = core(plan.shop)
            times = inner.processing_times(facts.schedule)[slice(*inner.first_operation[job : job + 2])]
            assert totals["work"] == pytest.approx(times.sum() / facts.scale)
        check_chain(facts, answer["chain"], own[-1])
        met += totals + Counter(f"set by {each['set_by']}" for each in answer["chain"])
    return met


def check_chain(facts, chain, last):
    operations = facts.plan.operations
    assert operations[facts.index(chain[-1])] == last
    for earlier, later in pairwise(chain):
        a, b, cause = operations[facts.index(earlier)], operations[facts.index(later)], later["set_by"]
        assert {
            "job": (a.job, a.operation + 1) == b[:2],
            "no-wait": a.job == b.job,
            "parts": cause == "parts" and a.job in facts.shop.after[b.job],
            "machine": a.machine == b.machine and a.end <= b.start,
            "batch": a[2:5] == b[2:5],
            "operator": cause == "operator" and set(a.resources) & set(b.resources) and a.start < b.start,
        }[cause]
        if cause == "machine":  # In between, there was no open time but for the setup, unless the crew was off.
            crew = [facts.shop.machines + who for who in getattr(b, "resources", ())]
            ticks = range(facts.leaves(facts.index(earlier)), facts.schedule.start[facts.index(later)])
            free = sum(not any(facts.is_off(owner, tick) for owner in (b.machine, *crew)) for tick in ticks)
            assert free <= facts.setups[facts.index(later)]


def test_every_cause_in_plants_with_any_rules():
    met = Counter()
    for seed in range(120):
        fields = [each for each in ruled_plants.mix(seed) if each not in ("pins", "deadline")]
        try:
            met += check(planned(FlexibleShop(**ruled_plants.ruled_plant(fields, seed, (3, 2, 2, 1)))))
        except NoScheduleError:
            continue
    assert met.keys() >= {
        "work",
        "material",
        "parts",
        "machine",
        "operator",
        "setup",
        "closed",
        "wait",
        "transport",
        "held",
    }
    assert met.keys() >= {f"set by {each}" for each in ("job", "parts", "machine", "operator", "material", "begin")}


@pytest.mark.parametrize("fields", [*COMBINATIONS[::3], ["no_idle"]], ids="+".join)
def test_every_cause_in_flow_shops(fields):
    assert check(planned(constrained_shop(5, fields)))["machine"]


def test_every_cause_in_the_weeks_plant():
    assert check(planned(read(WEEK / "export.xlsx", begin=BEGIN)), jobs=[5, 41], step=997)["closed"]


def test_in_a_plain_shop_the_chain_leaves_no_gap_from_time_0():
    plan = planned(read("example-flexible"))
    for job in range(plan.shop.jobs):
        chain = explain(plan, job)["chain"]
        assert chain[0]["start"] == 0 and all(a["end"] == b["start"] for a, b in pairwise(chain))


def test_in_plain_words(cli):
    plan_of(SHOP, shifts="06:00-08:00,08:30-16:00").save("plan.json")
    lines = [" ".join(line.split()) for line in cli("explain plan.json b").out.splitlines()]
    assert lines[0] == "Job B is complete at 2027-03-22 10:15, 1.2 h after it is due at 2027-03-22 09:00."
    assert lines[3:6] == [
        "waits 30 min for material, which is there from 2027-03-22 06:30",
        "waits 1 h for Saw, which is busy with A",
        "is worked on for 1 h, and pauses 30 min while the machine is closed",
    ]
    answer = json.loads(cli("explain plan.json B --json").out)
    assert [(each["job"], each["set_by"]) for each in answer["chain"]] == [
        ("A", "begin"),
        ("B", "machine"),
        ("B", "job"),
    ]
    assert answer["completion_date"] == "2027-03-22 10:15" and answer == explain("plan.json", "B")
    with pytest.raises(InputError, match="there is no job 'Bb'.*The nearest is B"):
        explain("plan.json", "Bb")


def test_what_the_plan_holds_back_is_not_blamed_on_the_shop():
    answer = explain(again(plan_of(SHOP), 0, pin="B:20=@600"), "B")
    assert answer["causes"]["held"] == 435 and [each["set_by"] for each in answer["chain"]] == ["pin"]
    assert "although Mill is free: it is pinned" in str(answer)


def test_the_bottleneck_and_the_load_by_day(cli):
    plan_of(SHOP, shifts="06:00-08:00").save("plan.json")
    answer = json.loads(cli("explain plan.json --json").out)
    assert [(each["name"], each["queue"]) for each in answer["bottlenecks"]] == [("Saw", 60)]
    assert answer["load"][0]["days"] == [
        {"day": "2027-03-22", "open": 120, "work": 120, "setup": 0, "load": 1},
        {"day": "2027-03-23", "open": 105, "work": 30, "setup": 0, "load": 0.2857},
    ]
    assert "Saw  busy for 67% of its open time" in cli("explain plan.json").out


def test_the_loads_add_up_to_the_work_the_setups_and_the_holds():
    plan = planned(read(WEEK / "export.xlsx", begin=BEGIN).replace(capacities=None))
    loads = explain(plan)["load"]
    times = core(plan.shop).processing_times(schedule_of(plan)) / core(plan.shop).scale
    held = sum(time * len(each.resources) for time, each in zip(times, plan.operations))
    totals = [sum(day[key] for each in loads if each["kind"] == kind for day in each["days"]) for kind, key in
              (("machine", "work"), ("machine", "setup"), ("resource", "work"))]  # fmt: skip
    assert totals == pytest.approx([plan.values["total-workload"], plan.values["setup-time"], held])
