"""The domain of a call that states none."""

from typing import Optional

import numpy as np

from . import _core
from ._complex_values import MATERIALS
from ._options import Values, as_text
from .medium import SECTIONS, Medium, Reals
from .survey import Survey

LOWER, UPPER = "Domain/Lower corner", "Domain/Upper corner"
# The domain reaches this many times as far as a focus, so that it holds the focus's length too.
BEYOND_FOCUS = 1.5


def _round_transducers(medium: Medium, survey: Survey, holds_focus: bool) -> list[Reals]:
    """Points that span the transducers and, if asked, the places where they focus."""
    dimension, points = survey.dimension, []
    for own in survey.transducers:
        for element in (element for source in own.to_core(dimension, None) for element in source.transducers):
            _, position, direction, diameter, radius, *_ = element.parts()
            centre: Reals = np.array(position[:dimension], float)
            points += [centre - 0.71 * diameter, centre + 0.71 * diameter]
            if holds_focus and (aim := own.focus or own.aim) is not None:
                points.append(centre + BEYOND_FOCUS * (np.array(aim[:dimension], float) - centre))
            elif holds_focus and np.any(direction):
                # A piston's last maximum lies at a^2 / wavelength, and a bowl's before its centre of curvature.
                distance = radius or diameter**2 / 4 / medium.wavelength(survey.frequencies)
                points.append(centre + BEYOND_FOCUS * distance * np.array(direction[:dimension]) / np.linalg.norm(direction))
    return points


def automatic_domain(medium: Medium, survey: Survey, values: Values, focus_region: Optional[_core.Box]) -> Values:
    """The corners that nobody has stated: those of a grid, or for a uniform medium those of a box round the survey."""
    if values.get("Domain/Mesh file") or medium.grid("speed"):
        return {}
    if grid := medium.grid():
        return {LOWER: as_text(grid.origin), UPPER: as_text(grid.upper)}
    points = np.concatenate([survey.sources, survey.receivers]).reshape(-1, survey.dimension)
    is_uniform = MATERIALS not in medium.values() and all(isinstance(medium[name], (float, complex, type(None)))
                                                          for name in SECTIONS)
    has_walls = survey.boundary_velocities or any(path.endswith((" boundaries", "/Surface", "/Interfaces")) for path in values)
    if UPPER in values or not is_uniform or survey.source_expression or has_walls:
        return {}
    is_region_stated = focus_region is not None and bool(np.isfinite(focus_region.lower).all())
    points = np.vstack([points, *_round_transducers(medium, survey, focus_region is not None and not is_region_stated)])
    if focus_region is not None and is_region_stated:
        points = np.vstack([points, focus_region.lower[:survey.dimension], focus_region.upper[:survey.dimension]])
    if len(points) == 0 or not np.isfinite(points).all():
        return {}
    is_axisymmetric = values.get("Geometry", "").lower() == "axisymmetric"
    if is_axisymmetric:
        points[:, 0] = np.abs(points[:, 0])
    margin = np.ptp(points, axis=0).max() / 8 or 1.0
    lower = points.min(axis=0) - margin
    if is_axisymmetric:
        lower[0] = 0
    if values.get("Domain/Free surface", "").lower() in ("true", "yes", "on"):
        lower[-1] = 0
    return {LOWER: as_text(lower), UPPER: as_text(points.max(axis=0) + margin)}
