"""Random surveys of many kinds, each with its right values. Is every shot as accurate as was asked, and is its estimate true?

As a program it prints one line of JSON for each problem; scripts/campaign collects thousands of those.
"""

import argparse
import json
import logging
import re
import time
import warnings
from pathlib import Path

import campaign_anisotropic
import campaign_elastic
import campaign_porous
import campaign_recorded
import campaign_scans
import exact
import lsweeps
import numpy as np
from campaign_parts import SCRATCH, SPEED, Case, Draw, finer_run, lattice_cells, modelled, write_mesh
from gather_writers import contents, in_convention
from scipy import ndimage, special
from writers import netcdf, save


def monopole(k, source, receivers, image=0):
    """With that multiple of its image in the plane z = 0."""
    def field(at):
        return exact.green(k, np.linalg.norm(receivers - at, axis=1), len(source))
    return field(source) + image * field(source * np.r_[np.ones(len(source) - 1), -1])


def many_shots(draw, dim=2):
    """Enough for probes, with weights of any size, dead shots, and at times a damping."""
    corner, is_free = draw.box(dim), draw.one_of(True, False)
    sources, receivers = draw.inside(corner, draw.one_of(9, 20)), draw.inside(corner, draw.one_of(5, 40))
    weights = 10**draw.between(-3, 3, len(sources)) * (draw.between(0, 1, len(sources)) > 0.15)
    turn = 1 + 1j * draw.one_of(0, 0, 0.03)
    return modelled(lsweeps.Medium(SPEED), lsweeps.Survey(sources, receivers, draw.hz * turn, weights=weights),
                    [weight * monopole(draw.k * turn, source, receivers, -is_free) for weight, source in zip(weights, sources)],
                    upper_corner=corner, free_surface=is_free)


def ring_array(draw):
    """Each element fires in turn, and all record. The value on the source itself does not count."""
    angles = 2 * np.pi * np.arange(24) / 24 + draw.between(0, 1)
    elements = draw.unit * draw.between(2, 6) * np.c_[np.cos(angles), np.sin(angles)]
    with np.errstate(all="ignore"):
        right = np.nan_to_num([monopole(draw.k, element, elements) for element in elements]) * (1 - np.eye(24))
    case = modelled(lsweeps.Medium(SPEED), lsweeps.Survey(elements, elements, draw.hz), right)
    case.error = lambda values, right: np.linalg.norm((values - right)[right != 0]) / np.linalg.norm(right)
    return case


def streamer(draw):
    """Each shot tows its own receivers, over a sea bed."""
    corner = draw.unit * np.array([draw.between(10, 20), draw.between(2, 5)])
    layers = [exact.Layer(0, SPEED, 1000), exact.Layer(corner[1] * draw.between(0.1, 0.8), draw.between(1600, 3000), 2000)]
    sources = np.c_[corner[0] * np.linspace(0.6, 0.95, 4), np.full(4, draw.unit * draw.between(0.03, 0.15))]
    offsets = np.c_[-np.linspace(draw.unit * draw.between(0.3, 1), corner[0] / 2, 12), np.full(12, 0.02 * draw.unit)]
    medium = lsweeps.Medium(f"if(z < {layers[1].top}, {SPEED}, {layers[1].speed})",
                            density=f"if(z < {layers[1].top}, 1000, 2000)")
    return modelled(medium, lsweeps.Survey(sources, [source + offsets for source in sources], draw.hz),
                    [exact.flat_layers(layers, draw.hz, source, source + offsets, True) for source in sources],
                    upper_corner=corner, free_surface=True)


def borehole(draw):
    """Receivers straight below a source in 3D, where the speed grows with depth. That growth ends at the domain's faces, and
    the echo from there is why no less than 1% is asked."""
    draw.accuracy = max(draw.accuracy, 0.01)
    corner, gradient = draw.unit * np.array([2.5, 2.5, draw.between(4, 6)]), draw.hz * draw.between(0.01, 0.06)
    source = draw.unit * draw.between(1, 1.5, 3)
    depths = np.linspace(source[2] + draw.unit * draw.between(0.3, 1.5), corner[2] - draw.unit, 8)
    receivers = np.c_[np.tile(source[:2] + draw.unit * draw.between(-0.1, 0.1, 2), (8, 1)), depths]
    return modelled(lsweeps.Medium(f"{SPEED} + {gradient} * z"), lsweeps.Survey([source], receivers, draw.hz),
                    [exact.in_gradient(SPEED, gradient, draw.hz, source, receivers)], upper_corner=corner)


def under_layers(draw):
    """Receivers almost straight below shallow sources in 3D, under thin layers of very different speeds."""
    corner = draw.unit * np.array([draw.between(3, 5), 2.5, draw.between(2.5, 4)])
    tops = corner[2] * np.array([draw.between(0.1, 0.3), draw.between(0.45, 0.7)])
    layers = [exact.Layer(0, SPEED, 1000),
              *(exact.Layer(top, draw.between(1500, 4500), draw.between(1000, 2600)) for top in tops)]
    sources = np.c_[corner[0] * np.array([0.35, 0.6]), np.full(2, corner[1] / 2), draw.unit * draw.between(0.03, 0.2, 2)]
    offsets = draw.unit * np.c_[[-0.4, -0.15, -0.06, 0.05, 0.1, 0.3], np.full(6, 0.03)]
    receivers = [np.c_[source[:2] + offsets, np.full(6, corner[2] * draw.between(0.3, 0.95))] for source in sources]
    speed, density = (f"if(z < {tops[0]}, {layers[0][i]}, if(z < {tops[1]}, {layers[1][i]}, {layers[2][i]}))" for i in (1, 2))
    return modelled(lsweeps.Medium(speed, density=density), lsweeps.Survey(sources, receivers, draw.hz),
                    [exact.flat_layers(layers, draw.hz, *shot, True) for shot in zip(sources, receivers)],
                    upper_corner=corner, free_surface=True)


