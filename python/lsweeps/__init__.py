"""Acoustic and elastic waves in the frequency domain: modelling, derivatives and inversion, on NumPy arrays.

Units are SI, time goes as exp(-i omega t), and z is depth. Arrays are indexed z, (y,) x; positions and spacings are x, (y,) z.
`lsweeps.plot` needs Matplotlib, and `lsweeps.torch` PyTorch.
"""

import importlib
from typing import TYPE_CHECKING, Any

from . import _loading  # noqa: F401 (It must precede all that needs _core.)
from . import _core
from .acoustics import Levels, levels, target_strength
from .arrays import Correction, receive, time_reversal
from .beams import Exposure, Focus, exposure, focus
from .case import Case, load
from .errors import AccuracyWarning, ConvergenceError, InputError, LSweepsWarning, RunError
from .gather_file import GatherFile, open_gathers, read_gathers
from .gather_output import write_gathers
from .gathers import Gathers, spectrum
from .line import Line
from .losses import Huber, Student
from .medium import Grid, Medium
from .modelling import Modelling, forward, misfit
from .regularization import Prior, Smoothness, TotalVariation
from .report import Fit, Report
from .solver import Solver
from .survey import Survey
from .time_traces import ricker, traces
from .transducer import Transducer
from .voxels import Voxels

if TYPE_CHECKING:
    from .imaging import migrate
    from .inversion import Step, invert
    from .operators import Jacobian, jacobian

__version__ = _core.version
__all__ = ["AccuracyWarning", "Case", "ConvergenceError", "Correction", "Exposure", "Fit", "Focus", "GatherFile", "Gathers",
           "Grid", "Huber", "InputError", "Jacobian", "LSweepsWarning", "Levels", "Line", "Medium", "Modelling", "Prior",
           "Report", "RunError", "Smoothness", "Solver", "Step", "Student", "Survey", "TotalVariation", "Transducer", "Voxels",
           "exposure", "focus", "forward", "invert", "jacobian", "levels", "load", "migrate", "misfit", "open_gathers",
           "read_gathers", "receive", "ricker", "spectrum", "target_strength", "time_reversal", "traces", "write_gathers"]

# These load SciPy, Matplotlib or PyTorch, which take longer than a small run.
_LATER = {"migrate": "imaging", "Step": "inversion", "invert": "inversion", "Jacobian": "operators", "jacobian": "operators"}


def __getattr__(name: str) -> Any:
    if name in ("plot", "torch"):
        return importlib.import_module(f"{__name__}.{name}")
    if name in _LATER:
        return getattr(importlib.import_module(f"{__name__}.{_LATER[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "plot", "torch"]
