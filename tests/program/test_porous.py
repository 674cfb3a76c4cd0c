"""Materials with a complex speed and density, against transfer matrices, integrals over the wavenumber and modal series."""

import re

import exact
import lsweeps
import numpy as np
import pytest
from campaign_parts import lattice_cells, write_mesh
from conftest import ROOT, SPEED, error, points
from exact_porous import AIR_DENSITY, AIR_SPEED, delany_bazley, jca, miki, tube

MATERIALS = "Medium/Complex materials"
AIR = (AIR_SPEED, AIR_DENSITY)
FOAM = (12000, 0.97, 1.1, 9e-5, 2e-4)
DEPTHS, HERTZ = [0.02, 0.13, 0.21, 0.27, 0.29], [400, 1300]
# An impedance tube, whose last 5 cm are the sample.
TUBE = {SPEED + "Expression": AIR_SPEED, "Medium/Density/Expression": AIR_DENSITY, "Domain/Upper corner": "0.04, 0.3",
        "Domain/Sound-hard boundaries": "all", "Survey/Boundary velocities": "top: 1", "Survey/Frequencies": "400, 1300",
        "Survey/Receivers": points([(0.01, z) for z in DEPTHS]), "Discretization/Accuracy": 0.002,
        MATERIALS: "z > 0.25: miki(20000)"}
WALLS = {"upper_corner": (0.04, 0.3), "sound_hard_boundaries": "all", "accuracy": 0.002}
DRIVEN = lsweeps.Survey([], [(0.01, z) for z in DEPTHS], HERTZ, boundary_velocities={"top": 1})


def wool(f):
    return miki(20000, f)


def in_tube(law, depths=DEPTHS):
    return np.array([tube([(0.25, *AIR), (0.05, *law(f))], f, depths)[0] for f in HERTZ])


def holds(found, right, accuracy=0.002):
    return all(error(own, values) < accuracy for own, values in zip(np.reshape(found, right.shape), right))


@pytest.mark.parametrize("text, law", [
    ("Delany-Bazley(15000)", lambda f: delany_bazley(15000, f)), (f"jca{FOAM}", lambda f: jca(*FOAM, f)),
    ("200 + f / 20, -max(90, f / 10), 1.5, 400 / f", lambda f: (200 + f / 20 - 1j * max(90, f / 10), 1.5 + 400j / f))])
def test_a_layer_on_a_rigid_backing(program, text, law):
    outcome = program({**TUBE, MATERIALS: f"z > 0.25: {text}"})
    assert holds(outcome.values, in_tube(law)) and "Warning" not in outcome.log


def test_tables_in_any_order_on_several_ranks_and_resumed(program):
    """The row at 1300 Hz is missing, and lies midway between its neighbours."""
    speeds, densities = np.transpose([wool(400), 0.9 * np.array(wool(1300)), 1.1 * np.array(wool(1300))])
    np.savetxt(program.folder / "wool.csv", np.c_[densities.imag, [0.4, 1.2, 1.4], speeds.real, speeds.imag, densities.real,
                                                  [7, 8, 9]],
               delimiter=",", header="Im(rho),f (kHz),c_real,c_imag,Re(rho) [kg/m^3],alpha", comments="")
    settings = {**TUBE, MATERIALS: "z > 0.25: wool.csv", "Output/Directory": "out"}
    outcome = program(settings, ranks=2)
    assert holds(outcome.values, in_tube(wool)) and "Warning" not in outcome.log
    assert holds(lsweeps.load(outcome.directory / "parameters.prm").forward(), in_tube(wool))
    assert "2 of 2 solves are done" in program(settings, options=["--resume"]).log
    program.refuses({**settings, "Survey/Frequencies": "400, 1500"}, "1500 Hz lies outside its table", ranks=2)
    (program.folder / "wool.csv").write_text("100 200 -50 2 1\n2000 200 -50 2 1\n")
    program.refuses(settings, "Complex materials", options=["--resume"])
    (program.folder / "wool.csv").write_text("f,Re Z,Im Z,Re k,Im k\n100,600,50,2,1\n2000,500,50,20,1\n")
    program.refuses(settings, "no column's title names Re c")