def small_domain(draw):
    """A fraction of a wavelength, along one axis or all."""
    dim = draw.one_of(2, 2, 3)
    corner = draw.unit * 10**draw.between(-2, -0.3) * draw.between(0.5, 1, dim)
    corner[0] *= draw.one_of(1, 1, 20) if dim == 2 else 1
    sources, receivers = draw.inside(corner * [0.4, 1, 1][:dim], 3), draw.inside(corner, 8)
    receivers[:, 0] = corner[0] * draw.between(0.55, 1, 8)
    is_free = draw.one_of(True, False)
    return modelled(lsweeps.Medium(SPEED), lsweeps.Survey(sources, receivers, draw.hz),
                    [monopole(draw.k, source, receivers, -is_free) for source in sources], upper_corner=corner,
                    free_surface=is_free)


def rough_grid(draw, dim=2):
    """A gradient with noise in the speed and the density, under a wavy sea bed."""
    corner = draw.box(dim) * (0.7 if dim == 2 else 1)
    spacing = draw.unit * draw.between(0.1, 0.3)
    shape = tuple(np.ceil(corner[::-1] / spacing).astype(int) + 1)
    indices = np.indices(shape)
    noise = ndimage.gaussian_filter(draw.random.normal(size=shape), draw.one_of(0.5, 2))
    is_rock = indices[0] > shape[0] * (0.3 + 0.1 * np.sin(indices[-1] / shape[-1] * draw.between(2, 9)))
    speed = np.where(is_rock, (1900 + 1200 * indices[0] / shape[0]) * np.exp(0.06 * noise / noise.std()), SPEED)
    medium = lsweeps.Medium(speed, spacing, density=np.where(is_rock, 310 * speed**0.25, 1000) if dim == 2 else None,
                            quality=draw.one_of(None, 60))
    sources, receivers = draw.inside(corner, draw.one_of(3, 12)), draw.inside(corner, 20)
    if dim == 3:
        # Near receivers would make the finer run need factors.
        sources[:, 0], receivers[:, 0] = 0.2 * sources[:, 0], 0.7 * corner[0] + 0.3 * receivers[:, 0]
    survey = lsweeps.Survey(sources, receivers, draw.hz)
    is_free = draw.one_of(True, False)
    return modelled(medium, survey, finer_run(draw, medium, survey, free_surface=is_free), free_surface=is_free)


def shadow(draw):
    """In 3D, some shots reach the receivers only through a lossy wall, in a medium that is far from separable."""
    corner = draw.unit * np.array([draw.between(5, 7), 3, 3])
    k = draw.between(0.15, 0.4, 3) * draw.k
    wall = f"exp(-((x - {corner[0] / 2}) / {draw.unit * draw.between(0.4, 0.8)})^2)"
    medium = lsweeps.Medium(f"{SPEED} * (1.2 + 0.2 * sin({k[0]} * x + {k[1]} * y) * sin({k[2]} * z))",
                            quality=f"1 / (1e-3 + {draw.between(0.3, 1)} * {wall})")
    sources, receivers = draw.inside(corner, 3), draw.inside(corner, 10)
    sources[:, 0], receivers[:, 0] = corner[0] * np.array([0.05, 0.6, 0.95]), corner[0] * draw.between(0.25, 0.3, 10)
    survey = lsweeps.Survey(sources, receivers, draw.hz)
    # On long cells the faint receivers would lie within the source's near field, which the wall does not weaken.
    right = finer_run(draw, medium, survey, upper_corner=corner, degree=5, points_per_wavelength=12)
    return modelled(medium, survey, right, upper_corner=corner)


def soft_body(draw, dim=2):
    """A round pocket of air that cuts through the cells. It is sound-soft."""
    radius = draw.unit * draw.between(0.1, 2 if dim == 2 else 0.5)
    directions = draw.random.normal(size=(11, dim))
    around = directions * (radius + draw.unit * draw.between(0.3, 0.8, 11, 1)) / np.linalg.norm(directions, axis=1)[:, None]
    inside = f"x^2 + {'y^2 + ' * (dim - 2)}z^2 < {radius**2}"
    return modelled(lsweeps.Medium(f"{inside} ? 343 : {SPEED}", density=f"{inside} ? 1.2 : 1000"),
                    lsweeps.Survey(around[:2], around[2:], draw.hz),
                    [1000 * exact.beside_soft_body(draw.k, radius, source, around[2:]) for source in around[:2]],
                    lower_corner=-radius - draw.unit * draw.between(0.8, 1.2, dim),
                    upper_corner=radius + draw.unit * draw.between(0.8, 1.2, dim), sound_soft_below=10)


