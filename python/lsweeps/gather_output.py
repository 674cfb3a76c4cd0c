"""Writing shot gathers as SEG-Y, SU or netCDF."""

import dataclasses
import itertools
import os
from collections.abc import Iterable
from typing import Any, BinaryIO, Iterator, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _netcdf_gathers
from . import _trace_headers as segy
from ._calls import warn
from ._files import Path, format_of, output
from ._recording import PLACE, StoredHeaders, positions_in
from .errors import InputError
from .gathers import Gathers
from .survey import Survey

# A trace's start may be rounded by this share of a sample without a warning.
START_SLACK = 0.01
# The bytes of revision 2's first extension header that hold the number of samples and their interval.
EXTENDED_TIMING = np.r_[136:140, 144:152]
METRES_PER_FOOT = 0.3048


@dataclasses.dataclass(frozen=True)
class _Traces:
    """Some traces on their way into a file, with a row for each."""

    samples: NDArray[Any]
    dt: float
    places: NDArray[Any]
    stored: StoredHeaders


def _codes(component: str, are_all_pressures: bool) -> tuple[int, int]:
    """The codes of a trace and of its unit."""
    if component in ("p", "strain"):
        return (segy.OTHER, 0) if component == "strain" else (1, 0) if are_all_pressures else (segy.PRESSURES[-1], segy.PASCAL)
    return (next(code for code, axis in segy.GEOPHONES.items() if axis == component[1]),
            next(code for code, kind in segy.MOTIONS.items() if kind == component[0]))


def _is_in_feet(stored: StoredHeaders) -> bool:
    return bool(stored.file_header) and segy.FileHeader(stored.file_header, stored.order)["length_unit"] == segy.FEET


def _relocated(stored: StoredHeaders, places: NDArray[Any]) -> StoredHeaders:
    """With these positions in the standard's fields, and all lengths in metres."""
    _put_geometry(stored.traces, places, METRES_PER_FOOT if _is_in_feet(stored) else 1)
    stored.traces["fldr"], file_header = places["record"], stored.file_header
    if file_header:
        header = segy.FileHeader(file_header, stored.order)
        header.put(length_unit=segy.METRES, **({"extra_headers": 0} if header.revision == 2 else {}))
        file_header = header.bytes.tobytes()
    return dataclasses.replace(stored, file_header=file_header, extensions=stored.extensions[:, :0])


def _put_geometry(headers: segy.Headers, places: NDArray[Any], unit: float) -> None:
    """`unit` is the metres in the unit of the lengths that the headers have."""
    sources, receivers = places["source"], places["receiver"]
    arms = (receivers - sources)[:, :2]
    kept = {name: unit * segy.scaled(headers[name], headers[scalar]) for scalar, names in
            (("scalco", ("cdpx", "cdpy")), ("scalel", ("gdel", "sdel", "swdep", "gwdep"))) for name in names
            if name in (headers.dtype.names or ())}
    segy.put_lengths(headers, "scalco", {"sx": sources[:, 0], "sy": sources[:, 1], "gx": receivers[:, 0], "gy": receivers[:, 1],
                                         **{name: kept.pop(name) for name in ("cdpx", "cdpy") if name in kept}})
    segy.put_lengths(headers, "scalel", {"gelev": -receivers[:, 2], "selev": 0 * sources[:, 2], "sdepth": sources[:, 2], **kept})
    headers["offset"], headers["counit"] = np.round(np.hypot(*arms.T) if arms[:, 1].any() else arms[:, 0]), 1


def _new_places(gathers: Gathers) -> NDArray[Any]:
    """From the survey, as [shot, receiver]."""
    survey, positions = gathers.survey, positions_in(gathers.survey)
    if any(len(rows) != 1 for rows in survey.rows):
        warn("a trace's header holds one source, so a shot is written at the centre of its point sources, or else at the origin.")
    if survey.dimension == 2:
        plane = gathers.line.on_map(positions[..., 0]) if gathers.line else positions * (1, 0)
        positions = np.concatenate([plane, positions[..., 1:]], axis=-1)
    places, components = np.zeros(survey.shape[1:], PLACE), survey.trace_components
    places["source"], places["receiver"] = positions[:, :, 0], positions[:, :, 1]
    for component in np.unique(survey.components):
        places["code"][components == component], places["unit"][components == component] = _codes(
            component, not survey.records_motion)
    return places


