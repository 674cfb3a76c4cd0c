"""Full-waveform inversion, over stages of rising frequency."""

import functools
import os
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Callable, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Complexes
from ._calls import Progress, ShowProgress, is_root, library, logger
from ._checkpoint import Checkpoint, State
from ._data_weights import WeightedData, Weights
from ._frequencies import check_input, states_transverse
from ._inverse_problem import InverseProblem
from ._options import parameters_of, values_of
from ._stage import Stage
from ._ties import Tied
from ._verdict import judge
from .errors import InputError
from .losses import LossChoice
from .medium import Medium, require_real
from .modelling import By
from .regularization import Regularization
from .report import HISTORY, Report, fit_of
from .survey import Survey

# Unless the options speak of the mesh, or of the tolerance. The solves must be finer than the steps that the misfit takes.
ACCURACY = 0.01
TOLERANCE = 5e-4


@dataclass(frozen=True)
class Step:
    """What the callback is told after each step. The misfit is that of the stage, as a share of the weighted data's energy."""

    # Stages count from 0, as in all messages, and their steps from 1.
    stage: int
    iteration: int
    # Those of the stage, in Hz; and the numbers of the step's shots.
    frequencies: Any
    shots: Any
    misfit: float
    medium: Medium
    # [frequency, shot]: ones, unless the source is estimated.
    source_factors: Complexes


def modelling_options(options: dict[str, Any]) -> dict[str, Any]:
    """Internal. Adds the accuracy to aim for, and the tolerance."""
    aim = ACCURACY if all(options.get(name) is None for name in ("cell_size", "points_per_wavelength")) else None
    with library():
        accuracy = parameters_of(values_of({"accuracy": options.get("accuracy")})).job(0).accuracy
    tolerance = min(TOLERANCE, (accuracy or 1) / 10) if options.get("tolerance") is None else options["tolerance"]
    return {**options, "aim": aim, "tolerance": tolerance}


def invert(medium: Medium, survey: Survey, observed: ArrayLike, bounds: Any = None, *, by: By = "speed",
           stages: Optional[Sequence[ArrayLike]] = None, iterations: Union[int, Sequence[int], None] = None,
           method: Optional[str] = None, inner_iterations: Optional[int] = None, shots: Optional[int] = None,
           redraw: Optional[int] = None, loss: LossChoice = "least squares", estimate_source: bool = False,
           weights: Weights = "spreading", first_breaks: Optional[ArrayLike] = None, regularization: Regularization = None,
           mask: Any = None, preconditioner: Any = "auto", smoothing: Any = "auto", scales: Optional[Mapping[str, float]] = None,
           tied: Tied = None, callback: Optional[Callable[[Step], Any]] = None,
           checkpoint: Union[str, "os.PathLike[str]", None] = None, comm: Any = None, progress: ShowProgress = None,
           **options: Any) -> Medium:
    """The medium that fits the observed data, from `medium` on, with a Report as its `report`. Masked data are dead traces.

    bounds           (least, greatest), as numbers or arrays.
    by               "speed", "density", "quality", "attenuation", "epsilon", "delta", "tilt", "azimuth", "shear_speed",
                     "shear_quality", "shear_attenuation" or "gamma"; or a list of them. The bounds, the mask, the
                     preconditioner and the smoothing may then be dictionaries, by property.
    stages           Lists of the survey's frequencies, in Hz; complex ones choose among several dampings. By default
                     overlapping groups, from the lowest up.
    iterations       Per stage; one number, or one for each. By default from 40 at low frequencies to 20 at the highest, or a
                     quarter of that for Gauss-Newton.
    method           "l-bfgs", or "gauss-newton" with at most `inner_iterations` of conjugate gradients in each step. The
                     values of the program's parameter of that name, such as "direct", are passed on to it.
    shots            The size of a batch of shots, spread over the survey. Each stage has another; with `redraw`, so has every
                     run of that many steps.
    loss             "least squares", "huber", "student", "phase", a Huber or a Student with a threshold, or a function of one
                     shot's weighted predicted and observed data, u and d, that returns F and dF/d(Re u) + i dF/d(Im u).
    estimate_source  Whether each shot and frequency has an unknown complex factor.
    weights          On the data: an array; None; a function of the offsets; or "spreading", which makes up for the distance.
                     The last two leave out receivers within 0.3 wavelengths of their source. A stage's frequencies count alike.
    first_breaks     Times as [shot, receiver], from which the damping of the survey's frequencies counts.
    regularization   A TotalVariation, a Smoothness or a Prior; a function of the medium that returns a value to add to the
                     misfit, and its gradient; or a list of these.
    mask             True or 1 where the medium may change.
    preconditioner   "depth"; "illumination", for any survey and for several properties; factors on the gradient; or None.
                     "auto" is the first for a survey at the top, and else the second.
    smoothing        The width of a Gaussian on the change, in metres, or one per axis. "auto" follows the wavelength. Along an
                     axis with an infinite width the change is constant.
    scales           By property, how freely it changes beside the others. The default is 1, and 0.2 for a loss.
    tied             By property, a function that gives it from the speed; for the density also "gardner".
    callback         Takes a Step after each. It ends the inversion by returning True, or by raising StopIteration.
    checkpoint       A file that is written after each step. The same call goes on from it.
    options          The program's parameters, as for forward().
    """
    check_input(medium, survey)
    require_real(medium, "migration and inversion")
    optimiser, options["method"] = _methods(method)
    stated = values_of(options)
    data = WeightedData(survey, observed, weights, first_breaks, states_transverse(stated))
    problem = InverseProblem(medium, data, bounds=bounds, by=by, stages=stages, iterations=iterations, optimiser=optimiser,
                             inner_iterations=inner_iterations, shots=shots, redraw=redraw, loss=loss,
                             estimate_source=estimate_source, regularization=regularization, mask=mask,
                             preconditioner=preconditioner, smoothing=smoothing, scales=scales, tied=tied, speaks=is_root(comm))
    options = {**modelling_options(options), "comm": comm}
    store = None if checkpoint is None else Checkpoint(checkpoint, problem, stated, comm)
    state = store.load() if store else State(0, problem.start, [])

    left = sum(problem.counts[state.done:]) - (state.progression.steps if state.progression else 0)
    with Progress(progress, "steps", left, comm) as counter:
        def took(step: Step, reached: State) -> bool:
            if store:
                store.save(reached)
            counter.advance(remark=f", stage {step.stage}, misfit {step.misfit:.2e}")
            return _wants_to_stop(callback, step, comm)

        for number in range(state.done, len(problem.groups)):
            began = time.perf_counter()
            stage = Stage(problem, number, state.medium, **options)
            if not _run(stage, state, problem, began, took):
                return _reported(stage.medium, problem, state.history, options)
            counter.advance(problem.counts[number] - stage.steps)
            state = State(number + 1, stage.medium, state.history)
            if store:
                store.save(state)
            if problem.counts[number] > 0 and is_root(comm):
                judge(stage, number, problem, stated)
            # Its factors make room for those of the next.
            del stage
    return _reported(state.medium.replace(), problem, state.history, options)