def test_materials_by_their_numbers(program):
    z = np.array([0, 0.125, 0.25, 0.3])
    mesh = write_mesh([(x, depth) for depth in z for x in (0, 0.04)], lattice_cells(np.arange(8).reshape(4, 2).T),
                      [(6, 7), *((i, i + 2) for i in range(6))], [1, 1, 2])
    mesh.write_text(mesh.read_text().replace("$Nodes", '$PhysicalNames\n1\n2 2 "wool"\n$EndPhysicalNames\n$Nodes')
                    .replace("$Elements\n10\n", "$Elements\n11\n11 1 2 8 8 1 2\n"))
    meshed = {**TUBE, "Domain/Mesh file": mesh, "Domain/Upper corner": "", "Survey/Boundary velocities": "8: 1",
              "Domain/Sound-hard boundaries": 7, MATERIALS: "wool: miki(20000)", SPEED + "Expression": "",
              SPEED + "Materials": "1: 0.343", SPEED + "Unit": "km/s"}
    layered = {**TUBE, "Domain/Interfaces": 0.25, MATERIALS: "2: miki(20000)"}
    for settings in (meshed, layered):
        assert holds(program(settings).values, in_tube(wool))
    program.refuses({**layered, MATERIALS: "3: miki(20000)"}, "material 3", "It has: 1, 2")
    # Between the two samples next to the face, which lie 0.05 mm apart, the values are interpolated.
    np.save(program.folder / "labels.npy", np.repeat(np.where(np.arange(6000) < 5000, 1, 4)[:, None], 2, axis=1))
    masked = program({**TUBE, SPEED + "Expression": "", SPEED + "File": "labels.npy", SPEED + "Materials": "1: 343",
                      SPEED + "Spacing": "0.04, 5e-5", SPEED + "Origin": "0, 2.5e-5", "Domain/Lower corner": "0, 0",
                      MATERIALS: "4: miki(20000)"})
    assert holds(masked.values, in_tube(wool))
    assert holds(lsweeps.load(masked.directory / "parameters.prm").forward(), in_tube(wool))


def test_functions_and_arrays_in_python():
    is_sample = np.repeat(np.arange(6000)[:, None] >= 5000, 2, axis=1)
    arrays = lsweeps.Medium(lambda f: np.where(is_sample, wool(f)[0], AIR_SPEED), (0.04, 5e-5), origin=(0, 2.5e-5),
                            density=lambda f: np.where(is_sample, wool(f)[1], AIR_DENSITY))
    assert holds(lsweeps.forward(arrays, DRIVEN, lower_corner=(0, 0), **WALLS), in_tube(wool))
    modelling = lsweeps.Modelling(lsweeps.Medium(AIR_SPEED, density=AIR_DENSITY, complex_materials={"z > 0.25": wool}), DRIVEN,
                                  **WALLS)
    assert holds(modelling.forward(), in_tube(wool))
    for law, right in (("miki(30000)", lambda f: miki(30000, f)), ((210 - 70j, 2 + 1j), lambda f: (210 - 70j, 2 + 1j))):
        other = lsweeps.Medium(AIR_SPEED, density=AIR_DENSITY, complex_materials={"z > 0.25": law})
        assert holds(modelling.forward(other), in_tube(right))


def test_the_examples_of_the_manual(program):
    """The absorption is that of a layer with the surface impedance i Z cot(k d)."""
    section, names = (ROOT / "doc" / "acoustics.md").read_text().split("## Porous and complex materials")[1], {}
    exec(re.search("```python\n(.*?)```", section, re.DOTALL)[1], names)
    speed, density = wool(names["frequencies"])
    surface = 1j * density * speed / np.tan(2 * np.pi * names["frequencies"] / speed * 0.05) / (AIR_SPEED * AIR_DENSITY)
    assert np.allclose(names["absorption"], 1 - np.abs((surface - 1) / (surface + 1))**2, atol=0.002)
    (program.folder / "tube.prm").write_text(re.search("(    subsection Medium.*?)\n\n", section, re.DOTALL)[1])
    assert error(program({}, "tube.prm").values[1::2], names["near"]) < 0.02


def test_the_flux_and_the_absorbed_power(program):
    """What flows into the sample is absorbed in it."""
    outcome = program({**TUBE, "Survey/Frequencies": 1300, "Survey/Components": "p, vx, vz", "Solver/Operator": "assembled"})
    pressure, velocity = tube([(0.25, *AIR), (0.05, *wool(1300))], 1300, DEPTHS)
    flux = (pressure * velocity.conj()).real / 2
    levels = np.genfromtxt(outcome.directory / "levels.csv", delimiter=",", names=True)
    recorded = np.genfromtxt(outcome.directory / "receivers.csv", delimiter=",", skip_header=1)[2::3, -3:-1] @ (1, 1j)
    assert error(recorded, velocity) < 0.002 and error(levels["flux_z"], flux) < 0.005
    assert np.allclose(levels["flux"], levels["flux_z"]) and np.isnan(levels["intensity"]).tolist() == [False] * 3 + [True] * 2
    medium = lsweeps.Medium(AIR_SPEED, density=AIR_DENSITY, complex_materials={"z > 0.25": "miki(20000)"})
    found = lsweeps.exposure(medium, DRIVEN.with_frequencies(1300), focus_region=[(0, 0), (0.04, 0.2)],
                             voxels=lsweeps.Grid(np.zeros((300, 1)), (0.01, 0.001), (0.01, 0.0005)), **WALLS)
    assert 0.001 * found.absorbed_power.sum() == pytest.approx(flux[0], rel=0.005)
    assert np.allclose(found.intensity.ravel()[:250], flux[0], rtol=0.01)


