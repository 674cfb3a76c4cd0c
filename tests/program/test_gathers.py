"""Shot gathers as the standard and common programs write them."""

import dataclasses
import gzip
import warnings

import lsweeps
import numpy as np
import pytest
from conftest import SHARED, SPEED, needs_shared
from gather_writers import contents, in_convention

LINE = [100, 200, 400]


@pytest.fixture
def read(tmp_path):
    """Checks that there is one warning for each of the `words`, and no other."""
    def gathers(data, *words, name="shots", **keywords):
        (tmp_path / name).write_bytes(data)
        with warnings.catch_warnings(record=True) as told:
            warnings.simplefilter("always")
            result = lsweeps.read_gathers(tmp_path / name, **keywords)
        messages = [str(warning.message) for warning in told]
        assert len(messages) == len(words) and all(word in message for word, message in zip(words, messages)), messages
        return result
    return gathers


def positions(gathers):
    return gathers.survey.sources.tolist(), gathers.survey.receivers.tolist()


@pytest.mark.parametrize("seed", range(4))
def test_random_gathers_read_back(read, seed):
    draw = np.random.default_rng(seed)
    told = {"standard": (), "no offsets": (), "below a surface": (), "own elevation": (), "depths": (), "depths twice": (),
            "extension": (), "fdelmodc": ["stated twice"], "DENISE": ["DENISE"], "no receivers": ["no positions of receivers"],
            "no sources": ["no positions of sources"]}
    for name in list(told) * 8:
        revision = [None, (0, 0), (1, 0), (2, 0), (2, 1)][0 if name == "DENISE" else draw.integers(3 * (name == "extension"), 5)]
        order, per_metre, shots, count = draw.choice(["<", ">"]), draw.choice([1, 10, 1000]), *draw.integers(2, 5, 2)
        dim = 2 if name in ("DENISE", "no receivers", "no sources") else draw.integers(2, 4)
        points = draw.integers([1, 1, 1], [9000, 9000, 500], (shots, 1 + count, 3)) * [1., dim == 3, 1]
        if name not in ("no receivers", "no sources"):
            points += (points > 0) * draw.integers(per_metre, size=points.shape) / per_metre
        # Multiples of 257 read the same in both byte orders.
        samples = draw.normal(size=(shots, count, draw.choice([1, 7, 257, 514, 600]))) * 10.**draw.integers(-25, 25)
        samples[..., :draw.integers(samples.shape[2])] = 0
        dt, delay, has_scalar = draw.choice([50, 512, 4000, 50000]), draw.integers(-300, 300), revision and revision[0] > 0
        rows = [(shot, receiver) for receiver in range(count) for shot in range(shots)]
        headers, extensions = zip(*(in_convention(name, points[s, 0], points[s, 1 + r], per_metre) for s, r in rows))
        for header, (shot, _) in zip(headers, rows):
            header |= {"fldr": 20 + shot, "trid": draw.choice([0, 1, 11]), "dt": dt, "delrt": delay,
                       "scalt": -10 if has_scalar else 57}
        data = contents(headers, [samples[row] for row in rows], revision, order,
                        extensions if name == "extension" or (revision and revision[0] == 2 and draw.integers(2)) else None,
                        {(3509, "H"): 26} if revision == (2, 1) else {(3505, "h"): 0x2020} if revision == (0, 0) else {})
        datum = draw.choice([0, 12.5])
        gathers = read(gzip.compress(data, 1) if draw.integers(4) == 0 else data, *told[name], datum=datum,
                       elevations_are_depths=name.startswith("depths"))
        expected = (points + [0, 0, datum])[..., [0, 1, 2] if dim == 3 else [0, 2]]
        assert np.allclose(gathers.survey.sources, expected[:, 0], 0, 1e-9), name
        assert np.allclose([gathers.survey.receivers_of(shot) for shot in range(shots)], expected[:, 1:], 0, 1e-9), name
        assert np.array_equal(gathers.traces, samples.astype("f4")) and gathers.dt == dt / 1e6
        assert np.allclose(gathers.starts, delay / (1e4 if has_scalar else 1e3))


