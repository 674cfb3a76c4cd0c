"""Models and tables as people save them. Each must give the result of the formula that it samples."""

import gzip

import h5py
import numpy as np
import pytest
from conftest import SPEED, SQUARE, Program, error

COMMON = {2: {"Survey/Frequencies": 9, "Survey/Sources": "100, 50", "Survey/Receivers": "550, 350; 20, 300",
              "Discretization/Points per wavelength": 6},
          3: {"Dimension": 3, "Survey/Frequencies": 4, "Survey/Sources": "100, 50, 60", "Discretization/Degree": 2,
              "Survey/Receivers": "550, 350, 250; 20, 300, 100", "Discretization/Points per wavelength": 7,
              "Domain/Absorbing cells": 2}}
X, Z = np.meshgrid(100 * np.arange(7), 100 * np.arange(5), indexing="ij")
MODEL = 1500. + X + 2 * Z  # [x, z]
CUBE = MODEL[:, None, :4] + 50 * np.arange(5)[None, :, None]  # [x, y, z]


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    program = Program(tmp_path_factory.mktemp("reference"))
    cases = {2: ("1500 + x + 2 * z", "600, 400"), 3: ("1500 + x + y / 2 + 2 * z", "600, 400, 300")}
    return {dim: program({**COMMON[dim], SPEED + "Expression": formula, "Domain/Upper corner": corner}).values
            for dim, (formula, corner) in cases.items()}


def npy(array):
    def write(path):
        with open(path, "wb") as file:
            np.save(file, array)
    return write


def hdf5(array, **others):
    def write(path):
        with h5py.File(path, "w") as file:
            file.create_dataset("model/vp", data=array, compression="gzip")
            file.update(others)
    return write


def table(separator, number="{:.1f}".format, before="", encoding="utf-8", end="\n"):
    return (before + "".join(separator.join(map(number, row)) + end for row in MODEL.T)).encode(encoding)


def traces(array, order, with_headers=True):
    def field(value, size):
        return int(value).to_bytes(size, "big" if order == ">" else "little")
    body = b"".join(bytes(114) + field(array.shape[-1], 2) + bytes(72) + field(index[0] + 1, 4) + field(index[-1] + 1, 4)
                    + bytes(44) + array[index].astype(order + "f4").tobytes() for index in np.ndindex(array.shape[:-1]))
    return (b" " * 3200 + bytes(20) + field(array.shape[-1], 2) + bytes(2) + field(5, 2) + bytes(374)) * with_headers + body


def segy(code, encode, order="big", fields=(), texts=b"", extra=0, weighting=0, trailer=b""):
    """MODEL, with the binary header's `fields` as (first byte in the standard, size, value)."""
    header = bytearray(b" " * 3200 + bytes(400))
    for first, size, value in [(3221, 2, MODEL.shape[1]), (3225, 2, code), *fields]:
        header[first - 1:first - 1 + size] = value.to_bytes(size, order, signed=True)
    start = bytes(168) + weighting.to_bytes(2, order) + bytes(70 + 240 * extra)
    return bytes(header) + texts + b"".join(start + b"".join(encode(int(v)) for v in trace) for trace in MODEL) + trailer


def integer(size, order="big", scale=1):
    return lambda value: (scale * value).to_bytes(size, order)


def ibm(value):
    """Between 16^2 and 16^3, the exponent is 64 + 3."""
    return bytes([67]) + (value << 12).to_bytes(3, "big")


REVISION_1, REVISION_2 = (3501, 1, 1), (3501, 1, 2)
END_TEXT = "((SEG: EndText))".ljust(3200)


def rsf_apart(path):
    path.write_text('n1=5 d1=0.1 unit1="km" n2=7 d2=0.1 unit2=km data_format=xdr_float\nin="/gone/the data.rsf@"\n')
    path.with_name("the data.rsf@").write_bytes(MODEL.astype(">f4").tobytes())


