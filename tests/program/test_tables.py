"""Tables of points as people save them."""

import numpy as np
import pytest
from conftest import SPEED
from writers import matlab, npy, save

POINTS = np.array([(550, 60), (900, 120), (500, 450), (820, 380)])
BOX = {SPEED + "Expression": 1500, "Domain/Upper corner": "1000, 500"}


def rows(pattern, before="", scale=1):
    return before + "".join(pattern.format(i=i + 1, x=f"{x / scale:.10g}", z=f"{z / scale:.10g}") + "\n" for i,
                            (x, z) in enumerate(POINTS))


# The contents, Receiver columns, and a word of the warning if one is due.
CASES = [
    (rows("{x} {z}"), ""),
    (rows("{x},{z},5", "4\n"), "", "3 columns"),
    (rows("A{i};{z},0;{x},0", "Line 7, 2021\n4\nname;Z (m);X (m)\n").encode("utf-16") + ";;\n".encode("utf-16-le"), ""),
    (rows("{i} {x}D0 +{z} # first", "# id x depth\n"), ""),
    (rows('"{x}","3","{z}"', '"X","Y","Z"\n').replace("\n", "\r").encode("utf-8-sig"), ""),
    (rows("{x},0\t{z},0"), ""),
    (rows("{i},{x},{z}", "rec_id,rec_x,rec_z\n"), ""),
    (rows("{i},{x},{z}", "Survey of 2021, 12, 5\nID,RecX,RecZ\n"), ""),
    (rows("A{i},{x},{z},", "name,x,z,note\n")[:-1] + "noisy\n", ""),
    (rows("Geophone #{i},{x},{z}", "name,x,z\n"), ""),
    (rows("Geophone #{i} {x} {z}"), ""),
    (rows("200,60,{x},{z}", "sx,sz,rx,rz\n"), ""),
    (rows("{x},{z},200,60", "xr,zr,x_src,z_src\n"), ""),
    (rows("{x},490,{z}", "x,water depth,depth\n"), ""),
    (rows("{x},{z},490", "x,z,depth\n"), "", "'depth'"),
    (rows("{x},{i},{z}", "x,y,z\n"), "", "varies"),
    (rows("{x},{z}", "x,y\n"), ""),
    (rows("A{i},{x},{z}", "name,x,z\n").replace("A4", "Total"), "", "last row"),
    (rows("{z},{x}", "Depth,Range\n"), ""),
    (rows("{x},{z},1,0", "x,z,amplitude,gain\n"), "", "amplitude"),
    (rows("{i} {x} {z}", "Receiver No  X  Z\n----------------\n"), ""),
    (rows("{i} {x} {z}", "Receiver No X Z\n"), ""),
    (rows("{i} {x} {z}", "Serial code X Z\n"), "", "4 words", "'Serial code', 'X', 'Z'"),
    (rows("{i} {x} {z}", "id x z note\n"), "x, z", "4 words"),
    (rows("{z} {x}", "# Receiver depth Receiver range\n"), ""),
    (rows("{i}\t{x}\t{z}\t7", "id\t\tx\tz\t\ttilt\n"), ""),
    (rows("{i},{x},{z},7", "id (line, point),x,z,tilt\n"), ""),
    (rows('"{i}" {x} {z}', '"x" "z"\n'), ""),
    (rows("{i},{x},{z}", ",x,z\n"), ""),
    (rows("{x},{z}", "x,z\nkm,km\n", 1000), ""),
    (rows("A{i} {x} {z}", "name x z\n[km] [km]\n", 1000), ""),
    (rows("{x},{z}", "Receiver x position (km),Receiver z position (km)\n", 1000), ""),
    (rows("{x} {z}", "x (feet) z (feet)\n", .3048), ""),
    (rows("{x}\t{z}", "x_mm\tDepth in mm\n", .001), ""),
    (rows("{x};{z}", "Abstand [km];Tiefe [km]\n", 1000), "", "names no axis"),
    (rows("A{i},{z},{x}", "name,z,x\nA0,n/a,n/a\n"), "", "line 2"),
    (rows("{x} {z}", "4\n''\n").encode(), ""),
    (rows("{x} {z}", "x km z km\n", 1000), ""),
    (rows("{x},{z}", "# Units: km\nx,z\n", 1000), ""),
    (rows("{x} {z}", "# units = ft\n", .3048), ""),
    (rows("{x},{z}", "x (m),z (m below sea level)\n"), ""),
    (rows("{x} {z}", "# positions in km\n"), "", "'km'"),
    (rows("{x} 0.0 {z} 0.0 5.0", "4\n"), "", "1 and 3"),
    (rows("{i} {x} {z}"), "", "2 and 3"),
    (rows("S{i} AA {x} {z} 0.0 0.0"), ""),
    (rows("{z} 7 {x}", scale=1000), "3 (km), 1 (km)"),
    (rows("{z},{x},3", "Tiefe,Ort,x\n"), "ort, Tiefe"),
    ("550 900 500 820\n60 120 450 380\n", "rows"),
    ("z,60,120,450,380\nx,550,900,500,820\n", ""),
    ((rows("{x},{z}", "```csv\nx,z\n") + "```").encode(), ""),
    (npy(POINTS), ""),
    (npy(POINTS.T.copy()), ""),
    (matlab(receivers=POINTS), ""),
]


