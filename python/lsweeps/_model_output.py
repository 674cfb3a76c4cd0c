"""Writing models and images as SEG-Y, SU or netCDF."""

import os
import tempfile
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, BinaryIO, Callable, Optional

import numpy as np
from numpy.typing import NDArray

from . import _core
from . import _trace_headers as segy
from ._calls import warn
from ._files import Path, output
from ._recording import StoredHeaders, TraceStore
from .errors import InputError
from .line import Line

if TYPE_CHECKING:
    from .medium import Grid

# Traces are packed this many at a time.
TRACES_AT_ONCE = 4096


@dataclass(frozen=True, eq=False)
class ModelHeaders:
    """The headers of the SEG-Y or SU file that a property was read from, and the keys that it was read with."""

    stored: StoredHeaders
    samples: int
    keys: dict[str, Any]

    @classmethod
    def of(cls, keys: dict[str, Any]) -> Optional["ModelHeaders"]:
        """None for a file of another format."""
        format = str(keys.get("format") or "auto").lower()
        try:
            store = TraceStore(keys["file"], format) if format in ("auto", "segy", "su") else None
            return cls(store.headers(np.arange(store.count)), store.length, keys) if store else None
        except InputError:
            return None

    def write(self, file: BinaryIO, samples: NDArray[Any], format: str) -> None:
        """Writes samples [trace, sample] under these headers."""
        headers, header = segy.converted(self.stored.traces, format), None
        headers["trwf"], headers["ns"] = 0, segy.as_short(self.samples)
        if format == "segy":
            header = segy.FileHeader(self.stored.file_header, self.stored.order)
            header.put(format=segy.IEEE_FLOATS, **({"trailers": 0} if header.revision == 2 else {}))
        _write_traces(file, header, headers, self.stored.extensions, samples, self.stored.order)

    def places(self, wanted: "Grid", read: Callable[..., Optional["Grid"]]) -> Optional[tuple[NDArray[np.int_], ...]]:
        """Returns the trace and the sample that each node of the grid came from, or None if the grid is another. The reader has
        many ways to order them, so it is asked itself: `read` gets a file with these headers, whose samples are their indices."""
        keys = {key: value for key, value in self.keys.items() if key not in ("file", "unit", "materials")}
        shape, found = (len(self.stored.traces), self.samples), []
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for numbers in np.indices(shape, sparse=True):
                with open(path := os.path.join(folder, "indices"), "wb") as file:
                    self.write(file, np.broadcast_to(numbers + 1, shape), self.stored.format)
                grid = read(path, **{**keys, "format": self.stored.format, "unit": "m/s"})
                if (grid is None or grid.values.size != np.prod(shape) or grid.values.shape != wanted.values.shape
                        or not np.allclose(grid.spacing + grid.origin, wanted.spacing + wanted.origin)):
                    return None
                found.append(grid.values.astype(int) - 1)
        return tuple(found)


def _write_traces(file: BinaryIO, header: Optional[segy.FileHeader], headers: segy.Headers, extensions: NDArray[np.uint8],
                  samples: NDArray[Any], order: segy.ByteOrder) -> None:
    if header:
        file.write(header.bytes.tobytes())
    for first in range(0, len(headers), TRACES_AT_ONCE):
        part = slice(first, first + TRACES_AT_ONCE)
        file.write(segy.packed(headers[part], extensions[part], samples[part], order))


