"""Pictures of a scan and of a beam in it. They are used as functions of lsweeps.plot."""

from typing import Any, Optional

import numpy as np
from matplotlib import collections, pyplot
from numpy.typing import ArrayLike
from scipy import ndimage

from . import _core
from ._arrays import Reals, masked, real_array
from ._calls import library
from .beams import Exposure
from .errors import InputError
from .medium import Medium
from .survey import Survey
from .voxels import Voxels

PIXELS = 400
# The points of each circle in a transducer's outline, of which the last is its rim.
RIM_POINTS = 64
PLANES = {"coronal": (0, 2), "sagittal": (1, 2), "axial": (0, 1)}


def _rims(survey: Optional[Survey]) -> list[Reals]:
    """Of each element; a single transducer also has the circles within."""
    elements = [element for own in (survey.transducers if survey else ()) for source in own.to_core(3, None)
                for element in source.transducers]
    with library():
        circles = [np.reshape(_core.outline_of(element, 3), (-1, RIM_POINTS, 3)) for element in elements]
    return [np.vstack([circle, circle[:1]]) for own in circles for circle in (own if len(circles) == 1 else own[-1:])]


def _sampled(values: Any, voxels: Voxels, points: Reals) -> Any:
    return ndimage.map_coordinates(values, np.moveaxis(voxels.indices(points), -1, 0), order=1, cval=np.nan)


def _figure(medium: Medium, survey: Optional[Survey], through: Reals, shown: Optional[tuple[Any, Voxels, str]]) -> Any:
    grid = medium.grid("speed")
    if grid is None or grid.values.ndim != 3 or through.shape != (3,):
        raise InputError("these pictures need a speed on a 3D grid, and a point x, y, z to pass through.")
    rims = _rims(survey)
    corners = np.vstack([grid.origin, grid.upper, *rims])
    lower, upper = corners.min(axis=0), corners.max(axis=0)
    widths = [upper[axes[0]] - lower[axes[0]] for axes in PLANES.values()]
    figure, panels = pyplot.subplots(1, 3, figsize=(13, 5), layout="constrained", gridspec_kw={"width_ratios": widths})
    for ax, (title, (right, up)) in zip(panels, PLANES.items()):
        points = np.tile(through, (PIXELS, PIXELS, 1))
        lines = (np.linspace(lower[axis], upper[axis], PIXELS) for axis in (right, up))
        points[..., right], points[..., up] = np.meshgrid(*lines)
        style = {"origin": "lower", "extent": 1e3 * np.array([lower[right], upper[right], lower[up], upper[up]])}
        speed = _sampled(grid.values.T, Voxels.of_grid(grid), points)
        image = ax.imshow(speed, cmap="Greys", vmin=1400, vmax=max(grid.values.max(), 2000), **style)
        if shown:
            values = _sampled(shown[0], shown[1], points)
            image = ax.imshow(masked(values, ~(values > 0)), cmap="viridis", vmin=0, vmax=np.nanmax(shown[0]), **style)
        if np.any(speed > _core.Scan.bone_from):
            ax.contour(speed, [_core.Scan.bone_from], colors="tab:orange", linewidths=0.7, **style)
        ax.add_collection(collections.LineCollection([1e3 * rim[:, [right, up]] for rim in rims], colors="crimson",
                                                     linewidths=0.5))
        normal = 3 - right - up
        ax.set(xlabel=f"{'xyz'[right]} (mm)", ylabel=f"{'xyz'[up]} (mm)",
               title=f"{title}, {'xyz'[normal]} = {1e3 * through[normal]:.1f} mm")
    figure.colorbar(image, ax=panels, label=shown[2] if shown else "wave speed (m/s)", shrink=0.7)
    return figure


def scan(medium: Medium, survey: Optional[Survey] = None, through: Optional[ArrayLike] = None) -> Any:
    """A figure of a scan, upright, with the outline of the bone and the shapes of the survey's transducers. Its three planes pass
    `through` a point; by default that which they aim at, or the scan's centre. Returns the figure."""
    aims = [own.aim or own.focus for own in (survey.transducers if survey else ()) if own.aim or own.focus]
    grid = medium.grid("speed")
    centre = aims[0] if aims else np.add(grid.origin, grid.upper) / 2 if grid else ()
    return _figure(medium, survey, real_array(centre if through is None else through, "through"), None)


def exposure(result: Exposure, name: str = "amplitude", through: Optional[ArrayLike] = None) -> Any:
    """As scan(), with the "amplitude", the "intensity" or the "absorbed_power" over it, and by default through the focus."""
    units = {"amplitude": "Pa", "intensity": "W/m²", "absorbed_power": "W/m³"}
    if name not in units:
        raise InputError(f"{name!r} is none of {', '.join(units)}.")
    return _figure(result.medium, result.survey, real_array(result.focus.position if through is None else through, "through"),
                   (getattr(result, name), result.voxels, f"{name.replace('_', ' ')} ({units[name]})"))
