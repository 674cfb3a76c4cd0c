"""What netCDF's conventions, CF and HDF5's dimension scales say of a model; and refusals that name the true cause."""

import re
import subprocess

import h5py
import netCDF4
import numpy as np
import pytest
from conftest import ROOT, SPEED, points
from test_formats import METRES, OWN, PROBES, SLOPES, X, Z, keys_for
from writers import CUBE, MODEL, XS, YS, ZS, listed, netcdf, nifti, npy, save, table

import lsweeps

KINDS = ["NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA", "NETCDF4_CLASSIC", "NETCDF4"]
RIGHT = 1500 + PROBES[2] @ SLOPES[2]
DEPTH = {"depth": ("depth", ZS, METRES)}
PROFILE = 1500 + 2 * ZS


def dataset(kind, **variables):
    """Each variable is (its dimensions between blanks, its stored values, its attributes)."""
    def write(path):
        with netCDF4.Dataset(path, "w", format=kind) as file:
            for name, (along, values, attributes) in variables.items():
                for dimension, length in zip(along.split(), np.shape(values)):
                    if dimension not in file.dimensions:
                        file.createDimension(dimension, length)
                variable = file.createVariable(name, values.dtype, along.split(), fill_value=attributes.get("_FillValue"))
                variable.set_auto_maskandscale(False)
                variable.setncatts({key: value for key, value in attributes.items() if key != "_FillValue"})
                variable[:] = values
    return write


def gridded(kind, values, **attributes):
    return dataset(kind, x=X, z=Z, vp=("x z", values, attributes))


BYTES = ((MODEL - 1500) / 100 * 17).astype("u1")
BYTE_PACKING = {"scale_factor": 100 / 17, "add_offset": 1500.}
SHORTS = (20 * MODEL).astype("u2")


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF4"])
@pytest.mark.parametrize("values, attributes", [
    (SHORTS.view("i2"), {"_Unsigned": "True", "scale_factor": .05, "_FillValue": -1, "valid_range": np.int16([0, -2])}),
    (BYTES.view("i1"), {"_Unsigned": "true", **BYTE_PACKING}),
    (BYTES.view("i1"), {"valid_range": np.int16([0, 255]), **BYTE_PACKING}),
    (BYTES.view("i1"), {"signedness": "unsigned", **BYTE_PACKING}),
    ((1e6 * MODEL).astype("u4").view("i4"), {"_Unsigned": "true", "scale_factor": 1e-6}),
    ((MODEL - 1627).astype("i2"), {"add_offset": 1627., "valid_range": np.int16([-200, 2000])}),
    ((2000 - MODEL).astype("i2"), {"add_offset": 2000., "scale_factor": -1., "valid_range": [1500., 2900.]}),
    ((MODEL / 1000).astype("f4"), {"units": "km/s", "valid_range": [1.5, 2.9]})], ids=range(8))
def test_packing(read, tmp_path, kind, values, attributes):
    found = read(keys_for(save(tmp_path / "m.nc", gridded(kind, values, **attributes)), OWN))
    assert found.speed == pytest.approx(RIGHT, rel=1e-6)
    found.warns()


@pytest.mark.parametrize("kind, stored",
                         [(kind, stored) for kind in KINDS for stored in ("f4", "f8", "i2", "i4", "u2", "u4", "i8", "u8")
                          if "CLASSIC" not in kind or stored in ("f4", "f8", "i2", "i4")])
def test_default_fill_is_missing(read, tmp_path, kind, stored):
    values = MODEL.astype(stored)
    values[1, 2] = netCDF4.default_fillvals[stored]
    path = save(tmp_path / "q.nc", gridded(kind, values))
    read.refuses({SPEED + "Expression": 1500, "Domain/Upper corner": "600, 400", "Medium/Quality factor/File": path},
                 "marked as missing", "(100, 200)")


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF4"])
@pytest.mark.parametrize("mark, attributes", [
    (-1, {"_FillValue": -1}), (-2, {"missing_value": np.int16([7, -2])}), (-3, {"valid_max": np.int16(-4)}),
    (9999, {"missing_value": "9999"}), (-5, {"valid_range": [1000., 3000.]})], ids=range(5))
