"""The calls to a Dask cluster that batches and islands share. Dask is imported only once a scheduler is named."""

import inspect
import pickle
from collections.abc import Callable
from typing import Any

from sched_gpu.gpu.discovery.extras import install_command
from sched_gpu.model.errors import InputError

PATIENCE = 15  # The seconds to wait for the scheduler's answer, or for the value of a finished call.
SETTLING = 1.5  # After so many seconds without a new worker, those that were started together are taken to be there.
NO_WORKERS = "The cluster has no workers; waiting for `dask worker` to bring some."


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(f"--scheduler needs Dask: run {install_command('cluster')}") from None
    try:
        return Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error}); start one with `dask scheduler`") from None


def workers_of(client: Any) -> dict[str, dict[str, Any]]:
    """What the scheduler knows of each worker, by address. Raises ConnectionError if the scheduler has gone."""
    everyone = {"n_workers": -1} if "n_workers" in inspect.signature(client.scheduler_info).parameters else {}
    try:
        client.nthreads()  # unlike the next, it does not answer from memory
        return client.scheduler_info(**everyone)["workers"]
    except Exception as error:  # Dask has several for a connection that has gone
        raise ConnectionError(f"the Dask scheduler has gone ({error})") from None


def host_of(address: str) -> str:
    return address.rpartition(":")[0]


def submit(client: Any, address: str, function: Callable[..., Any], *arguments: Any) -> Any:
    """Make a call on this one worker, and return its future."""
    return client.submit(pickle.loads, pickle.dumps(_Call(function, arguments)), workers=[address], pure=False)


class _Call:
    """Unpickling it makes the call.

    So a worker that lacks our package fails one task, rather than its whole connection.
    """

    def __init__(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self._parts = function, arguments

    def __reduce__(self) -> Any:
        return self._parts