def valley(draw):
    """A valley or a ridge with straight flanks. The damping keeps out the echoes from where they level off."""
    slopes, turn = np.tan(np.radians(draw.between(-40, 60, 2))), 1 + 0.25j
    angles = -np.arctan(slopes[1]) + (np.pi + np.arctan(slopes).sum()) * draw.between(0.01, 0.99, 12)
    radii = draw.unit * np.r_[draw.between(0.7, 0.8, 3), draw.between(0.05, 0.5, 4), draw.between(1.1, 1.5, 5)]
    points = radii[:, None] * np.c_[np.cos(angles), np.sin(angles)]
    width = 3.5 * draw.unit
    return modelled(lsweeps.Medium(SPEED), lsweeps.Survey(points[:3], points[3:], draw.hz * turn),
                    [exact.in_valley(draw.k * turn, slopes, source, points[3:]) for source in points[:3]],
                    surface=[(-width, -slopes[0] * width), (0, 0), (width, -slopes[1] * width)],
                    lower_corner=(-width, 0), upper_corner=(width, width))


def dipping_layers(draw):
    """Flat layers, turned by up to 45 degrees, with a damping for the same reason. They leave through the top or the bottom."""
    dip, turn = np.radians(draw.between(-45, 45)), 1 + 0.25j
    tops = draw.unit * np.cumsum([-9, 9, draw.one_of(0.01, 0.1, 0.6)])
    layers = [exact.Layer(top, SPEED * draw.between(1, 2), draw.between(1000, 2500)) for top in tops]
    level = draw.unit * np.c_[np.r_[draw.between(-0.8, -0.3, 2), draw.between(0.3, 1, 6)], draw.between(-0.7, 0.9, 8)]
    points = level @ [[np.cos(dip), np.sin(dip)], [-np.sin(dip), np.cos(dip)]]
    medium = lsweeps.Medium({i + 1: layer.speed for i, layer in enumerate(layers)},
                            density={i + 1: layer.density for i, layer in enumerate(layers)})
    return modelled(medium, lsweeps.Survey(points[:2], points[2:], draw.hz * turn),
                    [exact.flat_layers(layers, draw.hz * turn, source, level[2:]) for source in level[:2]],
                    interfaces=[f"{top / np.cos(dip)} + {np.tan(dip)} * x" for top in tops[1:]],
                    lower_corner=draw.unit * np.array([-7, -5]), upper_corner=draw.unit * np.array([7, 5]))


def slope_3d(draw):
    """A plane that dips in any direction: a free surface, or a sea bed. The damping keeps out the echoes from its ends."""
    dip, strike, turn = np.radians(draw.between(3, 25)), draw.between(0, 2 * np.pi), 1 + 0.35j
    across, down_dip = np.array([-np.sin(strike), np.cos(strike), 0]), np.array([np.cos(strike), np.sin(strike), np.tan(dip)])
    axes = np.array([down_dip * np.cos(dip), across, np.cross(down_dip, across) * np.cos(dip)])
    is_free, plane = draw.one_of(True, False), f"{np.tan(dip)} * ({np.cos(strike)} * x + {np.sin(strike)} * y)"
    level = draw.unit * np.c_[np.r_[draw.between(-0.8, -0.6, 2), draw.between(0.5, 1, 6)], draw.between(-0.5, 0.5, 8),
                              draw.between(0.05 if is_free else -0.5, 0.7, 8)]
    layers = [exact.Layer(-9 * draw.unit, SPEED, 1000), exact.Layer(0, draw.between(1600, 2500), 2000)]
    right = [monopole(draw.k * turn, source, level[2:], -1) if is_free else
             exact.flat_layers(layers, draw.hz * turn, source, level[2:]) for source in level[:2]]
    medium = lsweeps.Medium(SPEED) if is_free else lsweeps.Medium({1: SPEED, 2: layers[1].speed}, density={1: 1000, 2: 2000})
    return modelled(medium, lsweeps.Survey(level[:2] @ axes, level[2:] @ axes, draw.hz * turn), right,
                    lower_corner=np.full(3, -2.5 * draw.unit), upper_corner=np.full(3, 2.5 * draw.unit),
                    **({"surface": plane} if is_free else {"interfaces": [plane]}))


def block(draw):
    """A rectangle of steel or of foam in a formula, whose corners are singular."""
    corner, (speed, density) = draw.unit * draw.between(3, 6, 2), draw.one_of((5900, 7800), (900, 100))
    low, high = corner * draw.between(0.3, 0.45, 2), corner * draw.between(0.5, 0.7, 2)
    within = f"if(x > {low[0]} && x < {high[0]} && z > {low[1]} && z < {high[1]}, "
    medium = lsweeps.Medium(f"{within}{speed}, {SPEED})", density=f"{within}{density}, 1000)")
    survey = lsweeps.Survey(draw.inside(corner * [0.25, 1], 3), draw.inside(corner, 20), draw.hz)
    return modelled(medium, survey, finer_run(draw, medium, survey, upper_corner=corner), upper_corner=corner)


