"""The reflectors of the SEG/EAGE Overthrust section, by migration in a smooth model."""

import json
import time

import lsweeps
import numpy as np
from common import arguments, recorded
from matplotlib import pyplot
from recording import ricker
from scipy import ndimage

given = arguments(__doc__)
true = lsweeps.Medium.read(given.data / "models" / "overthrust_true.vp", samples=(800, 186), spacing=25)
true = lsweeps.Medium(true.speed[:80, 300:460], 25) if given.small else true
smooth = true.replace(speed=1 / ndimage.gaussian_filter(1 / true.speed, 4, mode="nearest"))
width = 25 * true.speed.shape[1]
sources, receivers = [(x, 25) for x in range(200, width, 400)], [(x, 25) for x in range(25, width, 50)]
file = recorded(given, "overthrust", true, sources, receivers, lambda t: ricker(12, t), step=25, dt=0.008, duration=4)

gathers = lsweeps.read_gathers(file).select(offsets=(0, 3000)).taper(end=0.5)
survey, observed = gathers.at(np.geomspace(5, 25, 5 if given.small else 14), ricker(12, 0.008 * np.arange(500)))
detail, images, results = true.speed - smooth.speed, {}, {}
for name, iterations in (("reverse-time migration", 0), ("least-squares migration", 3 if given.small else 8)):
    began = time.perf_counter()
    images[name] = lsweeps.migrate(smooth, survey, observed, iterations)
    results[name] = np.corrcoef(images[name].ravel(), detail.ravel())[0, 1], time.perf_counter() - began
print(json.dumps(results))

figure, axes = pyplot.subplots(3, figsize=(10, 7.5), layout="constrained")
for ax, (name, image) in zip(axes, {"the true detail": detail, **images}.items()):
    lsweeps.plot.field(image, smooth, label="m/s", cmap="gray", ax=ax).set_title(name)
figure.savefig(given.picture, dpi=90)
