"""The elastic kinds of the random campaign."""

import lsweeps
import numpy as np
from campaign_anisotropic import apart
from campaign_parts import SPEED, finer_run, lattice_cells, modelled, write_mesh
from exact_elastic import Layer, flat_layers, scattered_by
from scipy import ndimage
from scipy.spatial.transform import Rotation

WATER = Layer(0, SPEED, 0, 1000)


def rock(draw, top, ratios=(1.5, 2.5), is_lossy=False):
    shear_speed = draw.between(1000, 2600)
    losses = draw.between(30, 150) * np.array([1, draw.between(0.5, 1)]) if is_lossy else ()
    return Layer(top, shear_speed * draw.between(*ratios), shear_speed, draw.between(1600, 2900), *losses)


def shale(draw, top, tilt=0, is_lossy=False):
    epsilon = draw.between(0, 0.35)
    return rock(draw, top, (1.8, 2.4), is_lossy)._replace(epsilon=epsilon, delta=epsilon - draw.between(-0.1, 0.25),
                                                          gamma=draw.between(0, 0.2), tilt=tilt)


def medium_of(layers, depth="z"):
    """By formulas in `depth`, or by the numbers of the layers if that is None."""
    stated = {}
    for name, default in [*((name, None) for name in Layer._fields[1:4]), *Layer._field_defaults.items()]:
        values = [min(float(getattr(layer, name)), 1e9) for layer in layers]
        if any(getattr(layer, name) != default for layer in layers):
            stated[name] = dict(enumerate(values, 1)) if depth is None else "".join(
                f"if({depth} < {below.top}, {value}, " for value, below in zip(values, layers[1:])
            ) + f"{values[-1]}" + ")" * (len(layers) - 1)
    return lsweeps.Medium(**stated)


def by_kind(case, components):
    """Pressure and motion each count against their own size."""
    is_pressure, whole = np.array(components) == "p", case.error
    case.error = lambda values, right: max(whole(values[own], right[own]) for own in (is_pressure, ~is_pressure) if own.any())
    return case


def firing(draw, layers, sources, axes):
    """The force or the moment of all sources, as the exact solution takes it, or neither for monopoles."""
    in_solid = all([layer for layer in layers if layer.top <= z][-1].shear_speed > 0 for z in sources[:, -1])
    return draw.one_of({}, {"force": draw.between(-1, 1, axes)},
                       *[{"moment": draw.between(-1, 1, 3 * axes - 3)}] * in_solid)


def survey_of(sources, receivers, hz, components, fired):
    return lsweeps.Survey(sources, receivers, hz, receiver_components=components,
                          **{name + "s": value for name, value in fired.items()})


def flat_case(draw, layers, corner, sources, receivers, geometry="cartesian", ends=None, slowest=None,
              forms=("formula", "layers")):
    """Sources and receivers of any kind, in layers that are given in one of the `forms`."""
    ends, form = ends or (draw.one_of("free", "open"), "open"), draw.one_of(*forms)
    is_folded = geometry != "cartesian"
    fired = firing(draw, layers, sources, len(corner))
    if is_folded and "moment" in fired:
        fired["moment"] = np.array([*fired["moment"][:2], draw.between(-1, 1), 0, fired["moment"][2], 0])
    components = [draw.one_of("p", "ux", "uz", "uy" if len(corner) == 3 else "uz") for _ in receivers]
    unfolded = [np.insert(points, 1, 0, axis=1) if is_folded else points for points in (sources, receivers)]
    walls = [Layer(corner[-1], 1, 0, 1)] * (ends[1] != "open")
    stated = {"free_surface": ends[0] == "free", "geometry": geometry, "upper_corner": corner,
              **{"free": {"sound_soft_boundaries": "bottom"}, "clamped": {"sound_hard_boundaries": "bottom"},
                 "open": {}}[ends[1]]}
    if form == "layers" and len(layers) > 1:
        stated["interfaces"] = [layer.top for layer in layers[1:]]
    return by_kind(modelled(medium_of(layers, None if "interfaces" in stated else "z"),
                            survey_of(sources, receivers, draw.hz, components, fired),
                            [flat_layers(layers + walls, draw.hz, source, unfolded[1], components, ends=ends, slowest=slowest,
                                         **fired)
                             for source in unfolded[0]], **stated), components)


