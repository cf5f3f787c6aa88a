"""The primitives of engine/language/team.py for a warp, each of whose threads holds one lane."""

from typing import Any

from llvmlite import ir
from numba import types
from numpy import int32, int64

from sched_gpu.engine.compiler import loops
from sched_gpu.engine.compiler import primitives as shared
from sched_gpu.engine.compiler.primitives import allocate, emitting
from sched_gpu.engine.compiler.types import I32, I64, Lanes, Pairs, Pointer, greater, install, resize
from sched_gpu.engine.language.team import LANES, Table, inline, lanes, member, reals_in, scalar, spread
from sched_gpu.gpu.cuda import cupy  # noqa: F401 (it must be imported before numba-cuda)

# isort: split
from numba import cuda
from numba.cuda import extending

install(extending)
loops.install(extending, gpu=True)

WARP = 0xFFFFFFFF
GLOBAL = 1  # NVVM's address space
ON_CHIP = 3  # the address space of shared memory
BITS, REDUX = 32, False  # supplied by the linker
# These are supplied below.
signed: Any = None  # int32 or int64, whichever a lane is
redux_min: Any = None
redux_min_unsigned: Any = None
redux_sum: Any = None


@inline
def sync() -> None:
    cuda.syncwarp(WARP)


@inline
def team_min(value: int) -> int:
    if REDUX:
        high = redux_min(value >> 32)
        return high << 32 | redux_min_unsigned(value if value >> 32 == high else -1)
    for distance in (16, 8, 4, 2, 1):
        value = min(value, cuda.shfl_xor_sync(WARP, value, distance))
    return value


@inline
def team_sum(value: int) -> int:
    if REDUX:  # in three parts, so that no sum overflows
        return (redux_sum(value >> 48) << 48) + (redux_sum(value >> 24 & 0xFFFFFF) << 24) + redux_sum(value & 0xFFFFFF)
    for distance in (16, 8, 4, 2, 1):
        value += cuda.shfl_xor_sync(WARP, value, distance)
    return value


@inline
def running_max(value: int) -> Any:
    most = signed(value)
    for distance in (1, 2, 4, 8, 16):
        most = max(most, cuda.shfl_up_sync(WARP, most, distance))
    return int64(most)


@inline
def from_last(value: int) -> Any:
    return int64(cuda.shfl_sync(WARP, signed(value), LANES - 1))


@inline
def from_member(value: Any, source: int) -> Any:
    return lanes(cuda.shfl_sync(WARP, signed(scalar(value)), int32(source)))


@inline
def value_from(value: int, source: int) -> Any:
    return cuda.shfl_sync(WARP, value, int32(source))


@inline
def vote(flag: bool) -> Any:
    return int64(cuda.ballot_sync(WARP, flag)) & WARP


@inline
def lane_numbers() -> Any:
    return lanes(member())


@inline
def lowest(value: Any) -> int:
    if REDUX and BITS == 32:
        return redux_min_unsigned(scalar(value))
    for distance in (16, 8, 4, 2, 1):
        value = min(value, lanes(cuda.shfl_xor_sync(WARP, signed(scalar(value)), distance)))
    return scalar(value)


@inline
def signed_total(value: Any) -> int:
    own: Any = int64(signed(scalar(value)))
    if REDUX and BITS == 32:
        return (redux_sum(own >> 16) << 16) + redux_sum(own & 0xFFFF)
    return team_sum(own)


@inline
def bits_of(mask: Any) -> Any:
    return vote(scalar(mask) != 0)


@inline
def mask_of(bits: int) -> Any:
    return lanes(bits >> member() & 1) != 0


@inline
def load(source: Any) -> Any:
    return lanes(source[member()])


@inline
def reals_at(source: Any) -> Any:
    return reals_in(source[member()])


@inline
def store(target: Any, value: Any) -> None:
    target[member()] = scalar(value)


@inline
def gather(table: Table, jobs: Any, places: Any, count: int, out: Any) -> None:
    row = spread(table[jobs[places[member()]]])
    for column in range(count):
        out[column] = row[column]


