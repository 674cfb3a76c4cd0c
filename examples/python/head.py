"""From a CT scan to the pressure map of a 64-element array at 250 kHz, which is focused through the skull."""

import json
import resource
import time

import lsweeps
import numpy as np
from common import arguments
from scipy.spatial.transform import Rotation

given, began = arguments(__doc__), time.perf_counter()
frequency, target = 60e3 if given.small else 250e3, np.array([0.003, -0.06, 0.048])

# The scan has 8 bits, so its values go linearly from water at 0 to cortical bone at 255.
head = lsweeps.Medium.from_ct(given.data / "public" / "CT_pitch.nii.gz", [(0, 1500, 1000, 0), (255, 2800, 1850, 8)])
# The table has the elements round their centre of curvature, in millimetres. The array leans back by 25 degrees.
upright = np.loadtxt(given.data / "public" / "R15646.csv", skiprows=1)[:, 1:4] / 1000
arms = Rotation.from_euler("x", 25, degrees=True).apply(upright)
array = lsweeps.Transducer("piston", target + arms, -arms, diameter=0.007, velocity=0.04)

correction = lsweeps.time_reversal(head, array, target, frequency, accuracy=0.03)
result = lsweeps.exposure(head, lsweeps.Survey([], [target], frequency, transducers=correction.array), accuracy=0.03)
given.records.mkdir(exist_ok=True)
result.write(given.records / "head")
seconds = time.perf_counter() - began
lsweeps.plot.exposure(result).savefig(given.picture, dpi=85)

focus = result.focus
print(json.dumps({"seconds": seconds, "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
                  "estimates": [correction.error_estimate, result.error_estimate],
                  "reciprocity": abs(result.levels.pressure.item() / correction.pressure - 1),
                  "focus": [focus.amplitude, focus.shift, focus.length, *focus.breadths, focus.volume, focus.mechanical_index]}))
