"""Elastic waves. The campaign has their exact fields, and test_derivatives.py their dot and Taylor tests."""

import csv
import re

import exact
import lsweeps
import numpy as np
import pytest
from campaign_elastic import WATER, medium_of
from conftest import SHARED, SPEED, error, needs_shared, points, takes_long
from exact_elastic import CALIBRATION_SPHERES, SEA, Layer, flat_layers, round_body

SHEAR, DENSITY = "Medium/Shear speed/", "Medium/Density/"
LAYERS = [WATER, Layer(200, 2400, 1100, 2000)]
RECEIVERS = np.array([(700, 90), (650, 200), (500, 420)])
BED = {SPEED + "Expression": "z < 200 ? 1500 : 2400", SHEAR + "Expression": "z < 200 ? 0 : 1100",
       DENSITY + "Expression": "z < 200 ? 1000 : 2000", "Domain/Upper corner": "800, 500", "Domain/Free surface": "true",
       "Survey/Frequencies": 8, "Survey/Sources": "150, 120", "Survey/Receivers": points(RECEIVERS),
       "Survey/Components": "ux, uz"}
BOX = {"upper_corner": (800, 500), "free_surface": True}


def on_bed(receivers, components, source=(150, 120), hz=8, **fired):
    return flat_layers(LAYERS, hz, np.array(source), np.repeat(receivers, len(components), axis=0), components * len(receivers),
                       ends=("free", "open"), **fired)


def table_of(path):
    with open(path) as file:
        rows = list(csv.DictReader(file))
    return np.array([complex(float(row["real"]), float(row["imag"])) for row in rows]), np.array([row.get("component")
                                                                                                  for row in rows])


def test_the_exact_fields_agree_with_closed_forms():
    # An explosion in a solid radiates the P wave alone: u = -grad G / (rho vp^2) for a unit moment.
    solid, offset = Layer(0, 2, 1, 3), np.array([1.2, 0.5, 0.9])
    distance, k = np.linalg.norm(offset), np.pi
    found = flat_layers([solid], 1, np.zeros(3), [offset] * 3, ["ux", "uy", "uz"], moment=[1, 1, 1, 0, 0, 0])
    assert error(found, -(1j * k - 1 / distance) * exact.green(k, distance, 3) * offset / distance / 12) < 1e-5
    for radius, metal, strength in CALIBRATION_SPHERES.values():
        factors = round_body([metal, SEA._replace(top=radius)], 38e3, 3)
        orders = np.arange(len(factors))
        back = factors @ ((2 * orders + 1) * (-1)**orders) * SEA.speed / (2 * np.pi * 38e3)
        assert abs(20 * np.log10(abs(back)) - strength) < 1e-3


@pytest.mark.parametrize("radius, metal, strength", CALIBRATION_SPHERES.values())
def test_target_strengths_of_calibration_spheres(program, radius, metal, strength):
    inside = f"x^2 + z^2 < {radius**2} ? "
    outcome = program({**{name + "Expression": f"{inside}{metal[i]} : {SEA[i]}" for i,
                          name in enumerate((SPEED, SHEAR, DENSITY), 1)},
                       "Geometry": "axisymmetric", "Domain/Lower corner": "0, -0.05", "Domain/Upper corner": "0.05, 0.05",
                       "Survey/Frequencies": 38e3, "Survey/Plane waves": "0, 1", "Discretization/Accuracy": 0.001})
    table = np.genfromtxt(outcome.directory / "far_field.csv", delimiter=",", names=True)
    back = table[table["z"].argmin()]
    assert back["z"] == -1 and abs(20 * np.log10(np.hypot(back["real"], back["imag"])) - strength) < 0.02


