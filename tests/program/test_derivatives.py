"""Derivatives are exact for the discrete problem."""

import json
import subprocess
import sys

import derivative_cases as cases
import lsweeps
import numpy as np
import pytest
from conftest import error
from exact import green


def check(figures):
    for name, found in figures.items():
        assert found["dot"] < 1e-5 and found.get("linear", 0) < 1e-5, (name, found)
        # A wrong derivative leaves the order 1.
        assert all(order > 1.75 for order in found.get("orders", [])), (name, found)


@pytest.mark.parametrize("case", [cases.plane, cases.many_shots, cases.volume, cases.dipping_volume, cases.formula_and_numbers,
                                  cases.mesh, cases.tilted_plane, cases.plane_of_large_delta, cases.tilted_volume,
                                  cases.tilted_mesh, cases.solid_bed, cases.tilted_solid, cases.solid_volume,
                                  cases.solid_columns, cases.solid_round_axis, cases.points_over_solid])
def test_dot_and_taylor(case):
    check(cases.figures(case))


def test_dot_and_taylor_on_three_ranks():
    names = ["plane", "volume", "mesh", "tilted_mesh", "solid_bed", "solid_columns"]
    found = json.loads(subprocess.check_output(["mpirun", "-n", "3", sys.executable, "-B", cases.__file__, *names], timeout=600))
    for name in names:
        check(found[name])


def test_born_data_of_a_small_body():
    """The derivative is the continuous one, too: 2 omega^2 G G / c^3 times the change's integral, with a minus."""
    z, x = 5.0 * np.indices((61, 81))
    bump = np.exp(-((x - 200)**2 + (z - 180)**2) / 15**2)
    survey, k = lsweeps.Survey([(50, 40)], [(350, 30), (120, 280)], 15), 2 * np.pi * 15 / 2000
    born = lsweeps.jacobian(lsweeps.Medium(np.full(z.shape, 2000.0), 5), survey, accuracy=1e-3) @ bump.ravel()
    fields = [green(k, np.hypot(x - a, z - b) + 1e-9, 2) for a, b in (*survey.sources, *survey.receivers)]
    assert error(born, [-2 * k**2 / 2000 * 25 * np.sum(bump * fields[0] * own) for own in fields[1:]]) < 0.01


@pytest.mark.parametrize("frequency", [0.4, 5, 9])
def test_a_cell_size_makes_separate_calls_one_smooth_function(frequency):
    medium = lsweeps.Medium(np.full((16, 21), 2000.0), 20, density=1000, quality=50)
    survey = lsweeps.Survey([(60, 50)], [(350, 40), (200, 280)], frequency)
    options, change = {"cell_size": 20, "free_surface": True, "tolerance": 1e-9}, 2000 * (0.5 + cases.rough((16, 21), 5))
    value, gradient = lsweeps.misfit(medium, survey, np.zeros(survey.shape), **options)
    remainders = [abs(np.linalg.norm(lsweeps.forward(medium.replace(speed=2000 + h * change), survey, **options))**2 / 2 - value
                      - h * np.vdot(gradient, change)) for h in (0.016, 0.004)]
    assert remainders[0] > 12 * remainders[1]


def test_operators_agree_with_the_gradient():
    medium, survey, options = cases.plane()
    turned = lsweeps.Medium(medium.speed.T, 20, density=medium.density.T, quality=medium.quality.T, axes="xz")
    data = lsweeps.forward(medium, survey, **options)
    value, gradient = lsweeps.misfit(turned, survey, 0.5 * data, **options)
    assert np.isclose(value, np.linalg.norm(data)**2 / 8, rtol=1e-5, atol=0)
    operator, change = lsweeps.jacobian(medium, survey, **options), cases.rough((26, 41), 4).ravel()
    assert error((operator.H @ (0.5 * data.ravel())).reshape(26, 41), gradient.T) < 1e-4
    assert error(operator.gauss_newton @ change, operator.H @ (operator @ change)) < 1e-5


def test_an_estimated_source_and_weights_on_the_data():
    medium, survey, options = cases.plane()
    modelling = lsweeps.Modelling(medium, survey, tolerance=1e-8, **options)
    factors, weights = np.array([[2, 1j], [-3, 0.5 + 1j]]), np.arange(9.0)
    observed = factors[:, :, None] * modelling.forward()
    observed[:, :, 0] = np.nan
    assert modelling.misfit(observed, weights=weights, estimate_source=True)[0] < 1e-12 * np.nansum(np.abs(observed)**2)
    assert error(modelling.source_factors, factors) < 1e-6
    change = 5 * cases.rough((26, 41), 4)
    (below, _), (_, gradient), (above, _) = (
        modelling.misfit(observed, medium.replace(speed=1.02 * medium.speed + sign * change), weights=weights,
                         estimate_source=True)
        for sign in (-1, 0, 1))
    assert np.isclose((above - below) / 2, np.vdot(gradient, change), rtol=2e-3, atol=0)


def test_a_kept_mesh_checks_a_far_slower_medium():
    modelling = lsweeps.Modelling(lsweeps.Medium(np.full((20, 60), 3000), 50), lsweeps.Survey([(100, 500)], [(2800, 400)], 20))
    modelling.forward()
    with pytest.warns(lsweeps.AccuracyWarning, match="estimated error"):
        modelling.forward(modelling.medium.replace(speed=np.full((20, 60), 1800)))


def test_what_has_no_derivative():
    survey = lsweeps.Survey([(50, 50)], [(300, 200)], 5)
    with pytest.raises(lsweeps.InputError, match="needs a grid or a number"):
        lsweeps.misfit(lsweeps.Medium("1500 + z"), survey, np.zeros(survey.shape), upper_corner=(400, 300))
    with pytest.raises(lsweeps.InputError, match="Density: the medium lacks this property"):
        lsweeps.misfit(lsweeps.Medium(1500), survey, np.zeros(survey.shape), by="density")
    air = np.where(np.add(*np.indices((16, 21))) < 17, 1, 1000)
    with pytest.warns(lsweeps.LSweepsWarning, match="only approximate"):
        lsweeps.misfit(lsweeps.Medium(1500, 20, density=air), survey, np.zeros(survey.shape), by="density", cell_size=100,
                       estimate_error=False)


def test_torch():
    torch = pytest.importorskip("torch")
    survey = lsweeps.Survey([(25, 30)], [(130, 20), (90, 85)], 12)
    speed, density = (torch.tensor(mean + 100 * cases.rough((4, 5), seed), requires_grad=True) for mean,
                      seed in ((2000, 1), (1500, 2)))

    def data(speed, density):
        return lsweeps.torch.forward(speed, (40, 30), survey, density=density, quality=60, free_surface=True)
    assert error(data(speed, density).detach().numpy(), lsweeps.forward(
        lsweeps.Medium(speed.detach().numpy(), (40, 30), density=density.detach().numpy(), quality=60), survey,
        free_surface=True)) < 1e-5
    # Steps of 3 m/s are solved for, and those of 1e-6 are not.
    assert torch.autograd.gradcheck(data, (speed, density), eps=3, atol=3e-5, rtol=1e-3)
    assert torch.autograd.gradcheck(data, (speed, density))

    single = speed.detach().float().requires_grad_()
    first, second = data(single, 1500), data(1.05 * single, 1500)
    assert first.dtype == torch.complex64
    first.abs().square().sum().backward()
    _, gradient = lsweeps.misfit(lsweeps.Medium(single.detach().numpy(), (40, 30), density=1500, quality=60), survey,
                                 np.zeros(second.shape), free_surface=True)
    assert error(single.grad.numpy(), 2 * gradient) < 0.02
