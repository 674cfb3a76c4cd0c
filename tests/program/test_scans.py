"""Oblique NIfTI models, CT scans, arrays that are focused through them, and the measures of a beam."""

import json
import os
import subprocess
import sys

import exact_elastic
import lsweeps
import nibabel
import numpy as np
import pytest
from conftest import ROOT, SHARED, SPEED, UNCHECKED, error, needs_shared, points
from exact import Layer, flat_layers, green
from lsweeps import _placement
from scipy import ndimage, optimize
from scipy.spatial.transform import Rotation

HERTZ, WAVELENGTH = 250e3, 0.006
TURN = Rotation.from_rotvec([0.3, -0.5, 0.4]).as_matrix()
SHEAR = np.array([[1, 0, 0], [0, 1, 0.3], [0, 0, 1]])
TABLE = [(-500, 343, 1.2, 0), (-500, 1500, 1000, 0), (0, 1500, 1000, 0), (1000, 2100, 1400, 8)]


def affine(matrix, origin=(0, 0, 0)):
    return np.vstack([np.c_[matrix, origin], [0, 0, 0, 1]])


def save(path, values, placed, qform=None):
    """`placed` is in millimetres."""
    image = nibabel.Nifti1Image(np.asarray(values, np.float32), placed)
    image.header.set_xyzt_units("mm")
    if qform is not None:
        image.set_qform(qform, 1)
    nibabel.save(image, path)
    return path


def centres(placed, shape):
    return nibabel.affines.apply_affine(placed, np.moveaxis(np.indices(shape), 0, -1)) / 1000


def test_one_medium_under_several_affines(program):
    """A slab of bone, whose faces are one voxel wide. Turned voxels turn the survey too; sheared ones slide along the slab."""
    profile = np.where(np.abs(np.arange(17) - 8) < 2, 2400, 1500)
    # Beyond the voxels the medium goes on as it is at their sides, so they must reach well past the survey.
    speed, middle = np.broadcast_to(profile, (21, 21, 17)), (10, 10, 8)
    source, receivers = np.array([10, 10, 2.5]), np.array([(9, 10, 13), (8, 12, 12), (12, 9, 3)])
    layers = [Layer(top / 1000, np.interp(top + 0.025, range(17), profile)) for top in np.arange(5, 11, 0.05)]
    right = flat_layers(layers, 150e3, source / 1000, receivers / 1000)
    for turn, matrix in ((np.eye(3), np.eye(3)), (TURN, TURN), (TURN, TURN @ SHEAR @ np.diag([-1, 1, 1]))):
        origin = np.array([30, -20, 5])
        placed = affine(matrix, origin + turn @ middle - matrix @ middle)
        places = (origin + np.vstack([source, receivers]) @ turn.T) / 1000
        outcome = program({"Dimension": 3, SPEED + "File": save(program.folder / "c.nii.gz", speed, placed),
                           "Output/Fields": "nifti", "Survey/Frequencies": 150e3, "Survey/Sources": points(places[:1]),
                           "Survey/Receivers": points(places[1:]), "Discretization/Accuracy": 0.01})
        assert error(outcome.values, right) < 0.01
        images = [nibabel.load(outcome.directory / f"field_f0_s0.{name}.nii.gz") for name in ("amplitude", "phase")]
        assert all(image.shape == speed.shape and np.allclose(image.affine, placed, atol=1e-5) for image in images)
        if matrix is turn:
            on_voxels = (images[0].get_fdata() * np.exp(1j * images[1].get_fdata()))[tuple(receivers.T)]
            assert error(on_voxels, outcome.values) < 1e-3


def test_the_sform_is_named_where_the_qform_differs(tmp_path):
    placed = affine(TURN @ SHEAR * 2, (5, 6, 7))
    ramp = 1500 + centres(placed, (6, 7, 8)) @ (3000, -2000, 5000)
    with pytest.warns(lsweeps.LSweepsWarning, match="mm apart. The sform is used"):
        medium = lsweeps.Medium.read(save(tmp_path / "c.nii", ramp, placed, qform=np.eye(4)))
    nodes = lsweeps.Voxels.of_grid(medium.grid())
    positions = nodes.position(np.moveaxis(np.indices(nodes.shape), 0, -1))
    is_inside = np.all((medium.voxels.indices(positions) > 1) & (medium.voxels.indices(positions) < (4, 5, 6)), axis=-1)
    assert is_inside.any()
    assert np.allclose(medium.speed.T[is_inside], 1500 + positions[is_inside] @ (3000, -2000, 5000), atol=1e-3)


