"""Files that the package writes."""

import contextlib
import os
import uuid
from typing import BinaryIO, Iterator, Optional, Union

from .errors import InputError, RunError

Path = Union[str, "os.PathLike[str]"]
FORMATS = {"segy": "segy", "sgy": "segy", "su": "su", "netcdf": "netcdf", "nc": "netcdf"}


@contextlib.contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """The file takes its name only once it is complete and on the disk, so a failure leaves an earlier one as it was."""
    unfinished = f"{os.path.realpath(path)}.{uuid.uuid4().hex[:8]}.unfinished"
    try:
        with open(unfinished, "wb") as file, open(os.dup(file.fileno()), "wb") as own:
            # The writer may close its own handle.
            yield own
            own.close()
            os.fsync(file.fileno())
        os.replace(unfinished, os.path.realpath(path))
    finally:
        with contextlib.suppress(OSError):
            os.remove(unfinished)


@contextlib.contextmanager
def output(path: Path) -> Iterator[BinaryIO]:
    """A whole_file, whose failures are RunErrors."""
    try:
        with whole_file(path) as file:
            yield file
    except OSError as error:
        raise RunError(f"cannot write {os.fsdecode(path)!r}: {error.strerror}.") from None


def format_of(path: Path, stated: Optional[str]) -> str:
    """Returns "segy", "su" or "netcdf", as it is stated or as the extension tells."""
    name = (os.path.splitext(os.fsdecode(path))[1][1:] if stated is None else str(stated)).lower()
    if name not in FORMATS:
        raise InputError(f"{os.fsdecode(path)!r}: end its name in .sgy, .segy, .su or .nc, or give the format.")
    return FORMATS[name]
