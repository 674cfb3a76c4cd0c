"""The focus of a beam, and all that one solve says of the exposure."""

import os
from dataclasses import dataclass
from typing import Any, NamedTuple, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Complexes, Reals
from ._calls import Progress, is_root, library, warn
from ._files import Path
from ._frequencies import Frequencies, Wanted
from ._placement import Placed, placed
from .errors import InputError
from .acoustics import Levels, levels_of
from .medium import Grid, Medium
from .survey import Survey, padded, points_of
from .voxels import Voxels, affine_of

Mask = Union[ArrayLike, Path, None]
# What is known of each focus beyond its place, its height and its widths.
MEASURES = ("volume", "shift", "intensity", "flux")
# All that is kept of a focus. It has only floats, so that the groups of ranks can add up their tables.
RECORD = np.dtype([("amplitude", float), *((name, float, 3) for name in ("position", "widths", "direction")),
                   *((name, float) for name in (*MEASURES, "is_at_edge", "mechanical_index"))])


class _Peak(NamedTuple):
    amplitude: Any
    position: Reals
    widths: Reals


class Focus(_Peak):
    """The greatest amplitude as [frequency, shot]; its position, and its widths at half of it, with a last axis x, (y,) z.

    The widths are along and across the beam, each at the place of the axis that it is nearest to. A width is NaN where the domain
    ends before the amplitude has halved. It unpacks into those three, and has these attributes too:

    direction         The unit vector along the beam; zero without a transducer.
    length, breadths  The width along the beam, and those across it.
    volume            Of the region round the peak in which the amplitude exceeds half of it (-6 dB); in a plane, its area.
    shift             The distance from the point that the transducers aim at.
    intensity, flux   |p|^2 / (2 rho c) at the peak, and the size of the true flux Re(p conj(v)) / 2 there, in W/m^2.
    mechanical_index  The amplitude in MPa over the root of the frequency in MHz, without derating.
    """

    direction: Reals
    length: Any
    breadths: Reals
    volume: Any
    shift: Any
    intensity: Any
    flux: Any
    mechanical_index: Any


def _record_of(found: Optional[_core.Focus], frequency: float) -> tuple[Any, ...]:
    if found is None:
        return (np.nan,) * len(RECORD.names or ())
    return tuple(_core.mechanical_index(found.amplitude, frequency) if name == "mechanical_index" else getattr(found, name)
                 for name in RECORD.names or ())


def _focus_of(table: NDArray[Any], dimension: int) -> Focus:
    position, widths, direction = (table[name][..., :dimension] for name in ("position", "widths", "direction"))
    result = Focus(table["amplitude"][()], position, widths)
    order = np.argsort(np.abs(direction) == np.abs(direction).max(axis=-1, keepdims=True), axis=-1, kind="stable")
    ordered = np.where(np.any(direction, axis=-1, keepdims=True), np.take_along_axis(widths, order, -1), np.nan)
    result.direction, result.length, result.breadths = direction, ordered[..., -1][()], ordered[..., :-1]
    for name in (*MEASURES, "mechanical_index"):
        setattr(result, name, table[name][()])
    return result


def _mask_of(mask: Mask, medium: Medium, own: Placed) -> Optional[tuple[Voxels, NDArray[np.float32], Reals]]:
    """Returns its voxels, its values on them, and the map from the frame to their coordinates."""
    if isinstance(mask, (str, os.PathLike)):
        voxels, values = Voxels.read(mask)
        return voxels, values.ravel("F"), own.to_scanner
    if mask is None:
        if own.placement is None:
            return None
        is_soft = (own.medium.speed < _core.Scan.bone_from) & (own.medium.density >= _core.Scan.air_below)
        return Voxels.of_grid(own.medium.grid()), is_soft.astype(np.float32).ravel(), np.eye(4)
    if medium.voxels and np.shape(mask) == medium.voxels.shape:
        return medium.voxels, medium.voxels.flat(mask, "the mask"), own.to_scanner
    if (grid := medium.grid()) is None or np.shape(mask) != medium.from_usual_order(grid.values).shape:
        raise InputError("the mask is a NIfTI file, or an array on the voxels of the medium's scan or on its grid.")
    return Voxels.of_grid(grid), medium.to_usual_order(np.array(mask, np.float32)).ravel(), own.to_scanner


