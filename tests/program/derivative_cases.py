"""Dot tests and Taylor tests. As a script it runs those that it is given on all ranks, and prints the figures."""

import json
import sys

import lsweeps
import numpy as np
from conftest import ROOT
from scipy import ndimage

NAMES = ["speed", "density", "quality", "weights"]
# Of the Taylor tests, as shares of each property. A remainder must stand out from the rounding of the medium to floats.
STEPS = {"speed": 5e-3, "density": 5e-3, "quality": 5e-2, "attenuation": 5e-2, "epsilon": 2e-2, "delta": 3e-2, "tilt": 2e-2,
         "azimuth": 2e-2, "shear_speed": 3e-3, "shear_quality": 5e-2, "shear_attenuation": 5e-2, "gamma": 3e-2}


def rough(shape, seed):
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).standard_normal(shape), 1)
    return noise / np.abs(noise).max()


def marine(shape, spacing):
    """Water over a dipping bed, whose density doubles within cells."""
    z, *_, x = np.indices(shape) / (np.array(shape) - 1).reshape(-1, *[1] * len(shape))
    bed = z > 0.3 + 0.2 * x
    return lsweeps.Medium(np.where(bed, 2000 + 500 * z, 1500) * (1 + 0.05 * rough(shape, 1)), spacing,
                          density=np.where(bed, 2000, 1000) * (1 + 0.02 * rough(shape, 2)), quality=40 + 10 * rough(shape, 3))


def plane():
    receivers = [[(x, 33.3) for x in np.linspace(30, 770, 9)], [(100, 400), (700, 450), (410, 60)]]
    survey = lsweeps.Survey([(123, 47), (400, 250), (611, 95)], receivers, [7, 11 + 0.3j], shots=["a", "b", "a"],
                            weights=[1, 2j, -0.5], delays=[0, 0.01, 0.03], dipoles=[(0, 0), (0, 0), (20, 30)])
    return marine((26, 41), (20, 20)), survey, {"free_surface": True, "patches": (3, 2)}


def many_shots():
    survey = lsweeps.Survey([(x, 30) for x in range(50, 800, 40)], [(x, 470) for x in range(20, 800, 60)], [9])
    return marine((26, 41), (20, 20)), survey, {"free_surface": True, "sources_at_once": 16, "accuracy": 0.02}


def volume():
    """With receivers next to the source, whose values are corrected."""
    shape = (13, 15, 17)
    medium = lsweeps.Medium(2000 + 200 * rough(shape, 1), (40, 40, 40), density=1500 + 9 * rough(shape, 2),
                            quality=40 + 10 * rough(shape, 3))
    survey = lsweeps.Survey([(310, 270, 130)], [(380, 300, 150), (180, 200, 230), (600, 500, 400), (40, 60, 50)], [7], weights=1j)
    return medium, survey, {"free_surface": True, "degree": 4, "cell_size": 160, "patches": (2, 2, 1)}


def dipping_volume():
    survey = lsweeps.Survey([(110, 170, 60)], [(380, 300, 50), (300, 100, 260)], [5])
    return marine((9, 10, 11), 40), survey, {"free_surface": True, "degree": 3, "cell_size": 140}


def formula_and_numbers():
    """The density's jump is found by bisection, line by line."""
    medium = lsweeps.Medium(2000 + 100 * rough((16, 21), 1), 25, density="(x - 250)^2 + (z - 200)^2 < 100^2 ? 9000 : 1000",
                            quality=30)
    survey = lsweeps.Survey([(60, 50)], [(450, 330), (400, 40)], [8], source_expression="exp(-((x - 90)^2 + (z - 300)^2) / 400)")
    return medium, survey, {"local_refinement": 0.3, "by": ["speed", "quality"]}


def mesh():
    medium = lsweeps.Medium(340 + 34 * rough((15, 15), 1), 0.5, origin=-3.5, density=1 + 0.1 * rough((15, 15), 2), quality=50.0)
    survey = lsweeps.Survey([(-1.5, 0.2)], [(1.4, 0.3), (0.1, 1.6)], [270])
    return medium, survey, {"mesh_file": ROOT / "meshes" / "cylinder.msh", "sound_soft_boundaries": [10]}


def with_anisotropy(case, names, delta=0.05, **angles):
    """That case, with rough grids of epsilon, of delta round the value given, and of the angles."""
    medium, survey, options = case()
    shape = medium.speed.shape
    medium = medium.replace(epsilon=0.2 + 0.05 * rough(shape, 4), delta=delta + 0.03 * rough(shape, 5),
                            **{name: mean + 15 * rough(shape, 6) for name, mean in angles.items()})
    return medium, survey, {**options, "by": names}


def tilted_plane():
    return with_anisotropy(plane, [*NAMES, "epsilon", "delta", "tilt"], tilt=25)


def plane_of_large_delta():
    return with_anisotropy(plane, ["epsilon", "delta"], 0.35)


def tilted_volume():
    medium, survey, options = with_anisotropy(volume, ["speed", "epsilon", "tilt", "azimuth"], tilt=25, azimuth=40)
    return medium, survey, {**options, "degree": 3}


def tilted_mesh():
    return with_anisotropy(mesh, ["density", "delta", "tilt"], tilt=-40)


def with_shear(medium, is_solid=True):
    shape = medium.speed.shape
    return medium.replace(shear_speed=is_solid * medium.speed * (0.55 + 0.02 * rough(shape, 8)),
                          shear_quality=30 + 8 * rough(shape, 9))


