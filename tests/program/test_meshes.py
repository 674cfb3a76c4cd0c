"""Gmsh meshes, scatterers against their exact series, and hanging nodes."""

import numpy as np
import pytest
from conftest import ROOT, SPEED, UNCHECKED, error, points, read_values, takes_long
from scipy.special import eval_legendre, h1vp, hankel1, jv, jvp, spherical_jn, spherical_yn

MESHES = ROOT / "meshes"
KA = 21
ANGLES = np.linspace(0, 2 * np.pi, 60, endpoint=False)
RING = 1.6 * np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
CYLINDER = {SPEED + "Expression": 1, "Domain/Mesh file": MESHES / "cylinder.msh", "Survey/Plane waves": "1, 0",
            "Survey/Frequencies": KA / (2 * np.pi), "Survey/Receivers": points(RING), "Solver/Patches": "3, 3",
            "Discretization/Points per wavelength": 10}
SOFT = {**CYLINDER, "Domain/Sound-soft boundaries": 10}
ORDERS = np.arange(-60, 61)


def check_cylinder(outcome, admittance):
    """On the cylinder du/dr = admittance * u, mode by mode."""
    modes = -(KA * jvp(ORDERS, KA) - admittance * jv(ORDERS, KA)) / (KA * h1vp(ORDERS, KA)
                                                                     - admittance * hankel1(ORDERS, KA))
    scattered = np.exp(1j * np.outer(ANGLES, ORDERS)) @ (1j**ORDERS * modes * hankel1(ORDERS, 1.6 * KA))
    assert error(read_values(outcome.directory / "scattered.csv"), scattered) < 5e-3
    assert error(outcome.values, scattered + np.exp(1j * KA * RING[:, 0])) < 5e-3
    far = np.sqrt(2 / (1j * np.pi * KA)) * np.exp(1j * np.outer(np.radians(np.arange(360)), ORDERS)) @ modes
    assert error(read_values(outcome.directory / "far_field.csv"), far) < 5e-3


@pytest.mark.parametrize("condition, admittance", [({"Domain/Sound-soft boundaries": 10}, 1e30),
                                                   ({"Domain/Sound-hard boundaries": 10}, 0),
                                                   ({"Domain/Impedance boundaries": "10: 2, 1"}, -1j * KA / (2 + 1j))])
def test_impenetrable_cylinder(program, condition, admittance):
    outcome = program({**CYLINDER, **condition}, ranks=2)
    check_cylinder(outcome, admittance)
    assert outcome.iterations <= 25


@pytest.mark.parametrize("speed, refinement", [(1.3, "uniform"), (2.5, "wavelength")])
def test_penetrable_cylinder(program, speed, refinement):
    outcome = program({**CYLINDER, "Domain/Mesh file": MESHES / "cylinder_filled.msh",
                       SPEED + "Materials": f"2: {speed}", "Medium/Density/Materials": "1: 1; 2: 1.5",
                       "Discretization/Refinement": refinement}, ranks=2)
    check_cylinder(outcome, KA / speed * jvp(ORDERS, KA / speed) / jv(ORDERS, KA / speed) / 1.5)


@takes_long
def test_soft_sphere(program):
    ka, n = 5, np.arange(25)
    directions = np.random.default_rng(5).normal(size=(40, 3))
    directions /= np.linalg.norm(directions, axis=1)[:, None]
    outcome = program({**SOFT, **UNCHECKED, "Dimension": 3, "Domain/Mesh file": MESHES / "sphere.msh",
                       "Solver/Patches": "2, 2, 2",
                       "Survey/Frequencies": ka / (2 * np.pi), "Survey/Plane waves": "0, 0, 1",
                       "Survey/Receivers": points(1.3 * directions), "Discretization/Points per wavelength": 7},
                      ranks=2)

    def hankel(x):
        return spherical_jn(n, x) + 1j * spherical_yn(n, x)
    modes = -(2 * n + 1) * spherical_jn(n, ka) / hankel(ka)
    scattered = eval_legendre(n, directions[:, 2:]) @ (1j**n * modes * hankel(1.3 * ka))
    assert error(read_values(outcome.directory / "scattered.csv"), scattered) < 2e-2
    far = np.loadtxt(outcome.directory / "far_field.csv", delimiter=",", skiprows=1)
    assert error(far[:, 6] + 1j * far[:, 7], eval_legendre(n, far[:, 5:6]) @ modes / (1j * ka)) < 2e-2
    assert outcome.iterations <= 25


@pytest.mark.parametrize("patches, ranks", [("3, 3", 1), ("2, 2", 3), ("9, 9", 3)])
def test_holes_across_cuts_and_empty_patches(program, patches, ranks):
    settings = {**SOFT, "Solver/Patches": patches, "Solver/Layer cells": 2}
    assert error(program(settings, ranks=ranks).values, program({**settings, "Solver/Method": "direct"}).values) < 1e-4


def test_topography_on_any_ranks(program):
    prm = ROOT / "prm" / "topography.prm"
    direct = program({"Solver/Method": "direct"}, prm, ranks=2)
    runs = [program({"Solver/Patches": "4, 2"}, prm, ranks=ranks) for ranks in (1, 3)]
    assert all(error(run.values, direct.values) < 1e-4 for run in runs)
    assert abs(runs[0].iterations - runs[1].iterations) <= 1