def test_tissues(tmp_path):
    values = np.full((9, 9, 4), -1000.0)
    values[1:8, 1:8], values[2, 2:7], values[3, 2:7], values[5, 4] = 40, 1794, 1022, -900
    scan = save(tmp_path / "ct.nii.gz", values, np.eye(4))
    head = lsweeps.Medium.from_ct(scan, shear=True)
    column = {name: head[name][1, 4, :6] for name in ("speed", "density", "attenuation", "shear_speed")}
    assert np.allclose(column["speed"], [1500, 1550, 3100, 2419, 1550, 343], rtol=1e-3)
    assert np.allclose(column["density"], [1000, 1045, 2200, 0.662537 * 2022 + 348.856, 1045, 1.2], rtol=1e-3)
    assert np.array_equal(column["shear_speed"] > 0, column["attenuation"] == np.float32(13.3)) and head.origin == (0, 0, 0)
    assert lsweeps.Medium.from_ct(scan, "aubry2022", air=False).speed[1, 4, :6].tolist() == [1500, 1560, 2800, 2300, 1560, 1500]
    with pytest.warns(lsweeps.LSweepsWarning, match="as metal is"):
        filled = lsweeps.Medium.from_ct(save(tmp_path / "metal.nii", np.where(values == -900, 2e4, values), np.eye(4)),
                                        "aubry2003")
    assert filled.speed[1, 4, [2, 5]].tolist() == [3100, 3100]
    with pytest.warns(lsweeps.LSweepsWarning, match="no row for air"):
        lsweeps.Medium.from_ct(scan, TABLE[2:])
    np.savetxt(tmp_path / "mine.csv", TABLE, delimiter=",", header="HU, speed, density, attenuation", comments="")
    assert lsweeps.Medium.from_ct(scan, tmp_path / "mine.csv", scale=(0.5, 0)).speed[1, 4, 3] == pytest.approx(1500 + 0.6 * 511)
    (tmp_path / "turned.csv").write_text("tissue;Density (g/cm3);porosity;alpha [Np/m];HU;c (km/s)\n"
                                         "air;0,0012;1;0;-500;0,343\nwater;1;1;0;-500;1,5\nbone;1,8;0;92,1;1022;2,8\n")
    turned = lsweeps.Medium.from_ct(scan, tmp_path / "turned.csv")
    assert [turned[name][1, 4, 3] for name in ("speed", "density", "attenuation")] == pytest.approx([2800, 1800, 8], rel=1e-3)
    for name, contents, words in (("short.csv", "HU,density,speed,notes\n0,1000,1500,0\n9,1800,2800,8", "names the attenuation"),
                                  ("wide.csv", "0,1500,1000,0,1\n9,2800,1800,8,1", "5 columns and no titles"),
                                  ("signs.csv", "(500),343,1.2,0\n0,1500,1000,0\n9,2800,1800,8", "500")):
        (tmp_path / name).write_text(contents)
        with pytest.raises(lsweeps.InputError, match=words):
            lsweeps.Medium.from_ct(scan, tmp_path / name)
    for file, mapping, words in ((save(tmp_path / "a.nii", values.clip(0, 255), np.eye(4)), "k-wave", "8-bit"),
                                 (save(tmp_path / "b.nii", values + 1024, np.eye(4)), "k-wave", "1, -1024"),
                                 (scan, "kwav", "give k-wave"), (scan, TABLE[::-1], "must not fall"),
                                 (scan, [(0, 1.5, 1, 0), (9, 3, 2, 0)], "in m/s"), (tmp_path / "mine.csv", "k-wave", "NIfTI")):
        with pytest.raises(lsweeps.InputError, match=words):
            lsweeps.Medium.from_ct(file, mapping)


