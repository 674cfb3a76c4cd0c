"""Masks, shapes and broadcasting in the arguments of the Python package."""

import warnings

import lsweeps
import matplotlib
import numpy as np
import pytest
from conftest import error
from lsweeps import Grid, InputError, Medium, Survey, Transducer

SPEED = 1500 + np.arange(20.0).reshape(4, 5)
SOURCES, RECEIVERS = np.array([(20.0, 20), (60, 30)]), np.array([(140.0, 100), (30, 110), (150, 20)])
MEDIUM, SURVEY = Medium(SPEED, 40, density=1000), Survey(SOURCES, RECEIVERS, [4, 5])
DATA = np.arange(1, 13).reshape(SURVEY.shape) * (3 + 4j)
QUICK = {"threads": 1, "degree": 2, "cell_size": 80, "estimate_error": False}
MODELLING, SOLVER = lsweeps.Modelling(MEDIUM, SURVEY, **QUICK), lsweeps.Solver(MEDIUM, 4, **QUICK)
J = lsweeps.jacobian(MEDIUM, SURVEY, **QUICK)


def given(call, **fixed):
    """The call as a function of one of its keywords."""
    return lambda name, value: call(**{**fixed, name: value})


def positional(call):
    return lambda _, value: call(value)


def inversion(**keywords):
    return lsweeps.invert(**{"medium": MEDIUM, "survey": SURVEY, "observed": DATA, "iterations": 0, "stages": [], **keywords},
                          **QUICK)


def picture(call):
    def draw(**keywords):
        matplotlib.use("agg")
        from matplotlib.figure import Figure
        return getattr(lsweeps.plot, call)(ax=Figure().add_subplot(), **keywords)
    return draw


