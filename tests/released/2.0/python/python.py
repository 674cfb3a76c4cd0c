import lsweeps
import numpy as np

z, x = 20.0 * np.indices((50, 120))
medium = lsweeps.Medium(1500 + 0.8 * z, (20, 20), density=1000, quality=80)
survey = lsweeps.Survey([(400, 40), (2000, 40)], [(a, 60) for a in range(100, 2300, 50)], "4:2:10")
data = lsweeps.forward(medium, survey, free_surface=True, accuracy=0.01)  # [frequency, shot, receiver]
solver = lsweeps.Solver(medium, 10, free_surface=True)
values = solver.solve([(400, 40)], [(2000, 500)])  # [shot, receiver]
fields = solver.fields([(400, 40)])                # [shot, z, x]
lsweeps.plot.field(fields[0], medium, survey).figure.savefig("field.png")
medium.speed.astype("float32").T.tofile("model.bin")
again = lsweeps.Medium.read("model.bin", samples=(120, 50), spacing=20, density=1000)
assert np.array_equal(again.speed, medium.speed)
survey = lsweeps.Survey(
    sources=[(400, 40), (440, 40), (2000, 40)], shots=[0, 0, 1],  # the first two fire together
    weights=[1, -1j, 2], delays=[0, 0.01, 0], dipoles=[(0, 0), (0, 0), (0, 1)],
    receivers=[[(900, 60), (1000, 60)], [(1500, 60)]],            # a list for each shot
    frequencies=[5, 8], damping=0.5)
data = lsweeps.forward(medium, survey)
assert survey.live.tolist() == [[True, True], [True, False]] and data[0, 1, 1] == 0
