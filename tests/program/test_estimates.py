"""Each solve's own estimate, what is done when one misses, and results other than the receivers' values."""

import json
import re

import lsweeps
import numpy as np
import pytest
from campaign import monopole
from conftest import ROOT, SPEED, SQUARE, error, points, read_values
from exact import Layer, flat_layers, in_gradient, over_impedance, round_body

ACCURACY = "Discretization/Accuracy"
RANDOM = np.random.default_rng(25)
SHOTS, FAR = RANDOM.uniform(0.05, 0.45, (20, 2)), RANDOM.uniform(0.55, 0.95, (30, 2))
COARSE = {**SQUARE, "Survey/Frequencies": 12, "Survey/Receivers": points(FAR), "Discretization/Degree": 3,
          "Discretization/Points per wavelength": 6}


def errors_by_shot(values, right):
    return np.linalg.norm(np.reshape(values, np.shape(right)) - right, axis=1) / np.linalg.norm(right, axis=1)


@pytest.mark.parametrize("count, ranks", [(3, 1), (20, 1), (20, 3)])
def test_each_solve_has_its_own(program, count, ranks):
    """Three are solved again, and twenty are probed."""
    outcome = program({**COARSE, "Survey/Sources": points(SHOTS[:count]), "Solver/Groups": 1}, ranks=ranks)
    true = errors_by_shot(outcome.values, [monopole(24 * np.pi, shot, FAR) for shot in SHOTS[:count]])
    ratios = np.array(outcome.first["error_estimates"]) / true
    assert true.min() > 0.003 and 0.5 < ratios.min() and ratios.max() < 2
    assert outcome.first["error_estimate"] == max(outcome.first["error_estimates"])


def test_a_resumed_survey_keeps_them(program):
    settings = {**COARSE, "Survey/Sources": points(SHOTS[:3]), "Output/Directory": "out"}
    before = program(settings).first["error_estimates"]
    (program.folder / "out" / "resume" / "f0_s1.json").unlink()
    resumed = program(settings, options=["--resume"])
    assert resumed.first["error_estimates"] == pytest.approx(before, rel=0.02) and "Warning" not in resumed.log

    path = program.folder / "out" / "resume" / "f0_s2.json"
    path.write_text(json.dumps({key: value for key, value in json.loads(path.read_text()).items() if key != "has_own_estimate"}))
    assert "first source alone" in program(settings, options=["--resume"]).log


def test_a_large_problem_is_checked_against_a_coarser_mesh(program):
    outcome = program({**SQUARE, "Survey/Frequencies": 180, "Survey/Receivers": points(FAR), ACCURACY: 0.02})
    degrees = [int(degree) for degree in re.findall(r"(?::|against) degree (\d)", outcome.log)]
    true = error(outcome.values, monopole(360 * np.pi, np.array([0.3, 0.4]), FAR))
    assert degrees[1] == degrees[0] - 1 and true < outcome.first["error_estimate"] < 2.5 * max(true, 0.02 / 3)


def test_a_faint_shot_gets_a_lower_tolerance_on_the_same_factors(caplog):
    """The second shot is damped a thousand times more than the first."""
    sources, receivers, hertz = np.array([[0.7, 0.5], [0.03, 0.5]]), FAR * [0.3, 1] + [0.7, 0], 12 + 1.8j
    modelling = lsweeps.Modelling(lsweeps.Medium(1), lsweeps.Survey(sources, receivers, hertz), upper_corner=(1, 1),
                                  accuracy=0.01, points_per_wavelength=9, patches=(8, 8), layer_cells=1, layer_strength=3)
    with caplog.at_level("INFO", "lsweeps"):
        true = errors_by_shot(modelling.forward()[0], [monopole(2 * np.pi * hertz, source, receivers) for source in sources])
    assert "refining" in caplog.text and caplog.text.count("unknowns in") == 1 and true.max() < 0.015


