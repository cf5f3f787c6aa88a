"""A result names the processor that it was found on."""

import pytest

from sched_gpu.cpu.processor import processor


@pytest.mark.parametrize(("machine", "core"), [("aarch64", "neoverse-n1"), ("arm64", "apple-m2"), ("ARM64", "oryon-1")])
def test_an_arm_core_is_named(monkeypatch, machine, core):
    monkeypatch.setattr("platform.machine", lambda: machine)
    monkeypatch.setattr("llvmlite.binding.get_host_cpu_name", lambda: core)
    assert processor.__wrapped__() == f"{core} ({machine})"
