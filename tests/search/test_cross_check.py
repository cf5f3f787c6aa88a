"""The kernels' values are checked twice."""

import pytest
from helpers import on_plain_kernels

from sched_gpu import CheckError, read, solve
from sched_gpu.flow.operators.population import FlowOperators


@on_plain_kernels
def test_a_wrong_kernel_is_caught(monkeypatch):
    rebuild = FlowOperators.rebuild
    monkeypatch.setattr(FlowOperators, "rebuild", lambda *arguments: rebuild(*arguments) + 1)
    with pytest.raises(CheckError, match=r"individual 1 has 1287 by the kernel and has 1286 .*permutation \[3, 17,"):
        solve(read("ta001"), algorithm="neh", cross_check=True, backend="cpu")
    with pytest.raises(CheckError, match="the kernels gave 1287"):
        solve(read("ta001"), algorithm="neh", backend="cpu")
