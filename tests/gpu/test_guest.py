"""The GPU back end in another program: its arrays, devices, streams and memory."""

import numpy as np
import pytest
from helpers import (
    encodings,
    flexible_shop,
    flow_shop,
    on_flexible_kernels,
    on_plain_kernels,
    over_softdriver,
    permutations,
    reference,
)

from sched_gpu import BackendError, InputError, best_insertions, crossover, evaluate, improve, rebuild, schedules, solve


class DLPackOnly:
    def __init__(self, array):
        self.__dlpack__, self.__dlpack_device__ = array.__dlpack__, array.__dlpack_device__


class InterfaceOnly:
    def __init__(self, array):
        self._array, self.__cuda_array_interface__ = array, array.__cuda_array_interface__


def numba_array(array):
    from numba import cuda

    return cuda.as_cuda_array(array)


KINDS = {"cupy": lambda array: array, "dlpack": DLPackOnly, "interface": InterfaceOnly, "numba": numba_array}
VIEWS = {
    "whole": lambda rows: rows,
    "reversed": lambda rows: rows[::-1],
    "last row": lambda rows: rows[::-1][:1],
    "mirrored": lambda rows: rows[1::2, ::-1],
    "by columns": lambda rows: rows.T.copy().T,
    "repeated": lambda rows: np.broadcast_to(rows[2], (40, 9)),
    "none": lambda rows: rows[:0],
}


@on_plain_kernels
@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("kind", KINDS)
def test_any_view_of_any_device_array(gpu, kind, view):
    import cupy

    shop = flow_shop(9)
    for dtype in (np.int32, np.int64, np.uint8):
        orders = permutations(5, 9).astype(dtype)
        given, expected = KINDS[kind](VIEWS[view](cupy.asarray(orders))), VIEWS[view](orders)
        values, moves = evaluate(shop, given, gpu), best_insertions(shop, given, gpu)
        assert isinstance(values, cupy.ndarray) and isinstance(moves[0], cupy.ndarray)
        assert values.tolist() == evaluate(shop, given, "cpu").tolist() == reference(shop, expected).tolist()
        assert [part.tolist() for part in moves] == [part.tolist() for part in best_insertions(shop, expected, "cpu")]


@on_plain_kernels
@pytest.mark.parametrize("kind", KINDS)
def test_a_device_row_wherever_a_row_goes(gpu, backend, kind):
    import cupy

    shop, orders = flow_shop(9), permutations(2, 9)
    best, expected = KINDS[kind](cupy.asarray(orders)[0, ::-1]), orders[0, ::-1]
    assert evaluate(shop, [best, orders[1]], backend).tolist() == reference(shop, [expected, orders[1]]).tolist()
    assert best_insertions(shop, [best], backend)[0].tolist() == best_insertions(shop, [expected], "cpu")[0].tolist()
    assert solve(shop, start=best, time_limit=0, backend=backend).permutation.tolist() == expected.tolist()
    with pytest.raises(InputError, match="row 1: not a permutation"):
        evaluate(shop, [best, KINDS[kind](cupy.zeros(9, int))], backend)
    with pytest.raises(InputError, match="same length"):
        evaluate(shop, [best, KINDS[kind](cupy.zeros(8, int))], backend)


@on_flexible_kernels
def test_a_flexible_encoding_on_the_device(gpu, backend):
    import cupy

    shop = flexible_shop()
    orders, machines = encodings(shop, 3)
    expected = evaluate(shop, (orders, machines), "cpu").tolist()
    assert evaluate(shop, (DLPackOnly(cupy.asarray(orders)), machines), backend).tolist() == expected
    start = cupy.asarray(orders[0]), cupy.asarray(machines[0])
    assert solve(shop, start=start, time_limit=0, backend=backend).value == expected[0]


def test_an_array_that_cannot_be_read_says_why():
    class Elsewhere:
        def __dlpack_device__(self):
            return 10, 0  # ROCm

        def __dlpack__(self, **_):
            raise BufferError("it cannot be exported")

    with pytest.raises(InputError, match=r"Elsewhere is on a device .*cannot be exported.*copy it to the host"):
        evaluate(flow_shop(3), Elsewhere(), "cpu")


def contexts():
    """This thread's stack of them."""
    from cuda.bindings import driver

    stack = []
    while int(driver.cuCtxGetCurrent()[1]):
        stack.append(driver.cuCtxPopCurrent()[1])
    for context in reversed(stack):
        driver.cuCtxPushCurrent(context)
    return list(map(int, stack))