def _write_anew(file: BinaryIO, format: str, title: str, grid: "Grid", line: Optional[Line]) -> None:
    """A trace runs down. In 3D the inline counts x and the crossline y, which runs faster."""
    samples, depth_step = grid.values.T.reshape(-1, len(grid.values)), grid.spacing[-1]
    numbers = np.indices(grid.values.shape[:0:-1]).reshape(grid.values.ndim - 1, -1)
    points = np.array(grid.origin[:-1]) + numbers.T * grid.spacing[:-1]
    points = points if len(numbers) == 2 else line.on_map(points[:, 0]) if line else np.c_[points, 0 * points]
    if samples.shape[1] > segy.LARGEST_UNSIGNED_SHORT and format == "su":
        raise InputError(f"SU holds at most {segy.LARGEST_UNSIGNED_SHORT} samples in a trace. Write SEG-Y or netCDF.")
    headers = np.zeros(len(samples), segy.LAYOUTS["segy"])
    headers["tracl"] = headers["tracr"] = headers["cdp"] = 1 + np.arange(len(samples))
    # By custom the interval of a section in depth is in millimetres, or in metres if that is too large for its field.
    interval = max(round(1e3 * depth_step if 1e3 * depth_step <= segy.LARGEST_SHORT else min(depth_step, segy.LARGEST_SHORT)), 1)
    headers["trid"], headers["counit"], headers["ns"], headers["dt"] = 1, 1, segy.as_short(samples.shape[1]), interval
    segy.put_lengths(headers, "scalco",
                     {f"{point}{axis}": points[:, i] for point in ("s", "g", "cdp") for i, axis in enumerate("xy")})
    headers["iline"], headers["xline"] = 1 + numbers[0] * (len(numbers) == 2), 1 + numbers[-1]
    header = None
    if format == "segy":
        header = segy.FileHeader.new([f"{title}, in depth, written by LSweeps {_core.version}".upper(),
                                      *(f"{axis}: {count} NODES FROM {origin:.10g} M, {step:.10g} M APART" for axis, count,
                                        origin, step
                                        in zip("XYZ"[::4 - grid.values.ndim], grid.values.shape[::-1], grid.origin,
                                               grid.spacing)),
                                      "INLINE: BYTE 189. CROSSLINE: BYTE 193. X AND Y: BYTES 181 AND 185."])
        header.describe_traces(samples.shape[1], interval)
    else:
        lines, headers = headers, segy.converted(headers, "su")
        headers["d1"], headers["f1"] = depth_step, grid.origin[-1]
        # A cube has its line numbers in the bytes of d2 and f2.
        headers["d2"], headers["f2"] = ((lines["iline"].view(np.float32), lines["xline"].view(np.float32)) if len(numbers) == 2
                                        else
                                        (grid.spacing[0], grid.origin[0]))
    _write_traces(file, header, headers, np.zeros((len(headers), 0), np.uint8), samples, ">" if header else "<")


def write_traces(path: Path, format: str, title: str, grid: "Grid", source: Optional[ModelHeaders], line: Optional[Line],
                 read: Callable[..., Optional["Grid"]]) -> None:
    """With the headers of the `source`, if it has this format and this grid. `read` takes a path and keys to a grid."""
    places = source.places(grid, read) if source and source.stored.format == format and line is None else None
    with output(path) as file:
        if source and places:
            samples = np.zeros((len(source.stored.traces), source.samples), np.float32)
            samples[places] = grid.values
            return source.write(file, samples, format)
        if source and line is None:
            warn(f"{os.fsdecode(path)!r} gets new headers, since the model was read from "
                 f"{'another grid' if source.stored.format == format else 'another format'}.")
        _write_anew(file, format, title, grid, line)


def write_netcdf(path: Path, arrays: dict[str, tuple["Grid", str]], line: Optional[Line]) -> None:
    """Writes grids with their units, by name, in the classic format and by the CF conventions."""
    from scipy.io import netcdf_file
    with output(path) as file, netcdf_file(file, "w", version=2) as written:
        written.Conventions, written.source = "CF-1.8", f"LSweeps {_core.version}"
        if line:
            written.line_origin, written.line_direction = np.array(line.origin), np.array(line.direction)
        axes: dict[tuple[str, int, float, float], str] = {}
        for name, (grid, unit) in arrays.items():
            keys = list(zip("xyz"[::4 - grid.values.ndim], grid.values.shape[::-1], grid.origin, grid.spacing))
            for key in (key for key in keys if key not in axes):
                axis, count, origin, step = key
                axes[key] = label = axis if axis not in axes.values() else f"{axis}_{name}"
                written.createDimension(label, count)
                coordinate = written.createVariable(label, "f8", (label,))
                coordinate[:], coordinate.units, coordinate.axis = origin + step * np.arange(count), "m", axis.upper()
                if axis == "z":
                    coordinate.positive = "down"
            variable = written.createVariable(name, "f4", tuple(axes[key] for key in keys[::-1]))
            variable[:] = grid.values
            if unit:
                variable.units = unit
