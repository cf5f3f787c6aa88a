"""The errors that the library raises on purpose."""

from collections.abc import Iterator
from contextlib import contextmanager

from sched_gpu.model.terminal import escaped


class InputError(ValueError):
    """A file, shop, option or encoding cannot be used. The message says where and why."""

    def __str__(self) -> str:
        return escaped(super().__str__())


class BackendError(InputError):
    """The back end that was asked for cannot run here. The message says what to do about it."""


class CheckError(RuntimeError):
    """A schedule failed the checker, or a kernel disagreed with the reference."""

    def __str__(self) -> str:
        return escaped(super().__str__())


@contextmanager
def blamed_on(source: object) -> Iterator[None]:
    """Put the name of a file, or of a place in it, before the message of an InputError."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{source}: {error}") from None
