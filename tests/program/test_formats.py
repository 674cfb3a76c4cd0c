"""Models as people save them. Each must give the values of the formula that it samples."""

import gzip
import zipfile

import h5py
import nibabel
import numpy as np
import pytest
from conftest import SPEED, error, points
from writers import (CUBE, MODEL, XS, YS, ZS, fortran, hdf5, ibm, integer, listed, matlab, matlab_73, netcdf, nifti, npy, npz,
                     rsf,
                     save, segy, table, traces)

PROBES = {2: np.array([(0, 0), (600, 400), (550, 30), (20, 310), (333, 170)]),
          3: np.array([(0, 0, 0), (600, 400, 300), (550, 30, 120), (20, 310, 280), (333, 170, 10)])}
SLOPES = {2: (1, 2), 3: (1, .5, 2)}
REVISION_1, REVISION_2 = (3501, 1, 1), (3501, 1, 2)
END_TEXT = "((SEG: EndText))".ljust(3200)
METRES = {"units": "m"}
X, Y, Z = ("x", XS, METRES), ("y", YS, METRES), ("z", ZS, METRES)
OWN = {"Spacing": ""}
UNEVEN, IRRATIONAL = np.array([0, 25, 100, 275, 400.]), np.array([0, 10 * np.pi, 100 * np.e, 400])
BATCH = np.stack([MODEL.T + 100 * (i - 2) for i in range(4)])[:, None]


def rsf_apart(path):
    path.write_text('n1=5 d1=0.1 unit1="km" n2=7 d2=0.1 unit2=km data_format=xdr_float\nin="/gone/the data.rsf@"\n')
    path.with_name("the data.rsf@").write_bytes(MODEL.astype(">f4").tobytes())


def linked(path):
    save(path.with_name("behind.h5"), hdf5(MODEL.T))
    with h5py.File(path, "w") as file:
        file["vp"] = h5py.ExternalLink("behind.h5", "model/vp")


def scaled(path):
    with h5py.File(path, "w") as file:
        file["c"], file["depth"], file["east"] = MODEL, ZS / 1000, XS
        for axis, name, unit in (0, "east", "m"), (1, "depth", "km"):
            file[name].make_scale()
            file[name].attrs["units"] = unit
            file["c"].dims[axis].attach_scale(file[name])