@needs_shared
@pytest.mark.parametrize("name", "lamb sea_floor streamer wet_soil shale zinc plate bone ice sphere marmousi".split())
def test_shared_problems(program, name):
    right, components = table_of(SHARED / "solids" / f"{name}.csv")
    for settings, bound in (({}, 0.03), ({"Discretization/Accuracy": 0.005}, 0.015 if name == "marmousi" else 0.0075)):
        outcome = program(settings, SHARED / "solids" / f"{name}.prm")
        found, _ = table_of(outcome.directory / ("scattered.csv" if name == "sphere" else "receivers.csv"))
        assert all(error(found[own], right[own]) < bound for own in (components == "p", components != "p") if own.any())
        assert "Warning" not in outcome.log + outcome.errors


@pytest.mark.parametrize("solver", [{"Solver/Patches": "3, 2"}, {"Solver/Method": "direct"},
                                    {"Solver/Patch solver": "mumps", "Solver/Patches": "2, 2"},
                                    {"Discretization/Refinement": "wavelength"}])
def test_every_solver_on_two_ranks(program, solver):
    outcome = program({**BED, "Discretization/Accuracy": 0.005, **solver}, ranks=2)
    assert error(table_of(outcome.directory / "receivers.csv")[0], on_bed(RECEIVERS, ["ux", "uz"])) < 0.005


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_fluid_round_a_solid_is_diagonalised(program, ranks):
    inside = "(x - 420)^2 + 2 * (z - 260)^2 < 90^2 ? "
    body = {**BED, SPEED + "Expression": inside + "5900 : 1500 + z / 9", SHEAR + "Expression": inside + "3200 : 0",
            DENSITY + "Expression": inside + "7800 : 1000 + z / 5", "Survey/Sources": "150, 120; 430, 250",
            "Survey/Frequencies": 40,
            "Survey/Receivers": "700, 90; 400, 270", "Survey/Force": "1, 2", "Solver/Tolerance": 1e-6,
            "Discretization/Degree": 4, "Discretization/Cell size": 25, "Domain/Absorbing cells": 3}
    ours = program({**body, "Solver/Patch solver": "diagonalisation", "Solver/Patches": "5, 3"}, ranks=ranks)
    assert ours.first["effort"]["factorised_patches"] == 1 and ours.first["patches"] == [5, 3]
    assert error(*(table_of(own.directory / "receivers.csv")[0]
                   for own in (ours, program({**body, "Solver/Method": "direct"})))) < 1e-4
    program.refuses({**body, "Solver/Patch solver": "diagonalisation", "Solver/Cuts": "420; 100"}, "solids within one patch")


def test_a_fluid_has_one_unknown_per_node(program):
    mesh = {"Discretization/Degree": 4, "Discretization/Cell size": 50, "Domain/Absorbing cells": 2}
    acoustic, fluid, bed, solid = (program({**BED, **mesh, SHEAR + "Expression": own}).first["unknowns"]
                                   for own in ("", 0, BED[SHEAR + "Expression"], 900))
    assert fluid == acoustic and 1.6 < bed / acoustic < 1.75 and 2 <= solid / acoustic < 2.1


def test_a_shear_speed_that_tends_to_zero():
    """The pressure in the water tends to that over a fluid bed. The shear waves get too short for any mesh, but die at once."""
    survey = lsweeps.Survey([(150, 120)], [(500, 60), (700, 150)], 4)
    right = exact.flat_layers([exact.Layer(0, 1500, 1000), exact.Layer(200, 2400, 2000)], 4, survey.sources[0], survey.receivers,
                              True)
    errors = [error(lsweeps.forward(medium_of([WATER, Layer(200, 2400, speed, 2000, np.inf, 5)]), survey, degree=6, cell_size=25,
                                    estimate_error=False, **BOX).ravel(), right) for speed in (400, 100, 25, 0)]
    assert errors[0] > 5 * errors[1] > 0.002 and max(errors[2:]) < 0.002, errors


