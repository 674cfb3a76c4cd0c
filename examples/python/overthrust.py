"""The SEG/EAGE Overthrust section from a smooth start, with default options."""

import lsweeps
import numpy as np
from common import arguments, report
from scipy import ndimage

given = arguments(__doc__)
true = lsweeps.Medium.read(given.data / "models" / "overthrust_true.vp", samples=(800, 186), spacing=25)
start = true.replace(speed=ndimage.gaussian_filter(true.speed, 10, mode="nearest"))
frequencies = np.geomspace(2.5, 22, 9)[:3 if given.small else 9]
sources = [(x, 25) for x in np.linspace(50, 19925, 16 if given.small else 48)]
survey = lsweeps.Survey(sources, [(x, 25) for x in range(0, 19976, 75)], frequencies)
observed = lsweeps.forward(true, survey, accuracy=0.005 if given.small else 0.001)

with report(given, true, start, survey) as show:
    show(lsweeps.invert(start, survey, observed, bounds=(2000, 6500), iterations=5 if given.small else None))