# Each call with good values for its arguments. Those in MAY_HAVE_GAPS honour a mask, and all others refuse it.
CALLS = {
    "Medium": (given(Medium, speed=SPEED, spacing=40, density=SPEED), {
        "speed": SPEED, "spacing": [40, 40], "origin": [0, 0], "density": SPEED, "quality": SPEED, "attenuation": SPEED}),
    "Medium's law": (given(lambda **law: lsweeps.Modelling(Medium(SPEED, 40, attenuation=0, **law), SURVEY)), {
        "exponent": 0, "reference_frequency": 5}),
    "materials": (positional(lambda value: lsweeps.Modelling(Medium({1: value}), SURVEY)), {"speed": 1500}),
    "Grid": (given(lambda **parts: Medium(Grid(**parts)), values=SPEED, spacing=40, origin=0), {
        "values": SPEED, "spacing": [40, 40], "origin": [0, 0]}),
    "replace": (given(MEDIUM.replace), {"speed": SPEED, "density": SPEED}),
    "Survey": (given(Survey, sources=SOURCES, receivers=RECEIVERS, frequencies=[4, 5]), {
        "sources": SOURCES, "receivers": [RECEIVERS, RECEIVERS], "frequencies": [4, 5], "weights": [[1, 2j], [3, 4]],
        "delays": [0, 0.1], "dipoles": SOURCES, "shots": [0, 1], "receiver_shots": [0, 1, 1], "damping": [0, 1],
        "plane_waves": SOURCES, "dimension": 2, "simultaneous_sources": True}),
    "Survey.at": (positional(SURVEY.at), {"numbers": [0, 1]}),
    "Survey.only": (positional(SURVEY.only), {"kept": SURVEY.live}),
    "Survey.some_shots": (positional(SURVEY.some_shots), {"numbers": [0, 1]}),
    "Survey.receivers_of": (positional(SURVEY.receivers_of), {"shot": 1}),
    "Survey.with_frequencies": (positional(SURVEY.with_frequencies), {"frequencies": [3, 4]}),
    "Transducer": (given(Transducer, shape="bowl", position=SOURCES, diameter=9), {
        "position": SOURCES, "direction": SOURCES, "diameter": [8, 9], "radius_of_curvature": [8, 9], "velocity": [1, 1j],
        "hole_diameter": [0, 1], "delays": [0, 1], "shots": [0, 1], "focus": [40, 90], "steering_speed": 1500, "dimension": 2}),
    "Modelling": (given(lsweeps.Modelling, medium=MEDIUM, survey=SURVEY), {
        "upper_corner": [160, 120], "cell_size": 80, "patches": [1, 1], "dimension": 2, "aim": 0.1, "keep": True,
        "free_surface": False}),
    "forward": (given(lsweeps.forward, medium=MEDIUM, survey=SURVEY, **QUICK), {"scattered": True}),
    "misfit": (given(MODELLING.misfit, observed=DATA), {"observed": DATA, "weights": DATA.real, "estimate_source": True}),
    "adjoint": (positional(MODELLING.adjoint), {"data": DATA}),
    "gradient": (positional(lambda value: MODELLING.gradient(lambda *_: value)), {"slope": DATA[0, 0]}),
    "born": (lambda name, value: MODELLING.born({name: value}), {"speed": SPEED, "density": 1, "weights": [1, 1j]}),
    "gauss_newton": (positional(MODELLING.gauss_newton), {"change": SPEED}),
    "J": (lambda name, value: getattr(J, name)(value), {"dot": SPEED.ravel(), "matvec": SPEED.ravel(), "rmatvec": DATA.ravel(),
                                                        "matmat": SPEED.reshape(-1, 1)}),
    "J.H": (positional(J.H.dot), {"data": DATA.ravel()}),
    "J.H @ J": (positional((J.H @ J).dot), {"change": SPEED.ravel()}),
    "J.gauss_newton": (positional(J.gauss_newton.dot), {"change": SPEED.ravel()}),
    "Solver": (given(lsweeps.Solver, medium=Medium(1500), frequency=4, upper_corner=(160, 120)), {
        "frequency": 4, "expected_sources": 2, "upper_corner": [160, 120], "boundary_velocities": 1}),
    "solve": (given(SOLVER.solve, sources=SOURCES, receivers=RECEIVERS), {"sources": SOURCES, "receivers": RECEIVERS}),
    "fields": (positional(SOLVER.fields), {"sources": SOURCES}),
    "far_field": (given(SOLVER.far_field, plane_waves=SOURCES, directions=RECEIVERS), {
        "plane_waves": SOURCES, "directions": RECEIVERS}),
    "levels": (given(lsweeps.levels, medium=MEDIUM, survey=SURVEY, **QUICK), {"reference_pressure": 1e-6}),
    "focus": (given(lsweeps.focus, medium=MEDIUM, survey=SURVEY, **QUICK), {"focus_region": RECEIVERS[:2]}),
    "traces": (given(lsweeps.traces, medium=MEDIUM, survey=SURVEY, dt=0.02, **QUICK), {"wavelet": [0, 1, 0, 0]}),
    "invert": (given(inversion), {
        "observed": DATA, "weights": DATA.real, "bounds": [SPEED - 9, SPEED + 9], "mask": SPEED > 1505, "preconditioner": SPEED,
        "smoothing": [9, 9], "shots": 1, "estimate_source": True, "accuracy": 0.1}),
    "invert's stages": (given(inversion, stages=[[4], [5]]), {"stages": [[4, 5], [5, 4]], "iterations": [0, 0]}),
    "plot.field": (given(picture("field"), where=Medium(SPEED, 40, axes="xz")), {"values": SPEED}),
    "plot.amplitude": (given(picture("amplitude"), values=SPEED, where=MEDIUM), {"values": SPEED, "reference_pressure": 1}),
    "plot.model": (given(picture("model"), medium=Medium([SPEED, SPEED], 40)), {"y": 40}),
    "plot.gather": (given(picture("gather"), traces=SPEED, dt=1), {"traces": SPEED, "dt": 1})}
MAY_HAVE_GAPS = {("misfit", "observed"), ("misfit", "weights"), ("adjoint", "data"), ("gradient", "slope"), ("J", "rmatvec"),
                 ("J.H", "data"), ("invert", "observed"), ("invert", "weights"), ("plot.field", "values"),
                 ("plot.amplitude", "values"), ("plot.gather", "traces")}


def masked_forms(good, random):
    """With one value masked: as an array, as lists of its rows at each depth, and as what a netCDF library returns."""
    array = np.ma.array(good, copy=True, mask=np.arange(np.size(good)) == random.integers(np.size(good)))

    class Variable:
        shape = array.shape

        def __array__(self, *_, **__):
            return array

        def __len__(self):
            return len(array)

        def __getitem__(self, index):
            return array[index]

    def listed(part, levels):
        return [listed(row, levels - 1) for row in part] if levels else part
    return [Variable(), *(listed(array, levels) for levels in range(array.ndim + 1))]


