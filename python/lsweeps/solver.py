"""One frequency, factorised once."""

from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._calls import Progress, ShowProgress, library
from ._frequencies import Frequencies
from .errors import InputError
from .medium import Grid, Medium, Reals
from .survey import Complexes, Survey, padded, points_of

Sources = Union[ArrayLike, Survey]


class Solver:
    """Keeps its mesh and its factors between calls, and also gives whole fields.

    The first call makes them, for waves from anywhere to anywhere, and for about `expected_sources` solves. Sources are rows of
    x, (y,) z; or a Survey, for all that it can say of them, whose frequencies are not used. It takes all ranks of `comm`.
    """

    def __init__(self, medium: Medium, frequency: complex, *, expected_sources: int = 1, comm: Any = None,
                 progress: ShowProgress = None, boundary_velocities: Any = None, **options: Any) -> None:
        dimension = getattr(medium, "dimension", None) or options.get("dimension") or np.size(options.get("upper_corner", (0, 0)))
        # A distributed source may lie anywhere, and a survey without receivers wants its field everywhere.
        self._anywhere = Survey(frequencies=[frequency], source_expression="1", dimension=int(dimension),
                                boundary_velocities=boundary_velocities)
        self._frequencies = Frequencies(medium, self._anywhere, comm, options, True)
        self._expected, self.progress, self.frequency = expected_sources, progress, frequency
        # The places of the last fields' samples; its values are the first of those fields.
        self.grid: Optional[Grid] = None
        # The relative error of each shot of the last call; NaN where it is not known.
        self.shot_error_estimates: Reals = np.zeros(0)

    @property
    def medium(self) -> Medium:
        """Another one takes the same mesh."""
        return self._frequencies.medium

    @medium.setter
    def medium(self, medium: Medium) -> None:
        self._frequencies.use(medium)

    @property
    def error_estimate(self) -> Optional[float]:
        """The worst of shot_error_estimates, or None where one of them is not known."""
        errors = self.shot_error_estimates
        return float(errors.max()) if errors.size > 0 and not np.isnan(errors).any() else None

    def _run(self, sources: Sources, receivers: Any, output: _core.Output, lattice: Optional[_core.Lattice] = None,
             directions: Any = None) -> tuple[list[Complexes], _core.Lattice]:
        survey = sources if isinstance(sources, Survey) else Survey(sources, receivers, dimension=self._frequencies.dimension)
        if isinstance(sources, Survey) and receivers is not None:
            raise InputError("Survey: a Survey brings its own receivers.")
        if survey.dimension != self._frequencies.dimension and len(survey.sources) + len(survey.plane_waves) > 0:
            raise InputError(f"Survey: its points have {survey.dimension} coordinates, but the medium has "
                             f"{self._frequencies.dimension} axes.")
        if survey.boundary_velocities != self._anywhere.boundary_velocities and survey.boundary_velocities:
            raise InputError("Survey/Boundary velocities: a Solver takes them when it is made, and then the same in each Survey.")
        if survey.weights.ndim == 2:
            if self.frequency not in survey.frequencies:
                raise InputError(f"Survey: its weights are given per frequency, but none of these is {self.frequency} Hz.")
            survey = survey.at(survey.frequencies.tolist().index(self.frequency))
        else:
            survey = survey.with_frequencies([self.frequency])
        survey.dimension = self._frequencies.dimension
        with library():
            own = self._frequencies.confined(survey, 0)
            own.far_field_directions = padded(points_of(directions, "Directions"))
            outline = self._anywhere.to_core(0)
            outline.wants_fields = own.wants_fields = output == _core.Output.field
            outline.sources = own.sources + outline.sources[:1] * max(1, self._expected - len(own.sources))
            outline.receivers = own.receivers + [self._frequencies.simulation.domain.lower,
                                                 self._frequencies.simulation.domain.upper]
        found: list[tuple[Complexes, _core.Lattice]] = []
        with Progress(self.progress, "solves", len(own.sources), self._frequencies.comm) as counter:
            def take(_: int, values: _core.Complexes, where: _core.Lattice) -> None:
                found.append((np.asarray(values), where))
                counter.advance()
            with self._frequencies.problem(0, outline) as (problem, _):
                problem.solve(own, output, lattice, self._frequencies.handle, take)
                self.shot_error_estimates = np.array(problem.error_estimates, float)
        return [values for values, _ in found], found[0][1]

    def solve(self, sources: Sources, receivers: Optional[ArrayLike] = None) -> Complexes:
        """The field as [shot, receiver]."""
        rows = self._run(sources, receivers, _core.Output.receivers)[0]
        width = max(map(len, rows))
        return np.array([np.pad(row, (0, width - len(row))) for row in rows])

    def fields(self, sources: Sources, grid: Optional[Grid] = None) -> Complexes:
        """Whole fields, as [shot, z, (y,) x] or in the medium's order. They lie on `grid`, on the medium's, or else on about as
        many points as the mesh has; `self.grid` tells afterwards. They are NaN outside the mesh."""
        grid, dimension = grid or self.medium.grid(), self._frequencies.dimension
        wanted = _core.Lattice((*grid.values.shape[::-1], 1)[:3], (*grid.origin, 0)[:3], (*grid.spacing, 1)[:3]) if grid else None
        rows, lattice = self._run(sources, None, _core.Output.field, wanted)
        arrays = [row.reshape(lattice.shape[:dimension][::-1]) for row in rows]
        self.grid = Grid(arrays[0].real, tuple(lattice.spacing[:dimension]), tuple(lattice.origin[:dimension]))
        return np.array([self.medium.from_usual_order(array) for array in arrays])

    def far_field(self, plane_waves: ArrayLike, directions: ArrayLike) -> Complexes:
        """[wave, direction]: F in the scattered field F exp(ikr) / r^((d - 1) / 2)."""
        vectors = points_of(directions, "Directions")
        return np.array(self._run(Survey(plane_waves=plane_waves), None, _core.Output.far_field,
                                  directions=vectors / np.linalg.norm(vectors, axis=1, keepdims=True))[0])
