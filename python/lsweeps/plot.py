"""Pictures of models, fields, gathers and inversions. Each draws on `ax`, or on a new figure, and returns the axes.

Masked values stay blank.
"""

from typing import Any, Optional, Union

import numpy as np
from matplotlib import pyplot
from numpy.typing import ArrayLike, NDArray

from ._arrays import real_number, with_gaps
from ._report_plots import fit, misfit, phase_residual, report, wavelet
from ._scan_plots import exposure, scan
from .errors import InputError
from .medium import Grid, Medium
from .survey import Survey

__all__ = ["amplitude", "exposure", "field", "fit", "gather", "misfit", "model", "phase_residual", "report", "scan", "wavelet"]

LABELS = {"speed": "wave speed (m/s)", "density": "density (kg/m³)", "quality": "Q", "attenuation": "attenuation",
          "epsilon": "epsilon", "delta": "delta", "tilt": "tilt (degrees)", "azimuth": "azimuth (degrees)",
          "shear_speed": "shear speed (m/s)", "shear_quality": "Q of shear waves", "shear_attenuation": "shear attenuation",
          "gamma": "gamma"}
# The strongest samples, as at a source, would leave the rest pale.
SATURATION = 98.5


def _axes(ax: Any, height: float) -> Any:
    return ax or pyplot.figure(figsize=(8, 1 + 6 * min(max(height, 0.2), 1)), layout="constrained").add_subplot()


def _samples(values: ArrayLike) -> NDArray[Any]:
    array = with_gaps(values, "the values", complex, np.nan)[0]
    if np.isnan(array).all():
        raise InputError("the values are empty, masked or NaN, so there is nothing to draw.")
    return array


def _image(grid: Grid, label: str, survey: Optional[Survey], ax: Any, cut: dict[str, Optional[float]], style: Any) -> Any:
    values, names = grid.values, ["x", "z"] if grid.values.ndim == 2 else ["x", "y", "z"]
    if survey and len(survey.sources) + len(survey.receivers) > 0 and survey.dimension != values.ndim:
        raise InputError(f"Survey: its points have {survey.dimension} coordinates, but the grid has {values.ndim} axes.")
    cut = {name: None if position is None else real_number(position, name) for name, position in cut.items()}
    shown, title = list(range(values.ndim)), ""
    if values.ndim == 3:
        stated = [axis for axis in shown if cut[names[axis]] is not None] or [1]
        axis, position = stated[0], cut[names[stated[0]]]
        size = values.shape[2 - axis]
        index = size // 2 if position is None else round((position - grid.origin[axis]) / grid.spacing[axis])
        if len(stated) > 1 or not 0 <= index < size:
            raise InputError("a slice takes one of x, y and z, within the grid.")
        values = np.moveaxis(values, 2 - axis, 0)[index]
        title = f"{names[axis]} = {grid.origin[axis] + index * grid.spacing[axis]:g} m"
        shown.remove(axis)
    (left, right), (top, bottom) = ((grid.origin[a] - grid.spacing[a] / 2, grid.upper[a] + grid.spacing[a] / 2) for a in shown)
    ax = _axes(ax, (bottom - top) / (right - left))
    image = ax.imshow(values, extent=(left, right, bottom, top), **style)
    ax.figure.colorbar(image, cax=ax.inset_axes([1.02, 0, 0.02, 1]), label=label)
    if survey and survey.dimension == grid.values.ndim:
        ax.plot(*survey.receivers[:, shown].T, "v", color="white", markeredgecolor="black", markeredgewidth=0.3, markersize=3)
        ax.plot(*survey.sources[:, shown].T, "*", color="red", markeredgewidth=0, markersize=5)
    ax.set(xlabel=f"{names[shown[0]]} (m)", ylabel=f"{names[shown[1]]} (m)", title=title, xlim=(left, right), ylim=(bottom, top))
    return ax


def _symmetric(values: Any, style: dict[str, Any], colours: str) -> dict[str, Any]:
    limit = np.nanpercentile(np.abs(values), SATURATION) or np.nanmax(np.abs(values)) or 1.0
    return {"cmap": colours, **({} if "norm" in style else {"vmin": -limit, "vmax": limit}), **style}


def model(medium: Medium, survey: Optional[Survey] = None, *, name: str = "speed", ax: Any = None, x: Optional[float] = None,
          y: Optional[float] = None, z: Optional[float] = None, **style: Any) -> Any:
    """A property, with the sources and receivers. In 3D, the slice at x, y or z; `style` goes to imshow."""
    grid, label = medium.grid(name) if np.ndim(medium[name]) > 0 else None, LABELS[name]
    if grid is None:
        raise InputError(f"the {name} is no array, so there is nothing to draw.")
    if np.iscomplexobj(grid.values):
        grid, label = Grid(np.abs(grid.values), grid.spacing, grid.origin), "modulus of the " + label
    return _image(grid, label, survey, ax, {"x": x, "y": y, "z": z}, style)


def field(values: ArrayLike, where: Union[Medium, Grid], survey: Optional[Survey] = None, *, label: str = "real part",
          ax: Any = None, x: Optional[float] = None, y: Optional[float] = None, z: Optional[float] = None, **style: Any) -> Any:
    """The real part of a field or a gradient, on a medium's grid or on another."""
    array, grid = _samples(values).real, where.grid() if isinstance(where, Medium) else where
    array = array[0] if grid and array.shape[:1] == (1,) and array.ndim > grid.values.ndim else array
    array = where.to_usual_order(array) if isinstance(where, Medium) else array
    if grid is None or array.shape != grid.values.shape:
        raise InputError(f"the values' shape, {array.shape}, is not that of the grid.")
    return _image(Grid(array, grid.spacing, grid.origin), label, survey, ax, {"x": x, "y": y, "z": z},
                  _symmetric(array, style, "RdBu_r"))


def amplitude(values: ArrayLike, where: Union[Medium, Grid], survey: Optional[Survey] = None, *,
              reference_pressure: Optional[float] = None, **style: Any) -> Any:
    """As field(), for the amplitude in Pa; or with a reference, for the 50 dB of the level below the loudest."""
    shown = np.abs(_samples(values))
    if reference_pressure is not None:
        reference_pressure = real_number(reference_pressure, "the reference pressure")
    if reference_pressure:
        shown = 20 * np.log10(np.maximum(shown, 1e-300) / np.sqrt(2) / reference_pressure)
    top = np.nanpercentile(shown, 99.8) if reference_pressure else np.nanmax(shown)
    return field(shown, where, survey, **{"label": "level (dB)" if reference_pressure else "amplitude (Pa)", "cmap": "viridis",
                                          "vmin": top - 50 if reference_pressure else 0, "vmax": top, **style})


def gather(traces: ArrayLike, dt: float, *, ax: Any = None, **style: Any) -> Any:
    """One shot's traces, given as [receiver, time]."""
    array, dt = _samples(traces), real_number(dt, "dt")
    if array.imag.any():
        raise InputError("a gather's traces are real, but these values are complex.")
    array = array.real
    array = array[0] if array.ndim == 3 and len(array) == 1 else array
    if array.ndim != 2:
        raise InputError(f"a gather is [receiver, time], but the shape is {array.shape}. Pick one shot.")
    ax = _axes(ax, 0.7)
    ax.imshow(array.T, extent=(-0.5, len(array) - 0.5, (array.shape[1] - 0.5) * dt, -0.5 * dt),
              **{"aspect": "auto", **_symmetric(array, style, "gray")})
    ax.set(xlabel="receiver", ylabel="t (s)")
    return ax
