"""Marmousi-II from the SEG-Y of a towed streamer, with an unknown wavelet, noise and bad traces."""

import lsweeps
import numpy as np
from common import arguments, marmousi, recorded, report
from recording import air_gun

given = arguments(__doc__)
true, start = marmousi(given)
# The ship sails outwards from the middle, once each way, and tows 120 hydrophones.
sources = [(x, 20) for x in range(100, 9900, 980 if given.small else 140)]
receivers = [[(x + np.sign(5001 - x) * offset, 20) for offset in range(120, 4881, 40)] for x, _ in sources]
file = recorded(given, "streamer", true, sources, receivers, lambda t: air_gun(7, t), spoiled=not given.clean, step=20, dt=0.008,
                duration=8, free_surface=True)

gathers = lsweeps.read_gathers(file, drop_zeros=True)
gathers = gathers if given.plain else gathers.kill()
stages = [[2.4, 2.7, 3, 3.3], [3.6, 4, 4.5], [5, 5.7, 6.4], [7.2, 8.2, 9.3], [10.5, 12, 14],
          [3.15, 3.8, 4.25, 4.75, 5.35, 6, 6.8], [7.7, 8.7, 9.9, 11.2, 13, 15]][:2 if given.small else None]
survey, observed = gathers.taper(end=1.5).at(np.unique(np.concatenate(stages)), damping=0.3)

is_rock = np.arange(174)[:, None] >= 22
with report(given, true, start, survey, window=np.s_[22:125, 50:450]) as show:
    found = lsweeps.invert(start, survey, observed, bounds=(1400, 5000), mask=is_rock, free_surface=True, stages=stages,
                           iterations=6 if given.small else [25, 25, 25, 25, 20, 25, 20], shots=24, redraw=5,
                           estimate_source=True, loss="least squares" if given.plain else "student",
                           regularization=lsweeps.TotalVariation(0.02, along=(2, 1)))
    show(found)
if not (given.clean or given.plain):
    lsweeps.plot.report(found).savefig(given.picture.with_stem(given.picture.stem + "_report"), dpi=70)
