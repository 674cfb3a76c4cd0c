"""Forces, receivers of displacement and velocity, and the exchange of sources for receivers."""

import derivative_cases as cases
import exact
import lsweeps
import numpy as np
import pytest
from conftest import SPEED, error, points
from test_derivatives import check

DENSITY, HERTZ = 2.0, 2.0
OMEGA = 2 * np.pi * HERTZ
WATER = lsweeps.Medium(1, density=DENSITY)
PLANE = {SPEED + "Expression": 1, "Medium/Density/Expression": DENSITY, "Domain/Upper corner": "1.5, 1",
         "Domain/Free surface": "true", "Survey/Frequencies": HERTZ, "Discretization/Accuracy": 0.003}


def recorded(source, receivers, components, force=None, is_free=True):
    """In a uniform fluid. A force gives p = f . grad g by the source's position, and u = grad p / (rho omega^2)."""
    def green(at, to):
        image = at * np.r_[np.ones(at.shape[-1] - 1), -1]
        return sum(sign * exact.green(OMEGA, np.linalg.norm(to - own, axis=-1), at.shape[-1])
                   for sign, own in ((1, at), (-is_free, image)))

    def pressure(to):
        if force is None:
            return DENSITY * green(source, to)
        return (green(source + 1e-4 * np.array(force), to) - green(source - 1e-4 * np.array(force), to)) / 2e-4
    source, receivers = np.array(source, float), np.array(receivers, float)
    motion = dict(zip("xz" if len(source) == 2 else "xyz", exact.gradient_of(pressure, receivers, 1e-4).T / (DENSITY * OMEGA**2)))
    return np.array([pressure(receivers) if name == "p" else motion[name[1]] * (1 if name[0] == "u" else -1j * OMEGA)
                     for name in components]).T


@pytest.mark.parametrize("force", [None, (0.6, -0.8)])
def test_each_quantity_holds_the_accuracy_on_two_ranks(program, force):
    receivers, names = [(1.2, 0.5), (0.9, 0), (0.36, 0.45), (0.1, 0.9)], ["p", "ux", "uz", "vz"]
    outcome = program({**PLANE, "Survey/Sources": "0.3, 0.4", "Survey/Receivers": points(receivers), "Solver/Patches": "2, 1",
                       "Survey/Components": ", ".join(names), **({"Survey/Force": points([force])} if force else {})}, ranks=2)
    table = np.genfromtxt(outcome.directory / "receivers.csv", delimiter=",", names=True, dtype=None, encoding=None)
    assert table.dtype.names[-1] == "component" and list(table["component"]) == 4 * names
    found, right = (table["real"] + 1j * table["imag"]).reshape(4, 4), recorded((0.3, 0.4), receivers, names, force)
    assert all(error(found[:, i], right[:, i]) < 0.004 for i in range(4)) and outcome.first["error_estimate"] < 0.003


@pytest.mark.parametrize("geometry, force", [("cartesian", None), ("cartesian", (0.6, 0.5, -0.3)), ("2.5d", None),
                                             ("2.5d", (0.6, 0, 0.8))])
def test_three_components(geometry, force):
    source, receivers, names = (0.3, 0.2, 0.3), [(0.8, 0.5, 0.4), (0.7, 0.2, 0), (0.2, 0.6, 0.6)], ["ux", "uy", "uz"]
    found = lsweeps.forward(WATER, lsweeps.Survey([source], receivers, HERTZ, forces=force, components=names), geometry=geometry,
                            free_surface=True, accuracy=0.01)
    assert error(found[0, 0], recorded(source, receivers, names, force).ravel()) < 0.01


@pytest.mark.parametrize("source, force", [((0, 0.3), None), ((0, 0.3), (0, 1)), ((0.2, 0.3), None)])
def test_round_an_axis(source, force):
    receivers = np.array([(0.8, 0.4), (0, 0.9), (-0.6, 0.7)])
    found = lsweeps.forward(WATER, lsweeps.Survey([source], receivers, HERTZ, forces=force, components="vx vz"),
                            geometry="axisymmetric", upper_corner=(1, 1), free_surface=True, accuracy=0.005)
    right = recorded(np.insert(source, 1, 0), np.insert(receivers, 1, 0, 1), ["vx", "vz"], force and np.insert(force, 1, 0))
    assert error(found[0, 0], right.ravel()) < 0.005