def test_a_mode_next_to_its_cut_off_gets_a_stronger_layer(caplog):
    k, width, receivers = 2 * np.pi * (1 + 2e-5), 0.5, np.c_[np.linspace(1.5, 3, 8), np.full(8, 0.1)]
    across = np.arange(40)[:, None] * np.pi / width
    along = np.sqrt(k**2 - across**2 + 0j)
    right = (0.5j * (1 + (across > 0)) / width / along * np.cos(0.1 * across)**2
             * np.exp(1j * along * (receivers[:, 0] - 0.5))).sum(0)
    with caplog.at_level("INFO", "lsweeps"):
        values = lsweeps.forward(lsweeps.Medium(1), lsweeps.Survey([(0.5, 0.1)], receivers, k / (2 * np.pi)), accuracy=0.01,
                                 upper_corner=(3, width), sound_hard_boundaries="top, bottom")
    assert "refining" in caplog.text and error(values[0, 0], right) < 0.015


def test_a_surface_wave_leaves_without_scattering():
    """The source lies next to the wall, and the receivers far from it, where any echo of the wave would stand out."""
    source, receivers = np.array([1.38, 0.08]), np.c_[np.linspace(5, 10, 8), np.linspace(0.6, 2.2, 8)]
    values = lsweeps.forward(lsweeps.Medium(1, density=1), lsweeps.Survey([source], receivers, 1), upper_corner=(10.4, 2.3),
                             impedance_boundaries={"top": 1 / -2.06j}, accuracy=0.001, estimate_error=False)
    assert error(values[0, 0], over_impedance(2 * np.pi, -2.06j, source, receivers)) < 0.01


def test_advice_names_only_what_is_stated(program):
    outcome = program({**SQUARE, "Survey/Frequencies": 30, "Discretization/Degree": 2})
    assert "Raise Degree" in outcome.log and "Points per wavelength" not in outcome.log.split("Warning")[1]


def test_far_receivers_count_in_a_transmission_loss(program):
    ranges = np.linspace(50, 6000, 120)
    layers = [Layer(0, 1500, 1000), Layer(100, 1700, 1500, 40)]
    right = flat_layers(layers, 50, (0, 0, 40), np.c_[ranges, 0 * ranges, 0 * ranges + 60], True)
    settings = {"Geometry": "axisymmetric", SPEED + "Expression": "if(z < 100, 1500, 1700)", "Domain/Free surface": "true",
                "Medium/Density/Expression": "if(z < 100, 1000, 1500)",
                "Medium/Quality factor/Expression": "if(z < 100, 1e9, 40)",
                "Domain/Upper corner": "6000, 160", "Survey/Frequencies": 50, "Survey/Sources": "0, 40",
                "Survey/Receivers": points(np.c_[ranges, 0 * ranges + 60]), "Discretization/Degree": 3}
    local, overall = (program({**settings, "Discretization/Error measure": word}) for word in ("auto", "overall"))
    at_far_end = error(local.values[-12:], right[-12:])
    assert overall.first["error_estimate"] < at_far_end / 2 and at_far_end < local.first["error_estimate"] < 3 * at_far_end
    assert error(program({**settings, ACCURACY: 0.02}).values[-12:], right[-12:]) < 0.02


def test_a_changed_medium_is_checked_in_a_gradient_too():
    z, x = 20.0 * np.indices((30, 60))
    first = lsweeps.Medium(2000 + 0 * z, 20, density=1000 + 0 * z)
    changed = first.replace(density=1000 + 7000 * (np.hypot(x - 600, z - 300) < 150))
    survey = lsweeps.Survey([(100, 40), (200, 500)], [(position, 60) for position in range(400, 1150, 50)], 15)
    right = lsweeps.forward(changed, survey, degree=6, cell_size=20, estimate_error=False)
    modelling = lsweeps.Modelling(first, survey, accuracy=0.005)
    modelling.forward()
    assert np.sqrt(2 * modelling.misfit(right, changed)[0]) < 0.0075 * np.linalg.norm(right)
    assert modelling.shot_error_estimates.shape == (1, 2) and modelling.shot_error_estimates.max() <= 0.005
    modelling.checks = False
    modelling.forward(first)
    assert modelling.error_estimates == [None]