CASES = {
    "m.bin": (MODEL.astype("<f4").tobytes(), {"Samples": "7, 5"}),
    "m.f64.GZ": (gzip.compress((MODEL.T / 1000).astype(">f8").tobytes()),
                 {"Samples": "7, 5", "Raw type": "float64", "Byte order": "big", "Fastest axis": "x", "Unit": "km/s"}),
    "rows.npy": (npy(np.ascontiguousarray(MODEL.T, ">u2")), {}),
    "fortran.NPY": (npy(np.asfortranarray(MODEL.T, "f2")), {}),
    "by samples": (npy(MODEL.astype("i8")), {"Samples": "7, 5"}),
    "feet.npy": (npy((MODEL.T / 0.3048).astype(np.longdouble)), {"Unit": "ft/s"}),
    "slowness.h5": (hdf5(1e6 / MODEL.T**2, rho=MODEL), {"Unit": "s^2/km^2"}),
    "two.hdf5": (hdf5(MODEL.T, c=MODEL), {"Dataset": "model/vp"}),
    "big.SEGY": (traces(MODEL, ">"), {}),
    "little.sgy.gz": (gzip.compress(traces(MODEL, "<")), {}),
    "ibm.sgy": (segy(1, ibm), {}),
    "three bytes.sgy": (segy(7, integer(3, "little"), "little", [REVISION_2, (3297, 4, 0x01020304)]), {}),
    "weighted.sgy": (segy(11, integer(2, scale=16), weighting=4), {}),
    "unassigned bytes.sgy": (segy(2, integer(4), fields=[(3505, 2, 0x2020)]), {}),
    "ascii stanzas.sgy": (segy(9, integer(8), fields=[REVISION_1, (3505, 2, -1)], texts=b" " * 3200 + END_TEXT.encode()), {}),
    "ebcdic stanzas.sgy": (segy(3, integer(2), fields=[REVISION_1, (3505, 2, -1)], texts=END_TEXT.encode("cp037")), {}),
    "extra headers.sgy": (segy(10, integer(4), fields=[REVISION_2, (3507, 4, 2), (3221, 2, 0), (3269, 4, 5)], extra=2), {}),
    "trailers.sgy": (segy(2, integer(4), fields=[REVISION_2, (3529, 4, 2)], trailer=bytes(6400)), {}),
    "offset.sgy": (segy(2, integer(4), fields=[REVISION_2, (3513, 8, 7), (3521, 8, 3700), (3529, 4, -1)], texts=bytes(100),
                        trailer=bytes(3200)), {}),
    "m.su": (traces(MODEL, "<", False), {}),
    "apart.rsf": (rsf_apart, {"Spacing": ""}),
    "wrong header.rsf": (b"n1=5 d1=4 o1=9 n2=7 d2=4 in=stdin\n\f\f\4" + MODEL.astype("<f4").tobytes(), {"Origin": "0, 0"}),
    "excel.csv": (table(";", lambda v: f"{v:.1f}".replace(".", ","), "\ufeffMy model; m/s\r\n\r\n", end="\r\n"), {}),
    "utf16.txt": (table("\t", before="# speeds\n5\n", encoding="utf-16"), {}),
    "fortran.dat": (table("  ", lambda v: f"{v / 1000:.3f}D3", "7 5\n"), {}),
    "list.txt": ("\n".join(map(str, MODEL.ravel())).encode(), {"Samples": "7, 5"}),
    "cube.bin": (CUBE.astype("<f4").tobytes(), {"Samples": "7, 5, 4"}),
    "cube.npy": (npy(CUBE.T), {}),
    "cube.h5": (hdf5(CUBE), {"Samples": "7, 5, 4"}),
    "cube.sgy": (traces(CUBE, ">"), {}),
    "cube.rsf": (b"n1=4 n2=7 n3=5 in=stdin\n\f\f\4" + CUBE.transpose(1, 0, 2).astype("<f4").tobytes(), {}),
    "cube.txt": (lambda path: np.savetxt(path, CUBE.T.reshape(-1, 7)), {"Samples": "7, 5, 4"}),
}


@pytest.mark.parametrize("name", CASES)
def test_model(program, reference, name):
    contents, keys = CASES[name]
    dim = 3 if name.startswith("cube") else 2
    path = program.folder / name
    contents(path) if callable(contents) else path.write_bytes(contents)
    keys = {"File": name, "Spacing": ", ".join(["100"] * dim), **keys}
    outcome = program({**COMMON[dim], **{SPEED + key: value for key, value in keys.items()}}, ranks=dim - 1)
    assert error(outcome.values, reference[dim]) < 1e-3
    assert ("7 x 5 samples" if dim == 2 else "7 x 5 x 4 samples") in outcome.log


