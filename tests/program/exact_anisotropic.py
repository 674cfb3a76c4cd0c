"""Exact solutions of the anisotropic equation in doc/anisotropy.md."""

from collections import namedtuple

import numpy as np
from exact import horizontal_kernel, wavenumber_path
from scipy import special

Rock = namedtuple("Rock", "top speed density epsilon delta quality", defaults=(0, 0, np.inf))


def _beta(epsilon, delta):
    return (1 - 1.4 * (epsilon - delta) / (1 + 2 * epsilon)) / (1 + 2 * delta)


def squared_speed(epsilon, delta, s):
    """The squared phase speed over c^2, where s is the squared sine of the angle from the axis."""
    return 1 + 2 * delta * s + 2 * (epsilon - delta) * s**2 / (s + _beta(epsilon, delta) * (1 - s))


def axis_of(dim, tilt, azimuth=0):
    t, a = np.radians([tilt, azimuth])
    return np.array([np.sin(t), np.cos(t)] if dim == 2 else [np.sin(t) * np.cos(a), np.sin(t) * np.sin(a), np.cos(t)])


def uniform(k, epsilon, delta, axis, offsets):
    """The field of a unit source for a density of 1, as a sum of plane waves over all directions (Wang and Achenbach, 1995)."""
    def speeds(directions):
        return np.sqrt(squared_speed(epsilon, delta, 1 - (directions @ axis)**2))

    def at(offset):
        r = np.linalg.norm(offset)
        along, *across = np.linalg.svd(offset[None])[2]
        nodes, weights = np.polynomial.legendre.leggauss(60 + int(2 * abs(k) * r))
        t, weights = (nodes + 1) / 2, weights / 2
        if len(offset) == 2:
            # The cube gathers the points at the logarithm's singularity.
            angles, weights = np.pi / 2 * np.r_[t, -t]**3, np.tile(1.5 * np.pi * t**2 * weights, 2)
            v = speeds(np.outer(np.sin(angles), along) + np.outer(np.cos(angles), across[0]))
            x = k * r * np.abs(np.sin(angles)) / v
            si, ci = special.sici(x)
            return weights @ ((1j * np.pi * np.cos(x) - 2 * (np.cos(x) * ci + np.sin(x) * si)) / v**2) / (4 * np.pi**2)
        turns = 2 * np.pi * np.arange(len(t)) / len(t)
        ring = np.outer(np.cos(turns), across[0]) + np.outer(np.sin(turns), across[1])
        angles = np.pi / 2 * t[:, None]
        v = speeds(np.cos(angles)[..., None] * along + np.sin(angles)[..., None] * ring)
        waves = np.mean(1j * k / v**3 * np.exp(1j * k * r * np.cos(angles) / v) * np.sin(angles), axis=1)
        return (np.mean(speeds(ring)**-2) / r + np.pi / 2 * weights @ waves) / (4 * np.pi)
    return np.array([at(offset) for offset in np.asarray(offsets, float)])


def _modes(rock, omega, k):
    """For each horizontal wavenumber: the two rates of decay with depth, and the two modes' (p, w) and upward fluxes."""
    g, beta = np.sqrt(2 * (rock.epsilon - rock.delta) + 0j), _beta(rock.epsilon, rock.delta)
    own = omega / rock.speed * (1 + 0.5j / rock.quality)
    squares, shapes = np.linalg.eig(np.moveaxis([[(1 + 2 * rock.delta) * k**2 - own**2, g * k**2],
                                                 [-g * k**2 / beta, k**2 / beta]], 2, 0))
    rates = np.sqrt(squares)
    return rates, shapes, shapes * rates[:, None] * np.array([[1], [-beta]]) / rock.density


def flat_rocks(rocks, frequency, source, receivers, free_surface=False):
    """As exact.flat_layers, for layers with a vertical axis. The first one's top is 0 under a free surface."""
    omega, depth = 2 * np.pi * frequency, source[-1]
    offsets = np.linalg.norm(receivers[:, :-1] - np.array(source[:-1]), axis=1)
    k, measure = wavenumber_path(max(abs(omega) / rock.speed / np.sqrt(1 + 2 * min(rock.epsilon, 0)) for rock in rocks), offsets)
    holder = [rock for i, rock in enumerate(rocks) if i == 0 or rock.top < depth][-1]
    layers = [rocks[0], *sorted([*rocks[1:], holder._replace(top=depth)], key=lambda rock: rock.top)]
    highest = 0 if free_surface else min(layers[1].top, receivers[:, -1].min()) - holder.speed / abs(omega)
    edges = [highest, *(layer.top for layer in layers[1:]), max(layers[-1].top, receivers[:, -1].max())]
    modes = [_modes(layer, omega, k) for layer in layers]

    def state(i, z):
        """The matrix from layer i's amplitudes, of two modes that go down and two that go up, to the values and the fluxes."""
        rates, shapes, fluxes = modes[i]
        down, up = np.exp(-rates * (z - edges[i]))[:, None], np.exp(-rates * (edges[i + 1] - z))[:, None]
        return np.block([[shapes * down, shapes * up], [fluxes * down, -fluxes * up]])
    size = 4 * len(layers)
    matrix, load = np.zeros((len(k), size, size), complex), np.zeros((len(k), size, 1), complex)
    matrix[:, :2, :4] = state(0, highest)[:, :2] if free_surface else np.eye(2, 4)
    matrix[:, -2:, -2:] = np.eye(2)
    for i, z in enumerate(edges[1:-1]):
        matrix[:, 4 * i + 2:4 * i + 6, 4 * i:4 * i + 8] = np.concatenate([-state(i, z), state(i + 1, z)], axis=2)
        load[:, 4 * i + 4] = z == depth
    amplitudes = np.linalg.solve(matrix, load)
    places = np.searchsorted(edges[1:-1], receivers[:, -1])
    return np.array([measure * (state(i, z) @ amplitudes[:, 4 * i:4 * i + 4])[:, 0, 0] @ horizontal_kernel(k, offset, len(source))
                     for i, z, offset in zip(places, receivers[:, -1], offsets)])