def changed_medium(draw):
    """The meshes are made for water, which then gains a slow or a dense layer."""
    corner = draw.box(2)
    below = exact.Layer(corner[1] * draw.between(0.3, 0.8), *draw.one_of((1100, 1000), (SPEED, 5000), (1350, 300)))
    sources, receivers = draw.inside(corner * [0.3, 1], 3), draw.inside(corner, 10)
    receivers[:, 0] = corner[0] * draw.between(0.5, 1, 10)
    survey = lsweeps.Survey(sources, receivers, draw.hz)

    def solve(**options):
        modelling = lsweeps.Modelling(lsweeps.Medium(SPEED, density=1000), survey, upper_corner=corner, **options)
        modelling.forward()
        changed = lsweeps.Medium(f"if(z < {below.top}, {SPEED}, {below.speed})",
                                 density=f"if(z < {below.top}, 1000, {below.density})")
        return modelling.forward(changed)[0], modelling.shot_error_estimates[0]
    return Case(solve, np.array([exact.flat_layers([exact.Layer(0, SPEED, 1000), below], draw.hz, source, receivers)
                                 for source in sources]))


def duct(draw, dim=2):
    """Between hard walls, with a mode just above or just below its cut-off."""
    sizes = draw.unit * np.r_[draw.between(2, 8 if dim == 2 else 3), draw.between(0.3, 0.45, dim - 1)]
    sizes[-1] = draw.unit * draw.one_of(0.5, 1) * (1 + draw.one_of(-1, 1) * 10**draw.between(-3.7, -1))
    sources, receivers = draw.inside(sizes * [0.3, 1, 1][:dim], 3), draw.inside(sizes, 10)
    receivers[:, 0] = sizes[0] * draw.between(0.5, 1, 10)
    across = [numbers.reshape(-1, 1) * np.pi / size for numbers, size in zip(np.meshgrid(*[np.arange(60)] * (dim - 1)),
                                                                             sizes[1:])]
    along = np.sqrt(draw.k**2 - sum(own**2 for own in across) + 0j)

    def field(source):
        shapes = np.prod([(1 + (own > 0)) / sizes[axis] * np.cos(own * source[axis]) * np.cos(own * receivers[:, axis])
                          for axis, own in enumerate(across, 1)], axis=0)
        return (0.5j / along * shapes * np.exp(1j * along * (receivers[:, 0] - source[0]))).sum(axis=0)
    return modelled(lsweeps.Medium(SPEED), lsweeps.Survey(sources, receivers, draw.hz), [field(source) for source in sources],
                    upper_corner=sizes, sound_hard_boundaries="top, bottom" + ", front, back" * (dim == 3))


def surface_wave(draw):
    """Over a wall whose impedance is a spring, with little loss."""
    corner = draw.unit * np.array([draw.between(4, 15), draw.between(0.5, 3)])
    admittance = 10**draw.between(-1.2, 0.4) * (draw.one_of(0, 0.02) - 1j)
    sources, receivers = draw.inside(corner * [0.3, 0.5], 3), draw.inside(corner, 12)
    receivers[:, 0] = corner[0] * draw.between(0.45, 1, 12)
    return modelled(lsweeps.Medium(SPEED, density=1), lsweeps.Survey(sources, receivers, draw.hz),
                    [exact.over_impedance(draw.k, admittance, source, receivers) for source in sources],
                    upper_corner=corner, impedance_boundaries={"top": SPEED / admittance})


def screen(draw):
    """A Gmsh mesh round the tip of a screen, which lies along the positive x axis."""
    half, n, is_hard = draw.unit * draw.one_of(0.3, 1.5, 4), draw.one_of(2, 4), draw.one_of(True, False)
    nodes = np.stack(np.meshgrid(*[np.linspace(-half, half, 2 * n + 1)] * 2, indexing="ij"), axis=-1)
    numbers = np.arange((2 * n + 1)**2).reshape(2 * n + 1, -1)
    path = write_mesh(nodes.reshape(-1, 2), lattice_cells(numbers), lattice_cells(numbers[n:, n]))
    (r0, t0), (r, t) = ((half * draw.between(*radii, count), draw.between(0.1, 6.1, count))
                        for radii, count in (((0.05, 0.5), 3), ((0.65, 1), 16)))
    orders, shape = np.arange(1 - is_hard, 200)[:, None] / 2, np.cos if is_hard else np.sin
    right = [0.25j * ((1 + (orders > 0)) * special.jv(orders, draw.k * radius) * special.hankel1(orders, draw.k * r)
                      * shape(orders * angle) * shape(orders * t)).sum(axis=0) for radius, angle in zip(r0, t0)]
    survey = lsweeps.Survey(np.c_[r0 * np.cos(t0), r0 * np.sin(t0)], np.c_[r * np.cos(t), r * np.sin(t)], draw.hz)
    return modelled(lsweeps.Medium(SPEED), survey, right, mesh_file=path,
                    **{"sound_hard_boundaries" if is_hard else "sound_soft_boundaries": 7})


