"""The observed data of an inversion or a migration, with their weights."""

from typing import Callable, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Complexes, Reals, fitted, with_gaps
from ._data_term import DataTerm
from .errors import InputError
from .losses import LeastSquares, Loss
from .modelling import weights_and_data
from .survey import Survey

# In wavelengths. Nearer receivers tell little but the source's own field, and would need a far finer mesh.
NEAREST = 0.3
# No data hold digits that a greater gain, in nepers, could bring up.
GREATEST_GAIN = 200
KINDS_OF_WEIGHTS = "weights takes 'spreading', None, a function of the offsets, or numbers that are not negative."

Weights = Union[str, ArrayLike, Callable[[Reals], ArrayLike], None]


class WeightedData:
    """The arguments are those of invert(). All arrays are [frequency, shot, receiver]."""

    def __init__(self, survey: Survey, observed: ArrayLike, weights: Weights, first_breaks: Optional[ArrayLike],
                 is_transverse: bool) -> None:
        self.survey, self._distances = survey, survey.distances
        if isinstance(weights, str) and weights != "spreading":
            raise InputError(KINDS_OF_WEIGHTS)
        self.weighs_spreading = isinstance(weights, str)
        self.is_function = callable(weights)
        if self.weighs_spreading:
            weights = np.nan_to_num(self._distances, posinf=1)**(1 if is_transverse else (survey.dimension - 1) / 2)
        elif callable(weights):
            with np.errstate(divide="ignore", invalid="ignore"):
                weights = with_gaps(weights(survey.offsets), "the weights by offset", float)[0]
            weights = np.where(self._distances > 0, fitted(weights, survey.shape, "the weights by offset"), 0)
        self.weights, self.values = weights_and_data(survey, observed, weights)
        if np.any(self.weights < 0):
            raise InputError(KINDS_OF_WEIGHTS)
        # The part of the weights that says how much a trace matters, and does not just make up for its amplitude.
        self._emphasis = np.ones((1, 1, 1)) if self.weighs_spreading else self.weights
        if first_breaks is not None:
            self.weights = self.weights * self._gains(first_breaks)

    def _gains(self, first_breaks: ArrayLike) -> Reals:
        """A complex frequency damps a trace by exp(-g t). The weight exp(g t0) makes that exp(-g (t - t0)), on both sides."""
        rates = 2 * np.pi * self.survey.frequencies.imag[:, None, None]
        if not rates.any():
            raise InputError("first_breaks say where the damping of each trace begins, but no frequency of the survey is damped. "
                             "Give a damping to Gathers.at, or to the Survey.")
        times = fitted(with_gaps(first_breaks, "first_breaks", float, np.nan)[0], self.survey.shape[1:], "first_breaks")
        if np.any(np.abs(rates * np.nan_to_num(times)) > GREATEST_GAIN):
            raise InputError(f"first_breaks: they are in seconds, but reach {np.nanmax(np.abs(times)):g}.")
        return np.asarray(np.nan_to_num(np.exp(rates * times)))

    def is_far(self, wavelength: float) -> NDArray[np.bool_]:
        """[shot, receiver]: False where a receiver is left out for lying too near to its source."""
        return self._distances >= (NEAREST * wavelength if self.weighs_spreading or self.is_function else 0)

    def part(self, group: list[int], shots: NDArray[np.int_], wavelength: float, loss: Loss,
             estimates_source: bool) -> tuple[Survey, DataTerm]:
        """For some frequencies and shots. It has no receivers that have no weight or lie too near, and its weights give each
        frequency the same energy, which is two in all."""
        survey = self.survey.at(group)
        survey = survey.some_shots(shots) if len(shots) < survey.shape[1] else survey
        arrays = [np.broadcast_to(array, self.survey.shape)[np.ix_(group, shots.tolist())]
                  for array in (self.values, self.weights, self._emphasis)]
        is_used, is_far = arrays[1].any(axis=0), self.is_far(wavelength)[shots]
        part, places = survey.only(is_used & (is_far if (is_far & is_used).any() else True))
        data, weights, emphasis = (np.where(part.live, np.take_along_axis(array, places[None], 2), 0) for array in arrays)
        # A pressure, a displacement, a velocity and a strain differ in size by powers of ten.
        kinds = part.trace_components.astype("U1") if self.weighs_spreading else np.zeros(part.shape[1:])
        for kind in np.unique(kinds):
            sizes = np.abs(weights * data * (kinds == kind))
            if not isinstance(loss, LeastSquares) and len(np.unique(kinds)) > 1:
                sizes = np.array([np.minimum(own, np.percentile(own[own > 0], 75)) if own.any() else own for own in sizes])
            norms = np.linalg.norm(sizes.reshape(len(data), -1), axis=1)
            weights[:, kinds == kind] /= np.where(norms > 0, norms, np.inf)[:, None]
        energies = np.linalg.norm((weights * data).reshape(len(data), -1), axis=1)
        if not energies.all():
            raise InputError(f"the observed data at {survey.frequencies[energies == 0][0]:g} Hz are all zero or masked, or have "
                             "no weight.")
        weights *= np.sqrt(2 / len(data)) / energies[:, None, None]
        return part, DataTerm(data, weights, loss, estimates_source, emphasis)

    def term(self, number: int, loss: Loss, estimates_source: bool, is_modelled: NDArray[np.bool_]) -> DataTerm:
        """For one frequency, with every receiver in its place."""
        data: Complexes = self.values[[number]]
        emphasis = np.broadcast_to(self._emphasis, self.survey.shape)[[number]]
        return DataTerm(data, np.where(is_modelled, self.weights[[number]], 0), loss, estimates_source, emphasis)
