"""The smoothing and the preconditioning of a change of the medium."""

from typing import Any

import numpy as np
from scipy import ndimage

from ._arrays import Reals
from .medium import Medium
from .modelling import Modelling

# In wavelengths: the illumination is averaged over this width.
ILLUMINATION_WIDTH = 1.5
# A Gaussian that is wider than so many nodes is applied as three running means, whose cost does not grow with the width.
WIDE = 8


def blur(medium: Medium, name: str, values: Reals, metres: Any) -> Reals:
    """Smooths values on the grid of a property by a Gaussian, with a width for each of x, (y,) z. An infinite one takes the mean.
    The operator is symmetric, so it is its own transpose."""
    grid = medium.grid(name)
    if grid is None or metres is None:
        return values
    result = medium.to_usual_order(values)
    for axis, width in enumerate((np.broadcast_to(metres, len(grid.spacing)) / np.array(grid.spacing))[::-1]):
        if width > result.shape[axis]:
            result = np.repeat(result.mean(axis, keepdims=True), result.shape[axis], axis)
        elif width > WIDE:
            for _ in range(3):
                result = ndimage.uniform_filter1d(result, 2 * round(width - 0.5) + 1, axis)
        elif width > 0:
            result = ndimage.gaussian_filter1d(result, width, axis, truncate=3)
    return medium.from_usual_order(result)


def depths(medium: Medium, name: str, wavelength: float) -> Any:
    """Returns the depth of a property's nodes below the top of its grid, and a wavelength more."""
    grid = medium.grid(name)
    if grid is None:
        return 1.0
    levels = np.arange(len(grid.values)) * grid.spacing[-1] + (wavelength or grid.spacing[-1])
    return medium.from_usual_order(levels.reshape(-1, *[1] * (grid.values.ndim - 1)))


def sensitivities(modelling: Modelling, medium: Medium, weights: Reals, names: list[str]) -> dict[str, Reals]:
    """Returns the adjoint of noise in the data, whose variance is the diagonal of the Gauss-Newton matrix."""
    noise = np.exp(2j * np.pi * np.random.default_rng(0).random(weights.shape))
    return dict(modelling.adjoint(weights * noise, medium, by=names))


def illumination(medium: Medium, name: str, sensitivity: Reals, mask: Reals, wavelength: float) -> tuple[Reals, float]:
    """Returns the local mean of the squared `sensitivity` over its median where the `mask` is free, and that median."""
    is_free, width = mask > 0, ILLUMINATION_WIDTH * wavelength
    light = blur(medium, name, is_free * sensitivity**2, width) / np.maximum(blur(medium, name, 1.0 * is_free, width), 1e-9)
    median = float(np.median(light[is_free])) or 1.0
    return np.maximum(light, 0) / median, median