def rayleigh(diameter, radius, across, along):
    """Rayleigh's integral over a bowl with its apex at the origin and a unit velocity, in water."""
    nodes, weights = np.polynomial.legendre.leggauss(40)
    top, turns = np.arcsin(diameter / 2 / radius), 2 * np.pi * np.arange(80) / 80
    angles = top * (nodes[:, None] + 1) / 2
    distances = np.sqrt((radius * np.sin(angles) * np.cos(turns) - across)**2 + (radius * np.sin(angles) * np.sin(turns))**2
                        + (radius * (1 - np.cos(angles)) - along)**2)
    areas = radius**2 * np.sin(angles) * weights[:, None] * top / 2 * 2 * np.pi / 80
    return -2j * 2 * np.pi * HERTZ * 1000 * np.sum(areas * green(2 * np.pi / WAVELENGTH, distances, 3))


def test_a_tilted_bowl(tmp_path):
    def amplitude(across, along):
        return abs(rayleigh(0.036, 0.024, across, along))
    peak = optimize.minimize_scalar(lambda z: -amplitude(0, z), bounds=(0.015, 0.03), method="bounded", options={"xatol": 1e-7}).x
    height = amplitude(0, peak)
    length = np.diff([optimize.brentq(lambda z: amplitude(0, z) - height / 2, peak, end) for end in (0.012, 0.05)])[0]
    breadth = 2 * optimize.brentq(lambda x: amplitude(x, peak) - height / 2, 0, 0.005)
    direction, apex = np.array([2, -1, 2.2]) / np.linalg.norm([2, -1, 2.2]), np.array([-0.01, 0.01, -0.005])
    water = lsweeps.Medium.from_ct(save(tmp_path / "water.nii", np.zeros((12, 12, 12)), affine(3 * TURN)), TABLE)
    bowl = lsweeps.Transducer("bowl", apex, direction, diameter=0.036, radius_of_curvature=0.024)
    found = lsweeps.exposure(water, lsweeps.Survey([], [apex + peak * direction], HERTZ, transducers=bowl), accuracy=0.01)
    focus = found.focus
    assert [focus.amplitude, focus.length, *focus.breadths] == pytest.approx([height, length, breadth, breadth], rel=0.01)
    assert np.allclose(focus.position, apex + peak * direction, atol=2e-4) and np.allclose(focus.direction, direction)
    assert focus.shift == pytest.approx(0.024 - peak, abs=2e-4)
    assert focus.mechanical_index == pytest.approx(height / 5e5, rel=0.01)
    assert [focus.intensity, found.levels.intensity.item()] == pytest.approx([height**2 / 3e6] * 2, rel=0.02)
    # The flux is p times the velocity, which is the pressure's slope over i omega rho.
    before, here, after = (rayleigh(0.036, 0.024, 0, peak + step) for step in (-1e-6, 0, 1e-6))
    assert focus.flux == pytest.approx((here * np.conj((after - before) / 2e-6 / (2j * np.pi * HERTZ * 1000))).real / 2, rel=0.03)
    across, along = np.meshgrid(breadth * (np.arange(24) + 0.5) / 30, peak + length * np.linspace(-0.6, 0.8, 43))
    rings = 2 * np.pi * across * (np.vectorize(amplitude)(across, along) > height / 2)
    assert focus.volume == pytest.approx(rings.sum() * breadth / 30 * length / 30, rel=0.04)
    voxel = np.round(water.voxels.indices(focus.position)).astype(int)
    offset = water.voxels.position(voxel) - apex
    right = rayleigh(0.036, 0.024, np.linalg.norm(np.cross(offset, direction)), offset @ direction)
    assert abs(found.pressure[tuple(voxel)] - right) < 0.02 * height
    found.write(tmp_path / "beam")
    assert np.array_equal(nibabel.load(tmp_path / "beam.intensity.nii.gz").get_fdata(), found.intensity)
    assert len(lsweeps.plot.exposure(found).axes) == len(lsweeps.plot.scan(water, found.survey).axes) == 4


def test_a_scan_is_cropped_from_its_own_voxels_unless_it_is_changed(tmp_path):
    """The program resamples them once, and so must Python."""
    values = np.random.default_rng(0).uniform(0, 1000, (6, 6, 6))
    head = lsweeps.Medium.from_ct(save(tmp_path / "ct.nii", values, affine(TURN)), TABLE)
    survey = lsweeps.Survey([(0, 0, 0)], [(0, 0, 0.002)], 1e6)
    assert np.allclose(head.replace().tissues()["speed"], 1500 + 0.6 * values.ravel("F"))
    head.speed[:] = 1800
    assert head.tissues() is None and _placement.placed(head, survey, {}).medium.speed.max() == 1800


