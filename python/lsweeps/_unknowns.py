"""The properties that an inversion seeks, and the variables in which a stage changes them."""

import abc
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _core
from ._arrays import Reals
from ._calls import library
from ._frequencies import Frequencies
from .medium import SECTIONS, SIGNED, Medium
from .survey import Survey

# The first step changes a variable by this much at most, and a whole stage by that much, since a line search may try any length.
FIRST_STEP = 0.02
WIDEST_CHANGE = 1.0
# In nepers over the longest path. A longer first step could silence the data, and the misfit would be flat from there on.
FIRST_DECAY = 0.3
# It stands for no loss, since the derivative by an infinite Q is zero.
HIGHEST_QUALITY = 1e8
# In m/s, for a speed that is a formula or materials. It only scales the first step, whose length the line search corrects.
USUAL_SPEED = 1500.0
# Of the shear speed to the speed. Poisson's ratio is then -0.14, and at 0.866 the bulk modulus would be zero.
GREATEST_SPEED_RATIO = 0.75


@dataclass(frozen=True)
class Unknown:
    """A property that may change."""

    name: str
    low: Reals
    high: Reals
    # From 0, where it is known, to 1.
    mask: Reals


class Variable(abc.ABC):
    """A dimensionless change u of a property, which is zero at the stage's start.

    In each variable, a small u changes the wavenumber or the impedance by about that share."""

    # Whether the values often lie on a bound, as a loss does on zero.
    rests_on_bounds = False
    first_step = FIRST_STEP

    def __init__(self, unknown: Unknown, start: Any) -> None:
        self.name, self.mask, self._unknown, self._start = unknown.name, unknown.mask, unknown, start
        with np.errstate(divide="ignore", invalid="ignore"):
            ends = [np.where(self.mask > 0, self._change_to(bound), 0) for bound in (unknown.low, unknown.high)]
        # The changes at which the bounds are reached.
        self.least, self.greatest = np.minimum(*ends), np.maximum(*ends)

    @abc.abstractmethod
    def _change_to(self, values: Any) -> Any:
        """The inverse of _values."""

    @abc.abstractmethod
    def _values(self, change: Any) -> Any:
        """Those of the property, for a change within its limits."""

    @abc.abstractmethod
    def _rate(self, values: Any) -> Any:
        """The derivative of the values by the change."""

    def _limited(self, change: Any) -> Any:
        return np.clip(np.clip(change, self.least, self.greatest), -WIDEST_CHANGE, WIDEST_CHANGE)

    def values(self, change: Any) -> Any:
        """Exactly within the bounds, and exactly the start where that is known."""
        with np.errstate(divide="ignore"):
            values = np.clip(self._values(self._limited(change)), self._unknown.low, self._unknown.high)
        return np.where(self.mask > 0, values, self._start)

    def measure(self, values: Any) -> Any:
        """The change that leads to these values from values of one. Unlike a change, it does not depend on the start."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.mask > 0, self._change_to(values) - self._change_to(1.0), 0)

    def measure_after(self, change: Any) -> Any:
        """That of the start with this change, which is not held to the bounds, so that a penalty can draw it back."""
        return self.measure(self._start) + change

    def rate(self, change: Any) -> Any:
        """The derivative of values(). It is zero beyond a limit, but not on one, so that a value can leave it again."""
        is_free = (self.mask > 0) & np.isclose(change, self._limited(change), rtol=1e-12, atol=0)
        return np.where(is_free, self._rate(self.values(change)), 0)


class _Logarithm(Variable):
    """A speed or the density is its start times exp(u)."""

    def _change_to(self, values: Any) -> Any:
        return np.log(values / self._start)

    def _values(self, change: Any) -> Any:
        return self._start * np.exp(change)

    def _rate(self, values: Any) -> Any:
        return values


class _Shift(Variable):
    """A parameter or an angle of the anisotropy is its start plus a multiple of u."""

    def _change_to(self, values: Any) -> Any:
        return (values - self._start) / SIGNED[self.name]

    def _values(self, change: Any) -> Any:
        return self._start + SIGNED[self.name] * change

    def _rate(self, values: Any) -> Any:
        return SIGNED[self.name]


class _Loss(Variable):
    """The ratio of the wavenumber's imaginary part to its real part grows by u. The logarithm of the amplitude is linear in this,
    and the data depend on it as much without loss as with it."""

    rests_on_bounds = True

    def __init__(self, unknown: Unknown, start: Any, phase: float) -> None:
        """`phase` is that of the longest path, in radians."""
        super().__init__(unknown, start)
        self.first_step = FIRST_DECAY / max(phase, FIRST_DECAY / FIRST_STEP)


class _Quality(_Loss):
    """That ratio is 1 / (2 Q)."""

    def __init__(self, unknown: Unknown, start: Any, phase: float) -> None:
        high = np.clip(HIGHEST_QUALITY, unknown.low, unknown.high)
        super().__init__(Unknown(unknown.name, unknown.low, high, unknown.mask),
                         np.where(unknown.mask > 0, np.minimum(start, high), start), phase)

    def _change_to(self, values: Any) -> Any:
        return 0.5 / values - 0.5 / self._start

    def _values(self, change: Any) -> Any:
        return 0.5 / (0.5 / self._start + change)

    def _rate(self, values: Any) -> Any:
        return -2 * values**2


class _Attenuation(_Loss):
    def __init__(self, unknown: Unknown, start: Any, phase: float, unit: float) -> None:
        """`unit` is the attenuation at which that ratio is one."""
        self._unit = unit
        super().__init__(unknown, start, phase)

    def _change_to(self, values: Any) -> Any:
        return (values - self._start) / self._unit

    def _values(self, change: Any) -> Any:
        return self._start + self._unit * change

    def _rate(self, values: Any) -> Any:
        return self._unit


def _nepers_per_metre(medium: Medium, speed: float, frequency: float, dimension: int) -> float:
    """Of an attenuation of one, in the medium's unit and law: a plane wave loses twice this share of its intensity per metre."""
    nothing: dict[str, Any] = dict.fromkeys(SECTIONS)
    uniform = medium.replace(**nothing | {"speed": speed, "attenuation": 1.0})
    probe = Frequencies(uniform, Survey(np.zeros(dimension), np.ones(dimension), frequency), None, {}, False)
    with library():
        meter = _core.LevelMeter(probe.simulation, probe.core_survey(0), 1.0)
        # The meter's line on its reference pressure has nothing to do with an inversion.
        _core.take_log()
        *_, intensity, absorbed = np.asarray(meter.levels(np.ones(1, complex), 0, [0], frequency, 0))
    return float(absorbed / intensity / 2)


