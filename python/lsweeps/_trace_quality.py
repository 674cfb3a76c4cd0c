"""Bad traces and first breaks, found by comparing each trace with its neighbours in one shot and of one component."""

import warnings
from typing import Any, Optional

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage, spatial

from ._arrays import Reals

Flags = NDArray[np.bool_]

# The neighbours that set a trace's expected level or time; the nearest of them, with which it is correlated; and the fewest
# traces among which an odd one can be told.
NEIGHBOURS, PARTNERS, FEWEST = 10, 6, 5
# A trace is too loud or too weak beyond this factor on its expected RMS amplitude, and beyond so many standard deviations.
LEVEL_FACTOR, DEVIATIONS = 3.0, 6.0
# The standard deviation of a normal distribution, in median absolute deviations.
NORMAL_SPREAD = 1.483
# A trace is noisy if its best correlation is under this share of that of its neighbours, unless theirs is under the second value.
COHERENCE_SHARE, LEAST_COHERENCE = 0.8, 0.45
# Only a correlation above the first value tells the polarity. The second is the least majority of the partners.
CLEAR_COHERENCE, MAJORITY = 0.6, 0.45
# A first break's energy, over a dominant period, exceeds that of the trace's quiet parts by the first factor; but it needs no
# more than the second share of the greatest, and no less than the third.
ONSET_OVER_NOISE, STRONGEST_ONSET, WEAKEST_ONSET = 30.0, 0.25, 1e-4
QUIET_PERCENTILE = 15
# The greatest energy of a trace of mere noise is under this multiple of its median.
NOISE_PEAK = 9.0
# A horizontal motion is weak by nature where the cosine between it and the way from the source is under this.
NODAL = 0.3


def _neighbours(positions: Reals) -> NDArray[np.int_]:
    """[trace, neighbour], the nearest first."""
    found = spatial.cKDTree(positions).query(positions, min(NEIGHBOURS + 1, len(positions)))[1]
    is_own = found == np.arange(len(found))[:, None]
    return np.asarray(np.take_along_axis(found, np.argsort(is_own, axis=1, kind="stable"), 1)[:, :-1])


