"""The CPU's compiler and threads."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from helpers import finish, flow_shop, on_plain_kernels, permutations, reference, start_python

from sched_gpu import evaluate

PROGRAM = """
import sys, sched_gpu
print(sched_gpu.solve(sched_gpu.read("ta011"), algorithm="neh", backend="cpu").value, "numba.np.linalg" in sys.modules)
"""


@pytest.mark.slow
@pytest.mark.parametrize("processor", [{}, {"NUMBA_CPU_NAME": "generic"}, {"NUMBA_ENABLE_AVX": "0"}], ids=str)
def test_a_first_run_needs_neither_wide_vectors_nor_numbas_library(monkeypatch, tmp_path, processor):
    for name, value in (processor | {"NUMBA_CACHE_DIR": str(tmp_path)}).items():
        monkeypatch.setenv(name, value)
    assert finish(start_python(["-c", PROGRAM]))[1] == "1680 False\n"


@on_plain_kernels
def test_callers_in_several_threads():
    shop, orders = flow_shop(40), permutations(500, 40)
    with ThreadPoolExecutor(4) as callers:
        found = list(callers.map(lambda _: evaluate(shop, orders, "cpu", 3).tolist(), range(40)))
    assert found == [reference(shop, orders).tolist()] * 40
