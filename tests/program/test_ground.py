"""Surfaces, interfaces and layers. A damping keeps out the echoes from where a slope levels off, at the domain's sides."""

import campaign
import exact
import lsweeps
import numpy as np
import pytest
from conftest import ROOT, SPEED, UNCHECKED, error, points

DAMPED = 1 + 0.25j
K = 2 * np.pi * DAMPED
SEA = [exact.Layer(0, 1500, 1000), exact.Layer(100, 1800, 1700), exact.Layer(130, 2500, 2100)]
IN_SEA = np.array([[300, 20], [500, 99], [420, 115], [250, 170.0]])
FLAT_SEA = {"Domain/Upper corner": "520, 200", "Domain/Free surface": "true", "Domain/Interfaces": "100; 130",
            SPEED + "Materials": "1: 1500; 2: 1800; 3: 2500", "Medium/Density/Materials": "1: 1000; 2: 1700; 3: 2100",
            "Survey/Frequencies": 20, "Survey/Sources": "0, 60", "Survey/Receivers": points(IN_SEA),
            "Discretization/Accuracy": 0.003}


def under_plane(normal, source, receivers, sign=-1):
    image = source - 2 * (source @ normal) / (normal @ normal) * normal
    direct, echo = (exact.green(K, np.linalg.norm(receivers - at, axis=1), len(source)) for at in (source, image))
    return direct + sign * echo


@pytest.mark.parametrize("degrees, top, sign", [(20, {}, -1), (60, {}, -1), (35, {"sound_hard_boundaries": "top"}, 1)])
def test_a_slope_with_depths_below_it(degrees, top, sign):
    slope = np.tan(np.radians(degrees))
    source, receivers = np.array([0.1, 0.3]), np.array([[-0.5, 0.02], [0.7, 0.1], [0.3, 1.2]])
    values = lsweeps.forward(lsweeps.Medium(1), lsweeps.Survey([source], receivers, DAMPED), surface=f"{slope} * x",
                             depths="below surface", lower_corner=(-2.5, 0), upper_corner=(2.5, 6), accuracy=0.002, **top)[0, 0]
    source[1] += slope * source[0]
    receivers[:, 1] += slope * receivers[:, 0]
    assert error(values, under_plane(np.array([-slope, 1]), source, receivers, sign)) < 0.002


def test_a_slope_in_3d_from_a_grid():
    y, x = np.meshgrid(np.linspace(-1.2, 1.2, 4), np.linspace(-1.2, 1.2, 5), indexing="ij")
    source, receivers = np.array([-0.4, 0.1, 0.3]), np.array([[0.5, 0.4, 0.4], [0.3, -0.5, 0.7]])
    values = lsweeps.forward(lsweeps.Medium(1), lsweeps.Survey([source], receivers, DAMPED), surface=0.3 * x - 0.15 * y,
                             lower_corner=(-1.2, -1.2, 0), upper_corner=(1.2, 1.2, 0.9), degree=4, points_per_wavelength=8,
                             local_refinement=0, estimate_error=False)[0, 0]
    assert error(values, under_plane(np.array([-0.3, 0.15, 1]), source, receivers)) < 0.02


def test_a_valley_from_a_table_of_elevations_on_two_ranks(program):
    (program.folder / "hills.csv").write_text("x (km),elevation\n-0.003,3\n0,0\n0.003,3\n")
    source, receivers = np.array([-0.8, -0.3]), np.array([[0.1, 0.2], [0.9, -0.7], [-0.2, 1.0]])
    outcome = program({SPEED + "Expression": 1, "Domain/Lower corner": "-3, 0", "Domain/Upper corner": "3, 2",
                       "Domain/Surface": "hills.csv", "Survey/Frequencies": 1, "Survey/Damping": K.imag,
                       "Survey/Sources": points([source]), "Survey/Receivers": points(receivers), "Output/Fields": "png",
                       "Discretization/Accuracy": 0.002, "Solver/Patches": "3, 1"}, ranks=2)
    assert error(outcome.values, exact.in_valley(K, (1, 1), source, receivers)) < 0.002


