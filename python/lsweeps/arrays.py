"""Arrays that receive, and that are focused through the medium."""

from dataclasses import dataclass
from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Complexes, flag, real_array, real_number
from ._calls import library
from ._frequencies import check_input
from ._options import parameters_of, values_of
from ._placement import placed
from .errors import InputError
from .medium import Medium
from .modelling import Modelling
from .survey import Survey
from .transducer import Transducer

# In m/s, for a medium whose speed is no array or number. It only sets the spacing of the points on an element.
SLOWEST_SPEED = 340.0


def _heard(medium: Medium, survey: Survey, array: Transducer, options: dict[str, Any]) -> tuple[Complexes, Any, Modelling]:
    """Returns the elements' mean pressures and their areas, and what has solved for them."""
    dimension = medium.dimension or array.dimension or survey.dimension
    elements = [element for source in array.to_core(dimension, None) for element in source.transducers]
    wavelength = medium.wavelength(survey.frequencies) or SLOWEST_SPEED / float(np.abs(survey.frequencies).max())
    with library():
        job = parameters_of(values_of({"dimension": dimension, "geometry": options.get("geometry")})).job(0)
        quadrature = _core.ElementPoints(elements, job, wavelength)
    own = placed(medium, survey.with_receivers(np.array(quadrature.points)[:, :dimension]), options)
    modelling = Modelling(own.medium, own.survey, keep=False, **own.options)
    data = modelling.forward()
    means = [quadrature.means(values) for values in data.reshape(-1, data.shape[2])]
    return np.reshape(means, (*data.shape[:2], -1)), np.array(quadrature.areas), modelling


def _check_array(array: Transducer) -> None:
    if not isinstance(array, Transducer):
        raise TypeError(f"a Transducer is needed, and not a {type(array).__name__}.")


def receive(medium: Medium, survey: Survey, array: Transducer, **options: Any) -> Complexes:
    """[frequency, shot, element]: the pressure of the survey's sources, averaged over each element of the `array`. The survey's
    own receivers are not used, and the array must not be divided into shots."""
    check_input(medium, survey)
    _check_array(array)
    if len(array) != 1:
        raise InputError("an array that receives has no shots, which would reorder its elements. Make one without them.")
    return _heard(medium, survey, array, options)[0]


@dataclass(frozen=True, eq=False)
class Correction:
    """The drive that focuses an array through a medium."""

    # The array with that drive. Its write() gives the table of elements that the program reads.
    array: Transducer
    # By element: the factor on the size of its velocity, and its mean pressure for a unit point source at the target.
    weights: Complexes
    heard: Complexes
    # The pressure that the array makes at the target, by reciprocity.
    pressure: complex
    error_estimate: Optional[float]


def time_reversal(medium: Medium, array: Transducer, target: ArrayLike, frequency: float, *, amplitudes: bool = True,
                  **options: Any) -> Correction:
    """Focuses an array on the `target`. It solves for a point source there, and drives each element with the conjugate of the
    mean pressure that it receives. The loudest element keeps the size of its velocity; without `amplitudes`, all do."""
    _check_array(array)
    point, hertz = real_array(target, "the target"), real_number(frequency, "the frequency")
    if len(array) != 1 or point.shape not in ((2,), (3,)) or array.dimension not in (0, len(point)):
        raise InputError("time reversal needs an array whose elements fire together, and one target with as many coordinates.")
    if str(options.get("geometry")).lower() == "axisymmetric" and point[0] != 0:
        raise InputError("round an axis, time reversal needs a target on the axis.")
    aimed = array.driven(None, point)
    # The domain is that of the beam which the array will send, so that the two solves are reciprocal.
    own = placed(medium, Survey(frequencies=hertz, transducers=aimed), options)
    aimed = own.survey.transducers[0]
    source = Survey([(aimed.aim or [])[:len(point)]], frequencies=hertz)
    check_input(own.medium, source)
    heard, areas, modelling = _heard(own.medium, source, aimed, own.options)
    with library():
        weights = np.array(_core.reversed_weights(heard[0, 0].tolist(), flag(amplitudes, "amplitudes")))
    velocities = np.abs(array.velocities) * weights
    omega = 2 * np.pi * hertz + 1j * real_number(options.get("damping") or 0, "Survey/Damping")
    return Correction(array.driven(velocities, point), weights, heard[0, 0],
                      complex(-2j * omega * (velocities * areas) @ heard[0, 0]),
                      modelling.error_estimates[0])
