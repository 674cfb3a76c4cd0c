import lsweeps
import numpy as np
z, x = 25.0 * np.indices((40, 100))
start = lsweeps.Medium(1800 + 0.6 * z, (25, 25))
true = start.replace(speed=start.speed + 300 * (np.hypot(x - 1250, z - 450) < 200))
line = [(position, 25) for position in range(0, 2476, 50)]
survey = lsweeps.Survey(line[::6], line, [3, 4.5, 7])
observed = lsweeps.forward(true, survey, accuracy=0.001)
found = lsweeps.invert(start, survey, observed, bounds=(1400, 3500), iterations=10)
lsweeps.plot.model(found, survey).figure.savefig("found.png")
