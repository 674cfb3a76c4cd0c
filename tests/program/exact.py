"""Exact solutions of -div((1/rho) grad u) - omega^2 u / (rho c^2) = f, with time as exp(-i omega t)."""

from collections import namedtuple

import numpy as np
from scipy import special

# From `top` down to the next layer; the first reaches up, and the last down, for ever.
Layer = namedtuple("Layer", "top speed density quality", defaults=(1, np.inf))


def green(k, distance, dim):
    return 0.25j * special.hankel1(0, k * distance) if dim == 2 else np.exp(1j * k * distance) / (4 * np.pi * distance)


def in_gradient(speed, gradient, frequency, source, receivers):
    """A point source in 3D where the speed is `speed + gradient * z`, after Pekeris (1946)."""
    heights = (source[2] + speed / gradient) * (receivers[:, 2] + speed / gradient)
    angle = np.arccosh(1 + np.sum((receivers - source)**2, axis=1) / (2 * heights))
    order = np.sqrt((2 * np.pi * frequency / gradient)**2 - 1 / 4)
    return np.exp(1j * order * angle) / (4 * np.pi * np.sqrt(heights) * np.sinh(angle))


def _look(layers, omega, k, start, stop, end, is_wall):
    """From depth `start` towards `end`: the admittance -g'/(rho g) of what lies that way, and g(stop) / g(start)."""
    sign = 1 if end > start else -1
    marks = sorted({z for z in [start, stop, end, *(layer.top for layer in layers[1:])]
                    if sign * (z - start) >= 0 and sign * (end - z) >= 0}, key=lambda z: -sign * z)
    admittance, ratio = None, 1
    for far, near in zip(marks, marks[1:]):
        layer = [layer for i, layer in enumerate(layers) if i == 0 or layer.top < (far + near) / 2][-1]
        gamma = np.sqrt(k**2 - (omega / layer.speed * (1 + 0.5j / layer.quality))**2)
        own, decay = gamma / layer.density, np.exp(-gamma * abs(far - near))
        reflection = (-1 if is_wall else 0) if admittance is None else (own - admittance) / (own + admittance)
        admittance = own * (1 - reflection * decay**2) / (1 + reflection * decay**2)
        if sign * (stop - far) >= 0:
            ratio = ratio * decay * (1 + reflection) / (1 + reflection * decay**2)
    return admittance, ratio


def wavenumber_path(slowest, offsets):
    """Points and weights for an integral over horizontal wavenumbers, on a path below the poles, the last of which is at most
    `slowest`. A smooth taper ends it, which needs every offset to be some way from zero."""
    width, dip = 10 / offsets.min(), min(2 / offsets.max(), slowest / 20)
    edges = np.arange(0, 1.2 * slowest + 12 * width, dip)
    nodes, weights = np.polynomial.legendre.leggauss(6)
    t = (edges[:, None] + dip * (nodes + 1) / 2).ravel()
    k = t - 1j * dip * np.tanh(t / dip)
    return k, (np.tile(weights, len(edges)) * dip / 2 * (1 - 1j * (1 - np.tanh(t / dip)**2))
               * special.erfc((k - 1.2 * slowest) / width - 6) / 2)


def horizontal_kernel(k, offset, dim):
    return np.cos(k * offset) / np.pi if dim == 2 else special.jv(0, k * offset) * k / (2 * np.pi)


def flat_layers(layers, frequency, source, receivers, free_surface=False):
    """A unit point source. A free surface lies at z = 0."""
    omega, dim = 2 * np.pi * frequency, len(source)
    offsets = np.linalg.norm(receivers[:, :-1] - np.array(source[:-1]), axis=1)
    slowest = abs(omega) / min(abs(layer.speed) for layer in layers)
    k, measure = wavenumber_path(slowest, offsets)
    depths = [source[-1], *receivers[:, -1], *(layer.top for layer in layers[1:])]
    top, bottom = 0 if free_surface else min(depths) - 1 / slowest, max(depths) + 1 / slowest
    values = np.zeros(len(receivers), complex)
    for z in np.unique(receivers[:, -1]):
        up, above = _look(layers, omega, k, source[-1], z, top, free_surface)
        down, below = _look(layers, omega, k, source[-1], z, bottom, False)
        spectrum = measure * above * below / (up + down)
        for i in np.flatnonzero(receivers[:, -1] == z):
            values[i] = spectrum @ horizontal_kernel(k, offsets[i], dim)
    return values


