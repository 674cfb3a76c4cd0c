"""Gathers and models that Python writes, and gathers that it reads shot by shot."""

import dataclasses
import struct
import subprocess
import sys

import lsweeps
import netCDF4
import numpy as np
import pytest
from conftest import SHARED, needs_shared
from gather_writers import contents, in_convention

pytestmark = pytest.mark.filterwarnings("error::lsweeps.LSweepsWarning")
FORMATS = ["sgy", "su", "nc"]


def assert_same(gathers, other):
    assert np.array_equal(gathers.traces, other.traces) and gathers.dt == pytest.approx(other.dt, rel=1e-6)
    assert np.allclose(gathers.checked().starts * gathers.live, other.starts, rtol=1e-6, atol=0)
    assert np.array_equal(gathers.survey.trace_components, other.survey.trace_components)
    for name in ("sources", "trace_receivers"):
        assert np.allclose(getattr(gathers.survey, name), getattr(other.survey, name), rtol=0, atol=6e-5)


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize("seed", range(4))
def test_random_gathers_come_back(tmp_path, extension, seed):
    random, dimension = np.random.default_rng(seed), 2 + seed % 2
    survey = lsweeps.Survey(random.uniform(1, 900, (3, dimension)), [random.uniform(1, 900, (n, dimension)) for n in (4, 2, 3)],
                            components=["p", "vz"] if seed > 1 else None)
    traces = (random.standard_normal((*survey.shape[1:], 30)) * survey.live[..., None]).astype(np.float32)
    dt, start = [(0.004, 0), (2.5e-8, 3e-6), (0.1, -0.25), (1 / 3000, 0.0125)][seed]
    lsweeps.write_gathers(path := tmp_path / f"shots.{extension}", traces, survey, dt, starts=start)
    assert_same(lsweeps.Gathers(survey, traces, dt, start), lsweeps.read_gathers(path, components="all"))


def test_other_readers(tmp_path):
    survey, traces = lsweeps.Survey([(10, 5), (20.25, 5)], [(100, 7), (0.5, 8)]), np.arange(12.0).reshape(2, 2, 3)
    for extension in FORMATS:
        lsweeps.write_gathers(tmp_path / f"shots.{extension}", traces, survey, 0.002)
    with netCDF4.Dataset(tmp_path / "shots.nc") as file:
        assert file["samples"][3].tolist() == [9, 10, 11] and file["source_x"][:].tolist() == [10, 10, 20.25, 20.25]
    assert struct.unpack_from("<HH", (tmp_path / "shots.su").read_bytes(), 114) == (3, 2000)
    with pytest.importorskip("segyio").open(str(tmp_path / "shots.sgy"), ignore_geometry=True) as file:
        assert file.trace[3].tolist() == [9, 10, 11] and file.samples.tolist() == [0, 2, 4]
        assert [file.header[3][byte] for byte in (9, 13, 37, 41, 49, 69, 71, 73, 81)] == [
            2, 2, -20, -80000, 50000, -10000, -10000, 202500, 5000]