class _Beams:
    """Solves for a survey, and keeps the focus of each solve."""

    def __init__(self, medium: Medium, survey: Survey, region: Optional[ArrayLike], mask: Mask, options: dict[str, Any],
                 has_fields: bool) -> None:
        corners = points_of(region, "Focus region")
        if corners.size > 0 and len(corners) != 2:
            raise InputError("Output/Focus region: give two corners.")
        box = _core.Box(*padded(np.sort(corners, axis=0))) if corners.size > 0 else _core.Box()
        comm, self._progress = options.pop("comm", None), options.pop("progress", None)
        self._warns = corners.size == 0 and mask is None and is_root(comm)
        self.placed = own = placed(medium, survey, options, box)
        found = _mask_of(mask, medium, own) if isinstance(medium, Medium) else None
        wanted = Wanted(has_fields, box, focus_mask=found and (found[0].to_core(), found[1], affine_of(found[2])),
                        fields=has_fields)
        self.frequencies = Frequencies(own.medium, own.survey, comm, own.options, False, wanted=wanted)
        if corners.size > 0 and corners.shape[1] != self.frequencies.dimension:
            raise InputError(f"Output/Focus region: give two corners of {self.frequencies.dimension} coordinates.")
        # Those of the last solve: its values at the receivers, and its exposure.
        self.last: tuple[Any, ...] = ()

    def solve(self, voxels: Optional[Voxels], has_fields: bool) -> NDArray[Any]:
        """Returns a RECORD for each frequency and shot."""
        frequencies, placement = self.frequencies, self.placed.placement
        table = np.zeros(frequencies.survey.shape[:2], RECORD)
        wanted = None if voxels is None else placement.in_frame(voxels.to_core()) if placement else voxels.to_core()
        with Progress(self._progress, "solves", table.size, frequencies.comm) as counter:
            def work(number: int, shots: range, problem: _core.Problem, part: _core.Survey) -> None:
                def take(shot: int, found: Optional[_core.Focus], *rest: Any) -> None:
                    table[number, shots[shot]] = _record_of(placement.in_scanner(found) if found and placement else found,
                                                            float(frequencies.survey.frequencies[number].real))
                    self.last = rest
                    counter.advance(frequencies.groups.count)
                problem.expose(part, frequencies.simulation_at(number), has_fields, wanted, frequencies.handle, take)
            frequencies.each(work)
            counter.finish()
        frequencies.groups.add_up(table.view(float))
        if np.isnan(table["amplitude"]).any() and is_root(frequencies.comm):
            warn("a solve has no focus: the region or the mask where it is sought holds none of its field.")
        if self._warns and np.any(table["is_at_edge"] == 1):
            warn("a focus lies at the edge of the domain or of the part where it is sought, and the amplitude may go on rising "
                 "beyond that. Enlarge the domain, or give focus_region.")
        return table


def focus(medium: Medium, survey: Survey, *, focus_region: Optional[ArrayLike] = None, mask: Mask = None,
          **options: Any) -> Focus:
    """Of each solve, between the two corners of `focus_region`; by default round the point that its transducers aim at, or else
    anywhere. It is never at an array. The `mask` is true where it may lie: a NIfTI file, or an array on the medium's voxels
    or on its grid. In a scan that is by default all but bone and air."""
    beams = _Beams(medium, survey, focus_region, mask, options, False)
    return _focus_of(beams.solve(None, False), beams.frequencies.dimension)


@dataclass(frozen=True, eq=False)
class Exposure:
    """The results of one solve. The arrays lie on the `voxels`, as i, j, k, and are zero outside the domain."""

    medium: Medium
    survey: Survey
    voxels: Voxels
    # In Pa; the size of the true flux Re(p conj(v)) / 2, in W/m^2, which is NaN in a solid; and in W/m^3.
    pressure: NDArray[np.complex64]
    intensity: NDArray[np.float32]
    absorbed_power: NDArray[np.float32]
    # Without the axes of the frequency and the shot.
    focus: Focus
    # At the survey's receivers.
    levels: Levels
    error_estimate: Optional[float]

    @property
    def amplitude(self) -> NDArray[np.float32]:
        return np.asarray(np.abs(self.pressure))

    @property
    def phase(self) -> NDArray[np.float32]:
        """In radians, for the time factor exp(-i omega t)."""
        return np.asarray(np.angle(self.pressure))

    def write(self, stem: Path) -> None:
        """Writes `stem`.amplitude.nii.gz, and likewise the phase, the intensity and the absorbed power."""
        with library():
            _core.write_exposure(os.fsencode(stem), self.voxels.to_core(),
                                 *(array.ravel("F") for array in (self.pressure, self.intensity, self.absorbed_power)))


def exposure(medium: Medium, survey: Survey, *, voxels: Union[Voxels, Grid, None] = None,
             focus_region: Optional[ArrayLike] = None, mask: Mask = None, reference_pressure: Optional[float] = None,
             **options: Any) -> Exposure:
    """The field, its intensity and absorbed power, the focus, and the levels at the receivers, from one solve. The survey has one
    frequency and one shot. By default the `voxels` are those of the medium's scan, or else its grid's. The other keywords are
    those of focus() and levels().

    In 3D the field next to a transducer is corrected. Where it cannot be, as in a medium with solids or walls, it is NaN there,
    with a warning."""
    if isinstance(survey, Survey) and len(survey.frequencies) > 0 and survey.shape[:2] != (1, 1):
        raise InputError(f"an exposure is that of one solve, but the survey has {survey.shape[0]} frequencies and "
                         f"{survey.shape[1]} shots.")
    if not isinstance(voxels, (Voxels, Grid, type(None))):
        raise TypeError(f"voxels takes Voxels or a Grid, and not a {type(voxels).__name__}.")
    beams = _Beams(medium, survey, focus_region, mask, options, True)
    given = Voxels.of_grid(voxels) if isinstance(voxels, Grid) else voxels or medium.voxels
    table = beams.solve(given, True)
    values, used, *arrays = beams.last
    where = given or Voxels.of_core(used)
    pressure, flux, power = (np.asarray(array).reshape(where.shape, order="F") for array in arrays)
    with library():
        data: Complexes = np.asarray(values)[None, None]
        heard = levels_of(data, beams.frequencies, reference_pressure)
    estimate = float(beams.frequencies.error_estimates[0, 0])
    return Exposure(medium, survey, where, pressure, flux, power, _focus_of(table.reshape(()), beams.frequencies.dimension),
                    heard, None if np.isnan(estimate) else estimate)
