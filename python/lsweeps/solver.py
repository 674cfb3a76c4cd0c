"""One frequency, factorised once."""

from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Complexes, Reals, complex_array, fitted, whole_number
from ._calls import Progress, ShowProgress
from ._frequencies import Frequencies
from ._options import as_text, dimension_of
from ._threads import PerThread
from .errors import InputError
from .medium import Grid, Medium
from .survey import Survey, padded, points_of

Sources = Union[ArrayLike, Survey]


class Solver:
    """Keeps its mesh and its factors between calls, and also gives whole fields.

    The first call makes them, for waves from anywhere to anywhere, and for about `expected_sources` solves. Sources are rows of
    x, (y,) z; or a Survey, for all that it can say of them, whose frequencies are not used. It takes all ranks of `comm`.

    Threads may share it, and take turns. Each keeps the medium that it has set, and its own `grid` and error estimates.
    """

    def __init__(self, medium: Medium, frequency: complex, *, expected_sources: int = 1, comm: Any = None,
                 progress: ShowProgress = None, boundary_velocities: Any = None, **options: Any) -> None:
        corner = as_text(options.get("upper_corner"), "Domain/Upper corner")
        dimension = (getattr(medium, "dimension", None) or dimension_of(options.get("dimension"))
                     or (3 if len(corner.replace(",", " ").split()) == 3 else 2))
        hertz = complex(fitted(complex_array(frequency, "the frequency"), (), "the frequency"))
        self.frequency = hertz if hertz.imag else hertz.real
        # A distributed source may lie anywhere, and a survey without receivers wants its field everywhere.
        self._anywhere = Survey(frequencies=[self.frequency], source_expression="1", dimension=dimension,
                                boundary_velocities=boundary_velocities)
        self._frequencies = Frequencies(medium, self._anywhere, comm, options, True)
        self._expected, self.progress = whole_number(expected_sources, "expected_sources", 0), progress
        self._grid: PerThread[Optional[Grid]] = PerThread(None)
        self._errors: PerThread[Reals] = PerThread(np.zeros(0))

    @property
    def medium(self) -> Medium:
        """Another one takes the same mesh."""
        return self._frequencies.standing_medium

    @medium.setter
    def medium(self, medium: Medium) -> None:
        self._frequencies.stand(medium)

    @property
    def grid(self) -> Optional[Grid]:
        """The places of the last fields' samples; its values are the first of those fields."""
        return self._grid.get()

    @property
    def shot_error_estimates(self) -> Reals:
        """The relative error of each shot of the last call; NaN where it is not known."""
        return self._errors.get()

    @property
    def error_estimate(self) -> Optional[float]:
        """The worst of shot_error_estimates, or None where one of them is not known."""
        errors = self.shot_error_estimates
        return float(errors.max()) if errors.size > 0 and not np.isnan(errors).any() else None

    def _run(self, sources: Sources, receivers: Any, output: _core.Output, lattice: Optional[_core.Lattice] = None,
             directions: Any = None, component: str = "p") -> tuple[list[Complexes], _core.Lattice]:
        is_transverse = self._frequencies.is_transverse
        survey = (sources if isinstance(sources, Survey) else
                  Survey(sources, receivers, dimension=None if is_transverse else self._frequencies.dimension))
        if isinstance(sources, Survey) and receivers is not None:
            raise InputError("Survey: a Survey brings its own receivers.")
        plane = survey.in_plane() if is_transverse else survey
        if plane.dimension != self._frequencies.dimension and len(survey.sources) + len(survey.plane_waves) > 0:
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
        survey.dimension = survey.dimension if is_transverse else self._frequencies.dimension
        with self._frequencies.turn():
            own = self._frequencies.confined(survey, 0)
            own.far_field_directions = padded(points_of(directions, "Directions"))
            outline = self._anywhere.to_core(0)
            outline.wants_fields = own.wants_fields = output == _core.Output.field
            outline.sources = own.sources + outline.sources[:1] * max(1, self._expected - len(own.sources))
            outline.receivers = own.receivers + [self._frequencies.simulation.domain.lower,
                                                 self._frequencies.simulation.domain.upper]
            return self._solve(own, outline, output, lattice, component)

    def _solve(self, own: _core.Survey, outline: _core.Survey, output: _core.Output,
               lattice: Optional[_core.Lattice], component: str) -> tuple[list[Complexes], _core.Lattice]:
        """Within a turn. If there is no mesh yet, it is made for the `outline`."""
        found: list[tuple[Complexes, _core.Lattice]] = []
        with Progress(self.progress, "solves", len(own.sources), self._frequencies.comm) as counter:
            def take(_: int, values: _core.Complexes, where: _core.Lattice) -> None:
                found.append((np.asarray(values), where))
                counter.advance()
            with self._frequencies.problem(0, outline) as (problem, _):
                problem.solve(own, output, lattice, self._frequencies.handle, take, component)
                self._errors.set(np.array(problem.error_estimates, float))
        return [values for values, _ in found], found[0][1]

    def solve(self, sources: Sources, receivers: Optional[ArrayLike] = None) -> Complexes:
        """The field as [shot, receiver]."""
        rows = self._run(sources, receivers, _core.Output.receivers)[0]
        width = max(map(len, rows))
        return np.array([np.pad(row, (0, width - len(row))) for row in rows])

    def fields(self, sources: Sources, grid: Optional[Grid] = None, *, component: str = "p") -> Complexes:
        """Whole fields, as [shot, z, (y,) x] or in the medium's order. They lie on `grid`, on the medium's, or else on about as
        many points as the mesh has; `self.grid` tells afterwards. They are NaN outside the mesh.

        The `component` is the pressure "p"; a displacement or a velocity, such as "ux" or "vz"; "div", the divergence of the
        displacement, which shows the P waves; "curlx", "curly" or "curlz", which show the S waves; or "power", the absorbed power
        in W/m^3."""
        if grid is not None and not isinstance(grid, Grid):
            raise TypeError(f"grid takes a Grid, and not a {type(grid).__name__}.")
        medium, dimension = self.medium, self._frequencies.dimension
        grid = grid or medium.at(self.frequency.real).grid()
        if grid and grid.values.ndim != dimension:
            raise InputError(f"the grid has {grid.values.ndim} axes, but the medium has {dimension}.")
        wanted = _core.Lattice((*grid.values.shape[::-1], 1)[:3], (*grid.origin, 0)[:3], (*grid.spacing, 1)[:3]) if grid else None
        rows, lattice = self._run(sources, None, _core.Output.field, wanted, component=as_text(component, "the component"))
        arrays = [row.reshape(lattice.shape[:dimension][::-1]) for row in rows]
        self._grid.set(Grid(arrays[0].real, tuple(lattice.spacing[:dimension]), tuple(lattice.origin[:dimension])))
        return np.array([medium.from_usual_order(array) for array in arrays])

    def far_field(self, plane_waves: ArrayLike, directions: ArrayLike) -> Complexes:
        """[wave, direction]: F in the scattered field F exp(ikr) / r^((d - 1) / 2)."""
        vectors = points_of(directions, "Directions")
        if vectors.shape[1] != self._frequencies.dimension or not vectors.any(axis=1).all():
            raise InputError(f"Survey/Directions: each has {self._frequencies.dimension} coordinates, which are not all zero.")
        return np.array(self._run(Survey(plane_waves=plane_waves), None, _core.Output.far_field,
                                  directions=vectors / np.linalg.norm(vectors, axis=1, keepdims=True))[0])
