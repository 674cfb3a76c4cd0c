"""Marmousi-II from a 1D start, with the survey of DENISE's example."""

import functools

import lsweeps
import numpy as np
from common import arguments, marmousi, recorded, report
from recording import ricker

given = arguments(__doc__)
true, start = marmousi(given)
sources = [(x, 40) for x in range(800, 8721, 1120 if given.small else 80)]
file = recorded(given, "marmousi", true, sources, [(x, 460) for x in range(800, 8781, 20)], lambda t: ricker(8, t),
                step=20 if given.small else 10, dt=0.008, duration=8, free_surface=True)

# The first stages set the long wavelengths. The later ones go up and down the band, each with other frequencies.
first: list[list[float]] = [[2, 2.5], [2.8, 3.3, 3.8], [4.4, 5.2, 6], [7, 8.5, 10]]
later: list[list[float]] = [[12, 15, 19], [2.3, 3, 3.5, 4.1, 4.8, 5.6, 6.5, 7.5, 9, 11], [13, 14.5, 16, 18, 20],
                            [2.6, 3.2, 3.9, 4.6, 5.9, 6.9, 8, 9.5, 10.5, 12.5], [17, 18.5, 20]]
gathers = lsweeps.read_gathers(file).taper(end=1.5)
survey, observed = gathers.at(np.unique(np.concatenate(first + later)), ricker(8, 0.008 * np.arange(1000)), damping=0.4)

below = 20.0 * np.arange(174)[:, None] - 440
invert = functools.partial(lsweeps.invert, survey=survey, observed=observed, bounds=(1400, 5000), mask=below >= 0,
                           free_surface=True, shots=16, redraw=5, weights=None)
with report(given, true, start, survey, window=np.s_[22:125, 50:450]) as show:
    found = invert(start, stages=first[:2] if given.small else first, iterations=8 if given.small else [80, 60, 45, 35])
    if not given.small:
        found = invert(found, stages=later, iterations=[25, 30, 30, 30, 45], preconditioner=(below + 60)**2,
                       regularization=lsweeps.TotalVariation(0.05, along=(2, 1)))
    show(found)
