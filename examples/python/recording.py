"""Stands in for a field crew: records shots with examples/time_stepping.cc, and delivers them as SEG-Y.

Nothing here imports LSweeps, so the inversions of these data cannot profit from sharing its errors.
"""

import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft, ndimage

Array = NDArray[Any]
STEPPER = Path(os.environ.get("LSWEEPS_BUILD", Path(__file__).resolve().parents[2] / "build")) / "examples" / "time_stepping"
PML_NODES, OVERSAMPLING = 16, 6
# The greatest stable c dt / h is 0.78 / sqrt(dimension).
COURANT = 0.75


def ricker(frequency: float, times: Array) -> Array:
    square = (np.pi * (frequency * times - 1.5))**2
    return np.asarray((1 - 2 * square) * np.exp(-square))


def air_gun(frequency: float, times: Array) -> Array:
    """A pulse, and the weaker and slower pulse of its bubble."""
    return np.asarray(ricker(frequency, times) - 0.25 * ricker(frequency / 2.2, times - 0.3 / frequency))


def _on_nodes(speed: Array, spacing: float, step: float) -> Array:
    """The medium is the linear interpolant of its samples. The nodes get its 1 / c^2 up to their Nyquist wavenumber, since mere
    samples of it would alias, and so change the reflections."""
    shape = np.round((np.array(speed.shape) - 1) * spacing / step).astype(int) + 1
    places = np.indices(OVERSAMPLING * (shape - 1) + 1) * step / spacing / OVERSAMPLING
    spectrum = fft.dctn(ndimage.map_coordinates(speed, places, order=1, mode="nearest")**-2.0, type=1)
    return np.asarray((fft.idctn(spectrum[:shape[0], :shape[1]], type=1) / OVERSAMPLING**2)**-0.5)


