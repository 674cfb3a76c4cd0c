"""Which column a title stands for, and which number a cell."""

import warnings

import numpy as np
import pytest
from test_tables import BOX, POINTS, rows
from writers import save

import lsweeps


def survey_of(tmp_path, contents, **keywords):
    """With this table of sources; and its warnings."""
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        survey = lsweeps.Survey(save(tmp_path / "s.txt", contents), None, 5, **keywords)
    return survey, " ".join(str(warning.message) for warning in told)


@pytest.mark.parametrize("header", [
    "shots,ranges,depths,weights,delays (ms)", "ShotID,x_positions,z_positions,Amplitudes,time_delay_ms",
    "Shot name,Sources X,Sources Z,Source weight,Firing delay in ms", "Shot No X Z amplitude delay ms",
    "shot x z amps delays\nm m ms", "# Shot number Source X Source Depth weight time delay (ms)"])
def test_firing_titles(tmp_path, header):
    survey, told = survey_of(tmp_path,
                             rows(("," if "," in header else " ").join(["7", "{x}", "{z}", "{i}", "{i}0"]), header + "\n"))
    assert survey.sources == pytest.approx(POINTS) and not told
    assert survey.weights.tolist() == [1, 2, 3, 4] and survey.delays == pytest.approx([.01, .02, .03, .04])
    assert survey.shots.tolist() == [0] * 4


@pytest.mark.parametrize("title, meant", [
    ("gain", "amplitude"), ("Strengths", "amplitude"), ("apodization", "amplitude"), ("wieght", "weight"), ("t0", "delay"),
    ("delay_samples", "delay"), ("time shift", "delay"), ("FFID", "shot"), ("shotpoint", "shot"), ("source_id", "shot"),
    ("id", ""), ("frequency", ""), ("theta", ""), ("line", ""), ("temperature", "")])
def test_column_that_is_not_used(tmp_path, title, meant):
    _, told = survey_of(tmp_path, f"x,z,{title}\n0,0,2\n10,0,2\n20,0,3\n")
    assert f"'{title}' is not used. One with the title '{meant}'" in told if meant else not told


def test_columns_that_would_change_nothing(tmp_path):
    assert not survey_of(tmp_path, "source,x,z,gain,t0,time\n1,0,0,1,0,12:00\n2,10,0,1,0,12:01\n")[1]


def test_random_headers(read, tmp_path):
    """Between single blanks, titles of several words give the right positions, or a refusal that says why not."""
    random, refused = np.random.default_rng(26), 0
    axes = [("x", "z"), ("X (m)", "Z (m)"), ("x m", "z m"), ("X position", "Z position"), ("Receiver X", "Receiver Depth"),
            ("Ranges", "Depths"), ("x in m", "z in m"), ("x [m]", "z [m below sea level]")]
    others = [["No"], ["Station No"], ["tilt", "turn"], ["X back", "Z back"], ["rear X", "rear Z"], ["water depth"],
              ["tilt angle"], ["serial code"]]
    for _ in range(400):
        x, z = axes[random.integers(len(axes))]
        chosen = [others[i] for i in random.choice(len(others), random.integers(4), replace=False)]
        blocks = [[(x, "{x}"), (z, "{z}")], *([(title, "7") for title in block] for block in chosen)]
        titles, cells = zip(*(column for i in random.permutation(len(blocks)) for column in blocks[i]))
        path = save(tmp_path / "r.txt", rows(" ".join(cells), " ".join(titles) + "\n"))
        found = read({**BOX, "Survey/Receiver file": path}, may_fail=True)
        assert "not clear which column" in found.error or np.array_equal(found.positions[:, :2], POINTS), (titles, found.log)
        refused += bool(found.error)
    assert refused < 40


def test_unclear_header_needs_numbers(read, tmp_path):
    settings = {**BOX, "Survey/Receiver file": save(tmp_path / "r.txt", rows("1 2 {x} {z} 3", "my own x z tilt angle\n"))}
    read.refuses({**settings, "Survey/Receiver columns": "x, z"}, "not clear which column is 'x'")
    assert np.array_equal(read({**settings, "Survey/Receiver columns": "3, 4"}).positions[:, :2], POINTS)


@pytest.mark.parametrize("contents, xs, warning", [
    ("x;z\n1.200,5;2\n1.000.000;3,5\n", [1200.5, 1e6], ""), ('x,z\n"1,200.5",2\n3.125,4\n', [1200.5, 3.125], ""),
    ("km;x;z\n1.200;0,5;2\n1.300;1,5;2\n", [.5, 1.5], ""), ("x;z\n1.200;2,5\n0.75;3\n", [1.2, .75], ""),
    ("x;z\n1.200;2.000\n140.000;3.000\n", [1.2, 140], ""), ("x;z\n140;2\n1.200;3\n", [140, 1.2], "thousands")])
def test_thousands(tmp_path, contents, xs, warning):
    survey, told = survey_of(tmp_path, contents)
    assert survey.sources[:, 0].tolist() == xs and (warning in told if warning else not told)


@pytest.mark.parametrize("contents", ["x;z\n100,5;2\n1.200;3\n", "x\tz\n100\t2,5\n-1.200\t3\n", "0,5 2\n12.345 3\n",
                                      'x,z\n"0,5",2\n1.200,3\n', 'x,z\n"1,200.5",2\n"1,300",3\n'])
def test_ambiguous_thousands(tmp_path, contents):
    with pytest.raises(lsweeps.InputError, match="line [23].*decimals or thousands"):
        survey_of(tmp_path, contents)


@pytest.mark.parametrize("contents, words", [
    ("x z (mm)\n10 20\n15 30", "'x' is read as metres"), ("Positions in mm: x z\n10 20\n15 30", "speaks of 'mm'"),
    ("# delays in ms\nx z delay\n10 20 5\n15 30 6", "read as seconds"),
    ("# in degrees\nx z phase\n10 20 5\n15 30 6", "as radians"),
    ("# delays in ms\nx,z (m),delay_ms\n10,20,5\n15,30,6", "")])
def test_a_unit_that_is_not_applied_is_named(tmp_path, contents, words):
    told = survey_of(tmp_path, contents)[1]
    assert words in told if words else not told


def test_a_qualifier_belongs_to_the_axes_before_it(tmp_path):
    survey = survey_of(tmp_path, "Shot No X Z X rear Z rear delay ms\n1 100 20 110 21 5\n2 200 30 210 31 6")[0]
    assert survey.sources.tolist() == [[100, 20], [200, 30]] and survey.delays == pytest.approx([.005, .006])