def test_the_focus_is_sought_in_a_mask_and_off_the_array():
    z, x = 0.001 * np.indices((61, 41))
    medium = lsweeps.Medium(1500 + 0 * z, 0.001, density=1000, attenuation=3, attenuation_unit="dB/cm")
    array = lsweeps.Transducer("piston", [(a, 0.002) for a in (0.008, 0.02, 0.032)], diameter=0.003)
    survey = lsweeps.Survey([], [], HERTZ, transducers=array)
    with pytest.warns(lsweeps.LSweepsWarning, match="part where it is sought"):
        assert lsweeps.focus(medium, survey).position[0, 0, 1] > 0.002 + 0.9 * WAVELENGTH
    found = lsweeps.exposure(medium, survey, mask=z > 0.04)
    assert found.focus.position[1] > 0.04 and found.focus.amplitude == pytest.approx(found.amplitude[:, 40:].max(), rel=0.05)
    # A wave of the intensity I loses 2 alpha I per volume.
    assert np.allclose(found.absorbed_power, 2 * 300 / 8.686 * found.amplitude**2 / 3e6, rtol=0.01)


def test_discs_aim_at_the_point_that_they_face():
    arms = 0.03 * np.array([(np.sin(angle), -np.cos(angle)) for angle in np.radians(np.arange(-20, 61, 10))])
    water, array = lsweeps.Medium(1500, density=1000), lsweeps.Transducer("piston", arms, -arms, diameter=0.005)
    found = lsweeps.focus(water, lsweeps.Survey([], [], HERTZ, transducers=array), lower_corner=(-0.04, -0.05),
                          upper_corner=(0.04, 0.04))
    assert found.shift == pytest.approx(np.linalg.norm(found.position)) and found.shift < 0.005
    corrected = lsweeps.time_reversal(water, array, (0.002, 0.005), HERTZ).array
    assert lsweeps.focus(water, lsweeps.Survey([], [], HERTZ, transducers=corrected)).shift < 0.005


def test_elements_receive_their_means():
    """A disc's mean of a far source's wave from the side is 2 J1(k a) / (k a), which first vanishes at k a = 3.8317."""
    discs = lsweeps.Transducer("piston", [(0, 0, 0)] * 2, [(0, 0, 1), (1, 0, 0)], diameter=0.0073)
    heard = lsweeps.receive(lsweeps.Medium(1500), lsweeps.Survey([(0, 0, 0.02)], frequencies=HERTZ), discs, accuracy=0.005)[0, 0]
    k, rim = 2 * np.pi / WAVELENGTH, np.hypot(0.02, 0.00365)
    assert heard[0] == pytest.approx((np.exp(1j * k * rim) - np.exp(1j * k * 0.02)) / (2j * k * np.pi * 0.00365**2), rel=0.01)
    assert abs(heard[1]) < 0.08 * abs(heard[0])


def test_an_array_receives_in_the_program(program):
    """In a plane, a strip's mean of a wave that comes at an angle a to its normal is sinc(k w sin(a) / 2)."""
    (program.folder / "strips.csv").write_text("x,z,nx,nz\n0,0,0,1\n0.01,0,0.6,0.8\n")
    settings = {SPEED + "Expression": 1500, "Domain/Lower corner": "-0.01, -0.01", "Domain/Upper corner": "0.02, 0.01",
                "Survey/Frequencies": HERTZ, "Survey/Plane waves": "0, 1", "Survey/Receivers": "0.003, 0.002",
                "Survey/Transducer/Shape": "piston", "Survey/Transducer/File": "strips.csv", "Survey/Transducer/Diameter": 0.005,
                "Survey/Transducer/Role": "receive", "Output/Directory": "out"}
    outcome = program(settings, ranks=2)
    table = np.genfromtxt(outcome.directory / "receivers.csv", delimiter=",", names=True)
    assert np.allclose(table["real"] + 1j * table["imag"], [np.exp(2j * np.pi / 3), 1, np.sinc(0.6 * 5 / 6)], atol=1e-4)
    assert table["x"].tolist() == [0.003, 0, 0.01] and not (outcome.directory / "focus.csv").exists()
    assert "1 of 1 solves are done" in program(settings, options=["--resume"]).log
    program.refuses({**settings, "Survey/Plane waves": ""}, "only receives")