@pytest.mark.filterwarnings("ignore:some receivers lie within")
@pytest.mark.parametrize("geometry", ["cartesian", "2.5d"])
def test_reciprocity_between_every_kind_of_source_and_receiver(geometry):
    """A monopole is the transpose of a pressure, a force that of a displacement, and a moment n n^T that of a short fibre
    along n. With forces as the unit, a monopole counts 1 / omega^2."""
    medium = lsweeps.Medium("z < 150 + 0.2 * x ? 1500 : 2400 + x", shear_speed="z < 150 + 0.2 * x ? 0 : 1100 + z / 2", quality=50,
                            density="z < 150 + 0.2 * x ? 1000 : 2000", shear_quality=30, epsilon="z < 150 + 0.2 * x ? 0 : 0.2",
                            tilt=20)
    hz, places = 3, np.array([(100, 60), (330, 110), (120, 290), (310, 330)])
    moment = (0.36, 0.64, 0.48) if geometry == "cartesian" else (0.36, 0, 0.64, 0, 0.48, 0)
    kinds = [("p", places, {}), ("ux", places, {"forces": (1, 0)}), ("uz", places, {"forces": (0, 1)}),
             ("strain", places[2:], {"moments": moment})]
    receivers = np.concatenate([own for _, own, _ in kinds])
    components = np.concatenate([[name] * len(own) for name, own, _ in kinds])
    matrix = np.concatenate([
        lsweeps.forward(medium, lsweeps.Survey(own + 1e-3, receivers, hz, receiver_components=components, gauge_length=0.5,
                                               fibre_direction=(0.6, 0.8), **fired), upper_corner=(400, 400), degree=4,
                        cell_size=50,
                        free_surface=True, estimate_error=False, geometry=geometry)[0] for _, own, fired in kinds])
    matrix[components == "p"] *= (2 * np.pi * hz)**2
    for one in np.unique(components):
        for other in np.unique(components):
            pairs = np.outer(components == one, components == other) & (receivers[:, :1] != receivers[:, 0])
            assert error(matrix[pairs], matrix.T[pairs]) < 0.005, (one, other)


@pytest.mark.parametrize("thickness", [0.5, 0.1])
def test_a_thin_tilted_plate_is_refined_for_or_warned_of(thickness):
    """The damping keeps out the echoes from its ends."""
    layers, hz, turn = [WATER, Layer(0.0, 5900, 3200, 7850),
                        WATER._replace(top=thickness)], 100 + 40j, np.array([[0.8, 0.6], [-0.6, 0.8]])
    source, receivers = np.array([-5.0, -5]), np.array([(-5.0, 5), (0, 5), (10, 5)])
    right = flat_layers([layers[0]._replace(top=-9), *layers[1:]], hz, source, receivers, ["p"] * 3, slowest=150)
    problem = medium_of(layers, "0.8 * z - 0.6 * x"), lsweeps.Survey([source @ turn], receivers @ turn, hz)
    box = {"lower_corner": (-25, -25), "upper_corner": (25, 25), "estimate_error": False}
    assert error(lsweeps.forward(*problem, **box).ravel(), right) < 0.02
    with pytest.warns(lsweeps.LSweepsWarning, match="thinner than the cells"):
        lsweeps.forward(*problem, cell_size=8, **box)


@takes_long
def test_a_backward_wave_in_2_5d_is_right_or_warned_of():
    plate, thickness, hz = Layer(0, 6320, 3130, 2700), 0.001976, 1.5e6 + 1.5e5j
    options = {"upper_corner": (0.008, thickness), "free_surface": True, "sound_soft_boundaries": "bottom", "geometry": "2.5d",
               "estimate_error": False, "absorbing_strength": 12}
    survey = lsweeps.Survey([(0.001, 0)], [(0.007, 0)], hz, forces=(0, 1), components="uz")
    right = flat_layers([plate, Layer(thickness, 1, 0, 1)], hz, np.array([0.001, 0, 0]), [(0.007, 0, 0)], ["uz"], (0, 1),
                        ends=("free", "free"))
    assert error(lsweeps.forward(medium_of([plate]), survey, **options).ravel(), right) < 0.03
    with pytest.warns(lsweeps.AccuracyWarning, match="run backward"):
        lsweeps.forward(medium_of([plate]), survey.with_frequencies(hz.real), degree=2, absorbing_cells=2, **options)