# By name: the contents, the keys beside File and Spacing, and a word of the warning if one is due.
CASES = {
    "m.bin": (MODEL.astype("<f4").tobytes(), {"Samples": "7, 5"}),
    "m.f64.GZ": (gzip.compress((MODEL.T / 1000).astype(">f8").tobytes()),
                 {"Samples": "7, 5", "Raw type": "float64", "Byte order": "big", "Fastest axis": "x", "Unit": "km/s"}),
    "upside down.bin": (MODEL.T[::-1].astype("<f4").tobytes(), {"Samples": "7, 5", "Axes": "-zx"}),
    "batch.bin": (BATCH.astype("<f4").tobytes(), {"Samples": "7, 5", "Axes": "zx", "Index": 2}),
    "rows.npy": (npy(np.ascontiguousarray(MODEL.T, ">u2")), {}),
    "fortran.NPY": (npy(np.asfortranarray(MODEL.T, "f2")), {}),
    "by samples": (npy(MODEL.astype("i8")), {"Samples": "7, 5"}),
    "by axes.npy": (npy(MODEL), {"Axes": "xz"}),
    "by axes in columns.npy": (npy(np.asfortranarray(MODEL)), {"Axes": "x, z"}),
    "feet.npy": (npy((MODEL.T / 0.3048).astype(np.longdouble)), {"Unit": "ft/s"}),
    "batch.npy": (npy(BATCH), {"Index": 2}),
    "batch in columns.npy": (npy(np.asfortranarray(BATCH)), {"Index": "2, 0"}),
    "section.npy": (npy(CUBE[:, ::-1, :1] + 2 * ZS), {"Axes": "xnz", "Index": 4}),
    "m.npz": (npz(rho=MODEL, vp=MODEL.T, note=np.array("text")), {}),
    "vectors.npz": (npz(speed=MODEL[:, ::-1], x=XS, z=ZS[::-1]), OWN, "no unit"),
    "m.mat": (matlab(vp=MODEL.T.astype("f4"), name="text", dt=1), {}),
    "plain.mat": (matlab(False, model={"c": MODEL.astype("i2"), "rho": MODEL}), {"Axes": "xz", "Dataset": "model.c"}),
    "steps.mat": (matlab(vel=MODEL.T, dx=100, dz=100), OWN, "no unit"),
    "batch.mat": (matlab(v=BATCH[:, 0].transpose(1, 2, 0)), {"Index": 2}),
    "7.3.mat": (matlab_73(vp=MODEL.T), {}),
    "slowness.h5": (hdf5(1e6 / MODEL.T**2, rho=MODEL), {"Unit": "s^2/km^2"}),
    "two.hdf5": (hdf5(MODEL.T, c=MODEL), {"Dataset": "model/vp"}),
    "unit.h5": (hdf5(MODEL.T / 1000, {"units": "Kilometers per second"}), {}),
    "wrong unit.h5": (hdf5(MODEL.T, {"units": "km/s"}), {"Unit": "m/s"}, "wins"),
    "odd unit.h5": (hdf5(MODEL.T, {"units": "knots"}), {}, "knots"),
    "linked.h5": (linked, {}),
    "scales.h5": (scaled, OWN),
    "classic.nc": (netcdf(MODEL, [X, Z], "NETCDF3_CLASSIC", units="m s-1"), OWN),
    "64 bits.nc": (netcdf(MODEL.T[None], [("time", [0], {"units": "days since 2000-01-01"}), Z, X], "NETCDF3_64BIT_DATA"), OWN),
    "times.nc": (netcdf(BATCH[:, 0], [("t", np.arange(4), {"axis": "T"}), Z, X]), {**OWN, "Index": 2}),
    "unsigned.nc": (netcdf((20 * MODEL).astype("u2").view("i2"), [X, Z], "NETCDF3_CLASSIC", "i2", _Unsigned="true",
                           scale_factor=0.05), OWN),
    "packed.nc": (netcdf(MODEL.T[::-1] - 2000, [("depth", ZS[::-1] / 1000, {"units": "km"}), X], stored="i2", scale_factor=1e-3,
                         add_offset=2, units="km.s-1"), OWN),
    "height.nc": (netcdf(MODEL.T, [("level", -ZS, {"positive": "up", **METRES}), X]), OWN, "points up"),
    "no coordinates.nc": (netcdf(MODEL, [("x", 7, {}), ("z", 5, {})]), {}),
    "uneven.nc": (netcdf(1500 + XS + 2 * UNEVEN[:, None], [("z", UNEVEN, METRES), X]), OWN),
    "irrational.nc": (netcdf(1500 + XS + 2 * IRRATIONAL[::-1, None], [("z", IRRATIONAL[::-1], METRES), X]), OWN),
    "plane.nii": (nifti(MODEL[..., None], [(100, 0, 0, 0), (0, 100, 0, 0), (0, 0, 1, 0)]), OWN),
    "one.for": (fortran(MODEL.astype("f4")), {"Samples": "7, 5"}),
    "header.for": (fortran(np.array([7, 5], ">i4"), MODEL.astype(">f8"), marker=">u8"), {"Samples": "7, 5"}),
    "rows.for": (fortran(*MODEL.T.astype("f4")), {"Samples": "7, 5"}),
    "three.for": (fortran(*[(MODEL + i).astype("f4") for i in (7, 0, 9)]), {"Samples": "7, 5", "Index": 1}),
    "big.SEGY": (traces(MODEL), {}),
    "little.sgy.gz": (gzip.compress(traces(MODEL, "<")), {}),
    "backwards.sgy": (traces(MODEL, arrange=lambda all: list(all)[::-1]), {"Axes": "-xz"}),
    "ibm.sgy": (segy(1, ibm), {}),
    "three bytes.sgy": (segy(7, integer(3, "little"), "little", [REVISION_2, (3297, 4, 0x01020304)]), {}),
    "weighted.sgy": (segy(11, integer(2, scale=16), weighting=4), {}),
    "feet.sgy": (segy(2, integer(4), fields=[(3255, 2, 2)]), {}, "feet"),
    "unassigned bytes.sgy": (segy(2, integer(4), fields=[(3505, 2, 0x2020)]), {}),
    "ascii stanzas.sgy": (segy(9, integer(8), fields=[REVISION_1, (3505, 2, -1)], texts=b" " * 3200 + END_TEXT.encode()), {}),
    "ebcdic stanzas.sgy": (segy(3, integer(2), fields=[REVISION_1, (3505, 2, -1)], texts=END_TEXT.encode("cp037")), {}),
    "extra headers.sgy": (segy(10, integer(4), fields=[REVISION_2, (3507, 4, 2), (3221, 2, 0), (3269, 4, 5)], extra=2), {}),
    "trailers.sgy": (segy(2, integer(4), fields=[REVISION_2, (3529, 4, 2)], trailer=bytes(6400)), {}),
    "offset.sgy": (segy(2, integer(4), fields=[REVISION_2, (3513, 8, 7), (3521, 8, 3700), (3529, 4, -1)], texts=bytes(100),
                        trailer=bytes(3200)), {}),
    "m.su": (traces(MODEL, "<", False), {}),
    "steps.su": (traces(MODEL, ">", False, extra=np.array([100, 0, 100, 0], ">f4").tobytes()), OWN, "no unit"),
    "apart.rsf": (rsf_apart, OWN),
    "wrong header.rsf": (rsf("n1=5 d1=4 o1=9 n2=7 d2=4", MODEL), {"Origin": "0, 0"}, "step of 4"),
    "descending.rsf": (rsf("n1=5 d1=-100 o1=400 n2=7 d2=.1 unit2=kilometers unit=ft/s", MODEL[:, ::-1] / .3048), OWN),
    "labels.rsf": (rsf('n1=7 d1=100 label1=Lateral n2=5 d2=.1 label2="Depth (km)"', MODEL.T), OWN),
    "ascii.rsf": (b"n1=5 d1=100 n2=7 d2=100 data_format=ascii_float in=stdin\n\f\f\4" + table(" ", rows=MODEL), OWN),
    "seplib.H": (rsf("n1=5 d1=100 n2=7 d2=100 esize=4", MODEL, ">f4"), OWN),
    "excel.csv": (table(";", lambda v: f"{v:.1f}".replace(".", ","), "\ufeffMy model; m/s\r\n\r\n", end="\r\n"), {}),
    "utf16.txt": (table("\t", before="# speeds\n5\n", encoding="utf-16"), {}),
    "fortran.dat": (table("  ", lambda v: f"{v / 1000:.3f}D3", "7 5\n"), {}),
    "list.txt": ("\n".join(map(str, MODEL.ravel())), {"Samples": "7, 5"}),
    "pandas.csv": (table(",", before=",0,1,2,3,4,5,6\n", rows=np.column_stack([np.arange(5), MODEL.T])), {}),
    "points.csv": (table(",", before="Depth (km),X,Vp (km/s),rho\n", number=str,
                         rows=np.column_stack([listed(ZS / 1000, XS, values=MODEL.T / 1000), np.ones(35)])), OWN),
    "points.xyz": (table(" ", rows=listed(XS, UNEVEN, values=1500 + XS[:, None] + 2 * UNEVEN)), OWN, "no header"),
    "cube.bin": (CUBE.astype("<f4").tobytes(), {"Samples": "7, 5, 4"}),
    "cube.npy": (npy(CUBE.T), {}),
    "cube by axes.npy": (npy(CUBE.transpose(2, 0, 1)[:, ::-1].copy()), {"Axes": "z-xy"}),
    "cube.mat": (matlab(c=CUBE), {"Axes": "xyz"}),
    "cube.h5": (hdf5(CUBE), {"Samples": "7, 5, 4"}),
    "cube.nc": (netcdf(CUBE.transpose(1, 2, 0), [Y, ("z", ZS[:4], METRES), X]), OWN),
    "cube of degrees.nc": (netcdf(CUBE.T[..., ::-1], [("depth", ZS[:4], METRES), ("lat", YS / 1e3, {"units": "degrees_north"}),
                                                      ("lon", -XS / 1e3, {"units": "degrees_east"})]), {}),
    "cube.nii.gz": (nifti(CUBE[::-1].transpose(2, 0, 1), [(0, -1e5, 0, 6e5), (0, 0, 1e5, 0), (1e5, 0, 0, 0)], "mm"), OWN),
    "cube 2.nii": (nifti(CUBE, 100 * np.eye(3, 4), kind=nibabel.Nifti2Image, stored="i2", order=">"), OWN),
    "cube.hdr": (nifti(CUBE, 1e5 * np.eye(3, 4), "unknown", nibabel.Nifti1Pair), OWN, "millimetres"),
    "cube.sgy": (traces(CUBE), {}),
    "cube by crosslines.sgy": (traces(CUBE, arrange=lambda all: sorted(all, key=lambda i: i[::-1])), {"Samples": "7, 5, 4"}),
    "cube in a snake.sgy": (traces(CUBE, arrange=lambda all: sorted(all, key=lambda i: (-i[0], i[1] * (-1)**i[0]))), {}),
    "cube.rsf": (rsf("n1=4 n2=7 n3=5", CUBE.transpose(1, 0, 2)), {}),
    "cube.txt": (table(" ", rows=CUBE.T.reshape(-1, 7)), {"Samples": "7, 5, 4"}),
    "cube.csv": (table(",", before="x,y,z,c\n", rows=listed(XS, YS, ZS[:4], values=CUBE)), OWN),
}


