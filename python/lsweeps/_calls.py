"""What every call into the library shares: its lock, its log, a communicator, and the line of progress."""

import contextlib
import logging
import os
import sys
import threading
import time
import warnings
from typing import Any, Callable, Iterator, Optional, Union

from . import _core
from .errors import AccuracyWarning, LSweepsWarning, RunError

logger = logging.getLogger("lsweeps")
# PETSc and MPI serve one thread at a time.
_lock = threading.RLock()

ShowProgress = Union[None, bool, Callable[[int, int], None]]


def _start_afresh() -> None:
    """A forked child has only the thread that forked, so no other's lock or log may remain."""
    global _lock
    _lock = threading.RLock()
    _core.take_log()


os.register_at_fork(after_in_child=_start_afresh)


def warn(message: str, category: type[Warning] = LSweepsWarning) -> None:
    """At the caller's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith((os.path.dirname(__file__) + os.sep, contextlib.__file__)):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


@contextlib.contextmanager
def library(told: Optional[set[str]] = None) -> Iterator[None]:
    """Afterwards its lines go to the logger, and its warnings to Python's, but for those `told` before."""
    told = set() if told is None else told
    with _lock:
        try:
            yield
        finally:
            for line in _core.take_log().splitlines():
                if not line.startswith("Warning: "):
                    logger.info("%s", line)
                elif line not in told:
                    told.add(line)
                    warn(line.removeprefix("Warning: "), AccuracyWarning if "estimated error" in line else LSweepsWarning)


def handle_of(comm: Any) -> Optional[int]:
    if comm is None:
        return None
    if hasattr(comm, "py2f") and "mpi4py.MPI" in sys.modules and sys.modules["mpi4py.MPI"].Is_finalized():
        raise RunError("MPI has been finalized, and cannot start again.")
    if not hasattr(comm, "py2f") or not hasattr(comm, "Get_rank") or not comm or comm.Is_inter():
        raise TypeError(f"comm takes an mpi4py communicator, and not {comm!r}.")
    return int(comm.py2f())


def is_root(comm: Any) -> bool:
    return handle_of(comm) is None or bool(comm.Get_rank() == 0)


class Progress:
    """Counts steps on one line of the standard error stream: by default in a terminal or a notebook, after a second."""

    def __init__(self, show: ShowProgress, noun: str, total: int, comm: Any) -> None:
        is_seen = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
        self._tell = show if callable(show) else None
        self._draws = is_root(comm) and not callable(show) and (is_seen if show is None else bool(show))
        self._noun, self._total, self._done, self._width = noun, total, 0, 0
        self._start = time.monotonic()
        self._next = self._start + (show is None)

    def __enter__(self) -> "Progress":
        return self

    def advance(self, steps: int = 1, remark: str = "") -> None:
        self._done = min(self._done + steps, max(self._total, self._done))
        if self._tell:
            self._tell(self._done, self._total)
        now = time.monotonic()
        if self._draws and (now >= self._next or (self._width > 0 and self._done == self._total)):
            line = f"LSweeps: {self._done} of {self._total} {self._noun}, {now - self._start:.0f} s{remark}"
            print("\r" + line.ljust(self._width), end="", file=sys.stderr, flush=True)
            self._width, self._next = len(line), now + 0.2

    def finish(self) -> None:
        """For the steps that other groups of ranks have taken."""
        if self._done < self._total:
            self.advance(self._total)

    def __exit__(self, *details: object) -> None:
        if self._width > 0:
            print(file=sys.stderr, flush=True)
