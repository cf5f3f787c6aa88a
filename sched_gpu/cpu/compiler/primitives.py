"""The primitives of engine/language/team.py for a team of one thread, whose lanes are an LLVM vector.

LLVM splits the generic vectors into whatever the processor has: AVX-512, AVX2, SSE or NEON.
"""

from functools import cache, partial
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from sched_gpu.cpu.compiler.context import intrinsic
from sched_gpu.cpu.compiler.target import this_target
from sched_gpu.engine.compiler import loops
from sched_gpu.engine.compiler import primitives as shared
from sched_gpu.engine.compiler.primitives import allocate, emitting
from sched_gpu.engine.compiler.types import (
    I32,
    I64,
    Doubles,
    Lanes,
    Pointer,
    Reals,
    install,
    load_as,
    read_item,
    repeat,
    resize,
    write_item,
)
from sched_gpu.engine.language.team import LANES, TILE

install(extending)
loops.install(extending)


def primitives(bits: int, machines: int, spare: int = 1) -> dict[str, Any]:
    """The CPU's primitives by name. `machines` is the length of arrays in registers, or 0 to keep those in scratch
    memory.

    `spare` is the constant ROW_BUFFER.
    """
    kind = Lanes(bits, LANES)

    def member(context: Any) -> Any:
        return emitting(types.int64, (), lambda builder: I64(0))

    def sync(context: Any) -> Any:
        return emitting(types.none, (), lambda builder: None)

    def alone(context: Any, value: Any) -> Any:
        return emitting(types.int64, (types.int64,), lambda builder, value: value)

    def lane_numbers(context: Any) -> Any:
        return emitting(kind, (), lambda builder: kind.llvm(list(range(LANES))))

    def lowest(context: Any, value: Any) -> Any:
        return emitting(types.int64, (value,), lambda b, vector: resize(b, _reduce(b, "umin", vector), I64))

    def signed_total(context: Any, value: Any) -> Any:
        return emitting(types.int64, (value,), lambda b, v: _reduce(b, "add", resize(b, v, kind.of(I64), True)))

    def bits_of(context: Any, mask: Any) -> Any:
        return emitting(types.int64, (mask,), lambda builder, mask: builder.zext(builder.bitcast(mask, I32), I64))

    def mask_of(context: Any, word: Any) -> Any:
        def emit(builder: Any, flags: Any) -> Any:
            if "+avx512f" in this_target().features:
                return builder.bitcast(flags, Lanes(1, LANES).llvm)
            each = ir.VectorType(I32, LANES)  # without mask registers, LLVM would take the word apart bit by bit
            own = builder.and_(repeat(builder, flags, LANES), each([1 << lane for lane in range(LANES)]))
            return builder.icmp_unsigned("!=", own, each(None))

        return emitting(Lanes(1, LANES), (types.int32,), emit)

    def blend(context: Any, mask: Any, yes: Any, no: Any) -> Any:
        def emit(builder: Any, flags: Any, new: Any, old: Any) -> Any:
            if "+avx512f" not in this_target().features:  # this keeps LLVM from a masked store, which is slow on AVX2
                old = ir.Instruction(builder.block, old.type, "freeze", [old])
                builder._insert(old)
            return builder.select(flags, new, old)

        return emitting(kind, (mask, yes, no), emit)

    def load(context: Any, source: Any) -> Any:
        stored = Lanes(source.dtype.bitwidth, LANES).llvm
        return emitting(kind, (source,), lambda b, address: resize(b, load_as(b, address, stored, 1), kind.llvm))

    def reals_at(context: Any, source: Any) -> Any:
        return emitting(Reals(LANES), (source,), lambda b, address: load_as(b, address, Reals(LANES).llvm, 4))

    def store(context: Any, target: Any, value: Any) -> Any:
        def emit(builder: Any, address: Any, vector: Any) -> None:
            vector = resize(builder, vector, Lanes(target.dtype.bitwidth, LANES).llvm)
            builder.store(vector, builder.bitcast(address, vector.type.as_pointer()), align=1)

        return emitting(types.none, (target, value), emit)

    def vectors(context: Any, memory: Any) -> Any:
        return emitting(Pointer(memory.dtype, LANES, kind, "vector"), (memory,), lambda builder, address: address)

    def spread(context: Any, row: Any) -> Any:
        return emitting(Pointer(row.dtype, 1, kind, "spread"), (row,), lambda builder, address: address)

    def transpose_into(builder: Any, out: Any, target: Any, columns: Any, table: Any, rows_at: Any) -> None:
        """Transpose 32 rows into vectors. `rows_at(column)(lane)` is the address of a lane's 128 bits from there on."""
        width = table.row.dtype.bitwidth
        side = 128 // width

        def chunk(column: Any, count: int) -> None:
            packed = _transposed(builder, rows_at(column), bits)
            for offset in range(min(side, count)):
                vector = _part(builder, packed, offset, width)
                write_item(builder, out, target, builder.add(column, I64(offset)), vector, kind)

        for column in range(0, machines, side):
            chunk(I64(column), machines - column)
        if not machines:
            with cgutils.for_range_slice(builder, I64(0), columns, I64(side)) as (column, _):
                chunk(column, side)

    def gather(context: Any, table: Any, jobs: Any, places: Any, count: Any, out: Any) -> Any:
        def emit(b: Any, rows: Any, order: Any, chosen: Any, columns: Any, target: Any) -> None:
            first, stride = b.extract_value(rows, 0), b.extract_value(rows, 1)
            picked = [read_item(b, jobs, order, read_item(b, places, chosen, I64(i))) for i in range(LANES)]
            starts = [b.gep(first, [b.mul(job, stride)]) for job in picked]
            transpose_into(b, out, target, columns, table, lambda column: lambda lane: b.gep(starts[lane], [column]))

        return emitting(types.none, (table, jobs, places, types.int64, out), emit)

    def gather_tile(context: Any, table: Any, tile: Any, count: Any, out: Any) -> Any:
        def emit(b: Any, rows: Any, offsets: Any, columns: Any, target: Any) -> None:
            def rows_at(column: Any) -> Any:
                chunk = b.udiv(column, I64(128 // table.row.dtype.bitwidth))
                row = b.gep(b.extract_value(rows, 0), [b.mul(chunk, b.extract_value(rows, 1))])
                return partial(_at_offset, b, row, offsets, TILE)

            transpose_into(b, out, target, columns, table, rows_at)

        return emitting(types.none, (table, tile, types.int64, out), emit)

    def row_buffer(context: Any) -> Any:
        result = Pointer(types.Integer.from_bitwidth(bits), LANES, kind, "vector")
        return emitting(result, (), lambda builder: allocate(builder, kind.llvm, spare))

    def picked_rows(context: Any, table: Any, major: Any, length: Any, minor: Any, count: Any, out: Any) -> Any:
        width, words = table.row.dtype.bitwidth, ir.VectorType(I32, LANES)

        def emit(b: Any, rows: Any, high: Any, factor: Any, low: Any, columns: Any, target: Any) -> Any:
            first, stride = b.extract_value(rows, 0), repeat(b, b.trunc(b.extract_value(rows, 1), I32), LANES)
            row = b.add(b.mul(resize(b, high, words), repeat(b, factor, LANES)), resize(b, low, words))
            offsets = allocate(b, words, 1)
            b.store(b.mul(row, stride), b.bitcast(offsets, words.as_pointer()))
            with cgutils.for_range_slice(b, I64(0), columns, I64(128 // width)) as (column, _):
                packed, done = _transposed(b, partial(_at_offset, b, b.gep(first, [column]), offsets, 1), bits), None
                for offset in range(128 // width):
                    if offset and offset % 4 == 0:  # the rest may be padding
                        more, done = b.append_basic_block(), done or b.append_basic_block()
                        b.cbranch(b.icmp_signed("<", b.add(column, I64(offset)), columns), more, done)
                        b.position_at_end(more)
                    write_item(b, out, target, b.add(column, I64(offset)), _part(b, packed, offset, width), kind)
                if done:
                    b.branch(done)
                    b.position_at_end(done)
            return target

        return emitting(out, (table, major, types.int32, minor, types.int64, out), emit)

    def registers(context: Any, memory: Any) -> Any:
        result, size = Pointer(memory.dtype, LANES, kind, "vector"), machines
        return emitting(result, (memory,), lambda builder, _: allocate(builder, kind.llvm, size))

    def pinned(context: Any, pointer: Any) -> Any:
        def emit(builder: Any, address: Any) -> Any:
            return builder.asm(ir.FunctionType(address.type, [address.type]), "", "=r,0", [address], False)

        return emitting(pointer, (pointer,), emit)

    def prefetch(context: Any, source: Any) -> Any:
        return fetching(source, 2)

    def prefetch_near(context: Any, source: Any) -> Any:
        return fetching(source, 3)

    def fetching(source: Any, locality: int) -> Any:
        def emit(builder: Any, address: Any) -> None:
            signature = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, I32, I32, I32])
            hint = cgutils.get_or_insert_function(builder.module, signature, "llvm.prefetch.p0")
            for offset in range(0, LANES * source.dtype.bitwidth // 8, 64):
                line = builder.gep(builder.bitcast(address, cgutils.voidptr_t), [I64(offset)])
                builder.call(hint, [line, I32(0), I32(locality), I32(1)])

        return emitting(types.none, (source,), emit)

    def add(context: Any, counter: Any, count: Any) -> Any:
        return emitting(types.int64, (counter, types.int64), lambda b, at, n: b.atomic_rmw("add", at, n, "acq_rel"))

    def peek(context: Any, counter: Any) -> Any:
        return emitting(types.int64, (counter,), lambda builder, at: builder.load_atomic(at, "acquire", 8))

    lanewise = (lane_numbers, lowest, signed_total, bits_of, mask_of, blend, load, store, vectors, spread, gather)
    others = (member, sync, add, peek, pinned, prefetch, prefetch_near, gather_tile, row_buffer, picked_rows, reals_at)
    found = {function.__name__: intrinsic(function) for function in (*others, *lanewise)}
    found |= dict.fromkeys(("team_min", "team_sum", "running_max", "from_last", "vote", "afresh"), intrinsic(alone))
    found |= {"own_min": _extreme(min, "<"), "own_max": _extreme(max, ">")}
    found |= {"int32": types.int32, "int64": types.int64, "uint64": types.uint64}  # in place of NumPy's
    found["registers"] = intrinsic(registers) if machines else found["vectors"]
    return found | shared.common(intrinsic, kind)


@cache
def _extreme(builtin: Any, comparison: str) -> Any:
    """Our own min or max. Numba would compile and optimise its own as a function, for each pair of integer types."""

    def extreme(context: Any, a: Any, b: Any) -> Any:
        a, b = types.unliteral(a), types.unliteral(b)
        if ours := [each for each in (a, b) if isinstance(each, Lanes | Doubles)]:
            result = max(ours, key=lambda each: each.width)
            return result(a, b), lambda c, b, signature, values: c.get_function(builtin, signature)(b, values)
        kind = context.unify_types(a, b)

        def emit(builder: Any, x: Any, y: Any) -> Any:
            compare = builder.icmp_signed if kind.signed else builder.icmp_unsigned
            return builder.select(compare(comparison, y, x), y, x)

        return emitting(kind, (kind, kind), emit)

    return intrinsic(extreme)


def _reduce(builder: Any, operation: str, vector: Any) -> Any:
    signature = ir.FunctionType(vector.type.element, [vector.type])
    name = f"llvm.vector.reduce.{operation}.v{LANES}{vector.type.element}"
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), [vector])


def _at_offset(builder: Any, row: Any, offsets: Any, apart: int, lane: int) -> Any:
    """The address of a lane's item. Its offset is loaded anew each time, which is cheaper than spilling 32 of them."""
    offset = builder.load_atomic(builder.gep(offsets, [I64(lane * apart)]), "monotonic", 4)
    return builder.gep(row, [builder.zext(offset, I64)])


def _part(builder: Any, packed: list[Any], column: int, width: int) -> Any:
    """One column of items that were transposed several to a lane, because they are narrow."""
    kind = packed[0].type
    index, shift = divmod(column * width, kind.element.width)
    return builder.and_(builder.lshr(packed[index], kind(shift)), kind((1 << width) - 1))


def _transposed(builder: Any, row_of: Any, bits: int) -> list[Any]:
    """Load 128 bits from each of 32 rows and return them column by column, using only shuffles within 128 bits."""
    side = 128 // bits
    chunk = ir.VectorType(ir.IntType(bits), side)

    def shuffle(a: Any, b: Any, picks: list[int]) -> Any:
        return builder.shuffle_vector(a, b, ir.VectorType(I32, len(picks))(picks))

    vectors = []
    for first in range(side):
        parts = [load_as(builder, row_of(lane), chunk, 1) for lane in range(first, LANES, side)]
        while len(parts) > 1:
            parts = [shuffle(a, b, list(range(2 * a.type.count))) for a, b in zip(parts[::2], parts[1::2])]
        vectors.append(parts[0])
    low = [i - i % side + i % side // 2 + i % 2 * LANES for i in range(LANES)]
    high = [i + side // 2 for i in low]
    for _ in range(side.bit_length() - 1):
        pairs = zip(vectors[: side // 2], vectors[side // 2 :])
        vectors = [shuffle(a, b, picks) for a, b in pairs for picks in (low, high)]
    return vectors
