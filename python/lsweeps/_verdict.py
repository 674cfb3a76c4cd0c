"""The warnings of a stage of an inversion that falls short."""

import numpy as np

from ._calls import warn
from ._data_term import DataTerm
from ._inverse_problem import InverseProblem
from ._options import Values
from ._stage import Stage
from ._unknowns import Unknown
from .losses import OwnLoss, Phase
from .medium import Medium

# A stage that leaves more than this share of the data's energy gets a warning.
UNEXPLAINED = 0.5
# Data that differ from the modelled ones by this factor are likely to have other units.
OUT_OF_SCALE = 10
# So does a result with more than this share of its traces over a quarter of a cycle off, or of a property's nodes on a bound.
OUT_OF_PHASE, ON_BOUNDS = 0.2, 0.25


def _share_on_bounds(medium: Medium, own: Unknown) -> float:
    """No loss at all is a value like any other, and so is no bound here."""
    values = medium[own.name]
    is_bounded = (((own.low > 0) & np.isclose(values, own.low, atol=0))
                  | (np.isfinite(own.high) & np.isclose(values, own.high, atol=0)))
    return float(np.mean(np.asarray(is_bounded)[own.mask > 0]))


def _unexplained(stage: Stage) -> float:
    """The user's loss has no scale, so the phases stand in for it."""
    if not isinstance(stage.term.loss, OwnLoss):
        return stage.misfit
    phases = DataTerm(stage.term.observed, stage.term.weights, Phase(), stage.term.estimates_source)
    phases.normalise()
    return float(phases.compare(stage.outcome.data)[0].terms.sum())


def judge(stage: Stage, number: int, problem: InverseProblem, options: Values) -> None:
    """Warns of a finished stage, with such advice as has not been taken yet."""
    is_last, medium = number == len(problem.groups) - 1, stage.medium
    if is_last and (held_back := stage.held_back):
        warn(f"stage {number}, the last, has changed the {' and the '.join(held_back)} in places by as much as one stage "
             "may, and the data may ask for more. Add a stage, or start from this result.")
    shares = {own.name: _share_on_bounds(medium, own) for own in problem.unknowns}
    if (unexplained := _unexplained(stage)) > UNEXPLAINED:
        has_walls = any(path.endswith(" boundaries") or path == "Domain/Mesh file" for path in options)
        has_surface = options.get("Domain/Free surface", "").lower() in ("true", "yes", "on")
        ours, theirs = (np.linalg.norm(stage.term.weights * own) for own in (stage.outcome.data, stage.term.observed))
        size = float(ours / theirs)
        is_out_of_scale = not (problem.estimate_source or 1 / OUT_OF_SCALE < size < OUT_OF_SCALE)
        advice = {"Check the start and the data": True,
                  f"check their units, since the modelled data, which grow with the density, are {size:.2g} times "
                  "the observed ones": is_out_of_scale,
                  "widen the bounds, which it has reached": any(shares.values()),
                  "set free_surface, if the data have one": not has_surface and not has_walls,
                  "give the medium a density": medium.density is None,
                  "set estimate_source, unless the sources are known": not problem.estimate_source}
        warn(f"stage {number} leaves {100 * unexplained:.0f}% of the data's energy unexplained. "
             f"{'; '.join(text for text, is_open in advice.items() if is_open)}.")
        return
    if not is_last:
        return
    products = stage.term.observed * (stage.outcome.factors[:, :, None] * stage.outcome.data).conj()
    if (off := float(np.mean(products[(stage.term.weights > 0) & (stage.term.observed != 0)].real < 0))) > OUT_OF_PHASE:
        warn(f"after the last stage {100 * off:.0f}% of the traces are over a quarter of a cycle off. Unless they hold mostly "
             "noise, cycles have been skipped: see plot.phase_residual, and begin at a lower frequency or with damping.")
    for own in problem.unknowns:
        if shares[own.name] > max(ON_BOUNDS, _share_on_bounds(problem.start, own)):
            warn(f"the {own.name} ends on a bound at {100 * shares[own.name]:.0f}% of its free nodes, so the bounds and not the "
                 "data have set it there. Widen them, or restrain it with scales, smoothing or a Prior.")
