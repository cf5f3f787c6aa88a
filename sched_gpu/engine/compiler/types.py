"""Defines Pointer, Table, Lanes and Doubles as numba types, with their operators.

Numba widens every integer to 64 bits, which defeats the vectoriser and doubles the registers on a GPU. `Lanes` keep
their width. Bare pointers compile several times faster than arrays, and need no code for negative indices.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types

from sched_gpu.engine.language.team import WIDE_WORDS

I32, I64, F32, F64 = ir.IntType(32), ir.IntType(64), ir.FloatType(), ir.DoubleType()


class Lanes(types.Type):
    """`width` integers of `bits` bits: an LLVM vector on the CPU, and this thread's one integer on the GPU."""

    def __init__(self, bits: int, width: int) -> None:
        self.bits, self.width = bits, width
        super().__init__(f"Lanes{bits}x{width}")

    def of(self, element: ir.Type) -> ir.Type:
        return ir.VectorType(element, self.width) if self.width > 1 else element

    @property
    def llvm(self) -> ir.Type:
        return self.of(ir.IntType(self.bits))


class Pairs(Lanes):
    """Two lanes of 16 bits in each of a GPU's threads. They take max, and + and - where neither half overflows."""

    def __init__(self) -> None:
        super().__init__(32, 1)
        self.name = "Pairs"


class Reals(Lanes):
    """A number in IEEE single precision in each lane. They take + - * / min and max, among themselves only."""

    def __init__(self, width: int) -> None:
        super().__init__(32, width)
        self.name = f"Reals{width}"

    @property
    def llvm(self) -> ir.Type:
        return self.of(F32)


class Doubles(types.Type):
    """`width` numbers in IEEE double precision. An operand that is an integer, or a single number, is broadcast."""

    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"Doubles{width}")

    @property
    def llvm(self) -> ir.Type:
        return ir.VectorType(F64, self.width) if self.width > 1 else F64


class Pointer(types.Type):
    """Items of `dtype` that lie `stride` apart. They read as int64 or as Doubles, or as `item` by way of `read`."""

    def __init__(self, dtype: Any, stride: int = 1, item: Any = types.int64, read: str = "scalar") -> None:
        if dtype == types.float64:
            item = Doubles(item.width if read == "vector" else 1)
        self.dtype, self.stride, self.item, self.read = dtype, stride, item, read
        super().__init__(f"Pointer_{dtype}_{stride}_{item}_{read}")

    @property
    def llvm(self) -> ir.Type:
        return (F64 if isinstance(self.item, Doubles) else ir.IntType(self.dtype.bitwidth)).as_pointer()


class Table(types.Type):
    """A pointer and the length of a row."""

    def __init__(self, dtype: Any) -> None:
        self.row = Pointer(dtype)
        super().__init__(f"Table_{dtype}")


def resize(builder: Any, value: Any, target: Any, signed: bool = False) -> Any:
    have, want = (getattr(each, "element", each).width for each in (value.type, target))
    if have == want:
        return value
    return (builder.trunc if have > want else builder.sext if signed else builder.zext)(value, target)


def repeat(builder: Any, scalar: Any, count: int) -> Any:
    if count == 1:
        return scalar
    single = builder.insert_element(ir.VectorType(scalar.type, count)(ir.Undefined), scalar, I32(0))
    return builder.shuffle_vector(single, single, ir.VectorType(I32, count)(None))


def as_lanes(builder: Any, value: Any, have: Any, want: Lanes) -> Any:
    """Return lanes as they are, and broadcast a scalar to every lane."""
    if isinstance(have, Lanes):
        return value
    return repeat(builder, resize(builder, value, ir.IntType(want.bits), have.signed), want.width)


def as_doubles(builder: Any, value: Any, have: Any, want: Doubles) -> Any:
    if not isinstance(have, Doubles):
        value = builder.sitofp(resize(builder, value, I64, have.signed), F64)
    return value if have == want else repeat(builder, value, want.width)


def load_as(builder: Any, address: Any, kind: ir.Type, align: int) -> Any:
    return builder.load(builder.bitcast(address, kind.as_pointer()), align=align)