def round_body(outside, inside, radius, frequency, receivers):
    """The field that a fluid cylinder or sphere at the origin scatters from exp(i k x). A medium is (speed, density)."""
    k, inner = 2 * np.pi * frequency / outside[0], 2 * np.pi * frequency / inside[0]
    n = np.arange(int(1.2 * abs(k) * radius) + 14)
    r = np.linalg.norm(receivers, axis=1)[:, None]
    cosine = np.clip(receivers[:, :1] / r, -1, 1)
    if receivers.shape[1] == 2:
        def bessel(x, slope=False):
            return special.jvp(n, x, int(slope))

        def hankel(x, slope=False):
            return special.h1vp(n, x, int(slope))
        angular = np.where(n == 0, 1, 2) * np.cos(n * np.arccos(cosine))
    else:
        def bessel(x, slope=False):
            return special.spherical_jn(n, x, slope)

        def hankel(x, slope=False):
            return bessel(x, slope) + 1j * special.spherical_yn(n, x, slope)
        angular = (2 * n + 1) * special.eval_legendre(n, cosine)
    value, flux = k / outside[1] * bessel(inner * radius), inner / inside[1] * bessel(inner * radius, True)
    modes = ((flux * bessel(k * radius) - value * bessel(k * radius, True))
             / (value * hankel(k * radius, True) - flux * hankel(k * radius)))
    return (1j**n * modes * angular * hankel(k * r)).sum(axis=1)


def beside_soft_body(k, radius, source, receivers, terms=60):
    """The field of a unit source outside a sound-soft cylinder or sphere at the origin."""
    r, own = np.linalg.norm(receivers, axis=1)[:, None], np.linalg.norm(source)
    cosine, n = np.clip(receivers @ source / own / r[:, 0], -1, 1)[:, None], np.arange(terms + int(k * radius))
    if len(source) == 2:
        weights, order, scale = 0.25j * np.where(n == 0, 1, 2) * np.cos(n * np.arccos(cosine)), n, 1
    else:
        weights, order, scale = 0.125j * (2 * n + 1) * special.eval_legendre(n, cosine), n + 0.5, (r * own)**-0.5
    echo = special.jv(order, k * radius) * special.hankel1(order, k * own) * (
        special.hankel1(order, k * r) / special.hankel1(order, k * radius))
    return green(k, np.linalg.norm(receivers - source, axis=1), len(source)) - np.nansum(scale * weights * echo, axis=1)


def in_valley(k, slopes, source, receivers, terms=150):
    """A unit source under a free surface in 2D that rises from the origin with these slopes, to the left and to the right.
    The series needs the receivers to lie at other distances from the origin than the source does."""
    opening = np.pi + np.arctan(slopes[0]) + np.arctan(slopes[1])
    points = np.vstack([source, receivers])
    r = np.linalg.norm(points, axis=1)[:, None]
    angles = np.pi / 2 - np.arctan2(points[:, :1], points[:, 1:]) + np.arctan(slopes[1])
    orders = np.pi / opening * np.arange(1, terms)
    modes = np.sin(orders * angles[0]) * np.sin(orders * angles[1:])
    radial = special.jv(orders, k * np.minimum(r[0], r[1:])) * special.hankel1(orders, k * np.maximum(r[0], r[1:]))
    return 1j * np.pi / opening * np.nansum(modes * radial, axis=1)


def gaussian_source(k, width, distance, dim):
    """Far from a source exp(-r^2 / width^2) whose integral is 1."""
    return np.exp(-(k * width)**2 / 4) * green(k, distance, dim)


def trace(wavelet, times, travel, speed, dim):
    """Of a point source in time, `travel` seconds away. In 2D the delay travel * cosh(s) takes out the kernel's singularity."""
    if dim == 3:
        return wavelet(times - travel) / (4 * np.pi * travel * speed)
    s, step = np.linspace(0, np.arccosh(1 + (times.max() + 1) / travel), 4000, endpoint=False, retstep=True)
    return wavelet(times[:, None] - travel * np.cosh(s + step / 2)).sum(axis=1) * step / (2 * np.pi)


def sheet_points(diameter, curvature=None, steps=200):
    """Radii, depths and areas of the rings of a piston, or of a bowl with this radius of curvature."""
    nodes, weights = np.polynomial.legendre.leggauss(steps)
    rim = curvature * np.arcsin(diameter / 2 / curvature) if curvature else diameter / 2
    arc = rim * (nodes + 1) / 2
    radius = curvature * np.sin(arc / curvature) if curvature else arc
    return radius, curvature * (1 - np.cos(arc / curvature)) if curvature else 0 * arc, np.pi * rim * weights * radius


