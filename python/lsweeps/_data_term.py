"""The part of an objective that compares data: a loss, summed over frequencies and shots."""

from dataclasses import dataclass
from typing import Any, Optional

import numpy as np
from numpy.typing import NDArray

from ._arrays import Complexes, Reals
from .losses import Loss, OwnLoss, Robust, Trial, median_factor

# A robust loss's threshold, as a share of the data's median amplitude: where no residuals are known, and the least that they
# may set. With less, the few traces that a small body changes would count as outliers.
USUAL_THRESHOLD, LEAST_THRESHOLD = 0.5, 0.1


@dataclass(frozen=True)
class Comparison:
    """The outcome for one medium. The data are those of unit sources; the terms and the factors are [frequency, shot]."""

    data: Complexes
    terms: Reals
    factors: Complexes

    @classmethod
    def empty(cls, shape: tuple[int, ...]) -> "Comparison":
        return cls(np.zeros(shape, complex), np.zeros(shape[:2]), np.zeros(shape[:2], complex))


class DataTerm:
    """The arrays are [frequency, shot, receiver]. The `weights` multiply both kinds of data, and are zero for missing ones."""

    def __init__(self, observed: Complexes, weights: Reals, loss: Loss, estimates_source: bool,
                 emphasis: Optional[Reals] = None) -> None:
        """`emphasis` is the part of the weights that a loss which ignores amplitudes is to heed; by default all of them."""
        self.observed, self.weights, self.loss, self.estimates_source = observed, weights, loss, estimates_source
        self._emphasis = np.broadcast_to((weights if emphasis is None else emphasis)**2, observed.shape)
        self._is_live = (weights != 0) & ((observed != 0) | (not loss.ignores_amplitudes))
        # By frequency: a robust loss's threshold as a share of the median amplitude, and the factor on the loss.
        self.thresholds = np.full(len(observed), (loss.threshold if isinstance(loss, Robust) else None) or USUAL_THRESHOLD)
        self._shares = np.ones(len(observed))
        self._medians = [np.median(sizes[sizes > 0]) if sizes.any() else 1.0 for sizes in np.abs(weights * observed)]
        self._is_unchecked = True

    def _trial(self, number: int, shot: int) -> tuple[NDArray[np.int_], Reals, Trial]:
        """Returns the shot's live receivers, their weights, and its observed data."""
        live = np.flatnonzero(self._is_live[number, shot])
        weights = self.weights[number, shot, live]
        return live, weights, Trial(weights * self.observed[number, shot, live],
                                    float(self.thresholds[number] * self._medians[number]), self._emphasis[number, shot, live])

    @property
    def follows_residuals(self) -> bool:
        return isinstance(self.loss, Robust) and self.loss.threshold is None

    def set_thresholds(self, data: Complexes) -> None:
        """From the residuals of these data."""
        assert isinstance(self.loss, Robust)
        for number, values in enumerate(data):
            sizes = [np.zeros(0)]
            for shot, own in enumerate(values):
                live, weights, trial = self._trial(number, shot)
                factor = median_factor(weights * own[live], trial.observed) if self.estimates_source and len(live) else 1
                sizes.append(np.abs(factor * weights * own[live] - trial.observed)[trial.observed != 0])
            if len(residuals := np.concatenate(sizes)):
                self.thresholds[number] = max(self.loss.reach * np.median(residuals) / self._medians[number], LEAST_THRESHOLD)

    def normalise(self) -> None:
        """Makes the frequencies count alike, and the whole a share of the loss of data that explain nothing."""
        for number, values in enumerate(self.observed):
            silence = sum(self.loss.of_silence(self._trial(number, shot)[2]) or 0 for shot in range(len(values)))
            self._shares[number] = 1 / (silence * len(self.observed)) if silence else 1

    def gains(self, outcome: Comparison) -> Reals:
        """Returns roughly the factors by which a change of the unit sources' data counts."""
        if not self.loss.ignores_amplitudes:
            return np.asarray(self.weights * np.abs(outcome.factors)[:, :, None])
        sizes = np.linalg.norm((self.weights * outcome.data).reshape(len(self.weights), -1), axis=1)
        return np.asarray(self.weights / np.where(sizes > 0, sizes, 1)[:, None, None])

    def slope(self, outcome: Comparison, number: int, shot: int, values: Complexes) -> Complexes:
        """Returns the slope of one shot's term by its values, and enters the shot in the `outcome`."""
        live, weights, trial = self._trial(number, shot)
        ours, slope = weights * values[live], np.zeros_like(values)
        # The loss is stationary in that factor, which therefore adds nothing to the gradient.
        factor = self.loss.source(ours, trial) if self.estimates_source and np.any(ours) else 1
        outcome.data[number, shot, :len(values)], outcome.factors[number, shot] = values, factor
        if len(live) == 0:
            return slope
        if isinstance(self.loss, OwnLoss) and self._is_unchecked:
            self.loss.check_slope(factor * ours, trial)
            self._is_unchecked = False
        value, by_prediction = self.loss.compare(factor * ours, trial)
        outcome.terms[number, shot] = self._shares[number] * value
        slope[live] = self._shares[number] * np.conj(factor) * weights * by_prediction
        return slope

    def compare(self, data: Complexes) -> tuple[Comparison, Complexes]:
        """Returns the outcome for data that are at hand, and the slope by them."""
        outcome = Comparison.empty(data.shape)
        slopes = [self.slope(outcome, number, shot, data[number, shot]) for number, shot in np.ndindex(*data.shape[:2])]
        return outcome, np.reshape(slopes, data.shape)

    def weigh(self, outcome: Comparison, number: int, shot: int, change: Complexes) -> Complexes:
        """Returns the product of a change of one shot's values with the Gauss-Newton matrix of its term."""
        (live, weights, trial), product = self._trial(number, shot), np.zeros_like(change)
        if len(live) == 0:
            return product
        gains = outcome.factors[number, shot] * weights
        ours = gains * outcome.data[number, shot, live]
        weighed: Any = self.loss.weigh(ours, trial, gains * change[live])
        if self.estimates_source:
            # The factor absorbs any change along the data themselves, so that part is projected out (Kaufman, 1975).
            basis = np.array([ours, 1j * ours])
            images = np.array([self.loss.weigh(ours, trial, own) for own in basis])
            weighed = weighed - np.linalg.lstsq((basis.conj() @ images.T).real, (basis.conj() @ weighed).real, 1e-6)[0] @ images
        product[live] = self._shares[number] * gains.conj() * weighed
        return product
