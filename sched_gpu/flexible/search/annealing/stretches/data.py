"""The settings and the scratch memory of annealing by stretches.

A *stretch* is a few dozen neighbours in the order, cut out as a small problem. Each of its operations has a *node*. An
*exit* is an arc that leaves it: from each node to its job's next operation, and from each track to its next user. Each
member of the team has a *trial*: its own order, times and state, and a few nodes of its own for what it changes.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import Pointer, inline
from sched_gpu.flexible.recurrence.generator import Task
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.search.annealing.survey.data import Pricing

# These are the fields of a node. SELF is its number. FOLLOWS is the node before it in its job, or none. For an assembly
# it is -1 less the place of its parts in `parts`. ARRIVED is the end of what it waits for before the stretch. ONWARD is
# the time lag to its job's next operation, or the tail. The two options are those of its neighbours in its job, or -1.
SELF, OPERATION, OPTION, MACHINE, TIME, FAMILY, ROW, FOLLOWS, EARLIEST, ONWARD, CREW = range(11)
ARRIVED, FROM_OPTION, TO_OPTION, BEGINS = range(11, 15)
FIELDS, OWN_NODES = 15, 4
NODES, BASE = range(2)  # These are the `counts`: the number of nodes, and what is added to the exits' exponents.


class Settings(NamedTuple):
    pricing: Pricing
    length: int  # The number of operations in a stretch. It also stands for no node.
    steps: int  # The trials in each stretch.
    sweeps: int
    mirrors: int  # Whether every other sweep goes through the mirror image of the shop.
    temperature: int  # In 256ths of a unit of the energy.
    crews: int  # Whether any option has a choice of crews.
    transport: int
    seed: int
    step: int


class Tables(NamedTuple):
    ranked: Pointer  # Each operation's options, from the fastest on.
    menu: Pointer  # The kinds of move, each as often as it is to be drawn.


class Stretch(NamedTuple):
    number: Pointer  # By operation, its node; or -1 once the sweep has passed it.
    key: Pointer  # This field and the next serve the decoder's sort.
    spare: Pointer
    nodes: Pointer
    order: Pointer  # The accepted one.
    parts: Pointer  # For each assembly, the nodes that complete its parts, and then -1.
    exits: Pointer
    waiting: Pointer  # By track, the operation or the holder that comes next after the stretch.
    state: Pointer  # The generator's state at the start of the stretch.
    counts: Pointer
    trials: Pointer


class Trial(NamedTuple):
    order: Pointer  # It has the places of nodes, which differ from their numbers for the member's own.
    start: Pointer  # by node
    crew: Pointer
    state: Pointer
    leaves: Pointer  # By exit, its time. Those of the nodes come first, then one for no node, and then the tracks'.


@inline
def exit_count(shop: Shop, settings: Settings) -> int:
    return settings.length + 1 + shop.machines + shop.plant.staff.units


@inline
def trial_of(shop: Shop, stretch: Stretch, settings: Settings, owner: int) -> Trial:
    length, words = settings.length, shop.plant.state_words
    row = stretch.trials + owner * (3 * length + words + exit_count(shop, settings))
    return Trial(row, row + length, row + 2 * length, row + 3 * length, row + (3 * length + words))


@inline
def node_at(stretch: Stretch, place: int) -> Pointer:
    return stretch.nodes + FIELDS * place


@inline
def task_at(node: Pointer) -> Task:
    return Task(node[OPERATION], node[OPTION], node[MACHINE], node[TIME], node[FAMILY], node[ROW])
