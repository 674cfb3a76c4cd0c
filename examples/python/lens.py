"""Point sources over flat layers with a slow lens, inverted in 2.5D."""

import lsweeps
import numpy as np
from common import arguments, recorded, report
from recording import ricker

given = arguments(__doc__)
z, x = 20.0 * np.indices((41, 121))
start = lsweeps.Medium(1800 + 1.2 * z, 20)
layers = np.select([z < 100, z < 240, z < 480], [start.speed, 2050, 2200], 2650)
true = start.replace(speed=layers - 300 * (np.hypot((x - 1200) / 350, (z - 340) / 80) < 1))
sources, receivers = [(a, 40) for a in range(100, 2400, 720 if given.small else 200)], [(a, 20) for a in range(0, 2401, 40)]
file = recorded(given, "lens", true, sources, receivers, lambda t: ricker(7, t), step=20, dt=0.008, duration=2.4, half_width=60)

stages: list[list[float]] = [[3, 4.5]] if given.small else [[3, 4.5], [6, 8], [11, 15]]
survey, observed = lsweeps.read_gathers(file).at(np.ravel(stages), damping=1)
with report(given, true, start, survey, window=np.s_[5:31, 15:106]) as show:
    show(lsweeps.invert(start, survey, observed, bounds=(1500, 3500), mask=z >= 100, stages=stages, estimate_source=True,
                        iterations=3 if given.small else 15, geometry=None if given.plane or given.phase else "2.5d",
                        loss="phase" if given.phase else "least squares"))
