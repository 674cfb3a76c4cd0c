import lsweeps
import numpy as np

z, x = 25.0 * np.indices((30, 60))
start = lsweeps.Medium(1800 + 0.5 * z, 25)
true = start.replace(speed=start.speed + 250 * (np.hypot(x - 750, z - 350) < 150))
survey = lsweeps.Survey([(a, 25) for a in range(50, 1450, 200)], [(a, 25) for a in range(0, 1475, 50)], [3, 4, 6])
observed = lsweeps.forward(true, survey, accuracy=0.001)

found = lsweeps.invert(start, survey, observed, bounds=(1400, 3000), stages=[[3, 4], [4, 6]], iterations=8, mask=z > 50,
                       callback=lambda step: print(step.stage, step.iteration, step.misfit), checkpoint="state.npz")