def _methods(method: Optional[str]) -> tuple[str, Optional[str]]:
    """Returns the optimiser's name, and the solver's method."""
    name = "".join(filter(str.isalpha, str(method).lower()))
    if name in ("lbfgs", "gaussnewton"):
        return name, None
    if method is not None and name not in ("sweeps", "direct"):
        raise InputError(f"method takes 'l-bfgs' or 'gauss-newton', or the solver's 'sweeps' or 'direct', and not {method!r}.")
    return "lbfgs", method


def _run(stage: Stage, state: State, problem: InverseProblem, began: float, took: Callable[[Step, State], bool]) -> bool:
    """Takes the rest of a stage's steps, and adds them to the state's history. Returns False if `took` has stopped it."""
    number, first = state.done, stage.misfit
    if state.progression:
        stage.resume(state.progression)
    else:
        state.history.append((number, 0, first, time.perf_counter() - began))
    while stage.steps < problem.counts[number]:
        began = time.perf_counter()
        if not stage.step():
            break
        state.history.append((number, stage.steps, stage.misfit, time.perf_counter() - began))
        step = Step(number, stage.steps, stage.modelling.survey.frequencies, stage.shots, stage.misfit, stage.medium,
                    stage.outcome.factors)
        if took(step, State(number, state.medium, state.history, stage.progression)):
            return False
    stage.modelling.checks = True
    if stage.steps > 0:
        stage.modelling.forward(stage.medium)
    logger.info("Stage %d: %d steps took the misfit from %.3g to %.3g", number, stage.steps, first, stage.misfit)
    return True


def _reported(found: Medium, problem: InverseProblem, history: list[Any], options: dict[str, Any]) -> Medium:
    fits: dict[str, Any] = {name: functools.partial(fit_of, medium.replace(), problem.data, problem.loss, problem.estimate_source,
                                                    {**options, "progress": False})
                            for name, medium in (("start", problem.start), ("end", found))}
    found.report = Report(np.array(history, HISTORY), [problem.survey.frequencies[group] for group in problem.groups], fits)
    if options["comm"] is not None:
        # Later, one rank alone may ask for them.
        found.report.__getstate__()
    return found


def _wants_to_stop(callback: Optional[Callable[[Step], Any]], step: Step, comm: Any) -> bool:
    """If it does so on any rank."""
    try:
        answer = callback(step) if callback else False
    except StopIteration:
        answer = True
    wants = isinstance(answer, (bool, np.bool_)) and bool(answer)
    return bool(comm.allreduce(wants)) if comm else wants