def keys_for(path, keys, dim=2, section=SPEED):
    keys = {"File": path, "Spacing": ", ".join(["100"] * dim), **keys}
    return {"Dimension": dim, "Survey/Receivers": points(PROBES[dim]), **{section + key: value for key, value in keys.items()}}


@pytest.mark.parametrize("name", CASES)
def test_model(read, tmp_path, name):
    contents, keys, *warning = CASES[name]
    dim = 3 if name.startswith("cube") else 2
    found = read(keys_for(save(tmp_path / name, contents), keys, dim))
    assert found.speed == pytest.approx(1500 + PROBES[dim] @ SLOPES[dim], rel=2e-5)
    found.warns(*warning)


@pytest.mark.parametrize("name, contents, keys, words", [
    ("thousands.txt", "1,500\t1,600\n1,700\t1,800\n", {}, ["line 1", "thousands"]),
    ("ragged.txt", "1 2 3\n4 5 6\n7 8\n", {}, ["line 3", "cut short"]),
    ("errors.csv", "#DIV/0!,2,3\n4,5,6\n7,8,9\n", {}, ["line 1", "not a number"]),
    ("scattered.csv", "x,z,v\n0,0,1500\n0,1,1600\n1,2,1700\n", {}, ["list of points", "do not fill"]),
    ("twice.csv", "x,z,v\n0,0,1\n0,1,1\n1,0,1\n1,1,1\n1,1,2\n", {}, ["lines 5 and 6"]),
    ("empty column.csv", "depth,speed\n5,\n130,\n500,\n", OWN, ["no single column"]),
    ("zigzag.csv", "depth,c\n0,1500\n200,1600\n100,1700\n", OWN, ["neither rise nor fall"]),
    ("list.txt", "1500\n1600\n1700\n", {}, ["Samples", "Axes = z"]),
    ("cut.npy.gz", gzip.compress(bytes(range(256)) * 9)[:-20], {}, ["cut short"]),
    ("cut.sgy", traces(MODEL)[:-3], {}, ["cut short"]),
    ("gain.sgy", segy(4, integer(4)), {}, ["sample format 4"]),
    ("interval.sgy", segy(2, integer(4), fields=[(3217, 2, 4000)]), OWN, ["4000", "Spacing"]),
    ("two.h5", hdf5(MODEL, c=MODEL), {}, ["Dataset", "model/vp", "c,"]),
    ("link.h5", hdf5(MODEL, gone=h5py.ExternalLink("lost.h5", "c")), {"Dataset": "gone"}, ["lost.h5", "missing"]),
    ("complex.npy", npy(MODEL + 0j), {}, ["not a real number"]),
    ("batch.npy", npy(BATCH), {}, ["4 x 1 x 5 x 7", "Index"]),
    ("batch.npy", npy(BATCH), {"Index": 4}, ["between 0 and 3"]),
    ("axes.npy", npy(MODEL), {"Axes": "xx"}, ["Axes", "no order"]),
    ("axes.npy", npy(MODEL), {"Axes": "zx", "Samples": "7, 5"}, ["does not match"]),
    ("fill.nc", netcdf(np.where(MODEL == 1600, 9999, MODEL), [X, Z], fill=9999), OWN, ["missing", "(100, 0)"]),
    ("range.nc", netcdf(MODEL, [X, Z], "NETCDF3_CLASSIC", valid_max=2850), OWN, ["missing", "(600, 400)"]),
    ("degrees.nc", netcdf(MODEL, [("lon", XS, {"units": "degrees_east"}), Z]), OWN, ["degrees", "Spacing"]),
    ("sheet.xlsx", lambda path: zipfile.ZipFile(path, "w").writestr("xl/workbook.xml", ""), {}, ["spreadsheet"]),
    ("short.for", fortran(MODEL[1:].astype("f4")), {"Samples": "7, 5"}, ["Fortran records", "120"]),
], ids=lambda value: value if isinstance(value, str) and "\n" not in value else "")
def test_refused_model(read, tmp_path, name, contents, keys, words):
    read.refuses(keys_for(save(tmp_path / name, contents), keys), name, *words)


