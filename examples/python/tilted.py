"""The speed of a tilted Marmousi model from a smooth start, with its anisotropy known."""

import lsweeps
import numpy as np
from common import arguments, report
from scipy import ndimage

given = arguments(__doc__)
files = {name: given.data / "models" / f"marmousi_tti.{name}" for name in ("vp", "epsilon", "delta", "theta")}
true = lsweeps.Medium.read(files["vp"], epsilon=files["epsilon"], delta=files["delta"], tilt=files["theta"], format="raw",
                           samples=(369, 188), spacing=12.5, unit="km/s")
is_unknown = np.arange(188)[:, None] >= 5
start = true.replace(speed=np.where(is_unknown, 1 / ndimage.gaussian_filter(1 / true.speed, 20), true.speed))
if given.isotropic:
    start = start.replace(epsilon=None, delta=None, tilt=None)

stages = np.array([[2, 3], [4, 5], [6, 7.5], [9, 11], [13, 16]])[:1 if given.small else 5].tolist()
survey = lsweeps.Survey([(x, 25) for x in range(50, 4600, 600 if given.small else 150)], [(x, 40) for x in range(10, 4600, 25)],
                        np.ravel(stages))
observed = lsweeps.forward(true, survey, accuracy=0.002)

with report(given, true, start, survey, window=np.s_[5:140, 30:340]) as show:
    show(lsweeps.invert(start, survey, observed, bounds=(1400, 5600), mask=is_unknown, stages=stages,
                        iterations=8 if given.small else [90, 90, 80, 60, 40]))