def record(speed: Array, spacing: float, sources: ArrayLike, receivers: ArrayLike, wavelet: Callable[[Array], Array], *,
           step: float, dt: float, duration: float, free_surface: bool = False, half_width: float = 0) -> Array:
    """Returns traces [shot, receiver, time], `dt` apart, for the speed [z, x], on nodes `step` apart.

    Sources are [shot, 2], and receivers [receiver, 2] or [shot, receiver, 2]; all lie on nodes. With a `half_width` the medium
    extends so far along y before the PML begins, and the sources are points in 3D."""
    fine = _on_nodes(speed, spacing, step)
    lower, upper = [PML_NODES, 0, 0 if free_surface else PML_NODES], [PML_NODES, PML_NODES if half_width else 0, PML_NODES]
    fine = np.pad(np.repeat(fine[:, None], round(half_width / step) + 1, axis=1), list(zip(lower, upper))[::-1], "edge")
    dimension = 3 if half_width else 2
    substeps = int(np.ceil(dt * fine.max() * np.sqrt(dimension) / (COURANT * step)))
    times = dt / substeps * np.arange(substeps * round(duration / dt))
    # The scheme at the frequency w is exact in time for (2 / tick) sin(w tick / 2). Warping the wavelet's spectrum, and that of
    # the traces back again, removes this dispersion (Stork, 2013).
    tick, omegas = times[1], 2 * np.pi * np.fft.rfftfreq(2 * len(times) // substeps, dt)
    warped = np.exp(-1j * np.outer(2 / tick * np.sin(omegas * tick / 2), times[::substeps])) @ wavelet(times[::substeps])
    fired = substeps * np.fft.irfft(warped, 2 * len(times))[:len(times)]
    phases = np.outer(times[::substeps], 2 / tick * np.arcsin(np.minimum(omegas * tick / 2, 1)))
    unwarp = np.fft.irfft(np.exp(-1j * phases) * (omegas * tick < 2))[:, :len(phases)].astype(np.float32)
    numbers = np.r_[(fine.ravel() * tick / step)**2, fired * step**(2 - dimension)].astype(np.float32).tobytes()

    def shoot(source: Array, spread: Array) -> Array:
        places = np.vstack([source, spread]) / step
        assert np.allclose(places, np.round(places)), "sources and receivers must lie on the nodes"
        x, z = np.round(places).astype(int).T
        nodes = np.ravel_multi_index((z + lower[2], 0 * x, x + lower[0]), fine.shape)
        counts = np.r_[fine.shape[::-1], lower, upper, len(times), substeps, len(spread), nodes].astype(np.int32).tobytes()
        samples = np.frombuffer(subprocess.check_output([STEPPER], input=counts + numbers), np.float32)
        return np.asarray(samples.reshape(-1, len(spread)).T @ unwarp)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return np.array(list(pool.map(shoot, np.asarray(sources), _spreads(sources, receivers))))


def _spreads(sources: ArrayLike, receivers: ArrayLike) -> Array:
    return np.broadcast_to(receivers, (np.shape(sources)[0], np.shape(receivers)[-2], 2))


def spoil(traces: Array, dt: float, noise: float, bad_share: float, top_frequency: float, seed: int = 0) -> tuple[Array, Array]:
    """Adds noise of this share of each shot's RMS amplitude, white up to `top_frequency`. Then it ruins a share of the traces:
    they are dead, reversed, loud with noise, or hit by spikes or by a hum. Returns the traces, and which are ruined."""
    random, times = np.random.default_rng(seed), dt * np.arange(traces.shape[-1])
    is_in_band = np.fft.rfftfreq(len(times), dt) < top_frequency
    hiss = np.fft.irfft(np.fft.rfft(random.standard_normal(traces.shape)) * is_in_band, len(times))
    hiss /= hiss.std()
    spoiled = traces + noise * traces.std(axis=(1, 2), keepdims=True) * hiss
    is_bad = random.random(traces.shape[:2]) < bad_share
    for place in zip(*np.nonzero(is_bad)):
        trace, size = spoiled[place], traces[place].std() * random.uniform(2, 20)
        spikes = np.zeros(len(times))
        spikes[random.integers(len(times), size=3)] = size * np.sqrt(len(times) / 3)
        hum = size * np.sin(2 * np.pi * random.uniform(0.1, 1) * top_frequency * times)
        spoiled[place] = (0 * trace, -trace, size * hiss[place], trace + spikes, trace + hum)[random.integers(5)]
    return spoiled, is_bad


def write_segy(path: Path, traces: Array, dt: float, sources: ArrayLike, receivers: ArrayLike) -> None:
    """Revision 1, with IEEE floats and positions in centimetres."""
    spreads, shots = _spreads(sources, receivers), np.asarray(sources)[:, None]
    fields = [(9, ">i4", 1 + np.arange(len(traces))[:, None]), (13, ">i4", 1 + np.arange(traces.shape[1])), (29, ">i2", 1),
              (37, ">i4", spreads[..., 0] - shots[..., 0]), (41, ">i4", -100 * spreads[..., 1]), (49, ">i4", 100 * shots[..., 1]),
              (69, ">i2", -100), (71, ">i2", -100), (73, ">i4", 100 * shots[..., 0]), (81, ">i4", 100 * spreads[..., 0]),
              (115, ">u2", traces.shape[2]), (117, ">u2", 1e6 * dt)]
    headers = np.zeros((*traces.shape[:2], 240), np.uint8)
    for byte, kind, values in fields:
        headers[..., byte - 1:byte - 1 + np.dtype(kind).itemsize].view(kind)[..., 0] = np.round(values)
    binary = np.zeros(200, ">u2")
    for byte, value in {3217: round(1e6 * dt), 3221: traces.shape[2], 3225: 5, 3255: 1, 3501: 256, 3503: 1}.items():
        binary[(byte - 3201) // 2] = value
    with open(path, "wb") as file:
        file.write("C 1 SIMULATED BY FINITE DIFFERENCES IN TIME".ljust(3200).encode("cp037") + binary.tobytes())
        file.write(np.concatenate([headers, np.ascontiguousarray(traces, ">f4").view(np.uint8)], axis=2).tobytes())