def transducer_on_layers(layers, frequency, diameter, curvature, receivers):
    """A sheet of unit velocity in the first layer, by a Hankel transform. The receivers, at (radius, z), lie below its rim."""
    omega = 2 * np.pi * frequency
    radius, depth, area = sheet_points(diameter, curvature)
    start, slowest = depth.max(), omega / min(layer.speed for layer in layers)
    dip = 2 / (receivers[:, 0].max() + diameter + receivers[:, 1].max() / 2)
    edges = np.arange(0, slowest + 12 / (receivers[:, 1].min() - start), dip)
    nodes, weights = np.polynomial.legendre.leggauss(6)
    t = (edges[:, None] + dip * (nodes + 1) / 2).ravel()
    k = t - 1j * dip * np.tanh(t / dip)
    gamma = np.sqrt(k**2 - (omega / layers[0].speed * (1 + 0.5j / layers[0].quality))**2)
    source = -2j * omega * (special.jv(0, k[:, None] * radius) * np.exp(-gamma[:, None] * (start - depth))) @ area
    measure = np.tile(weights, len(edges)) * dip / 2 * (1 - 1j * (1 - np.tanh(t / dip)**2)) * k / (2 * np.pi) * source
    kernels = {x: special.jv(0, k * x) for x in np.unique(receivers[:, 0])}
    values = np.zeros(len(receivers), complex)
    for z in np.unique(receivers[:, 1]):
        down, below = _look(layers, omega, k, start, z, max(z, layers[-1].top) + 1 / slowest, False)
        spectrum = measure * below / (gamma / layers[0].density + down)
        for i in np.flatnonzero(receivers[:, 1] == z):
            values[i] = spectrum @ kernels[receivers[i, 0]]
    return values


def rigid_room(k, sizes, source, receivers, modes=300):
    """A unit source in a box from the origin, for a density of 1. The sum over the modes along x has a closed form, so the
    rest converges fast where the receivers differ from the source in x."""
    numbers = np.meshgrid(*[np.arange(modes)] * (len(sizes) - 1))
    along = np.sqrt(sum((np.pi * n / size)**2 for n, size in zip(numbers, sizes[1:])) - k**2 + 0j)
    values = []
    for receiver in receivers:
        near, far = sorted((source[0], receiver[0]))
        terms = (np.exp(-along * (far - near)) * (1 + np.exp(-2 * along * near)) * (1 + np.exp(-2 * along * (sizes[0] - far)))
                 / (2 * along * (1 - np.exp(-2 * along * sizes[0]))))
        for n, size, a, b in zip(numbers, sizes[1:], source[1:], receiver[1:]):
            terms = terms * np.where(n == 0, 1, 2) / size * np.cos(np.pi * n * a / size) * np.cos(np.pi * n * b / size)
        values.append(terms.sum())
    return np.array(values)


def between_walls(k, depth, source, receivers, modes=200):
    """A unit source in 3D between hard walls at z = 0 and at `depth`, as a sum of modes. No receiver lies straight below it."""
    across = np.arange(modes)[:, None] * np.pi / depth
    ranges = np.linalg.norm(receivers[:, :2] - source[:2], axis=1)
    shapes = (1 + (across > 0)) / depth * np.cos(across * source[2]) * np.cos(across * receivers[:, 2])
    return (shapes * green(np.sqrt(k**2 - across**2 + 0j), ranges, 2)).sum(axis=0)


def sphere_pattern(ka, cosines, kind):
    """k F of a sound-soft or sound-hard sphere, against the cosine of the angle from the wave's direction."""
    n = np.arange(int(ka) + 20)
    regular = special.spherical_jn(n, ka, kind == "hard")
    modes = -regular / (regular + 1j * special.spherical_yn(n, ka, kind == "hard"))
    return -1j * ((2 * n + 1) * modes * special.eval_legendre(n, np.asarray(cosines)[:, None])).sum(axis=1)