@pytest.mark.parametrize("name", ["m.npz", "m.mat", "plain.mat", "7.3.mat", "classic.nc", "64 bits.nc", "packed.nc", "plane.nii",
                                  "one.for"])
def test_cut_file_is_refused(read, tmp_path, name):
    whole = save(tmp_path / name, CASES[name][0]).read_bytes()
    for kept in [len(whole) // 3, len(whole) - 40] + [len(whole) - 4] * (name != "64 bits.nc"):
        read.refuses(keys_for(save(tmp_path / name, whole[:kept]), CASES[name][1]), name)


@pytest.mark.parametrize("name, contents, keys, warning", [
    ("p.csv", "depth (km),sound speed\n0,1500\n0.17,1840\n0.17,3000\n0.4,3230\n", OWN, []),
    ("p.txt", "400 3230\n170 3000\n170 1840\n0 1500\n", OWN, ["no header"]),
    ("p.nc", netcdf([1500, 1840, 3000, 3230], [("depth", [0, 170, 170, 400], METRES)]), OWN, []),
    ("p.npy", npy(np.where(np.arange(401) < 170, 1500 + 2 * np.arange(401), 2830 + np.arange(401))),
     {"Axes": "z", "Spacing": "1, 1"},
     [])])
def test_depth_profile(read, tmp_path, name, contents, keys, warning):
    depths = np.array([0, 100, 168.9, 170.1, 400])
    settings = {**keys_for(save(tmp_path / name, contents), keys), "Survey/Receivers": points(zip(9 * depths, depths))}
    read.refuses(settings, "profile has no extent")
    found = read({**settings, "Domain/Upper corner": "5000, 400"})
    assert found.speed == pytest.approx(np.where(depths < 170, 1500 + 2 * depths, 2830 + depths), rel=1e-5)
    found.warns(*warning)


def test_narrow_table_that_could_be_a_profile(read, tmp_path):
    settings = {**keys_for(save(tmp_path / "p.txt", "1000 2000\n1500 2400\n1800 2500\n"), OWN), "Domain/Upper corner": "600, 400"}
    read(settings).warns("all taken for values")
    read({**settings, SPEED + "Axes": "zx"}).warns()


def test_layered_profile_solves_like_its_formula(program):
    common = {"Domain/Upper corner": "900, 400", "Survey/Frequencies": 20, "Survey/Sources": "100, 50",
              "Survey/Receivers": "800, 60; 500, 350; 300, 100", "Discretization/Accuracy": 0.002}
    save(program.folder / "p.csv", "z,vp,rho\n0,1500,1000\n173.3,1500,1000\n173.3,2800,2200\n400,3027,2200\n")
    formula = program({**common, SPEED + "Expression": "if(z<173.3,1500,2626.7+z)",

                       "Medium/Density/Expression": "if(z<173.3,1000,2200)"})
    profile = program({**common, SPEED + "File": "p.csv", "Medium/Density/File": "p.csv"}, ranks=2)
    assert error(profile.values, formula.values) < 4e-3


def test_mask_and_infinite_quality(read, tmp_path):
    mask = np.where(MODEL.T > 2000, 7, 0).astype("u1")
    settings = {**keys_for(save(tmp_path / "mask.npy", npy(mask)), {"Materials": "0: 1.5; 7: 2.8", "Unit": "km/s"}),
                "Medium/Density/Materials": "0: 1000; 7: 1850", "Medium/Quality factor/Materials": "7: 30; 0: inf",
                "Survey/Receivers": "0, 0; 600, 400; 550, 0"}
    found = read(settings)
    assert found.speed.tolist() == [1500, 2800, 2150] and found.density.tolist() == [1000, 1850, 1425]
    assert np.isnan(found.quality[0]) and found.quality[1] == 30 and "30 to inf" in found.log
    read.refuses({**settings, SPEED + "Materials": "0: 1.5"}, "label 7")
    save(tmp_path / "mask.npy", npy(mask > 0))
    assert read({**keys_for(tmp_path / "mask.npy", {"Materials": "0: 1500; 1: 2800"})}).speed[:2].tolist() == [1500, 2800]


def test_domain_beyond_the_model(read, tmp_path):
    settings = {**keys_for(save(tmp_path / "m.npy", npy(MODEL.T)), {"Spacing": "100, 1"}), "Survey/Receivers": ""}
    read({**settings, "Domain/Upper corner": "690, 4"}).warns()
    read({**settings, "Domain/Upper corner": "600, 54"}).warns("along z")


FORMULA = {"Domain/Upper corner": "600, 400", "Survey/Receivers": points(PROBES[2])}


@pytest.mark.parametrize("formula", ["if(z>100&&z<350,2,1)", "if(z<=100||z>=350,1,2)", "1+(100<z&z<350)", "z>100?z<350?2:1:1",
                                     "1+((z-225)**2<125**2)"])
def test_formula(read, formula):
    found = read({**FORMULA, SPEED + "Expression": formula})
    assert found.speed.tolist() == [1, 1, 1, 2, 2]
    found.warns()


@pytest.mark.parametrize("formula, words", [("if(100 < z <= 350, 2, 1)", ["chain", "&&"]), ("1 + (1<x+1<2)", ["chain"]),
                                            ("if(z = 250, 2, 1)", ["lone '='", "=="]), ("if(z =< 250, 2, 1)", ["<="])])
def test_refused_formula(read, formula, words):
    read.refuses({**FORMULA, SPEED + "Expression": formula}, *words)


def test_random_values_repeat(read, program):
    places = np.random.default_rng(2).uniform(0, 400, (400, 2))
    settings = {**FORMULA, SPEED + "Expression": "2 + rand()", "Medium/Density/Expression": "2 + rand() - rand()"}
    found = read({**settings, "Survey/Receivers": points(places)})
    assert np.array_equal(read({**settings, "Survey/Receivers": points(places[::-1])}).speed, found.speed[::-1])
    # Uniform, and independent from call to call, within four standard errors.
    assert abs(found.speed.mean() - 2.5) < 0.06 and abs(found.speed.var() - 1 / 12) < 0.015
    assert abs(found.density.var() - 1 / 6) < 0.04
    for formula in "2 + rand_seed(rand())", "2" + " + rand()" * 65:
        read.refuses({**settings, SPEED + "Expression": formula}, "at most 64 times")
    settings |= {"Medium/Density/Expression": "", "Survey/Frequencies": 0.01, "Survey/Sources": "100, 100",
                 "Solver/Patches": "3, 1"}
    assert error(program(settings, ranks=3).values, program(settings).values) < 1e-5


def test_parameter_file_from_windows(program):
    folder = program.folder / "my #1\tsurvey\u00a0"
    folder.mkdir()
    MODEL.astype("<f4").tofile(folder / "the\tmodel.bin")
    text = """subsection Medium\n\tsubsection Wave speed\n\tset File =\t"the\tmodel.bin"\t# quoted\n set Samples = 7\t5
        set Spacing = 100,0; 1D2\n end\n end\n subsection Survey\n set Frequencies = 9\n set Sources = (100, 50)
        set Receivers = 550, 350; 20, 300;\n end\n subsection Discretization\n include more.prm\n end"""
    (folder / "a.prm").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    (folder / "more.prm").write_text("set Points per wavelength = 6,0")
    outcome = program({}, folder / "a.prm")
    formula = program({SPEED + "File": "", SPEED + "Expression": "1500 + x + 2 * z", "Domain/Upper corner": "600, 400"},
                      folder / "a.prm")
    assert error(outcome.values, formula.values) < 1e-3
    assert np.array_equal(program({}, outcome.directory / "parameters.prm").values, outcome.values)