def test_a_table_of_elements_takes_the_dimension_of_its_use(tmp_path):
    (tmp_path / "row.csv").write_text("x,y,z\n-0.003,0,0\n0.003,0,0\n")
    for receiver, places in (((0.001, 0.008), [(-0.003, 0), (0.003, 0)]), ((0.001, 0, 0.008), [(-0.003, 0, 0), (0.003, 0, 0)])):
        read, given = (lsweeps.Survey([], [receiver], 1e5, transducers=lsweeps.Transducer("piston", own, diameter=0.004))
                       for own in (tmp_path / "row.csv", places))
        assert read.dimension == len(receiver) and [own.parts() for own in read.to_core(0).sources[0].transducers] == [
            own.parts() for own in given.to_core(0).sources[0].transducers]


def test_a_lone_piston_has_its_focus_at_its_last_maximum():
    """The maxima on its axis are all 2 rho c v high, and one of them lies on the face of this piston."""
    piston = lsweeps.Transducer("piston", (0, 0), diameter=5 * WAVELENGTH)
    found = lsweeps.focus(lsweeps.Medium(1500, density=1000), lsweeps.Survey([], [], HERTZ, transducers=piston),
                          geometry="axisymmetric", accuracy=0.002)
    assert found.amplitude.item() == pytest.approx(3e6, rel=0.005)
    assert found.position[0, 0, 1] == pytest.approx((2.5**2 - 0.25) * WAVELENGTH, rel=0.02)


def test_the_field_next_to_a_transducer(program):
    """The voxels lie from 0.3 mm to two wavelengths from a tilted bowl."""
    direction, apex, radius = TURN[:, 2], np.array([0.0003, -0.0002, 0.0001]), 0.012
    water = save(program.folder / "water.nii", np.full((9, 9, 9), 1500), affine(2.3 * np.eye(3), (-9, -9, -7)))
    settings = {"Dimension": 3, SPEED + "File": water, "Medium/Density/Expression": 1000, "Survey/Frequencies": HERTZ,
                "Survey/Transducer/Shape": "bowl", "Survey/Transducer/Position": points([apex]), "Output/Fields": "nifti",
                "Survey/Transducer/Direction": points([direction]), "Survey/Transducer/Diameter": 0.012,
                "Survey/Transducer/Radius of curvature": radius, "Output/Quantities": "none", "Discretization/Accuracy": 0.02}
    outcome = program(settings, ranks=2)
    amplitude, phase, intensity = (nibabel.load(outcome.directory / f"field_f0_s0.{name}.nii.gz").get_fdata()
                                   for name in ("amplitude", "phase", "intensity"))
    offsets = centres(nibabel.load(water).affine, amplitude.shape) - apex
    across, along = np.linalg.norm(np.cross(offsets, direction), axis=-1), offsets @ direction
    gaps = np.abs(np.hypot(across, radius - along) - radius)
    is_used = gaps > 3e-4
    right, beside, ahead = (np.vectorize(rayleigh)(0.012, radius, across[is_used] + dx, along[is_used] + dz)
                            for dx, dz in ((0, 0), (1e-7, 0), (0, 1e-7)))
    assert np.abs((amplitude * np.exp(1j * phase))[is_used] - right).max() < 0.01 * np.abs(right).max()
    velocities = (np.array([beside, ahead]) - right) / 1e-7 / (2j * np.pi * HERTZ * 1000)
    flux = np.hypot(*(right * velocities.conj()).real / 2)
    assert np.abs(intensity[is_used] - flux).max() < 0.02 * flux.max() and "Warning" not in outcome.log

    # Beside a wall it is not corrected, and so is left out.
    outcome = program({**settings, "Domain/Sound-hard boundaries": "left", "Discretization/Accuracy": "none", **UNCHECKED})
    is_missing = np.isnan(nibabel.load(outcome.directory / "field_f0_s0.amplitude.nii.gz").get_fdata())
    assert "the whole field is not resolved" in outcome.log and is_missing[(gaps < 0.002) & (across < 0.005)].all()
    assert not is_missing.all()


