"""The anisotropic kinds of the random campaign."""

import exact_anisotropic as exact
import lsweeps
import numpy as np
from campaign_parts import SPEED, finer_run, lattice_cells, modelled, write_mesh
from scipy import ndimage


def thomsen(draw):
    """Epsilon and delta. They may be equal, or either may be the greater."""
    epsilon = draw.between(-0.1, 0.45)
    return epsilon, epsilon - draw.one_of(0, 1, 1, -0.6) * draw.between(0.01, 0.25)


def apart(draw, corner, shots, count):
    sources, receivers = draw.inside(corner, shots), draw.inside(corner, count)
    sources[:, 0], receivers[:, 0] = 0.3 * sources[:, 0], 0.45 * corner[0] + 0.55 * receivers[:, 0]
    return sources, receivers


def tilted_rock(draw, dim=2):
    """One rock with any axis, a density, and at times a loss."""
    corner, (epsilon, delta), quality = draw.box(dim), thomsen(draw), draw.one_of(None, 40)
    angles = draw.between(-180, 180, dim - 1)
    sources, receivers = draw.inside(corner, draw.one_of(2, 10 if dim == 2 else 2)), draw.inside(corner, 10)
    if dim == 3:
        # A near receiver would need small cells, and with them factors.
        sources, receivers = apart(draw, corner, 2, 10)
    medium = lsweeps.Medium(SPEED, density=2000, quality=quality, epsilon=epsilon, delta=delta,
                            **dict(zip(("tilt", "azimuth"), angles)))
    k = draw.k * (1 + 0.5j / (quality or np.inf))
    return modelled(medium, lsweeps.Survey(sources, receivers, draw.hz),
                    [2000 * exact.uniform(k, epsilon, delta, exact.axis_of(dim, *angles), receivers - source)
                     for source in sources], upper_corner=corner)


def tilted_rock_3d(draw):
    return tilted_rock(draw, 3)


def points_over_tilted_rock(draw):
    """2.5D sums, at times with receivers off the plane of the sources."""
    corner, (epsilon, delta), tilt = draw.box(2) * 0.4, thomsen(draw), draw.between(-90, 90)
    sources, receivers = apart(draw, corner, 2, 6)
    sources = np.insert(sources, 1, 0, axis=1)
    receivers = np.insert(receivers, 1, draw.unit * draw.one_of(0, 2) * draw.between(-1, 1, 6), axis=1)
    return modelled(lsweeps.Medium(SPEED, epsilon=epsilon, delta=delta, tilt=tilt), lsweeps.Survey(sources, receivers, draw.hz),
                    [exact.uniform(draw.k, epsilon, delta, exact.axis_of(3, tilt), receivers - source) for source in sources],
                    upper_corner=corner, geometry="2.5d")


def shales(draw, dim=2):
    """Water over two flat shales, as a formula or as layers; in 2D, round an axis, or in 3D."""
    corner, is_free, is_round = draw.box(dim) * (0.7 if dim == 2 else 1), draw.one_of(True, False), dim == 2 and draw.one_of(0, 1)
    tops = corner[-1] * np.array([draw.between(0.1, 0.5), draw.between(0.55, 0.9)])
    rocks = [exact.Rock(0, SPEED, 1000),
             *(exact.Rock(top, draw.between(1700, 3000), draw.one_of(1000, 2000), *thomsen(draw)) for top in tops)]
    sources, receivers = apart(draw, corner, 2, 8)
    sources[:, 0] *= not is_round
    has_layers = draw.one_of(True, False)
    speed, density, epsilon, delta = (
        {i + 1: rock[field] for i, rock in enumerate(rocks)} if has_layers else
        f"if(z < {tops[0]}, {rocks[0][field]}, if(z < {tops[1]}, {rocks[1][field]}, {rocks[2][field]}))" for field in range(1, 5))
    fired, heard = (np.insert(points, 1, 0, axis=1) if is_round else points for points in (sources, receivers))
    return modelled(lsweeps.Medium(speed, density=density, epsilon=epsilon, delta=delta),
                    lsweeps.Survey(sources, receivers, draw.hz),
                    [exact.flat_rocks(rocks, draw.hz, source, heard, is_free) for source in fired], upper_corner=corner,
                    free_surface=is_free, geometry="axisymmetric" if is_round else "cartesian",
                    **({"interfaces": list(tops)} if has_layers else {}))


def shales_3d(draw):
    return shales(draw, 3)


