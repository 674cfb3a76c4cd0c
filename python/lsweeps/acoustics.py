"""What acousticians derive from the field. Each call takes the options of forward()."""

import importlib
from typing import Any, NamedTuple, Optional

import numpy as np

from . import _core
from ._arrays import real_number
from ._calls import library
from ._frequencies import Frequencies, Wanted
from ._placement import placed
from .errors import InputError
from .medium import Medium, Reals
from .modelling import solve_all
from .survey import Complexes, Survey, padded

PATTERN_DIRECTIONS = 72


def __getattr__(name: str) -> Any:
    """Programs may import these from here, though their module depends on this one."""
    if name in ("focus", "Focus"):
        return getattr(importlib.import_module(".beams", __package__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


class Levels(NamedTuple):
    """Each array is [frequency, shot, receiver], as in the program's levels.csv."""

    pressure: Complexes
    amplitude: Reals
    level: Reals
    transmission_loss: Reals
    intensity: Reals
    absorbed_power: Reals
    reference_pressure: float


def _frequencies(medium: Medium, survey: Survey, options: dict[str, Any], wanted: Wanted) -> tuple[Frequencies, Any]:
    comm, progress = options.pop("comm", None), options.pop("progress", None)
    own = placed(medium, survey, options)
    return Frequencies(own.medium, own.survey, comm, own.options, False, wanted=wanted), progress


def levels(medium: Medium, survey: Survey, *, reference_pressure: Optional[float] = None, **options: Any) -> Levels:
    """The pressure at the receivers with its amplitude in Pa, its level and transmission loss in dB, the intensity of a plane
    wave of that amplitude in W/m^2, and the absorbed power in W/m^3. They are NaN where a shot has no receiver."""
    frequencies, progress = _frequencies(medium, survey, options, Wanted(levels=True))
    return levels_of(solve_all(frequencies, progress), frequencies, reference_pressure)


def levels_of(data: Complexes, frequencies: Frequencies, reference_pressure: Optional[float]) -> Levels:
    """Internal."""
    if reference_pressure is not None:
        reference_pressure = real_number(reference_pressure, "Output/Reference pressure")
    survey = frequencies.survey
    table = np.full((*data.shape, 5), np.nan)
    with library():
        for number, frequency in enumerate(survey.frequencies.real):
            if number == 0 or survey.weights.ndim == 2 or frequencies.medium.has_functions:
                simulation = frequencies.simulation_at(number).at(frequency)
                meter = _core.LevelMeter(simulation, frequencies.core_survey(number), reference_pressure)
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
