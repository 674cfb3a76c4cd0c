"""Meshes as Gmsh itself writes them."""

import subprocess

import numpy as np
import pytest
from conftest import SPEED, error, points
from scipy.special import hankel1, jv
from test_meshes import CYLINDER, check_cylinder, write_mesh, KA

OCC = 'SetFactory("OpenCASCADE");'
DISC = OCC + """Rectangle(1) = {-2, -2, 0, 4, 4}; Disk(2) = {0, 0, 0, 1}; BooleanFragments{Surface{1, 2}; Delete;}{}
    Mesh.MeshSizeMax = 0.5; Physical Surface("everything", 1) = {2, 3}; Physical Surface("the rod", 2) = {2};"""
RIM = 'Physical Curve("rim", 10) = Boundary{Surface{2};};'
HOLE = OCC + """Rectangle(1) = {-2, -2, 0, 4, 4}; Disk(2) = {0, 0, 0, 1}; BooleanDifference{Surface{1}; Delete;}{Surface{2};
        Delete;}
    Mesh.MeshSizeMax = 0.3; Physical Surface(1) = {1};
        Physical Curve("rim", 10) = Curve In BoundingBox{-1.1, -1.1, -1, 1.1, 1.1, 1};"""
BALL = OCC + """Box(1) = {-2, -2, -2, 4, 4, 4}; Sphere(2) = {0, 0, 0, 1}; BooleanFragments{Volume{1, 2}; Delete;}{}
    Mesh.MeshSizeMax = 1; MeshSize{PointsOf{Volume{2};}} = 0.45; Mesh.MeshSizeFromCurvature = 14;
    Physical Volume("everything", 1) = {2, 3}; Physical Volume("the rod", 2) = {2};"""
PIPE = OCC + """Rectangle(1) = {-2, -2, 0, 4, 4}; Disk(2) = {0, 0, 0, 1}; BooleanFragments{Surface{1, 2}; Delete;}{}
    Mesh.MeshSizeMax = 0.5; e[] = Extrude{0, 0, 1}{Surface{2, 3}; Layers{2}; Recombine;};
    Physical Volume("everything", 1) = Volume{:}; Physical Volume("the rod", 2) = {e[1]};"""
QUADS, SECOND, INCOMPLETE = "Mesh.RecombineAll = 1;", "Mesh.ElementOrder = 2;", "Mesh.SecondOrderIncomplete = 1;"


def gmsh(folder, geo, *options, dim=2):
    (folder / "m.geo").write_text(geo + "\n")
    subprocess.run(["gmsh", f"-{dim}", "m.geo", "-o", "m.msh", *options], cwd=folder, check=True, capture_output=True)
    return folder / "m.msh"


@pytest.mark.parametrize("geo, options, logged", [
    (DISC + SECOND, [], "triangles of second order"),
    (DISC + SECOND + QUADS, ["-bin"], "quadrilaterals of second order"),
    (DISC + SECOND + QUADS + INCOMPLETE, ["-format", "msh22", "-bin"], "quadrilaterals of second order"),
    (DISC + SECOND + "Recombine Surface{2};", ["-part", "3", "-bin", "-save_parametric"], "triangles and"),
    (DISC + SECOND + RIM, ["-part", "3", "-format", "msh22", "-save_parametric"], "triangles"),
    (BALL + SECOND, [], "tetrahedra of second order"),
    (PIPE + SECOND, [], "prisms of second order"),
    (PIPE + SECOND + INCOMPLETE, ["-format", "msh22"], "prisms of second order"),
    (PIPE + SECOND + QUADS, [], "hexahedra"),
    (PIPE + SECOND + QUADS + INCOMPLETE, ["-bin"], "hexahedra")], ids=range(10))
def test_curved_geometry(read, tmp_path, geo, options, logged):
    """Straight edges would be up to 3% inside the circle."""
    dim = 2 if geo.startswith(DISC) else 3
    directions = np.random.default_rng(1).normal(size=(12, dim)) * [1, 1, geo.startswith(BALL)][:dim]
    directions /= np.linalg.norm(directions, axis=1)[:, None]
    probes = np.vstack([0.997 * directions, 1.003 * directions]) + [0, 0, 0.3 * geo.startswith(PIPE)][:dim]
    found = read({"Dimension": dim, "Domain/Mesh file": gmsh(tmp_path, geo, *options, dim=dim),
                  "Survey/Receivers": points(probes),
                  SPEED + "Materials": "Everything: 1; the rod: 2"})
    assert found.speed.tolist() == [2] * 12 + [1] * 12 and logged in found.log
    found.warns("smaller group")


