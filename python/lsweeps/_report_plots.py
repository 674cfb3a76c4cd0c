"""Pictures of an inversion's Report. They are functions of lsweeps.plot, and take the report or the medium that has it."""

from typing import Any, Optional, Union

import numpy as np
from matplotlib import pyplot

from ._arrays import complex_array, indices, masked, real_number
from .errors import InputError
from .medium import Medium
from .report import Fit, Report

# A frequency may be named with this relative error.
SAME_FREQUENCY = 1e-3
# A wavelet is drawn with so many samples in its shortest period.
SAMPLES_PER_PERIOD = 16

Found = Union[Report, Medium]


def _report_of(found: Found) -> Report:
    own = found.report if isinstance(found, Medium) else found
    if not isinstance(own, Report):
        raise InputError("give the medium that invert() returned, or its report.")
    return own


def _axes(ax: Any) -> Any:
    return ax or pyplot.figure(figsize=(7, 4), layout="constrained").add_subplot()


def _number_of(own: Fit, frequency: Optional[complex], default: complex) -> int:
    known, wanted = own.survey.frequencies, complex(complex_array(default if frequency is None else frequency, "frequency"))
    apart = np.abs((known if wanted.imag else known.real) - wanted)
    if apart.min() > SAME_FREQUENCY * abs(wanted):
        raise InputError(f"frequency: the survey has only {', '.join(f'{f:g}' for f in known)} Hz.")
    return int(apart.argmin())


def misfit(found: Found, *, ax: Any = None) -> Any:
    """The misfit against the steps, with a curve for each stage."""
    own, ax, before = _report_of(found), _axes(ax), 0
    for number, frequencies in enumerate(own.stages):
        if len(rows := own.history[own.history["stage"] == number]):
            ax.semilogy(before + rows["iteration"], rows["misfit"], label=f"to {frequencies.real.max():.3g} Hz")
            before += rows["iteration"][-1]
    ax.set(xlabel="step", ylabel="misfit")
    if len(own.history):
        ax.legend(fontsize="x-small", ncol=2)
    return ax


def fit(found: Found, frequency: Optional[complex] = None, shot: Optional[int] = None, *, ax: Any = None) -> Any:
    """The real part of one shot's observed data, of the start's and of the result's. By default it is the middle shot, at the
    last stage's highest frequency."""
    own, ax = _report_of(found), _axes(ax)
    number = _number_of(own.end, frequency, max(own.stages[-1], key=np.real))
    count = own.end.survey.shape[1]
    live = np.flatnonzero(~own.end.observed.mask[number].all(axis=1))
    chosen = int(live[len(live) // 2] if len(live) else 0) if shot is None else int(indices(shot, count, "shot")[0])
    ax.plot(own.end.observed[number, chosen].real, ".", color="black", markersize=4, label="observed")
    ax.plot(own.start.predicted[number, chosen].real, color="silver", linewidth=1, label="start")
    ax.plot(own.predicted[number, chosen].real, color="tab:red", linewidth=1, label="result")
    ax.set(xlabel="receiver", ylabel="real part", title=f"shot {chosen}, {own.end.survey.frequencies[number].real:.4g} Hz")
    # Bad traces may be far larger than the rest.
    if 0 < (limit := 1.5 * np.abs(own.predicted.data[number, chosen]).max()) < np.inf:
        ax.set_ylim(-limit, limit)
    ax.legend(fontsize="x-small")
    return ax


def phase_residual(found: Found, frequency: Optional[complex] = None, *, start: bool = False, ax: Any = None) -> Any:
    """The phase of the observed over the predicted data, for every shot and receiver. It is that of the result or of the `start`,
    and by default at the first stage's lowest frequency. A sharp edge from red to blue is a skipped cycle."""
    own, ax = _report_of(found), _axes(ax)
    which = own.start if start else own.end
    number = _number_of(which, frequency, min(own.stages[0], key=np.real))
    image = ax.imshow(np.degrees(which.phase_residual[number]), cmap=pyplot.get_cmap("RdBu_r").with_extremes(bad="silver"),
                      vmin=-180, vmax=180, aspect="auto", interpolation="nearest")
    ax.figure.colorbar(image, ax=ax, label="phase residual (degrees)", ticks=range(-180, 181, 90))
    ax.set(xlabel="receiver", ylabel="shot",
           title=f"{'start' if start else 'result'}, {which.survey.frequencies[number].real:.4g} Hz")
    return ax


def wavelet(found: Found, duration: Optional[float] = None, *, ax: Any = None) -> Any:
    """The estimated source: the amplitude of each shot's factor against the frequency, with that of their median and its phase.
    With a `duration`, in seconds, it is the wavelet in time."""
    own, ax = _report_of(found), _axes(ax)
    hertz = own.end.survey.frequencies.real
    if duration is not None:
        dt = 1 / (SAMPLES_PER_PERIOD * hertz.max())
        samples = own.wavelet(dt, int(np.ceil(real_number(duration, "duration") / dt)))
        ax.plot(dt * np.arange(len(samples)), samples, label="estimated")
        ax.set(xlabel="t (s)", ylabel="wavelet")
        return ax
    order, spectrum = np.argsort(hertz), own.source_spectrum()
    ax.plot(hertz, masked(np.abs(own.source_factors), own.end.observed.mask.all(axis=2)), ".", color="silver")
    ax.plot(hertz[order], np.abs(spectrum[order]), "o-", color="black")
    ax.set(xlabel="frequency (Hz)", ylabel="the source's amplitude", ylim=(0, None))
    phases = ax.twinx()
    phases.plot(hertz, np.angle(spectrum, deg=True), "x", color="tab:red")
    phases.set(ylim=(-190, 190), yticks=range(-180, 181, 90))
    phases.set_ylabel("its phase (degrees)", color="tab:red")
    return ax


def report(found: Found) -> Any:
    """A figure of the misfit, the data's fit, the source, and the phase residual: of the start and the result at the lowest
    frequency, and of the result at the highest. Returns the figure."""
    own = _report_of(found)
    figure, axes = pyplot.subplots(2, 3, figsize=(14, 7), layout="constrained")
    misfit(own, ax=axes[0, 0])
    fit(own, ax=axes[0, 1])
    wavelet(own, ax=axes[0, 2])
    phase_residual(own, start=True, ax=axes[1, 0])
    phase_residual(own, ax=axes[1, 1])
    phase_residual(own, max(own.stages[-1], key=np.real), ax=axes[1, 2])
    return figure
