"""Parameter files."""

import os
from typing import Any, NamedTuple, Optional, Union

import numpy as np

from . import _core
from ._calls import library
from ._options import DEFAULTS, OPTIONS, parameters_of, read_values
from .errors import InputError
from .medium import Medium, Reals
from .modelling import forward
from .survey import Complexes, Survey
from .time_traces import synthesise
from .transducer import Transducer


class Case(NamedTuple):
    """What a parameter file says, but for its outputs. The options are keywords for the calls that solve."""

    medium: Medium
    survey: Survey
    options: dict[str, Any]
    # Those that time traces need, if the file has a Wavelet.
    time_parameters: Optional[dict[str, str]] = None

    def forward(self, **options: Any) -> Complexes:
        """What the program writes to receivers.csv."""
        return forward(self.medium, self.survey, **{**self.options, **options})

    def traces(self, **options: Any) -> tuple[Reals, float]:
        """What the program writes to traces.npy, and the time step."""
        return synthesise(self.medium, self.survey, self.time_parameters or {}, None, {**self.options, **options})


def load(file: Union[str, "os.PathLike[str]"]) -> Case:
    """Reads a .prm file, with its models and tables."""
    with library():
        values = read_values(file)
    medium, domain = Medium.of_parameters(values)
    with library():
        job = parameters_of(values).job(0)
        read = _core.read_survey(job, domain)
    waves = np.array([source.plane_wave for source in read.sources if source.plane_wave]).reshape(-1, 3)[:, :job.dimension]
    focus, speed = job.steering
    transducer = Transducer("piston", focus=focus or None, steering_speed=speed, dimension=job.dimension)
    transducer.take(read)
    survey = Survey(frequencies=job.frequencies, source_expression=values["Survey/Source expression"], plane_waves=waves,
                    dimension=job.dimension, transducers=[transducer] * bool(len(transducer)),
                    boundary_velocities=values["Survey/Boundary velocities"])
    survey.simultaneous_sources = len(read.sources) == 1
    survey.take(read, job.dimension)
    options = {name: values[path] for name, path in OPTIONS.items() if values[path] != DEFAULTS[path]}
    if values["Survey/Transducer/Steering"].lower() != "straight":
        raise InputError("Survey/Transducer/Steering: load() solves nothing. Set it to straight, and call time_reversal().")
    if values["Survey/Transducer/Role"].lower() not in ("send", ""):
        raise InputError("Survey/Transducer/Role: a Survey's transducers only send. Set it to send, and call receive().")
    timing = {path: values[path] for path in ("Survey/Wavelet", "Survey/Duration", "Survey/Time step")}
    return Case(medium, survey, options, timing if timing["Survey/Wavelet"] else None)