def strata(draw, depth, fluids=([], [0], [0], [1], [0, 2])):
    """Three layers, of which any may be a fluid or a shale, with a solid among them."""
    is_lossy, tops = draw.one_of(True, False), depth * np.array([0, draw.between(0.1, 0.45), draw.between(0.55, 0.9)])
    layers = [draw.one_of(rock, rock, shale)(draw, top, is_lossy=is_lossy) for top in tops]
    for i in draw.one_of(*fluids):
        layers[i] = WATER._replace(top=tops[i])
    return layers


def solid_layers(draw):
    corner = draw.box(2) * 0.7
    sources, receivers = apart(draw, corner, 2, 12)
    receivers[:3, 1] = 0
    return flat_case(draw, strata(draw, corner[1]), corner, sources, receivers)


def solids_round_axis(draw):
    """At times with a source off the axis."""
    corner = draw.unit * draw.between(1.5, 3.5, 2)
    sources, receivers = apart(draw, corner, 2, 10)
    sources[:, 0] *= [0, draw.one_of(0, 1)]
    receivers[0] = 0, corner[1]
    sources[:, 1] *= 0.7
    return flat_case(draw, strata(draw, corner[1]), corner, sources, receivers, "axisymmetric")


def points_over_solids(draw):
    corner = draw.unit * draw.between(1.5, 3, 2)
    return flat_case(draw, strata(draw, corner[1], ([], [0])), corner, *apart(draw, corner, 2, 8), "2.5d")


def solids_3d(draw):
    """Columns without factors, in layers of any kind under any top and over any bottom."""
    corner = draw.unit * draw.between(1.5, 3.5, 3) * [1.3, 0.8, 0.6]
    return flat_case(draw, strata(draw, corner[2]), corner, *apart(draw, corner, 2, 10),
                     ends=(draw.one_of("free", "open"), "open"))


def soft_bed_3d(draw):
    """A mud whose speeds are up to 6 times apart, with a receiver within half a shear wavelength of a source."""
    corner, speed = draw.unit * np.array([draw.between(0.8, 1.4), 0.6, 0.6]), draw.between(1500, 1800)
    mud = Layer(corner[2] * draw.between(0.2, 0.4), speed, speed / draw.between(3, 6), 1700, 100, draw.between(25, 80))
    layers = [WATER, mud, rock(draw, corner[2] * draw.between(0.6, 0.9), is_lossy=True)]
    sources, receivers = apart(draw, corner, 2, 10)
    sources[0, 2], receivers[:5, 2] = mud.top + 0.03 * draw.unit, mud.top
    receivers[0, :2] = sources[0, :2] + mud.shear_speed / draw.hz * draw.between(0.2, 0.35, 2) * np.sign(
        corner[:2] / 2 - sources[0, :2])
    return flat_case(draw, layers, corner, sources, receivers, ends=("free", "open"))


def dipping_solids_3d(draw):
    """A gentle bed or surface that dips along any azimuth. The damping keeps out the ends' echoes."""
    hz, is_surface = draw.hz * (1 + 0.5j), draw.one_of(True, False)
    turn = Rotation.from_rotvec([*np.radians(draw.between(-7, 7, 2)), 0]).as_matrix()
    layers = [draw.one_of(WATER, WATER, rock(draw, 0, (1.5, 1.8))), rock(draw, draw.unit * draw.between(0.4, 0.7), (1.5, 1.8))]
    level = draw.unit * np.c_[np.r_[draw.between(-0.6, -0.3, 2), draw.between(0.3, 0.6, 8)], draw.between(-0.4, 0.4, 10),
                              draw.between(0.03, 1, 10)]
    force, ends = draw.between(-1, 1, 3), ("free" if is_surface else "open", "open")
    right = [flat_layers(layers, hz, source, np.repeat(level[2:], 3, axis=0), ["ux", "uy", "uz"] * 8, force, ends=ends)
             .reshape(-1, 3) @ turn for source in level[:2]]
    normal = turn[2] / turn[2, 2]
    faces = [f"{layer.top / turn[2, 2]} + {-normal[0]} * x + {-normal[1]} * y" for layer in layers]
    return modelled(medium_of(layers, None),
                    lsweeps.Survey(level[:2] @ turn, level[2:] @ turn, hz, forces=force @ turn, components="ux, uy, uz"),
                    np.reshape(right, (2, -1)), lower_corner=draw.unit * np.array([-2.5, -2.5, -0.7]),
                    upper_corner=draw.unit * np.array([2.5, 2.5, 1.6]), interfaces=faces[1:],
                    **({"surface": faces[0]} if is_surface else {}))


