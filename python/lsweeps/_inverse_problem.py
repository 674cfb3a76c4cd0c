"""The arguments of an inversion, checked and in their whole shapes."""

from collections.abc import Iterator, Mapping
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Complexes, Reals, complex_array, depth, fitted, flag, real_array, real_number, whole_number
from ._calls import warn
from ._data_term import DataTerm
from ._data_weights import WeightedData
from ._ties import Tied, Ties
from ._unknowns import Unknown
from .errors import InputError
from .losses import LossChoice, loss_of
from .medium import LOSSES, SIGNED, Medium
from .modelling import By, names_of
from .regularization import Penalties, Regularization
from .survey import Survey

# By default a stage adds the frequencies up to this many times the last stage's highest, but at least one.
STAGE_RATIO = 1.35
# At the highest frequency. Lower ones are cheap, and take up to twice as many.
ITERATIONS = 20
# Gauss-Newton takes this share of those steps, each with at most so many products with its matrix.
NEWTON_SHARE, PRODUCTS = 0.25, 8
# A stage names a frequency to within this share, as the six digits of a message do.
SAME_FREQUENCY = 1e-5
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


def _unknown(medium: Medium, name: str, bounds: Any, mask: Optional[ArrayLike]) -> Unknown:
    start = medium[name]
    if not isinstance(start, (np.ndarray, float)):
        raise InputError(f"to be inverted for, the {name} must start as an array or a number."
                         + " No loss is a quality of numpy.inf, or an attenuation of 0." * (name in LOSSES))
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
        raise InputError("the shear_speed is zero wherever it may change, and an inversion leaves a fluid a fluid.")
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
    if isinstance(value, str) or not ((numbers := real_array(value, name)) >= 0).all():
        raise InputError(f"{name} takes {', '.join(map(repr, words))}, None, or numbers that are not negative.")
    return numbers


def _smoothing(given: Any, axes: int) -> Union[str, Reals, None]:
    widths = _word_or_numbers(given, "smoothing", ["auto"])
    if isinstance(widths, np.ndarray) and widths.shape not in ((), (1,), (axes,)):
        raise InputError("smoothing is one width in metres, or one for each axis.")
    return widths


def _preconditioner(given: Any, shape: tuple[int, ...]) -> Union[str, Reals, None]:
    kind = _word_or_numbers(given, "preconditioner", ["auto", "illumination", "depth"])
    if not isinstance(kind, np.ndarray):
        return kind
    if not np.isfinite(kind).all():
        raise InputError("the preconditioner's factors must be finite.")
    return fitted(kind, shape, "the preconditioner") if shape else np.array(kind.mean())


