"""The errors that the library raises on purpose."""


class InputError(ValueError):
    """A file, shop, option or encoding cannot be used. The message says where and why."""


class BackendError(InputError):
    """The back end that was asked for cannot run here. The message says what to do about it."""


class CheckError(RuntimeError):
    """A schedule failed the checker, or a kernel disagreed with the reference."""