@pytest.mark.parametrize("header, keywords, words, source, receiver", [
    (lambda x: {"offset": x}, {}, ["every source is put at x = 0"], (0, 0), lambda x: (x, 0)),
    (lambda x: {"offset": -x, "sdepth": 8, "gelev": -9}, {}, ["offsets but no"], (0, 8), lambda x: (-x, 9)),
    (lambda x: {"offset": 500 - x, "gx": x}, {}, ["no positions of sources"], (500, 0), lambda x: (x, 0)),
    (lambda x: {"offset": x - 50, "sx": 50, "gx": x, "scalco": -100}, {}, ["same scalar"], (0.5, 0), lambda x: (x / 100, 0)),
    (lambda x: {"offset": np.hypot(50, x), "sx": 50, "gelev": -x}, {}, [], (50, 0), lambda x: (0, x)),
    (lambda x: {"sx": 50}, {}, ["all receivers at one point"], (50, 0), lambda x: (0, 0)),
    (lambda x: {"gx": 3 * x, "scalco": -3}, {}, ["powers of ten"], (0, 0), lambda x: (x, 0)),
    (lambda x: {"gx": x, "selev": -20, "gelev": x - 250}, {"elevations_are_depths": True}, [], (0, -20), lambda x: (x, x - 250)),
    (lambda x: {"gx": x, "gelev": -5}, {"elevations_are_depths": True}, ["leave out"], (0, 0), lambda x: (x, -5)),
    (lambda x: {"gx": x, "selev": 30, "sdepth": 5, "gelev": 40}, {}, ["give a datum"], (0, -25), lambda x: (x, -40)),
    (lambda x: {"gx": x, "selev": 30, "sdepth": 5, "gelev": 40}, {"datum": 100}, [], (0, 75), lambda x: (x, 60)),
    (lambda x: {"gx": x, "selev": -2099, "sdepth": 2100, "scalel": -1000}, {}, ["stated twice"], (0, 2.1), lambda x: (x, 0)),
    (lambda x: {"offset": x - 50, "sx": 50, "sy": 700, "gx": x, "gy": 990}, {"datum": 1000}, ["SPECFEM2D"], (50, 300),
     lambda x: (x, 10)),
    (lambda x: {"offset": x - 50, "sx": 50, "sdepth": -70, "gx": x, "gelev": -9}, {}, ["SPECFEM3D"], (50, 70), lambda x: (x, 9))])
def test_geometry(read, header, keywords, words, source, receiver):
    gathers = read(contents([header(x) for x in LINE]), *words, **keywords)
    assert positions(gathers) == ([list(source)], [list(receiver(x)) for x in LINE])


def test_a_receiver_at_the_origin_stays_there(read):
    gathers = read(contents([{"sx": x, "offset": -x} for x in LINE]))
    assert positions(gathers) == ([[x, 0] for x in LINE], [[0, 0]])


def test_extension_headers(read):
    """In feet, with fewer additional headers than the file allows, and an interval that whole microseconds miss."""
    extensions = [{"fldr": 2**40 + x, "sx": 0.25, "gx": x + 0.5, "gdepth": 10, "dt": 62.5, "blocks": 1} for x in LINE]
    binary = {(3255, "h"): 2, (3507, "I"): 3}
    gathers = read(contents([{"gx": 1, "dt": 63}] * 3, None, (2, 0), ">", extensions, binary))
    assert gathers.dt == 62.5e-6 and gathers.traces.shape == (3, 1, 20)
    assert np.allclose(gathers.survey.receivers, 0.3048 * np.array([(x + 0.5, 10) for x in LINE]))
    for encoding in ("ascii", "cp037"):
        stanza = "((SEG: Layout ver 1.0))".ljust(3200).encode(encoding)
        read(contents([{"gx": 1}], None, (2, 1), binary={(3505, "h"): 1}, texts=stanza), "Layout stanza")


def test_a_revision_s_field_in_a_file_of_the_other(read):
    headers = [{"gx": x} for x in LINE]
    for data in (contents(headers, None, (2, 0), ">", binary={(3509, "H"): 2}),
                 contents(headers, None, (2, 1), ">", [{}] * 3, {(3507, "H"): 0, (3509, "H"): 1})):
        assert read(data).traces.shape == (1, 3, 20)


def test_text_headers_that_have_the_length_of_whole_traces(read):
    data = contents([{"gx": x} for x in LINE], np.ones((3, 140)), (0, 0), binary={(3505, "h"): 1}, texts=b"\x40" * 3200)
    assert read(data).traces.shape == (1, 3, 140)


@pytest.mark.parametrize("revision, header, words, dt, start", [
    ((0, 0), {"delrt": 100, "scalt": -10}, ["revision 0"], 0.004, 0.1), ((1, 0), {"delrt": 100, "scalt": -10}, [], 0.004, 0.01),
    (None, {"dt": 63, "d1": 62.5e-6}, [], 62.5e-6, 0), (None, {"dt": 0, "d1": 1e-7, "f1": -2e-6}, [], 1e-7, -2e-6),
    (None, {"dt": 100000 % 65536, "d1": 0.1}, [], 0.1, 0), (None, {"d1": 0.002, "delrt": -12, "f1": -0.0125}, [], 0.004, -0.0125),
    (None, {"d1": 0.004, "delrt": 100, "f1": 0.3}, ["f1 = 0.3"], 0.004, 0.1)])