def read_item(builder: Any, pointer: Pointer, base: Any, index: Any) -> Any:
    size = pointer.dtype.bitwidth // 8
    if pointer.read == "quad":  # in an unrolled loop, one 16-byte load serves four items
        start = builder.gep(base, [builder.and_(index, I64(-4))])
        quad = load_as(builder, start, ir.VectorType(I32, 4), 16)
        value = builder.extract_element(quad, builder.trunc(builder.and_(index, I64(3)), I32))
        return builder.mul(value, I32(0x10001)) if isinstance(pointer.item, Pairs) else value
    address = builder.gep(base, [builder.mul(index, I64(pointer.stride))], inbounds=True)
    if isinstance(pointer.item, Doubles):
        return load_as(builder, address, pointer.item.llvm, size)
    if pointer.read == "vector":
        if pointer.dtype.bitwidth < pointer.item.bits:
            narrow = load_as(builder, address, pointer.item.of(ir.IntType(pointer.dtype.bitwidth)), size)
            return resize(builder, narrow, pointer.item.llvm)
        return load_as(builder, address, pointer.item.llvm, size)
    value = builder.load(address)
    if pointer.read == "private":  # the index is a constant in the end, and an upper half that nothing reads is dropped
        low_half = builder.sext(builder.trunc(value, I32), I64)
        return builder.select(builder.icmp_signed("<", index, I64(WIDE_WORDS)), value, low_half)
    if pointer.read == "spread":
        count = pointer.item.width * pointer.item.bits // pointer.dtype.bitwidth
        return builder.bitcast(repeat(builder, value, count), pointer.item.llvm)
    return resize(builder, value, I64, pointer.dtype.signed)


def write_item(builder: Any, pointer: Pointer, base: Any, index: Any, value: Any, kind: Any) -> None:
    address = builder.gep(base, [builder.mul(index, I64(pointer.stride))], inbounds=True)
    if isinstance(pointer.item, Doubles):
        value = as_doubles(builder, value, kind, pointer.item)
    elif isinstance(kind, Doubles):
        value = builder.fptosi(value, ir.IntType(pointer.dtype.bitwidth))
    elif pointer.read == "vector":
        value = as_lanes(builder, value, kind, pointer.item)
    else:
        value = resize(builder, value, ir.IntType(pointer.dtype.bitwidth), getattr(kind, "signed", False))
    builder.store(value, builder.bitcast(address, value.type.as_pointer()), align=pointer.dtype.bitwidth // 8)


def _pick(comparison: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.icmp_unsigned(comparison, a, b), a, b)


def greater(builder: Any, kind: Lanes, a: Any, b: Any) -> Any:
    if isinstance(kind, Pairs):
        return builder.asm(ir.FunctionType(I32, [I32, I32]), "max.u16x2 $0, $1, $2;", "=r,r,r", [a, b], False)
    return _pick(">")(builder, a, b)


ARITHMETIC: dict[Any, Callable[..., Any]] = {max: _pick(">"), min: _pick("<")}
for _name in ("add", "sub", "mul", "xor", "and_", "or_"):
    ARITHMETIC[getattr(operator, _name)] = getattr(ir.IRBuilder, _name)
    ARITHMETIC[getattr(operator, "i" + _name.rstrip("_"))] = getattr(ir.IRBuilder, _name)
ARITHMETIC[operator.rshift] = ir.IRBuilder.lshr


def _product(builder: Any, a: Any, b: Any) -> Any:
    """Multiply without fusing.

    A GPU's compiler would fuse a plain product with the next sum, and so round unlike the CPU.
    """
    if a.type == F32:
        return builder.asm(ir.FunctionType(F32, [F32, F32]), "mul.rn.f32 $0, $1, $2;", "=f,f,f", [a, b], False)
    return builder.fmul(a, b)


REAL_ARITHMETIC: dict[Any, Callable[..., Any]] = {
    max: lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b),
    min: lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b),
    operator.add: ir.IRBuilder.fadd,
    operator.iadd: ir.IRBuilder.fadd,
    operator.sub: ir.IRBuilder.fsub,
    operator.mul: _product,
    operator.truediv: ir.IRBuilder.fdiv,
}
DOUBLE_ARITHMETIC: dict[Any, Callable[..., Any]] = {
    **{function: REAL_ARITHMETIC[function] for function in (max, operator.add, operator.iadd, operator.sub)},
    operator.mul: ir.IRBuilder.fmul,
    operator.gt: lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a.type(1.0), a.type(0.0)),
}
COMPARISONS = {operator.lt: "<", operator.le: "<=", operator.eq: "==", operator.ne: "!="}


