"""What a file said of its traces, beyond their samples."""

import dataclasses
import os
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arrays import Reals
from ._calls import library
from ._files import Path
from ._trace_headers import HEADER_BYTES, LAYOUTS, ByteOrder, Headers
from .line import Line
from .survey import Survey

# Where and when a trace was recorded, as the library reads its header. Positions are the map's x and y, and the depth.
PLACE = np.dtype([("number", float), ("record", float), ("source", float, 3), ("receiver", float, 3), ("start", float),
                  ("code", float), ("unit", float)])


@dataclass(frozen=True, eq=False)
class StoredHeaders:
    """The headers of a file in the `format` "segy" or "su", whose byte `order` is ">" or "<"."""

    format: str
    order: ByteOrder
    file_header: bytes
    # A header for each trace, and the bytes of revision 2's extension headers on a further axis.
    traces: Headers
    extensions: NDArray[np.uint8]
    # Whether the positions and the times were read from these headers.
    is_located: bool = True

    def __getitem__(self, index: Any) -> "StoredHeaders":
        return dataclasses.replace(self, traces=self.traces[index], extensions=self.extensions[index])


class TraceStore:
    """An open SEG-Y or SU file, whose traces are named by their numbers in it."""

    def __init__(self, path: Path, format: str) -> None:
        with library():
            self._file = _core.StoredTraces(os.fsencode(path), format)
            self._file_header = self._file.file_header()
        self.count, self.length = self._file.traces, self._file.samples_per_trace

    def samples(self, numbers: NDArray[np.int_]) -> NDArray[np.float32]:
        with library():
            return np.asarray(self._file.samples(numbers.tolist())).reshape(len(numbers), self.length)

    def headers(self, numbers: NDArray[np.int_]) -> StoredHeaders:
        format = "su" if self._file.is_su else "segy"
        order: ByteOrder = ">" if self._file.is_big_endian else "<"
        with library():
            stored = np.frombuffer(self._file.headers(numbers.tolist()), np.uint8).reshape(len(numbers), -1)
        standard = stored[:, :HEADER_BYTES].copy().view(LAYOUTS[format].newbyteorder(order))[:, 0]
        return StoredHeaders(format, order, self._file_header, standard.astype(LAYOUTS[format]), stored[:, HEADER_BYTES:].copy())


def positions_in(survey: Survey) -> Reals:
    """[shot, receiver, 2, axis]: the source and the receiver of each trace. A shot of several sources has their centre."""
    centres = [survey.sources[rows].mean(axis=0) if len(rows) else np.zeros(survey.dimension) for rows in survey.rows]
    return np.stack(np.broadcast_arrays(np.array(centres)[:, None], survey.trace_receivers), axis=2)


@dataclass(frozen=True, eq=False)
class Recording:
    """The arrays are [shot, receiver], as the gathers that they belong to."""

    stored: StoredHeaders
    places: NDArray[Any]
    # Those that the survey was given. The headers are out of date for a survey with others.
    positions: Reals
    line: Optional[Line]

    def __getitem__(self, index: Any) -> "Recording":
        return Recording(self.stored[index], self.places[index], self.positions[index], self.line)
