"""Measured data and recoil units on charts."""

import csv

import pytest

from ctm_tui import Axis, Chart, InputError, Series, open_session
from ctm_tui.inputs.data_file import read_data
from ctm_tui.render.labels import plain
from ctm_tui.render.presentation import Presentation
from ctm_tui.render.scales import scales

LAB = "atom=Na23 wavelength=589nm duration=100ns depth=100 model=rotor periods=4 realizations=2"


def rows_of(path, label):
    rows = [row for row in csv.DictReader(path.read_text().splitlines()) if label in row["series"]]
    return [(float(row["x"]), float(row["y"])) for row in rows]


def test_limits_hold_the_points_and_they_follow_into_the_other_units():
    y = Axis("p2", limits=(0, 10), recoil=("E", 4))
    chart = Chart("Energy", Axis("t", limits=(0, 5)), y, [Series([0, 5], [0, 8])])
    presentation = Presentation(recoil=True)
    presentation.place(read_data([[1, 20, 2], [9, 80, 8]]), [chart])
    shown = presentation.chart(chart)
    assert [series.y.tolist() for series in shown.series] == [[0, 32], [20, 80]]
    across, up = (scale.limits for scale in scales(shown))
    assert (shown.y.label, up[0]) == ("E", 0)
    assert 9 < across[1] < 10
    assert 88 < up[1] < 95
    presentation.recoil = False
    points = presentation.chart(chart).series[-1]
    assert (points.y.tolist(), points.error.tolist()) == ([5, 20], [0.5, 2])


def test_a_log_axis_says_what_it_hides_and_a_name_stays_text(home):
    chart, presentation = Chart("A", Axis(log=True), Axis()), Presentation()
    (home / "$x^2$.csv").write_text("0,1.5\n2,2.5")
    presentation.place(read_data(home / "$x^2$.csv"), [chart])
    assert "1 of the 2" in presentation.warnings[0]
    assert plain(presentation.chart(chart).series[0].label) == "$x^2$"


def test_data_on_a_chart_a_sweep_and_an_overlay(cli, home):
    (home / "mine.csv").write_text("E,t\n70.5,1\n900.5,2\n")
    cli("run walk --name a")
    cli("run walk drift=2 --name b")
    cli("run walk --sweep drift=1,2,3 --name c")
    for names in ("a", "a b", "c"):
        title = open_session(names[0]).report.charts[0].title
        command = f"export {names} -o out.csv --data mine.csv --columns t,E --chart"
        assert "Read mine.csv: 2 points" in cli(command, title).err
        assert rows_of(home / "out.csv", "mine") == [(1, 70.5), (2, 900.5)]
    assert rows_of(home / "out.csv", "simulated")
    assert "mine" in cli("show a --data mine.csv").out
    assert "belong to a chart" in cli("export a -o a.json --data mine.csv").err
    assert "no laboratory keys" in cli("show a --units recoil").err
    (axes,) = open_session("a").figure(data=([1, 2], [70.5, 900.5])).axes
    assert axes.get_ylim()[1] > 900.5


def test_an_image_takes_no_data(cli):
    cli("run walk --sweep drift=1,2,3 --sweep seed=1,2,3 --name a")
    result = open_session("a")
    title = next(chart.title for chart in result.report.charts if chart.image)
    with pytest.raises(InputError, match="is an image"):
        result.figure(title, data=([1, 2], [3, 4]))


def test_each_session_of_an_overlay_has_its_own_recoil_units(cli, home):
    for name, interval in (("a", "1.6us"), ("b", "3us")):
        cli(f"run spreading {LAB} interval={interval} --name {name}")
    charts = [open_session(name).report.charts[0] for name in "ab"]
    cli("export a b -o out.csv --units recoil")
    heights = [y for _, y in rows_of(home / "out.csv", "")]
    for name, chart in zip("ab", charts, strict=True):
        # p = 2ħk_L n, so the energy is 4 n² recoil energies.
        hbar = open_session(name).points[0].params["hbar"]
        assert pytest.approx(4 * chart.series[0].y[-1] / hbar**2) in heights
