"""The state of an inversion after its last step, as an .npz file."""

import json
import os
import zipfile
import zlib
from dataclasses import dataclass
from typing import Any, Optional, Union

import numpy as np

from . import _format_1, _identity
from ._calls import is_root, logger
from ._files import whole_file
from ._inverse_problem import InverseProblem
from ._options import Values
from ._stage import Progression
from .errors import InputError, RunError
from .medium import Medium
from .report import HISTORY

FORMAT_VERSION = 3


@dataclass(frozen=True)
class State:
    """The stages that are done, the medium after them, the rows of the history, and how far the next stage has come."""

    done: int
    medium: Medium
    history: list[Any]
    progression: Optional[Progression] = None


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

    def load(self) -> State:
        state: State = self._on_root(self._load) or State(0, self._problem.start, [])
        logger.info("Inversion: %d of %d stages are done already, and %d steps of the next", state.done, len(self._stages),
                    state.progression.steps if state.progression else 0)
        return state

    def _load(self) -> Optional[State]:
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
                state = None if difference else self._state(stored, len(stages))
        except (OSError, ValueError, KeyError, TypeError, AttributeError, EOFError, zipfile.BadZipFile, zlib.error):
            raise refuse("is damaged, or is no checkpoint.") from None
        if version > FORMAT_VERSION:
            raise refuse(f"was written by a newer release, in format {version}.")
        if difference:
            raise refuse(f"is of another inversion, which differs in {difference}.")
        return state

    def _state(self, stored: dict[str, Any], done: int) -> State:
        """The steps of an unfinished stage serve if the call still has that stage, with at least so many."""
        problem, progression = self._problem, None
        medium = problem.start.replace(**{own.name: stored[own.name].reshape(own.mask.shape) for own in problem.unknowns})
        history = np.asarray(stored.get("history", []), HISTORY)
        if "steps" in stored and done < len(self._stages) and stored["steps"] <= problem.counts[done]:
            running = {**json.loads(stored["running"].item()), "the iterations": self._stages[done]["the iterations"]}
            if not _identity.difference(running, self._stages[done]):
                size = sum(own.mask.size for own in problem.unknowns)
                pairs = [(stored[f"s{i}"].reshape(size), stored[f"y{i}"].reshape(size)) for i in range(int(stored["pairs"]))]
                progression = Progression(int(stored["steps"]), stored["x"].reshape(size), pairs)
        return State(done, problem.with_ties(medium), history[history["stage"] < done + bool(progression)].tolist(), progression)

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
        if later := _identity.later_choices(self._problem):
            return next(iter(later))
        if any(stages == ours[:len(stages)] for ours in _format_1.fingerprints(self._problem, self._options)):
            return None
        return "the start, the survey, the data, the limits, the options or the finished stages"

    def _arrays(self, state: State) -> dict[str, Any]:
        arrays = {"format_version": FORMAT_VERSION, "inversion": json.dumps(self._inversion).encode(),
                  "stages": [json.dumps(stage).encode() for stage in self._stages[:state.done]],
                  "history": np.array(state.history, HISTORY), **{name: state.medium[name] for name in self._problem.names}}
        if (running := state.progression) is not None:
            arrays |= {"running": json.dumps(self._stages[state.done]).encode(), "steps": running.steps, "x": running.x,
                       "pairs": len(running.pairs),
                       **{f"{name}{i}": vector for i, pair in enumerate(running.pairs) for name, vector in zip("sy", pair)}}
        return arrays

    def save(self, state: State) -> None:
        def write() -> None:
            try:
                with whole_file(self._path) as file:
                    np.savez(file, **self._arrays(state))
            except OSError as error:
                raise RunError(f"cannot write the checkpoint {self._path!r}: {error.strerror}.") from None
        self._on_root(write)