def test_a_flat_crack():
    layers, receivers = [Layer(0, 4500, 2600, 2600), WATER._replace(top=50), Layer(50.01, 4500, 2600, 2600)], [(20, 80), (90, 80)]
    found = lsweeps.forward(medium_of(layers), lsweeps.Survey([(20, 20)], receivers, 30 + 1j, forces=(1, 0), components="ux"),
                            upper_corner=(100, 100), accuracy=0.01)
    assert error(found.ravel(),
                 flat_layers(layers, 30 + 1j, np.array([20, 20]), receivers, ["ux"] * 2, (1, 0), slowest=150)) < 0.015


def test_the_tube_wave_of_a_narrow_borehole():
    """Far below the hole's cut-off it has White's speed."""
    medium = medium_of([WATER, Layer(0.05, 4000, 2300, 2500)], "x")
    found = lsweeps.forward(medium, lsweeps.Survey([(0, 5)], [(0, 25), (0, 45)], 30), geometry="axisymmetric",
                            upper_corner=(200, 50))
    speed = 1500 / np.sqrt(1 + 1000 * 1500**2 / (2500 * 2300**2))
    assert abs(found[0, 0, 1] / found[0, 0, 0] - np.exp(60j * np.pi * 20 / speed)) < 0.01


@pytest.mark.parametrize("radius", [0.01, 10])
def test_a_moment_tensor_near_the_axis(program, radius):
    moment, receivers = (1, -0.5, 0.3, 0, 0.8, 0), np.array([(0, 350), (200, 300), (-150, 20)])
    outcome = program({**BED, SPEED + "Expression": 3000, SHEAR + "Expression": 1700, DENSITY + "Expression": 2500,
                       "Geometry": "axisymmetric", "Domain/Upper corner": "300, 400", "Survey/Sources": f"{radius}, 150",
                       "Survey/Moment tensor": ", ".join(map(str, moment)), "Survey/Receivers": points(receivers)})
    right = flat_layers([Layer(0, 3000, 1700, 2500)], 8, np.array([radius, 0, 150]),
                        np.repeat(np.insert(receivers, 1, 0, 1), 2, 0),
                        ["ux", "uz"] * 3, moment=moment, ends=("free", "open"))
    assert error(table_of(outcome.directory / "receivers.csv")[0], right) < 0.02
    assert max(map(int, re.findall(r"summed over (\d+)", outcome.log))) < 20 and "Warning" not in outcome.log + outcome.errors


def test_a_fibre_follows_the_ground():
    """On a plane slope that is the fibre along the slope. On hills its gauges end on the surface."""
    medium, channels = lsweeps.Medium(3000, shear_speed=1700, density=2500), [(x, 0) for x in range(300, 500, 40)]
    options = {"upper_corner": (600, 300), "depths": "below surface", "estimate_error": False}
    laid, stated = (lsweeps.Survey([(100, 0)], channels, 8, forces=(0, 1), components="strain", gauge_length=10,
                                   fibre_direction=own)
                    for own in (None, (1, 0.2)))
    assert error(*(lsweeps.forward(medium, survey, surface="20 + 0.2 * x", **options) for survey in (laid, stated))) < 1e-4
    assert np.all(abs(lsweeps.forward(medium, laid, surface="40 + 30 * sin(x / 70)", **options)) > 0)


def test_the_shear_quality_of_a_fluid_may_be_zero(program):
    name = "Medium/Shear quality factor/Expression"
    assert error(*(table_of(program({**BED, name: own}).directory / "receivers.csv")[0]
                   for own in ("z < 200 ? 0 : 30", 30))) < 1e-3
    program.refuses({**BED, name: "z < 300 ? 0 : 30"}, "Shear quality factor", "zero in the solid")
    assert "A fluid has exactly 0" in program({**BED, SHEAR + "Expression": "z < 200 ? 0.001 : 1100"}, status=2).log


