"""Data at the receivers, and their derivatives by the model."""

import functools
from collections.abc import Iterable, Mapping
from typing import Any, Callable, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Complexes, Reals, complex_array, fitted, flag, real_array, real_number, with_gaps
from ._calls import Progress, ShowProgress, library
from ._data_term import Comparison, DataTerm
from ._frequencies import Frequencies
from ._placement import placed
from ._threads import PerThread
from .errors import InputError
from .losses import LossChoice, loss_of
from .medium import Medium, check_name, require_real
from .survey import Survey

# The name of one of a Medium's properties, or "weights", gives an array, and a list of them a dictionary of arrays.
By = Union[str, Sequence[str]]
Change = Union[ArrayLike, Mapping[str, ArrayLike]]
Slope = Callable[[int, int, Complexes], ArrayLike]


def names_of(by: By) -> list[str]:
    """Each once."""
    names = list(by) if isinstance(by, Iterable) and not isinstance(by, str) else [by]
    for name in names:
        if not (isinstance(name, str) and name == "weights"):
            check_name(name)
    return list(dict.fromkeys(names))


def data_like(survey: Survey, values: ArrayLike, name: str) -> tuple[Complexes, NDArray[np.bool_]]:
    """With zeros for masked values, which are dead traces; and their mask."""
    array, is_dead = with_gaps(values, name, complex)
    if array.shape != survey.shape:
        raise InputError(f"{name} have the shape {array.shape}, but the survey's data have {survey.shape}: "
                         "[frequency, shot, receiver].")
    return array, is_dead


def weights_and_data(survey: Survey, observed: ArrayLike, weights: Optional[ArrayLike]) -> tuple[NDArray[Any], Complexes]:
    """Both in the data's shape, and zero where there is no receiver or no weight, or where either is masked."""
    data, is_dead = data_like(survey, observed, "the observed data")
    given = with_gaps(1 if weights is None else weights, "the data's weights", float)[0]
    factors = np.where(survey.live & ~is_dead, fitted(given, survey.shape, "the data's weights"), 0)
    data = np.where(factors == 0, 0, data)
    if not np.isfinite(data).all() or not np.isfinite(factors).all():
        place = tuple(map(int, np.argwhere(~np.isfinite(data + factors))[0]))
        raise InputError(f"the observed data or their weights are not finite at {place}. Mask a missing value, or "
                         "give it the weight zero.")
    return factors, data


def solve_all(frequencies: Frequencies, progress: ShowProgress, output: _core.Output = _core.Output.receivers,
              width: Optional[int] = None) -> Complexes:
    """[frequency, shot, value], with a value per receiver unless `width` tells their number."""
    survey = frequencies.survey
    data = np.zeros((*survey.shape[:2], width or survey.shape[2]), complex)
    with Progress(progress, "solves", data.shape[0] * data.shape[1], frequencies.comm) as counter:
        def work(number: int, shots: range, problem: _core.Problem, part: _core.Survey) -> None:
            def take(shot: int, values: _core.Complexes, _: _core.Lattice) -> None:
                own = np.asarray(values)
                data[number, shots[shot], :len(own)] = own
                counter.advance(frequencies.groups.count)
            problem.solve(part, output, None, frequencies.handle, take, "p")
            # Later calls are to repeat these data, so all shots need the last mesh.
            while frequencies.keeps and problem.has_refined_midway:
                problem.solve(part, output, None, frequencies.handle, take, "p")
        # Data that are compared between media must come the same way as those of the derivatives.
        frequencies.each(work, values_only=not frequencies.keeps)
        counter.finish()
    frequencies.groups.add_up(data)
    return data