def mesh_3d(draw):
    """A Gmsh mesh of skew hexahedra under a plane wall, with one receiver next to a source."""
    corner, is_hard, draw.accuracy = draw.unit * draw.between(0.9, 1.3, 3), draw.one_of(True, False), draw.one_of(0.02, 0.01)
    nodes = np.stack(np.meshgrid(*[np.linspace(0, size, 3) for size in corner], indexing="ij"), axis=-1)
    nodes[1, 1, 1] += corner * draw.between(-0.1, 0.1, 3)
    numbers = np.arange(27).reshape(3, 3, 3)
    path = write_mesh(nodes.reshape(-1, 3), lattice_cells(numbers), lattice_cells(numbers[:, :, 0]))
    sources, receivers = corner * draw.between(0.15, 0.35, 2, 3), corner * draw.between(0.6, 1, 8, 3)
    receivers[0] = sources[0] + draw.unit * draw.between(0.1, 0.2, 3)
    return modelled(lsweeps.Medium(SPEED), lsweeps.Survey(sources, receivers, draw.hz),
                    [monopole(draw.k, source, receivers, 2 * is_hard - 1) for source in sources], mesh_file=path,
                    **{"sound_hard_boundaries" if is_hard else "sound_soft_boundaries": 7})


def off_axis(draw):
    """Sums over azimuthal orders."""
    corner, is_free = draw.unit * draw.between(1.5, 4, 2), draw.one_of(True, False)
    sources, receivers = draw.inside(corner * [0.6, 0.4], 2), corner * np.c_[draw.between(-1, 1, 10), draw.between(0.6, 1, 10)]
    sources[1, 0] *= draw.one_of(0, 1)
    return modelled(lsweeps.Medium(SPEED), lsweeps.Survey(sources, receivers, draw.hz),
                    [monopole(draw.k, np.insert(source, 1, 0), np.insert(receivers, 1, 0, axis=1), -is_free)
                     for source in sources],
                    upper_corner=corner, free_surface=is_free, geometry="axisymmetric")


def points_over_layers(draw):
    """2.5D sums over a sea bed, at times damped, and at times with receivers off the plane of the sources."""
    corner, is_free = draw.box(2) * 0.6, draw.one_of(True, False)
    bed = exact.Layer(corner[1] * draw.between(0.2, 0.8), draw.between(1300, 3500), draw.one_of(1000, 2000))
    sources, receivers = draw.inside(corner * [0.3, 1], draw.one_of(2, 10)), draw.inside(corner, 8)
    receivers[:, 0] = corner[0] * draw.between(0.35, 1, 8)
    sources = np.insert(sources, 1, 0, axis=1)
    receivers = np.insert(receivers, 1, draw.unit * draw.one_of(0, 0, 2) * draw.between(-1, 1, 8), axis=1)
    hertz, water = draw.hz * (1 + 1j * draw.one_of(0, 0, 0.03)), f"if(z < {bed.top}, "
    medium = lsweeps.Medium(f"{water}{SPEED}, {bed.speed})", density=f"{water}1000, {bed.density})")
    right = [exact.flat_layers([exact.Layer(0, SPEED, 1000), bed], hertz, source, receivers, is_free) for source in sources]
    return modelled(medium, lsweeps.Survey(sources, receivers, hertz), right, upper_corner=corner, free_surface=is_free,
                    geometry="2.5d")


def points_in_duct(draw):
    """2.5D sums between hard walls, with a mode just above or just below its cut-off."""
    sizes = draw.unit * np.array([draw.between(2, 6), draw.one_of(0.5, 1)])
    sizes[1] *= 1 + draw.one_of(-1, 1) * 10**draw.between(-3.7, -1)
    sources, receivers = np.insert(draw.inside(sizes * [0.3, 1], 2), 1, 0, axis=1), draw.inside(sizes, 8)
    receivers[:, 0] = sizes[0] * draw.between(0.5, 1, 8)
    receivers = np.insert(receivers, 1, draw.unit * draw.one_of(0, 0, 1) * draw.between(-1, 1, 8), axis=1)
    return modelled(lsweeps.Medium(SPEED), lsweeps.Survey(sources, receivers, draw.hz),
                    [exact.between_walls(draw.k, sizes[1], source, receivers) for source in sources], upper_corner=sizes,
                    sound_hard_boundaries="top, bottom", geometry="2.5d")


def geophones(draw):
    """Forces and velocities in a layered fluid, at times with so few receivers that these fire in place of the sources."""
    corner, is_free, step = draw.box(2) * 0.5, draw.one_of(True, False), 1e-4 * draw.unit
    layers = [exact.Layer(0, SPEED, 1000), exact.Layer(corner[1] * draw.between(0.2, 0.8), draw.between(1300, 3500), 2000)]
    shots, count = draw.one_of((2, 6), (14, 2))
    sources, receivers = draw.inside(corner * [0.3, 1], shots), draw.inside(corner, count)
    receivers[:, 0] = corner[0] * draw.between(0.5, 1, count)
    forces = draw.one_of(None, draw.between(-1, 1, shots, 2))

    def density(points):
        return np.where(points[..., 1] < layers[1].top, 1000, 2000)

    def pressure(shot, at):
        if forces is None:
            return exact.flat_layers(layers, draw.hz, sources[shot], at, is_free)
        ahead, behind = (exact.flat_layers(layers, draw.hz, sources[shot] + own * forces[shot], at, is_free)
                         for own in (step, -step))
        return (ahead - behind) / (2 * step * density(sources[shot]))
    right = [(exact.gradient_of(lambda at: pressure(shot, at), receivers, step)
              / (2j * np.pi * draw.hz * density(receivers)[:, None])).ravel() for shot in range(shots)]
    medium = lsweeps.Medium({1: SPEED, 2: layers[1].speed}, density={1: 1000, 2: 2000})
    survey = lsweeps.Survey(sources, receivers, draw.hz, forces=forces, components="vx vz")
    return modelled(medium, survey, right, upper_corner=corner, interfaces=[layers[1].top], free_surface=is_free)


