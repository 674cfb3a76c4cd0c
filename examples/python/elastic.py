"""Both speeds of the elastic Marmousi-II from a 1D start, with geophones on the sea bed."""

import lsweeps
import numpy as np
from common import arguments, report

given = arguments(__doc__)
true, start = (lsweeps.Medium.read(name.with_suffix(".vp"), shear_speed=name.with_suffix(".vs"), density=name.with_suffix(".rho"),
                                   samples=(500, 174), spacing=20)
               for name in (given.data / "models" / "marmousi_II_marine", given.data / "models" / "marmousi_II_start_1D"))
stages = [[1.5, 2.2], [2.6, 3.3], [3.9, 4.7], [5.5, 6.5], [7.7, 9], [10.5, 12.5]][:1 if given.small else 6]
sources = [(x, 40) for x in range(100, 9901, 1400 if given.small else 140)]
survey = lsweeps.Survey(sources, [(x, 460) for x in range(20, 9961, 40)], np.ravel(stages), components="vx, vz")
observed = lsweeps.forward(true, survey, accuracy=0.005, estimate_error=False)

names, depths = ("speed", "shear_speed"), 20.0 * np.indices((174, 500))[0]
with report(given, true, start, survey, window=np.s_[22:125, 50:450], names=names) as show:
    show(lsweeps.invert(start, survey, observed, by=[*names, "density"], mask=depths >= 440, stages=stages, shots=32,
                        bounds={"speed": (1450, 5000), "shear_speed": (800, 2900), "density": (1000, 2800)},
                        preconditioner=np.clip(depths - 300, 1, 2500)**2, accuracy=0.03, estimate_error=False,
                        iterations=8 if given.small else [45, 35, 30, 25, 25, 20]))