def solid_bed():
    """The contact cuts cells. One shot is of the water, and the other of the bed."""
    medium = marine((16, 21), (20, 20))
    survey = lsweeps.Survey([(123, 47), (200, 250)], [(30, 33.3), (370, 60), (100, 200), (350, 280)], [7 + 0.3j], weights=[1, 2j],
                            forces=[(0.3, 1), (1, 0.5)], components="p, ux, vz")
    return with_shear(medium, medium.density > 1500), survey, {
        "free_surface": True, "patches": (2, 1), "by": [*NAMES, "shear_speed", "shear_quality"]}


def tilted_solid():
    """A moment's load and a pressure's reading do not depend on the medium in the same way."""
    def case():
        survey = lsweeps.Survey([(123, 47)], [(330, 0), (300, 260)], [6], moments=(1, -0.4, 0.7), components="p, strain",
                                gauge_length=30, fibre_direction=(1, 0))
        return with_shear(marine((16, 21), (20, 20))), survey, {"free_surface": True, "degree": 4, "cell_size": 50,
                                                                "absorbing_cells": 4}
    return with_anisotropy(case, ["speed", "shear_speed", "epsilon", "delta", "tilt"], tilt=25)


def solid_volume():
    def case():
        survey = lsweeps.Survey([(60, 70, 60)], [(220, 170, 50), (200, 40, 160)], [3], components="p, uy")
        return with_shear(marine((6, 6, 7), 40)), survey, {"free_surface": True, "degree": 2, "cell_size": 80,
                                                           "absorbing_cells": 2}
    medium, survey, options = with_anisotropy(case, ["shear_speed", "gamma", "azimuth"], tilt=25, azimuth=40)
    return medium.replace(gamma=0.1 + 0.03 * rough(medium.speed.shape, 10)), survey, options


def solid_columns():
    """Its bed lies on a face of the cells, so its elements are staggered."""
    def case():
        medium, survey = marine((6, 6, 7), 40), lsweeps.Survey([(60, 70, 30)], [(220, 170, 20), (200, 40, 160)], [3],
                                                               components="p, uy")
        return (with_shear(medium, np.indices(medium.speed.shape)[0] > 2), survey,
                {"free_surface": True, "degree": 2, "cell_size": 50, "absorbing_cells": 1, "patches": (2, 2, 1),
                 "patch_solver": "diagonalisation"})
    return with_anisotropy(case, ["speed", "shear_speed", "epsilon"])


def solid_round_axis():
    bed = marine((11, 16), (20, 20))
    medium = lsweeps.Medium(bed.speed, 20, density=bed.density, shear_speed=with_shear(bed, bed.density > 1500).shear_speed,
                            shear_attenuation=np.full((11, 16), 2e-3), attenuation=2e-4, attenuation_unit="Np/m")
    survey = lsweeps.Survey([(0, 30)], [(250, 20), (200, 180)], [6], components="p, uz")
    return medium, survey, {"geometry": "axisymmetric", "by": ["density", "shear_speed", "shear_attenuation"]}


def points_over_solid():
    survey = lsweeps.Survey([(50, 0, 30)], [(250, 60, 20), (200, 30, 180)], [3 + 1j], components="p, uy, uz")
    return solid_round_axis()[0], survey, {"geometry": "2.5d", "degree": 3, "cell_size": 100, "absorbing_cells": 2,
                                           "by": ["shear_speed"]}


def figures(case, comm=None):
    """By name: the dot test's relative error; and the orders at which the remainders of the data and of the misfit fall."""
    medium, survey, options = case()
    names = options.pop("by", NAMES)
    modelling = lsweeps.Modelling(medium, survey, comm=comm, tolerance=1e-8, estimate_error=False, **options)
    random = np.random.default_rng(0)
    data = modelling.forward()
    probe = (random.standard_normal(data.shape) + 1j * random.standard_normal(data.shape)) * survey.live
    observed = data * 0.7
    value, gradient = modelling.misfit(observed, by=names)
    back = modelling.adjoint(probe, by=names)
    result = {}
    for name in names:
        if name == "weights":
            change = random.standard_normal(len(survey.sources)) + 1j * random.standard_normal(len(survey.sources))
        else:
            change = medium[name] * (rough(medium[name].shape, 7) if np.ndim(medium[name]) else 1)
        born = modelling.born({name: change}, medium)
        left, right = np.vdot(probe, born).real, np.vdot(back[name], change).real
        result[name] = {"dot": abs(left - right) / abs(left)}
        if name == "weights":
            # The data are linear in them.
            survey.weights, kept = change, survey.weights
            direct = lsweeps.forward(medium, survey, comm=comm, tolerance=1e-8, estimate_error=False, **options)
            survey.weights = kept
            result[name]["linear"] = np.linalg.norm(born - direct) / np.linalg.norm(direct)
            continue
        remainders = []
        for step in np.array([4, 1]) * STEPS[name]:
            moved = modelling.forward(medium.replace(**{name: medium[name] + step * change}))
            remainders.append([np.linalg.norm(moved - data - step * born),
                               abs(np.linalg.norm(moved - observed)**2 / 2 - value - step * np.vdot(gradient[name], change))])
        result[name]["orders"] = (np.log(np.divide(*remainders)) / np.log(4)).tolist()
    return result


if __name__ == "__main__":
    from mpi4py import MPI
    found = {name: figures(globals()[name], MPI.COMM_WORLD) for name in sys.argv[1:]}
    if MPI.COMM_WORLD.rank == 0:
        print(json.dumps(found))