def test_a_material_without_a_shear_quality_has_that_of_its_p_waves():
    survey = lsweeps.Survey([(150, 120)], RECEIVERS, 4, components="uz")
    media = (lsweeps.Medium(2400, shear_speed=1100, density=2000, quality=50, shear_quality=own)
             for own in ({1: 20}, {1: 20, 2: 50}))
    assert error(*(lsweeps.forward(medium, survey, interfaces=[200], **BOX) for medium in media)) < 1e-3


def test_a_transducer_over_a_solid():
    """A piston is the sum of its points."""
    medium = medium_of(LAYERS)
    piston = lsweeps.Transducer("piston", diameter=100, position=(0, 40))
    found = lsweeps.forward(medium, lsweeps.Survey([], RECEIVERS, 8, transducers=piston, components="uz"),
                            upper_corner=(800, 500),
                            lower_corner=(-200, 0), accuracy=0.003)
    across, weights = np.polynomial.legendre.leggauss(5)
    right = sum(50 * weight * flat_layers(LAYERS, 8, np.array([50 * x, 40]), RECEIVERS, ["uz"] * 3) for x,
                weight in zip(across, weights))
    assert error(found.ravel(), -2j * 16 * np.pi * right) < 0.005


def test_fields_of_components_parts_and_absorbed_power():
    """Against differences of the displacement on a fine grid."""
    shape, spacing, source = (81, 101), 5, (201, 152)
    medium = lsweeps.Medium(np.full(shape, 2000.0), spacing, shear_speed=1100, density=2000, quality=12, shear_quality=8)
    solver = lsweeps.Solver(medium, 6, accuracy=0.003)
    survey = lsweeps.Survey([source], forces=(0.6, 0.8))
    ux, uz, div, curl, power = (solver.fields(survey, component=name)[0] for name in ("ux", "uz", "div", "curly", "power"))
    z, x = spacing * np.indices(shape)
    is_far = (np.hypot(x - source[0], z - source[1]) > 80) & (np.minimum(x, 500 - x) > 0) & (np.minimum(z, 400 - z) > 0)
    (ux_z, ux_x), (uz_z, uz_x) = np.gradient(ux, spacing), np.gradient(uz, spacing)
    assert error(div[is_far], (ux_x + uz_z)[is_far]) < 0.02 and error(curl[is_far], (ux_z - uz_x)[is_far]) < 0.02
    mu, modulus = (2000 * (speed / (1 + 0.5j / quality))**2 for speed, quality in ((1100, 8), (2000, 12)))
    right = -6 * np.pi * ((modulus - mu).imag * abs(ux_x + uz_z)**2 + mu.imag * (abs(ux_x - uz_z)**2 + abs(ux_z + uz_x)**2))
    assert error(power[is_far], right[is_far]) < 0.03