def test_a_geophone_on_the_sea_bed_moves_with_the_bed():
    """The normal displacement is continuous, and the tangential one is that of the lower side."""
    layers = [exact.Layer(0, 1500, 1000), exact.Layer(100, 2000, 2000)]
    receivers = np.c_[[150, 300, 420], np.full(3, 100)]
    found = lsweeps.forward(lsweeps.Medium({1: 1500, 2: 2000}, density={1: 1000, 2: 2000}),
                            lsweeps.Survey([(0, 40)], receivers, 15, components="ux uz"), interfaces=[100],
                            upper_corner=(450, 200), free_surface=True, accuracy=0.003)
    right = exact.gradient_of(lambda at: exact.flat_layers(layers, 15, (0, 40), at, True), receivers + [0, 2e-3], 1e-3)
    assert error(found[0, 0], right.ravel() / (2000 * (30 * np.pi)**2)) < 0.003


def test_tables_give_each_row_its_own(program):
    (program.folder / "sources.csv").write_text("x,z,fx,fz\n0.3,0.4,1,0\n0.5,0.7,0,-2\n")
    (program.folder / "receivers.csv").write_text("x,z,component\n1.2,0.5,vz\n1.0,0.2,p\n1.1,0.9,ux\n")
    outcome = program({**PLANE, "Survey/Source file": "sources.csv", "Survey/Receiver file": "receivers.csv"})
    loaded = lsweeps.load(outcome.directory / "parameters.prm")
    assert list(loaded.survey.components) == ["vz", "p", "ux"]
    table = np.genfromtxt(outcome.directory / "receivers.csv", delimiter=",", names=True)
    right = [recorded(source, [(1.2, 0.5), (1.0, 0.2), (1.1, 0.9)], ["vz", "p", "ux"], force).diagonal()
             for source, force in (((0.3, 0.4), (1, 0)), ((0.5, 0.7), (0, -2)))]
    assert np.abs((table["real"] + 1j * table["imag"]) / np.ravel(right) - 1).max() < 0.01


def test_velocities_in_time():
    def ricker(t):
        return (1 - 2 * (np.pi * (t - 1.2))**2) * np.exp(-(np.pi * (t - 1.2))**2)

    def integral(t):
        return (t - 1.2) * np.exp(-(np.pi * (t - 1.2))**2)
    times = np.arange(70) / 16
    found = lsweeps.traces(WATER, lsweeps.Survey([(0, 0)], [(1.2, 0.9)], components="p vx"), ricker(times), 1 / 16, accuracy=0.01)
    # Euler's equation: rho dv/dt = -grad p.
    ahead, behind = (exact.trace(integral, times, 1.5 + step, 1, 2) for step in (1e-3, -1e-3))
    assert error(found[0, 0], DENSITY * exact.trace(ricker, times, 1.5, 1, 2)) < 0.01
    assert error(found[0, 1], -0.8 * (ahead - behind) / 2e-3) < 0.01


@pytest.mark.parametrize("ranks, geometry", [(1, "cartesian"), (3, "cartesian"), (2, "2.5d")])
def test_few_receivers_fire_in_place_of_many_sources(program, ranks, geometry):
    sources, receivers = np.c_[np.linspace(0.1, 0.8, 14), np.full(14, 0.2)], np.array([(1.3, 0.8), (1.4, 0.3)])
    outcome = program({**PLANE, "Geometry": geometry, "Survey/Sources": points(sources), "Survey/Receivers": points(receivers),
                       "Survey/Components": "p, uz", "Discretization/Accuracy": 0.01}, ranks=ranks)
    assert "4 receivers fire" in outcome.log
    if geometry == "2.5d":
        sources, receivers = (np.insert(own, 1, 0, 1) for own in (sources, receivers))
    table = np.genfromtxt(outcome.directory / "receivers.csv", delimiter=",", names=True)
    for found, source in zip((table["real"] + 1j * table["imag"]).reshape(14, 2, 2), sources):
        assert all(error(*pair) < 0.01 for pair in zip(found.T, recorded(source, receivers, ["p", "uz"]).T))


