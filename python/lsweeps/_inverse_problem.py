"""The arguments of an inversion, checked and in their whole shapes."""

from collections.abc import Iterator, Mapping
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Complexes, Reals, complex_array, depth, fitted, flag, real_array, whole_number
from ._calls import warn
from ._unknowns import Unknown
from .errors import InputError
from .medium import SIGNED, Medium
from .modelling import By, names_of, weights_and_data
from .survey import Survey

# By default a stage adds the frequencies up to this many times the last stage's highest, but at least one.
STAGE_RATIO = 1.35
# At the highest frequency. Lower ones are cheap, and take up to twice as many.
ITERATIONS = 20
# A stage names a frequency to within this share, as the six digits of a message do.
SAME_FREQUENCY = 1e-5
# In wavelengths. Nearer receivers tell little but the source's own field, and would need a far finer mesh.
NEAREST = 0.3
# At an epsilon or a delta of -1/2 a speed is zero, and no rock comes near it.
LEAST_THOMSEN = -0.4


def _default_stages(hertz: Reals) -> list[list[int]]:
    rest, stages = np.argsort(hertz, kind="stable").tolist(), [list[int]()]
    while rest:
        top = STAGE_RATIO * hertz[stages[-1][-1] if stages[-1] else rest[0]]
        new = [number for number in rest if hertz[number] <= top] or rest[:1]
        stages.append(stages[-1][-1:] + new)
        rest = rest[len(new):]
    return stages[1:]


def _named(wanted: complex, hertz: Complexes, speaks: bool) -> list[int]:
    """The numbers of the frequencies that one of a stage names. A real one that the survey has only with damping names that."""
    for known in [hertz, hertz.real] if wanted.imag == 0 else [hertz]:
        apart = np.abs(known - wanted)
        if apart.min() <= SAME_FREQUENCY * abs(wanted):
            numbers = np.flatnonzero(apart == apart.min())
            if len(set(hertz[numbers])) > 1 and speaks:
                warn(f"the survey has {wanted.real:g} Hz only with several dampings, so a stage takes all of them. To choose, "
                     f"name some of {', '.join(f'{f:g}' for f in hertz[numbers])}.")
            return list(numbers.tolist())
    raise InputError(f"the stages need the survey's own frequencies, and {wanted if wanted.imag else wanted.real:g} is none of "
                     f"{', '.join(f'{f:g}' for f in hertz)} Hz.")


def _stated_stages(given: Any) -> list[Complexes]:
    is_one = depth(given) == 0 and not isinstance(given, Iterator)
    stages = [np.atleast_1d(complex_array(stage, "the stages")) for stage in ([given] if is_one else given)]
    for stage in stages:
        if stage.ndim != 1 or stage.size == 0:
            raise InputError(f"each of the stages is a list of frequencies, but one has the shape {stage.shape}.")
    return stages


def _on_grid(values: ArrayLike, shape: tuple[int, ...], name: str) -> Reals:
    return fitted(real_array(values, name), shape, name)


def _unknown(medium: Medium, name: str, bounds: Any, mask: Optional[Reals]) -> Unknown:
    start = medium[name]
    if not isinstance(start, (np.ndarray, float)):
        raise InputError(f"to be inverted for, the {name} must start as an array or a number.")
    least = LEAST_THOMSEN if name in ("epsilon", "delta", "gamma") else -np.inf if name in SIGNED else 0
    if not np.all((start > least) | ((start == 0) & name.endswith(("attenuation", "shear_speed")))):
        raise InputError(f"the {name} starts with values that are NaN or {'too low' if least else 'not positive'}. Fill them "
                         "with physical ones, also above a surface.")
    if bounds is not None and (depth(bounds) == 0 or len(bounds) != 2):
        raise InputError(f"the bounds of the {name} are a pair: the least and the greatest value.")
    low, high = (_on_grid(default if bound is None else bound, np.shape(start), f"a bound of the {name}")
                 for bound, default in zip((None, None) if bounds is None else bounds, (least, np.inf)))
    free = _on_grid(1 if mask is None or np.ndim(start) == 0 else mask, np.shape(start), "the mask")
    if not (low <= high).all():
        raise InputError(f"the bounds of the {name} are the least and then the greatest value.")
    if not ((free >= 0) & (free <= 1)).all() or not free.any():
        raise InputError("the mask is 1 or True where the medium may change, and 0 or False elsewhere. Some must be free.")
    if name == "shear_speed" and not (free := free * (start > 0)).any():
        raise InputError("a fluid stays one, but the shear_speed is zero wherever it may change.")
    # An infinite Q that the bounds cannot be meant for, as that of water, is known.
    if (rest := free * ~(np.isinf(start) & np.isfinite(high))).any():
        free = rest
    if np.any((free > 0) & ((start < low) | (start > high))):
        raise InputError(f"the {name} starts from {np.min(start):g} to {np.max(start):g}, which is not within its bounds. "
                         "A mask can keep the values outside them as they are.")
    return Unknown(name, np.maximum(low, least), high, np.asarray(free))


def _word_or_numbers(value: Any, name: str, words: list[str]) -> Union[str, Reals, None]:
    if value is None or (isinstance(value, str) and value in words):
        return value
    if isinstance(value, str) or not (np.isfinite(numbers := real_array(value, name)) & (numbers >= 0)).all():
        raise InputError(f"{name} takes {', '.join(map(repr, words))}, None, or numbers that are not negative.")
    return numbers