@pytest.mark.parametrize("title", CALLS)
def test_no_argument_gets_numpys_error_or_loses_its_mask(title):
    call, arguments = CALLS[title]
    random = np.random.default_rng(list(CALLS).index(title))
    warnings.simplefilter("ignore", lsweeps.LSweepsWarning)
    for name, good in arguments.items():
        for masked in masked_forms(good, random):
            if (title, name) in MAY_HAVE_GAPS:
                call(name, masked)
            else:
                with pytest.raises(InputError, match="masked"):
                    call(name, masked)
        first = np.ravel(good)[0].item()
        with pytest.raises(InputError):
            call(name, [[first, [first, first], first], [first]])
        # Some of these shapes have a meaning, and the others must get our message.
        shapes = [(0,), (7,), (*np.shape(good), 2), np.shape(good)[1:], np.shape(good)[::-1], random.integers(1, 4, 2)]
        for shape in shapes:
            try:
                call(name, np.resize(good, shape))
            except InputError:
                pass


def test_masked_data_are_dead_traces():
    is_dead = np.isin(np.arange(12), [1, 3, 4, 5]).reshape(SURVEY.shape)
    masked = np.ma.array(np.where(is_dead, np.nan, DATA), mask=is_dead)
    data = MODELLING.forward()
    for value, gradient in (MODELLING.misfit(masked), MODELLING.misfit([list(part) for part in masked]),
                            MODELLING.misfit(DATA, weights=np.ma.array(np.ones(DATA.shape), mask=is_dead))):
        assert value == pytest.approx(np.sum(np.abs(data - DATA)[~is_dead]**2) / 2, rel=1e-9)
        assert error(gradient, MODELLING.adjoint((data - DATA) * ~is_dead)) < 1e-6
    assert error(J.H @ (data - masked).ravel(), gradient.ravel()) < 1e-4
    assert error(MODELLING.gradient(lambda number, shot, values: values - masked[number, shot]), gradient) < 1e-6
    image = picture("gather")(traces=masked.real[0], dt=1).images[0]
    assert np.array_equal(np.ma.getmaskarray(image.get_array()), is_dead[0].T)


def test_an_inversion_passes_over_a_dead_shot():
    observed = np.ma.array(lsweeps.forward(MEDIUM.replace(speed=1550), SURVEY, upper_corner=(160, 120), **QUICK))
    observed[:, 1] = 1e20
    observed[:, 1] = np.ma.masked
    for shots in (None, 1):
        found = inversion(medium=MEDIUM.replace(speed=1500), observed=observed, stages=[[4, 5]], iterations=5, shots=shots,
                          upper_corner=(160, 120))
        assert found.speed == pytest.approx(1550, abs=1)


def test_rings_round_one_apex_add_up_to_their_bowl():
    def data(**rings):
        bowl = Transducer("bowl", (0, 0), radius_of_curvature=0.01, **rings)
        return lsweeps.forward(Medium(1500), Survey(None, [(0, 0.01), (0.002, 0.007)], 3e5, transducers=bowl), threads=1,
                               lower_corner=(-0.008, -0.002), upper_corner=(0.008, 0.012), accuracy=1e-3)[0]
    rings = data(diameter=[0.004, 0.008, 0.012], hole_diameter=[0, 0.004, 0.008], shots=["a", "b", "b"], velocity=2j)
    assert len(rings) == 2 and error(rings.sum(axis=0), 2j * data(diameter=0.012)[0]) < 0.005


def test_broadcasting():
    assert len(Transducer("piston", (0, 0), [(0, 1), (1, 1)], diameter=1, shots=[0, 1])) == 2
    with pytest.raises(InputError, match="2 for the position, 3 for the diameter"):
        Transducer("piston", SOURCES, diameter=[1, 2, 3])
    assert np.allclose(Survey(SOURCES, RECEIVERS, 3, damping=[2 * np.pi, 0]).frequencies, [3 + 1j, 3])
    assert Survey(SOURCES, RECEIVERS, 3, shots=0).shape == (1, 1, 3)
    # A column is [frequency, source], also where there are as many sources as frequencies.
    assert Survey(SOURCES, RECEIVERS, [4, 5], weights=[[2], [3]]).weights.tolist() == [[2, 2], [3, 3]]
    assert Survey(SOURCES, RECEIVERS, [4, 5, 6], weights=[[2], [3]]).weights.tolist() == [2, 3]
    with pytest.raises(InputError, match=r"\(2, 2\) does not fit"):
        Survey([*SOURCES, *SOURCES], RECEIVERS, [4, 5], weights=[[1, 2], [3, 4]])
    for medium in (Medium(SPEED, 40, density=SPEED[:, :1]), MEDIUM.replace(density=SPEED[:, :1])):
        assert np.array_equal(medium.density, np.tile(SPEED[:, :1], 5))
    assert Medium(Grid(SPEED.tolist(), 40, 0)).grid().upper == (160, 120)
    assert np.array_equal(MODELLING.born(2), MODELLING.born(np.full(SPEED.shape, 2)))