@pytest.mark.parametrize("geometry, dim", [("cartesian", 2), ("cartesian", 3), ("axisymmetric", 3), ("2.5d", 3)])
def test_a_source_over_porous_ground(geometry, dim):
    f, sigma = 500, 40000
    source, receivers = np.array([0, 0, -0.2]), np.array([(0.9, 0, -0.1), (0.5, 0, -0.4), (0.4, 0, 0.03), (0.7, 0, -0.02)])
    layers = [exact.Layer(-1, *AIR), exact.Layer(0, *miki(sigma, f))]
    axes = [0, 1, 2] if (geometry, dim) == ("cartesian", 3) else [0, 2]
    right = exact.flat_layers(layers, f, source[::4 - dim], receivers[:, ::4 - dim])
    medium = lsweeps.Medium(AIR_SPEED, density=AIR_DENSITY, complex_materials={"z > 0": f"miki({sigma})"})
    modelling = lsweeps.Modelling(medium, lsweeps.Survey([source[axes]], receivers[:, axes], f), geometry=geometry, accuracy=0.01,
                                  lower_corner=np.array([-0.1 * (geometry != "axisymmetric"), -0.1, -0.45])[axes],
                                  upper_corner=np.array([1, 0.1, 0.06])[axes])
    assert error(modelling.forward()[0, 0], right) < 0.01 and modelling.error_estimates[0] < 0.01


def test_a_uniform_complex_fluid():
    speed, density, receivers = 250 - 40j, 2 + 0.5j, np.array([(0.3, 0.1), (-0.2, 0.4)])
    found = lsweeps.forward(lsweeps.Medium(speed, density=density), lsweeps.Survey([(0, 0)], receivers, 700), accuracy=0.003)
    assert error(found[0, 0], density * exact.green(2 * np.pi * 700 / speed, np.hypot(*receivers.T), 2)) < 0.003


@pytest.mark.parametrize("other, words", [
    ({MATERIALS: "z > 0.25: 200, 60, 1.5, -2"}, ("z > 0.25", "positive imaginary part", "exp(-i omega t)")),
    ({MATERIALS: "z > 0.25: 200, -60, 1.5, -2"}, ("the density has a negative", "Conjugate")),
    ({MATERIALS: "", "Medium/Speed phase/Expression": 5}, ("would amplify",)),
    ({MATERIALS: "z > 0.25: 200, -60 * z, 1.5, 2"}, ("not on the position",)),
    ({MATERIALS: "z > 25: miki(20000)"}, ("holds nowhere",)), ({MATERIALS: "2: miki(20000)"}, ("needs a Mesh file",)),
    ({MATERIALS: "z > 0.25: micky(20000)"}, ("is none of miki",)), ({MATERIALS: "miki(20000)"}, ("where: law",)),
    ({MATERIALS: "z > 0.25: jca(1e4, 97, 1.1, 90, 200)"}, ("porosity",)), ({"Medium/Density/Expression": ""}, ("Density",)),
    ({"Medium/Shear speed/Expression": 10}, ("Shear speed does not go with a complex",)),
    ({"Medium/Epsilon/Expression": 0.1}, ("Epsilon does not go with a complex",)),
    ({"Survey/Wavelet": "ricker: 500", "Survey/Duration": 0.01}, ("time traces",)),
    ({"Survey/Plane waves": "0, 1", "Domain/Sound-hard boundaries": ""}, ("Plane waves does not go with the complex fluid",))])
def test_refusals(program, other, words):
    program.refuses({**TUBE, **other}, *words)


def test_doubtful_materials_are_warned_of_once(program):
    assert program({**TUBE, MATERIALS: "z > 0.25: miki(200)"}).log.count("was fitted only from 2 to 200 Hz") == 1
    assert program({**TUBE, MATERIALS: "z > 0.25: 200, 0, 1.5, 2"}).log.count("adds energy") == 1
    survey = lsweeps.Survey([(0, 0)], [(0.3, 0.1)], 700)
    with pytest.warns(lsweeps.LSweepsWarning, match="adds energy"):
        lsweeps.forward(lsweeps.Medium(250, density=2 + 1j), survey)
    medium = lsweeps.Medium(250 - 9j, density=2)
    for call, words in ((lambda: lsweeps.forward(medium.replace(speed=250 + 9j), survey), "would amplify"),
                        (lambda: lsweeps.misfit(medium, survey, np.ones((1, 1, 1))), "derivatives do not go"),
                        (lambda: lsweeps.invert(medium, survey, np.ones((1, 1, 1))), "inversion do not go"),
                        (lambda: lsweeps.traces(medium, survey, np.ones(9), 1e-4), "traces do not go")):
        with pytest.raises(lsweeps.InputError, match=words):
            call()