def test_missing_unsigned_values(read, tmp_path, kind, mark, attributes):
    values = SHORTS.astype("i2")
    values[1, 2] = mark
    path = save(tmp_path / "m.nc", gridded(kind, values, _Unsigned="true", scale_factor=.05, **attributes))
    read.refuses(keys_for(path, OWN), "marked as missing", "(100, 200)")


EDGES = np.column_stack([ZS - 50, ZS + 50])


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF4"])
@pytest.mark.parametrize("variables", [
    {"depth": ("depth", ZS, {"bounds": "edges", **METRES}), "edges": ("depth two", EDGES, {}), "own": ("depth", PROFILE, {})},
    {**DEPTH, "depth_bnds": ("depth two", EDGES, {}), "own": ("depth", PROFILE, {})},
    {**DEPTH, "own": ("depth", PROFILE, {"ancillary_variables": "flag", "cell_measures": "volume: cells"}),
     "flag": ("depth", np.ones(5), {}), "cells": ("depth", np.ones(5), {})},
    {**DEPTH, "sea_bed": ("y x", MODEL, {}), "sound_speed": ("depth", PROFILE, {})},
    {**DEPTH, "v": ("depth", np.ones(5), {}), "svel": ("depth", PROFILE, {"standard_name": "speed_of_sound_in_sea_water"})},
    {"k": ("k", np.arange(5.), {}), "h": ("k", ZS, {"standard_name": "depth_below_geoid", **METRES}),
     "own": ("k", PROFILE, {"coordinates": "h"})}], ids=range(6))
def test_profile_among_other_variables(read, tmp_path, kind, variables):
    found = read({**keys_for(save(tmp_path / "m.nc", dataset(kind, **variables)), OWN), "Domain/Upper corner": "600, 400"})
    assert found.speed == pytest.approx(1500 + 2 * PROBES[2][:, 1])
    found.warns()


def test_what_is_not_understood_is_said(read, tmp_path):
    def reading(**variables):
        return read(keys_for(save(tmp_path / "m.nc", dataset("NETCDF4", **variables)), {}))
    reading(vp=("Tiefe Ort", MODEL.T, {})).warns("'Tiefe' and 'Ort'", "Axes")
    reading(vp=("dim_0 dim_1", MODEL.T, {})).warns()
    reading(x=X, depth=("layer x", ZS[:, None] + XS / 9, METRES), vp=("layer x", MODEL.T, {"coordinates": "depth"})).warns(
        "'depth' has several dimensions")
    sigma = dataset("NETCDF4", x=X, s=("s", ZS / 400, {"formula_terms": "sigma: s", "positive": "down"}), vp=("x s", MODEL, {}))
    read.refuses(keys_for(save(tmp_path / "m.nc", sigma), OWN), "parametric", "Spacing")


NAMES = {"x": ["x", "X", "easting", "x_coordinate"], "y": ["y", "Y", "northing", "y_axis"], "z": ["z", "Z", "depth", "Depths"]}
STANDARD_NAMES = {"x": "projection_x_coordinate", "y": "projection_y_coordinate", "z": "depth"}


def random_axes(random, dim):
    """The model in any order of its axes, and for each its letter, positions and unit."""
    letters, values, axes = "xz" if dim == 2 else "xyz", MODEL if dim == 2 else CUBE, []
    for i, letter in enumerate(letters):
        unit, metres = [("m", 1), ("km", 1000), ("ft", .3048)][random.integers(3)]
        way = random.choice([1, -1])
        values = values if way == 1 else np.flip(values, i)
        axes.append((letter, 100. * np.arange(values.shape[i])[::way] / metres, unit))
    order = random.permutation(dim)
    return values.transpose(order), [axes[i] for i in order]