def test_the_face_of_a_piston_in_thin_cells():
    """A strip of next to no contrast runs through it. The greatest amplitude is that in the middle of the face."""
    piston = lsweeps.Transducer("piston", (0.0007, 0.0004, 0), (0.3, 0.05, 1), diameter=0.005, velocity=0.04)
    found = lsweeps.focus(lsweeps.Medium("if(x > 0.001 && x < 0.0015, 1500.1, 1500)", density=1000),
                          lsweeps.Survey([], [(0, 0, 0.008)], 220e3, transducers=piston), accuracy=0.02,
                          lower_corner=[-0.008] * 3, upper_corner=[0.008] * 3, focus_region=[[-0.008] * 3, [0.008] * 3])
    assert found.amplitude[0, 0] == pytest.approx(2 * 1000 * 1500 * 0.04 * np.sin(np.pi * 220e3 / 1500 * 0.0025), rel=0.03)


def test_an_automatic_domain_holds_the_focus():
    radius, diameter, k = 0.06, 0.03, 2 * np.pi * 5e5 / 1500
    z = np.linspace(0.005, 0.059, 2000)
    rim = np.hypot(z - radius + np.sqrt(radius**2 - diameter**2 / 4), diameter / 2)
    on_axis = 3e6 * np.abs(np.sin(k / 2 * (rim - z)) / (1 - z / radius))
    survey = lsweeps.Survey([], [], 5e5, transducers=lsweeps.Transducer("bowl", diameter=diameter, radius_of_curvature=radius))
    water = lsweeps.Medium(1500, density=1000)
    found = lsweeps.focus(water, survey, geometry="axisymmetric")
    assert found.amplitude[0, 0] == pytest.approx(on_axis.max(), rel=0.02)
    assert found.position[0, 0, 1] == pytest.approx(z[on_axis.argmax()], rel=0.03)
    with pytest.warns(lsweeps.LSweepsWarning, match="aims at a point outside"):
        lsweeps.focus(water, survey, geometry="axisymmetric", lower_corner=(0, -0.005), upper_corner=(0.02, 0.035))


def test_a_receiver_very_near_its_source():
    """One metre at 1 Hz is resolved. A millimetre is not, and the run says so."""
    water, options = lsweeps.Medium(1500), {"geometry": "axisymmetric", "upper_corner": (3000, 3000), "accuracy": 0.01}
    values = lsweeps.forward(water, lsweeps.Survey([(0, 1500)], [(1, 1500), (2000, 900)], 1), **options)
    assert values[0, 0, 0] == pytest.approx(np.exp(2j * np.pi / 1500) / (4 * np.pi), rel=0.01)
    with pytest.warns(lsweeps.AccuracyWarning, match="taken to lie on it"):
        lsweeps.forward(water, lsweeps.Survey([(0, 1500)], [(0.001, 1500), (2000, 900)], 1), **options)


def test_a_receiver_in_a_null_is_no_alarm(recwarn):
    survey = lsweeps.Survey([(0.2, 0.5)], [(0.9, depth) for depth in np.linspace(0.1, 0.9, 11)], 6, dipoles=(0, 1))
    modelling = lsweeps.Modelling(lsweeps.Medium(1), survey, upper_corner=(1, 1), accuracy=0.01, error_measure="local")
    modelling.forward()
    assert modelling.error_estimates[0] <= 0.01 and not recwarn


def test_the_whole_field_of_a_dipole_on_the_axis():
    x, z = 4.0 * np.indices((76, 76))[::-1]
    distance, k = np.hypot(x, z - 150), 2 * np.pi / 100
    counts = distance > 100 / 8
    right = np.exp(1j * k * distance) / (4 * np.pi * distance**3) * (1j * k * distance - 1) * (150 - z)
    solver = lsweeps.Solver(lsweeps.Medium(1500 + 0 * x, 4), 15, geometry="axisymmetric", accuracy=0.003)
    assert error(solver.fields(lsweeps.Survey([(0, 150)], dipoles=(0, 1)))[0][counts], right[counts]) < 0.0045


def test_a_free_surface_is_silent():
    survey = lsweeps.Survey([(0.3, 0), (0.3, 0.4)], [(0.8, 0), (0.7, 0.5)], 5)
    modelling = lsweeps.Modelling(lsweeps.Medium(1), survey, upper_corner=(1, 1), free_surface=True, accuracy=0.01)
    assert np.array_equal(modelling.forward()[0] == 0, [[True, True], [True, False]]) and modelling.shot_error_estimates[0,
                                                                                                                         0] == 0


