"""The library's problems for a medium and a survey, one per frequency."""

import contextlib
import copy
import threading
from dataclasses import dataclass, field
from typing import Any, Callable, Iterator, Optional

import numpy as np

from . import _core
from ._calls import handle_of, is_root, library, logger, warn
from ._domain import automatic_domain
from ._groups import Groups
from ._options import as_text, dimension_of, parameters_of, values_of
from ._threads import PerThread
from .errors import AccuracyWarning, InputError
from .medium import Medium, Reals
from .survey import Survey

# Problems stay while there is room for this many of the largest beside them.
ROOM_FOR_PROBLEMS = 2


@dataclass(frozen=True)
class Wanted:
    """The results beyond the values at the receivers, whose errors count too."""

    levels: bool = False
    # Where each solve's focus is sought, if it is. An empty box leaves that to the library.
    focus_region: Optional[_core.Box] = None
    far_field_directions: list[Any] = field(default_factory=list)
    # The voxels and the values of the mask within which it is sought, and the map to their coordinates.
    focus_mask: Optional[tuple[_core.Voxels, Any, _core.Affine]] = None
    fields: bool = False


def check_input(medium: Medium, survey: Survey) -> None:
    if not isinstance(medium, Medium) or not isinstance(survey, Survey):
        raise TypeError(f"a Medium and a Survey are needed, and not a {type(medium).__name__} and a {type(survey).__name__}.")
    if len(survey.frequencies) == 0:
        raise InputError("Survey/Frequencies: give at least one, in Hz.")


def states_transverse(values: dict[str, str]) -> bool:
    """Whether the parameters are those of a 2.5D problem."""
    return values.get("Geometry", "").strip().lower() == "2.5d"


