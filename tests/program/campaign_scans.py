"""The campaign's kinds in CT scans, whose voxels are turned, sheared and mirrored at random."""

import warnings
from pathlib import Path

import exact
import lsweeps
import nibabel
import numpy as np
from campaign_parts import SCRATCH, SPEED, Case
from lsweeps._placement import placed
from scipy.spatial.transform import Rotation

ROWS = [(-500, 343, 1.2, 0), (-500, SPEED, 1000, 0), (0, SPEED, 1000, 0), (1000, 2600, 1800, 0)]


def ultrasound(draw):
    """Returns a rotation."""
    draw.unit, draw.accuracy = draw.between(0.003, 0.012), draw.one_of(0.03, 0.02)
    draw.hz, draw.k = SPEED / draw.unit, 2 * np.pi / draw.unit
    return Rotation.from_rotvec(draw.between(-2, 2, 3)).as_matrix()


def scan_of(draw, values, turn, steps):
    """The middle of the voxels lies at the origin. Their first two axes stay in the plane that the rotation gives them."""
    matrix = turn @ np.array([[draw.one_of(1, -1), 0, 0], [0, 1, draw.one_of(0, draw.between(-0.4, 0.4))], [0, 0, 1]]) * steps
    image = nibabel.Nifti1Image(np.asarray(values, np.float32), np.vstack(
        [1000 * np.c_[matrix, -matrix @ (np.array(values.shape) - 1) / 2], [0, 0, 0, 1]]))
    image.header.set_xyzt_units("mm")
    nibabel.save(image, path := Path(SCRATCH.name, "ct.nii"))
    return lsweeps.Medium.from_ct(path, ROWS)


def exposed(medium, survey, values_of, right, **stated):
    def solve(**options):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "a focus lies at the edge")
            found = lsweeps.exposure(medium, survey, **stated, **options)
        return [values_of(found)], [found.error_estimate]
    return Case(solve, np.array([right]))


def rayleigh(draw, position, direction, diameter, curvature, places):
    """The field of a transducer in water, by rings of points."""
    radii, depths, areas = exact.sheet_points(diameter, curvature, 40)
    along = (places - position) @ direction
    out, turns = np.linalg.norm(np.cross(places - position, direction), axis=1), np.pi * (np.arange(60) + 0.5) / 60
    distances = np.sqrt((out[:, None]**2 + radii**2 + (along[:, None] - depths)**2)[..., None]
                        - 2 * (out[:, None] * radii)[..., None] * np.cos(turns))
    return -2j * 2 * np.pi * draw.hz * 1000 * exact.green(draw.k, distances, 3).mean(axis=2) @ areas


def beam_in_scan(draw):
    """The whole field of a few elements in a scan of water, on voxels all round them."""
    turn, diameter = ultrasound(draw), draw.unit * draw.between(0.6, 2)
    water = scan_of(draw, np.zeros((7, 7, 7)), Rotation.from_rotvec(draw.between(-2, 2, 3)).as_matrix(), 0.35 * draw.unit)
    count, curvature = draw.one_of(1, 2, 3), draw.one_of(None, diameter * draw.between(0.55, 1.2))
    row = 1.05 * diameter * (np.arange(count) - (count - 1) / 2)
    positions = np.c_[row, draw.unit * draw.between(-0.2, 0.2, count, 2)] @ turn.T
    velocities = np.exp(1j * draw.between(0, 7, count))
    array = lsweeps.Transducer("bowl" if curvature else "piston", positions, turn[:, 2], diameter=diameter,
                               radius_of_curvature=curvature, velocity=velocities)
    places = water.voxels.position(np.indices(water.voxels.shape).reshape(3, -1).T)
    right = velocities @ [rayleigh(draw, position, turn[:, 2], diameter, curvature, places) for position in positions]
    reach = np.abs(np.vstack([positions + diameter, positions - diameter, places])).max(axis=0) + 0.2 * draw.unit
    return exposed(water, lsweeps.Survey([], [], draw.hz, transducers=array), lambda found: found.pressure.ravel(), right,
                   lower_corner=-reach, upper_corner=reach)


def plate_in_scan(draw):
    """A point source and receivers round a plate of bone, whose values change linearly from slice to slice."""
    turn, slices = ultrasound(draw), 13
    step = draw.unit * draw.between(0.08, 0.15)
    profile = np.where(np.abs(np.arange(slices) - slices // 2) <= draw.one_of(1, 2), draw.between(200, 1000, slices), 0)
    head = scan_of(draw, np.broadcast_to(profile, (31, 31, slices)), turn, step * np.array([3, 3, 1]))
    edges = np.linspace(-3, 3, 49)
    values = np.interp(np.r_[-4, (edges[1:] + edges[:-1]) / 2, 4] + slices // 2, range(slices), profile)
    layers = [exact.Layer(top, *(np.interp(value, *np.transpose(ROWS[2:])[[0, column]]) for column in (1, 2)))
              for top, value in zip(step * np.r_[-4, edges], values)]
    source = np.array([0, 0, -5 * step])
    around = draw.unit * draw.between(0.3, 0.6, 6) * np.exp(1j * draw.between(0, 7, 6))
    receivers = np.c_[around.real, around.imag, step * np.array([5, 5, 5, 7, 7, -7])]
    places = np.vstack([source, receivers]) @ turn.T
    # Beyond the domain the plate goes on along the axes, so its bends there must lie well away.
    corners = {"lower_corner": places.min(axis=0) - 1.5 * draw.unit, "upper_corner": places.max(axis=0) + 1.5 * draw.unit}

    def solve(**options):
        # This is what forward() does, which returns no estimate.
        own = placed(head, lsweeps.Survey(places[:1], places[1:], draw.hz), {**corners, **options})
        modelling = lsweeps.Modelling(own.medium, own.survey, **own.options)
        return modelling.forward()[0], modelling.shot_error_estimates[0]
    return Case(solve, np.array([exact.flat_layers(layers, draw.hz, source, receivers)]))


KINDS = beam_in_scan, plate_in_scan
