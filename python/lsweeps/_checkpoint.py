"""The state of an inversion after its last finished stage, as an .npz file."""

import hashlib
import os
import zipfile
from typing import Any, Optional, Union

import numpy as np

from ._calls import is_root
from .errors import InputError, RunError
from .medium import Reals

FORMAT_VERSION = 1


def fingerprint(*arrays: Any) -> str:
    """Of texts, and of numbers in single precision, to which the same data mostly agree on another machine."""
    digest = hashlib.sha256()
    for array in arrays:
        is_text = array is None or isinstance(array, str)
        digest.update(repr(array if is_text else np.shape(array)).encode())
        digest.update(b"" if is_text else (np.asarray(array, np.complex64) + 0).tobytes())
    return digest.hexdigest()


class Checkpoint:
    """The first rank reads and writes it. `stages` has a fingerprint of all that each stage depends on."""

    def __init__(self, path: Union[str, "os.PathLike[str]"], stages: list[str], comm: Any) -> None:
        self._path, self._stages, self._comm = os.fspath(path), stages, comm

    def _on_root(self, step: Any) -> Any:
        result: Any = None
        try:
            result = step() if is_root(self._comm) else None
        except (InputError, RunError) as error:
            result = error
        result = self._comm.bcast(result) if self._comm else result
        if isinstance(result, Exception):
            raise result
        return result

    def load(self) -> tuple[int, dict[str, Reals]]:
        """The stages that are done, and the properties after them."""
        found: Optional[tuple[int, dict[str, Reals]]] = self._on_root(self._load)
        return found or (0, {})

    def _load(self) -> Optional[tuple[int, dict[str, Reals]]]:
        def refuse(why: str) -> InputError:
            return InputError(f"the checkpoint {self._path!r} {why} Remove it, or name another file.")
        if not os.access(os.path.dirname(self._path) or ".", os.W_OK):
            raise InputError(f"the checkpoint {self._path!r} cannot be written: its folder is missing or read-only.")
        if not os.path.exists(self._path):
            return None
        try:
            with np.load(self._path) as file:
                stored = dict(file)
            version, stages = int(stored.pop("format_version")), stored.pop("stages").tolist()
        except (OSError, ValueError, KeyError, TypeError, AttributeError, EOFError, zipfile.BadZipFile):
            raise refuse("is damaged, or is no checkpoint.") from None
        if version > FORMAT_VERSION:
            raise refuse(f"was written by a newer release, in format {version}.")
        if stages != self._stages[:len(stages)]:
            raise refuse("is of another inversion: the start, the survey, the data, the limits, the options or the "
                         "finished stages differ.")
        return len(stages), stored

    def save(self, done: int, properties: dict[str, Reals]) -> None:
        def write() -> None:
            try:
                with open(self._path + ".unfinished", "wb") as file:
                    arrays: dict[str, Any] = {"format_version": FORMAT_VERSION, "stages": self._stages[:done], **properties}
                    np.savez(file, **arrays)
                    file.flush()
                    os.fsync(file.fileno())
                os.replace(self._path + ".unfinished", self._path)
            except OSError as error:
                raise RunError(f"cannot write the checkpoint {self._path!r}: {error.strerror}.") from None
        self._on_root(write)
