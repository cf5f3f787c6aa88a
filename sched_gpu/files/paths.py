"""Reading a file's bytes, and writing a file so that it is either whole or untouched."""

import os
import secrets
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import product
from pathlib import Path

from sched_gpu.model.errors import InputError

Location = str | os.PathLike[str]


def read_bytes(path: Location, limit: int) -> bytes:
    try:
        with open(os.path.expanduser(path), "rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > limit else file.read(size + 1 if size else limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}") from None
    if max(size, len(data)) > limit:
        raise InputError(f"the file is past the limit of {limit >> 20} MB")
    return data


def writable(location: Location, suffixes: Collection[str] = ()) -> Path:
    """The path, once a file has really been made beside it. With `suffixes`, it must end in one of them."""
    path = Path(os.path.expanduser(location))
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}")
    try:
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise InputError(f"{path}: cannot be written: it is {'read-only' if path.is_file() else 'not a file'}")
        if path.exists():
            _refuse_if_held_open(path)
        probe = _beside(path)
        probe.touch()
        probe.unlink()
    except FileNotFoundError:
        raise InputError(f"{path}: cannot be written: there is no folder {path.parent}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    return path


def _refuse_if_held_open(path: Path) -> None:
    """Windows lets nobody replace a file that another program has open, and so refuses even this rename."""
    try:
        open(path, "r+b").close()
        os.replace(path, path)
    except PermissionError:
        advice = "close it there, or give another name"
        raise InputError(f"{path}: cannot be written: another program, such as Excel, has it open; {advice}") from None


def refuse_overwriting(outputs: Iterable[Location | None], inputs: Iterable[Location | None]) -> None:
    """Whatever way leads to the file: a tilde, a link, or another spelling of its name."""
    for output, source in product(filter(None, outputs), filter(None, inputs)):
        if _same_file(output, source):
            raise InputError(f"{output}: this is the input file {source}, which would be overwritten")


def _same_file(one: Location, other: Location) -> bool:
    try:
        return os.path.samefile(os.path.realpath(os.path.expanduser(one)), os.path.realpath(os.path.expanduser(other)))
    except (OSError, ValueError):
        return False


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path, which takes the place of `path` once it is written and on the disk."""
    temporary = _beside(path)
    try:
        yield temporary
        with open(temporary, "rb+") as file:
            os.fsync(file.fileno())
        if path.exists():
            temporary.chmod(path.stat().st_mode)
        os.replace(temporary, path.resolve())
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="")


def write_bytes(path: Path, data: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(data)


def _beside(path: Path) -> Path:
    return path.resolve().with_name(f".{secrets.token_hex(8)}.part")
