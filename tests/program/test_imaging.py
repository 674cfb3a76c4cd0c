"""lsweeps.migrate, on the exact data of a point scatterer and on those of a flat reflector."""

import lsweeps
import numpy as np
import pytest
from exact import green

Z, X = 20.0 * np.indices((31, 61))
MEDIUM = lsweeps.Medium(np.full(Z.shape, 2000.0), 20)
LINE = np.array([(x, 10.0) for x in range(0, 1201, 40)])
SURVEY = lsweeps.Survey(LINE[1::4] + (5, 0), LINE, np.arange(6.0, 25, 3))
QUICK = {"threads": 1, "degree": 4, "cell_size": 60, "estimate_error": False}
WAVENUMBERS = 2 * np.pi * SURVEY.frequencies[:, None, None] / 2000


def test_a_point_is_found_with_its_strength():
    """In Born's approximation, a change dc over an area A scatters -2 k^2 A dc / c times the two Green's functions."""
    down, up = (np.linalg.norm(points - (500, 300), axis=1) for points in (SURVEY.sources, SURVEY.receivers))
    data = -2 * WAVENUMBERS**2 * 400 * 50 / 2000 * green(WAVENUMBERS, down[:, None], 2) * green(WAVENUMBERS, up, 2)
    images = [lsweeps.migrate(MEDIUM, SURVEY, data, iterations, scattered=True, **QUICK) for iterations in (0, 6)]
    assert all(np.unravel_index(np.abs(image).argmax(), Z.shape) == (15, 25) and image[15, 25] > 0 for image in images)
    modelling = lsweeps.Modelling(MEDIUM, SURVEY, **QUICK)
    misses = [np.linalg.norm(modelling.born(image) - data) / np.linalg.norm(data) for image in images]
    assert misses[1] < 0.6 * misses[0] and misses[0] < 1
    with pytest.warns(lsweeps.LSweepsWarning, match="at 6 Hz are far weaker"):
        notched = lsweeps.migrate(MEDIUM, SURVEY, data * np.where(WAVENUMBERS < 0.02, 0.01, 1), scattered=True, **QUICK)
    assert notched[15, 25] == notched.max() > 0.6 * images[0][15, 25]


def test_gathers_by_offset_are_flat_only_for_the_right_speed():
    """The data are a direct wave and that of a mirror at 400 m, with a wavelet that is not given."""
    mirrored = np.linalg.norm(SURVEY.sources[:, None] * (1, -1) + (0, 800) - LINE, axis=2)
    reflected = 0.1 * green(WAVENUMBERS, mirrored, 2)
    data = (green(WAVENUMBERS, SURVEY.distances, 2) + reflected) * np.exp(1j * np.arange(7))[:, None, None]

    def depths(speed, data, **options):
        images = lsweeps.migrate(MEDIUM.replace(speed=0 * Z + speed), SURVEY, data, offsets=[0, 300, 600, 900], mask=Z > 150,
                                 **options, **QUICK)
        assert not images[:, Z <= 150].any()
        # A step up in speed images as a trough over a peak.
        return Z[np.gradient(images[..., 25:36].mean(axis=2), axis=1).argmax(axis=1), 0]
    assert depths(2000, data, estimate_source=True).tolist() == [400, 400, 400]
    assert np.diff(depths(2300, reflected, scattered=True)[::2]) >= 40
    for gain, scattered, words in ((1e3, False, "Set estimate_source"), (1.2, False, "a gain"), (1, True, "Leave out scattered")):
        with pytest.warns(lsweeps.LSweepsWarning, match=words):
            lsweeps.migrate(MEDIUM, SURVEY.at(0), gain * data[:1], scattered=scattered, illumination=False, **QUICK)


@pytest.mark.parametrize("medium, options, words", [
    (lsweeps.Medium(2000), {}, "must be an array"), (MEDIUM, {"offsets": [300, 0]}, "rising"), (MEDIUM, {"mask": 0}, "Some must"),
    (MEDIUM, {"scattered": True, "estimate_source": True}, "scattered data lack"), (MEDIUM, {"iterations": -1}, "whole number")])
def test_bad_arguments(medium, options, words):
    with pytest.raises(lsweeps.InputError, match=words):
        lsweeps.migrate(medium, SURVEY, np.ones(SURVEY.shape), **options)