def install(extending: Any) -> None:
    """Teach the types to one compiler: `extending` is `numba.extending` or `numba.cuda.extending`."""
    models = extending.models

    class Plain(models.PrimitiveModel):  # type: ignore[name-defined]
        def __init__(self, manager: Any, kind: Any) -> None:
            super().__init__(manager, kind, kind.llvm)

    class Rows(models.StructModel):  # type: ignore[name-defined]
        def __init__(self, manager: Any, kind: Table) -> None:
            super().__init__(manager, kind, [("first", kind.row), ("stride", types.int64)])

    for kind in (Lanes, Pairs, Reals, Doubles, Pointer, Table):
        extending.register_model(kind)(Rows if kind is Table else Plain)
    for function in DOUBLE_ARITHMETIC:
        _install_double_operator(extending, function)
    for function in ARITHMETIC | REAL_ARITHMETIC | COMPARISONS:
        _install_lane_operator(extending, function)
    _install_indexing(extending)


def _install_lane_operator(extending: Any, function: Any) -> None:
    def typer(a: Any, b: Any) -> Lanes | None:
        kind = a if isinstance(a, Lanes) else b
        if isinstance(kind, Reals) or function is operator.truediv:
            return kind if isinstance(kind, Reals) and a == b and function in REAL_ARITHMETIC else None
        if isinstance(kind, Lanes) and all(each == kind or isinstance(each, types.Integer) for each in (a, b)):
            return Lanes(1, kind.width) if function in COMPARISONS else kind
        return None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = next(each for each in signature.args if isinstance(each, Lanes))
        a, b = (as_lanes(builder, value, have, kind) for value, have in zip(values, signature.args))
        if isinstance(kind, Reals):
            return REAL_ARITHMETIC[function](builder, a, b)
        if function in COMPARISONS:
            return builder.icmp_unsigned(COMPARISONS[function], a, b)
        return greater(builder, kind, a, b) if function is max else ARITHMETIC[function](builder, a, b)

    extending.type_callable(function)(lambda context: typer)
    for pair in ((Lanes, Lanes), (Lanes, types.Integer), (types.Integer, Lanes)):
        extending.lower_builtin(function, *pair)(lower)


def _install_double_operator(extending: Any, function: Any) -> None:
    def typer(a: Any, b: Any) -> Doubles | None:
        widths = [each.width for each in (a, b) if isinstance(each, Doubles)]
        numbers = all(isinstance(each, Doubles | types.Integer) for each in (a, b))
        return Doubles(max(widths)) if widths and numbers else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pair = (as_doubles(builder, value, have, signature.return_type) for value, have in zip(values, signature.args))
        return DOUBLE_ARITHMETIC[function](builder, *pair)

    extending.type_callable(function)(lambda context: typer)
    for pair in ((Doubles, Doubles), (Doubles, types.Integer), (types.Integer, Doubles)):
        extending.lower_builtin(function, *pair)(lower)


def _install_indexing(extending: Any) -> None:
    def index_of(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.cast(builder, values[1], signature.args[1], types.int64)

    def type_get(source: Any, index: Any) -> Any:
        return source.row if isinstance(source, Table) else source.item if isinstance(source, Pointer) else None

    def type_set(target: Any, index: Any, value: Any) -> Any:
        return types.none if isinstance(target, Pointer) else None

    def type_offset(source: Any, index: Any) -> Any:
        return source if isinstance(source, Pointer | Table) else None

    for function, typer in ((operator.getitem, type_get), (operator.setitem, type_set), (operator.add, type_offset)):
        extending.type_callable(function)(lambda context, typer=typer: typer)

    @extending.lower_builtin(operator.getitem, Table, types.Integer)
    def row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first, stride = (builder.extract_value(values[0], field) for field in (0, 1))
        return builder.gep(first, [builder.mul(index_of(context, builder, signature, values), stride)], inbounds=True)

    @extending.lower_builtin(operator.getitem, Pointer, types.Integer)
    def get(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return read_item(builder, signature.args[0], values[0], index_of(context, builder, signature, values))

    @extending.lower_builtin(operator.setitem, Pointer, types.Integer, types.Any)
    def put(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        index = index_of(context, builder, signature, values)
        write_item(builder, signature.args[0], values[0], index, values[2], signature.args[2])
        return context.get_dummy_value()

    @extending.lower_builtin(operator.add, Pointer, types.Integer)
    def offset(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        index = index_of(context, builder, signature, values)
        return builder.gep(values[0], [builder.mul(index, I64(signature.args[0].stride))])

    @extending.lower_builtin(operator.add, Table, types.Integer)
    def from_row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.insert_value(values[0], row(context, builder, signature, values), 0)