def _traces_of(gathers: Gathers, format: str, records: int, written: int, is_alone: bool) -> _Traces:
    """So many `records` and traces have been written before these. Only gathers that are alone in their file may stay in feet."""
    live, recording = gathers.survey.live, gathers.recording
    if np.iscomplexobj(gathers.traces) or not live.any():
        raise InputError("Gathers: the traces to write must be real samples in time, and there must be some.")
    shots, receivers = np.nonzero(live)
    is_as_read = recording is not None and np.array_equal(recording.positions[live], positions_in(gathers.survey)[live])
    places = (recording.places if recording and is_as_read else _new_places(gathers))[live]
    if recording:
        stored, places["record"] = recording.stored[live], recording.places["record"][live]
    else:
        places["record"] = records + shots + 1
        headers = np.zeros(len(places), segy.LAYOUTS["segy"])
        headers["tracl"] = headers["tracr"] = written + 1 + np.arange(len(places))
        headers["fldr"], headers["ep"], headers["tracf"] = places["record"], places["record"], receivers + 1
        headers["trid"], headers["trunit"] = places["code"], places["unit"]
        stored = StoredHeaders("segy", ">", b"", headers, np.zeros((len(places), 0), np.uint8), is_located=False)
    headers = stored.traces
    is_own_format = format == stored.format
    is_kept = is_own_format and is_alone if _is_in_feet(stored) else is_own_format or _is_plain(stored, places)
    if not (is_as_read and stored.is_located and is_kept):
        stored = _relocated(stored, places)
    if format == "su" and written == 0 and any(own.startswith("u") for own in gathers.survey.components):
        warn("SU has no field for the unit, so displacements are read back as velocities unless `components` names only them.")
    is_dead = gathers.dead[live]
    places["start"], places["code"][is_dead], headers["trid"][is_dead] = gathers.starts[live], segy.DEAD, segy.DEAD
    return _Traces(gathers.traces[live], gathers.dt, places, stored)


def _is_plain(stored: StoredHeaders, places: NDArray[Any]) -> bool:
    """Whether the standard's fields give the positions, in metres, so that they mean the same in another format."""
    stated = [segy.scaled(stored.traces[name], stored.traces["scalco"]) for name in ("sx", "sy", "gx", "gy")]
    return stored.extensions.size == 0 and np.allclose(stated, [*places["source"].T[:2], *places["receiver"].T[:2]], 1e-12, 0)


def _put_starts(headers: segy.Headers, traces: _Traces, header: Optional[segy.FileHeader], may_raise: bool) -> None:
    """SU has a float for the start. SEG-Y has milliseconds, and from revision 1 on a scalar for them."""
    wanted = 1e3 * traces.places["start"]
    if header is None:
        headers["delrt"], headers["f1"] = np.where(np.abs(wanted) <= segy.LARGEST_SHORT, np.round(wanted), 0), wanted / 1e3
        return
    powers = [1, -10, -100, -1000, -10000, 10, 100, 1000, 10000]
    old = np.where(np.isin(headers["scalt"], powers) & (header.revision > 0), headers["scalt"], 1)
    if np.allclose(segy.scaled(headers["delrt"], old), wanted, 1e-12, 0):
        return

    def miss(scalar: int) -> float:
        unit = float(segy.scaled(np.array(1), np.array(scalar)))
        stored = np.clip(np.round(wanted / unit), -segy.LARGEST_SHORT, segy.LARGEST_SHORT)
        return round(float(np.abs(stored * unit - wanted).max()) / (1e3 * traces.dt), 6)
    scalar = min(powers if may_raise or header.revision > 0 else powers[:1], key=miss)
    if miss(scalar) > START_SLACK:
        warn(f"SEG-Y rounds the traces' starts by up to {miss(scalar):.2g} samples. SU and netCDF hold it better.")
    if scalar != 1:
        header.raise_to(1)
    for name in segy.TIMES:
        times = wanted if name == "delrt" else segy.scaled(headers[name], old)
        headers[name] = np.clip(np.round(segy.scaled(times, np.array(-scalar))), -segy.LARGEST_SHORT, segy.LARGEST_SHORT)
    if header.revision > 0:
        headers["scalt"] = scalar


def _file_header(first: _Traces) -> segy.FileHeader:
    stored = first.stored
    header = segy.FileHeader(stored.file_header, stored.order) if stored.file_header else segy.FileHeader.new([
        f"SHOT GATHERS, WRITTEN BY LSWEEPS {_core.version}", "METRES. THE DEPTH OF A RECEIVER IS MINUS ITS ELEVATION."])
    if not stored.file_header:
        header.put(sorting=1, traces_per_gather=segy.as_short(np.unique(first.places["record"], return_counts=True)[1].max()))
    header.describe_traces(first.samples.shape[1], 1e6 * first.dt)
    return header