@inline
def gather_tile(chunks: Table, tile: Any, count: int, out: Any) -> None:
    offset, side = tile[0], 128 // BITS
    for column in range(count):
        out[column] = spread(chunks[column // side] + offset)[column % side]


@inline
def row_buffer() -> int:
    return 0


@inline
def picked_rows(table: Table, major: Any, length: int, minor: Any, count: int, row_buffer: int) -> Any:
    return spread(table[scalar(major) * length + scalar(minor)])


def _lane(builder: Any) -> Any:
    """The thread's lane, read afresh each time. Otherwise each address that depends on it would hold registers."""
    return builder.zext(builder.asm(ir.FunctionType(I32, []), "mov.u32 $0, %laneid;", "=r", [], True), I64)


def _opaque(builder: Any, address: Any) -> Any:
    """The same address, passed through a shuffle, so that the assembler cannot compute it again inside a loop."""
    shuffles = "".join(f"shfl.sync.bfly.b32 {half}, {half}, 0, 31, -1; " for half in ("low", "high"))
    text = f"{{ .reg .b32 low, high; mov.b64 {{low, high}}, $1; {shuffles}mov.b64 $0, {{low, high}}; }}"
    word = builder.asm(ir.FunctionType(I64, [I64]), text, "=l,l", [builder.ptrtoint(address, I64)], True)
    return global_pointer(builder, word, address.type)


def global_pointer(builder: Any, word: Any, kind: Any) -> Any:
    """A pointer that is marked as global memory, so that the compiler need not emit slower, generic loads."""
    return builder.addrspacecast(builder.inttoptr(word, kind.pointee.as_pointer(GLOBAL)), kind)


def on_chip_pointer(builder: Any, offset: Any, kind: Any) -> Any:
    """The address so many bytes into the block's dynamic shared memory."""
    if not (memory := builder.module.globals.get("on_chip")):
        memory = ir.GlobalVariable(builder.module, ir.ArrayType(ir.IntType(8), 0), "on_chip", ON_CHIP)
        memory.linkage, memory.align = "external", 16
    first = builder.addrspacecast(memory, ir.ArrayType(ir.IntType(8), 0).as_pointer())
    return builder.bitcast(builder.gep(first, [I64(0), offset]), kind)


def _instruction(text: str, signed: bool = True, collective: bool = False) -> Any:
    """A primitive that is one instruction on the low 32 bits of an integer."""

    def emit(builder: Any, value: Any) -> Any:
        result = builder.asm(ir.FunctionType(I32, [I32]), text, "=r,r", [builder.trunc(value, I32)], collective)
        if collective:
            result.attributes.add("convergent")
        return resize(builder, result, I64, signed)

    return extending.intrinsic(lambda context, value: emitting(types.int64, (types.int64,), emit))


def primitives(bits: int, machines: int) -> dict[str, Any]:
    """The GPU's primitives by name.

    `machines` is the length of arrays in registers, or 0 to keep those in scratch memory.
    """
    kind = Lanes(bits, 1)

    def member(context: Any) -> Any:
        return emitting(types.int64, (), _lane)

    def scalar(context: Any, value: Any) -> Any:
        return emitting(types.int64, (value,), lambda builder, value: resize(builder, value, I64))

    def vectors(context: Any, memory: Any) -> Any:
        result = Pointer(memory.dtype, LANES, kind, "vector")
        return emitting(result, (memory,), lambda builder, address: builder.gep(address, [_lane(builder)]))

    def pinned(context: Any, pointer: Any) -> Any:
        return emitting(pointer, (pointer,), _opaque)

    def afresh(context: Any, value: Any) -> Any:
        def emit(builder: Any, number: Any) -> Any:
            return builder.asm(ir.FunctionType(I64, [I64]), "mov.b64 $0, $1;", "=l,l", [number], True)

        return emitting(types.int64, (types.int64,), emit)

    def prefetch(context: Any, source: Any) -> Any:
        return emitting(types.none, (source,), lambda builder, address: None)

    def registers(context: Any, memory: Any) -> Any:
        result = Pointer(memory.dtype, 1, kind, "vector")
        return emitting(result, (memory,), lambda builder, _: allocate(builder, kind.llvm, machines))

    def spread(context: Any, row: Any) -> Any:
        result = Pointer(row.dtype, 1, kind, "quad" if machines and bits == 32 else "spread")
        return emitting(result, (row,), lambda builder, address: address)

    def add(context: Any, counter: Any, count: Any) -> Any:
        return emitting(types.int64, (counter, types.int64), lambda b, at, n: b.atomic_rmw("add", at, n, "monotonic"))

    def paired(context: Any, array: Any) -> Any:
        result = Pointer(array.dtype, array.stride, Pairs(), array.read)
        return emitting(result, (array,), lambda builder, address: address)

    def unpaired(context: Any, value: Any) -> Any:
        return emitting(kind, (value,), lambda builder, value: value)

    def add_max(context: Any, a: Any, b: Any, c: Any) -> Any:
        def emit(builder: Any, x: Any, y: Any, z: Any) -> Any:
            if isinstance(a, Pairs):  # the assembler fuses only a sum that it knows to be of halves
                total = builder.asm(ir.FunctionType(I32, [I32, I32]), "add.u16x2 $0, $1, $2;", "=r,r,r", [x, y], False)
            else:
                total = builder.add(x, y)
            return greater(builder, a, total, z)

        return emitting(a, (a, a, a), emit)

    def as_item(context: Any, array: Any, value: Any) -> Any:
        result = types.int64 if array.dtype.bitwidth > 32 else types.int32
        return emitting(result, (array, result), lambda builder, _, value: value)

    found = {
        function.__name__: extending.intrinsic(function)
        for function in (
            member,
            as_item,
            reals_in,
            scalar,
            vectors,
            spread,
            pinned,
            afresh,
            prefetch,
            add,
            paired,
            unpaired,
            add_max,
        )
    }
    found["registers"] = extending.intrinsic(registers) if machines else found["vectors"]
    found["signed"] = int32 if bits == 32 else int64
    found |= {
        "redux_min": _instruction("redux.sync.min.s32 $0, $1, -1;", collective=True),
        "redux_min_unsigned": _instruction("redux.sync.min.u32 $0, $1, -1;", signed=False, collective=True),
        "redux_sum": _instruction("redux.sync.add.s32 $0, $1, -1;", collective=True),
        "bit_count": _instruction("popc.b32 $0, $1;"),
        "first_bit": _instruction("{ .reg .b32 mirrored; brev.b32 mirrored, $1; clz.b32 $0, mirrored; }"),
    }
    warp = (sync, team_min, team_sum, running_max, from_last, from_member, value_from, vote)
    lanewise = (lane_numbers, lowest, signed_total, bits_of, mask_of, load, reals_at, store)
    found |= {
        function.__name__: function for function in (*warp, *lanewise, gather, gather_tile, row_buffer, picked_rows)
    }
    return found | shared.common(extending.intrinsic, kind)
