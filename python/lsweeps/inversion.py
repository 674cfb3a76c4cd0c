"""Full-waveform inversion, by L-BFGS-B over stages of rising frequency."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Callable, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike

from ._calls import Progress, ShowProgress, is_root, logger, warn
from ._checkpoint import Checkpoint, fingerprint
from ._options import values_of
from ._stage import Stage, Stop, Unknown
from .errors import InputError
from .medium import SECTIONS, Medium, Reals, real_array
from .modelling import By, Modelling, weights_and_data
from .survey import Complexes, Survey

# Unless the options speak of the mesh, or of the tolerance. The solves must be finer than the steps that the misfit takes.
ACCURACY = 0.01
TOLERANCE = 5e-4
# By default a stage adds the frequencies up to this many times the last stage's highest, but at least one.
STAGE_RATIO = 1.35
# In wavelengths. Nearer receivers tell little but the source's own field, and would need a far finer mesh.
NEAREST = 0.3
# At the highest frequency. Lower ones are cheap, and take up to twice as many.
ITERATIONS = 20


@dataclass(frozen=True)
class Step:
    """What the callback is told after each step. The misfit is that of the stage, as a share of the weighted data's energy."""

    stage: int
    iteration: int
    # Those of the stage, in Hz; and the numbers of its shots.
    frequencies: Any
    shots: Any
    misfit: float
    medium: Medium
    # [frequency, shot]: ones, unless the source is estimated.
    source_factors: Complexes


def _stages(survey: Survey, given: Optional[Sequence[ArrayLike]]) -> list[list[int]]:
    """The numbers of each stage's frequencies."""
    hertz = survey.frequencies
    if len(hertz) == 0:
        raise InputError("Survey/Frequencies: give at least one, in Hz.")
    if given is None:
        rest, stages = np.argsort(hertz.real, kind="stable").tolist(), [list[int]()]
        while rest:
            top = STAGE_RATIO * hertz[stages[-1][-1] if stages[-1] else rest[0]].real
            new = [number for number in rest if hertz[number].real <= top] or rest[:1]
            stages.append(stages[-1][-1:] + new)
            rest = rest[len(new):]
        return stages[1:]
    stages = []
    for stage in given:
        wanted = np.array(stage, ndmin=1)
        matches = np.isclose(wanted[:, None], hertz if np.iscomplexobj(wanted) else hertz.real, rtol=1e-6, atol=0)
        if wanted.size == 0 or not matches.any(axis=1).all():
            raise InputError(f"the stage {stage!r} needs the survey's own frequencies: {', '.join(f'{f:g}' for f in hertz)} Hz.")
        stages.append(np.flatnonzero(matches.any(axis=0)).tolist())
    return stages


def _like(values: ArrayLike, shape: tuple[int, ...], what: str) -> Reals:
    array = real_array(values, what)
    try:
        return np.broadcast_to(array, shape)
    except ValueError:
        raise InputError(f"{what} has the shape {array.shape}, which does not fit the medium's, {shape}.") from None


def _unknown(medium: Medium, name: str, bounds: Any, mask: Optional[ArrayLike]) -> Unknown:
    start = medium[name]
    if not isinstance(start, (np.ndarray, float)):
        raise InputError(f"to be inverted for, the {name} must start as an array or a number.")
    if bounds is not None and (not hasattr(bounds, "__len__") or len(bounds) != 2):
        raise InputError(f"the bounds of the {name} are a pair: the least and the greatest value.")
    low, high = (_like(default if bound is None else bound, np.shape(start), f"a bound of the {name}")
                 for bound, default in zip((None, None) if bounds is None else bounds, (0, np.inf)))
    free = _like(1 if mask is None or np.ndim(start) == 0 else mask, np.shape(start), "the mask") * np.isfinite(start)
    if not (low <= high).all():
        raise InputError(f"the bounds of the {name} are the least and then the greatest value.")
    if not ((free >= 0) & (free <= 1)).all() or not free.any():
        raise InputError("the mask is 1 or True where the medium may change, and 0 or False elsewhere. Some must be free.")
    if np.any((free > 0) & ((start < low) | (start > high))):
        raise InputError(f"the {name} starts from {np.min(start):g} to {np.max(start):g}, which is not within its bounds.")
    return Unknown(name, np.maximum(low, 0), high, np.asarray(free))