@pytest.mark.parametrize("geometry", ["cartesian", "axisymmetric"])
def test_layers_take_numbers_formulas_and_files(program, geometry):
    (program.folder / "water.txt").write_text("depth speed\n0 1500\n50 1500\n100 1500\n")
    outcome = program({**FLAT_SEA, "Geometry": geometry, SPEED + "Materials": "1: water.txt; 2: x < 1e9 ? 1800 : 1; 3: 2500"})
    source, receivers = ((0, 60), IN_SEA) if geometry == "cartesian" else ((0, 0, 60), np.insert(IN_SEA, 1, 0, axis=1))
    assert error(outcome.values, exact.flat_layers(SEA, 20, source, receivers, True)) < 0.003


def test_bellhops_speeds_lie_at_the_depths_of_its_environment(program):
    (program.folder / "sea.ssp").write_text("2\n0 0.52\n1500 1520\n1510 1530\n1600 1620\n")
    (program.folder / "sea.env").write_text("'Sea'\n20.0\n1\n'QVW'\n0 0.0 100.0 ! mesh\n"
                                            "0.0 1500 /\n10.0 1510 /\n100.0 1600 /\n'A' 0.0\n")
    fixed = {**FLAT_SEA, **UNCHECKED, "Discretization/Cell size": 40}
    found, right = (program({**fixed, SPEED + "Materials": f"1: {water}; 2: 1800; 3: 2500"}).values
                    for water in ("sea.ssp", "1500 + z + x / 26"))
    assert error(found, right) < 1e-4


def test_a_layer_that_is_absent_or_all_but_absent_changes_nothing(program):
    """The third layer thins to nothing at x = 200, and is like the fourth. The fifth lies under the domain for the most part."""
    outcome = program({**FLAT_SEA, "Domain/Interfaces": "100; 130; (0, 160) (400, 100); (0, 300) (520, 190)",
                       SPEED + "Materials": "1: 1500; 2: 1800; 3: 2500; 4: 2500; 5: 2500",
                       "Medium/Density/Expression": 2100, "Medium/Density/Materials": "1: 1000; 2: 1700"})
    assert error(outcome.values, exact.flat_layers(SEA, 20, (0, 60), IN_SEA, True)) < 0.003


def test_bedrock_that_crops_out_over_less_than_a_cell():
    """A formula states the same medium, and its fine cells resolve the cover without following it."""
    survey = lsweeps.Survey([(200, 40)], [(x, 1.5) for x in (450, 560, 600, 615, 800)], 8)
    box = {"upper_corner": (900, 120), "free_surface": True}
    right = lsweeps.forward(lsweeps.Medium("z < min(20, abs(x - 600) / 4 - 2) ? 900 : 1800"), survey, cell_size=5, degree=4,
                            estimate_error=False, **box)
    found = lsweeps.forward(lsweeps.Medium({1: 900, 2: 1800}), survey, accuracy=0.003,
                            interfaces=[[(0, 20), (512, 20), (600, -2), (688, 20), (900, 20)]], **box)
    assert error(found, right) < 0.003