@pytest.mark.parametrize("geo", [HOLE, HOLE + SECOND, HOLE + SECOND + QUADS], ids=["round", "second order", "quadrilaterals"])
def test_scattering_by_a_cylinder(program, geo):
    mesh = gmsh(program.folder, geo)
    check_cylinder(program({**CYLINDER, "Domain/Mesh file": mesh, "Domain/Sound-hard boundaries": "rim"}, ranks=2), 0)


@pytest.mark.parametrize("condition, mode, extra", [("Sound-hard", np.cos, QUADS), ("Sound-soft", np.sin, "")])
def test_thin_screen(program, condition, mode, extra):
    """A screen that reaches the layer is a half-plane: a wedge of angle 2 pi, whose series has half orders."""
    geo = OCC + extra + """Rectangle(1) = {-1, -1, 0, 2, 2}; Point(10) = {0, 0, 0}; Point(11) = {1, 0, 0}; Line(10) = {10, 11};
        BooleanFragments{Surface{1}; Delete;}{Curve{10}; Delete;} Mesh.MeshSizeMax = 0.2;
        MeshSize{Point In BoundingBox{-.1, -.1, -1, .1, .1, 1}} = 0.003; Physical Surface(1) = Surface{:};
        Physical Curve("screen") = Curve In BoundingBox{-.1, -.1, -1, 1.1, .1, 1};"""
    k, angles, orders = KA / 2, np.linspace(0.2, 6.1, 12), np.arange(120) / 2
    outcome = program({SPEED + "Expression": 1, "Domain/Mesh file": gmsh(program.folder, geo),
                       f"Domain/{condition} boundaries": "screen",
                       "Survey/Frequencies": k / (2 * np.pi), "Survey/Sources": points([0.5 * np.array([np.cos(1), np.sin(1)])]),
                       "Survey/Receivers": points(0.9 * np.column_stack([np.cos(angles), np.sin(angles)]))}, ranks=2)
    weights = np.where(orders == 0, 1, 2) * jv(orders, 0.5 * k) * hankel1(orders, 0.9 * k) * mode(orders)
    assert error(outcome.values, 0.25j * mode(np.outer(angles, orders)) @ weights) < 1e-2


def test_screen_of_one_face_is_opened(read, tmp_path):
    mesh = write_mesh(tmp_path / "m.msh", range(4), range(3))
    mesh.write_text(mesh.read_text().replace("2 1 2 7 1 2 3", "2 1 2 8 2 6 7"))
    found = read({SPEED + "Expression": 1, "Domain/Mesh file": mesh, "Domain/Sound-hard boundaries": 8})
    assert "split into 24" in found.log and "Thin screens: 2" in found.log


def test_tetrahedra_in_open_space(program):
    mesh = gmsh(program.folder, OCC + "Box(1) = {0, 0, 0, 1, 1, 1}; Mesh.MeshSizeMin = 1;", dim=3)
    receivers = np.array([(.9, .8, .7), (.1, .9, .5), (.8, .1, .9)])
    outcome = program({"Dimension": 3, SPEED + "Expression": 1, "Domain/Mesh file": mesh, "Survey/Frequencies": 1.2,
                       "Survey/Sources": "0.3, 0.3, 0.3", "Survey/Receivers": points(receivers),
                       "Discretization/Estimate error": "false"})
    r = np.linalg.norm(receivers - 0.3, axis=1)
    assert error(outcome.values, np.exp(2.4j * np.pi * r) / (4 * np.pi * r)) < 2e-2


POLYGON = """For i In {1:%d}\n Point(i) = {Cos(2 * Pi * i / %d), Sin(2 * Pi * i / %d), 0, 9};\nEndFor
    For i In {1:%d}\n Line(i) = {i, i %% %d + 1};\nEndFor\n Curve Loop(1) = {1:%d}; Plane Surface(1) = {1};
    Physical Surface(1) = {1}; Physical Curve(10) = Curve{:};""" % ((16,) * 6)


@pytest.mark.parametrize("geo, dim", [
    (OCC + "Rectangle(1) = {0, 0, 0, 10, 2}; Transfinite Curve{:} = 2; Physical Surface(1) = {1};"
     "Physical Curve(10) = {2, 4};", 2),
    (POLYGON, 2),
    (OCC + """Disk(1) = {0, 0, 0, 1}; Extrude{0, 0, 0.5}{Surface{1}; Layers{1}; Recombine;} Physical Volume(1) = {1};
           Physical Surface(10) = Surface{:};""", 3)], ids=["duct", "polygon", "cylinder"])
