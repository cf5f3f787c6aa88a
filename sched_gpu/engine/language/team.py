"""The vocabulary of kernels. Each back end supplies the primitives declared here when it links a kernel.

A *kernel* is a function `kernel(item, scratch, *arguments)`, which is called once for each item of a launch. The
functions that it calls are its *steps*. Arrays arrive as a `Pointer` (one dimension) or a `Table` (two). Their items
read as 64-bit integers, and there are no bounds checks. Of Python's builtins, keep to range, min, max and divmod: most
others make numba load its whole library, which is slow.

A *team* works on one item. It is one thread on the CPU, and the 32 threads of a warp on the GPU. All its *members* run
the same code with the same scalars. They share a loop by `range(member(), count, TEAM)`, and leave single writes to the
`leader()`. They call `sync()` between a write and another member's access, in either order. A `@solo` kernel has one
thread for each item on both back ends, and needs none of this.

`Lanes` are 32 unsigned integers that move in step: a vector on the CPU, and one value in each thread on the GPU. They
take + - * ^ & | >> < <= == != min and max, wrap around, and broadcast a scalar operand. `Reals` are the same in single
precision. They take + - * / min and max among themselves, and round alike on both back ends.

The items of an array of float64 read as `Doubles`, and through `vectors` as 32 of them. They take + - * and max, also
with an integer, and `a > b` is 1 or 0. One that is written into an array of integers is rounded towards zero.
"""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar

import numpy as np

Pointer = Any
Table = Any
Lanes = Any
Reals = Any
Doubles = Any
# A kernel's own parameters also give the bits of their items, so that it can be compiled ahead of its first launch.
Pointer32 = Annotated[Pointer, 32, 1]
Pointer64 = Annotated[Pointer, 64, 1]
Table32 = Annotated[Table, 32, 2]
Table64 = Annotated[Table, 64, 2]
FloatPointer = Annotated[Pointer, float, 1]
FloatTable = Annotated[Table, float, 2]
LaneTable = Annotated[Table, 0, 2]  # Its items have as many bits as a lane.
Function = TypeVar("Function", bound=Callable[..., Any])

LANES = 32
TEAM = 1  # The number of members in a team.
TILE = 264  # A lane of `gather_tile` reads so many jobs ahead. On the GPU it is 1, as those reads coalesce.
ADD_MAX = False  # Whether `add_max` is one instruction: see gpu/compiler/architectures.py.
NEVER = 1 << 62  # This is above every time and every objective value.
WORDS, WIDE_WORDS = 12, 4  # `private` memory has WORDS integers. The first WIDE_WORDS have 64 bits, and the rest 32.

int32: Callable[[int], Any] = np.int32  # This keeps a value in one of a GPU's registers, rather than two.


def inline(function: Function) -> Function:
    """Compile the step into each caller.

    Any step that is passed `registers` needs this, or they would fall back to memory.
    """
    function.inline = True  # type: ignore[attr-defined]
    return function


def solo(function: Function) -> Function:
    """Mark a kernel that gives each item a single thread, on both back ends."""
    function.solo = True  # type: ignore[attr-defined]
    return function


def replaces(plain: Callable[..., Any]) -> Callable[[Function], Function]:
    """Mark a step that takes the place of `plain`, in kernels that have its module among their RECURRENCES.

    The step is inlined. It may itself call `plain`, which then means the version before it. That is how constraints
    combine.
    """

    def mark(function: Function) -> Function:
        function.replaced = plain  # type: ignore[attr-defined]
        return inline(function)

    return mark


# The primitives follow. Their bodies are in compiler/primitives.py of engine/, cpu/ and gpu/.


def member() -> Any:
    """This member's number, from 0 to TEAM - 1."""


def sync() -> None:
    """Wait for the team, and see what it wrote."""


def team_min(value: int) -> Any:
    """The least of the members' values."""


def team_sum(value: int) -> Any:
    """The sum of the members' values."""


def running_max(value: int) -> Any:
    """The greatest value of the members up to this one. The values must fit a lane, signed."""


def from_last(value: int) -> Any:
    """The last member's value, which must fit a lane, signed."""


def vote(flag: bool) -> Any:
    """A bit for each member whose flag is set."""


def add(counter: Pointer, count: int) -> Any:
    """Add to a 64-bit counter that teams share, and return what it was."""


def private() -> Pointer:
    """WORDS integers of this member's own, which last until the calling function returns."""


def lanes(value: int) -> Lanes:
    """The value in every lane."""


def zeros_like(array: Pointer) -> Lanes:
    """Zero, as an item of an array of Lanes."""


def lane_numbers() -> Lanes:
    """Each lane's number, from 0 to 31."""


def select(mask: Lanes, yes: Lanes, no: Lanes) -> Lanes:
    """`yes` in the lanes where the comparison `mask` holds, and `no` elsewhere."""


def monus(a: Lanes, b: Lanes) -> Lanes:
    """The difference max(a - b, 0), which does not wrap around."""


def scaled(value: Lanes, times: Lanes, over: Lanes) -> Lanes:
    """value * times / over in IEEE single precision, rounded down: the same bits on both back ends."""


def reals(value: Lanes) -> Reals:
    """Convert signed lanes to reals, or broadcast a scalar as a real."""


def reals_in(word: int) -> Reals:
    """The number with these 32 bits, in every lane."""


def reals_at(source: Pointer) -> Reals:
    """The numbers with the bits of source[0:32], which are items of 32 bits."""


