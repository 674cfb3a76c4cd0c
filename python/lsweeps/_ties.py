"""Properties that follow the speed during an inversion."""

from collections.abc import Mapping
from typing import Any, Callable, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Reals, fitted, real_array
from ._calls import warn
from ._unknowns import Unknown
from .errors import InputError
from .medium import Medium, check_name

# The relative step of the finite difference that gives a law's derivative.
DIFFERENCE_STEP = 1e-5
# In m/s. What is slower is no rock.
FASTEST_WATER = 1550

Law = Callable[[Reals], ArrayLike]
Tied = Optional[Mapping[str, Union[str, Law]]]


def gardner(speed: Reals) -> Reals:
    """The density of sedimentary rock in kg/m^3, by Gardner, Gardner and Gregory (1974)."""
    return 310 * speed**0.25


class Ties:
    """Each law gives a property at a node from the speed there. It holds where the speed may change; elsewhere the start does."""

    def __init__(self, tied: Tied, start: Medium, unknowns: list[Unknown], speaks: bool) -> None:
        if tied is not None and not isinstance(tied, Mapping):
            raise InputError('tied is a dictionary from a property to its law, such as {"density": "gardner"}.')
        sought, self._start = {own.name: own for own in unknowns}, start
        self.laws: dict[str, Law] = {}
        for name, law in (tied or {}).items():
            check_name(name)
            if name in sought or "speed" not in sought:
                raise InputError(f"tied: the {name} follows the speed, so by must name the speed, and not the {name}.")
            if not callable(law) and (name, str(law).lower()) != ("density", "gardner"):
                raise InputError(f"tied: the law of the {name} is a function of the speed, or for the density 'gardner'.")
            grids = {(grid.values.shape, grid.spacing, grid.origin) if grid else None
                     for grid in map(start.grid, (name, "speed"))}
            if not isinstance(start[name], (float, type(None))) and not (start.grid(name) and len(grids) == 1):
                raise InputError(f"tied: the {name} must start as a number, as an array on the speed's grid, or not at all.")
            self.laws[name] = law if callable(law) else gardner
            self._is_free = sought["speed"].mask > 0
            is_water = (start.speed < FASTEST_WATER) & (self._is_free | (start[name] is None))
            if self.laws[name] is gardner and np.any(is_water) and speaks:
                warn("Gardner's law holds for rock, and gives water a density of 1930 kg/m^3. Mask the water, and give the "
                     "starting medium its density.")

    def _of(self, name: str, speed: Any) -> Reals:
        what = f"tied: the {name} of its law"
        values = fitted(real_array(self.laws[name](np.array(speed)), what), np.shape(speed), what)
        return values if self._start[name] is None else np.where(self._is_free, values, self._start[name])

    def values(self, speed: Any) -> dict[str, Reals]:
        return {name: self._of(name, speed) for name in self.laws}

    def rates(self, speed: Any) -> dict[str, Reals]:
        """The derivatives by the speed. A jump in a law, as between water and rock, counts as flat."""
        rates = {}
        for name in self.laws:
            with np.errstate(invalid="ignore"):
                sides = np.diff([self._of(name, speed * (1 + k * DIFFERENCE_STEP)) for k in (-1, 0, 1)], axis=0)
            rates[name] = np.nan_to_num(np.where(np.abs(sides[0]) < np.abs(sides[1]), *sides)) / (DIFFERENCE_STEP * speed)
        return rates