def soft_bed(draw):
    """Scholte's or Rayleigh's wave in a mud whose speeds are up to 12 times apart."""
    corner, speed = draw.unit * np.array([draw.between(1, 3), 1]), draw.between(1500, 1800)
    mud = Layer(corner[1] * draw.between(0.2, 0.4), speed, speed / draw.between(4, 12), 1700, 100, draw.between(25, 80))
    layers = [WATER, mud, rock(draw, corner[1] * draw.between(0.6, 0.9), is_lossy=True)]
    if draw.one_of(True, False):
        layers = [mud._replace(top=0), layers[2]]
    sources, receivers = apart(draw, corner, 2, 12)
    sources[0, 1], receivers[:6, 1] = layers[-2].top + 0.01 * draw.unit, layers[-2].top
    return flat_case(draw, layers, corner, sources, receivers, ends=("free", "open"))


def tilted_solid(draw):
    """With no loss. In zinc and some shales waves run backward."""
    zinc = Layer(0, 2955 / 1.5, 2362 / 1.5, 7100, epsilon=0.8306, delta=2.709)
    corner, tilt = draw.box(2) * 0.6, draw.one_of(0, draw.between(-90, 90), draw.between(-90, 90))
    solid = draw.one_of(shale(draw, 0), shale(draw, 0), zinc)._replace(tilt=tilt)
    return flat_case(draw, [solid], corner, *apart(draw, corner, 2, 10))


def plate(draw):
    """From a fiftieth of a shear wavelength to two of them, free, on a rigid base, or in water."""
    solid, setting = rock(draw, 0, is_lossy=draw.one_of(True, False)), draw.one_of("free", "free", "clamped", "water")
    thickness = solid.shear_speed / draw.hz * 10**draw.between(-1.7 if setting != "clamped" else -0.5, 0.3)
    corner = np.array([draw.unit * draw.between(3, 10), thickness + 2 * draw.unit * (setting == "water")])
    sources, receivers = apart(draw, corner, 2, 10)
    slowest = solid.shear_speed * min(0.5, 0.8 * np.sqrt(thickness * draw.hz / solid.shear_speed))
    if setting == "water":
        layers = [WATER, solid._replace(top=draw.unit), WATER._replace(top=draw.unit + thickness)]
        return flat_case(draw, layers, corner, sources, receivers, ends=("open", "open"), slowest=min(0.5 * SPEED, slowest / 2))
    return flat_case(draw, [solid], corner, sources, receivers, ends=("free", setting), slowest=slowest)