def dipping_shale(draw):
    """A shale under a sloping free surface, with its axis normal to that. The damping keeps out the echoes from the ends."""
    dip, turn, (epsilon, delta) = draw.between(-35, 35), 1 + 0.3j, thomsen(draw)
    level = draw.unit * np.c_[np.r_[draw.between(-0.8, -0.3, 2), draw.between(0.3, 1, 6)], draw.between(0.03, 1, 8)]
    normal = exact.axis_of(2, dip)
    points = level @ [[normal[1], -normal[0]], normal]
    right = [np.subtract(*(exact.uniform(draw.k * turn, epsilon, delta, np.array([0, 1]), level[2:] - source * [1, side])
                           for side in (1, -1))) for source in level[:2]]
    return modelled(lsweeps.Medium(SPEED, epsilon=epsilon, delta=delta, tilt=dip),
                    lsweeps.Survey(points[:2], points[2:], draw.hz * turn), right, surface=f"{-np.tan(np.radians(dip))} * x",
                    lower_corner=draw.unit * np.array([-4, -3]), upper_corner=draw.unit * np.array([4, 4]))


def grazing_in_tilted_rock(draw):
    """A long line next to an absorbing side, along which an ordinary PML would amplify the waves."""
    corner, (epsilon, delta), tilt = draw.unit * np.array([draw.between(20, 60), 3]), thomsen(draw), draw.between(-90, 90)
    points = np.c_[corner[0] * np.r_[0.02, 0.9, draw.between(0.1, 0.8, 10)], draw.unit * draw.between(0.02, 0.3, 12)]
    if draw.one_of(True, False):
        corner, points = corner[::-1], points[:, ::-1]
    return modelled(lsweeps.Medium(SPEED, epsilon=epsilon, delta=delta, tilt=tilt),
                    lsweeps.Survey(points[:2], points[2:], draw.hz),
                    [exact.uniform(draw.k, epsilon, delta, exact.axis_of(2, tilt), points[2:] - source) for source in points[:2]],
                    upper_corner=corner)


def tilted_mesh(draw):
    """A Gmsh mesh of skew cells."""
    corner, (epsilon, delta), tilt = draw.unit * draw.between(2, 6, 2), thomsen(draw), draw.between(-90, 90)
    nodes = np.stack(np.meshgrid(*[np.linspace(0, size, 4) for size in corner], indexing="ij"), axis=-1)
    nodes[1:3, 1:3] += corner * draw.between(-0.08, 0.08, 2, 2, 2)
    path = write_mesh(nodes.reshape(-1, 2), lattice_cells(np.arange(16).reshape(4, 4)), [])
    sources, receivers = apart(draw, corner, 2, 8)
    return modelled(lsweeps.Medium(SPEED, epsilon=epsilon, delta=delta, tilt=tilt), lsweeps.Survey(sources, receivers, draw.hz),
                    [exact.uniform(draw.k, epsilon, delta, exact.axis_of(2, tilt), receivers - source) for source in sources],
                    mesh_file=path)


def folded_shale(draw):
    """Rough grids of all properties under water, in which delta exceeds epsilon here and there."""
    corner, spacing = draw.box(2) * 0.6, draw.unit * draw.between(0.1, 0.3)
    depth, x = np.indices(np.ceil(corner[::-1] / spacing).astype(int) + 1)

    def noise():
        values = ndimage.gaussian_filter(draw.random.normal(size=x.shape), draw.one_of(0.5, 3))
        return np.clip(values / values.std(), -2.5, 2.5)
    is_rock = depth > len(x) * (0.3 + 0.1 * np.sin(x / x.shape[1] * draw.between(2, 9)))
    medium = lsweeps.Medium(np.where(is_rock, 2200 * np.exp(0.06 * noise()), SPEED), spacing, density=1000 + 900 * is_rock,
                            epsilon=is_rock * (0.18 + 0.05 * noise()), delta=is_rock * (0.08 + 0.04 * noise()), tilt=25 * noise())
    survey = lsweeps.Survey(draw.inside(corner, 3), draw.inside(corner, 15), draw.hz)
    is_free = draw.one_of(True, False)
    return modelled(medium, survey, finer_run(draw, medium, survey, free_surface=is_free), free_surface=is_free)


KINDS = (tilted_rock, tilted_rock_3d, points_over_tilted_rock, shales, shales_3d, dipping_shale, grazing_in_tilted_rock,
         tilted_mesh, folded_shale)