def over_impedance(k, admittance, source, receivers):
    """A line source under a wall at z = 0 whose impedance is rho c / admittance. The wall reflects the horizontal wavenumber q
    by R = (p - k admittance) / (p + k admittance), with p^2 = k^2 - q^2. The image gives the 1 in R, and the rest is integrated
    on a path that passes below the surface wave's pole."""
    offsets, depths = np.abs(receivers[:, 0] - source[0]), receivers[:, 1] + source[1]
    dip, pole = min(1 / offsets.max(), k / 10), k * abs(np.sqrt(1 - admittance**2))
    edges = np.arange(0, 1.5 * max(k, pole) + 20 / depths.min(), dip)
    nodes, weights = np.polynomial.legendre.leggauss(6)
    t = (edges[:, None] + dip * (nodes + 1) / 2).ravel()
    q = t - 1j * dip * np.tanh(t / dip)
    measure = np.tile(weights, len(edges)) * dip / 2 * (1 - 1j * (1 - np.tanh(t / dip)**2))
    p = 1j * np.sqrt(q**2 - k**2)
    rest = measure * 0.5j / np.pi / p * -2 * k * admittance / (p + k * admittance)
    images = sum(green(k, np.hypot(offsets, receivers[:, 1] + sign * source[1]), 2) for sign in (-1, 1))
    return images + [rest @ (np.exp(1j * p * depth) * np.cos(q * offset)) for offset, depth in zip(offsets, depths)]


def gradient_of(field, points, step):
    """Of a function of rows of points, by central differences, as [point, axis]."""
    return np.array([(field(points + shift) - field(points - shift)) / (2 * step) for shift in step * np.eye(points.shape[1])]).T


def normal_modes(edges, medium, frequency, source_depth, receivers, degree=12):
    """A unit point source on the axis under a free surface, for receivers at (range, depth). `medium(z)` gives the speed, the
    density and Q, which are smooth between the `edges`. Spectral elements find the modes in depth. The last three elements are
    stretched into the complex plane, so that the sum holds the leaky modes of the half-space too."""
    legendre = np.polynomial.legendre.Legendre.basis(degree)
    nodes = np.r_[-1, legendre.deriv().roots(), 1]
    weights = 2 / (degree * (degree + 1) * legendre(nodes)**2)
    to_series = np.linalg.inv(np.polynomial.legendre.legvander(nodes, degree))
    slopes = np.polynomial.legendre.legval(nodes, np.polynomial.legendre.legder(to_series)).T
    size = degree * (len(edges) - 1) + 1
    operator, mass = np.zeros((size, size), complex), np.zeros(size, complex)
    for i, (top, bottom) in enumerate(zip(edges, edges[1:])):
        speed, density, quality = medium(top + (bottom - top) * (1 + (1 - 1e-9) * nodes) / 2)
        half, own = (bottom - top) / 2 * (1 + 1j * (i >= len(edges) - 4)), slice(i * degree, (i + 1) * degree + 1)
        k = 2 * np.pi * frequency / speed * (1 + 0.5j / quality)
        operator[own, own] += np.diag(half * weights / density * k**2) - slopes.T * (weights / density / half) @ slopes
        mass[own] += half * weights / density
    squares, modes = np.linalg.eig((operator / mass[:, None])[1:, 1:])
    modes = np.vstack([0 * squares, modes / np.sqrt(mass[1:] @ modes**2)])

    def at(z):
        i = np.searchsorted(edges, z) - 1
        series = np.polynomial.legendre.legvander(2 * (z - edges[i]) / (edges[i + 1] - edges[i]) - 1, degree)[0]
        return series @ to_series @ modes[i * degree:(i + 1) * degree + 1]
    along = np.sqrt(squares)
    along *= np.where(along.real + along.imag < 0, -1, 1)
    # Some versions of SciPy give NaN for the unscaled Hankel function where a mode nearly underflows.
    return 0.25j * np.array([at(source_depth) * at(z) @ (special.hankel1e(0, along * r) * np.exp(1j * along * r))
                             for r, z in receivers])


def munk_speed(z):
    """The canonical deep sound channel of Munk (1974)."""
    height = 2 * (z - 1300) / 1300
    return 1500 * (1 + 0.00737 * (height - 1 + np.exp(-height)))


def under_plane_wave(layers, frequency, direction, points):
    """The field of a plane wave of amplitude 1 at the origin, which comes down through the first layer."""
    omega, direction = 2 * np.pi * frequency, np.asarray(direction) / np.linalg.norm(direction)
    k = omega / layers[0].speed * direction
    along, start, end = np.linalg.norm(k[:-1]) + (1 - 1j) * 1e-9 * k[-1], min(points[:, -1].min(), layers[1].top), 1 / k[-1]
    values = []
    for point in points:
        admittance, ratio = _look(layers, omega, along, start, point[-1], max(point[-1], layers[-1].top) + end, False)
        own = -1j * k[-1] / layers[0].density
        values.append(2 * own / (own + admittance) * ratio * np.exp(1j * (k[:-1] @ point[:-1] + k[-1] * start)))
    return np.array(values)