def test_straight_walls_stay_straight(read, tmp_path, geo, dim):
    settings = {"Dimension": dim, SPEED + "Expression": 1, "Domain/Mesh file": gmsh(tmp_path, geo, dim=dim),
                "Domain/Sound-hard boundaries": 10}
    assert "Round boundaries:" not in read(settings).log
    assert geo != POLYGON or "Round boundaries: 10" in read({**settings, "Domain/Round boundaries": 10}).log


@pytest.mark.parametrize("geo, dim, options, words", [
    ("Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 0.13, 0, 1, 0.7};", 2, [], ["without being joined", "Coherence"]),
    ("Rectangle(1) = {0, 0, 0, 4, 4}; Disk(2) = {2, 2, 0, 1};", 2, [], ["overlap"]),
    ("Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {1, 0, 0, 1, 1, 1}; Mesh.MeshSizeMin = 1;", 3, [], ["without being joined"]),
    ("Disk(1) = {0, 0, 0, 1};", 2, ["-order", "3"], ["ElementOrder = 2"])], ids=range(4))
def test_refused_mesh(read, tmp_path, geo, dim, options, words):
    read.refuses({"Dimension": dim, SPEED + "Expression": 1, "Domain/Mesh file": gmsh(tmp_path, OCC + geo, *options,
                                                                                      dim=dim)}, *words)


def test_groups_and_warnings(read, tmp_path):
    geo = OCC + """Rectangle(1) = {0, 0, 0, 2, 1}; Physical Surface("a") = {1}; Physical Surface("b") = {1};
        Physical Curve("Top") = {3}; Physical Curve("left, wall") = {4};"""
    settings = {SPEED + "Expression": 1, "Domain/Mesh file": gmsh(tmp_path, geo), "Survey/Receivers": "1, 0.5"}
    assert read({**settings, SPEED + "Materials": "b: 3"}).speed == [3]
    read.refuses({**settings, SPEED + "Materials": "a: 2; b: 3"}, "both group 1 and group 2")
    read.refuses({**settings, SPEED + "Materials": "Top: 2"}, "no material named 'Top'", "'a', 'b'")
    read({**settings, "Domain/Free surface": "true"}).warns("seems to point up")
    read({**settings, "Domain/Impedance boundaries": "left, wall: 1.5e6"}).warns("no Medium/Density")
    settings |= {"Domain/Impedance boundaries": "top: 1.5e6, 1", "Medium/Density/Expression": 1000}
    read({**settings, "Domain/Absorbing boundaries": 4}).warns("x = 2, z = 0", "not listed as absorbing")
    settings["Domain/Mesh file"] = gmsh(tmp_path, geo + 'Physical Curve("rest") = {1, 2};')
    read({**settings, "Domain/Absorbing boundaries": "4, rest"}).warns()
    below = write_mesh(tmp_path / "below.msh", [0, 1, 2], [-2, -1, 0])
    read({SPEED + "Expression": 1, "Domain/Mesh file": below, "Domain/Free surface": "true"}).warns("negative values")


def test_faces_without_a_condition_are_said_to_absorb(read, tmp_path):
    duct = OCC + """Rectangle(1) = {0, 0, 0, 4, 1}; Physical Surface(1) = {1}; Physical Curve("inlet") = {4};
        Physical Curve("outlet") = {2};"""
    settings = {SPEED + "Expression": 343, "Medium/Density/Expression": 1.2, "Domain/Mesh file": gmsh(tmp_path, duct)}
    ports = {**settings, "Domain/Impedance boundaries": "inlet: 411.6; outlet: 411.6"}
    assert "at x = 0, x = 4, z = 0, z = 1, and get an absorbing layer" in read(settings).log
    read(settings).warns()
    read(ports).warns("at z = 0, z = 1, and get an absorbing layer", "duct")
    gmsh(tmp_path, duct + 'Physical Curve("Walls") = {1, 3};')
    read(settings).warns("absorbing layer", "'Walls'")
    read({**ports, "Domain/Absorbing boundaries": "Walls"}).warns()
    gmsh(tmp_path, HOLE)
    read(settings).warns("They are sound-hard", "at x = -2, x = 2, z = -2, z = 2, and get an absorbing layer")