def test_a_grid_is_not_interpolated_across_a_face_and_has_its_gradient():
    z, x = 40.0 * np.indices((7, 14)) - [[[30]], [[0]]]
    layer = np.searchsorted([0, 100, 130], z, side="right")
    layer[4] = 2
    medium = lsweeps.Medium(np.choose(layer, [np.nan, 1500, 1800, 2500]), 40, origin=(0, -31),
                            density=np.choose(layer, [0, 1000, 1700, 2100]))
    survey = lsweeps.Survey([(0, 60)], IN_SEA, 20)
    values = lsweeps.forward(medium, survey, surface=0, interfaces=[100, 130], accuracy=0.003)[0, 0]
    assert error(values, exact.flat_layers(SEA, 20, (0, 60), IN_SEA, True)) < 0.003

    medium = medium.replace(speed=1500 + 2 * z + x / 3)
    modelling = lsweeps.Modelling(medium, survey, surface="8 * sin(x / 50)", interfaces=[[(0, 80), (520, 120)]],
                                  tolerance=1e-9, estimate_error=False)
    observed, change = np.zeros((1, 1, 4)), np.random.default_rng(0).normal(size=z.shape)
    gradient = modelling.misfit(observed)[1]
    ahead, behind = (modelling.misfit(observed, medium.replace(speed=medium.speed + step * change))[0] for step in (2, -2))
    assert np.all(gradient[0] == 0) and np.sum(gradient * change) == pytest.approx((ahead - behind) / 4, rel=2e-3)


def test_a_mesh_in_millimetres(program):
    nodes = np.stack(np.meshgrid(np.linspace(0, 1000, 4), np.linspace(0, 1000, 4)), -1).reshape(-1, 2)
    mesh = campaign.write_mesh(nodes, campaign.lattice_cells(np.arange(16).reshape(4, 4)), [])
    outcome = program({SPEED + "Expression": 1, "Domain/Mesh file": mesh, "Domain/Mesh unit": "mm", "Survey/Frequencies": 3,
                       "Survey/Sources": "0.2, 0.3", "Survey/Receivers": "0.8, 0.3", "Discretization/Accuracy": 0.01})
    assert error(outcome.values, exact.green(6 * np.pi, 0.6, 2)) < 0.01


def test_a_point_a_little_above_the_ground_is_moved_onto_it(program):
    hill = {**FLAT_SEA, **UNCHECKED, "Domain/Surface": "10 * cos(x / 100)", "Domain/Free surface": "false",
            "Domain/Sound-hard boundaries": "top", "Survey/Receivers": f"100, 4; 100, {10 * np.cos(1)}"}
    outcome = program(hill)
    assert "are moved onto it" in outcome.log and outcome.values[0] == pytest.approx(outcome.values[1], rel=1e-4)
    program.refuses({**hill, "Survey/Sources": "0, -5"}, "source 0", "15 m above", "below surface")


def test_a_changed_surface_does_not_resume(program):
    settings = {**FLAT_SEA, **UNCHECKED, "Domain/Interfaces": "bed.txt; 130", "Output/Directory": "out"}
    (program.folder / "bed.txt").write_text("0 100\n520 90\n")
    program(settings)
    assert "1 of 1 solves are done" in program(settings, options=["--resume"]).log
    (program.folder / "bed.txt").write_text("0 100\n520 80\n")
    program.refuses(settings, "Domain/Interfaces", options=["--resume"])


@pytest.mark.parametrize("change, words", [
    ({"Domain/Surface": "(0, 5) (100, 5) (100, 20) (520, 20)"}, ["Domain/Surface", "two depths"]),
    ({"Domain/Surface": "(0, 5) (300, 5) (200, 20) (520, 20)"}, ["Domain/Surface", "turns back"]),
    ({"Domain/Surface": "300"}, ["Domain/Surface", "bottom"]),
    ({"Domain/Surface": "z / 2"}, ["Domain/Surface", "only on x"]),
    ({"Domain/Interfaces": "100; none.csv"}, ["none.csv"]),
    ({SPEED + "Materials": "1: 1500; 3: 2500"}, ["Wave speed", "layer 2 has no value"]),
    ({SPEED + "Materials": "0: 1500; 1: 1800; 2: 2500"}, ["no layer 0"]),
    ({"Solver/Operator": "assembled"}, ["Interfaces", "assembled"]),
    ({"Domain/Mesh file": ROOT / "meshes" / "lens.msh", "Domain/Upper corner": ""}, ["Interfaces", "Mesh file"])])
def test_mistakes_are_named(program, change, words):
    program.refuses({**FLAT_SEA, **change}, *words)
