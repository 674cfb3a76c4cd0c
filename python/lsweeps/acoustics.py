"""What acousticians derive from the field. Each call takes the options of forward()."""

from typing import Any, NamedTuple, Optional

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import real_number
from ._calls import is_root, library, warn
from ._frequencies import Frequencies, Wanted
from .errors import InputError
from .medium import Medium, Reals
from .modelling import solve_all
from .survey import Complexes, Survey, padded, points_of

PATTERN_DIRECTIONS = 72


class Levels(NamedTuple):
    """Each array is [frequency, shot, receiver], as in the program's levels.csv."""

    pressure: Complexes
    amplitude: Reals
    level: Reals
    transmission_loss: Reals
    intensity: Reals
    absorbed_power: Reals
    reference_pressure: float


class Focus(NamedTuple):
    """The greatest amplitude as [frequency, shot]; its position, and its widths at half of it, with a last axis x, (y,) z."""

    amplitude: Reals
    position: Reals
    widths: Reals


def _frequencies(medium: Medium, survey: Survey, options: dict[str, Any], wanted: Wanted) -> tuple[Frequencies, Any]:
    comm, progress = options.pop("comm", None), options.pop("progress", None)
    return Frequencies(medium, survey, comm, options, False, wanted=wanted), progress


def levels(medium: Medium, survey: Survey, *, reference_pressure: Optional[float] = None, **options: Any) -> Levels:
    """The pressure at the receivers with its amplitude in Pa, its level and transmission loss in dB, the intensity of a plane
    wave of that amplitude in W/m^2, and the absorbed power in W/m^3. They are NaN where a shot has no receiver."""
    if reference_pressure is not None:
        reference_pressure = real_number(reference_pressure, "Output/Reference pressure")
    frequencies, progress = _frequencies(medium, survey, options, Wanted(levels=True))
    data = solve_all(frequencies, progress)
    table = np.full((*data.shape, 5), np.nan)
    with library():
        for number, frequency in enumerate(survey.frequencies.real):
            if number == 0 or survey.weights.ndim == 2:
                meter = _core.LevelMeter(frequencies.simulation, frequencies.core_survey(number), reference_pressure)
            damping = frequencies.job(number).damping
            for shot, values in enumerate(data[number]):
                own = survey.receiver_numbers(shot).tolist()
                table[number, shot, :len(own)] = np.array(meter.levels(values, shot, own, frequency, damping)).reshape(-1, 5)
    amplitude, level, loss, intensity, absorbed = np.moveaxis(table, 3, 0)
    return Levels(data, amplitude, level, loss, intensity, absorbed, meter.reference_pressure)


def target_strength(medium: Medium, survey: Survey, **options: Any) -> Reals:
    """[frequency, plane wave]: 20 log10 |F| of the backscattered field F exp(ikr) / r, in dB."""
    if len(survey.plane_waves) == 0:
        raise InputError("Survey/Plane waves: a target strength needs at least one.")
    # The error is that of the whole pattern, since the backscatter alone may lie in a null.
    angles = 2 * np.pi * np.arange(PATTERN_DIRECTIONS) / PATTERN_DIRECTIONS
    pattern = np.zeros((PATTERN_DIRECTIONS, 3))
    pattern[:, 0], pattern[:, survey.dimension - 1] = np.cos(angles), np.sin(angles)
    frequencies, progress = _frequencies(medium, survey, options, Wanted(far_field_directions=padded(pattern)))
    backscatter = solve_all(frequencies, progress, _core.Output.backscatter, 1)[:, -len(survey.plane_waves):, 0]
    return np.asarray(20 * np.log10(np.abs(backscatter)))


def focus(medium: Medium, survey: Survey, *, focus_region: Optional[ArrayLike] = None, **options: Any) -> Focus:
    """Of each solve, between the two corners of `focus_region`; by default round the point that its transducers aim at, or else
    anywhere. A width is NaN where the domain ends before the amplitude has halved."""
    corners = points_of(focus_region, "Focus region")
    if corners.size > 0 and len(corners) != 2:
        raise InputError("Output/Focus region: give two corners.")
    region = _core.Box(*padded(np.sort(corners, axis=0))) if corners.size > 0 else _core.Box()
    frequencies, progress = _frequencies(medium, survey, options, Wanted(focus_region=region))
    if corners.size > 0 and corners.shape[1] != frequencies.dimension:
        raise InputError(f"Output/Focus region: give two corners of {frequencies.dimension} coordinates.")
    table = solve_all(frequencies, progress, _core.Output.focus, 8).real
    if corners.size == 0 and np.any(table[..., 7] == 1) and is_root(frequencies.comm):
        warn("a focus lies at the edge of the domain, and the amplitude may go on rising beyond that. "
             "Enlarge the domain, or give focus_region.")
    return Focus(table[..., 3], table[..., :frequencies.dimension], table[..., 4:4 + frequencies.dimension])
