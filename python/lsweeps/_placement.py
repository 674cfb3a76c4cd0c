"""The part of a scan in which a survey is solved, and the frame in which that part is a box."""

from dataclasses import dataclass
from typing import Any, Optional

import numpy as np

from . import _core
from ._arrays import Reals, real_array
from ._calls import library
from ._options import values_of
from .errors import InputError
from .medium import SECTIONS, Medium
from .survey import Survey
from .voxels import Voxels, affine_of, matrix_of

# Those that a scan may have. They do not depend on the axes, and outside it they are those of water.
PROPERTIES = ("speed", "density", "attenuation", "shear_speed", "shear_attenuation")


@dataclass(frozen=True)
class Placed:
    """A medium, a survey and options in the frame. For any medium but a scan they are those that were given."""

    medium: Medium
    survey: Survey
    options: dict[str, Any]
    placement: Optional[_core.Placement] = None

    @property
    def to_scanner(self) -> Reals:
        return np.eye(4) if self.placement is None else matrix_of(self.placement.to_scanner)


def _corners(options: dict[str, Any]) -> Optional[_core.Box]:
    given = [options.get(name) for name in ("lower_corner", "upper_corner")]
    if all(corner is None for corner in given):
        return None
    corners = [real_array(corner.replace(",", " ").split() if isinstance(corner, str) else () if corner is None else corner,
                          "Domain") for corner in given]
    if any(corner.shape != (3,) for corner in corners) or not np.all(corners[0] < corners[1]):
        raise InputError("Domain: in a scan, give both corners with three rising coordinates each, or neither.")
    return _core.Box(corners[0].tolist(), corners[1].tolist())


def placed(medium: Medium, survey: Survey, options: dict[str, Any], focus_region: Optional[_core.Box] = None) -> Placed:
    grid = medium.grid("speed") if isinstance(medium, Medium) and medium.is_scan else None
    if grid is None or not isinstance(survey, Survey) or len(survey.frequencies) == 0:
        return Placed(medium, survey, options)
    has_others = any(medium[name] is not None for name in SECTIONS if name not in PROPERTIES)
    if has_others or medium.density is None or medium.is_complex:
        raise InputError(f"Medium: a scan needs a density, and may have only real values of {', '.join(PROPERTIES)}.")
    stated = values_of({name: value for name, value in options.items() if name not in ("comm", "progress")})
    if any(path in stated for path in ("Domain/Mesh file", "Domain/Surface", "Domain/Interfaces")):
        raise InputError("Medium: a scan does not go with a mesh_file, a surface or interfaces.")
    has_points = len(survey.sources) + len(survey.receivers) > 0 or any(own.dimension for own in survey.transducers)
    if survey.dimension != 3 and has_points:
        raise InputError("Survey: its points have 2 coordinates, but a scan has 3 axes.")
    survey, box = survey.moved(np.eye(4)), _corners(options)
    # The medium's own grid has been resampled once already, so the scan's voxels are the better source.
    tissues = medium.tissues()
    voxels = Voxels.of_grid(grid).to_core()
    source = medium.voxels.to_core() if tissues and medium.voxels else voxels
    named = tissues or {name: np.ascontiguousarray(np.broadcast_to(medium[name], grid.values.shape), np.float32).ravel()
                        for name in PROPERTIES if medium[name] is not None}
    arrays = {_core.Property.__members__[name]: values for name, values in named.items()}
    with library():
        core = survey.to_core(0)
        core.focus_region = focus_region or _core.Box()
        has_sides = any(path.endswith((" boundaries", "Free surface")) for path in stated)
        placement = (_core.Placement(affine_of(np.eye(4)), box) if box else
                     _core.place_survey(voxels, core, float(np.abs(survey.frequencies).max()), not has_sides))
        cropped = _core.Scan(source, arrays).resampled(placement.box, placement.to_scanner)
    corners = {"lower_corner": placement.box.lower, "upper_corner": placement.box.upper}
    return Placed(medium.of_scan(cropped), survey.moved(np.linalg.inv(matrix_of(placement.to_scanner))), {**options, **corners},
                  placement)
