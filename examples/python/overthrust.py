"""The SEG/EAGE Overthrust section from a smooth start, with default options."""

import lsweeps
from common import arguments, report
from scipy import ndimage

given = arguments(__doc__)
true = lsweeps.Medium.read(given.data / "models" / "overthrust_model.h5", dataset="m", unit="s^2/km^2", spacing=25)
start = true.replace(speed=ndimage.gaussian_filter(true.speed, 10, mode="nearest"))
frequencies = [2, 3] if given.small else [2, 2.5, 3, 4, 5, 6.5, 8, 10, 12, 15]
sources = [(x, 50) for x in range(50, 10000, 1400 if given.small else 250)]
survey = lsweeps.Survey(sources, [(x, 50) for x in range(0, 10001, 50)], frequencies)
observed = lsweeps.forward(true, survey, accuracy=0.001)

with report(given, true, start, survey) as show:
    show(lsweeps.invert(start, survey, observed, bounds=(1400, 6500), iterations=8 if given.small else None))