def test_pictures_and_files_of_components(program):
    outcome = program({**BED, "Output/Fields": "png, npy, vtu", "Output/Field components": "p, uz, curly"})
    names = {path.name for path in outcome.directory.iterdir()}
    assert {"field_f0_s0.png", "field_f0_s0.uz.png", "field_f0_s0.curly.png", "field_f0_s0.uz.npy"} <= names, names
    curl = np.load(outcome.directory / "field_f0_s0.curly.npy")
    assert not curl[:len(curl) // 3].any() and abs(curl[len(curl) // 2:]).min() > 0


def test_gathers_of_several_components_are_written_and_read(program):
    """The traces' spectrum is the exact field times that of the wavelet."""
    settings = {key: value for key, value in BED.items() if key != "Survey/Frequencies"}
    outcome = program({**settings, "Survey/Components": "p, vx, vz, strain", "Survey/Gauge length": 9,
                       "Survey/Fibre direction": "1, 0",
                       "Survey/Wavelet": "ricker: 2", "Survey/Duration": 3.5,
                       "Survey/Time step": 0.01})
    gathers = lsweeps.read_gathers(outcome.directory / "traces.sgy", components="all", gauge_length=9, fibre_direction=(1, 0))
    assert list(gathers.survey.components) == ["p", "vx", "vz", "strain"] * 3
    spectra = lsweeps.spectrum(gathers.traces, 0.01, [2 + 0.4j]).reshape(3, 4)[:, :3]
    right = on_bed(RECEIVERS, ["p", "vx", "vz"], hz=2 + 0.4j).reshape(3, 3)
    assert error(spectra[:, 1:] / spectra[0, 0], right[:, 1:] / right[0, 0]) < 0.02


@pytest.mark.parametrize("settings, words", [
    ({SHEAR + "Expression": "x > 600 && z > 300 ? 2300 : 0"}, ["bulk modulus", "near (6"]),
    ({SHEAR + "Expression": "z < 200 ? 0 : 900 - 2 * x"}, ["Shear speed", "zero or positive"]),
    ({"Medium/Delta/Expression": "z > 400 ? -0.45 : 0"}, ["Delta", "at (0, 4"]),
    ({"Medium/Delta/Expression": "z > 400 ? 3 : 0"}, ["negative energy", "at (0, 4"]),
    ({"Survey/Moment tensor": "1, -1, 0"}, ["moment", "fluid"]),
    ({SHEAR + "Expression": "", "Survey/Moment tensor": "1, -1, 0"}, ["Shear speed"]),
    ({"Survey/Components": "strain"}, ["Gauge length"]),
    ({"Survey/Components": "curly"}, ["Field components"]),
    ({"Domain/Impedance boundaries": "bottom: 1e6"}, ["Impedance", "solid"]),
    ({"Survey/Sources": "", "Survey/Plane waves": "0, -1"}, ["plane wave", "solid"]),
    ({"Solver/Operator": "assembled"}, ["assembled", "elastic"])])
def test_refusals(program, settings, words):
    program.refuses({**BED, **settings}, *words, ranks=2)


def test_pytorch_has_the_gradient_of_misfit():
    torch = pytest.importorskip("torch")
    from lsweeps.torch import forward, release
    speed, shear_speed = np.full((8, 10), 2400.0), np.where(np.indices((8, 10))[0] < 3, 0.0, 1200)
    survey = lsweeps.Survey([(60, 30)], [(300, 200), (200, 50)], 4, components="ux, uz")
    tensor = torch.tensor(shear_speed, requires_grad=True)
    (forward(torch.tensor(speed), 40, survey, shear_speed=tensor, density=2000).abs().square().sum() / 2).backward()
    release()
    _, right = lsweeps.misfit(lsweeps.Medium(speed, 40, shear_speed=shear_speed, density=2000), survey, np.zeros(survey.shape),
                              by="shear_speed")
    assert error(tensor.grad.numpy(), right) < 0.02 and not right[:3].any()


def test_both_speeds_are_inverted():
    z, x = 20.0 * np.indices((21, 31))
    bumps = [np.exp(-((x - centre)**2 + (z - 220)**2) / 70**2) for centre in (220, 380)]
    start = lsweeps.Medium(np.where(z < 70, 1500.0, 2400), 20, shear_speed=np.where(z < 70, 0.0, 1300), density=1800)
    true = start.replace(speed=start.speed + 150 * bumps[0], shear_speed=start.shear_speed * (1 - 0.06 * bumps[1]))
    ring = [(300 + 270 * np.cos(angle), 235 + 145 * np.sin(angle)) for angle in np.arange(24) * np.pi / 12]
    survey = lsweeps.Survey(np.array(ring[::3]) + 9, ring, [5, 9], forces=(0.6, 0.8), components="ux, uz")
    found = lsweeps.invert(start, survey, lsweeps.forward(true, survey), by=["speed", "shear_speed"], iterations=15,
                           progress=False,
                           mask=z > 70)
    assert all(error(found[name] - start[name], true[name] - start[name]) < 0.5 for name in ("speed", "shear_speed"))
    assert not found.shear_speed[:4].any()
