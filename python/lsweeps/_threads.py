"""What a shared object remembers for each of its threads."""

import threading
from typing import Generic, TypeVar

Value = TypeVar("Value")


class PerThread(Generic[Value]):
    """A thread gets the value that it set last. One that has set none gets the last that was set for all."""

    def __init__(self, value: Value) -> None:
        self._common, self._own = value, threading.local()

    def get(self) -> Value:
        return getattr(self._own, "value", self._common)

    def set(self, value: Value, for_all: bool = True) -> None:
        self._own.value = value
        if for_all:
            self._common = value