def sound_channel(draw):
    """Munk's profile, scaled to a few wavelengths, over a lossy bed, against normal modes."""
    depth, reach = draw.unit * draw.between(5, 12), draw.unit * draw.between(60, 150)
    source = depth * draw.between(0.1, 0.6)
    receivers = np.c_[reach * draw.between(0.1, 1, 30), depth * draw.between(0.05, 0.95, 30)]
    water = f"1500 * (1 + 0.00737 * (z / {0.13 * depth} - 3 + exp(2 - z / {0.13 * depth})))"
    right = exact.normal_modes(np.arange(21) * depth / 8, lambda z: (
        (exact.munk_speed(z * 5000 / depth), 1000, 1e9) if z[0] < depth else (1600, 1800, 30)), draw.hz, source, receivers)
    medium = lsweeps.Medium({1: water, 2: 1600}, density={1: 1000, 2: 1800}, quality={1: 1e9, 2: 30})
    return modelled(medium, lsweeps.Survey([(0, source)], receivers, draw.hz), [right], geometry="axisymmetric",
                    free_surface=True, interfaces=[depth], upper_corner=(reach, depth + 2 * draw.unit))


def dome_on_wall(draw):
    """Plane waves on half a cylinder or half a sphere that lies on a hard or a soft wall. Its image makes it whole."""
    radius, inside = draw.unit * draw.between(0.1, 1), draw.one_of((2800, 1850), (1400, 1100), (4500, 2150))
    half, is_sphere, sign = radius + draw.unit, draw.one_of(True, False), draw.one_of(1, -1)
    angles, ways, ring = -draw.between(0.1, 3, 16), draw.between(0.2, 2.9, 2), draw.between(1.2 * radius, half, 16, 1)
    within = f"if(x^2 + z^2 < {radius**2}, "
    medium = lsweeps.Medium(f"{within}{inside[0]}, {SPEED})", density=f"{within}{inside[1]}, 1000)")
    right = [sum(factor * exact.round_body((SPEED, 1000), inside, radius, draw.hz, ring * np.c_[
        np.cos(angles - own), np.sin(angles - own), 0 * angles][:, :2 + is_sphere]) for factor, own in ((1, way), (sign, -way)))
        for way in ways]
    survey = lsweeps.Survey(None, ring * np.c_[np.cos(angles), np.sin(angles)], draw.hz,
                            plane_waves=np.c_[np.cos(ways), np.sin(ways)])
    return modelled(medium, survey, right, True, lower_corner=[0 if is_sphere else -half, -half], upper_corner=[half, 0],
                    geometry="axisymmetric" if is_sphere else "cartesian",
                    **{"sound_hard_boundaries" if sign > 0 else "sound_soft_boundaries": "bottom"})


def plane_waves(draw):
    """On a cylinder, or on a sphere round the axis."""
    radius, inside = draw.unit * draw.between(0.1, 1.2), draw.one_of((2800, 1850), (1400, 1100), (4500, 2150), (345, 1.2))
    half, is_sphere = radius + draw.unit, draw.one_of(True, False)
    angles, ways = draw.between(0, 2 * np.pi, 16), draw.between(0, np.pi, 2)
    ring = draw.between(1.2 * radius, half, 16, 1)
    within = f"if(x^2 + z^2 < {radius**2}, "
    medium = lsweeps.Medium(f"{within}{inside[0]}, {SPEED})", density=f"{within}{inside[1]}, 1000)")
    right = [exact.round_body((SPEED, 1000), inside, radius, draw.hz,
                              ring * np.c_[np.cos(angles - way), np.sin(angles - way), np.zeros(16)][:, :2 + is_sphere])
             for way in ways]
    survey = lsweeps.Survey(None, ring * np.c_[np.cos(angles), np.sin(angles)], draw.hz,
                            plane_waves=np.c_[np.cos(ways), np.sin(ways)])
    return modelled(medium, survey, right, True, lower_corner=[0 if is_sphere else -half, -half], upper_corner=[half, half],
                    geometry="axisymmetric" if is_sphere else "cartesian")


def bowl(draw):
    """On the axis of a bowl, from next to its apex to beyond its focus, by O'Neil's formula."""
    curvature = draw.unit * draw.between(3, 12)
    diameter = curvature * draw.between(0.5, 1.4)
    z = np.r_[draw.unit * draw.between(0.02, 0.3), curvature * draw.between(0.1, 1.5, 11)]
    rim = np.hypot(z - curvature + np.sqrt(curvature**2 - diameter**2 / 4), diameter / 2)
    right = 1000 * SPEED / (1 - z / curvature) * (np.exp(1j * draw.k * z) - np.exp(1j * draw.k * rim))
    survey = lsweeps.Survey([], np.c_[0 * z, z], draw.hz, transducers=lsweeps.Transducer("bowl", diameter=diameter,
                                                                                         radius_of_curvature=curvature))
    return modelled(lsweeps.Medium(SPEED, density=1000), survey, [right], geometry="axisymmetric")


