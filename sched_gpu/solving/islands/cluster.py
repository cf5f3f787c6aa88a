"""Which islands a request gets on a Dask cluster: one on each worker, whose host's GPUs and cores they share out."""

import logging
import os
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from sched_gpu.engine.hardware import cores
from sched_gpu.gpu.discovery.probe import gpu_identities
from sched_gpu.gpu.error_causes import cause_of
from sched_gpu.model.errors import BackendError
from sched_gpu.model.version import VERSION
from sched_gpu.solving import dask_client
from sched_gpu.solving.backends import checked_devices
from sched_gpu.solving.islands.hosts import DaskWorker
from sched_gpu.solving.islands.placement import Place
from sched_gpu.solving.options import SolveOptions

log = logging.getLogger("sched_gpu")

FIRST_WORKER = 120.0  # seconds that a cluster has to bring a worker, and that the first has to answer
STRAGGLING = 5.0  # seconds that the others then have


class Equipment(NamedTuple):
    """The GPUs and the cores of one worker."""

    version: str
    cores: int  # The cores that it may use.
    host_cores: int
    gpus: list[Any]  # for each device that it sees, what tells that from the host's others


def equipment(wants_gpu: bool) -> Equipment:
    return Equipment(VERSION, cores(), os.cpu_count() or 1, gpu_identities() if wants_gpu else [])


@contextmanager
def cluster_places(options: SolveOptions, with_cores: bool) -> Iterator[list[Place]]:
    """The places on the workers that are there now. They last as long as the connection."""
    client = dask_client.connect(str(options.scheduler))
    try:
        hosts: dict[str, dict[str, Equipment]] = defaultdict(dict)
        for address, own in _survey(client, _settled_workers(client), options.backend != "cpu").items():
            hosts[dask_client.host_of(address)][address] = own
        yield [place for workers in hosts.values() for place in share_out(client, workers, options, with_cores)]
    finally:
        with suppress(Exception):
            client.close()


def _settled_workers(client: Any) -> list[str]:
    """Workers that are started together do not arrive together, so this waits until no more come."""
    began = grown = time.monotonic()
    known: set[str] = set()
    said = False
    while not known or time.monotonic() < grown + dask_client.SETTLING:
        if (present := set(dask_client.workers_of(client))) - known:
            grown = time.monotonic()
        known = present
        if not known and not said:
            said = True
            log.warning(dask_client.NO_WORKERS)
        if not known and time.monotonic() > began + FIRST_WORKER:
            raise BackendError("the Dask cluster has no workers; start some with `dask worker`")
        time.sleep(0.1)
    return sorted(known)


def _survey(client: Any, addresses: list[str], wants_gpu: bool) -> dict[str, Equipment]:
    """What the workers have. Those that cannot say, or have another version of sched-gpu, are left out with a note."""
    answers: dict[str, Equipment | str] = {}
    hosts = {address: DaskWorker(client, address) for address in addresses}

    def ask(address: str) -> None:
        try:
            own = hosts[address].call(equipment, wants_gpu)
            answers[address] = own if own.version == VERSION else f"it has sched-gpu {own.version}, not {VERSION}"
        except Exception as error:  # a broken installation raises its own
            answers[address] = cause_of(error)

    for address in addresses:
        threading.Thread(target=ask, args=(address,), daemon=True).start()
    until = time.monotonic() + FIRST_WORKER
    while len(answers) < len(addresses) and time.monotonic() < until:
        if any(isinstance(answer, Equipment) for answer in list(answers.values())):
            until = min(until, time.monotonic() + STRAGGLING)
        time.sleep(0.02)
    found = {address: answers.get(address, "it does not answer") for address in addresses}
    for host in hosts.values():
        host.close(idle=True)
    fit = {address: answer for address, answer in found.items() if isinstance(answer, Equipment)}
    if not fit:
        raise BackendError(f"no worker of the Dask cluster is fit: {found[addresses[0]]}")
    for address in found.keys() - fit.keys():
        log.warning("Going on without the worker at %s: %s.", address, found[address])
    return fit


def share_out(client: Any, workers: dict[str, Equipment], options: SolveOptions, with_cores: bool) -> list[Place]:
    """The places on one host. Its workers take a GPU each while there are any, and the others share its cores.

    Under `--backend gpu` they share the GPUs instead. With `with_cores`, cores that no worker takes get an island too.
    """
    wanted, devices, taken = checked_devices(options.device), {}, set()
    for turn, (address, own) in enumerate(workers.items()):
        allowed = wanted if isinstance(wanted, list) else list(range(len(own.gpus)))
        free = [number for number in allowed if number < len(own.gpus) and own.gpus[number] not in taken]
        if free:
            devices[address] = free[0]
            taken.add(own.gpus[free[0]])
        elif options.backend == "gpu":
            devices[address] = allowed[turn % len(allowed)] if allowed else 0
    # The workers may each be bound to cores of their own, or may all see the same ones.
    host_cores = min(sum(own.cores for own in workers.values()), max(own.host_cores for own in workers.values()))
    spare, places = host_cores - len(devices), []
    for address, own in workers.items():
        backend = options.backend if address in devices else "cpu"
        share = 1 if address in devices else max(1, min(own.cores, spare // (len(workers) - len(devices))))
        name, host = f"the worker at {address}", DaskWorker(client, address)
        places.append(Place(name, host, backend, devices.get(address), options.threads or share))
    for address, own in workers.items() if with_cores and len(devices) == len(workers) else ():
        if (share := min(own.cores - 1, spare)) > 0:
            spare -= share
            name, host = f"the cores of the worker at {address}", DaskWorker(client, address)
            places.append(Place(name, host, "cpu", None, min(options.threads or share, share)))
    return places