class Frequencies:
    """With `keeps`, each frequency's mesh is made once, and serves any later medium."""

    def __init__(self, medium: Medium, survey: Survey, comm: Any, options: dict[str, Any], keeps: bool,
                 adjust: Optional[Callable[[int, _core.Job], None]] = None, wanted: Wanted = Wanted()) -> None:
        check_input(medium, survey)
        stated = values_of(options)
        has_points = (len(survey.sources) + len(survey.receivers) + len(survey.plane_waves) > 0
                      or any(transducer.dimension for transducer in survey.transducers))
        self.is_transverse = states_transverse(stated)
        plane = survey.in_plane() if self.is_transverse else survey
        first = medium.at(survey.frequencies[0].real)
        self.dimension = first.dimension or dimension_of(options.get("dimension")) or plane.dimension
        if self.is_transverse and self.dimension == 3:
            raise InputError("Geometry: a 2.5d problem has a medium of two axes, since it does not vary along y.")
        if (has_points and plane.dimension != self.dimension) or stated.get("Dimension", "") not in ("", str(self.dimension)):
            raise InputError(f"Survey: its points have {survey.dimension} coordinates, but the medium has {self.dimension} axes.")
        self.survey = copy.deepcopy(survey)
        self.comm, self.handle, self.keeps, self._adjust = comm, handle_of(comm), keeps, adjust
        if not has_points:
            self.survey.dimension = self.dimension
        self._values = {**automatic_domain(first, plane if has_points else self.survey, stated, wanted.focus_region), **stated,
                        "Dimension": str(self.dimension),
                        "Survey/Frequencies": as_text(survey.frequencies.real),
                        "Survey/Boundary velocities": survey.boundary_velocities}
        self._wanted, self._values_only = wanted, False
        # Whether the next calls estimate their errors.
        self.checks = True
        self._is_promised = self._values.get("Discretization/Accuracy", "none") not in ("none", "auto", "")
        self._groups: Optional[Groups] = None
        self._cluster: Optional[_core.Cluster] = None
        self._told: set[str] = set()
        self._plans: dict[int, _core.Plan] = {}
        self._problems: dict[int, tuple[_core.Problem, _core.Simulation]] = {}
        self._surveys: dict[int, _core.Survey] = {}
        # For a medium with functions of the frequency: each frequency's simulation, and the one that it was made beside.
        self._simulations: dict[int, tuple[_core.Simulation, _core.Simulation]] = {}
        # They are [frequency, shot], and NaN where the error is not known.
        self._estimates = PerThread(np.full(survey.shape[:2], np.nan))
        self._read(medium)
        self._standing, self._maker = PerThread(self.medium), threading.current_thread()
        self._is_in_call = False
        # Whether a thread has called before, and whether the last medium came from another than the maker.
        self._has_called, self._media_differ = PerThread(False), False

    @property
    def error_estimates(self) -> Reals:
        """Of this thread's last call."""
        return self._estimates.get()

    @property
    def standing_medium(self) -> Medium:
        """That of this thread's next call, unless it gives another."""
        return self._standing.get()

    def _simulate(self, medium: Medium, number: int) -> tuple[_core.Parameters, _core.Simulation]:
        own = medium.at(self.survey.frequencies[number].real)
        with library(self._told):
            parameters = parameters_of({**self._values, **own.values()})
            job = parameters.job(0)
            own.fill(job)
            return parameters, _core.Simulation(job, self.handle)

    def _read(self, medium: Medium) -> None:
        self._parameters, self.simulation = self._simulate(medium, 0)
        self.medium = medium.frozen() if self.keeps else medium

    def simulation_at(self, number: int) -> _core.Simulation:
        """That of one frequency, which differs from the first one's if the medium has functions of the frequency."""
        if number == 0 or not self.medium.has_functions:
            return self.simulation
        if number not in self._simulations or self._simulations[number][1] is not self.simulation:
            self._simulations = {**(self._simulations if self.keeps else {}),
                                 number: (self._simulate(self.medium, number)[1], self.simulation)}
        return self._simulations[number][0]

    def _use(self, given: Optional[Medium]) -> None:
        if given is not None and not isinstance(given, Medium):
            raise TypeError(f"a Medium is needed, and not a {type(given).__name__}.")
        if given is None and self._media_differ and not self._has_called.get():
            warn("this thread has given no medium, and one that another thread gave to a method stands only for that thread. "
                 "It is not used here: give the medium to each call.")
        self._has_called.set(True, for_all=False)
        medium = given or self.standing_medium
        # Without `keeps` no copy is held, so the arrays of a medium that is given again may have changed.
        if (given and not self.keeps) or not (medium is self.medium or medium.is_same(self.medium)):
            self._read(medium)

    def stand(self, medium: Medium) -> None:
        """Makes it the standing medium of this thread, and of all that have given none."""
        with self.turn(medium):
            self._standing.set(self.medium)
            self._media_differ = False

    @contextlib.contextmanager
    def turn(self, medium: Optional[Medium] = None) -> Iterator[None]:
        """A whole call, for which other threads wait. Its medium then stands for this thread; and if that made this object, also
        for those that have given none.

        The lock is the library's own, since only one thread can solve at a time anyway. So no two locks can block each other."""
        with library(self._told):
            if self._is_in_call:
                with self._interlude(medium):
                    yield
                return
            self._use(medium)
            if medium is not None:
                self._media_differ = threading.current_thread() is not self._maker
                self._standing.set(self.medium, for_all=not self._media_differ)
            self._is_in_call = True
            try:
                yield
            finally:
                self._is_in_call = False

    @contextlib.contextmanager
    def _interlude(self, medium: Optional[Medium]) -> Iterator[None]:
        """A callback's own call, after which the outer call goes on with its medium."""
        if self._groups and self._groups.count > 1:
            raise InputError("a callback runs in one group of ranks, so it cannot call a Modelling that needs them all.")
        outer = self._parameters, self.simulation, self.medium
        try:
            self._use(medium)
            yield
        finally:
            self._parameters, self.simulation, self.medium = outer

    def take_shots(self, survey: Survey) -> None:
        """The groups of ranks stay, so there must be as many frequencies and shots."""
        assert survey.shape[:2] == self.survey.shape[:2]
        self.survey, self._surveys = survey, {}

    def job(self, number: int) -> _core.Job:
        job = self._parameters.job(number)
        job.damping += 2 * np.pi * float(self.survey.frequencies[number].imag)
        job.share(self._groups.count if self._groups else 1)
        if self._adjust:
            self._adjust(number, job)
        return job

    def confined(self, survey: Survey, number: int) -> _core.Survey:
        own = survey.to_core(number, self.simulation, self.is_transverse)
        own.finds_focus, own.focus_region = self._wanted.focus_region is not None, self._wanted.focus_region or _core.Box()
        own.wants_levels, own.far_field_directions = self._wanted.levels, self._wanted.far_field_directions
        own.wants_fields = self._wanted.fields
        if self._wanted.focus_mask:
            _core.set_focus_mask(own, *self._wanted.focus_mask)
        own.confine(self.job(number), self.simulation)
        return own

    def _problem(self, number: int, survey: _core.Survey) -> _core.Problem:
        problem, holds = self._problems.pop(number, (None, None))
        simulation = self.simulation_at(number)
        use = (_core.MeshUse.one_medium if not self.keeps else
               _core.MeshUse.adaptive if self._is_promised else _core.MeshUse.many_media)
        largest = max((plan.memory for plan in self._plans.values()), default=0)
        while self._problems and not _core.has_room(ROOM_FOR_PROBLEMS * largest, self.handle):
            self._problems.popitem()
        if problem is None and number in self._plans:
            problem = _core.Problem(self._plans[number], use)
        if problem is not None and holds is not simulation and not problem.suits(simulation):
            problem = None
        if problem is None:
            frequency = float(self.survey.frequencies[number].real)
            try:
                plan = simulation.plan(frequency, survey, self.job(number), self._cluster)
            except InputError:
                # What is kept may be what leaves no room.
                if not self._problems:
                    raise
                self._problems.clear()
                plan = simulation.plan(frequency, survey, self.job(number), self._cluster)
            # Leaving the library passes on the plan's warnings, which should precede a solve that may be long.
            with library(self._told):
                logger.info("Frequency %g Hz: %s", frequency, plan.text)
            problem, holds = _core.Problem(plan, use), simulation
        if holds is not simulation:
            problem.set_medium(simulation)
        problem.set_checking(self.checks)
        return problem

    def core_survey(self, number: int) -> _core.Survey:
        """Within the library's lock."""
        key = number if self.survey.weights.ndim == 2 else 0
        if key not in self._surveys:
            self._surveys = {**(self._surveys if self.keeps else {}), key: self.confined(self.survey, number)}
        self._surveys[key].wants_values_only = self._values_only
        return self._surveys[key]

    @property
    def groups(self) -> Groups:
        """The first call forms them."""
        if self._groups:
            return self._groups
        frequencies, count = self.survey.frequencies, 1
        chores = [_core.Chore(abs(frequency), self.survey.shape[1]) for frequency in frequencies]
        hardest = int(np.argmax(np.abs(frequencies)))
        with library(self._told):
            survey = self.core_survey(hardest)
            if self.handle is not None and self.comm.Get_size() > 1:
                cluster = _core.Cluster(self.handle)
                count = _core.choose_groups(chores, self.simulation_at(hardest), frequencies[hardest].real, survey,
                                            self.job(hardest), cluster)
            self._groups = Groups(self.comm, count, _core.tasks_for(chores, self.dimension, count), self.keeps)
            if count > 1:
                logger.info("Groups: %d", count)
                self.handle, self._cluster = self._groups.own.py2f(), cluster.part(self._groups.own.Get_size())
                self.simulation = self.simulation.part(self._groups.own.py2f())
        return self._groups

    def each(self, work: Callable[[int, range, _core.Problem, _core.Survey], None], values_only: bool = False) -> None:
        """Calls work(frequency's number, shots, problem, survey of these shots) for this group's share. With `values_only`
        the library may take a shortcut that gives no fields."""
        self._values_only = values_only
        estimates = np.zeros(self.survey.shape[:2])

        def run(task: _core.Task) -> None:
            with self.problem(task.frequency) as (problem, survey):
                work(task.frequency, range(task.first, task.first + task.solves), problem, survey.part(task.first, task.solves))
                estimates[task.frequency, task.first:task.first + task.solves] = np.array(problem.error_estimates, float)
        self.groups.each(run)
        self.groups.add_up(estimates)
        self._estimates.set(estimates)

    @contextlib.contextmanager
    def problem(self, number: int, survey: Optional[_core.Survey] = None) -> Iterator[tuple[_core.Problem, _core.Survey]]:
        """Within the library's lock. A problem whose call has failed is not used again."""
        with library(self._told):
            survey = survey or self.core_survey(number)
            problem = self._problem(number, survey)
            yield problem, survey
            shortfall = problem.shortfall
            if self.keeps:
                self._plans[number], self._problems[number] = problem.plan, (problem, self.simulation_at(number))
        speaks = self._is_promised and is_root(self._groups.own if self._groups else self.comm)
        if shortfall and speaks and shortfall not in self._told:
            self._told.add(shortfall)
            warn(shortfall, AccuracyWarning)
