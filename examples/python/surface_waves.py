"""A profile of the shear speed from one shot of surface waves."""

import json
import time
from typing import Any

import lsweeps
import numpy as np
from common import arguments
from matplotlib import pyplot

given = arguments(__doc__)
gathers = lsweeps.read_gathers(given.data / "public" / "shot1.su", elevations_are_depths=True, unmarked="vz", forces=(0, 1))
frequencies = np.arange(10.0, 51, 10 if given.small else 2)
survey, observed = gathers.select(offsets=(5, None)).at(frequencies, damping=4)

depth = np.arange(0, 24.1, 0.5)[:, None] * [1, 1]
start = lsweeps.Medium(2 * (230 + 6 * depth), (60, 0.5), shear_speed=230 + 6 * depth, density=1900, quality=50)
stages = [[10, 20, 30]] if given.small else [[10, 14, 18], [10, 14, 18, 24, 32], [10, 12, 16, 20, 28, 38, 50]]
began = time.perf_counter()
found = lsweeps.invert(start, survey, observed, (200, 2400), tied={"shear_speed": lambda speed: speed / 2}, stages=stages,
                       loss="phase", estimate_source=True, smoothing=(np.inf, 1), regularization=lsweeps.Smoothness(0.003),
                       free_surface=True, preconditioner="depth", iterations=5 if given.small else 12)
seconds, speeds = time.perf_counter() - began, np.arange(120, 700, 0.25)
assert found.report


def dispersion(data: Any) -> Any:
    """The phase-shift image of Park, Miller and Xia (1998), as [frequency, phase speed]."""
    shifts = np.exp(-2j * np.pi * frequencies[:, None, None] * survey.offsets / speeds[:, None])
    return np.abs(np.sum(shifts * np.exp(1j * np.angle(np.asarray(data))), axis=-1))


curves = {name: speeds[dispersion(data).argmax(axis=1)] for name, data in
          (("record", observed), ("start", found.report.start.predicted), ("found", found.report.predicted))}
print(json.dumps({"seconds": seconds, "names": ["phase speed"],
                  **{name: [np.sqrt(np.mean((curves[name] / curves["record"] - 1)**2))] for name in ("start", "found")}}))

figure, (left, right) = pyplot.subplots(1, 2, figsize=(10, 4), layout="constrained")
left.pcolormesh(frequencies, speeds, dispersion(observed).T, cmap="Greys")
for (name, curve), style in zip(curves.items(), ("wo", "C0--", "C1-")):
    left.plot(frequencies, curve, style, label=name)
left.set(xlabel="frequency (Hz)", ylabel="phase speed (m/s)", ylim=(150, 500))
left.legend(facecolor="silver")
right.plot(start.shear_speed[:, 0], depth[:, 0], "--", found.shear_speed[:, 0], depth[:, 0])
right.set(xlabel="shear speed (m/s)", ylabel="z (m)", ylim=(24, 0))
figure.savefig(given.picture, dpi=90)