def _stage_data(survey: Survey, data: Any, weights: Any, nearest: float) -> tuple[Survey, Complexes, Reals]:
    """Without the receivers that have no weight or lie too near, and with weights that make the frequencies count alike."""
    is_far = survey.distances >= nearest
    part, places = survey.only(weights.any(axis=0) & (is_far if (is_far & weights.any(axis=0)).any() else True))
    data, weights = (np.take_along_axis(array, places[None], 2) * part.live for array in (data, weights))
    energies = np.linalg.norm((weights * data).reshape(len(data), -1), axis=1)
    if not energies.all():
        raise InputError(f"the observed data at {survey.frequencies[energies == 0][0]:g} Hz are all zero, or have no weight.")
    return part, data, weights / energies[:, None, None] * np.sqrt(2 / len(data))


def invert(medium: Medium, survey: Survey, observed: ArrayLike, bounds: Any = None, *, by: By = "speed",
           stages: Optional[Sequence[ArrayLike]] = None, iterations: Union[int, Sequence[int], None] = None,
           shots: Optional[int] = None,
           mask: Optional[ArrayLike] = None, preconditioner: Union[str, ArrayLike, None] = "auto",
           smoothing: Union[str, ArrayLike, None] = "auto", estimate_source: bool = False,
           weights: Union[str, ArrayLike, None] = "spreading", callback: Optional[Callable[[Step], Any]] = None,
           checkpoint: Union[str, "os.PathLike[str]", None] = None, comm: Any = None, progress: ShowProgress = None,
           **options: Any) -> Medium:
    """The medium that fits the observed data, from `medium` on.

    bounds           (least, greatest), as numbers or arrays; or a dictionary of such pairs, by property.
    by               "speed", "density", "quality" or "attenuation", or a list of them.
    stages           Lists of the survey's frequencies, in Hz. By default overlapping groups, from the lowest up.
    iterations       Per stage; one number, or one for each. By default from 40 at low frequencies to 20 at the highest.
    shots            The most that a stage uses. They are spread over the survey, and each stage has others.
    mask             True or 1 where the medium may change.
    preconditioner   "depth"; "illumination", for any survey and for several properties; factors on the gradient; or None.
                     "auto" is the first for a survey at the top, and else the second.
    smoothing        The width of a Gaussian on the change, in metres, or one per axis. "auto" follows the wavelength.
    estimate_source  Whether each shot and frequency has an unknown complex factor.
    weights          On the data: an array; None; or "spreading", which makes up for the distance, and leaves out receivers
                     within 0.3 wavelengths of their source. A stage's frequencies count alike.
    callback         Takes a Step after each. It ends the inversion by returning True, or by raising StopIteration.
    checkpoint       A file that is written after each stage. The same call goes on from it.
    options          The program's parameters, as for forward().
    """
    names = [by] if isinstance(by, str) else list(by)
    limits = bounds if isinstance(bounds, Mapping) else {names[0]: bounds}
    if set(limits) - set(names):
        raise InputError(f"there are bounds for {', '.join(limits)}, but the inversion is by {', '.join(names)}.")
    unknowns = [_unknown(medium, name, limits.get(name), mask) for name in names]
    groups = _stages(survey, stages)
    if iterations is None:
        tops = np.array([np.abs(survey.frequencies[group]).max() for group in groups])
        iterations = np.minimum(ITERATIONS * tops.max(initial=0) / tops, 2 * ITERATIONS).astype(int).tolist()
    counts = [iterations] * len(groups) if isinstance(iterations, (int, np.integer)) else list(iterations)
    if len(counts) != len(groups) or min(counts, default=0) < 0:
        raise InputError(f"iterations are one count, or one for each of the {len(groups)} stages.")
    if shots is not None and (shots < 1 or survey.other_solves):
        raise InputError("shots is a positive count, and needs a survey of point sources.")
    for what, value, words in (("weights", weights, ["spreading"]), ("smoothing", smoothing, ["auto"]),
                               ("preconditioner", preconditioner, ["auto", "illumination", "depth"])):
        if value not in words if isinstance(value, str) else value is not None and not (real_array(value, what) >= 0).all():
            raise InputError(f"{what} takes {', '.join(map(repr, words))}, None, or numbers that are not negative.")
    if np.size(smoothing) not in (1, survey.dimension):  # type: ignore[arg-type]
        raise InputError("smoothing is one width in metres, or one for each axis.")
    factors = preconditioner if preconditioner is None or isinstance(preconditioner, str) else _like(
        preconditioner, unknowns[0].mask.shape, "the preconditioner")
    spreading = np.nan_to_num(survey.distances, posinf=1)**((survey.dimension - 1) / 2)
    scales, data = weights_and_data(survey, observed, spreading if isinstance(weights, str) else weights)
    for group in groups:
        _stage_data(survey.at(group), data[group], scales[group], 0)
    aim = ACCURACY if all(options.get(name) is None for name in ("cell_size", "points_per_wavelength")) else None
    if options.get("tolerance") is None:
        options["tolerance"] = min(TOLERANCE, float(options.get("accuracy") or 1) / 10)

    done, store = 0, None
    if checkpoint is not None:
        physics = {path: text for path, text in values_of(options).items() if not path.startswith("Solver/")}
        start = fingerprint(survey.sources, survey.receivers, survey.delays, survey.dipoles, survey.shots, estimate_source,
                            *(medium[name] for name in SECTIONS if medium.grid(name)), smoothing, factors,
                            repr((sorted({**physics, **medium.values()}.items()), survey.source_expression,
                                  survey.boundary_velocities, [vars(own) for own in survey.transducers])),
                            *(part for own in unknowns for part in (own.low, own.high, own.mask)))
        store = Checkpoint(checkpoint, [start + fingerprint(survey.frequencies[group], survey.at(group).weights, data[group],
                                                            scales[group], count, shots or 0)
                                        for group, count in zip(groups, counts)], comm)
        done, properties = store.load()
        medium = medium.replace(**properties)
        logger.info("Inversion: %d of %d stages are done already", done, len(groups))

    with Progress(progress, "steps", sum(counts[done:]), comm) as counter:
        for number, group in list(enumerate(groups))[done:]:
            wavelength = medium.wavelength(survey.frequencies[group])
            part, own = survey.at(group), np.arange(survey.shape[1])
            if shots is not None and shots < len(own):
                # The golden ratio keeps the stages' offsets apart.
                own = ((np.arange(shots) + (0.5 + 0.618034 * number) % 1) * len(own) / shots).astype(int)
                part = part.some_shots(own)
            chosen = np.ix_(group, own.tolist(), range(part.shape[2]))
            part, own_data, own_weights = _stage_data(part, data[chosen], scales[chosen],
                                                      NEAREST * wavelength if isinstance(weights, str) else 0)
            modelling = Modelling(medium, part, comm=comm, progress=False, aim=aim, **options)
            stage = Stage(modelling, own_data, own_weights, unknowns, estimate_source, factors, smoothing)
            first, steps = stage.misfit, 0
            # The errors are estimated for the start and for the result, and the meshes stay as they are in between.
            modelling.checks = False

            def step_done() -> None:
                nonlocal steps
                steps += 1
                counter.advance(remark=f", stage {number + 1} of {len(groups)}, misfit {stage.misfit:.2e}")
                step = Step(number, steps, part.frequencies, own, stage.misfit, stage.medium, modelling.source_factors)
                if _wants_to_stop(callback, step, comm):
                    raise Stop
            try:
                stage.run(counts[number], step_done)
            except Stop:
                return stage.medium
            modelling.checks = True
            if steps > 0:
                modelling.forward(stage.medium)
            counter.advance(counts[number] - steps)
            logger.info("Stage %d: %d steps took the misfit from %.3g to %.3g", number + 1, steps, first, stage.misfit)
            if stage.misfit > 0.5 and counts[number] > 0 and is_root(comm):
                warn(f"stage {number + 1} leaves {100 * stage.misfit:.0f}% of the data's energy unexplained. Check the "
                     "start, the free surface and the density; and set estimate_source, unless the sources are known.")
            medium = stage.medium
            if store:
                store.save(number + 1, {name: medium[name] for name in names})
    return medium.replace()


def _wants_to_stop(callback: Optional[Callable[[Step], Any]], step: Step, comm: Any) -> bool:
    """If it does so on any rank."""
    try:
        answer = callback(step) if callback else False
    except StopIteration:
        answer = True
    wants = isinstance(answer, (bool, np.bool_)) and bool(answer)
    return bool(comm.allreduce(wants)) if comm else wants