def test_times(read, revision, header, words, dt, start):
    gathers = read(contents([{"gx": x, **header} for x in LINE], None, revision), *words)
    assert np.isclose(gathers.dt, dt, 1e-12, 0) and np.allclose(gathers.starts, start, 1e-12, 0)


def test_trace_codes(read):
    def coded(codes, revision=(1, 0), **header):
        return contents([{"gx": 10 + code, "trid": code, **header} for code in codes], np.outer(codes, np.ones(5)), revision)
    assert read(coded([12, 11, 13, 2, 20, 10, 22]), "6 traces are marked as").traces[0, :, 0].tolist() == [11]
    assert read(coded([12, 11, 13]), trace_codes=[12, 13]).traces[0, :, 0].tolist() == [12, 13]
    assert read(coded([12, 2], (0, 0)), "leaves that code to the writer", "left out").traces[0, :, 0].tolist() == [12]
    read(coded([1], unit=6), "motion")
    for data, keywords, words in ((coded([12, 13]), {}, "no pressure data.*geophones"), (coded([110], None), {}, "no pressure"),
                                  (coded([1]), {"trace_codes": 12}, "no trace has the code 12")):
        with pytest.raises(lsweeps.InputError, match=words):
            read(data, **keywords)


def test_traces_of_zeros(read):
    data = contents([{"gx": x} for x in LINE], [[1, 2], [0, 0], [0, 3]])
    assert read(data, "1 traces are all zero, the first being number 2").traces.shape == (1, 3, 2)
    gathers = read(data, drop_zeros=True)
    assert gathers.traces.tolist() == [[[1, 2], [0, 3]]] and gathers.survey.receivers[:, 0].tolist() == [100, 400]


def test_formats(read):
    su = contents([{"gx": x} for x in LINE])
    assert read(su, name="misnamed.sgy").traces.shape == read(su, format="SU").traces.shape == (1, 3, 20)
    longer = contents([{"gx": 1}], np.ones((1, 100)))
    for data, keywords, words in ((su[:-9], {}, "cut short"), (su + longer, {}, "differ in length"), (b"", {}, "empty"),
                                  (np.full(2000, 1500, "f4").tobytes(), {}, "neither"), (su, {"format": "npy"}, "segy, su"),
                                  (su, {"format": "segy"}, "content is that of SU"), (su, {"dimension": 4}, "2 or 3")):
        with pytest.raises(lsweeps.InputError, match=words):
            read(data, **keywords)


@pytest.mark.parametrize("order", "<>")
def test_models_in_su_and_raw_ones_that_resemble_it(tmp_path, order):
    model = 1500. + np.add.outer(np.arange(3), np.arange(257))
    (tmp_path / "vp.bin").write_bytes(contents([{"dt": 0}] * 3, model, order=order))
    assert np.array_equal(lsweeps.Medium.read(tmp_path / "vp.bin", spacing=(5, 5)).speed, model.T)
    # Where SU has its count of samples, each of these has one with which two traces fill the file.
    for kind, name in (("f4", "float32"), ("f8", "float64")):
        count = 60 + int(np.full(60, 1500, order + kind).view("<u2")[57])
        raw = np.full((2, count), 1500, order + kind)
        raw.tofile(tmp_path / "vp.bin")
        medium = lsweeps.Medium.read(tmp_path / "vp.bin", spacing=(5, 5), samples=raw.shape, raw_type=name,
                                     byte_order="little" if order == "<" else "big")
        assert np.array_equal(medium.speed, raw.T)


def test_wide_text_is_not_su(tmp_path):
    (tmp_path / "vp").write_bytes((("300 " * 19 + "300\n") * 20).encode("utf-16"))
    assert np.array_equal(lsweeps.Medium.read(tmp_path / "vp", spacing=(5, 5)).speed, np.full((20, 20), 300))


def test_a_signature_is_the_wavelet(program):
    """It follows a seismic trace and an empty channel, in SU under another name."""
    wavelet = lsweeps.ricker(10, 0.004, 80)
    (program.folder / "gun.dat").write_bytes(
        contents([{"trid": 1}, {"trid": 10}, {"trid": 9}], [lsweeps.ricker(30, 0.004, 80), 0 * wavelet, wavelet], order=">"))
    shot = {SPEED + "Expression": 2000, "Domain/Upper corner": "200, 200", "Survey/Sources": "50, 50",
            "Survey/Receivers": "150, 150", "Survey/Duration": 0.3, "Survey/Time step": 0.004}
    log = program({**shot, "Survey/Wavelet": "gun.dat"}, options=["--dry-run"]).log
    # Ricker's spectrum ends near three times its peak frequency.
    assert "number 3, with the trace code 9" in log and 25 < float(log.split(" Hz, damped")[0].split()[-1]) < 35