def dipping_solids(draw):
    """Layers that dip, as a formula, as a ground or under a sloping surface. The damping keeps out the ends' echoes."""
    dip, hz, form = np.radians(draw.between(-30, 30)), draw.hz * (1 + 0.35j), draw.one_of("formula", "layers", "surface")
    turn = np.array([[np.cos(dip), np.sin(dip)], [-np.sin(dip), np.cos(dip)]])
    layers = [draw.one_of(WATER, WATER, rock(draw, 0, (1.5, 1.8))), rock(draw, draw.unit * draw.between(0.4, 0.8), (1.5, 1.8))]
    level = draw.unit * np.c_[np.r_[draw.between(-0.8, -0.3, 2), draw.between(0.3, 1, 10)], draw.between(0.03, 1.2, 12)]
    force, components = draw.between(-1, 1, 2), ["ux", "uz"] * 10
    ends = ("free" if form == "surface" else "open", "open")
    right = [flat_layers(layers, hz, source, np.repeat(level[2:], 2, axis=0), components, force, ends=ends).reshape(-1, 2) @ turn
             for source in level[:2]]
    faces = [f"{layer.top / np.cos(dip)} + {np.tan(dip)} * x" for layer in layers]
    stated = {"formula": {}, "layers": {"interfaces": faces[1:]}, "surface": {"surface": faces[0], "interfaces": faces[1:]}}[form]
    return modelled(medium_of(layers, None if stated else f"{np.cos(dip)} * z + {-np.sin(dip)} * x"),
                    lsweeps.Survey(level[:2] @ turn, level[2:] @ turn, hz, forces=force @ turn, components="ux, uz"),
                    np.reshape(right, (2, -1)), lower_corner=draw.unit * np.array([-5, -3.5]),
                    upper_corner=draw.unit * np.array([5, 5]),
                    **stated)


def solid_body(draw):
    """Plane waves on a cylinder or a sphere, which may be a shell round water or air."""
    radius, is_sphere = draw.unit * draw.between(0.15, 1.2), draw.one_of(True, False)
    solid = draw.one_of(Layer(0, 5900, 3200, 7800), Layer(0, 2700, 1100, 1180, 60, 40), rock(draw, 0, is_lossy=True))
    core = draw.one_of(None, None, WATER, Layer(0, 345, 0, 1.2))
    shells = [*([core, solid._replace(top=radius * draw.between(0.5, 0.9))] if core else [solid]), WATER._replace(top=radius)]
    half, centre = radius + draw.unit, draw.unit * draw.between(-0.3, 0.3)
    angles, ways = draw.between(0, 2 * np.pi, 16), np.r_[np.pi / 2, draw.between(0, np.pi)]
    points = draw.between(1.2 * radius, half - 0.3 * draw.unit, 16, 1) * np.c_[np.cos(angles), np.sin(angles)]
    directions = np.c_[np.cos(ways), np.sin(ways)].round(12)
    right = [np.exp(1j * draw.k * way[1] * centre) * scattered_by(shells, draw.hz, 2 + is_sphere, way, points)
             for way in directions]
    return modelled(medium_of(shells, f"sqrt(x^2 + (z - {centre})^2)"),
                    lsweeps.Survey(None, points + [0, centre], draw.hz, plane_waves=directions), right, True,
                    lower_corner=[0 if is_sphere else -half, -half], upper_corner=[half, half],
                    geometry="axisymmetric" if is_sphere else "cartesian")


def solid_body_3d(draw):
    """A small sphere off the centre of much water, whose patches are diagonalised."""
    radius, half, draw.accuracy = draw.unit * draw.between(0.25, 0.4), 2.2 * draw.unit, 0.02
    shells, centre = [rock(draw, 0, is_lossy=True), WATER._replace(top=radius)], draw.unit * draw.between(-0.5, 0.5, 3)
    way, points = np.linalg.qr(draw.between(-1, 1, 3, 1))[0][:, 0], draw.between(-1, 1, 16, 3)
    points *= draw.between(1.5 * radius, 1.6 * draw.unit, 16, 1) / np.linalg.norm(points, axis=1, keepdims=True)
    return modelled(medium_of(shells, "sqrt((x - {})^2 + (y - {})^2 + (z - {})^2)".format(*centre)),
                    lsweeps.Survey(None, centre + points, draw.hz, plane_waves=[way]),
                    [np.exp(1j * draw.k * way @ centre) * scattered_by(shells, draw.hz, 3, way, points)], True,
                    lower_corner=[-half] * 3, upper_corner=[half] * 3)


