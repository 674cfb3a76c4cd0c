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
from .medium import Medium, require_real
from .modelling import Modelling
from .survey import Survey

# No place counts as darker than this share of the median illumination.
DARKEST = 0.1
# The data's source is in doubt if a factor on it would leave under this share of the residual's energy, unless that is
# negligible beside the data's two; or if the data are this many times as large as the medium's own waves.
SOURCE_SHARE, NEGLIGIBLE, FOREIGN = 0.5, 1e-3, 5.0
# Of the size that the other frequencies' residuals suggest: the least that counts for a weight, and what gets a warning. That
# takes so many frequencies.
LEAST_SHARE, WEAK_SHARE, FEWEST_FREQUENCIES = 0.7, 0.2, 4


def migrate(medium: Medium, survey: Survey, observed: ArrayLike, iterations: int = 0, *, offsets: Optional[ArrayLike] = None,
            scattered: bool = False, estimate_source: bool = False, weights: Weights = None, mask: Optional[ArrayLike] = None,
            illumination: bool = True, comm: Any = None, progress: ShowProgress = None, **options: Any) -> Reals:
    """An image of the reflectors, as a change of the speed in m/s and shaped as the speed. Masked data are dead traces.

    It migrates the residual: the observed data less those of the `medium`, which should be smooth. The data must be divided by
    their wavelet, unless that is estimated. The frequencies count alike.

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
    require_real(medium, "migration and inversion")
    if medium.grid("speed") is None:
        raise InputError("the image lies on the grid of the speed, so that must be an array.")
    scattered, estimate_source = flag(scattered, "scattered"), flag(estimate_source, "estimate_source")
    if scattered and estimate_source:
        raise InputError("estimate_source fits the medium's own waves, which scattered data lack. Divide them by the wavelet.")
    free = fitted(real_array(1 if mask is None else mask, "the mask"), medium.speed.shape, "the mask")
    if not ((free >= 0) & (free <= 1)).all() or not free.any():
        raise InputError("the mask is 1 or True where there may be an image, and 0 or False elsewhere. Some must be free.")
    steps, ranges = 1 + whole_number(iterations, "iterations", 0), _ranges(offsets)
    data = WeightedData(survey, observed, np.ones_like if weights is None else weights, None,
                        states_transverse(values_of(options)))
    wavelength = medium.wavelength(survey.frequencies)
    part, term = data.part(list(range(survey.shape[0])), np.arange(survey.shape[1]), wavelength, LeastSquares(), estimate_source)
    modelling = Modelling(medium, part, comm=comm, progress=False, **modelling_options(options))
    gains, residual = _whitened(term, modelling.forward(), part, scattered, is_root(comm))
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


def _doubt(term: DataTerm, background: Complexes, scattered: bool) -> Optional[str]:
    """Says if the data and the medium's own waves are not related as the caller has said."""
    ours, theirs = ((term.weights * own).reshape(len(own), -1) for own in (background, term.observed))
    # What a common factor on each frequency's sources would explain of the data, and leave of them.
    explained = float(np.sum(np.abs(np.sum(ours.conj() * theirs, axis=1))**2 / np.sum(np.abs(ours)**2, axis=1)))
    left = float(np.linalg.norm(theirs))**2 - explained
    if scattered:
        return "these scattered data are mostly the medium's own waves. Leave out scattered." if explained > left else None
    size, residual = float(np.linalg.norm(ours) / np.linalg.norm(theirs)), float(np.linalg.norm(theirs - ours))**2
    if term.estimates_source or (left > SOURCE_SHARE * residual and size > 1 / FOREIGN) or residual < NEGLIGIBLE:
        return None
    return (f"the medium's own waves are {size:.3g} times as large as the data, and do not fit them as they are. Set "
            "estimate_source if the data hold a wavelet or a gain, or scattered if their direct wave has been removed.")


def _usual_sizes(sizes: Reals, hertz: Reals) -> Reals:
    """Returns the power of the frequency that most of the sizes follow, by Theil and Sen's line through their logarithms."""
    x, y = np.log(hertz), np.log(np.maximum(sizes, np.finfo(float).tiny))
    first, second = np.nonzero(x[:, None] > x)
    if len(sizes) < FEWEST_FREQUENCIES or len(first) == 0:
        return sizes
    slope = np.median((y[first] - y[second]) / (x[first] - x[second]))
    return np.asarray(np.exp(slope * x + np.median(y - slope * x)))


def _whitened(term: DataTerm, background: Complexes, survey: Survey, scattered: bool, speaks: bool) -> tuple[Complexes,
                                                                                                             Complexes]:
    """Returns the factors that take Born data to weighted data, and the weighted residual.

    A frequency's weight is the inverse of its residual's size. It multiplies the Born data too, so one whose residual is far
    weaker than the others' would force a weak image on all. That weight is therefore limited."""
    if speaks and (doubt := _doubt(term, background, scattered)):
        warn(doubt)
    gains = term.weights * term.compare(background)[0].factors[:, :, None]
    residual = term.weights * term.observed - (0 if scattered else gains * background)
    logger.info("Migration: the residual is %.3g of the data",
                np.linalg.norm(residual) / np.linalg.norm(term.weights * term.observed))
    sizes, strengths = (np.linalg.norm(own.reshape(len(own), -1), axis=1) for own in (residual, gains))
    usual = strengths * _usual_sizes(sizes / strengths, np.abs(survey.frequencies))
    if speaks and (is_weak := sizes < WEAK_SHARE * usual).any():
        warn(f"the reflections at {', '.join(f'{f.real:g}' for f in survey.frequencies[is_weak])} Hz are far weaker than "
             "at the other frequencies, which dims the image. Leave them out, or divide the data by their wavelet.")
    sizes = np.maximum(sizes, LEAST_SHARE * usual)
    whitening = 1 / np.where(sizes > 0, sizes, np.inf)[:, None, None]
    return np.asarray(whitening * gains), np.asarray(whitening * residual)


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