class InverseProblem:
    """The arguments are those of invert()."""

    def __init__(self, medium: Medium, survey: Survey, observed: ArrayLike, *, bounds: Any, by: By, stages: Any, iterations: Any,
                 shots: Any, mask: Any, preconditioner: Any, smoothing: Any, estimate_source: Any, weights: Any,
                 speaks: bool, is_transverse: bool = False) -> None:
        self.start, self.survey, self.names = medium, survey, names_of(by)
        self.unknowns = self._unknowns(bounds, mask, speaks)
        self.stated_stages = None if stages is None else _stated_stages(stages)
        # The numbers of each stage's frequencies.
        self.groups = _default_stages(survey.frequencies.real) if self.stated_stages is None else [
            sorted({number for wanted in stage for number in _named(wanted, survey.frequencies, speaks)})
            for stage in self.stated_stages]
        self._iterations = iterations
        self.counts = self.counts_for(self.groups)
        self.shots = None if shots is None else whole_number(shots, "shots", 1)
        if self.shots and survey.other_solves:
            raise InputError("shots needs a survey of point sources.")
        self.estimate_source = flag(estimate_source, "estimate_source")
        axes, spreading_axes = (2, 3) if is_transverse else (survey.dimension, survey.dimension)
        self.smoothing = _word_or_numbers(smoothing, "smoothing", ["auto"])
        if isinstance(self.smoothing, np.ndarray) and self.smoothing.shape not in ((), (1,), (axes,)):
            raise InputError("smoothing is one width in metres, or one for each axis.")
        self.preconditioner = _word_or_numbers(preconditioner, "preconditioner", ["auto", "illumination", "depth"])
        if isinstance(self.preconditioner, np.ndarray):
            for shape in [own.mask.shape for own in self.unknowns if own.mask.ndim > 0] or [()]:
                self.preconditioner = fitted(self.preconditioner, shape, "the preconditioner")
        self.weighs_spreading = isinstance(weights, str) and bool(_word_or_numbers(weights, "weights", ["spreading"]))
        if self.weighs_spreading:
            weights = np.nan_to_num(survey.distances, posinf=1)**((spreading_axes - 1) / 2)
        self.weights, self.data = weights_and_data(survey, observed, weights)
        _word_or_numbers(self.weights, "weights", ["spreading"])
        for number in range(len(self.groups)):
            self.stage_data(number, 0)

    def _unknowns(self, bounds: Any, mask: Any, speaks: bool) -> list[Unknown]:
        if not self.names:
            raise InputError("by names at least one property.")
        limits = bounds if isinstance(bounds, Mapping) else {self.names[0]: bounds}
        if set(limits) - set(self.names):
            raise InputError(f"there are bounds for {', '.join(map(str, limits))}, but the inversion is by "
                             f"{', '.join(self.names)}.")
        free = None if mask is None else real_array(mask, "the mask")
        unknowns = [_unknown(self.start, name, limits.get(name), free) for name in self.names]
        if free is not None and not free.all() and all(own.mask.ndim == 0 for own in unknowns) and speaks:
            warn(f"the mask is not used, since the {self.names[0]} is one number. Start from an array to let it vary.")
        return unknowns

    def counts_for(self, groups: list[list[int]]) -> list[int]:
        """The iterations of stages with these frequencies."""
        if self._iterations is None:
            tops = np.array([np.abs(self.survey.frequencies[group]).max() for group in groups])
            return list(np.minimum(ITERATIONS * tops.max(initial=0) / tops, 2 * ITERATIONS).astype(int).tolist())
        counts = real_array(self._iterations, "iterations")
        if counts.shape not in ((), (len(groups),)):
            raise InputError(f"iterations are one count, or one for each of the {len(groups)} stages.")
        return [whole_number(count, "iterations", 0) for count in np.broadcast_to(counts, len(groups))]

    def shots_of(self, stage: int) -> Any:
        """The numbers of those that a stage uses. They are chosen among the shots that have data."""
        live = np.flatnonzero(self.weights[self.groups[stage]].any(axis=(0, 2)))
        if self.shots is None or self.shots >= self.survey.shape[1] or len(live) == 0:
            return np.arange(self.survey.shape[1])
        # The golden ratio keeps the stages' offsets apart.
        places = (np.arange(self.shots) + (0.5 + 0.618034 * stage) % 1) * len(live) / self.shots
        return np.unique(live[places.astype(int)])

    def stage_data(self, stage: int, wavelength: float) -> tuple[Survey, Complexes, Reals]:
        """Without the receivers that have no weight or lie too near, and with weights that make the frequencies count alike."""
        group, shots = self.groups[stage], self.shots_of(stage)
        survey = self.survey.at(group)
        survey = survey.some_shots(shots) if len(shots) < survey.shape[1] else survey
        chosen = np.ix_(group, shots.tolist(), range(survey.shape[2]))
        data, weights = self.data[chosen], self.weights[chosen]
        is_far = survey.distances >= (NEAREST * wavelength if self.weighs_spreading else 0)
        part, places = survey.only(weights.any(axis=0) & (is_far if (is_far & weights.any(axis=0)).any() else True))
        data = np.where(part.live, np.take_along_axis(data, places[None], 2), 0)
        weights = np.where(part.live, np.take_along_axis(weights, places[None], 2), 0)
        energies = np.linalg.norm((weights * data).reshape(len(data), -1), axis=1)
        if not energies.all():
            raise InputError(f"the observed data at {survey.frequencies[energies == 0][0]:g} Hz are all zero or masked, or have "
                             "no weight.")
        return part, data, weights / energies[:, None, None] * np.sqrt(2 / len(data))