def whole_field(draw):
    """On a grid, from an eighth of a wavelength off the source."""
    dim = draw.one_of(2, 2, 3)
    corner = draw.box(dim) * 0.7
    spacing = corner.max() / (100 if dim == 2 else 25)
    medium = lsweeps.Medium(np.full(np.ceil(corner[::-1] / spacing).astype(int) + 1, SPEED), spacing)
    points = spacing * np.indices(medium.speed.shape)[::-1].reshape(dim, -1).T
    sources = draw.inside(corner, 2)
    counts = [np.linalg.norm(points - source, axis=1) > draw.unit / 8 for source in sources]

    def solve(**options):
        solver = lsweeps.Solver(medium, draw.hz, **options)
        return solver.fields(sources).reshape(2, -1) * counts, solver.shot_error_estimates
    return Case(solve, np.array([monopole(draw.k, source, points) for source in sources]) * counts)


def ocean(draw):
    """A lossy Pekeris guide, in which the far receivers are faint. Each counts against its local level."""
    depth, reach = draw.unit * draw.between(1.5, 4), draw.unit * draw.between(40, 120)
    bed = exact.Layer(depth, draw.between(1600, 1900), 1600, draw.between(25, 80))
    receivers = np.c_[np.linspace(reach / 40, reach, 100), np.full(100, depth * draw.between(0.2, 0.9))]
    source = np.array([0, depth * draw.between(0.2, 0.9)])
    water = f"if(z < {depth}, "
    medium = lsweeps.Medium(f"{water}{SPEED}, {bed.speed})", density=f"{water}1000, 1600)", quality=f"{water}1e9, {bed.quality})")
    right = exact.flat_layers([exact.Layer(0, SPEED, 1000), bed], draw.hz, np.insert(source, 1, 0),
                              np.insert(receivers, 1, 0, axis=1), True)
    case = modelled(medium, lsweeps.Survey([source], receivers, draw.hz), [right], geometry="axisymmetric", free_surface=True,
                    upper_corner=(reach, depth + 2 * draw.unit), error_measure="local")
    neighbours = np.abs(receivers[:, :1] - receivers[:, 0]) <= 0.05 * np.linalg.norm(receivers - source, axis=1)[:, None]
    case.error = lambda values, right: np.max(np.abs(values - right) / np.sqrt(neighbours @ np.abs(right)**2
                                                                               / neighbours.sum(axis=1)))
    return case


class Lines(logging.Handler):
    def __init__(self):
        super().__init__()
        self.text = ""

    def emit(self, record):
        self.text += record.getMessage() + "\n"


def time_traces(draw):
    """The worst shot counts, as it does in the estimate. Shots fire early or late, and the wavelet may be a tone that lasts."""
    corner, is_free = draw.unit * draw.between(2, 4, 2), draw.one_of(True, False)
    sources, receivers = draw.inside(corner * [0.3, 1], 2), draw.inside(corner, 5)
    receivers[:, 0] = corner[0] * draw.between(0.5, 1, 5)
    step = 1 / (16 * draw.hz)
    times = step * np.arange(130)
    is_tone = draw.one_of(False, True)
    # An early tone would outlast its samples.
    delays = draw.between(0 if is_tone else -2, 2, 2) / draw.hz

    def wavelet(t):
        phase = np.pi * (draw.hz * t - 1.5)
        return (1 + special.erf(phase / 1.5)) * np.cos(2 * phase) if is_tone else (1 - 2 * phase**2) * np.exp(-phase**2)

    def trace(source, receiver, delay):
        # In units of the period, for which the quadrature is made.
        travel = np.linalg.norm(source - receiver) / draw.unit
        return exact.trace(lambda t: wavelet(t / draw.hz), (times - delay) * draw.hz, travel, 1, 2)

    def solve(**options):
        logger, lines = logging.getLogger("lsweeps"), Lines()
        level = logger.level
        logger.addHandler(lines)
        logger.setLevel(logging.INFO)
        try:
            traces = lsweeps.traces(lsweeps.Medium(SPEED), lsweeps.Survey(sources, receivers, delays=delays), wavelet(times),
                                    step, upper_corner=corner, free_surface=is_free, **options)
        finally:
            logger.removeHandler(lines)
            logger.setLevel(level)
        return traces[None], [float(re.search(r"Traces: estimated error (.*)%", lines.text)[1]) / 100]
    return Case(solve, np.array([[[trace(source, at, delay) - is_free * trace(source * [1, -1], at, delay) for at in receivers]
                                  for source, delay in zip(sources, delays)]]),
                lambda values, right: np.max(np.linalg.norm(values - right, axis=(1, 2)) / np.linalg.norm(right, axis=(1, 2))))


def sloping_bed(draw):
    """A formula with two plane interfaces, which dip and meet."""
    corner = draw.unit * draw.between(3, 8, 2)
    above = [f"z < {corner[1] * draw.between(0.3, 0.7)} + {draw.between(-0.6, 0.6)} * (x - {corner[0] / 2})" for _ in range(2)]
    medium = lsweeps.Medium(f"if({above[0]}, {SPEED}, if({above[1]}, 1750, {draw.between(2000, 3500)}))",
                            density=f"if({above[0]}, 1000, {draw.one_of(1000, 1900)})")
    survey = lsweeps.Survey(draw.inside(corner, 3), draw.inside(corner, 15), draw.hz)
    stated = {"upper_corner": corner, "free_surface": draw.one_of(True, False)}
    return modelled(medium, survey, finer_run(draw, medium, survey, **stated), **stated)