def variable_of(unknown: Unknown, medium: Medium, survey: Survey, domain: tuple[Reals, Reals]) -> Variable:
    """For a stage that starts from this medium, and has this survey."""
    if unknown.name in ("speed", "shear_speed", "density"):
        return _Logarithm(unknown, medium[unknown.name])
    if unknown.name in SIGNED:
        return _Shift(unknown, medium[unknown.name])
    frequency = float(np.abs(survey.frequencies).max())
    speed = medium.wavelength(survey.frequencies) * frequency or USUAL_SPEED
    wavenumber = 2 * np.pi * frequency / speed
    phase = wavenumber * float(np.linalg.norm(domain[1] - domain[0]))
    if unknown.name.endswith("quality"):
        return _Quality(unknown, medium[unknown.name], phase)
    unit = wavenumber / _nepers_per_metre(medium, speed, frequency, survey.dimension)
    return _Attenuation(unknown, medium[unknown.name], phase, unit)


def kept_solid(values: dict[str, Any], start: Medium) -> dict[str, Any]:
    """The sought properties' values, with one speed held back wherever the two would come too close for a solid."""
    speed, shear = (values.get(name, start[name]) for name in ("speed", "shear_speed"))
    name = "shear_speed" if "shear_speed" in values else "speed"
    grids = [start.grid(own) for own in ("speed", "shear_speed")]
    if name not in values or not all(isinstance(own, (np.ndarray, float)) for own in (speed, shear)):
        return values
    if len({(grid.values.shape, grid.spacing, grid.origin) for grid in grids if grid}) > 1:
        return values
    ratio = np.maximum(GREATEST_SPEED_RATIO, start.shear_speed / start.speed)
    limit = ratio * speed if name == "shear_speed" else shear / ratio
    if np.ndim(values[name]) == 0:
        limit = np.min(limit) if name == "shear_speed" else np.max(limit)
    return {**values, name: np.minimum(values[name], limit) if name == "shear_speed" else np.maximum(values[name], limit)}