@pytest.mark.parametrize("case", range(len(CASES)))
def test_table(read, tmp_path, case):
    contents, columns, *warning = CASES[case]
    found = read({**BOX, "Survey/Receiver file": save(tmp_path / "my receivers.txt", contents),
                  "Survey/Receiver columns": columns})
    assert found.positions[:, :2] == pytest.approx(POINTS)
    assert "x from column" in found.log and "the first at (550, 60), the last at (820, 380)" in found.log
    found.warns(*warning)


@pytest.mark.parametrize("contents, words", [
    ("80,70\n10,oops\n20,20\n", ["line 2"]), ("3\n80 70\n10 90\n", ["3 rows"]), ("x,z\n0,8,0,7\n0,1,0,9\n", ["columns"]),
    ("oops,70\n10,90\n20,20\n", ["line 1"]), ("name,x,z\nA,550,\nB,900,120\n", ["line 2", "no value", "'z'"]),
    ("x,z\n550,\n900,120\n", ["line 2", "no value"]), ("A,550,\nB,900,120\nC,1,2\n", ["line 1", "no value"]),
    ("x (s),z\n1,2\n", ["'s'", "no known unit"]), ("lon,lat\n1,2\n", ["Degrees"]), ("x,elevation\n1,2\n", ["not height"]),
    ("1,2\nx,z\n3,4\n", ["line 2"]), ("x,z\n1,2\nnan,4\n", ["line 3", "not a position"]), ("1 2 3\n4 5\n", ["line 2", "columns"]),
    ("x,z\n1000.1,2\n", ["receiver 0", "outside"])])
def test_refused_table(read, tmp_path, contents, words):
    read.refuses({**BOX, "Survey/Receiver file": save(tmp_path / "r.csv", contents)}, "r.csv", *words)


def test_long_rows_are_axes(read, tmp_path):
    places = np.random.default_rng(3).uniform(0, 500, (2, 20))
    np.savetxt(tmp_path / "r.txt", places)
    found = read({**BOX, "Survey/Receiver file": tmp_path / "r.txt"})
    assert np.array_equal(found.positions[:, :2], places.T)
    found.warns("each is taken for an axis")


def test_a_hair_outside(read):
    assert read({**BOX, "Survey/Receivers": "1000.00001, -0.0001"}).positions.tolist() == [[1000, 0, 0]]


def test_no_row_is_dropped(read, tmp_path):
    """Whatever happens to one cell, all rows are read, or the run says why not."""
    random = np.random.default_rng(4)
    texts = [contents for contents, columns, *warning in CASES if isinstance(contents, str) and not columns and not warning]
    refused = 0
    for trial in range(1500):
        lines = texts[trial % (len(texts) - 1)].splitlines()
        row = len(lines) - 4 + int(random.integers(2))
        word = ["550", "900", "0.55", "0.9", "60", "120"][random.integers(6)]
        lines[row] = lines[row].replace(word, ["", "n/a", "?", "5 5", "-"][random.integers(5)], 1)
        found = read({**BOX, "Survey/Receiver file": save(tmp_path / "r.txt", "\n".join(lines))}, may_fail=True)
        assert found.error or found.warnings or len(found.positions) == 4, lines
        refused += bool(found.error)
    assert refused > 30