def field_files(draw):
    """The survey comes from the headers of SEG-Y or SU, and the water from packed netCDF, each by some writer's habit."""
    draw.unit = draw.between(20, 200)
    draw.hz, draw.k = SPEED / draw.unit, 2 * np.pi / draw.unit
    corner, habit = draw.box(2), draw.one_of("standard", "below a surface", "fdelmodc", "depths", "no receivers", "no sources")
    sources, receivers = (np.ceil(draw.inside(corner - 1, count)) for count in (3, 10))
    # Receivers and sources have x of other parity, so that none meet.
    sources[:, 0], receivers[:, 0] = sources[:, 0] // 2 * 2, receivers[:, 0] // 2 * 2 + 1
    headers = [{"fldr": shot + 1, **in_convention(habit, np.insert(source, 1, 0), np.insert(receiver, 1, 0), 100)[0]}
               for shot, source in enumerate(sources) for receiver in receivers]
    gathers = save(Path(SCRATCH.name, "shots"), contents(headers, None, draw.one_of(None, (1, 0), (2, 1)), draw.one_of("<", ">")))
    axes = [("a", np.linspace(0, corner[0] / 1000, 9), {"units": "km", "standard_name": "projection_x_coordinate"}),
            ("b", np.linspace(0, corner[1], 6), {"units": "m", "standard_name": "depth"})][::draw.one_of(1, -1)]
    packed = np.full([len(axis[1]) for axis in axes], 25 * SPEED, "u2").view("i2")
    model = save(Path(SCRATCH.name, "model.nc"),
                 netcdf(packed, axes, "NETCDF3_CLASSIC", "i2", _Unsigned="true", scale_factor=0.04))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lsweeps.LSweepsWarning)
        survey = lsweeps.read_gathers(gathers, elevations_are_depths=habit == "depths").survey.with_frequencies(draw.hz)
        medium = lsweeps.Medium.read(model)
    return modelled(medium, survey, [monopole(draw.k, source, receivers, -1) for source in sources], free_surface=True)


KINDS = {kind.__name__: kind for kind in (many_shots, ring_array, streamer, borehole, small_domain, rough_grid, block,
                                          changed_medium, duct, surface_wave, screen, mesh_3d, off_axis, plane_waves, bowl,
                                          whole_field, ocean, time_traces, sloping_bed, field_files, under_layers,
                                          shadow, soft_body, valley, dipping_layers, points_over_layers, points_in_duct,
                                          geophones, sound_channel, dome_on_wall, slope_3d, *campaign_anisotropic.KINDS,
                                          *campaign_elastic.KINDS, *campaign_recorded.KINDS, *campaign_porous.KINDS,
                                          *campaign_scans.KINDS)}
KINDS |= {f"{kind.__name__}_3d": lambda draw, kind=kind: kind(draw, 3) for kind in (many_shots, rough_grid, duct, soft_body)}
# Each of these takes as long as ten of the others, so the program runs them on every tenth seed.
SLOW = ("mesh_3d", "rough_grid_3d", "shadow", "soft_body_3d", "time_traces", "points_over_layers", "points_in_duct",
        "tilted_rock_3d", "points_over_tilted_rock", "shales_3d", "slope_3d", "points_over_solids", "solids_3d",
        "solids_round_axis", "solid_body_3d", "soft_bed_3d", "dipping_solids_3d", "rough_solid_3d",
        "porous_ground_3d", "beam_in_scan", "plate_in_scan")
# One problem of these can take longer than all the others together, so the program runs them only by name.
HEAVY = ("soft_bed_3d", "rough_solid_3d")


def attempt(kind, seed, **options):
    """The errors and the estimates of one problem's shots, as multiples of the accuracy that was asked for."""
    draw = Draw(kind, seed)
    case = KINDS[kind](draw)
    start = time.perf_counter()
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        try:
            values, estimates = case.solve(accuracy=draw.accuracy, memory_limit=4000, **options)
        except (lsweeps.InputError, lsweeps.ConvergenceError) as refusal:
            return {"kind": kind, "seed": seed, "errors": [], "estimates": [], "seconds": 0, "gave_up": str(refusal)}
    return {"kind": kind, "seed": seed, "errors": [case.error(*pair) / draw.accuracy for pair in zip(values, case.right)],
            "estimates": [estimate / draw.accuracy for estimate in estimates], "seconds": time.perf_counter() - start,
            "gave_up": " ".join(str(own.message) for own in told if issubclass(own.category, lsweeps.AccuracyWarning))}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=int, nargs=2, help="the first, and the end")
    parser.add_argument("kinds", nargs="*", default=[name for name in KINDS if name not in HEAVY])
    arguments = parser.parse_args()
    for number in range(*arguments.seeds):
        for name in arguments.kinds:
            if name not in SLOW or number % 10 == 0:
                print(json.dumps(attempt(name, number, threads=1)), flush=True)