def test_a_transducer_next_to_the_long_cells_of_bone():
    """The right values come from a run round the axis, where the mesh is refined for the bowl."""
    medium = lsweeps.Medium("z > 0.003 ? 3100 : 1500", density="z > 0.003 ? 1900 : 1000")
    bowl = lsweeps.Transducer("bowl", diameter=0.009, radius_of_curvature=0.008)
    grid = lsweeps.Grid(np.zeros((13, 1, 9)), (0.002, 1, 0.0009), (-0.0081, 0, -0.0022))
    found = lsweeps.exposure(medium, lsweeps.Survey([], [], HERTZ, transducers=bowl, dimension=3), voxels=grid,
                             focus_region=[[-0.01] * 3, [0.01] * 3], lower_corner=[-0.02] * 3, upper_corner=[0.02] * 3)
    x, _, z = found.voxels.position(np.indices(found.voxels.shape).reshape(3, -1).T).T
    right = lsweeps.forward(medium, lsweeps.Survey([], np.c_[np.abs(x), z], HERTZ, transducers=bowl), geometry="axisymmetric",
                            accuracy=0.003, lower_corner=(0, -0.005), upper_corner=(0.01, 0.01))
    assert error(found.pressure.ravel(), right.ravel()) < 0.02 and found.error_estimate < 0.02


def test_shear_in_a_scan(tmp_path):
    """A plate of bone, against the integral over the wavenumber. The voxels that meet give it faces at 3.5 and 7.5 mm."""
    values = np.zeros((5, 5, 12))
    values[..., 4:8] = 1000
    scan = save(tmp_path / "ct.nii", values, affine(np.diag([10, 10, 1]), (-20, -20, 0)))
    rows = [(-500, 343, 1.2, 0, 0, 0), (-500, 1500, 1000, 0, 0, 0), (500, 1500, 1000, 0, 0, 0), (500, 2800, 1850, 0, 1500, 0)]
    source, receivers = np.array([0, 0, 0.001]), np.array([(0.006, 0, 0.0095), (-0.003, 0.004, 0.01), (0.005, 0.002, 0)])
    head, survey = lsweeps.Medium.from_ct(scan, rows, shear=True), lsweeps.Survey([source], receivers, 100e3)
    found = lsweeps.forward(head, survey, lower_corner=(-0.005, -0.002, -0.001), upper_corner=(0.008, 0.006, 0.011),
                            accuracy=0.02)
    water, bone = (1500, 0, 1000), (2800, 1500, 1850)
    layers = [exact_elastic.Layer(top, *own) for top, own in ((0, water), (0.0035, bone), (0.0075, water))]
    assert error(found[0, 0], exact_elastic.flat_layers(layers, 100e3, source, receivers, ["p"] * 3)) < 0.02


def test_air_that_hides_the_receivers_is_named_before_the_solve(program):
    values = np.zeros((40, 40, 40))
    values[2:38, 2:38, 15:18] = -1000
    settings = {"Dimension": 3, "Medium/CT/File": save(program.folder / "ct.nii", values, np.eye(4)), "Survey/Frequencies": 150e3,
                "Survey/Transducer/Shape": "piston", "Survey/Transducer/Position": "0.02, 0.02, 0.003",
                "Survey/Transducer/Diameter": 0.012, "Survey/Receivers": "0.02, 0.02, 0.033", "Solver/Threads": 1, **UNCHECKED}
    assert "Warning: at 150000 Hz the gas is resolved, since a shot's receivers lie in it or in its shadow" in program(
        settings, options=["--dry-run"]).log


