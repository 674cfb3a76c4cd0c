"""The state of an inversion after its last finished stage, as an .npz file."""

import json
import os
import zipfile
import zlib
from typing import Any, Optional, Union

import numpy as np

from . import _format_1, _identity
from ._arrays import Reals
from ._calls import is_root
from ._inverse_problem import InverseProblem
from ._options import Values
from .errors import InputError, RunError

FORMAT_VERSION = 2


class Checkpoint:
    """The first rank reads and writes it. The `options` are those that the caller has stated."""

    def __init__(self, path: Union[str, "os.PathLike[str]"], problem: InverseProblem, options: Values, comm: Any) -> None:
        self._path, self._problem, self._options, self._comm = os.fsdecode(path), problem, options, comm
        # They are taken at once, since a callback may change the caller's arrays.
        self._inversion = _identity.of_inversion(problem, options)
        self._stages = [_identity.of_stage(problem, number) for number in range(len(problem.groups))]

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
            version = int(stored.pop("format_version"))
            if version <= FORMAT_VERSION:
                stages = stored.pop("stages").tolist()
                difference = (self._difference_in_format_1(stages, list(stored)) if version == 1 else
                              self._difference(json.loads(stored.pop("inversion").item()), list(map(json.loads, stages))))
                properties = {} if difference else {own.name: stored[own.name].reshape(own.mask.shape)
                                                    for own in self._problem.unknowns}
        except (OSError, ValueError, KeyError, TypeError, AttributeError, EOFError, zipfile.BadZipFile, zlib.error):
            raise refuse("is damaged, or is no checkpoint.") from None
        if version > FORMAT_VERSION:
            raise refuse(f"was written by a newer release, in format {version}.")
        if difference:
            raise refuse(f"is of another inversion, which differs in {difference}.")
        return len(stages), properties

    def _difference(self, inversion: _identity.Identity, stages: list[_identity.Identity]) -> Optional[str]:
        if part := _identity.difference(inversion, self._inversion):
            return part
        for number, (stored, ours) in enumerate(zip(stages, self._stages)):
            if part := _identity.difference(stored, ours):
                return f"{part} of stage {number}"
        return f"its stages, of which {len(stages)} are done" if len(stages) > len(self._stages) else None

    def _difference_in_format_1(self, stages: list[str], names: list[str]) -> Optional[str]:
        if names != self._problem.names:
            return "the properties that are sought"
        if any(stages == ours[:len(stages)] for ours in _format_1.fingerprints(self._problem, self._options)):
            return None
        return "the start, the survey, the data, the limits, the options or the finished stages"

    def save(self, done: int, properties: dict[str, Reals]) -> None:
        def write() -> None:
            try:
                with open(self._path + ".unfinished", "wb") as file:
                    arrays: dict[str, Any] = {"format_version": FORMAT_VERSION, "inversion": json.dumps(self._inversion).encode(),
                                              "stages": [json.dumps(stage).encode() for stage in self._stages[:done]],
                                              **properties}
                    np.savez(file, **arrays)
                    file.flush()
                    os.fsync(file.fileno())
                os.replace(self._path + ".unfinished", self._path)
            except OSError as error:
                raise RunError(f"cannot write the checkpoint {self._path!r}: {error.strerror}.") from None
        self._on_root(write)
