"""Which islands the options give: on GPUs and cores, and on the workers of a cluster."""

import json
import signal
from pathlib import Path

import pytest
from helpers import finish, flow_shop, hard_shop, on_plain_kernels, start, wait_for

from sched_gpu import InputError, read, replay, solve
from sched_gpu.solving.islands.cluster import Equipment, share_out
from sched_gpu.solving.islands.placement import local_places
from sched_gpu.solving.options import SolveOptions

pytestmark = on_plain_kernels
BRIEFLY = "solve ta001 --algorithm ig --iterations 2 --json"


def backends_in(result):
    return [island["backend"] for island in result.get("islands", [])]


def test_auto_with_a_time_limit_takes_the_gpu_and_the_cores(gpu):
    shop = hard_shop(40, "plain")
    result = solve(shop, time_limit=1)
    assert (result.backend, [each.backend for each in result.islands]) == ("gpu", ["gpu", "cpu"])
    assert result.value == min(each.best for each in result.islands if each.best) and result.islands[1].best
    assert result.hardware == result.islands[0].hardware and "on the GPU and the CPU" in repr(result)
    with pytest.raises(InputError, match="cannot be replayed: its islands ran side by side"):
        replay(result)


@pytest.mark.parametrize("options", [{"backend": "gpu"}, {"backend": "cpu"}, {"iterations": 1}])
def test_other_options_keep_to_one_kind_of_hardware(gpu, options):
    result = solve(flow_shop(9), algorithm="neh", time_limit=100, **options)
    result.save("r.json")
    assert result.islands == [] and "islands" not in Path("r.json").read_text()


@pytest.mark.parametrize(
    ("cores", "devices", "threads", "expected"), [(16, 1, None, 15), (16, 4, None, 12), (16, 1, 4, 4), (1, 1, 8, 1)]
)
def test_each_gpu_takes_a_core_from_the_cpus_island(monkeypatch, cores, devices, threads, expected):
    monkeypatch.setattr("sched_gpu.solving.islands.placement.cores", lambda: cores)
    monkeypatch.setattr("sched_gpu.solving.islands.placement._helper", lambda _: None)
    *gpus, cpu = local_places(SolveOptions(threads=threads), list(range(devices)), with_cores=True)
    assert ([place.device for place in gpus], cpu.threads) == (list(range(devices)), expected)


@pytest.mark.slow
def test_several_gpus_under_iterations_repeat(softdriver):
    runs = [finish(start(f"{BRIEFLY} --device {devices}", {"DEVICES": 2})) for devices in ("0,1", "all")]
    first, again = (json.loads(out) for _, out, _ in runs)
    assert backends_in(first) == ["gpu", "gpu"] and first["iterations"] == 2
    assert (first["operations"], first["islands"]) == (again["operations"], again["islands"])
    assert first["islands"][0]["best"] == solve(read("ta001"), algorithm="ig", iterations=2, backend="cpu").value


@pytest.mark.slow
def test_a_gpu_that_cannot_be_used(softdriver):
    cards = {"DEVICES": 3, "CC": "8.0,6.1,8.0"}
    status, out, err = finish(start(f"{BRIEFLY} --device all --backend gpu", cards))
    assert (status, backends_in(json.loads(out))) == (0, ["gpu", "gpu"]) and "Going on without GPU 1" in err
    for devices, cause in (
        ("0,1", "compute capability is 6.1"),
        ("1,0", "capability is 6.1"),
        ("0,7", "no CUDA device 7"),
    ):
        status, _, err = finish(start(f"{BRIEFLY} --device {devices} --backend gpu", cards))
        assert status == 2 and cause in err


@pytest.mark.parametrize("device", ["0;1", "", "first", [], [0, 0], [-1], [0.5], 1.0, True])
def test_lists_of_devices_that_make_no_sense(device):
    with pytest.raises(InputError, match="device"):
        solve(flow_shop(3), device=device, backend="cpu")


def test_ctrl_c_ends_all_islands_and_leaves_no_process(softdriver):
    psutil = pytest.importorskip("psutil")
    process = start("solve ta021 --time-limit 300 --checkpoint so-far.json --json --device all", {"DEVICES": 2})
    wait_for(lambda: Path("so-far.json").exists())
    helpers = psutil.Process(process.pid).children()
    process.send_signal(signal.SIGINT)
    status, out, _ = finish(process)
    result = json.loads(out)
    assert (status, result["stop_reason"], backends_in(result)) == (0, "interrupted", ["gpu", "gpu", "cpu"])
    assert len(helpers) >= 2 and not psutil.wait_procs(helpers, timeout=60)[1]


@pytest.mark.parametrize(
    ("workers", "backend", "expected"),
    [
        ([(8, "")] * 2, "auto", [("cpu", None, 4)] * 2),
        ([(8, "ab")] * 2, "auto", [("auto", 0, 1), ("auto", 1, 1), ("cpu", None, 6)]),
        ([(4, "a"), (4, "b")], "auto", [("auto", 0, 1)] * 2 + [("cpu", None, 3)] * 2),  # as Slurm binds them
        ([(8, "a")] * 2, "auto", [("auto", 0, 1), ("cpu", None, 7)]),
        ([(8, "a")] * 2, "gpu", [("gpu", 0, 1)] * 2),
    ],
)
def test_the_workers_of_a_host_share_out_its_gpus_and_cores(workers, backend, expected):
    equipment = {f"tcp://node:{k}": Equipment("", cores, 8, list(gpus)) for k, (cores, gpus) in enumerate(workers)}
    places = share_out(None, equipment, SolveOptions(backend=backend), with_cores=backend == "auto")
    assert [(place.backend, place.device, place.threads) for place in places] == expected
