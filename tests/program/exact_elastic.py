"""Exact fields in solids and fluids: flat layers by integration over the wavenumber, and round bodies by series."""

from typing import NamedTuple

import numpy as np
from scipy import special

# This loss moves the poles off the real axis, to the side that causality gives them, also for waves that run backward.
LEAST_LOSS = 1e-7
VOIGT = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])


class Layer(NamedTuple):
    top: float
    speed: float
    shear_speed: float
    density: float
    quality: float = np.inf
    shear_quality: float = np.inf
    epsilon: float = 0
    delta: float = 0
    gamma: float = 0
    tilt: float = 0

    def speeds(self):
        return (speed / (1 + 0.5j / quality + 1j * LEAST_LOSS)
                for speed, quality in ((self.speed, self.quality), (self.shear_speed, self.shear_quality)))

    def stiffness(self):
        """C_ijkl in the axes x, y, z."""
        c33, c44 = (self.density * speed**2 for speed in self.speeds())
        c11, c66 = c33 * (1 + 2 * self.epsilon), c44 * (1 + 2 * self.gamma)
        c13 = np.sqrt((c33 - c44)**2 + 2 * self.delta * c33 * (c33 - c44)) - c44
        matrix = np.diag([0, 0, 0, c44, c44, c66])
        matrix[:3, :3] = [[c11, c11 - 2 * c66, c13], [c11 - 2 * c66, c11, c13], [c13, c13, c33]]
        cos, sin = np.cos(np.radians(self.tilt)), np.sin(np.radians(self.tilt))
        turn = np.array([[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]])
        return np.einsum("ia,jb,kc,ld,abcd->ijkl", turn, turn, turn, turn, matrix[VOIGT[:, :, None, None], VOIGT])


# Spheres in water, with their radii and their target strengths at 38 kHz in dB, from the tests of echoSMs.
SEA = Layer(0, 1477.3, 0, 1026.8)
CALIBRATION_SPHERES = {"Tungsten carbide": (0.01905, Layer(0, 6853, 4171, 14900), -42.3297),
                       "Copper": (0.03, Layer(0, 4760, 2288.5, 8947), -33.5507)}


