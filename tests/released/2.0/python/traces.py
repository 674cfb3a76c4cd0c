import lsweeps
import numpy as np

medium = lsweeps.Medium(np.where(np.indices((30, 60))[0] < 15, 1500, 2200), 20)
survey = lsweeps.Survey([(100, 60)], [(x, 60) for x in range(200, 1100, 20)])
wavelet = lsweeps.ricker(8, dt=0.004, samples=250)
traces = lsweeps.traces(medium, survey, wavelet, 0.004, free_surface=True)  # [shot, receiver, time]
lsweeps.plot.gather(traces[0], 0.004)
spectra = lsweeps.spectrum(traces, 0.004, [5, 8])                           # [frequency, shot, receiver]
