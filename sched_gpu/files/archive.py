"""The files in a zip archive. The largest public instances are published that way."""

import io
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import PurePosixPath

from sched_gpu.model.errors import InputError
from sched_gpu.model.values import limits

OF_DOCUMENTS = ("[Content_Types].xml", "mimetype")  # An office document is a zip archive with one of these.


def members(data: bytes, suffix: str) -> dict[PurePosixPath, Callable[[], bytes]]:
    """A function that unpacks each file of an archive, less the hidden ones. Other data have no members.

    A damaged archive is refused only if its file's suffix is .zip. Any other is left to the reader of workbooks.
    """
    if not data.startswith(b"PK"):
        return {}
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        if suffix.lower() == ".zip":
            raise InputError("the zip archive is damaged or cut off") from None
        return {}
    if any(name in OF_DOCUMENTS or name.startswith("xl/") for name in archive.namelist()):
        return {}
    files = {PurePosixPath(each.filename): each for each in archive.infolist() if not each.is_dir()}
    return {path: partial(_unpacked, archive, each) for path, each in files.items() if not path.name.startswith(".")}


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """zipfile unpacks no more than the stated size, whatever the data hold."""
    if member.file_size > limits.FILE_BYTES:
        raise InputError(f"it unpacks to {member.file_size >> 20:,} MB, past the limit of {limits.FILE_BYTES >> 20} MB")
    try:
        with archive.open(member) as file:
            return file.read(limits.FILE_BYTES)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError) as error:
        raise InputError(f"{member.filename!r} cannot be unpacked: {str(error).partition(' <')[0]}") from None
