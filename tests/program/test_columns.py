"""Solids in 3D without factors. The campaign has more of their exact fields, and test_derivatives.py their gradients."""

import re

import lsweeps
import numpy as np
import pytest
from campaign_elastic import WATER, medium_of
from conftest import SPEED, error, points
from exact_elastic import Layer, flat_layers
from test_elastic import table_of

SHALE = Layer(0, 2400, 1100, 2000, 80, 40, epsilon=0.1, delta=0.05, gamma=0.1)
RECEIVERS = np.array([(700, 500, 90), (650, 100, 200), (300, 550, 380)])
SOURCES = np.array([(150, 200, 120), (400, 100, 300)])
SHEAR = "Medium/Shear speed/Expression"
BED = {"Dimension": 3, SPEED + "Expression": "z < 200 ? 1500 : 2400", SHEAR: "z < 200 ? 0 : 1100",
       "Medium/Density/Expression": "z < 200 ? 1000 : 2000", "Domain/Upper corner": "800, 600, 400",
       "Domain/Free surface": "true", "Survey/Frequencies": 3, "Survey/Sources": points(SOURCES), "Survey/Force": "1, 2, 3",
       "Survey/Receivers": points(RECEIVERS), "Survey/Components": "ux, uz", "Discretization/Estimate error": "false"}


def data_of(outcome):
    return table_of(outcome.directory / "receivers.csv")[0]


def exact_data(layers, hz, ends=("free", "open")):
    return np.array([flat_layers(layers, hz, source, np.repeat(RECEIVERS, 2, axis=0), ["ux", "uz"] * 3, force=[1, 2, 3],
                                 ends=ends) for source in SOURCES])


@pytest.mark.parametrize("ranks", [1, 3])
def test_flat_layers_take_few_iterations_on_any_ranks(program, ranks):
    outcome = program({**BED, "Discretization/Accuracy": 0.005, "Solver/Patches": "3, 2, 1", "Solver/Tolerance": 1e-3},
                      ranks=ranks)
    assert "3 x 2 columns without factors" in outcome.log and outcome.first["effort"]["factorised_patches"] == 0
    assert max(outcome.first["iterations"]) <= 5
    assert error(data_of(outcome), exact_data([WATER, Layer(200, 2400, 1100, 2000)], 3).ravel()) < 0.005


@pytest.mark.parametrize("without", ["AVX512", "AVX2"])
def test_narrower_vectors_give_the_same_iterates(program, monkeypatch, without):
    """A fault in a kernel of the preconditioner would cost iterations, and hardly show in the converged field."""
    loose = {**BED, "Discretization/Degree": 4, "Solver/Patches": "3, 2, 1", "Solver/Tolerance": 1e-2}
    widest = program(loose)
    values, iterations = data_of(widest), widest.first["iterations"]
    monkeypatch.setenv(f"LSWEEPS_NO_{without}", "1")
    narrow = program(loose)
    assert narrow.first["iterations"] == iterations and error(data_of(narrow), values) < 1e-4


def test_the_solve_does_not_stop_at_its_first_quick_gains(program):
    """A moment tensor next to a corner leaves a small residual after two iterations, but over 1% at the receivers."""
    source, moment = (1195, 150, 295), (1, -0.3, 0.5, 0.7, -0.2, 0.9)
    receivers = np.array([200, 290, 20]) + np.outer(np.arange(9), [100, -35, 32.5])
    outcome = program({"Dimension": 3, SPEED + "Expression": 3000, SHEAR: 1600, "Medium/Density/Expression": 2200,
                       "Medium/Quality factor/Expression": 80, "Medium/Shear quality factor/Expression": 30,
                       "Domain/Upper corner": "1200, 300, 300", "Survey/Frequencies": 5, "Survey/Sources": points([source]),
                       "Survey/Moment tensor": points([moment]), "Survey/Receivers": points(receivers),
                       "Survey/Components": "ux, uy, uz", "Discretization/Accuracy": 0.01,
                       "Discretization/Estimate error": "false"})
    right = flat_layers([Layer(0, 3000, 1600, 2200, 80, 30)], 5, source, np.repeat(receivers, 3, axis=0), ["ux", "uy", "uz"] * 9,
                        moment=moment)
    assert error(data_of(outcome), right) < 0.007


def test_a_short_restart_and_double_precision_give_the_same_field(program):
    """Only the first keeps no directions."""
    rough = {**BED, SHEAR: "z < 200 ? 0 : 1100 + 200 * sin(x / 90) * cos(y / 70)", "Discretization/Degree": 4}
    narrow, wide = (program({**rough, **own}) for own in ({"Solver/Tolerance": 2e-4, "Solver/Restart": 3},
                                                          {"Solver/Tolerance": 1e-7}))
    assert min(narrow.first["iterations"]) > 3 and error(data_of(narrow), data_of(wide)) < 1e-3


def test_a_shale_on_a_clamped_bottom():
    survey = lsweeps.Survey(SOURCES, RECEIVERS, 2 + 0.5j, forces=(1, 2, 3), components="ux, uz")
    data = lsweeps.forward(medium_of([SHALE]), survey, upper_corner=(800, 600, 400), sound_hard_boundaries="bottom",
                           accuracy=0.01, patch_solver="diagonalisation", estimate_error=False)
    assert error(data[0], exact_data([SHALE, Layer(400, 1, 0, 1)], 2 + 0.5j, ("open", "clamped"))) < 0.01


@pytest.mark.parametrize("change, reason", [
    ({SHEAR: "z < 150 + 0.1 * x ? 0 : 900"}, "Domain/Interfaces"),
    ({SHEAR: "z < 150 + 0.05 * x ? 0 : 900"}, "cuts through cells"),
    ({"Domain/Sound-hard boundaries": "left"}, "a vertical side does not absorb"),
    ({"Solver/Patches": "2, 1, 2"}, "cut along z"),
    ({"Solver/Patch solver": "condensation"}, "-bit factors"),
    ({SHEAR: "(x - 400)^2 + (y - 300)^2 + (z - 200)^2 < 80^2 ? 1200 : 400", SPEED + "Expression": 2400,
      "Survey/Frequencies": 0.7, "Discretization/Local refinement": 0}, "stiff body"),
    ({"Domain/Interfaces": "200 - 0.4 * x", SHEAR: "", "Medium/Shear speed/Materials": "1: 0; 2: 900"}, "shore")])
def test_what_the_columns_do_not_serve_is_planned_with_factors(program, change, reason):
    assert reason in (log := program({**BED, "Survey/Frequencies": 2, **change}, options=["--dry-run"]).log)
    assert "staggered" not in log


def test_a_low_hill_is_no_thin_plate(program):
    rock = {**BED, SPEED + "Expression": 2400, SHEAR: 1100, "Survey/Frequencies": 2}
    flat, hill = (float(re.search(r"([\d.]+) points per wavelength", program({**rock, **own}, options=["--dry-run"]).log)[1])
                  for own in ({"Domain/Surface": "0.01 * x"}, {"Domain/Surface": "10 - 10 * exp(-((x - 400) / 150)^2)"}))
    assert hill < 1.1 * flat
