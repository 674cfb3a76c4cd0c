"""Ultrasound tomography of a breast phantom, with a ring of transducers, from water alone."""

import lsweeps
import numpy as np
from common import arguments, report

given = arguments(__doc__)
true = lsweeps.Medium.read(given.data / "public" / "anastasio2D-TrueModel.h5", axes="xz")
start = true.replace(speed=np.full_like(true.speed, 1500))

(depth, width), step = true.speed.shape, true.spacing or (0, 0)
centre = np.multiply((width - 1, depth - 1), step) / 2
angles = np.linspace(0, 2 * np.pi, 256, endpoint=False)
ring = centre + 0.97 * centre.min() * np.column_stack([np.cos(angles), np.sin(angles)])
frequencies = [40e3, 60e3] if given.small else [50e3, 75e3, 100e3, 140e3, 190e3, 250e3, 320e3]
survey = lsweeps.Survey(ring[::16 if given.small else 4], ring, frequencies)
observed = lsweeps.forward(true, survey, accuracy=0.001)

with report(given, true, start, survey) as show:
    show(lsweeps.invert(start, survey, observed, bounds=(1400, 1700), iterations=5 if given.small else 8))