class Stack:
    """The state of a layer is the displacement and the traction on a level plane, for fields that vary as exp(i k x). `ends` says
    whether the top and the bottom are "open", "free" or "clamped". A wall at the bottom is the top of a last layer."""

    def __init__(self, layers, hz, ends, normals):
        self.layers, self.omega, self.ends, self.normals = list(layers), 2 * np.pi * hz, ends, normals
        self.bottom = np.inf if ends[1] == "open" else self.layers.pop().top
        self.unit = abs(self.omega) * layers[0].density * layers[0].speed

    def layer_at(self, depth, prefers_solid):
        sides = [max(0, sum(layer.top <= depth + hair for layer in self.layers) - 1) for hair in np.array([1, -1]) * 1e-9 * depth]
        return max(sides, key=lambda number: (self.layers[number].shear_speed > 0) == prefers_solid)

    def modes(self, layer, k):
        """The exponents along z, those that decay downwards first, and their states as [k, state, mode]."""
        omega = self.omega
        if layer.shear_speed == 0:
            rate = np.sqrt(k**2 - (omega / next(layer.speeds()))**2)[:, None] * [-1, 1]
            states = np.zeros((len(k), 6, 2), complex)
            states[:, 0], states[:, 2], states[:, 5] = 1j * k[:, None], rate, -layer.density * omega**2 / self.unit
            return rate, states / np.linalg.norm(states, axis=1, keepdims=True)
        c, ik = layer.stiffness(), 1j * k[:, None, None]
        q, r, inverse = c[:, 0, :, 0], c[:, 0, :, 2], np.linalg.inv(c[:, 2, :, 2])
        rates, states = np.linalg.eig(np.block(
            [[-ik * (inverse @ r.T), 0 * ik + inverse * self.unit],
             [(ik**2 * (r @ inverse @ r.T - q) - layer.density * omega**2 * np.eye(3)) / self.unit, -ik * (r @ inverse)]]))
        order = np.argsort(rates.real, axis=1)
        return np.take_along_axis(rates, order, 1), np.take_along_axis(states, order[:, None], 2)

    def jumps(self, layer, k, force, moment):
        """Of the state across a source, as [k, state, source]. A monopole has neither a force nor a moment."""
        jump = np.zeros((len(k), 6, len(force)), complex)
        if layer.shear_speed == 0:
            jump[:, 2] = 1j * k[:, None] * force[:, 0] / (layer.density * self.omega**2) if force.any() else -1 / self.omega**2
            jump[:, 5] = -force[:, 2] / self.unit
            return jump
        c = layer.stiffness()
        if not force.any() and not moment.any():
            moment = moment - sum(c[i, i] for i in self.normals) / (len(self.normals) * self.omega**2)
        slip = np.linalg.solve(c[:, 2, :, 2], moment[:, :, 2].T)
        jump[:, :3] = slip
        jump[:, 3:] = (1j * k[:, None, None] * (moment[:, :, 0].T - c[:, 0, :, 2] @ slip) - force.T) / self.unit
        return jump

    def fields(self, k, depth, force, moment, places):
        """ux, uy, uz and p at each of the `places`, which are pairs of a depth and a layer, as [k, place, component, source]."""
        home = self.layer_at(depth, bool(force.any() or moment.any()))
        owners = [*range(home + 1), *range(home, len(self.layers))]
        tops = [*(layer.top for layer in self.layers[:home + 1]), depth, *(layer.top for layer in self.layers[home + 1:]),
                self.bottom]
        tops[0] = -np.inf if self.ends[0] == "open" else tops[0]
        modes = [self.modes(layer, k) for layer in self.layers]
        starts = np.cumsum([0, *(modes[owner][0].shape[1] for owner in owners)])

        def states(slab, z, slope=False):
            rates, vectors = modes[owners[slab]]
            anchors = np.repeat(tops[slab:slab + 2], rates.shape[1] // 2)
            factors = np.exp(rates * (z - np.where(np.isfinite(anchors), anchors, z))) * np.isfinite(anchors)
            whole = np.zeros((len(k), 6, starts[-1]), complex)
            whole[:, :, starts[slab]:starts[slab + 1]] = vectors * (factors * rates if slope else factors)[:, None]
            return whole
        is_solid = [self.layers[owner].shear_speed > 0 for owner in owners]
        rows, right = [], []
        for slab in range(1, len(owners)):
            solids = is_solid[slab - 1] + is_solid[slab]
            kept = [[2, 5], [2, 3, 4, 5], list(range(6))][solids]
            rows.append((states(slab, tops[slab]) - states(slab - 1, tops[slab]))[:, kept])
            right.append(self.jumps(self.layers[home], k, force, moment)[:, kept] * (slab == home + 1))
        for end, slab, z in ((0, 0, tops[0]), (1, len(owners) - 1, tops[-1])):
            half = 3 if is_solid[slab] else 1
            if self.ends[end] == "open":
                rows.append(np.tile(np.eye(starts[-1])[starts[slab] + end * half:][:half], (len(k), 1, 1)))
            else:
                rows.append(states(slab, z)[:, slice(6 - half, 6) if self.ends[end] == "free" else slice(3 - half, 3)])
            right.append(np.zeros((len(k), half, len(force))))
        amplitudes = np.linalg.solve(np.concatenate(rows, 1), np.concatenate(right, 1))
        result = []
        for z, owner in places:
            slab = owner + (owner > home or (owner == home and z >= depth))
            state, layer = states(slab, z) @ amplitudes, self.layers[owner]
            pressure = -self.unit * state[:, 5]
            if layer.shear_speed > 0:
                trace = sum(layer.stiffness()[i, i] for i in self.normals) / len(self.normals)
                slope = states(slab, z, True) @ amplitudes
                pressure = -1j * k[:, None] * (trace[0] @ state[:, :3]) - trace[2] @ slope[:, :3]
            result.append(np.concatenate([state[:, :3], pressure[:, None]], 1))
        return np.stack(result, 1)


def integral(function, end, panels, scales):
    """From 0 to `end`, by Gauss's rule on panels that are halved until they settle. `scales` maps a rough result to the size
    against which each value's error counts."""
    points, weights = np.polynomial.legendre.leggauss(8)

    def sums(lows, width):
        values = function((lows[:, None] + width * (1 + points) / 2).ravel())
        return np.einsum("pq...,q->p...", values.reshape(len(lows), len(points), *values.shape[1:]), weights * width / 2)
    lows, width = np.arange(panels) * end / panels, end / panels
    coarse, total = sums(lows, width), 0
    for _ in range(28):
        lows, width = np.c_[lows, lows + width / 2], width / 2
        fine = sums(lows.ravel(), width).reshape(*lows.shape, *coarse.shape[1:])
        is_open = (abs(fine.sum(1) - coarse) > 2e-6 * scales(total + fine.sum((0, 1)))).any(axis=1)
        total = total + fine[~is_open].sum((0, 1))
        lows, coarse = lows[is_open].ravel(), fine[is_open].reshape(-1, *coarse.shape[1:])
        if len(lows) == 0:
            break
    return total + coarse.sum(0)


def flat_layers(layers, hz, source, receivers, components, force=(), moment=(), ends=("open", "open"), slowest=None):
    """The values at the receivers. Points have two coordinates for a line source, and three for a point source, which allows no
    tilt. `force` and `moment` are as a Survey takes them. `slowest` is the slowest wave's speed, if that is a thin plate's."""
    is_line, receivers = len(source) == 2, np.array(receivers, float)
    stack = Stack(layers, hz, ends, (0, 2) if is_line else (0, 1, 2))
    force = np.insert(force, 1, 0.0) if len(force) == 2 else np.array(force if len(force) else [0.0] * 3)
    entries = [moment[0], 0, moment[1], 0, moment[2], 0] if len(moment) == 3 else moment if len(moment) else [0.0] * 6
    moment = np.array(entries, float)[[[0, 3, 4], [3, 1, 5], [4, 5, 2]]]
    axes = np.array(["xyzp".index(name[-1]) for name in components])
    sites = [(z, stack.layer_at(z, axis < 3)) for z, axis in zip(receivers[:, -1], axes)]
    places = sorted(set(sites))
    numbers, offsets = [places.index(site) for site in sites], receivers[:, :-1] - source[:-1]
    ranges = np.linalg.norm(offsets, axis=1)

    # Beyond the slowest wave a smooth window ends the integral, since it need not decay at the source's depth.
    greatest = abs(stack.omega) / (slowest or 0.55 * min(layer.shear_speed or layer.speed for layer in layers))
    widths = np.where(ranges > 0.3 * abs(receivers[:, -1] - source[-1]), 8 / np.maximum(ranges, 1e-99), np.inf)
    end = greatest + np.where(np.isfinite(widths), 8 * widths, 16 / np.maximum(abs(receivers[:, -1] - source[-1]), 1e-99)).max()
    angles = np.arange(8) * np.pi / 4
    turns = np.array([[[np.cos(a), np.sin(a), 0], [-np.sin(a), np.cos(a), 0], [0, 0, 1]] for a in angles])

    def integrand(k):
        window = np.where(np.isfinite(widths), special.erfc((k[:, None] - greatest) / widths - 4) / 2, 1)
        if is_line:
            return window / (2 * np.pi) * sum(
                stack.fields(side * k, source[-1], force[None], moment[None], places)[:, numbers, axes, 0]
                * np.exp(1j * side * k[:, None] * offsets[:, 0]) for side in (1, -1))
        # The field is a trigonometric polynomial in the direction of the wave vector, whose terms integrate to Bessel functions.
        turned = stack.fields(k, source[-1], turns @ force, turns @ moment @ turns.transpose(0, 2, 1), places)
        turned[:, :, :3] = np.einsum("aij,kpia->kpja", turns, turned[:, :, :3])
        terms = np.fft.fft(turned[:, numbers, axes], axis=-1) / 8
        phases = 1j * np.exp(1j * np.arctan2(offsets[:, 1], offsets[:, 0]))
        return window * k[:, None] / (2 * np.pi) * sum(
            special.jv(n, k[:, None] * ranges) * (terms[..., n] * phases**n + (n > 0) * terms[..., -n] * (-1 / phases)**n)
            for n in range(4))

    def scales(values):
        return np.where(axes == 3, *(np.sqrt(np.sum(abs(values[own])**2) / max(1, own.sum())) for own in (axes == 3, axes < 3)))
    values = integral(integrand, end, int(end * np.linalg.norm(receivers - source, axis=1).max() / 6) + 20, scales)
    return values * np.where([name[0] == "v" for name in components], -1j * stack.omega, 1)


def round_body(shells, hz, dim, orders=None):
    """The factor a_n of each order's scattered wave, for a plane wave on a cylinder or a sphere. `shells` are Layers from the
    centre outwards, whose `top` is their inner radius, and of which the last is the surrounding fluid."""
    omega = 2 * np.pi * hz

    def states(layer, n, r, kinds):
        """u_r, u_theta, sigma_rr and sigma_rtheta of each wave."""
        p, s = layer.speeds()
        mu, lam, degree = layer.density * s**2, layer.density * (p**2 - 2 * s**2), n * (n + dim - 2)
        columns = []
        for is_shear in range(1 + (layer.shear_speed > 0 and n > 0)):
            k = omega / (s if is_shear else p)
            for kind in kinds:
                z, slope = radial(dim, kind, n, k * r)
                slope *= k
                bend = (degree / r**2 - k**2) * z - (dim - 1) * slope / r
                columns.append([degree * z / r, slope + (dim - 2) * z / r, 2 * mu * degree * (slope / r - z / r**2),
                                mu * (bend + (dim - 3) * slope / r + (degree - 2 * (dim - 2)) * z / r**2)] if is_shear else
                               [slope, z / r, 2 * mu * bend - lam * k**2 * z, 2 * mu * (slope / r - z / r**2)])
        return np.array(columns).T
    factors = []
    for n in range(orders or int(omega * shells[-1].top / shells[-1].speed * 1.2) + 12):
        kinds = ["j", *["jh"] * (len(shells) - 1)]
        sizes = np.cumsum([0, *(states(layer, n, shells[-1].top, own).shape[1] for layer, own in zip(shells, kinds))])
        rows = []
        for i in range(1, len(shells)):
            row = np.zeros((4, sizes[-1]), complex)
            for j, sign in ((i - 1, 1), (i, -1)):
                row[:, sizes[j]:sizes[j + 1]] = sign * states(shells[j], n, shells[i].top, kinds[j])
            rows.append(row[[[0, 2], [0, 2, 3],
                             [0, 1, 2, 3]][(n > 0) * sum(shell.shear_speed > 0 for shell in shells[i - 1:i + 1])]])
        matrix = np.concatenate(rows)
        matrix /= abs(matrix).max(axis=1, keepdims=True)
        factors.append(np.linalg.solve(np.delete(matrix, -2, axis=1), -matrix[:, -2])[-1])
    return np.array(factors)


def radial(dim, kind, n, x):
    """Bessel's or Hankel's function of a cylinder or a sphere, and its derivative."""
    function, slope = (special.jv, special.jvp) if kind == "j" else (special.hankel1, special.h1vp)
    if dim == 2:
        return function(n, x), slope(n, x)
    root = np.sqrt(np.pi / (2 * x))
    return root * function(n + 0.5, x), root * (slope(n + 0.5, x) - function(n + 0.5, x) / (2 * x))


def scattered_by(shells, hz, dim, direction, points):
    """The scattered pressure outside such a body at the origin."""
    k, distances = 2 * np.pi * hz / shells[-1].speed, np.linalg.norm(points, axis=1)
    cosines = np.clip(points @ direction / distances / np.linalg.norm(direction), -1, 1)
    return sum(1j**n * factor * radial(dim, "h", n, k * distances)[0]
               * ((2 - (n == 0)) * special.eval_chebyt(n, cosines) if dim == 2
                  else (2 * n + 1) * special.eval_legendre(n, cosines))
               for n, factor in enumerate(round_body(shells, hz, dim)))


def transducer_on_solids(layers, hz, rings, receivers):
    """The pressure of rings of monopoles in the first layer, which is a lossless fluid, at receivers (radius, z) below them all.
    `rings` holds their radii, depths and strengths."""
    (radii, depths, strengths), stack = rings, Stack(layers, hz, ("open", "open"), (0, 1, 2))
    levels, numbers = np.unique(receivers[:, 1], return_inverse=True)
    places, start = [(z, stack.layer_at(z, False)) for z in levels], depths.max()

    def integrand(k):
        rates = stack.modes(layers[0], k)[0][:, :1]
        spectrum = (special.j0(k[:, None] * radii) * np.exp(rates * (start - depths))) @ strengths * k / (2 * np.pi)
        fields = stack.fields(k, start, np.zeros((1, 3)), np.zeros((1, 3, 3)), places)[:, numbers, 3, 0]
        return spectrum[:, None] * fields * special.j0(k[:, None] * receivers[:, 0])
    end = stack.omega / layers[0].speed + 12 / (levels[0] - start)
    return integral(integrand, end, 100, lambda values: np.sqrt(np.mean(abs(values)**2)))
