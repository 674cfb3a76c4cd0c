"""The campaign's kinds whose survey, data and medium pass through the files that Python writes."""

import warnings
from pathlib import Path

import exact
import lsweeps
import numpy as np
from campaign_parts import SCRATCH, SPEED, modelled


def field_scale(draw):
    """The headers hold positions to 0.1 mm."""
    draw.unit = draw.between(2, 300)
    draw.hz, draw.k = SPEED / draw.unit, 2 * np.pi / draw.unit


def scratch_file(draw, name):
    return Path(SCRATCH.name, f"{name}.{draw.one_of('sgy', 'su', 'nc')}")


def crooked_line(draw):
    """A line that winds over the map at any azimuth is modelled in 2D, over a uniform model that has been written and read."""
    field_scale(draw)
    along = draw.unit * np.cumsum(draw.between(0.2, 0.6, 24))
    points = draw.one_of(0, 20000 + 150000j) + np.exp(1j * draw.between(0, 7)) * (
        along + 1j * draw.unit * draw.one_of(0, 0.4) * np.sin(along / draw.unit + draw.between(0, 7)))
    points = np.c_[points.real, points.imag, draw.unit * draw.between(0.1, 1.5, 24)]
    sources, receivers = points[::8], np.delete(points, np.s_[::8], axis=0)
    lsweeps.write_gathers(shots := scratch_file(draw, "shots"), np.ones((3, 21, 4)), lsweeps.Survey(sources, receivers), 0.001)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lsweeps.LSweepsWarning)
        survey = lsweeps.read_gathers(shots, dimension=2).survey.with_frequencies(draw.hz)
        grid = {"spacing": draw.unit, "origin": (min(survey.sources[:, 0].min(), survey.receivers[:, 0].min()) - draw.unit, 0)}
        lsweeps.Medium(np.full((3, 20), SPEED), **grid).write(model := scratch_file(draw, "model"))
        medium = lsweeps.Medium.read(model, **({} if model.suffix == ".nc" else grid))
    right = [exact.green(draw.k, np.linalg.norm(receivers - source, axis=1), 2)
             - exact.green(draw.k, np.linalg.norm(receivers - source * (1, 1, -1), axis=1), 2) for source in sources]
    return modelled(medium, survey, right, free_surface=True)


def damped_records(draw):
    """The right values are the damped spectra of exact traces in 3D, which are read shot by shot and muted."""
    field_scale(draw)
    corner, dt = draw.box(3), 1 / (draw.hz * draw.between(10, 20))
    sources, receivers = draw.inside(corner * (0.2, 1, 1), 2), corner * (0.4, 0, 0) + draw.inside(corner * (0.6, 1, 1), 8)
    survey = lsweeps.Survey(sources, receivers)
    starts = -1e-3 * np.round(draw.between(0, 1e3 / draw.hz, 2, 8))
    times = dt * np.arange(250)
    square = (np.pi * (draw.hz * (times + (starts - survey.distances / SPEED)[..., None]) - 1.5))**2
    traces = (1 - 2 * square) * np.exp(-square) / (4 * np.pi * survey.distances[..., None])
    lsweeps.write_gathers(shots := scratch_file(draw, "shots"), traces, survey, dt, starts=starts)
    survey, data = lsweeps.open_gathers(shots).at(draw.hz, lsweeps.ricker(draw.hz, dt, 250), damping=draw.between(0, draw.hz),
                                                  edit=lambda shot: shot.mute(before=shot.survey.distances / SPEED, taper=dt))
    return modelled(lsweeps.Medium(SPEED), survey, data[0])


KINDS = crooked_line, damped_records