def test_arguments(read):
    gathers, wavelet = read(contents([{"fldr": x, "gx": x} for x in LINE])), lsweeps.ricker(20, 0.004, 40)
    each = gathers.at([15, 20], np.outer([1, 2, 4], wavelet))[1]
    assert np.allclose(each * [[1], [2], [4]], gathers.at([15, 20], wavelet[:, None])[1])
    assert lsweeps.spectrum(np.ma.masked_equal([2, 0], 9), 0.5, 1) == [1]
    hidden = np.ma.masked_equal([1, 9, 1], 9)
    for call, words in ((lambda: lsweeps.spectrum([hidden, hidden], 0.004, 5), "masked"),
                        (lambda: gathers.at(5, hidden), "masked"),
                        (lambda: dataclasses.replace(gathers, traces=np.ma.masked_equal(gathers.traces, 1)).at(5), "masked"),
                        (lambda: lsweeps.traces(lsweeps.Medium(1500), gathers.survey, hidden, 0.004), "masked"),
                        (lambda: dataclasses.replace(gathers, traces=gathers.traces[:2]).at(5), "shape"),
                        (lambda: gathers.at(5, np.ones((2, 40))), "each of the 3 shots"),
                        (lambda: lsweeps.spectrum(1, 0.004, 5), "last axis"),
                        (lambda: lsweeps.spectrum([1, 2], 0, 5), "positive"),
                        (lambda: lsweeps.spectrum([[1], [1, 2]], 0.004, 5), "ragged"),
                        (lambda: lsweeps.ricker([5, 6], 0.004, 40), "columns")):
        with pytest.raises(lsweeps.InputError, match=words):
            call()


@needs_shared
def test_public_gathers(read):
    judi, obspy, waves = ((SHARED / "public" / name).read_bytes()
                          for name in ("unit_test_shot_records_2.segy", "1.su_first_trace", "shot1.su"))
    gathers = read(judi, elevations_are_depths=True)
    assert (gathers.traces.shape, gathers.dt, positions(gathers)[0]) == ((2, 120, 501), 0.002, [[100, 20], [1100, 20]])
    gathers = read(obspy)
    assert (gathers.traces.shape, gathers.dt, gathers.starts.tolist()) == ((1, 1, 8000), 0.00025, [[-0.1]])
    gathers = read(waves, elevations_are_depths=True)
    assert (gathers.traces.shape, gathers.dt) == ((1, 24, 20000), 50e-6)
    assert positions(gathers) == ([[6, 0.2]], [[x, 0.2] for x in range(7, 54, 2)])


@pytest.mark.parametrize("scalar, start, words", [(-10, 0.01, ()), (7, 0.1, ["power of ten"]), (-12345, 0.1, ["power of ten"])])
def test_only_a_legal_scalar_changes_a_delay(read, scalar, start, words):
    headers = [{"sx": 10, "gx": x, "delrt": 100, "scalt": scalar} for x in LINE]
    assert read(contents(headers, revision=(1, 0)), *words).starts == pytest.approx(start)


def test_a_coordinate_of_zero_may_be_true(read):
    well = [{"sdepth": 5, "gelev": -z, "offset": z - 5} for z in LINE]
    assert positions(read(contents(well))) == ([[0, 5]], [[0, z] for z in LINE])
    other_well = [{"scalco": -1000, "gx": 50000, "gelev": -z, "offset": 50000} for z in LINE]
    assert positions(read(contents(other_well), "same scalar")) == ([[0, 0]], [[50, z] for z in LINE])
    nominal = contents([{"gx": x, "offset": x + 12} for x in LINE])
    assert positions(read(nominal, "use_offsets"))[0] == [[-12, 0]] and positions(read(nominal, use_offsets=False))[0] == [[0, 0]]


def test_offsets_place_the_sources_of_a_line_along_y(read):
    headers = [{"gx": 500, "gy": 6000 + y, "offset": y} for y in LINE]
    assert positions(read(contents(headers), "along y"))[0] == [[500, 6000, 0]]


def test_a_wrong_format_is_named(read):
    with pytest.raises(lsweeps.InputError, match="content is that of SEG-Y"):
        read(contents([{"gx": x} for x in LINE], revision=(1, 0)), format="su")


def test_offsets_that_contradict_the_coordinates(read):
    headers = [{"sx": 50, "gx": x, "offset": 3 * x} for x in LINE]
    assert positions(read(contents(headers), "do not fit"))[0] == [[50, 0]]