@on_plain_kernels
@over_softdriver(DEVICES=2)
def test_the_callers_device_stream_and_contexts():
    import cupy

    from sched_gpu.gpu.driver import Launcher

    shop, orders, used, launch = flow_shop(9), permutations(5, 9), set(), Launcher.launch

    def noting(launcher, *arguments):
        used.add((cupy.cuda.Device().id, int(launcher._stream)))
        launch(launcher, *arguments)

    def place_of(action):
        action()  # the first use of a device probes it
        used.clear()
        before = contexts(), cupy.cuda.Device().id, cupy.cuda.get_current_stream().ptr
        action()
        assert (contexts(), cupy.cuda.Device().id, cupy.cuda.get_current_stream().ptr) == before
        (place,) = used
        return place

    Launcher.launch = noting
    assert evaluate(shop, orders, "gpu", device=1).tolist() == reference(shop, orders).tolist()
    on_the_second = {"backend": "gpu", "device": 1}
    evaluate(shop, orders, objective=("makespan", "flowtime"), lengths=3, **on_the_second)
    for block, *more in ((schedules,), (improve,), (rebuild, 2), (crossover, orders)):
        block(shop, orders, *more, **on_the_second)
    assert contexts() == []
    with cupy.cuda.Device(1):
        far = cupy.asarray(orders)
        assert place_of(lambda: evaluate(shop, orders, "gpu")) == (1, 0)
        with cupy.cuda.Stream() as stream:
            assert place_of(lambda: solve(shop, iterations=1, population=2, backend="gpu")) == (1, stream.ptr)
            assert place_of(lambda: evaluate(shop, far, "gpu")) == (1, stream.ptr)
            assert place_of(lambda: evaluate(shop, far, "gpu", device=0)) == (0, 0)
    assert cupy.cuda.Device().id == 0
    for kind in KINDS.values():
        with cupy.cuda.Device(1):
            rows, row = kind(far), kind(far[0])
        assert place_of(lambda rows=rows: evaluate(shop, rows)) == (1, 0)
        assert place_of(lambda row=row: best_insertions(shop, [row])) == (1, 0)
        assert place_of(lambda row=row: solve(shop, start=row, iterations=1, population=2)) == (1, 0)
        assert evaluate(shop, rows).device.id == 1 and evaluate(shop, rows, device=0).device.id == 0
        assert evaluate(shop, rows, "cpu").tolist() == reference(shop, orders).tolist()
    before = contexts()
    with pytest.raises(InputError, match="not a permutation"):
        evaluate(shop, [[0] * 9], "gpu", device=1)
    assert contexts() == before


@on_plain_kernels
@over_softdriver(MEMORY_MB=8, POOL=1)
def test_a_shortage_of_memory_passes():
    import cupy

    from sched_gpu.solving.backends import open_backend

    shop, orders = flow_shop(9), permutations(5, 9)
    hog = cupy.empty(8 << 20, np.uint8)
    with pytest.raises(BackendError, match="device 0 has no free memory"):
        evaluate(shop, orders, "gpu")
    assert solve(shop, time_limit=0).backend == "cpu"
    del hog  # into the pool, so that the driver still has none
    assert cupy.cuda.runtime.memGetInfo()[0] == 0 and open_backend("gpu").memory > 1 << 20
    assert solve(shop, time_limit=0).backend == "gpu"
    rows = cupy.asarray(orders)
    assert isinstance(evaluate(shop, rows), cupy.ndarray)

    hog = [cupy.empty(512, np.uint8) for _ in range(cupy.get_default_memory_pool().free_bytes() // 512)]
    for action in (lambda: evaluate(shop, rows[::-1], "gpu"), lambda: solve(shop, iterations=1, backend="gpu")):
        with pytest.raises(InputError, match="memory"):
            action()
    del hog
    assert evaluate(shop, rows, "gpu").tolist() == reference(shop, orders).tolist()


@on_plain_kernels
@over_softdriver(MEMORY_MB=1)
def test_batches_are_split_to_fit_the_device():
    shop, orders = flow_shop(40), permutations(4000, 40)
    assert orders.nbytes > 1 << 20
    assert np.array_equal(evaluate(shop, orders, "gpu"), reference(shop, orders))
    assert np.array_equal(best_insertions(shop, orders[:700], "gpu"), best_insertions(shop, orders[:700], "cpu"))
