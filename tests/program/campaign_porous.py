"""The campaign's kinds with a complex speed and density, in air at audible frequencies."""

import exact
import lsweeps
import numpy as np
from campaign_parts import modelled
from exact_porous import AIR_DENSITY, AIR_SPEED, delany_bazley, jca, miki, tube
from scipy import special

AIR = (AIR_SPEED, AIR_DENSITY)


def in_air(draw):
    draw.hz = 10**draw.between(2, 3.7)
    draw.unit = AIR_SPEED / draw.hz
    draw.k = 2 * np.pi / draw.unit


def material(draw):
    """Its law as a user gives it, and its speed and density."""
    sigma = draw.hz / 10**draw.between(-1.7, 0)
    viscous = np.sqrt(8 * 1.5 * 1.81e-5 / sigma)
    pores = (sigma, draw.between(0.6, 0.99), draw.between(1, 2.5), viscous, viscous * draw.between(1, 3))
    law, values = draw.one_of((f"miki({sigma})", miki(sigma, draw.hz)), (f"jca{tuple(map(float, pores))}", jca(*pores, draw.hz)),
                              (f"delany-bazley({sigma})", delany_bazley(sigma, draw.hz)))
    return draw.one_of(law, law, values, lambda f: values), values


def air_with(materials):
    return lsweeps.Medium(AIR_SPEED, density=AIR_DENSITY, complex_materials=materials)


def lined_tube(draw):
    """One or two porous layers in a tube with a rigid end, perhaps before a gap of air."""
    in_air(draw)
    thicknesses = draw.unit * np.r_[draw.between(0.3, 4), draw.between(0.02, 0.3, 3)]
    faces, materials = np.cumsum(thicknesses), [material(draw), draw.one_of(material(draw), None), None]
    has_interfaces = draw.one_of(False, True)
    laws = {i + 2 if has_interfaces else f"z > {faces[i]} && z < {faces[i + 1]}": own[0]
            for i, own in enumerate(materials) if own}
    layers = [(thickness, *(own[1] if own else AIR)) for thickness, own in zip(thicknesses, [None, *materials])]
    width, depths = draw.unit * draw.between(0.05, 0.45), faces[-1] * draw.between(0, 1, 8)
    survey = lsweeps.Survey([], np.c_[width * draw.between(0, 1, 8), depths], draw.hz, boundary_velocities={"top": 1})
    return modelled(air_with(laws), survey, [tube(layers, draw.hz, depths)[0]], upper_corner=(width, faces[-1]),
                    sound_hard_boundaries="all", geometry=draw.one_of("cartesian", "axisymmetric"),
                    interfaces=list(faces[:-1]) if has_interfaces else None)


def porous_ground(draw, dim=2):
    """A source over a porous layer on another porous material."""
    in_air(draw)
    geometry = "cartesian" if dim == 3 else draw.one_of("cartesian", "axisymmetric", "2.5d")
    corner = draw.unit * (draw.between(2, 8, 2) * [1, 0.5] if dim == 2 else draw.between(1, 1.5, 3) * [1.3, 0.3, 0.6])
    top, (upper, lower) = corner[-1] * draw.between(0.6, 0.85), (material(draw), material(draw))
    bottom = top + (corner[-1] - top) * draw.between(0.2, 0.8)
    source = np.r_[np.zeros(dim - 1), top * draw.between(0.1, 0.95)]
    receivers = corner * np.c_[draw.between(0.3, 1, 10), draw.between(0, 1, 10, dim - 1)]
    layers = [exact.Layer(0, *AIR), exact.Layer(top, *upper[1]), exact.Layer(bottom, *lower[1])]
    spatial = [np.insert(own, 1, 0, axis=-1) if geometry != "cartesian" else own for own in (source, receivers)]
    return modelled(air_with({f"z > {top}": upper[0], f"z > {bottom}": lower[0]}),
                    lsweeps.Survey([source], receivers, draw.hz), [exact.flat_layers(layers, draw.hz, *spatial)],
                    upper_corner=corner, geometry=geometry)


def porous_cylinder(draw):
    """Its surface cuts through the cells, unless the planner fits a mesh to it."""
    in_air(draw)
    radius, (law, (speed, density)) = draw.unit * draw.between(0.15, 1.2), material(draw)
    r, angles = radius + draw.unit * draw.between(0.15, 1.5, 11), draw.between(0, 2 * np.pi, 11)
    places = r[:, None] * np.c_[np.cos(angles), np.sin(angles)]
    n, outer, inner = np.arange(35), draw.k * radius, 2 * np.pi * draw.hz / speed * radius
    value, flux = outer / AIR_DENSITY * special.jv(n, inner), inner / density * special.jvp(n, inner)
    modes = ((flux * special.jv(n, outer) - value * special.jvp(n, outer))
             / (value * special.h1vp(n, outer) - flux * special.hankel1(n, outer)))
    echo = 0.25j * np.sum(np.where(n == 0, 1, 2) * modes * special.hankel1(n, draw.k * r[0]) * special.hankel1(
        n, draw.k * r[1:, None]) * np.cos(n * (angles[1:, None] - angles[0])), axis=1)
    right = AIR_DENSITY * (exact.green(draw.k, np.linalg.norm(places[1:] - places[0], axis=1), 2) + echo)
    reach = 1.05 * r.max()
    return modelled(air_with({f"x^2 + z^2 < {radius**2}": law}), lsweeps.Survey(places[:1], places[1:], draw.hz), [right],
                    lower_corner=(-reach, -reach), upper_corner=(reach, reach))


def porous_ground_3d(draw):
    return porous_ground(draw, 3)


KINDS = lined_tube, porous_ground, porous_cylinder, porous_ground_3d