def _median(values: Any, axis: int = 1) -> Reals:
    """Of those that are not NaN; zero where all are."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        return np.asarray(np.nan_to_num(np.nanmedian(values, axis)))


def _trend(values: Reals, abscissae: Reals, neighbours: NDArray[np.int_]) -> tuple[Reals, Reals]:
    """Returns each value as its neighbours predict it, and their standard deviation. The prediction is Siegel's line of repeated
    medians, which nearly half of them may miss."""
    x, y = abscissae[neighbours] - abscissae[:, None], values[neighbours]
    runs = x[:, :, None] - x[:, None, :]
    slopes = (y[:, :, None] - y[:, None, :]) / np.where(np.abs(runs) > 1e-3 * np.abs(x).max(axis=1)[:, None, None], runs, np.nan)
    levels = y - _median(_median(slopes, 2))[:, None] * x
    expected = _median(levels)
    return expected, NORMAL_SPREAD * _median(np.abs(levels - expected[:, None]))


def _correlations(traces: NDArray[Any], partners: NDArray[np.int_]) -> Reals:
    """[trace, partner]: the normalised cross-correlation at the lag where it is greatest in size, with its sign."""
    length = fft.next_fast_len(traces.shape[1], real=True)
    spectra = fft.rfft((traces / np.linalg.norm(traces, axis=1, keepdims=True)).astype(np.float32), length)
    columns = []
    for others in partners.T:
        products = fft.irfft(spectra * spectra[others].conj(), length)
        columns.append(np.where(products.max(axis=1) >= -products.min(axis=1), products.max(axis=1), products.min(axis=1)))
    return np.array(columns, float).T


def _odd_in_level(traces: NDArray[Any], arms: Reals, is_nodal: Flags) -> Flags:
    distances, neighbours = np.linalg.norm(arms, axis=1), _neighbours(arms)
    spacing = np.median(np.linalg.norm(arms - arms[neighbours[:, 1]], axis=1)) or 1.0
    levels = np.log(np.linalg.norm(traces, axis=1))
    expected, deviation = _trend(levels, np.log(distances + spacing / 2), neighbours)
    limit = np.maximum(np.log(LEVEL_FACTOR), DEVIATIONS * deviation)
    # The amplitude may peak next to the source, and may fall into a shadow, where the traces on one side are as weak.
    nearest = np.sort(levels[neighbours], axis=1)
    is_loud = (levels > np.maximum(expected + limit, nearest[:, len(nearest.T) // 2])) & (distances > 1.5 * spacing)
    return np.asarray(is_loud | ((levels < expected - limit) & (levels < nearest[:, 2] - np.log(LEVEL_FACTOR)) & ~is_nodal))


def _incoherent(traces: NDArray[Any], arms: Reals) -> Flags:
    neighbours = _neighbours(arms)
    best = np.abs(_correlations(traces, neighbours[:, :PARTNERS])).max(axis=1)
    usual = np.median(best[neighbours], axis=1)
    # Next to the source the waveform changes fast, as the direct wave and its ghost give way to the reflections.
    distances = np.linalg.norm(arms, axis=1)
    shares = np.where(distances <= np.sort(distances)[FEWEST - 2], COHERENCE_SHARE**3, COHERENCE_SHARE)
    return np.asarray((best < shares * usual) & (usual > LEAST_COHERENCE))


def _reversed(traces: NDArray[Any], arms: Reals) -> Flags:
    neighbours = _neighbours(arms)
    partners = neighbours[:, :PARTNERS]
    correlations = _correlations(traces, partners)
    # A horizontal motion changes its sign across the source.
    counts = (np.abs(correlations) > CLEAR_COHERENCE) & (np.einsum("ik,ijk->ij", arms[:, :-1], arms[partners, :-1]) >= 0)
    votes = (np.sign(correlations) * counts).sum(axis=1) / np.maximum(counts.sum(axis=1), FEWEST - 2)
    return np.asarray((votes < -MAJORITY) & (np.median(votes[neighbours], axis=1) > 0))


def diagnose(traces: NDArray[Any], arms: Reals, axis: Optional[int]) -> NDArray[np.str_]:
    """Returns "dead", "amplitude", "noisy", "reversed" or "" for each of the traces [trace, time]. The `arms` lead from the
    source to the receivers, and `axis` is that of a horizontal motion. Each test sees only what has passed those before it."""
    traces = traces - traces.mean(axis=1, keepdims=True, dtype=float)
    faults = np.where(np.isfinite(traces).all(axis=1) & (np.ptp(traces, axis=1) > 0), "", "dead").astype("U9")
    is_nodal = np.zeros(len(arms), bool) if axis is None else np.abs(arms[:, axis]) < NODAL * np.linalg.norm(arms, axis=1)
    for word in ("noisy", "amplitude", "reversed"):
        if len(rest := np.flatnonzero(faults == "")) >= FEWEST:
            own = traces[rest], arms[rest]
            flags = (_incoherent(*own) if word == "noisy" else _reversed(*own) if word == "reversed" else
                     _odd_in_level(*own, is_nodal[rest]))
            faults[rest[flags]] = word
    return faults


def first_breaks(traces: NDArray[Any], starts: Reals, dt: float, arms: Reals) -> Reals:
    """Returns when the energy of each of the traces [trace, time] first rises above its noise, or NaN. A pick that is far from
    the trend of its neighbours' gives way to that."""
    traces = traces - np.median(traces, axis=1, keepdims=True).astype(float)
    power = (np.abs(fft.rfft(traces / np.maximum(np.linalg.norm(traces, axis=1, keepdims=True), 1e-300)))**2).sum(axis=0)
    period = int(np.clip(traces.shape[1] / max(np.searchsorted(np.cumsum(power), power.sum() / 2), 1), 2,
                         traces.shape[1] / 4 + 2))
    # Over the period that ends at each sample.
    energy = ndimage.uniform_filter1d(traces**2, period, origin=(period - 1) // 2, mode="constant")
    greatest = energy.max(axis=1)
    onsets = np.clip(ONSET_OVER_NOISE * np.percentile(energy[:, period - 1:], QUIET_PERCENTILE, axis=1, keepdims=True)[:, 0]
                     if traces.shape[1] >= period else 0, WEAKEST_ONSET * greatest, STRONGEST_ONSET * greatest)
    picks = starts + dt * np.argmax(energy >= onsets[:, None], axis=1)
    picks[(onsets >= STRONGEST_ONSET * greatest) & (greatest < NOISE_PEAK * np.median(energy, axis=1))] = np.nan
    if len(rest := np.flatnonzero(np.isfinite(picks))) >= FEWEST:
        expected, deviation = _trend(picks[rest], np.linalg.norm(arms[rest], axis=1), _neighbours(arms[rest]))
        is_off = np.abs(picks[rest] - expected) > np.maximum(DEVIATIONS * deviation, period * dt / 2)
        picks[rest[is_off]] = expected[is_off]
    return np.asarray(picks)