class InverseProblem:
    """The arguments are those of invert()."""

    def __init__(self, medium: Medium, data: WeightedData, *, bounds: Any, by: By, stages: Any, iterations: Any, optimiser: str,
                 inner_iterations: Any, shots: Any, redraw: Any, loss: LossChoice, estimate_source: Any,
                 regularization: Regularization, mask: Any, preconditioner: Any, smoothing: Any, scales: Any, tied: Tied,
                 speaks: bool) -> None:
        self.data, self.survey, self.names = data, data.survey, names_of(by)
        if not self.names:
            raise InputError("by: name at least one property.")
        self.unknowns = self._unknowns(medium, bounds, mask, speaks)
        self.ties = Ties(tied, medium, self.unknowns, speaks)
        self.start, self.varied = self.with_ties(medium), [*self.names, *self.ties.laws]
        self.smoothing = {name: _smoothing(own, medium.dimension or self.survey.dimension)
                          for name, own in self._each(smoothing, "smoothing", "auto").items()}
        self.preconditioner = {name: _preconditioner(own, np.shape(medium[name]))
                               for name, own in self._each(preconditioner, "preconditioner", "auto").items()}
        self.scales = {name: real_number(own, "scales") for name, own in self._each(scales, "scales", None).items()
                       if own is not None}
        if not all(0 < scale < np.inf for scale in self.scales.values()):
            raise InputError("scales: give a positive factor for each property.")
        self.penalties = Penalties(regularization, self.start, self.names)
        self.loss, self.estimate_source = loss_of(loss), flag(estimate_source, "estimate_source")

        if inner_iterations is not None and optimiser != "gaussnewton":
            raise InputError("inner_iterations applies only to method='gauss-newton'.")
        # The most products with the Gauss-Newton matrix in a step. L-BFGS takes none.
        self.products = 0 if optimiser != "gaussnewton" else whole_number(
            PRODUCTS if inner_iterations is None else inner_iterations, "inner_iterations", 1)
        self.stated_stages = None if stages is None else _stated_stages(stages)
        # The numbers of each stage's frequencies.
        self.groups = _default_stages(self.survey.frequencies.real) if self.stated_stages is None else [
            sorted({number for wanted in stage for number in _named(wanted, self.survey.frequencies, speaks)})
            for stage in self.stated_stages]
        self._iterations = iterations
        self.counts = self.counts_for(self.groups)
        self.shots = None if shots is None else whole_number(shots, "shots", 1)
        self.redraw = None if redraw is None else whole_number(redraw, "redraw", 1)
        if self.shots and self.survey.other_solves:
            raise InputError("shots needs a survey of point sources.")
        if self.redraw and not self.shots:
            raise InputError("redraw takes another batch of shots every so many steps, so it needs their number in shots.")
        for number in range(len(self.groups)):
            self.stage_data(number, 0)

    def _each(self, given: Any, what: str, default: Any) -> dict[str, Any]:
        """By property, from one value for all or from a dictionary."""
        if not isinstance(given, Mapping):
            return dict.fromkeys(self.names, given)
        if set(given) - set(self.names):
            raise InputError(f"{what}: there are entries for {', '.join(map(str, given))}, but the inversion is by "
                             f"{', '.join(self.names)}.")
        return {name: given.get(name, default) for name in self.names}

    def _unknowns(self, medium: Medium, bounds: Any, mask: Any, speaks: bool) -> list[Unknown]:
        limits = self._each(bounds if isinstance(bounds, Mapping) else {self.names[0]: bounds}, "bounds", None)
        masks = self._each(mask, "mask", None)
        unknowns = [_unknown(medium, name, limits[name], masks[name]) for name in self.names]
        for own in unknowns if isinstance(mask, Mapping) or all(own.mask.ndim == 0 for own in unknowns) else ():
            if own.mask.ndim == 0 and masks[own.name] is not None and not real_array(masks[own.name],
                                                                                     "the mask").all() and speaks:
                warn(f"the mask is not used, since the {own.name} is one number. Start from an array to let it vary.")
        return unknowns

    def with_ties(self, medium: Medium) -> Medium:
        return medium.replace(**self.ties.values(medium.speed)) if self.ties.laws else medium

    def counts_for(self, groups: list[list[int]]) -> list[int]:
        """The iterations of stages with these frequencies."""
        if self._iterations is None:
            tops = np.array([np.abs(self.survey.frequencies[group]).max() for group in groups])
            usual = np.minimum(ITERATIONS * tops.max(initial=0) / tops, 2 * ITERATIONS)
            return list((usual * (NEWTON_SHARE if self.products else 1)).astype(int).tolist())
        counts = real_array(self._iterations, "iterations")
        if counts.shape not in ((), (len(groups),)):
            raise InputError(f"iterations are one count, or one for each of the {len(groups)} stages.")
        return [whole_number(count, "iterations", 0) for count in np.broadcast_to(counts, len(groups))]

    def batch_at(self, steps: int) -> int:
        """The number of the batch that a stage uses after so many steps."""
        return steps // self.redraw if self.redraw and self.shots and self.shots < self.survey.shape[1] else 0

    def shots_of(self, stage: int, batch: int = 0) -> Any:
        """The numbers of those that a batch of a stage uses. They are chosen among the shots that have data."""
        live = np.flatnonzero(self.data.weights[self.groups[stage]].any(axis=(0, 2)))
        if self.shots is None or self.shots >= self.survey.shape[1] or len(live) == 0:
            return np.arange(self.survey.shape[1])
        # The golden ratio keeps the batches' offsets apart.
        places = (np.arange(self.shots) + (0.5 + 0.618034 * (stage + batch)) % 1) * len(live) / self.shots
        return np.unique(live[places.astype(int)])

    def stage_data(self, stage: int, wavelength: float, batch: int = 0) -> tuple[Survey, DataTerm]:
        return self.data.part(self.groups[stage], self.shots_of(stage, batch), wavelength, self.loss, self.estimate_source)