def _write_traces(file: BinaryIO, parts: Iterator[_Traces], format: str) -> None:
    first = next(parts)
    header, length = _file_header(first) if format == "segy" else None, first.samples.shape[1]
    order = header.order if header else first.stored.order if first.stored.format == "su" else "<"
    if header is None and length > segy.LARGEST_UNSIGNED_SHORT:
        raise InputError(f"SU holds at most {segy.LARGEST_UNSIGNED_SHORT} samples in a trace. Write SEG-Y or netCDF.")
    for part in itertools.chain([first], parts):
        if part.stored.extensions.shape[1] != first.stored.extensions.shape[1]:
            raise InputError("the gathers of one file must all have extension headers, or all have none.")
        headers, extensions = segy.converted(part.stored.traces, format), part.stored.extensions.copy()
        headers["ns"], headers["dt"], headers["trwf"] = segy.as_short(length), segy.as_short(1e6 * part.dt), 0
        if extensions.size:
            extensions[:, EXTENDED_TIMING] = 0
        if header is None:
            headers["d1"] = part.dt
        _put_starts(headers, part, header, part is first)
        if header and part is first:
            file.write(header.bytes.tobytes())
        file.write(segy.packed(headers, extensions, part.samples, order))


def _parts(each: Iterable[Any], format: str, is_alone: bool) -> Iterator[_Traces]:
    records, written, timing = 0, 0, None
    for gathers in each:
        if not isinstance(gathers, Gathers):
            raise InputError("write_gathers takes traces with their survey and dt; or Gathers, or a sequence of them.")
        part = _traces_of(gathers.checked(), format, records, written, is_alone)
        if (timing := timing or (part.samples.shape[1], part.dt)) != (part.samples.shape[1], part.dt):
            raise InputError("the gathers of one file must all have the same dt, and the same number of samples.")
        records, written = records + len(gathers.traces), written + len(part.samples)
        yield part
    if timing is None:
        raise InputError("there are no gathers to write.")


def write_gathers(file: Path, traces: Union[ArrayLike, Gathers, Iterable[Gathers]], survey: Optional[Survey] = None,
                  dt: Optional[float] = None, *, starts: Optional[ArrayLike] = None, like: Optional[Gathers] = None,
                  format: Optional[str] = None) -> None:
    """Writes traces [shot, receiver, time] of a survey, whose samples lie `dt` apart from the times `starts` on. They get the
    headers of the gathers that they are `like`, as modelled data may those of the recorded ones. Or it writes Gathers, or any
    sequence of them, one after another and with their own headers.

    The `format` is "segy", "su" or "netcdf"; by default the name's extension tells it. An earlier file is replaced only once the
    new one is whole."""
    kind = format_of(file, format)
    each: Any = [traces] if isinstance(traces, Gathers) else traces
    if like is not None and not isinstance(like, Gathers):
        raise TypeError(f"like takes Gathers, and not a {type(like).__name__}.")
    if like is not None or survey is not None or dt is not None:
        survey, dt = survey or (like.survey if like else None), like.dt if like and dt is None else dt
        if survey is None or dt is None or isinstance(traces, Gathers):
            raise InputError("write_gathers takes an array of traces with both a survey and dt, or Gathers with neither.")
        if like and like.survey.counts != survey.counts:
            raise InputError("like: those gathers have other numbers of shots or receivers than the survey.")
        if starts is None and like and np.any(like.starts):
            raise InputError("like: those gathers do not start at the time 0, so say when these do. Give starts=0 for modelled "
                             "traces, or the gathers' own starts for processed ones.")
        each = [Gathers(survey, each, dt, 0.0 if starts is None else starts, recording=like.recording if like else None)]
    if not isinstance(each, Iterable) or isinstance(each, (str, os.PathLike)):
        raise InputError("write_gathers takes traces with their survey and dt; or Gathers, or a sequence of them.")
    is_alone = isinstance(each, list) and len(each) == 1
    with output(file) as stream:
        if kind != "netcdf":
            return _write_traces(stream, _parts(each, kind, is_alone), kind)
        parts = list(_parts(each, kind, is_alone))
        headers = np.concatenate([segy.converted(part.stored.traces, parts[0].stored.format) for part in parts])
        _netcdf_gathers.write(stream, np.concatenate([part.samples for part in parts]), parts[0].dt,
                              np.concatenate([part.places for part in parts]),
                              dataclasses.replace(parts[0].stored, traces=headers))
