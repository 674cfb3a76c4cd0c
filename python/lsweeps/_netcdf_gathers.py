"""Gathers in classic netCDF: samples(trace, time), and a variable along `trace` for each of their places and header fields."""

import os
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ._calls import warn
from ._files import Path
from ._recording import PLACE, StoredHeaders
from ._trace_headers import DEAD, LAYOUTS
from .errors import InputError

# The variables that hold the columns of PLACE after its first, with their units.
COLUMNS = {"record": "1", **{f"{point}_{axis}": "m" for point in ("source", "receiver") for axis in ("x", "y", "depth")},
           "start": "s", "trace_code": "1", "unit_code": "1"}


def is_netcdf(path: Path) -> bool:
    """Another reader says why a file cannot be opened."""
    try:
        with open(path, "rb") as file:
            return file.read(4) in (b"CDF\x01", b"CDF\x02")
    except (OSError, ValueError):
        return False


def write(file: BinaryIO, samples: NDArray[Any], dt: float, places: NDArray[Any], stored: StoredHeaders) -> None:
    from scipy.io import netcdf_file
    with netcdf_file(file, "w", version=2) as output:
        output.title, output.time_step, output.header_format = "Shot gathers", np.float64(dt), stored.format
        # Only the record dimension lets a variable exceed 4 GB.
        output.createDimension("trace", None)
        output.createDimension("time", samples.shape[1])

        def add(name: str, values: NDArray[Any], dimensions: tuple[str, ...], **attributes: str) -> None:
            variable = output.createVariable(name, values.dtype, dimensions)
            variable[:] = values
            for key, text in attributes.items():
                setattr(variable, key, text)
        add("time", dt * np.arange(samples.shape[1]), ("time",), units="s", long_name="time since the trace's start")
        add("samples", samples.astype(np.float32), ("trace", "time"))
        for (name, unit), values in zip(COLUMNS.items(), places.view(float).reshape(len(places), -1).T[1:]):
            add(name, values, ("trace",), units=unit)
        for name in stored.traces.dtype.names or ():
            if (values := stored.traces[name]).any():
                add(f"header_{name}", values.astype(np.float32 if values.dtype.kind == "f" else np.int32), ("trace",))
        if stored.file_header and stored.order == ">":
            output.createDimension("byte", len(stored.file_header))
            add("segy_file_header", np.frombuffer(stored.file_header, np.int8), ("byte",))


class NetcdfStore:
    """An open file, with the methods of a TraceStore."""

    def __init__(self, path: Path) -> None:
        from scipy.io import netcdf_file
        self._name = repr(os.fsdecode(path))
        try:
            self._file = netcdf_file(path, mmap=True)
        except (OSError, ValueError, TypeError, IndexError, KeyError, MemoryError) as error:
            raise InputError(f"{self._name}: it cannot be read as classic netCDF, and may be cut short: {error}") from None
        shapes = {name: variable.dimensions for name, variable in self._file.variables.items()}
        self._format = getattr(self._file, "header_format", b"segy").decode(errors="replace")
        self.dt = float(np.ravel(getattr(self._file, "time_step", 0))[0])
        if (shapes.get("samples") != ("trace", "time") or any(shapes.get(name) != ("trace",) for name in COLUMNS)
                or not 0 < self.dt < np.inf or self._format not in LAYOUTS):
            raise InputError(f"{self._name}: gathers in netCDF need the layout of write_gathers: the attribute time_step, "
                             f"samples(trace, time), and along trace {', '.join(COLUMNS)}.")

    def locate(self, datum: float, elevations_are_depths: bool, codes: list[int], drops_zeros: bool) -> NDArray[Any]:
        """Returns the PLACE of each trace that is to be read."""
        if elevations_are_depths:
            raise InputError(f"{self._name}: netCDF holds depths, so elevations_are_depths does not apply.")
        columns = np.array([self._file.variables[name][:] for name in COLUMNS], float)
        places = np.vstack([np.arange(columns.shape[1]), columns]).T.copy().view(PLACE)[:, 0]
        for point in ("source", "receiver"):
            places[point][:, 2] += datum
        is_kept = np.isin(places["code"], codes) if codes else places["code"] != DEAD
        if not codes and not is_kept.all():
            warn(f"{self._name}: {np.count_nonzero(~is_kept)} traces are marked as dead, and are left out.")
        if drops_zeros:
            is_kept &= np.array([trace.any() for trace in self._file.variables["samples"].data], bool)
        if not is_kept.any() or not np.isfinite(columns).all():
            raise InputError(f"{self._name}: it has no trace to read, or a position that is not finite.")
        return np.asarray(places[is_kept])

    def samples(self, numbers: NDArray[np.int_]) -> NDArray[np.float32]:
        return np.asarray(self._file.variables["samples"][numbers], np.float32)

    def headers(self, numbers: NDArray[np.int_]) -> StoredHeaders:
        headers, variables = np.zeros(len(numbers), LAYOUTS[self._format]), self._file.variables
        for name in headers.dtype.names or ():
            if f"header_{name}" in variables:
                headers[name] = variables[f"header_{name}"][numbers]
        file_header = variables["segy_file_header"][:].tobytes() if "segy_file_header" in variables else b""
        return StoredHeaders(self._format, ">", file_header, headers, np.zeros((len(numbers), 0), np.uint8), is_located=False)
