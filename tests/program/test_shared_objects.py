"""Threads and callbacks that share a Modelling, a Solver or PyTorch's kept meshes; and PyTorch's other uses."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import lsweeps
import numpy as np
import pytest
from conftest import error

SPEEDS = [(1500 + np.arange(20.0).reshape(4, 5)) * (1 + 0.02 * k) for k in range(4)]
MEDIA = [lsweeps.Medium(speed, 40) for speed in SPEEDS]
SURVEY = lsweeps.Survey([(20, 20)], [(140, 100), (30, 110)], [4, 5, 6])
QUICK = {"threads": 1, "degree": 2, "cell_size": 80, "estimate_error": False, "tolerance": 1e-9}
OBSERVED = np.full(SURVEY.shape, 0.1j)


def in_another_thread(call, *arguments):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(call, *arguments).result()


def check_threads(call):
    """Each thread must get what the same call gives alone."""
    alone = list(map(call, MEDIA))
    with ThreadPoolExecutor(len(MEDIA)) as pool:
        for ours, theirs in zip(pool.map(call, MEDIA), alone):
            assert max(map(error, ours, theirs)) < 1e-5


def test_threads_share_a_modelling_and_its_operator():
    modelling = lsweeps.Modelling(MEDIA[0], SURVEY, **QUICK)
    operator = lsweeps.Jacobian(modelling)
    check_threads(lambda medium: (modelling.forward(medium), modelling.misfit(OBSERVED, estimate_source=True)[1],
                                  modelling.source_factors, modelling.medium.speed, operator @ medium.speed.ravel()))


def test_threads_share_a_solver():
    solver = lsweeps.Solver(MEDIA[0], 5, **QUICK)

    def call(medium):
        solver.medium = medium
        return solver.solve(SURVEY), solver.fields(SURVEY.sources), solver.grid.values
    check_threads(call)


def test_whose_medium_stands():
    modelling = lsweeps.Modelling(MEDIA[0], SURVEY, **QUICK)
    data = modelling.forward(MEDIA[1])
    assert error(in_another_thread(modelling.forward), data) < 1e-6
    in_another_thread(modelling.forward, MEDIA[2])
    assert error(modelling.forward(), data) < 1e-6
    with pytest.warns(lsweeps.LSweepsWarning, match="stands only for that thread"):
        assert error(in_another_thread(modelling.forward), data) < 1e-6
    solver = lsweeps.Solver(MEDIA[0], 5, **QUICK)
    in_another_thread(setattr, solver, "medium", MEDIA[3])
    assert solver.medium.is_same(MEDIA[3])


def test_a_callback_may_call_with_another_medium():
    modelling, inner = lsweeps.Modelling(MEDIA[0], SURVEY, **QUICK), []
    other, gradient = modelling.forward(MEDIA[3]), modelling.adjoint(OBSERVED, MEDIA[0])

    def slope(number, shot, _):
        inner.append(modelling.forward(MEDIA[3]))
        return OBSERVED[number, shot]
    assert error(modelling.gradient(slope), gradient) < 1e-5 and modelling.medium.is_same(MEDIA[0])
    assert len(inner) == 3 and all(error(data, other) < 1e-5 for data in inner)


def test_a_medium_that_has_changed_in_place_is_read_again():
    medium = MEDIA[0].replace()
    modelling = lsweeps.Modelling(medium, SURVEY, keep=False, **QUICK)
    medium.speed[:] = SPEEDS[3]
    assert error(modelling.forward(medium), lsweeps.forward(MEDIA[3], SURVEY, **QUICK)) < 1e-6


@pytest.fixture
def torch():
    yield pytest.importorskip("torch")
    lsweeps.torch.release()


def test_threads_share_torch(torch):
    def call(medium):
        speed = torch.tensor(medium.speed, requires_grad=True)
        data = lsweeps.torch.forward(speed, 40, SURVEY, **QUICK)
        lsweeps.torch.forward(1.01 * speed, 40, SURVEY, **QUICK)
        (data.abs().square().sum() / 2).backward()
        assert error(speed.grad.numpy(), lsweeps.misfit(medium, SURVEY, 0 * OBSERVED, **QUICK)[1]) < 1e-5
        return data.detach().numpy(), speed.grad.numpy()
    check_threads(call)


def test_torch_takes_every_option(torch):
    loss, steps = torch.tensor(2.0, dtype=torch.float64, requires_grad=True), []
    for law in ({"attenuation_unit": "dB/wavelength"}, {"attenuation_unit": "dB/km"},
                {"attenuation_unit": "dB/km", "exponent": 1.5, "reference_frequency": 3}):
        medium = lsweeps.Medium(SPEEDS[0].T, 40, axes="xz", origin=(0, -5), attenuation=2, **law)
        data = lsweeps.torch.forward(medium.speed, 40, SURVEY, axes="xz", origin=(0, -5), attenuation=loss, **law, **QUICK,
                                     progress=lambda done, total: steps.append(done))
        value, slope = lsweeps.misfit(medium, SURVEY, 0 * OBSERVED, by="attenuation", **QUICK)
        energy = data.abs().square().sum() / 2
        assert np.allclose([energy.item(), torch.autograd.grad(energy, loss)[0]], [value, slope], rtol=1e-6, atol=0)
    assert steps == [1, 2, 3] * 6
    wave = lsweeps.Survey(None, SURVEY.receivers, 5, plane_waves=(1, 0))
    options = {"upper_corner": (160, 120), "density": "(x - 80)^2 + (z - 60)^2 < 400 ? 2 : 1", **QUICK}
    for scattered in (False, True):
        data = lsweeps.torch.forward("1500", None, wave, scattered=scattered, keep=False, aim=0.1, **options)
        assert error(data.numpy(), lsweeps.forward(lsweeps.Medium(1500, density=options["density"]), wave, scattered=scattered,
                                                   upper_corner=(160, 120), **QUICK)) < 1e-6
    for speed in (np.ma.masked_greater(SPEEDS[0], 1510), torch.tensor(SPEEDS[0] + 1j), torch.ones(3), [[1500], [1500, 1500]]):
        with pytest.raises(lsweeps.InputError):
            lsweeps.torch.forward(speed, 40, SURVEY)


def test_torch_gives_products_with_the_jacobian_and_refuses_second_derivatives(torch):
    speed, change, functional = torch.tensor(SPEEDS[0]), torch.tensor(SPEEDS[1] - 1500), torch.autograd.functional

    def data(speed):
        return torch.view_as_real(lsweeps.torch.forward(speed, 40, SURVEY, **QUICK))
    # PyTorch finds this product by differentiating a gradient once more, but not by the medium.
    difference = (data(speed + 0.1 * change) - data(speed - 0.1 * change)) / 0.2
    assert error(functional.jvp(data, speed, change)[1].numpy(), difference.numpy()) < 1e-3
    for loss in (lambda v: data(v).sum(), lambda v: data(v).square().sum(), lambda v: data(v).sum() + v.square().sum()):
        for product in (functional.vhp, functional.hvp):
            with pytest.raises(RuntimeError, match="no second derivative"):
                product(loss, speed, change)
    with warnings.catch_warnings(), torch.autograd.forward_ad.dual_level(), pytest.raises(RuntimeError, match="jvp"):
        warnings.simplefilter("ignore")
        data(torch.autograd.forward_ad.make_dual(speed, change))