def solid_mesh(draw):
    """A Gmsh mesh of skew cells, with a material for each layer."""
    corner = draw.unit * draw.between(2, 5, 2)
    layers = strata(draw, corner[1])
    nodes = np.stack(np.meshgrid(np.linspace(0, corner[0], 4), [*(layer.top for layer in layers), corner[1]], indexing="ij"),
                     axis=-1)
    nodes[1:3, :, 0] += corner[0] * draw.between(-0.08, 0.08, 2, 4)
    numbers = np.arange(16).reshape(4, 4)
    path = write_mesh(nodes.reshape(-1, 2), lattice_cells(numbers), lattice_cells(numbers[:, 0]), [1, 2, 3] * 3)
    sources, receivers = apart(draw, corner, 2, 10)
    fired, components = firing(draw, layers, sources, 2), [draw.one_of("p", "ux", "uz") for _ in receivers]
    return by_kind(modelled(medium_of(layers, None), survey_of(sources, receivers, draw.hz, components, fired),
                            [flat_layers(layers, draw.hz, source, receivers, components, ends=("free", "open"), **fired)
                             for source in sources], mesh_file=path, sound_soft_boundaries=7), components)


def fibre(draw):
    """The strain over a gauge length is the difference of the displacements along the fibre at its ends, over that length."""
    corner, gauge, angle = draw.box(2) * 0.6, draw.unit * draw.between(0.05, 0.6), draw.one_of(0, np.pi / 2,
                                                                                               draw.between(0, np.pi))
    layers, along = [rock(draw, 0), rock(draw, corner[1] * draw.between(0.3, 0.7))], np.array([np.cos(angle), np.sin(angle)])
    sources, receivers = apart(draw, corner, 2, 8)
    receivers[:, 1] += gauge / 2 * abs(along[1])
    fired = firing(draw, layers, sources, 2)
    ends = np.repeat(np.r_[receivers + gauge / 2 * along, receivers - gauge / 2 * along], 2, axis=0)
    right = [np.subtract(*(flat_layers(layers, draw.hz, source, ends, ["ux", "uz"] * 16, ends=("free", "open"), **fired)
                           .reshape(2, -1, 2) @ along)) / gauge for source in sources]
    survey = lsweeps.Survey(sources, receivers, draw.hz, components="strain", gauge_length=gauge, fibre_direction=along,
                            **{name + "s": value for name, value in fired.items()})
    return modelled(medium_of(layers), survey, right, upper_corner=corner + gauge, free_surface=True)


def rough_solid(draw, dim=2):
    """Rough grids of a solid, at times under water. In 2D its bed may be wavy."""
    corner, spacing = draw.box(dim) * 0.5, draw.unit * draw.between(0.08, 0.25)
    depth, *_, x = np.indices(np.ceil(corner[::-1] / spacing).astype(int) + 1)

    def noise():
        values = ndimage.gaussian_filter(draw.random.normal(size=x.shape), draw.one_of(0.5, 3))
        return np.exp(0.05 * np.clip(values / values.std(), -2.5, 2.5))
    is_rock = depth >= draw.one_of(0, 1, 1) * len(x) * (
        0.3 + draw.one_of(0, 0.1 * (dim == 2)) * np.sin(x / x.shape[-1] * draw.between(2, 9)))
    medium = lsweeps.Medium(np.where(is_rock, 2600 * noise(), SPEED), spacing, density=np.where(is_rock, 2000 * noise(), 1000),
                            shear_speed=is_rock * draw.between(700, 1400) * noise())
    survey = lsweeps.Survey(*apart(draw, corner, 3, 12), draw.hz, components="p, ux, uz")
    is_free = draw.one_of(True, False)
    # Columns would take hundreds of iterations for the usual tolerance of a reference.
    right = finer_run(draw, medium, survey, tolerance=1e-7 if dim == 2 else draw.accuracy / 100, free_surface=is_free)
    return by_kind(modelled(medium, survey, right, free_surface=is_free), survey.components)


def rough_solid_3d(draw):
    draw.accuracy = draw.one_of(0.02, 0.01)
    return rough_solid(draw, 3)


KINDS = (solid_layers, solids_round_axis, points_over_solids, solids_3d, soft_bed_3d, dipping_solids_3d, soft_bed, tilted_solid,
         plate, dipping_solids, solid_body, solid_body_3d, solid_mesh, fibre, rough_solid, rough_solid_3d)
