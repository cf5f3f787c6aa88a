"""The errors that the library raises on purpose."""

from collections.abc import Iterator
from contextlib import contextmanager

from sched_gpu.model.terminal import escaped


class InputError(ValueError):
    """A file, shop, option or encoding cannot be used. The message says where and why.

    Examples:
        >>> from sched_gpu import FlowShop, InputError
        >>> try:
        ...     FlowShop([[3, -6]])
        ... except InputError as error:
        ...     print(error)
        times[0, 1]: the time -6 is negative
    """

    def __str__(self) -> str:
        return escaped(super().__str__())


class BackendError(InputError):
    """The back end that was asked for cannot run here. The message says what to do about it.

    Examples:
        >>> from sched_gpu import BackendError, read, solve
        >>> try:
        ...     result = solve(read("ta001"), backend="gpu", device=99)
        ... except BackendError:
        ...     print("There is no such GPU.")
        There is no such GPU.
    """


class CheckError(RuntimeError):
    """A schedule failed the checker, or a kernel disagreed with the reference.

    Examples:
        >>> from pathlib import Path
        >>> from sched_gpu import CheckError, FlowShop, Result, solve
        >>> solve(FlowShop([[3, 6]])).save("plan.json")
        >>> _ = Path("plan.json").write_text(Path("plan.json").read_text().replace('"value": 9', '"value": 8'))
        >>> try:
        ...     Result.load("plan.json")
        ... except CheckError as error:
        ...     print(error)
        plan.json: "value" is 8, but the schedule gives 9
    """

    def __str__(self) -> str:
        return escaped(super().__str__())


class NoScheduleError(RuntimeError):
    """No schedule was found that keeps all of the shop's hard rules.

    The message names the rules that the closest attempt breaks, and by how much. It says "impossible" only where that
    is proved, and then names the items that clash.

    Examples:
        >>> from sched_gpu import FlexibleShop, NoScheduleError, solve
        >>> try:
        ...     solve(FlexibleShop([[{0: 3}, {1: 4}]], deadline=[6]))
        ... except NoScheduleError as error:
        ...     print(error)
        a schedule is impossible: job 1 has the deadline 6, but cannot be complete before 7
    """

    def __str__(self) -> str:
        return escaped(super().__str__())


@contextmanager
def blamed_on(source: object) -> Iterator[None]:
    """Put the name of a file, or of a place in it, before the message of an InputError."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{source}: {error}") from None