def truncated(value: Reals) -> Lanes:
    """Round towards zero. The result must fit a signed lane."""


def lowest(value: Lanes) -> Any:
    """The least lane, as a scalar."""


def signed_total(value: Lanes) -> Any:
    """The sum of the lanes, each read as signed, as a scalar."""


def bits_of(mask: Lanes) -> Any:
    """A bit for each lane where the comparison holds."""


def mask_of(bits: int) -> Lanes:
    """The inverse of `bits_of`."""


def load(source: Pointer) -> Lanes:
    """The 32 items source[0:32], one in each lane."""


def store(target: Pointer, value: Lanes) -> None:
    """Write the lanes to target[0:32]."""


def vectors(memory: Pointer) -> Pointer:
    """Memory of the lanes' type, as an array of Lanes. Narrower items may be read too."""


def registers(memory: Pointer) -> Pointer:
    """Like `vectors`, for an array with an item to a machine: the GPU keeps it in registers where it can."""


def spread(row: Pointer) -> Pointer:
    """A row of times whose items read as Lanes, the same in every lane."""


def pinned(pointer: Pointer) -> Pointer:
    """The same pointer, held in a register for a loop that reads at offsets from it. The whole team must call this."""


def afresh(value: int) -> Any:
    """The same number. What follows from it is computed here, rather than held in a GPU's registers through a loop."""


def prefetch(source: Pointer) -> None:
    """A hint to the CPU that 32 items will be read soon. They need not exist."""


def gather(table: Table, jobs: Pointer, places: Pointer, count: int, out: Pointer) -> None:
    """out[k] = table[jobs[places[lane]]][k] for k below count. Rows and `out` are padded to a multiple of 8."""


def gather_tile(chunks: Table, tile: Pointer, count: int, out: Pointer) -> None:
    """Like `gather`, from a table with a row for each 128 bits of columns, at offsets that lie TILE apart.

    `tile` points at the offset of this member's first lane. On the CPU the table's items may be narrower than a lane,
    and `out` is padded to a multiple of 16.
    """


def row_buffer() -> Pointer:
    """Memory for `picked_rows`, which lasts until the calling function returns.

    The constant ROW_BUFFER is its length.
    """


def picked_rows(table: Table, major: Lanes, length: int, minor: Lanes, count: int, row_buffer: Pointer) -> Pointer:
    """The first `count` items of table[major * length + minor], as an array of Lanes. It is only to be read.

    On the CPU the table's items may be narrower than a lane, and 128 bits must be readable from each.
    """


def prefetch_near(source: Pointer) -> None:
    """`prefetch`, into the innermost cache. For the CPU alone."""


def blend(mask: Lanes, yes: Lanes, no: Lanes) -> Lanes:
    """`select`, for a value that is stored where `no` was loaded from. For the CPU alone, under `if TEAM == 1`."""


# Primitives of the GPU alone, for code under `if TEAM > 1` or `if PAIRED`.


def scalar(value: Lanes) -> Any:
    """This member's lane, or its comparison, as an integer."""


def from_member(value: Lanes, source: int) -> Lanes:
    """The lane of the member `source`."""


def as_item(array: Pointer, value: int) -> Any:
    """A value that fits an item of the array, held in 32 bits unless the items have 64."""


def value_from(value: int, source: int) -> Any:
    """The value of the member `source`. One of 32 bits takes one exchange, and any other two."""


def bit_count(bits: int) -> Any:
    """How many of a vote's 32 bits are set."""


def first_bit(bits: int) -> Any:
    """The number of a vote's lowest bit that is set, or 32."""


def paired(array: Pointer) -> Pointer:
    """`registers` whose items hold two lanes of 16 bits, or a `spread` row whose items read so, the same in both."""


def unpaired(value: Lanes) -> Lanes:
    """The 32 bits of a pair of lanes."""


def add_max(a: Lanes, b: Lanes, c: Lanes) -> Lanes:
    """max(a + b, c): one instruction where ADD_MAX holds."""


# Steps that all kernels use.


@inline
def leader() -> bool:
    return member() == 0


@inline
def copy(source: Pointer, target: Pointer, count: int) -> None:
    sync()
    for index in range(member(), count, TEAM):
        target[index] = source[index]
    sync()


@inline
def fill(target: Pointer, count: int, value: int) -> None:
    sync()
    for index in range(member(), count, TEAM):
        target[index] = value
    sync()


@inline
def put(target: Pointer, index: int, value: int) -> None:
    """Write one item, as a team."""
    sync()
    if leader():
        target[index] = value
    sync()


@inline
def invert(order: Pointer, where: Pointer, first: int, stop: int) -> None:
    """where[order[i]] = i for i in [first, stop)."""
    sync()
    for index in range(first + member(), stop, TEAM):
        where[order[index]] = index
    sync()


def rotate(items: Pointer, spare: Pointer, first: int, middle: int, stop: int) -> None:
    """Exchange the neighbouring runs items[first:middle] and items[middle:stop]."""
    copy(items + first, spare, stop - first)
    copy(spare + (middle - first), items + first, stop - middle)
    copy(spare, items + (first + stop - middle), middle - first)


def shift(order: Pointer, origin: int, target: int) -> None:
    """Move one item of an order to another position. Only one thread may call this."""
    item, direction = order[origin], 1 if origin < target else -1
    for index in range(origin, target, direction):
        order[index] = order[index + direction]
    order[target] = item
