"""Full-waveform inversion, by L-BFGS-B over stages of rising frequency."""

import os
from dataclasses import dataclass
from typing import Any, Callable, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Complexes
from ._calls import Progress, ShowProgress, is_root, library, logger, warn
from ._checkpoint import Checkpoint
from ._frequencies import check_input, states_transverse
from ._inverse_problem import InverseProblem
from ._options import Values, parameters_of, values_of
from ._stage import Stage, Stop
from .medium import Medium
from .modelling import By, Modelling
from .survey import Survey

# Unless the options speak of the mesh, or of the tolerance. The solves must be finer than the steps that the misfit takes.
ACCURACY = 0.01
TOLERANCE = 5e-4
# A stage that leaves more than this share of the data's energy gets a warning.
UNEXPLAINED = 0.5


@dataclass(frozen=True)
class Step:
    """What the callback is told after each step. The misfit is that of the stage, as a share of the weighted data's energy."""

    # Stages count from 0, as in all messages, and their steps from 1.
    stage: int
    iteration: int
    # Those of the stage, in Hz; and the numbers of its shots.
    frequencies: Any
    shots: Any
    misfit: float
    medium: Medium
    # [frequency, shot]: ones, unless the source is estimated.
    source_factors: Complexes


def invert(medium: Medium, survey: Survey, observed: ArrayLike, bounds: Any = None, *, by: By = "speed",
           stages: Optional[Sequence[ArrayLike]] = None, iterations: Union[int, Sequence[int], None] = None,
           shots: Optional[int] = None,
           mask: Optional[ArrayLike] = None, preconditioner: Union[str, ArrayLike, None] = "auto",
           smoothing: Union[str, ArrayLike, None] = "auto", estimate_source: bool = False,
           weights: Union[str, ArrayLike, None] = "spreading", callback: Optional[Callable[[Step], Any]] = None,
           checkpoint: Union[str, "os.PathLike[str]", None] = None, comm: Any = None, progress: ShowProgress = None,
           **options: Any) -> Medium:
    """The medium that fits the observed data, from `medium` on. Masked data are dead traces.

    bounds           (least, greatest), as numbers or arrays; or a dictionary of such pairs, by property.
    by               "speed", "density", "quality", "attenuation", "epsilon", "delta", "tilt", "azimuth", "shear_speed",
                     "shear_quality", "shear_attenuation" or "gamma"; or a list of them.
    stages           Lists of the survey's frequencies, in Hz; complex ones choose among several dampings. By default
                     overlapping groups, from the lowest up.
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
    check_input(medium, survey)
    stated = values_of(options)
    problem = InverseProblem(medium, survey, observed, bounds=bounds, by=by, stages=stages, iterations=iterations, shots=shots,
                             mask=mask, preconditioner=preconditioner, smoothing=smoothing, estimate_source=estimate_source,
                             weights=weights, speaks=is_root(comm), is_transverse=states_transverse(stated))
    aim = ACCURACY if all(options.get(name) is None for name in ("cell_size", "points_per_wavelength")) else None
    if options.get("tolerance") is None:
        with library():
            accuracy = parameters_of(values_of({"accuracy": options.get("accuracy")})).job(0).accuracy
        options["tolerance"] = min(TOLERANCE, (accuracy or 1) / 10)

    done, store = 0, None
    if checkpoint is not None:
        store = Checkpoint(checkpoint, problem, stated, comm)
        done, properties = store.load()
        medium = medium.replace(**properties)
        logger.info("Inversion: %d of %d stages are done already", done, len(problem.groups))

    with Progress(progress, "steps", sum(problem.counts[done:]), comm) as counter:
        for number, count in list(enumerate(problem.counts))[done:]:
            part, data, scales = problem.stage_data(number, medium.wavelength(survey.frequencies[problem.groups[number]]))
            modelling = Modelling(medium, part, comm=comm, progress=False, aim=aim, **options)
            stage = Stage(modelling, data, scales, problem.unknowns, problem.estimate_source, problem.preconditioner,
                          problem.smoothing)
            first, steps = stage.misfit, 0
            # The errors are estimated for the start and for the result, and the meshes stay as they are in between.
            modelling.checks = False

            def step_done() -> None:
                nonlocal steps
                steps += 1
                counter.advance(remark=f", stage {number}, misfit {stage.misfit:.2e}")
                step = Step(number, steps, part.frequencies, problem.shots_of(number), stage.misfit, stage.medium,
                            modelling.source_factors)
                if _wants_to_stop(callback, step, comm):
                    raise Stop
            try:
                stage.run(count, step_done)
            except Stop:
                return stage.medium
            modelling.checks = True
            if steps > 0:
                modelling.forward(stage.medium)
            counter.advance(count - steps)
            logger.info("Stage %d: %d steps took the misfit from %.3g to %.3g", number, steps, first, stage.misfit)
            medium = stage.medium
            if store:
                store.save(number + 1, {name: medium[name] for name in problem.names})
            if count > 0 and is_root(comm):
                _judge(stage, number, problem, stated)
    return medium.replace()


def _judge(stage: Stage, number: int, problem: InverseProblem, options: Values) -> None:
    """Warns of a finished stage that falls short, with such advice as has not been taken yet."""
    if stage.held_back and number == len(problem.groups) - 1:
        warn(f"stage {number}, the last, has changed the {' and the '.join(stage.held_back)} in places by as much as one stage "
             "may, and the data may ask for more. Add a stage, or start from this result.")
    if stage.misfit <= UNEXPLAINED:
        return
    medium = stage.medium
    has_walls = any(path.endswith(" boundaries") or path == "Domain/Mesh file" for path in options)
    has_surface = options.get("Domain/Free surface", "").lower() in ("true", "yes", "on")
    is_bounded = any(np.any((own.mask > 0) & (((own.low > 0) & np.isclose(medium[own.name], own.low, atol=0))
                                              | (np.isfinite(own.high) & np.isclose(medium[own.name], own.high, atol=0))))
                     for own in problem.unknowns)
    advice = {"Check the start and the data": True,
              "widen the bounds, which it has reached": is_bounded,
              "set free_surface, if the data have one": not has_surface and not has_walls,
              "give the medium a density": medium.density is None,
              "set estimate_source, unless the sources are known": not problem.estimate_source}
    warn(f"stage {number} leaves {100 * stage.misfit:.0f}% of the data's energy unexplained. "
         f"{'; '.join(text for text, is_open in advice.items() if is_open)}.")


def _wants_to_stop(callback: Optional[Callable[[Step], Any]], step: Step, comm: Any) -> bool:
    """If it does so on any rank."""
    try:
        answer = callback(step) if callback else False
    except StopIteration:
        answer = True
    wants = isinstance(answer, (bool, np.bool_)) and bool(answer)
    return bool(comm.allreduce(wants)) if comm else wants
