import lsweeps
import numpy as np

z, x = 20.0 * np.indices((30, 60))
medium = lsweeps.Medium(1500 + 0.8 * z, 20, density=1000 + z, quality=80)
survey = lsweeps.Survey([(200, 40), (900, 40)], [(a, 500) for a in range(50, 1150, 50)], [6, 9])
observed = lsweeps.forward(medium.replace(speed=1520 + 0.8 * z), survey)

value, gradient = lsweeps.misfit(medium, survey, observed)  # sum |data - observed|^2 / 2, and d/d speed
value, gradients = lsweeps.misfit(medium, survey, observed, by=["speed", "density", "quality", "weights"])

J = lsweeps.jacobian(medium, survey)  # a LinearOperator from speed.ravel() to data.ravel()
change = np.exp(-((x - 600)**2 + (z - 300)**2) / 100**2).ravel()
born = J @ change
assert np.isclose((J.H @ born) @ change, np.vdot(born, born).real, rtol=1e-5, atol=0)
product = J.gauss_newton @ change     # J.H @ J, at three solves per shot
modelling = lsweeps.Modelling(medium, survey, accuracy=0.01, tolerance=1e-5)
value, gradient = modelling.misfit(observed)
step = 5 / np.abs(gradient).max()
assert modelling.misfit(observed, medium.replace(speed=medium.speed - step * gradient))[0] < value
import torch

speed = torch.tensor(medium.speed, requires_grad=True)
data = lsweeps.torch.forward(speed, (20, 20), survey, density=medium.density, quality=80)
(data - torch.from_numpy(observed)).abs().sum().backward()
