"""The public function `bench`, which runs a batch from Python."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any, NamedTuple

from sched_gpu.batch import plan, runner, sources, store
from sched_gpu.batch.references import Target
from sched_gpu.files.paths import Location
from sched_gpu.instances.hints import Hints
from sched_gpu.instances.value_tables import ValueTable
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop, bare
from sched_gpu.model.values.names import counted
from sched_gpu.model.values.validation import whole
from sched_gpu.solving.backends import checked_device
from sched_gpu.solving.own_algorithms.algorithm import own_algorithm
from sched_gpu.solving.own_algorithms.failure import with_users_errors

log = logging.getLogger("sched_gpu")


class StoredRun(NamedTuple):
    """One run of a batch. `Result.load(file)` gives all of it. The value of a run without a schedule is infinite."""

    instance: str
    variant: str
    algorithm: str
    parameters: dict[str, float]
    seed: int
    value: float
    best_known: float | None
    seconds: float
    file: Path


def bench(
    instances: Any,
    algorithms: Any = "auto",
    runs: int = 1,
    results: Location = "sched-gpu-results",
    *,
    objective: str = "makespan",
    family: int | Iterable[int] | None = None,
    parameters: Mapping[str, Any] | None = None,
    population: int | Iterable[int] | None = None,
    time_factor: float | Iterable[float] | None = None,
    time_limit: float | Iterable[float] | None = None,
    iterations: int | Iterable[int] | None = None,
    target: Any = None,
    reference: Location | None = None,
    seed: int = 1,
    backend: str = "auto",
    device: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
) -> list[StoredRun]:
    """Run instances x algorithms x runs, and store each run as it ends, as the command `bench` does.

    The same call makes only the runs that the folder lacks. `sched-gpu report` gives the folder's tables and plots. An
    argument that takes a list of levels is run in every combination with the others.

    Args:
        instances: A list of shops, catalogue names, ranges such as "ta031-ta040", sets, files or folders.
        algorithms: A list of algorithms, or a dict that gives each a name. Each is the name of one of ours, or your
            own function as `solve` takes it. An edit of such a function makes new runs.
        runs: The number of runs of each setting, with consecutive seeds.
        results: The folder for the runs.
        objective: What to minimise.
        family: One or more of the no-wait families 1 to 7, each of which is a variant of every flow shop.
        parameters: By name, one or more levels of a parameter, for those of the algorithms that have it.
        population: One or more numbers of individuals.
        time_factor: One or more T, for n x (m/2) x T ms a run. Without any budget it is 1.
        time_limit: One or more numbers of seconds.
        iterations: One or more numbers of iterations.
        target: One or more values, or gaps such as "1%", at which a run stops.
        reference: A table of your own best values, from which the gaps of `target` count.
        seed: The first seed.
        backend: "auto", "cpu" or "gpu".
        device: The only CUDA device to use. By default each has a worker.
        threads: The number of CPU threads of each run.
        scheduler: The address of a Dask scheduler, whose workers then make the runs.

    Returns:
        A named tuple for each run, with its `instance`, `variant`, `algorithm`, `parameters`, `seed`, `value`,
        `best_known`, `seconds` and `file`.

    Raises:
        InputError: An option is wrong, or some instance or run has failed. All other runs are made first.
        Exception: The first that your own algorithm has raised, also after all other runs.

    Examples:
        >>> from sched_gpu import bench
        >>> [run.value for run in bench(["ta001-ta002"], ["neh"], results="folder", backend="cpu")]
        [1286.0, 1365.0]
    """
    if not isinstance(parameters, Mapping | None) or not isinstance(results, str | os.PathLike):
        raise InputError("parameters must be a mapping of names to levels, and results the path of a folder")
    faults: dict[str, None] = {}

    def failed(message: str) -> None:
        if message not in faults:
            log.error("%s", message)
        faults[message] = None

    def make() -> list[plan.Task]:
        levels = {**(parameters or {}), **({} if population is None else {"population": population})}
        factor = 1 if (time_factor, time_limit, iterations) == (None,) * 3 else time_factor
        settings = plan.Plan(
            [{"family": whole("family", each, 1, 7)} for each in _levels(family) if each is not None] or [{}],
            _by_name(algorithms), runs, whole("the seed", seed, 0, 2**63 - 1), objective,
            {str(name).lower(): _levels(each) for name, each in levels.items()},
            _levels(factor, float), _levels(time_limit, float), _levels(iterations, int), backend, threads,
            [None if each is None else Target.of(each) for each in _levels(target)],
            None if reference is None else ValueTable(reference, rivals=False),
        )  # fmt: skip
        where = runner.Where(backend, threads, checked_device(device), scheduler)
        tasks = plan.tasks_of(settings, _shops(instances, folder, failed), failed)
        if tasks:
            store.open_folder(folder)
            finished = store.finished_among(folder, (task.file_name for task in tasks))
            if failure := runner.complete(tasks, folder, finished, where, failed):
                raise failure
        return tasks

    folder = Path(os.path.expanduser(results))
    tasks = with_users_errors(make, keeps_a_file=True)
    if faults or not tasks:
        more = f" There {'is' if len(faults) == 2 else 'are'} {counted(len(faults) - 1, 'more fault')}." * (
            len(faults) > 1
        )
        raise InputError(
            next(iter(faults), "there is nothing to run") + f". The other runs are in {folder}.{more}" * bool(tasks)
        )
    return [
        StoredRun(
            run.instance, run.variant, run.settings.algorithm, dict(run.settings.parameters),
            run.seed, run.value, run.best_known, run.seconds, path,
        )
        for path, run in store.finished_among(folder, (task.file_name for task in tasks)).items()
    ]  # fmt: skip


def _levels(given: Any, kind: type | None = None) -> list[Any]:
    """The levels of an argument. Numbers get the type that they have on the command line, and so name the same runs."""
    levels = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not levels:
        raise InputError("a list of levels must not be empty")
    numbers = {float: Real, int: Integral}.get(kind, ())  # type: ignore[arg-type]
    return [
        kind(each) if kind and isinstance(each, numbers) and not isinstance(each, bool) else each for each in levels
    ]


def _by_name(given: Any) -> dict[str, Any]:
    if isinstance(given, Mapping):
        return {str(name): own_algorithm(each, str(name)) for name, each in given.items()}
    found = [own_algorithm(each) for each in (given if isinstance(given, list | tuple) else [given])]
    named = {str(each): each for each in found}
    if len(named) < len({each if isinstance(each, str) else id(each) for each in found}):
        raise InputError("two of the algorithms have the same name; give them as a dict, with a name for each")
    return named


def _shops(given: Any, results: Path, failed: Callable[[str], None]) -> Iterator[tuple[str, Shop]]:
    for each in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        if isinstance(each, Shop):
            yield "", bare(each)
        elif isinstance(each, str | os.PathLike):
            yield from sources.shops_in([os.fspath(each)], Hints(), results, failed)
        else:
            raise InputError(f"an instance is a shop, a name or a path, not a {type(each).__name__}")
