"""Marmousi-II from a 1D start, with the survey of DENISE's example."""

import lsweeps
import numpy as np
from common import arguments, report

given = arguments(__doc__)
true, start = (lsweeps.Medium.read(given.data / "models" / name, samples=(500, 174), spacing=20)
               for name in ("marmousi_II_marine.vp", "marmousi_II_start_1D.vp"))
stages = np.array([[2, 2.5], [3, 3.5], [4, 5], [6, 7], [8, 10], [12, 14], [17, 20]])[:2 if given.small else 7].tolist()
frequencies = np.ravel(stages)
sources = [(x, 40) for x in range(800, 8721, 1120 if given.small else 80)]
survey = lsweeps.Survey(sources, [(x, 460) for x in range(800, 8781, 20)], frequencies)
observed = lsweeps.forward(true, survey, free_surface=True, accuracy=0.001)

if given.noisy:
    # A source that the inversion is not told of, and noise of 5% of each frequency's mean amplitude.
    random = np.random.default_rng(0)
    observed *= lsweeps.spectrum(lsweeps.ricker(8, 0.002, 500), 0.002, frequencies)[:, None, None]
    sizes = np.sqrt(np.mean(np.abs(observed)**2, axis=(1, 2), keepdims=True))
    observed += 0.05 * sizes * (random.standard_normal((*observed.shape, 2)) @ [1, 1j]) / np.sqrt(2)

below_the_water = np.arange(174)[:, None] >= 22
with report(given, true, start, survey, window=np.s_[22:125, 50:450]) as show:
    show(lsweeps.invert(start, survey, observed, bounds=(1400, 5000), mask=below_the_water, free_surface=True, stages=stages,
                        shots=32, iterations=8 if given.small else 45 if given.noisy else 80, weights=None,
                        estimate_source=given.noisy))