def test_an_array_is_focused_through_a_wedge(program):
    placed = affine(1.5 * TURN @ SHEAR, (-12, -20, -22))
    x, y, z = np.moveaxis(centres(placed, (24, 24, 24)), -1, 0)
    scan = save(program.folder / "ct.nii.gz", 1000 * np.clip(1.5 - np.abs(z + 0.004) / (0.003 + 0.2 * x).clip(1e-4), 0, 1),
                placed)
    elements, target, hertz = [(a, b, -0.016) for a in (-0.008, 0, 0.008) for b in (-0.005, 0.005)], (0.002, 0, 0.006), 150e3
    head, array = lsweeps.Medium.from_ct(scan, TABLE), lsweeps.Transducer("piston", elements, diameter=0.007, velocity=0.01)
    # The default mesh aims at 2%, which is too coarse to show reciprocity to 1%.
    fine = {"degree": 7, "points_per_wavelength": 6, "tolerance": 1e-3, "estimate_error": False}
    correction = lsweeps.time_reversal(head, array, target, hertz, **fine)
    found = lsweeps.forward(head, lsweeps.Survey([], [target], hertz, transducers=correction.array), **fine).item()
    assert found == pytest.approx(correction.pressure, rel=0.01) and np.abs(correction.weights).max() == pytest.approx(1)

    np.savetxt(program.folder / "array.csv", elements, delimiter=",", header="x,y,z", comments="")
    correction.array.write(program.folder / "corrected.csv")
    common = {"Dimension": 3, "Medium/CT/File": scan, "Medium/CT/Mapping": points(TABLE), "Survey/Frequencies": hertz,
              "Survey/Receivers": points([target]), "Survey/Transducer/Shape": "piston"}
    settings = {**common, "Survey/Transducer/File": "array.csv", "Survey/Transducer/Diameter": 0.007,
                "Output/Fields": "png, nifti", "Survey/Transducer/Velocity": 0.01, "Survey/Transducer/Focus": points([target]),
                "Survey/Transducer/Steering": "time reversal"}
    outcome = program(settings, ranks=2)
    assert outcome.values.item() == pytest.approx(found, rel=0.02) and "cropped to the beam" in outcome.log
    assert np.allclose(nibabel.load(outcome.directory / "field_f0_s0.absorbed_power.nii.gz").affine, placed, atol=1e-5)
    assert (outcome.directory / "field_f0_s0.amplitude.png").exists()
    tables = [np.loadtxt(path, delimiter=",", skiprows=1)
              for path in (outcome.directory / "elements.csv", program.folder / "corrected.csv")]
    assert np.allclose(tables[0] * np.where(np.arange(14) == 8, 0.01, 1), tables[1], atol=0.03, rtol=0)
    assert np.allclose(tables[0][:, :3], elements) and all(np.allclose(table[:, -3:], target) for table in tables)
    again = program({**common, "Survey/Transducer/File": "corrected.csv", **UNCHECKED})
    focus = np.genfromtxt(again.directory / "focus.csv", delimiter=",", names=True)
    assert again.values.item() == pytest.approx(found, rel=0.03) and "Warning: '" not in again.log
    assert focus["shift"] == pytest.approx(np.linalg.norm([focus[axis] for axis in "xyz"] - np.array(target)))
    read_back = lsweeps.Transducer("piston", program.folder / "corrected.csv")
    assert read_back.aim == list(target) and lsweeps.Survey(transducers=read_back).dimension == 3
    assert "dry_run_wave_speed.png" in program(settings, options=["--dry-run"]).log
    for other, words in (({"Survey/Frequencies": "1e5, 2e5"}, "one frequency"),
                         ({SPEED + "Expression": 1}, "gives all properties"),
                         ({"Survey/Transducer/Focus": "2, 0, 6", "Survey/Transducer/File": "", "Survey/Receivers": "",
                           "Survey/Transducer/Position": "2, 0, 5.9"}, "misses the scan")):
        refusal = subprocess.run(program.command({**settings, **other}), cwd=program.folder, capture_output=True, text=True)
        assert refusal.returncode == 2 and words in refusal.stderr


@needs_shared
def test_the_public_scan_keeps_its_pitch():
    image = nibabel.load(SHARED / "public" / "CT_pitch.nii.gz")
    medium = lsweeps.Medium.from_ct(image.get_filename(), [(0, 1500, 1000, 0), (255, 1500 + 255, 1000, 0)])
    nodes = lsweeps.Voxels.of_grid(medium.grid())
    assert np.allclose(medium.voxels.affine[:3] * 1000, image.affine[:3], atol=1e-4)
    masses = [np.array(ndimage.center_of_mass(values)) for values in (image.get_fdata(), medium.speed.T - 1500)]
    assert np.allclose(medium.voxels.position(masses[0]), nodes.position(masses[1]), atol=2e-4)


@needs_shared
def test_the_example(tmp_path):
    script = ROOT / "examples" / "python" / "head.py"
    found = json.loads(subprocess.check_output([sys.executable, "-B", script, "--small", "--data", SHARED], cwd=tmp_path,
                                               env={**os.environ, "MPLBACKEND": "agg"}))
    assert found["reciprocity"] < 0.01 and script.read_text() in (ROOT / "doc" / "acoustics" / "head.md").read_text()