class Modelling:
    """A survey on fixed meshes, for loops over media.

    Each frequency's mesh and absorbing layers are made for the medium of the first call, and then stay. So the data are a smooth
    function of the medium, the derivatives are exact for it, and a new medium skips the set-up. The factors stay too, while
    memory allows. Each method takes a `medium`, which then stands until the next. `options` are the program's parameters.

    Each new medium gets new error estimates. If it misses the `accuracy`, its meshes are made anew, and the data change by about
    that much. `aim` is an accuracy that only the first meshes are made for, with no warning if a later medium misses it.
    Without `keep`, each call makes its meshes anew and frees them.

    Threads may share it, and take turns. Each has its own standing medium, error estimates and source factors. One that has given
    no medium takes that of the thread that made this object.
    """

    def __init__(self, medium: Medium, survey: Survey, *, comm: Any = None, progress: ShowProgress = None,
                 keep: bool = True, aim: Optional[float] = None, **options: Any) -> None:
        aim = None if aim is None else real_number(aim, "aim")

        def adjust(_: int, job: _core.Job) -> None:
            job.accuracy = job.accuracy or aim
        self._frequencies = Frequencies(medium, survey, comm, options, flag(keep, "keep"), adjust)
        self.survey, self.progress = self._frequencies.survey, progress
        self._source_factors: PerThread[Complexes] = PerThread(np.ones(survey.shape[:2], complex))

    @property
    def medium(self) -> Medium:
        return self._frequencies.standing_medium

    @property
    def domain(self) -> tuple[Reals, Reals]:
        """Its lower and its upper corner."""
        with library():
            box, dimension = self._frequencies.simulation.domain, self._frequencies.dimension
        return np.array(box.lower[:dimension]), np.array(box.upper[:dimension])

    @property
    def source_factors(self) -> Complexes:
        """[frequency, shot]: those that the last misfit estimated, or ones."""
        return self._source_factors.get()

    @property
    def error_estimates(self) -> list[Optional[float]]:
        """By frequency: the worst of shot_error_estimates, or None where one of them is not known."""
        return [None if np.isnan(worst) else float(worst) for worst in self._frequencies.error_estimates.max(axis=1)]

    @property
    def shot_error_estimates(self) -> Reals:
        """[frequency, shot]: the relative error of each shot's data in the last call; NaN where it is not known."""
        return self._frequencies.error_estimates.copy()

    @property
    def checks(self) -> bool:
        """Set it to False to skip the estimates, and so to keep the meshes, between the checks of an optimisation."""
        return self._frequencies.checks

    @checks.setter
    def checks(self, checks: bool) -> None:
        self._frequencies.checks = checks

    def forward(self, medium: Optional[Medium] = None, *, scattered: bool = False) -> Complexes:
        """The data. With `scattered`, plane waves give their scattered field and not the total one."""
        output = _core.Output.scattered if flag(scattered, "scattered") else _core.Output.receivers
        with self._frequencies.turn(medium):
            return solve_all(self._frequencies, self.progress, output)

    def gradient(self, slope: Slope, medium: Optional[Medium] = None, *, by: By = "speed") -> Any:
        """Of any real function that is a sum over frequencies and shots. slope(frequency's number, shot, values) returns its
        derivative by the real parts of the values, plus i times that by the imaginary parts. Only the group of ranks that
        solves a shot calls it for that. Masked values count as zero."""
        with self._frequencies.turn(medium):
            return self._gradient(slope, by)

    def _gradient(self, slope: Slope, by: By) -> Any:
        return self._sum(lambda number, shots, derivatives, counter:
                         derivatives.gradient(self._responding(slope, number, shots, counter)), by)

    def _responding(self, slope: Slope, number: int, shots: range,
                    counter: Progress) -> Callable[[int, _core.Complexes], Complexes]:
        """The library's form of a function of one shot's values."""
        def respond(shot: int, values: _core.Complexes) -> Complexes:
            counter.advance(self._frequencies.groups.count)
            own = np.asarray(values)
            return fitted(with_gaps(slope(number, shots[shot], own), "the slope", complex)[0], own.shape, "the slope").copy()
        return respond

    def misfit(self, observed: ArrayLike, medium: Optional[Medium] = None, *, by: By = "speed",
               weights: Optional[ArrayLike] = None, estimate_source: bool = False,
               loss: LossChoice = "least squares") -> tuple[float, Any]:
        """The sum of |weights (data - observed)|^2 / 2, or another `loss` as for invert(); and its gradient. With
        `estimate_source`, the data of each shot and frequency first get the complex factor that fits best. Masked data have no
        weight. A robust loss's threshold is by default half of the median amplitude of a frequency's weighted data."""
        factors, data = weights_and_data(self.survey, observed, weights)
        outcome, gradient = self.compare(DataTerm(data, factors, loss_of(loss), flag(estimate_source, "estimate_source")),
                                         medium, by=by)
        return float(outcome.terms.sum()), gradient

    def compare(self, term: DataTerm, medium: Optional[Medium], *, by: By) -> tuple[Comparison, Any]:
        """Internal. Also returns the gradient."""
        outcome = Comparison.empty(self.survey.shape)
        with self._frequencies.turn(medium):
            gradient = self._gradient(functools.partial(term.slope, outcome), by)
            self._frequencies.groups.add_up(outcome.data, outcome.terms, outcome.factors)
        self._source_factors.set(outcome.factors)
        return outcome, gradient

    def take_shots(self, survey: Survey) -> None:
        """Internal. Goes on with as many other shots at the same frequencies, on the same meshes."""
        self._frequencies.take_shots(survey)
        self.survey = survey

    def adjoint(self, data: ArrayLike, medium: Optional[Medium] = None, *, by: By = "speed") -> Any:
        """Of born(), for the product Re (a^H b), since the medium is real. Masked data count as zero."""
        given = data_like(self.survey, data, "the data")[0]
        return self.gradient(lambda number, shot, values: given[number, shot, :len(values)], medium, by=by)

    def born(self, change: Change, medium: Optional[Medium] = None) -> Complexes:
        """The data's first-order change for a change of the speed; or for a dictionary of changes, by name."""
        data = np.zeros(self.survey.shape, complex)
        with self._frequencies.turn(medium), Progress(self.progress, "frequencies", len(data), self._frequencies.comm) as counter:
            changes = self._changes(change)

            def work(number: int, shots: range, problem: _core.Problem, survey: _core.Survey) -> None:
                for shot, values in zip(shots,
                                        _core.Derivatives(problem, survey, set()).born(self._part(changes, number, shots))):
                    data[number, shot, :np.size(np.asarray(values))] = np.asarray(values)
                counter.advance()
            self._frequencies.each(work)
            counter.finish()
            self._frequencies.groups.add_up(data)
        return data

    def gauss_newton(self, change: Change, medium: Optional[Medium] = None, *, weigh: Optional[Slope] = None) -> Any:
        """adjoint(born(change)), at three solves per shot in place of four. weigh(frequency's number, shot, values) may apply a
        matrix to each shot's Born data in between."""
        def run(number: int, shots: range, derivatives: _core.Derivatives, counter: Progress) -> Any:
            respond = self._responding(weigh or (lambda _, __, values: values), number, shots, counter)
            return derivatives.gauss_newton(self._part(changes, number, shots), respond)
        with self._frequencies.turn(medium):
            changes = self._changes(change)
            return self._sum(run, list(change) if isinstance(change, Mapping) else "speed")

    def shape_of(self, name: str) -> tuple[int, ...]:
        """Of a change or a gradient."""
        return self._shape_in(self.medium, name)

    def _shape_in(self, medium: Medium, name: str) -> tuple[int, ...]:
        require_real(medium, "derivatives")
        return self.survey.weights.shape if names_of([name]) == ["weights"] else np.shape(medium[name])

    def _changes(self, change: Change) -> dict[str, NDArray[Any]]:
        """By name, and each in its whole shape."""
        changes = {}
        for name, values in (change if isinstance(change, Mapping) else {"speed": change}).items():
            shape, what = self._shape_in(self._frequencies.medium, name), f"the change of the {name}"
            array = complex_array(values, what) if name == "weights" else real_array(values, what)
            # A list could run along any axis of a grid.
            if name != "weights" and 0 < array.ndim < len(shape):
                raise InputError(f"{what} has the shape {array.shape}, and not {shape}.")
            changes[name] = fitted(array, shape, what)
        return changes

    def _part(self, changes: dict[str, NDArray[Any]], number: int,
              shots: range) -> tuple[dict[_core.Property, NDArray[Any]], list[list[complex]]]:
        """What the library takes of the changes for one frequency and some shots."""
        properties, weights = {}, []
        for name, array in changes.items():
            if name == "weights":
                weights = [(array[number] if array.ndim == 2 else array)[rows].tolist()
                           for rows in self.survey.rows[shots.start:shots.stop]]
            else:
                properties[_core.Property.__members__[name]] = self._frequencies.medium.to_usual_order(array).flatten()
        return properties, weights

    def _sum(self, run: Callable[[int, range, _core.Derivatives, Progress], Any], by: By) -> Any:
        """Over the frequencies and the shots, within a turn."""
        names, medium = names_of(by), self._frequencies.medium
        properties = {_core.Property.__members__[name]: name for name in names if name != "weights"}
        sums: dict[str, NDArray[Any]] = {name: np.zeros(self._shape_in(medium, name), complex if name == "weights" else float)
                                         for name in names}
        with Progress(self.progress, "shots", self.survey.shape[0] * self.survey.shape[1], self._frequencies.comm) as counter:
            def work(number: int, shots: range, problem: _core.Problem, survey: _core.Survey) -> None:
                grids, weights = run(number, shots, _core.Derivatives(problem, survey, set(properties)), counter)
                for key, name in properties.items():
                    view = medium.to_usual_order(sums[name])
                    view += np.reshape(grids[key], view.shape)
                for rows, values in zip(self.survey.rows[shots.start:], weights) if "weights" in sums else ():
                    (sums["weights"][number] if sums["weights"].ndim == 2 else sums["weights"])[rows] += values
            self._frequencies.each(work)
            counter.finish()
        self._frequencies.groups.add_up(*sums.values())
        return sums[by] if isinstance(by, str) else sums


def forward(medium: Medium, survey: Survey, *, scattered: bool = False, **options: Any) -> Complexes:
    """The complex field at the receivers, as [frequency, shot, receiver].

    `options` are the program's parameters in snake case, such as free_surface or accuracy; `comm`, an mpi4py communicator; and
    `progress`, which is True, False, or a function of the steps done and their total.
    """
    own = placed(medium, survey, options)
    return Modelling(own.medium, own.survey, keep=False, **own.options).forward(scattered=scattered)


def misfit(medium: Medium, survey: Survey, observed: ArrayLike, *, by: By = "speed", weights: Optional[ArrayLike] = None,
           estimate_source: bool = False, loss: LossChoice = "least squares", **options: Any) -> tuple[float, Any]:
    """The sum of |data - observed|^2 / 2, and its gradient, shaped as the speed; see Modelling.misfit.

    The mesh follows the medium, unless `cell_size` fixes it. An optimiser should call a Modelling, which keeps its meshes.
    """
    return Modelling(medium, survey, keep=False, **options).misfit(observed, by=by, weights=weights,
                                                                   estimate_source=estimate_source, loss=loss)