@pytest.mark.parametrize("name, contents, words", [
    ("thousands.txt", b"1,500\t1,600\n1,700\t1,800\n", ["line 1", "thousands"]),
    ("ragged.txt", b"1 2 3\n4 5 6\n7 8\n", ["line 3", "cut short"]),
    ("errors.csv", b"#DIV/0!,2,3\n4,5,6\n7,8,9\n", ["line 1", "not a number"]),
    ("points.csv", b"x,z,v\n0,0,1500\n0,1,1600\n", ["list of points"]),
    ("cut.npy.gz", gzip.compress(bytes(range(256)) * 9)[:-20], ["cut short"]),
    ("cut.sgy", traces(MODEL, ">")[:-3], ["cut short"]),
    ("gain.sgy", segy(4, integer(4)), ["sample format 4"]),
    ("two.h5", hdf5(MODEL, c=MODEL), ["Dataset", "model/vp", "c,"]),
    ("complex.npy", npy(MODEL + 0j), ["not a real number"]),
], ids=lambda value: value if isinstance(value, str) else "")
def test_refused_model(program, name, contents, words):
    contents(program.folder / name) if callable(contents) else (program.folder / name).write_bytes(contents)
    program.refuses({**COMMON[2], SPEED + "File": name, SPEED + "Spacing": "100, 100"}, name, *words)


@pytest.mark.parametrize("contents", [
    "0.8 0.7\n0.1 0.9", "2\n0.8,0.7,5\n\n0.1,0.9,6\n", "Line 7, 2021\n2\nname;Z (m);X (m)\nA1;0,7;0,8\nB;0,9;0,1\n;;\n",
    "# id x depth\n1 8D-1 0.7 # first\n2 .1 +.9\n", '"X","Y","Z"\r"0.8","3","0.7"\r"0.1","3","0.9"\r',
    "0,8\t0,7\n0,1\t0,9\n", "rec_id,rec_x,rec_z\n1,0.8,0.7\n2,0.1,0.9\n"])
def test_receiver_table(program, contents):
    (program.folder / "my receivers.txt").write_bytes(contents.encode("utf-16" if ";" in contents else "utf-8-sig"))
    outcome = program({**SQUARE, "Survey/Receivers": "", "Survey/Receiver file": "my receivers.txt"})
    rows = np.loadtxt(outcome.directory / "receivers.csv", delimiter=",", skiprows=1)
    assert rows[:, 3:5].tolist() == [[0.8, 0.7], [0.1, 0.9]]


@pytest.mark.parametrize("contents, word", [("0.8,0.7\n0.1,oops\n0.2,0.2\n", "line 2"), ("3\n0.8 0.7\n0.1 0.9\n", "3 rows"),
                                            ("x (km),z (km)\n0.8,0.7\n", "metres"), ("x,z\n0,8,0,7\n0,1,0,9\n", "columns"),
                                            ("oops,0.7\n0.1,0.9\n0.2,0.2\n", "line 1")])
def test_refused_receiver_table(program, contents, word):
    (program.folder / "r.csv").write_text(contents)
    program.refuses({**SQUARE, "Survey/Receivers": "", "Survey/Receiver file": "r.csv"}, "r.csv", word)


def test_parameter_file_from_windows(program, reference):
    folder = program.folder / "my #1 survey"
    folder.mkdir()
    MODEL.astype("<f4").tofile(folder / "the model.bin")
    text = """subsection Medium\n\tsubsection Wave speed\n\tset File = "the model.bin" # quoted\n set Samples = 7 5
        set Spacing = 100,0; 1D2\n end\n end\n subsection Survey\n set Frequencies = 9\n set Sources = (100, 50)
        set Receivers = 550, 350; 20, 300;\n end\n subsection Discretization\n set Points per wavelength = 6,0\n end"""
    (folder / "a.prm").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    outcome = program({}, folder / "a.prm")
    assert error(outcome.values, reference[2]) < 1e-3
    assert np.array_equal(program({}, outcome.directory / "parameters.prm").values, outcome.values)
