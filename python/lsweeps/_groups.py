"""Groups of ranks that share the frequencies and the shots of a survey."""

import contextlib
from typing import Any, Callable, Optional

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._calls import handle_of, library
from .errors import RunError


class Groups:
    """With `keeps`, each group goes on with the tasks that it took first, since it holds their meshes."""

    def __init__(self, comm: Any, count: int, tasks: list[_core.Task], keeps: bool) -> None:
        self._all, self.count, self._tasks, self._keeps = comm, count, tasks, keeps
        self.own = comm if count == 1 else comm.Split(_core.group_of(comm.Get_rank(), comm.Get_size(), count), comm.Get_rank())
        self._taken: Optional[list[_core.Task]] = None

    def __del__(self) -> None:
        if self.count > 1:
            from mpi4py import MPI
            if not MPI.Is_finalized():
                self.own.Free()

    def each(self, work: Callable[[_core.Task], None]) -> None:
        """An exception in any group is raised on all ranks."""
        if self.count == 1:
            for task in self._tasks:
                work(task)
            return
        _core.require_usable(handle_of(self._all))
        taken: list[_core.Task] = []
        failures: list[BaseException] = []

        def attempt(task: _core.Task) -> bool:
            taken.append(task)
            try:
                work(task)
            except BaseException as error:
                failures.append(error)
            return not failures
        if self._taken is None:
            with library(), contextlib.suppress(RunError):
                _core.dispatch(handle_of(self._all) or 0, self.own.py2f(), self.count, len(self._tasks),
                               lambda number: attempt(self._tasks[number]))
        else:
            all(map(attempt, self._taken))
        # An exception need not survive pickling, but its kind and its words do.
        ours = [(type(error) if type(error).__module__ in ("builtins", RunError.__module__) else RunError, str(error))
                for error in failures]
        for kind, message in self._all.allreduce(ours):
            raise failures[0] if failures else kind(message)
        if self._keeps:
            self._taken = taken

    def add_up(self, *arrays: NDArray[Any]) -> None:
        """In place, over the groups; the ranks of one hold the same."""
        for array in arrays if self.count > 1 else ():
            total = np.empty(array.shape, array.dtype)
            self._all.Allreduce(np.array(array if self.own.Get_rank() == 0 else np.zeros_like(array), order="C"), total)
            array[...] = total
