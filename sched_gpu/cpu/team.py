"""The primitives of steps/team.py for a team of one thread, whose lanes are an LLVM vector.

LLVM splits the generic vectors into whatever the processor has: AVX-512, AVX2, SSE or NEON.
"""

from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from sched_gpu.compiler import primitives as shared
from sched_gpu.compiler.primitives import emitting
from sched_gpu.compiler.types import I32, I64, Lanes, Pointer, install, load_as, read_item, resize, write_item
from sched_gpu.steps.team import LANES

install(extending)


def primitives(bits: int) -> dict[str, Any]:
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
        mask = Lanes(1, LANES)
        return emitting(mask, (types.int32,), lambda builder, word: builder.bitcast(word, mask.llvm))

    def load(context: Any, source: Any) -> Any:
        stored = Lanes(source.dtype.bitwidth, LANES).llvm
        return emitting(kind, (source,), lambda b, address: resize(b, load_as(b, address, stored, 1), kind.llvm))

    def store(context: Any, target: Any, value: Any) -> Any:
        def emit(builder: Any, address: Any, vector: Any) -> None:
            vector = resize(builder, vector, Lanes(target.dtype.bitwidth, LANES).llvm)
            builder.store(vector, builder.bitcast(address, vector.type.as_pointer()), align=1)

        return emitting(types.none, (target, value), emit)

    def vectors(context: Any, memory: Any) -> Any:
        return emitting(Pointer(memory.dtype, LANES, kind, "vector"), (memory,), lambda builder, address: address)

    def spread(context: Any, row: Any) -> Any:
        return emitting(Pointer(row.dtype, 1, kind, "spread"), (row,), lambda builder, address: address)

    def gather(context: Any, table: Any, jobs: Any, places: Any, count: Any, out: Any) -> Any:
        def emit(builder: Any, rows: Any, order: Any, chosen: Any, columns: Any, target: Any) -> None:
            first, stride = builder.extract_value(rows, 0), builder.extract_value(rows, 1)
            picked = [read_item(builder, jobs, order, read_item(builder, places, chosen, I64(i))) for i in range(LANES)]
            starts = [builder.gep(first, [builder.mul(job, stride)]) for job in picked]
            with cgutils.for_range_slice(builder, I64(0), columns, I64(128 // bits)) as (column, _):
                for offset, vector in enumerate(_transposed(builder, starts, column, bits)):
                    write_item(builder, out, target, builder.add(column, I64(offset)), vector, kind)

        return emitting(types.none, (table, jobs, places, types.int64, out), emit)

    def claim(context: Any, counter: Any, count: Any) -> Any:
        """Take the next `count` items of a launch, and return the first."""
        return emitting(types.int64, (counter, types.int64), lambda b, at, n: b.atomic_rmw("add", at, n, "monotonic"))

    lanewise = (lane_numbers, lowest, signed_total, bits_of, mask_of, load, store, vectors, spread, gather)
    found = {function.__name__: extending.intrinsic(function) for function in (member, sync, claim, *lanewise)}
    found |= dict.fromkeys(("team_min", "team_sum", "running_max", "from_last", "vote"), extending.intrinsic(alone))
    return found | {"registers": found["vectors"]} | shared.common(extending.intrinsic, kind)


def _reduce(builder: Any, operation: str, vector: Any) -> Any:
    signature = ir.FunctionType(vector.type.element, [vector.type])
    name = f"llvm.vector.reduce.{operation}.v{LANES}{vector.type.element}"
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), [vector])


def _transposed(builder: Any, rows: list[Any], column: Any, bits: int) -> list[Any]:
    """Load 128 bits from each of 32 rows and return them column by column, using only shuffles within 128 bits."""
    side = 128 // bits
    chunk = ir.VectorType(ir.IntType(bits), side)

    def shuffle(a: Any, b: Any, picks: list[int]) -> Any:
        return builder.shuffle_vector(a, b, ir.VectorType(I32, len(picks))(picks))

    vectors = []
    for first in range(side):
        parts = [load_as(builder, builder.gep(row, [column]), chunk, bits // 8) for row in rows[first::side]]
        while len(parts) > 1:
            parts = [shuffle(a, b, list(range(2 * a.type.count))) for a, b in zip(parts[::2], parts[1::2])]
        vectors.append(parts[0])
    low = [i - i % side + i % side // 2 + i % 2 * LANES for i in range(LANES)]
    high = [i + side // 2 for i in low]
    for _ in range(side.bit_length() - 1):
        pairs = zip(vectors[: side // 2], vectors[side // 2 :])
        vectors = [shuffle(a, b, picks) for a, b in pairs for picks in (low, high)]
    return vectors