@pytest.mark.parametrize("frequency", [38e3, 200e3])
def test_a_sphere_of_gas_from_a_formula(program, frequency):
    angles = np.linspace(0, np.pi, 9)
    receivers = 0.0115 * np.c_[np.sin(angles), np.cos(angles)]
    outcome = program({"Survey/Frequencies": frequency, "Survey/Receivers": points(receivers)},
                      ROOT / "prm" / "acoustics" / "sphere_gas_formula.prm")
    right = round_body((1477.3, 1026.8), (345, 1.24), 0.01, frequency, np.c_[receivers[:, ::-1], 0 * angles])
    assert error(read_values(outcome.directory / "scattered.csv"), right) < 0.005 and outcome.first["unknowns"] < 3e4
    assert np.allclose(program({}, outcome.directory / "parameters.prm").values, outcome.values, rtol=1e-5)


@pytest.mark.parametrize("density, limit", [(2500, 400), (3900, 330)])
def test_patches_that_need_factors_keep_the_memory_limit(program, density, limit):
    outcome = program({"Dimension": 3, SPEED + "Expression": "1500 + z / 2", "Domain/Upper corner": "2400, 2400, 1800",
                       "Medium/Density/Expression": f"if(z > 400 + 0.2 * x + 0.1 * y, {density}, 1000)", "Survey/Frequencies": 3,
                       "Survey/Sources": "1000, 1200, 100", "Survey/Receivers": "400, 400, 100; 1200, 300, 1700",
                       "Discretization/Estimate error": "false", "Solver/Tolerance": 0.005, "Solver/Threads": 1,
                       "Solver/Memory limit": limit})
    assert outcome.summary["peak_memory_mb"] < limit


def test_sixteen_bits_where_nothing_else_fits(program):
    settings = {**SQUARE, "Survey/Frequencies": 500, "Discretization/Estimate error": "false", "Solver/Factor storage": "memory"}

    def least(bits):
        refused = program.refuses({**settings, "Solver/Factor bits": bits, "Solver/Memory limit": 300}, "fit",
                                  options=["--dry-run"])
        return int(re.search(r"need about (\d+) MB", refused.errors)[1])
    assert "16-bit" in program({**settings, "Solver/Memory limit": (least(16) + least(32)) / 2}, options=["--dry-run"]).log
    assert "32-bit" in program(settings, options=["--dry-run"]).log


def test_a_borehole_below_a_source_in_a_gradient():
    """The cells there are made for faster waves than the source's, so its near field must not be corrected so far off."""
    source, receivers = np.array([590, 550, 190.]), np.linspace([600, 600, 900], [600, 600, 1500], 7)
    values = lsweeps.forward(lsweeps.Medium("1500 + z / 2"), lsweeps.Survey([source], receivers, 5), degree=4,
                             refinement="graded",
                             upper_corner=(1200, 1200, 3200), estimate_error=False, tolerance=1e-4)
    assert error(values[0, 0], in_gradient(1500, 0.5, 5, source, receivers)) < 0.02


@pytest.mark.parametrize("degree", [6, 7, 8])
def test_receivers_straight_below_a_source_and_a_fast_layer(degree):
    """The source's highest wavenumbers run along the mesh's axis as a ray, which is much the same at every degree. So no check
    sees it, and it must be corrected even though the medium on the way is far from uniform."""
    layers = [Layer(0, 1500, 1000), Layer(40, 3500, 2000), Layer(130, 1600, 1500)]
    source, receivers = (190, 87, 4), np.array([[x, 87, 126.] for x in (175, 186, 193, 200, 215)])
    medium = lsweeps.Medium("if(z < 40, 1500, if(z < 130, 3500, 1600))", density="if(z < 40, 1000, if(z < 130, 2000, 1500))")
    values = lsweeps.forward(medium, lsweeps.Survey([source], receivers, 23), degree=degree, free_surface=True, accuracy=0.02,
                             upper_corner=(380, 175, 220), estimate_error=False)
    assert error(values[0, 0], flat_layers(layers, 23, source, receivers, free_surface=True)) < 0.01
