"""Ordinary problems of several kinds, drawn from a seed, each with its exact values at the receivers."""

import zlib
from dataclasses import dataclass, field

import numpy as np
from exact import Layer, flat_layers, gaussian_source, round_body

WATER, AIR, BONE, STEEL = (1500, 1000), (343, 1.2), (2800, 1850), (5900, 7800)


def listed(array):
    return "; ".join(", ".join(map(repr, map(float, point))) for point in np.atleast_2d(array))


@dataclass
class Problem:
    settings: dict
    exact: np.ndarray
    table: str = "receivers.csv"
    arrays: dict = field(default_factory=dict)

    def write(self, folder):
        """Saves its grids, and returns the settings."""
        for name, array in self.arrays.items():
            np.save(folder / f"{name}.npy", array)
        return self.settings | {f"Medium/{name}/File": folder / f"{name}.npy" for name in self.arrays}


def survey(corner, frequency, receivers):
    return {"Dimension": len(corner), "Domain/Upper corner": listed(corner), "Survey/Frequencies": frequency,
            "Survey/Receivers": listed(receivers)}


def layered(layers, corner, frequency, source, receivers, free_surface=False):
    def formula(name):
        values = [min(getattr(layer, name), 1e9) for layer in layers]
        steps = "".join(f"if(z < {below.top}, {value}, " for value, below in zip(values, layers[1:]))
        return f"{steps}{values[-1]}" + ")" * (len(layers) - 1)
    settings = survey(corner, frequency, receivers) | {
        "Medium/Wave speed/Expression": formula("speed"), "Medium/Density/Expression": formula("density"),
        "Survey/Sources": listed(source), "Domain/Free surface": str(free_surface).lower()}
    if any(layer.quality < np.inf for layer in layers):
        settings["Medium/Quality factor/Expression"] = formula("quality")
    return Problem(settings, flat_layers(layers, frequency, source, receivers, free_surface))


def line(first, last, count=16):
    return np.linspace(first, last, count)


def body(random, dim, inside, frequency, wavelengths, ring):
    wavelength = WATER[0] / frequency
    radius = wavelengths * wavelength * random(0.8, 1.2)
    angles = np.linspace(0, 2 * np.pi, 20, endpoint=False)
    directions = [np.cos(angles), np.sin(angles)] if dim == 2 else [np.cos(angles), 0.6 * np.sin(angles), 0.8 * np.sin(angles)]
    receivers = ring * wavelength * np.column_stack(directions)
    is_inside = ("x^2 + z^2" if dim == 2 else "x^2 + y^2 + z^2") + f" < {radius}^2"
    settings = survey(ring * wavelength * random(1.05, 1.3, dim), frequency, receivers) | {
        "Domain/Lower corner": listed(-ring * wavelength * random(1.05, 1.3, dim)),
        "Medium/Wave speed/Expression": f"if({is_inside}, {inside[0]}, {WATER[0]})",
        "Medium/Density/Expression": f"if({is_inside}, {inside[1]}, {WATER[1]})",
        "Survey/Plane waves": listed(np.eye(dim)[0])}
    return Problem(settings, round_body(WATER, inside, radius, frequency, receivers), "scattered.csv")


def on_grid(columns, spacing, width, frequency, source, receivers):
    """Columns of samples, which vary linearly from one to the next: the exact solution takes many thin steps."""
    speed, density = columns["Wave speed"], columns.get("Density", np.ones_like(columns["Wave speed"]))
    nodes = spacing * np.arange(len(speed))
    layers = [Layer(0, speed[0], density[0])]
    for i in np.flatnonzero((np.diff(speed) != 0) | (np.diff(density) != 0)):
        tops = np.linspace(nodes[i], nodes[i + 1], 25)
        middles = np.append((tops[:-1] + tops[1:]) / 2, tops[-1])
        layers += map(Layer, tops, np.interp(middles, nodes, speed), np.interp(middles, nodes, density))
    settings = survey((width, nodes[-1]), frequency, receivers) | {"Survey/Sources": listed(source)}
    settings |= {f"Medium/{name}/Spacing": f"{width}, {spacing}" for name in columns}
    return Problem(settings, flat_layers(layers, frequency, source, receivers),
                   arrays={name: np.column_stack([column, column]) for name, column in columns.items()})


def marine(random):
    layers = [Layer(0, *WATER), Layer(random(400, 700), 2000, 1900), Layer(random(1000, 1400), 3000, 2400)]
    depth = random(6, 12)
    return layered(layers, (6000, 2000), random(8, 12), (500, random(5, 9)), line((700, depth), (5700, depth)), True)