def random_netcdf(random, values, axes):
    variables, along, auxiliaries = {}, [], []
    for i, (letter, positions, unit) in enumerate(axes):
        name, anonymous = str(random.choice(NAMES[letter])), f"d{i}"
        told = [{"standard_name": STANDARD_NAMES[letter]}, {"axis": letter.upper()}, {"long_name": name}][random.integers(3)]
        dimension, variable, told = [(name, name, {}), (anonymous, anonymous, told), (anonymous, f"aux{i}", told),
                                     (anonymous, name, {})][random.integers(4)]
        if random.integers(2):
            told = {**told, "bounds": f"edges{i}"}
            variables[f"edges{i}"] = (dimension + " two", np.column_stack([positions, positions]), {})
        variables[variable] = (dimension, positions, {"units": unit, **told})
        along.append(dimension)
        auxiliaries += [variable] * (variable != dimension)
    stored, attributes = [(values.astype("f4"), {}), ((values - 2000).astype("i2"), {"add_offset": 2000.}),
                          ((20 * values).astype("u2").view("i2"), {"_Unsigned": "true", "scale_factor": .05})][random.integers(3)]
    return dataset(str(random.choice(KINDS)), **variables,
                   field=(" ".join(along), stored, {"coordinates": " ".join(auxiliaries), **attributes}))


def random_hdf5(random, values, axes):
    def write(path):
        with h5py.File(path, "w") as file:
            field = file.create_dataset("model/field", data=values)
            for i, (letter, positions, unit) in enumerate(axes):
                way = random.choice(["label", "scale's name", "path", "label with unit", "label and vector"])
                name = letter if way == "label and vector" else str(random.choice(NAMES[letter]))
                if way == "label" and random.integers(2):
                    file[f"count{i}"] = np.arange(len(positions))
                    file[f"count{i}"].make_scale()
                    field.dims[i].attach_scale(file[f"count{i}"])
                scale = file.create_dataset({"path": f"grid/{name}", "label and vector": f"model/{name}"}.get(way, f"axis{i}"),
                                            data=positions)
                if way != "label with unit":
                    scale.attrs["units"] = np.bytes_(unit) if random.integers(2) else unit
                if way != "label and vector":
                    scale.make_scale(name if way == "scale's name" else "")
                    field.dims[i].attach_scale(scale)
                if way.startswith("label"):
                    field.dims[i].label = f"{name} [{unit}]" if way == "label with unit" else name
    return write


@pytest.mark.parametrize("writer", [random_netcdf, random_hdf5])
def test_random_layouts(read, tmp_path, writer):
    random = np.random.default_rng(26)
    for trial in range(100):
        dim = 2 + trial % 2
        found = read(keys_for(save(tmp_path / f"m{trial}", writer(random, *random_axes(random, dim))), OWN, dim))
        assert found.speed == pytest.approx(1500 + PROBES[dim] @ SLOPES[dim], rel=1e-6), found.log
        found.warns()


def test_labels_alone_and_scales_of_edges(read, tmp_path):
    with h5py.File(tmp_path / "m.h5", "w") as file:
        file["vp"] = MODEL
        file["vp"].dims[1].label = "depth"
    assert read(keys_for(tmp_path / "m.h5", {})).speed == pytest.approx(RIGHT)
    with h5py.File(tmp_path / "m.h5", "a") as file:
        for i, length in enumerate(MODEL.shape):
            file[f"edges{i}"] = 100. * np.arange(length + 1) - 50
            file[f"edges{i}"].make_scale()
            file["vp"].dims[i].attach_scale(file[f"edges{i}"])
    found = read(keys_for(tmp_path / "m.h5", OWN))
    assert found.speed == pytest.approx(RIGHT)
    found.warns("edges of their cells")


def test_stated_axes_win_over_a_name_of_a_batch(read, tmp_path):
    path = save(tmp_path / "m.nc", netcdf(MODEL, [("trace", 7, {}), ("sample", 5, {})]))
    assert read(keys_for(path, {"Axes": "xz"})).speed == pytest.approx(RIGHT)


