"""Migration: the change of speed that explains what a smooth medium leaves of the data."""

from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike

from . import _scaling
from ._arrays import Complexes, Reals, fitted, flag, real_array, whole_number
from ._calls import Progress, ShowProgress, is_root, logger, warn
from ._data_term import DataTerm
from ._data_weights import WeightedData, Weights
from ._frequencies import check_input, states_transverse
from ._optimiser import conjugate_gradients
from ._options import values_of
from .errors import InputError
from .inversion import modelling_options
from .losses import LeastSquares
from .medium import Medium
from .modelling import Modelling
from .survey import Survey

# No place counts as darker than this share of the median illumination.
DARKEST = 0.1
# Data whose residual is this many times as large as they are cannot have the medium's direct wave in their units.
FOREIGN = 1.5


def migrate(medium: Medium, survey: Survey, observed: ArrayLike, iterations: int = 0, *, offsets: Optional[ArrayLike] = None,
            scattered: bool = False, estimate_source: bool = False, weights: Weights = None, mask: Optional[ArrayLike] = None,
            illumination: bool = True, comm: Any = None, progress: ShowProgress = None, **options: Any) -> Reals:
    """An image of the reflectors, as a change of the speed in m/s and shaped as the speed. Masked data are dead traces.

    It migrates the residual: the observed data less those of the `medium`, which should be smooth. Each frequency's residual is
    scaled to the same energy, so the wavelet leaves no imprint.

    iterations       With 0 it is reverse-time migration, scaled to fit the data. Each iteration of least-squares migration adds
                     a step of conjugate gradients, for three solves per shot.
    offsets          The edges of ranges of offsets, in metres. The result then has an image for each range, on a first axis.
    scattered        Whether the data have had the medium's own waves removed already, as Born data have.
    estimate_source  Whether each shot and frequency has an unknown complex factor. It is fitted with the medium's own waves.
    weights          As for invert(). By default all traces count alike, but for those within 0.3 wavelengths of their source.
    mask             True or 1 where the image may differ from zero.
    illumination     Whether the image is divided by the diagonal of the Gauss-Newton matrix.
    options          The program's parameters, as for forward().
    """
    check_input(medium, survey)
    if medium.grid("speed") is None:
        raise InputError("the image lies on the grid of the speed, so that must be an array.")
    scattered, estimate_source = flag(scattered, "scattered"), flag(estimate_source, "estimate_source")
    if scattered and estimate_source:
        raise InputError("estimate_source fits the medium's own waves, which scattered data lack. Divide them by the wavelet.")
    free = fitted(real_array(1 if mask is None else mask, "the mask"), medium.speed.shape, "the mask")
    if not ((free >= 0) & (free <= 1)).all() or not free.any():
        raise InputError("the mask is 1 or True where the image may differ from zero, and 0 or False elsewhere. Some must be free.")
    steps, ranges = 1 + whole_number(iterations, "iterations", 0), _ranges(offsets)
    data = WeightedData(survey, observed, np.ones_like if weights is None else weights, None, states_transverse(values_of(options)))
    wavelength = medium.wavelength(survey.frequencies)
    part, term = data.part(list(range(survey.shape[0])), np.arange(survey.shape[1]), wavelength, LeastSquares(), estimate_source)
    modelling = Modelling(medium, part, comm=comm, progress=False, **modelling_options(options))
    gains, residual = _whitened(term, modelling.forward(), scattered, is_root(comm))
    modelling.checks = False

    images = np.zeros((len(ranges), *free.shape))
    with Progress(progress, "steps", len(ranges) * steps, comm) as counter:
        for image, (least, greatest) in zip(images, ranges):
            own = gains * ((part.offsets >= least) & (part.offsets < greatest))
            if not own.any():
                warn(f"no trace has an offset from {least:g} to {greatest:g} m, so that image is zero.")
                continue
            image[...] = _image(modelling, own, residual, free, flag(illumination, "illumination"), steps, counter)
    return np.asarray(images[0] if offsets is None else images)


def _ranges(offsets: Optional[ArrayLike]) -> list[tuple[float, float]]:
    """Each holds its lower edge, and the last its upper edge too."""
    edges = real_array([0, np.inf] if offsets is None else offsets, "offsets")
    if edges.ndim != 1 or len(edges) < 2 or not (edges[0] >= 0 and np.all(edges[1:] > edges[:-1])):
        raise InputError("offsets are the edges of ranges: at least two distances, from 0 up and in rising order.")
    edges[-1] = np.nextafter(edges[-1], np.inf)
    return list(zip(edges[:-1], edges[1:]))


def _whitened(term: DataTerm, background: Complexes, scattered: bool, speaks: bool) -> tuple[Complexes, Complexes]:
    """Returns the factors that take Born data to weighted data, and the weighted residual."""
    factors = term.compare(background)[0].factors[:, :, None]
    residual = term.weights * (term.observed - (0 if scattered else factors * background))
    sizes = np.linalg.norm(residual.reshape(len(residual), -1), axis=1)[:, None, None]
    left = float(np.linalg.norm(residual) / np.linalg.norm(term.weights * term.observed))
    logger.info("Migration: the residual is %.3g of the data", left)
    own = float(np.linalg.norm(term.weights * background) / np.linalg.norm(term.weights * term.observed))
    if speaks and not scattered and not term.estimates_source and (left > FOREIGN or own < 1 / FOREIGN**4):
        warn(f"the medium's own waves are {own:.2g} times as large as the data, and do not fit them. Set estimate_source if the "
             "data hold a wavelet, or scattered if their direct wave has been removed.")
    whitening = 1 / np.where(sizes > 0, sizes, np.inf)
    return whitening * term.weights * factors, whitening * residual


def _image(modelling: Modelling, gains: Complexes, residual: Complexes, mask: Reals, compensates: bool, steps: int,
           counter: Progress) -> Reals:
    """Minimises |gains J image - residual|^2 by preconditioned conjugate gradients. The first step is reverse-time migration."""
    medium, squares, factors = modelling.medium, np.abs(gains)**2, mask
    if compensates:
        sensitivity = _scaling.sensitivities(modelling, medium, np.abs(gains), ["speed"])["speed"] * medium.speed
        light = _scaling.illumination(medium, "speed", sensitivity, mask, medium.wavelength(modelling.survey.frequencies))[0]
        factors = mask * medium.speed**2 / (light + DARKEST)

    def product(change: Reals) -> Any:
        result = modelling.gauss_newton(change, weigh=lambda number, shot, values: squares[number, shot, :len(values)] * values)
        counter.advance()
        return result
    return conjugate_gradients(product, modelling.adjoint(gains.conj() * residual), steps, 0, lambda vector: factors * vector)