def write_mesh(path, xs, ys, groups=None, flip=None, zs=None):
    """A tensor-product mesh in format 2.2; the lower side along y has id 7, and a cell's group is groups(i, j)."""
    nodes = [(x, y, z) for z in ([0] if zs is None else zs) for y in ys for x in xs]
    elements = [f"1 2 7 1 {i + 1} {i + 2}" for i in range(len(xs) - 1) if zs is None]
    for k in range(1 if zs is None else len(zs) - 1):
        for j in range(len(ys) - 1):
            for i in range(len(xs) - 1):
                first = (k * len(ys) + j) * len(xs) + i + 1
                corners = [first, first + 1, first + 1 + len(xs), first + len(xs)][::-1 if (i, j) == flip else 1]
                corners += [] if zs is None else [corner + len(xs) * len(ys) for corner in corners]
                group = groups(i + k, j) if groups else 1
                elements.append(f"{3 if zs is None else 5} 2 {group} 1 " + " ".join(map(str, corners)))
    path.write_text("\n".join(["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", str(len(nodes)),
                               *(f"{i + 1} {x} {y} {z}" for i, (x, y, z) in enumerate(nodes)), "$EndNodes",
                               "$Elements", str(len(elements)), *(f"{i + 1} {e}" for i, e in enumerate(elements)),
                               "$EndElements", ""]))
    return path


POINT = {SPEED + "Expression": 1, "Survey/Frequencies": 5, "Survey/Sources": "-1.5, -1.3",
         "Survey/Receivers": points(RING[:20]), "Solver/Patches": "3, 3", "Discretization/Points per wavelength": 9}


def green(source):
    return 0.25j * hankel1(0, 10 * np.pi * np.linalg.norm(RING[:20] - source, axis=1))


@takes_long
def test_other_meshes_iterate_like_the_box(program):
    box = program({**POINT, "Domain/Lower corner": "-2, -2", "Domain/Upper corner": "2, 2"})
    unstructured = program({**POINT, "Domain/Mesh file": MESHES / "cylinder_filled.msh"})
    # Narrow and wide cells reach the asked size after different numbers of halvings, so nodes hang between them.
    lines = np.cumsum([0] + [1, 1, 2.2] * 5) * 4 / 21 - 2
    graded = {**POINT, "Domain/Mesh file": write_mesh(program.folder / "m.msh", lines, lines)}
    hanging = program({**graded, "Discretization/Refinement": "wavelength"}, ranks=3)
    assert hanging.first["unknowns"] < 0.9 * program(graded).first["unknowns"]
    for outcome in (box, unstructured, hanging):
        assert error(outcome.values, green((-1.5, -1.3))) < 1e-2
        assert outcome.iterations <= box.iterations + 2


@pytest.mark.parametrize("mesh", ["box", pytest.param("sphere", marks=takes_long)])
def test_hanging_nodes_in_3d(program, mesh):
    receivers = np.array([(1.4, 1.2, 1.3), (-1.2, 1.3, -1.4), (1.3, -1.1, 0.2), (0.1, 0.2, 1.4)])
    settings = {**UNCHECKED, "Dimension": 3, SPEED + "Expression": "1 + 2 / (1 + exp(-6 * (z + x / 4 + 0.9)))",
                "Survey/Frequencies": 1.0, "Survey/Sources": "-1.2, -1.1, 0.6", "Survey/Receivers": points(receivers),
                "Solver/Patches": "2, 2, 2", "Discretization/Degree": 3, "Discretization/Points per wavelength": 9}
    settings |= {"Domain/Lower corner": "-1.5, -1.5, -1.5", "Domain/Upper corner": "1.5, 1.5, 4.5"} if mesh == "box" \
        else {"Domain/Mesh file": MESHES / "sphere.msh", "Domain/Sound-hard boundaries": 10, "Survey/Frequencies": 0.7,
              "Discretization/Points per wavelength": 6}
    uniform = program(settings, ranks=2)
    hanging = program({**settings, "Discretization/Refinement": "wavelength"}, ranks=3)
    assert hanging.first["unknowns"] < uniform.first["unknowns"]
    assert error(hanging.values, uniform.values) < 3e-2


@pytest.mark.parametrize("condition, sign", [({"Domain/Sound-hard boundaries": 7}, 1),
                                             ({"Domain/Free surface": "true"}, -1)])
def test_wall_continues_through_the_layer(program, condition, sign):
    mesh = write_mesh(program.folder / "m.msh", np.linspace(-2, 2, 7), np.linspace(-2, 2, 6))
    outcome = program({**POINT, "Domain/Mesh file": mesh, **condition})
    assert error(outcome.values, green((-1.5, -1.3)) + sign * green((-1.5, -2.7))) < 1e-2


@pytest.mark.parametrize("ranks", [1, 3])
def test_bad_meshes(program, ranks):
    lines = np.linspace(-2, 2, 4)
    inverted = write_mesh(program.folder / "inverted.msh", lines, lines, flip=(1, 1))
    program.refuses({**POINT, "Domain/Mesh file": inverted}, "element 8", "inverted", ranks=ranks)
    program.refuses({**SOFT, "Domain/Sound-hard boundaries": 4}, "no boundary id 4", "10", ranks=ranks)
    program.refuses({**SOFT, "Survey/Sources": "0.2, 0.1"}, "source at (0.2, 0.1)", "hole", ranks=ranks)


def test_bad_scattering(program):
    program.refuses({**SOFT, SPEED + "Expression": "3 + x"}, "same flat layers")
    program.refuses({**SOFT, "Domain/Free surface": "true"}, "open half-space")
    program.refuses({**SOFT, SPEED + "Materials": "5: 2"}, "no material 5")