def test_the_exchange_keeps_weights_delays_and_shots_of_several_forces():
    random = np.random.default_rng(0)
    survey = lsweeps.Survey(random.uniform(20, 380, (24, 2)), [(700, 60), (760, 430)], [7, 9 + 0.3j], shots=np.arange(24) // 2,
                            weights=random.normal(size=24) + 1j, delays=random.uniform(0, 0.1, 24),
                            forces=random.normal(size=(24, 2)), components="vz")
    medium, options = cases.marine((26, 41), 20), {"free_surface": True, "cell_size": 80, "estimate_error": False}
    assert error(lsweeps.forward(medium, survey, **options), lsweeps.Modelling(medium, survey, **options).forward()) < 1e-4


def geophones():
    survey = lsweeps.Survey([(123, 47), (400, 250)], [(300, 0), (430, 262), (700, 450)], [7], forces=[(1e9, 0), (3e8, -1e9)],
                            components="vx vz")
    return cases.marine((26, 41), 20), survey, {"free_surface": True, "patches": (2, 1)}


def geophones_in_a_volume():
    survey = lsweeps.Survey([(110, 170, 60)], [(160, 200, 70), (300, 100, 260)], [5], components="ux uy uz")
    return cases.marine((9, 10, 11), 40), survey, {"free_surface": True, "degree": 3, "cell_size": 140}


@pytest.mark.parametrize("case", [geophones, geophones_in_a_volume])
def test_dot_and_taylor(case):
    check(cases.figures(case))


@pytest.mark.parametrize("settings, words", [
    ({"Survey/Components": "uy"}, ["Components", "along y"]), ({"Survey/Components": "p, p"}, ["Components"]),
    ({"Survey/Components": "torque"}, ["Components"]), ({"Survey/Force": "0, 0"}, ["Force"]),
    ({"Survey/Force": "1, 0, 0"}, ["Force"])])
def test_refusals(program, settings, words):
    program.refuses({**PLANE, "Survey/Sources": "0.3, 0.4", "Survey/Receivers": "1, 1", **settings}, *words)


def test_a_motion_that_vanishes_is_no_error(program):
    outcome = program({**PLANE, "Survey/Sources": "0.3, 0.4", "Survey/Receivers": "0.3, 0.9", "Survey/Components": "p, vx"})
    pressure = np.loadtxt(outcome.directory / "receivers.csv", delimiter=",", skiprows=1, usecols=(5, 6))[0] @ [1, 1j]
    assert error(pressure, recorded((0.3, 0.4), [(0.3, 0.9)], ["p"]).ravel()) < 0.003
    assert outcome.first["unknowns"] < 20000 and "Warning" not in outcome.log + outcome.errors


def test_a_geophone_on_a_kink_is_named(program):
    outcome = program({**PLANE, "Survey/Sources": "0.3, 0.4", "Survey/Receivers": "0.8, 0.2; 1.2, 0.5", "Survey/Components": "vz",
                       "Domain/Surface": "(0, 0) (0.8, 0.2) (1.5, 0)"})
    assert "(0.8, 0.2), record a motion on a kink" in outcome.log + outcome.errors


def test_components_are_found_under_any_title(program):
    for rows in ("x,z,comp\n1.2,0.5,VZ\n1.0,0.2,p\n", "1.2 0.5 vz\n1.0 0.2 p\n"):
        (program.folder / "receivers.csv").write_text(rows)
        assert list(lsweeps.Survey([(0, 1)], program.folder / "receivers.csv").components) == ["vz", "p"]
    (program.folder / "receivers.csv").write_text("x,z,component\n1.2,0.5,Z\n1.0,0.2,vz\n")
    program.refuses({**PLANE, "Survey/Sources": "0.3, 0.4", "Survey/Receiver file": "receivers.csv"}, "line 2", "component")
