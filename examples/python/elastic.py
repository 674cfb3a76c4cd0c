"""Both speeds of the elastic Marmousi-II from a 1D start, with geophones on the sea bed."""

import lsweeps
import numpy as np
from common import arguments, report

given = arguments(__doc__)
true, start = (lsweeps.Medium.read(name.with_suffix(".vp"), shear_speed=name.with_suffix(".vs"), density=name.with_suffix(".rho"),
                                   samples=(500, 174), spacing=20)
               for name in (given.data / "models" / "marmousi_II_marine", given.data / "models" / "marmousi_II_start_1D"))
stages = np.array([[1.5, 2], [2.5, 3], [3.5, 4], [5, 6], [7, 8]])[:1 if given.small else 5].tolist()
sources = [(x, 40) for x in range(800, 8721, 1120 if given.small else 160)]
survey = lsweeps.Survey(sources, [(x, 460) for x in range(800, 8781, 40)], np.ravel(stages), components="vx, vz")
observed = lsweeps.forward(true, survey, accuracy=0.002, estimate_error=False)

names, below_the_water = ("speed", "shear_speed"), np.arange(174)[:, None] >= 22
with report(given, true, start, survey, window=np.s_[22:125, 50:450], names=names) as show:
    show(lsweeps.invert(start, survey, observed, by=[*names, "density"], mask=below_the_water, stages=stages, shots=16,
                        bounds={"speed": (1450, 5000), "shear_speed": (800, 2900), "density": (1000, 2800)},
                        preconditioner="depth", weights=None, iterations=5 if given.small else [40, 40, 30, 25, 20]))
