"""Searches, bounds and proofs list what they support, so a constraint that they have never heard of stops them all."""

import pkgutil
from importlib import import_module

import pytest
from helpers import FLEXIBLE, FLOW, flexible_shop, flow_shop

import sched_gpu
from sched_gpu import InputError, evaluate, solve
from sched_gpu.model.constraint import Constraint
from sched_gpu.model.shop import core
from sched_gpu.model.support import Support
from sched_gpu.objectives.catalogue import OBJECTIVES


class Unheard(Constraint):
    name = title = argument = "curfew"

    def __bool__(self):
        return True

    @classmethod
    def read(cls, fields):
        return None


def with_an_unknown_constraint(shop):
    core(shop).in_force = [*core(shop).in_force, Unheard()]
    return shop


def all_lists():
    """The lists in each module of the two kinds of shop."""
    names = [each.name for each in pkgutil.walk_packages(sched_gpu.__path__, "sched_gpu.")]
    modules = [import_module(name) for name in names if name.startswith(("sched_gpu.flow.", "sched_gpu.flexible."))]
    return {module: [each for each in vars(module).values() if isinstance(each, Support)] for module in modules}


def test_no_list_covers_an_unknown_constraint_or_objective():
    lists = [each for own in all_lists().values() for each in own]
    lists += [algorithm.supports for algorithm in (*FLOW.values(), *FLEXIBLE.values())]
    for support in lists:
        assert any(support.covers(objective, []) for objective in OBJECTIVES)
        assert not any(support.covers(objective, ["curfew"]) for objective in OBJECTIVES)
        assert not support.covers("happiness", [])


def test_every_bound_and_proof_and_every_folder_of_a_search_has_a_list():
    lists = {module.__name__: own for module, own in all_lists().items()}
    expected = [name for name in lists if name.endswith((".bounds", ".proof"))]
    assert len(expected) == 4 and all(lists[name] for name in expected)
    folders = {name.rpartition(".")[0] for name in lists if ".search." in name and name.count(".") == 4}
    folders.remove("sched_gpu.flexible.search.evolution")  # It only chooses among individuals, by their values.
    assert [each for each in folders if not any(own for name, own in lists.items() if name.startswith(each))] == []


@pytest.mark.parametrize(("make", "algorithms"), [(lambda: flow_shop(6), FLOW), (flexible_shop, FLEXIBLE)])
def test_a_shop_with_an_unknown_constraint_gets_no_bound_and_no_search(make, algorithms):
    assert core(make()).lower_bound("makespan") > 0
    shop = with_an_unknown_constraint(make())
    assert [core(shop).lower_bound(objective) for objective in shop.objectives] == [0] * len(shop.objectives)
    for name in algorithms:
        with pytest.raises(InputError, match=f"the algorithm {name} does not support curfew under the objective"):
            solve(shop, algorithm=name, backend="cpu", iterations=1)
    with pytest.raises(InputError, match="does not support curfew"):
        evaluate(shop, [[0]], "cpu")


def test_a_union_covers_what_one_of_its_parts_covers_whole():
    either = Support(["makespan"], ["blocking"]) | Support(["makespan", "flowtime"], ["no_wait"])
    assert either.covers("makespan", ["blocking"]) and either.covers("flowtime", ["no_wait"])
    assert not either.covers("flowtime", ["blocking"]) and not either.covers("makespan", ["blocking", "no_wait"])
    with pytest.raises(InputError, match="it does not support the objective tardiness"):
        either.require("it", "tardiness", [])