def test_bellhop_ranges_are_no_speeds(read, tmp_path):
    ranges = np.array([0, 100, 250, 600])
    path = save(tmp_path / "sea.ssp", table(" ", str, "4\n0 0.1 0.25 0.6\n", rows=1500 + ranges + 2 * ZS[:, None]))
    read.refuses(keys_for(path, OWN), "distance between its samples along z")
    found = read({**keys_for(path, OWN), "Domain/Upper corner": "600, 400"})
    assert found.speed == pytest.approx(RIGHT)
    found.warns(".env", "spread evenly")


@pytest.mark.parametrize("contents, words", [
    ("version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 140\n", "git lfs pull"),
    ("<!DOCTYPE html>\n<title>404</title>", "web page"),
    (table(" ", rows=listed(XS, YS, ZS[:4], values=CUBE)), "Dimension is 2")], ids=range(3))
def test_file_of_another_kind(read, tmp_path, contents, words):
    read.refuses({SPEED + "File": save(tmp_path / "m.txt", contents), "Survey/Receivers": points(PROBES[2])}, words)


def test_reading_finds_the_dimension_and_keeps_the_cause(tmp_path):
    bad = np.where(CUBE == CUBE.max(), -1000, CUBE)
    scan, cube = save(tmp_path / "ct.nii", nifti(bad, np.eye(3, 4))), save(tmp_path / "cube.npy", npy(CUBE.T))
    plane, batch = save(tmp_path / "plane.npy", npy(MODEL.T)), save(tmp_path / "batch.npy", npy(np.stack([CUBE.T, bad.T])))
    for speed, keys, cause in [(scan, {}, "is -1000"), (cube, {}, "does not tell the distance"),
                               (batch, {"spacing": 1, "index": 1}, "is -1000"),
                               (cube, {"spacing": 1, "axes": "zyx", "density": -1}, "density is -1"),
                               (plane, {"spacing": 1, "density": str(tmp_path / "lost.npy")}, "lost.npy': .*(open|such file)"),
                               (plane, {"spacing": 1, "density": cube}, "cube.npy.*Dimension is 2.*plane.npy")]:
        with pytest.raises(lsweeps.InputError, match=cause):
            lsweeps.Medium.read(speed, **keys)
    assert lsweeps.Medium.read(batch, spacing=1, index=0, density="1.e3").speed == pytest.approx(CUBE.T)


@pytest.mark.parametrize("soname", ["libmatio.so.13", "libmatio.so.1.5"])
def test_library_is_loaded_by_its_soname(tmp_path, soname):
    """The file's own version need not begin with that of the SONAME, and other links may lie beside it."""
    subprocess.run(["cc", "-shared", "-xc", "/dev/null", f"-Wl,-soname,{soname}", "-o", tmp_path / "libmatio.so.1.5.28"],
                   check=True)
    for link in "libmatio.so", "libmatio.so.1", soname:
        (tmp_path / link).symlink_to("libmatio.so.1.5.28")
    search = re.search(r"function\(find_format_library.*?endfunction\(\)", (ROOT / "cmake/dependencies.cmake").read_text(), re.S)
    (tmp_path / "CMakeLists.txt").write_text("cmake_minimum_required(VERSION 3.20)\nproject(Search NONE)\n"
                                             f"add_library(lsweeps_formats INTERFACE)\n{search[0]}\n"
                                             "find_format_library(matio matio.h MATLAB)\n")
    subprocess.run(["cmake", "-S", tmp_path, "-B", tmp_path / "build", f"-DLSWEEPS_MATIO_INCLUDE={tmp_path}",
                    f"-DLSWEEPS_MATIO_LIBRARY={tmp_path}/libmatio.so"], check=True, capture_output=True)
    assert (tmp_path / "build/format_libraries.tmp").read_text().split('"')[1] == str(tmp_path / soname)