def recorded(revision, order, convention=""):
    pairs = [in_convention(convention, (10 * shot, 0, 3), (100 + 7 * number, 0, 4), 100) for shot in (1, 2)
             for number in range(6)]
    headers = [{"fldr": 70 + i // 6, "trid": 1, "delrt": 8, **header} for i, (header, _) in enumerate(pairs)]
    data = bytearray(contents(headers, np.arange(120).reshape(12, 10), revision, order,
                              [extension for _, extension in pairs] if convention else None))
    # Fields that LSweeps has no use for: the first trace's CDP and its year, and the start of the text.
    first = 3600 if revision else 0
    struct.pack_into(order + "i", data, first + 20, 4711)
    struct.pack_into(order + "h", data, first + 156, 1999)
    data[:6] = b"C 1 AB" if revision else data[:6]
    return bytes(data)


@pytest.mark.parametrize("revision, order, convention", [((0, 0), ">", ""), ((1, 0), "<", ""), ((2, 0), ">", "extension"),
                                                         (None, ">", ""), (None, "<", "")])
def test_headers_are_kept(tmp_path, revision, order, convention):
    (path := tmp_path / ("in.sgy" if revision else "in.su")).write_bytes(recorded(revision, order, convention))
    gathers = lsweeps.read_gathers(path)
    assert gathers.headers["cdp"][0, 0] == 4711 and gathers.text_header == ("C 1 AB" if revision else "")
    edited = gathers.select(offsets=(None, 105), times=(0.016, None)).taper(0.008)
    for extension in FORMATS:
        edited.write(output := tmp_path / f"out.{extension}")
        assert_same(edited, again := lsweeps.read_gathers(output))
        assert again.headers[["fldr", "cdp", "year"]][0, 0].tolist() == (70, 4711, 1999)
    with pytest.raises(lsweeps.InputError, match="starts=0 for modelled"):
        lsweeps.write_gathers(path, gathers.traces, like=gathers)
    lsweeps.write_gathers(path, 2 * gathers.traces, like=gathers, starts=gathers.starts)
    if revision and not convention:
        assert path.read_bytes()[:3840] == recorded(revision, order)[:3840]
    assert np.array_equal(lsweeps.read_gathers(path).traces, 2 * gathers.traces)
    moved = dataclasses.replace(gathers, survey=lsweeps.Survey(gathers.survey.sources + 1, gathers.survey.receivers))
    moved.write(path)
    assert_same(moved, lsweeps.read_gathers(path))


@pytest.mark.parametrize("extension", FORMATS)
def test_shot_by_shot(tmp_path, extension):
    (tmp_path / "in.sgy").write_bytes(recorded((1, 0), ">"))
    lsweeps.write_gathers(path := tmp_path / f"out.{extension}",
                          (shot.taper(0.01) for shot in lsweeps.open_gathers(tmp_path / "in.sgy")))
    file, whole = lsweeps.open_gathers(path), lsweeps.read_gathers(tmp_path / "in.sgy").taper(0.01)
    assert_same(whole.select(1), file[-1])
    assert len(file) == 2 and np.allclose(file.at([5, 9], [1, 2], damping=2)[1], whole.at([5, 9], [1, 2], damping=2)[1])
    near = file.at(5, edit=lambda shot: shot.select(offsets=(90, 110)))[1]
    assert np.array_equal(near.mask[0], (whole.offsets < 90) | (whole.offsets > 110)) and np.ma.allclose(near, whole.at(5)[1])
    assert file.at(5, edit=lambda shot: shot.select(offsets=(120, None)))[1].mask[0].all(axis=1).tolist() == [False, True]
    whole.kill(whole.offsets > 120).write(path)
    assert np.array_equal(lsweeps.read_gathers(path, trace_codes=[1, 2]).dead, whole.offsets > 120)
    with pytest.warns(lsweeps.LSweepsWarning, match="1 traces are marked as dead"):
        assert lsweeps.read_gathers(path).survey.counts == [5, 6]


@pytest.mark.parametrize("extension", FORMATS)
def test_feet_beside_metres(tmp_path, extension):
    data = bytearray(contents([{"fldr": 9, "sx": 1000, "gx": 1100, "offset": 100}], revision=(1, 0), binary={(3255, "h"): 2}))
    struct.pack_into("<i", data, 3600 + 64, 500)
    (tmp_path / "feet.sgy").write_bytes(data)
    feet = lsweeps.read_gathers(tmp_path / "feet.sgy")
    metres = lsweeps.Gathers(lsweeps.Survey([(1, 0)], [(8, 0)]), feet.traces, feet.dt)
    for parts in ([feet, metres], [metres, feet]):
        lsweeps.write_gathers(path := tmp_path / f"both.{extension}", parts)
        lsweeps.read_gathers(path).write(tmp_path / "again.sgy")
        both = lsweeps.read_gathers(tmp_path / "again.sgy")
        assert sorted(both.offsets.ravel()) == pytest.approx([7, 30.48]) and both.headers["gwdep"].max() == 1524000


def test_a_survey_larger_than_the_memory(tmp_path):
    """The file has 1 GB, most of it holes, and the process may map 400 MB more than it does at first."""
    with open(tmp_path / "large.su", "wb") as file:
        for number in range(4000):
            file.seek(number * (240 + 4 * 65000))
            file.write(contents([{"fldr": number // 40, "gx": 1 + number % 40, "ns": 65000}], [[1.0]]))
        file.truncate(4000 * (240 + 4 * 65000))
    script = """if 1:
        import lsweeps, resource
        limit = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + 400 * 2**20
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
        print(lsweeps.open_gathers("large.su").at(5)[1].sum().real)
        lsweeps.read_gathers("large.su")"""
    outcome = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert float(outcome.stdout) == pytest.approx(4000 * 0.004) and "open_gathers reads it shot by shot" in outcome.stderr


def test_a_trace_that_is_not_finite_is_killed(tmp_path):
    (tmp_path / "in.su").write_bytes(contents([{"gx": x} for x in (1, 2, 3)], [[1, 2], [np.nan, 1], [3, 4]]))
    with pytest.warns(lsweeps.LSweepsWarning, match="not finite, the first being number 2"):
        assert lsweeps.read_gathers(tmp_path / "in.su").at(5)[1].mask.tolist() == [[[False, True, False]]]


def test_a_failure_leaves_the_earlier_file(tmp_path):
    survey = lsweeps.Survey([(0, 0)], [(1, 1)])
    (path := tmp_path / "shots.sgy").write_text("earlier")
    for call, words in ((lambda: lsweeps.write_gathers(path, (lsweeps.Gathers(survey, np.ones((1, 1, n)), 0.1) for n in (3, 4))),
                         "same"),
                        (lambda: lsweeps.write_gathers(path, np.ones((1, 2, 3)), survey, 0.1), "shape"),
                        (lambda: lsweeps.write_gathers(path, np.ones((1, 1, 3), complex), survey, 0.1), "real samples"),
                        (lambda: lsweeps.write_gathers(path, np.ones((1, 1, 3)), survey), "both a survey and dt"),
                        (lambda: lsweeps.write_gathers(tmp_path / "a.txt", []), "end its name"),
                        (lambda: lsweeps.Medium(1500).write(path), "no array")):
        with pytest.raises(lsweeps.InputError, match=words):
            call()
    with pytest.raises(lsweeps.RunError, match="cannot write.*No such"):
        lsweeps.write_gathers(tmp_path / "no" / "a.su", np.ones((1, 1, 3)), survey, 0.1)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "earlier"


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize("shape, axes", [((5, 7), None), ((7, 5), "xz"), ((4, 5, 6), None), ((4, 5, 6), "yxz")])
def test_models_come_back(tmp_path, extension, shape, axes):
    speed, count = np.random.default_rng(0).integers(1500, 3000, shape), len(shape)
    medium = lsweeps.Medium(speed, (12.5, 20, 5)[-count:], origin=(100, -40, 0)[-count:], axes=axes, density=speed / 2)
    medium.write(path := tmp_path / f"vp.{extension}")
    is_known = extension == "nc" or (extension, count) == ("su", 2)
    with pytest.warns(lsweeps.LSweepsWarning) if (extension, count) == ("su", 2) else np.errstate():
        read = lsweeps.Medium.read(path, density=path if extension == "nc" else None,
                                   **({} if is_known else {"spacing": medium.spacing, "origin": medium.origin}))
    assert np.array_equal(read.speed, medium.grid().values) and (read.spacing, read.origin) == (medium.spacing, medium.origin)
    assert extension != "nc" or np.array_equal(read.density, read.speed / 2)


@pytest.mark.parametrize("keys", [{"spacing": 10, "unit": "km/s"}, {"spacing": (10, 5, 2), "axes": "y-xz", "unit": "km/s"}])
def test_a_model_is_written_under_the_headers_that_it_came_with(tmp_path, keys):
    lsweeps.Medium(np.arange(2, 3.2, 0.02)[:60].reshape(5, 4, 3), 1).write(path := tmp_path / "in.sgy")
    data = path.read_bytes()
    traces = np.frombuffer(data[3600:], np.uint8).reshape(12, -1)[np.random.default_rng(0).permutation(12)]
    path.write_bytes(b"MINE" + data[4:3600] + traces.tobytes())
    medium = lsweeps.Medium.read(path, **keys)
    path.unlink()
    medium.replace(speed=medium.speed + 1).write(tmp_path / "out.sgy")
    lsweeps.Medium(medium.speed, medium.spacing).write(tmp_path / "image.sgy", values=-medium.speed - 1, like=medium)
    for name, sign in (("out.sgy", 1), ("image.sgy", -1)):
        written = (tmp_path / name).read_bytes()
        rows = np.frombuffer(written[3600:], np.uint8).reshape(12, -1)
        assert written[:4] == b"MINE" and np.array_equal(rows[:, :240], traces[:, :240])
        assert np.allclose(sign * rows[:, 240:].copy().view(">f4"), 1000 * traces[:, 240:].copy().view(">f4") + 1)


@needs_shared
def test_public_gathers_are_written_as_they_came(tmp_path):
    gathers = lsweeps.read_gathers(source := SHARED / "public" / "unit_test_shot_records_2.segy", elevations_are_depths=True)
    gathers.write(tmp_path / "again.sgy")
    again = lsweeps.read_gathers(tmp_path / "again.sgy", elevations_are_depths=True)
    assert_same(gathers, again)
    assert np.array_equal(again.headers,
                          gathers.headers) and (tmp_path / "again.sgy").read_bytes()[:3200] == source.read_bytes()[:3200]
