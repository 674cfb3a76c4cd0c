"""A fast and a slow body in 3D, from sources and receivers at the top and in four wells."""

import lsweeps
import numpy as np
from common import arguments, report

given = arguments(__doc__)
z, y, x = 25 * np.indices((33, 41, 41))
start = lsweeps.Medium(2000 + 0.6 * z, 25)
fast = np.exp(-((x - 350)**2 + (y - 500)**2 + (z - 300)**2) / 130**2)
slow = np.exp(-((x - 680)**2 + (y - 520)**2 + (z - 420)**2) / 130**2)
true = start.replace(speed=start.speed + 350 * fast - 300 * slow)

wells = [(50, 50), (950, 50), (50, 950), (950, 950)]
sources = [(*well, 600) for well in wells]
sources += [] if given.small else [(500, 100, 25), (500, 900, 25), (100, 500, 25), (900, 500, 25)]
receivers = [(a, b, 25) for a in range(50, 951, 100) for b in range(50, 951, 100)]
receivers += [(*well, depth) for well in wells for depth in range(100, 800, 60)]
survey = lsweeps.Survey(sources, receivers, [4] if given.small else [4, 6, 8])
observed = lsweeps.forward(true, survey, accuracy=0.002)

with report(given, true, start, survey) as show:
    show(lsweeps.invert(start, survey, observed, bounds=(1500, 3000), iterations=4 if given.small else 12))
