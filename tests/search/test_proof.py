"""How much of a run a proof takes."""

from itertools import repeat

import pytest

from sched_gpu.search.algorithm import BY_TIME
from sched_gpu.search.proof import Proof
from sched_gpu.search.tape import Tape


class Clocked:
    """A run of 100 s, in which each round takes one."""

    def __init__(self):
        self.seconds, self.plannable_seconds, self.parameters, self.value, self.proved = 0, 100, {}, 7, None
        self.tape = Tape()

    def rounds(self, closed):
        for share in closed:
            self.seconds += 1
            yield share

    def prove(self, bound):
        self.proved = bound


@pytest.mark.parametrize(("closed", "seconds"), [(0, 11), (0.05, 21), (0.9, 81)])
def test_it_takes_a_tenth_of_the_time_and_more_while_the_end_is_in_sight(closed, seconds):
    run = Clocked()
    Proof(run, BY_TIME, run.rounds(repeat(closed))).pursue()
    assert (run.seconds, run.parameters["proof"], run.proved) == (seconds, seconds, None)


def test_it_takes_turns_with_a_search_until_its_share_is_spent():
    run, spent = Clocked(), []
    proof = Proof(run, BY_TIME, run.rounds(repeat(0)))
    for _ in range(4):
        proof.pursue(3.5)
        spent.append(run.seconds)
    assert spent == [4, 8, 11, 11]


@pytest.mark.parametrize(("rounds", "proved"), [(3, None), (4, 7)])
def test_only_a_tree_that_ends_proves_anything(rounds, proved):
    run = Clocked()
    Proof(run, rounds, run.rounds([0.5, 0.9, 1.0])).pursue()
    assert run.proved == proved