def marine_3d(random):
    layers = [Layer(0, *WATER), Layer(random(350, 500), 2200, 2000)]
    return layered(layers, (2400, 600, 900), random(7, 9), (200, 300, 8), line((600, 340, 10), (2300, 340, 10)), True)


def sea_bed(random):
    layers = [Layer(0, *WATER), Layer(random(90, 130), 1700, 1500, 55)]
    return layered(layers, (5000, 200), random(40, 60), (100, 50), line((600, 50), (4800, 50)), True)


def air_over_water(random):
    level = random(100, 150)
    return layered([Layer(0, *AIR), Layer(level, *WATER)], (2000, 600), random(8, 12), (500, level + random(5, 15)),
                   line((900, level + 25), (1900, 400)))


def skull(random):
    top = random(0.017, 0.023)
    layers = [Layer(0, *WATER), Layer(top, *BONE, 12), Layer(top + random(0.005, 0.008), *WATER)]
    return layered(layers, (0.04, 0.06), 5e5, (0.012, 0.005), line((0.016, 0.04), (0.035, 0.058)))


def thin_sheet(random):
    """A sheet of steel, far thinner than the distance between any samples of the formula."""
    top = random(0.02, 0.04)
    layers = [Layer(0, *WATER), Layer(top, *STEEL), Layer(top + random(2e-5, 8e-5), *WATER)]
    return layered(layers, (0.04, 0.06), 5e5, (0.012, 0.005), line((0.016, 0.045), (0.035, 0.058)))


def ghost(random):
    depth = random(5, 10)
    return layered([Layer(0, 1500)], (3000, 1000), random(8, 12), (500, random(4, 9)), line((1000, depth), (2900, depth)), True)


def grazing(random):
    return layered([Layer(0, 1500)], (17000, 500), random(20, 30), (100, 10), line((6800, 10), (17000, 10)))


def far(random):
    return layered([Layer(0, 1500)], (19000, 9000), random(8, 11), random(200, 500, 2), line((18400, 400), (16400, 8700)))


def near_source(random):
    source = random(400, 600, 2)
    return layered([Layer(0, 1500)], (2000, 1000), random(8, 12), source, source + line((random(10, 40), 5), (900, 5)))


def fine_layers(random):
    speed = np.repeat(np.where(np.arange(20) % 2, random(3700, 4100, 20), random(5200, 5800, 20)).round(), 5)
    return on_grid({"Wave speed": speed}, 4, 800, random(95, 120), (100, 6), np.vstack([line((420, 6), (780, 6), 8),
                                                                                        line((300, 386), (700, 386), 8)]))


def grid_sea_bed(random):
    is_rock = np.arange(201) > random(60, 120)
    return on_grid({"Wave speed": np.where(is_rock, 2400., 1500), "Density": np.where(is_rock, 2200., 1000)}, 5, 4000,
                   random(10, 15), (300, 100), line((900, 120), (3900, 120)))


def narrow_source(random):
    frequency, width, centre = random(8, 12), 10**random(-2, 1), random(400, 600, 2)
    receivers = line((1000, 500), (1900, 500))
    settings = survey((2000, 1000), frequency, receivers) | {
        "Medium/Wave speed/Expression": 1500,
        "Survey/Source expression": f"exp(-((x - {centre[0]})^2 + (z - {centre[1]})^2) / {width}^2) / (pi * {width}^2)"}
    return Problem(settings, gaussian_source(2 * np.pi * frequency / 1500, width, np.linalg.norm(receivers - centre, axis=1), 2))


def rod(random):
    return body(random, 2, BONE, 5e5, 3, 5.7)


def wire(random):
    return body(random, 2, STEEL, 5e5, 0.05, 3.7)


def bubble(random):
    return body(random, 2, AIR, 2.5e5, 0.05, 1.85)


def ball_3d(random):
    return body(random, 3, BONE, 5e5, 0.9, 2.1)


KINDS = {kind.__name__: kind for kind in (
    marine, sea_bed, air_over_water, skull, thin_sheet, ghost, grazing, far, near_source, fine_layers, grid_sea_bed,
    narrow_source, rod, wire, bubble, marine_3d, ball_3d)}


def draw(kind, seed):
    return KINDS[kind](np.random.default_rng([zlib.crc32(kind.encode()), seed]).uniform)
