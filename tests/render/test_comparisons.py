"""Figures of overlays, sweeps and frames need no repair."""

import random

import numpy as np
import PIL.Image
import pytest
from matplotlib.figure import Figure

import ctm_tui
from ctm_tui import Axis, Chart, Image, Series
from ctm_tui.inputs.fields import read_fields
from ctm_tui.render.export import inches
from ctm_tui.render.figures import figure, frames_that_fit
from ctm_tui.render.labels import spelled
from ctm_tui.render.pages import find_page, pages, tab_label
from support.figure_checks import RUNS, WIDTHS, faults, pages_of

SINGLE = inches("single")
TWO_LAWS = "run lyapunov T=100 realizations=4 periods=10 --sweep k=0.02,0.05,2,6,10 --name a"


def test_every_built_in_has_its_figures_checked(bench):
    assert {p.name for p in bench.catalog.plugins.values() if p.source == "built-in"} == set(RUNS)


@pytest.mark.parametrize("analysis", ["lyapunov", "poincare"])
def test_a_sample_of_all_figures(analysis, home):
    """`make test-figures` checks them all."""
    every = [(*named, width) for named in pages_of(analysis, home).items() for width in WIDTHS]
    for name, page, width in random.Random(1).sample(every, 3):
        assert faults(figure(page, inches(width))) == [], (name, width)


def test_the_checker_finds_each_kind_of_fault():
    drawn = Figure((3, 12))
    drawn.add_axes((0.2, 0.2, 0.3, 0.3)).set(xticks=[], yticks=[])
    for across, words in [(0.5, "one"), (0.52, "two"), (0.9, "off the edge"), (0.1, "\u4e00")]:
        drawn.text(across, 0.8, words)
    found = " ".join(faults(drawn))
    for fault in ("no glyph", "'off the edge' is cut", "'one' overlaps 'two'", "9%", "30 cm"):
        assert fault in found


def test_long_labels_and_small_powers_leave_the_axes_their_room():
    x, label = np.array([2e-6, 5e-5]), "a label that runs on, and on, well past a column's width, "
    series = [Series(x, x * n, f"{label * 2}{n}") for n in range(1, 5)]
    chart = Chart("A", Axis(label * 2, log=True), Axis("$y$", log=True), series)
    assert faults(figure([[chart]], SINGLE)) == []


def test_many_frames_are_thinned_to_a_page():
    image = Image(np.eye(3), (0, 1), (0, 1))
    page = [[Chart("A", Axis(), Axis(), image=image, frame=f"t = {t}")] * 2 for t in range(12)]
    assert 2 <= frames_that_fit(page, SINGLE) < 12
    assert faults(figure(page, SINGLE)) == []


def test_a_sweep_opens_on_its_main_result_with_a_line_for_each_law(cli):
    cli(TWO_LAWS)
    result = ctm_tui.open_session("a")
    ((chart,),) = page = find_page(result.report, None)
    assert (chart.title, tab_label(page)) == ("lambda", "λ")
    assert find_page(result.report, "λ") == page
    assert chart.conditions == ("$T$ = 100", "phases = random", "realizations = 4", "periods = 10")
    measured, weak, strong = chart.series
    assert (measured.error > 0).all()
    assert (weak.label, strong.label) == ("theory: the corrected law", "theory: ln(k/2)")
    assert weak.x[np.isfinite(weak.y)].max() == 0.05
    assert strong.y[np.isfinite(strong.y)] == pytest.approx(np.log(strong.x[strong.x >= 6] / 2))
    assert "2 of 5 points" in result.report.values["prefactor"].note
    assert "Law" in pages(result.report)


def test_a_headline_ratio_covers_the_points_that_have_a_theory():
    values = {"T": 20, "realizations": 2, "Ntilde": 8, "N": 256, "periods": 100}
    result = ctm_tui.run("localization", values, sweep={"k": [0.02, 0.3, 0.4]})
    lengths = [point.report.values["ell_psi"] for point in result.points]
    assert [length.theory is not None for length in lengths] == [False, True, True]
    ell0 = np.array([p.params["k"] ** 2 / 2 * 20 / p.params["hbar"] ** 2 for p in result.points])
    ratios = np.array([length.value for length in lengths]) / (2 * ell0)
    assert result.report.values["ratio"].value == pytest.approx(np.sqrt(ratios[1] * ratios[2]))
    assert " 2 of 3 points" in result.report.values["ratio"].note


def test_overlay_labels_are_short_and_can_be_set(cli, home):
    cli("run diffusion k=0.2 T=10 realizations=2 periods=20 --name a")
    cli("run diffusion k=0.35 T=30 realizations=3 periods=30 seed=5 --name b")
    assert "differ in T, seed, periods, realizations" in cli("export a b -o f.csv").err
    assert ",k = 0.35," in (home / "f.csv").read_text()
    (home / "lab.csv").write_text("1,2\n3,4\n")
    cli("export a b -o f.csv --data lab.csv --labels", "weak, short; strong; ours")
    table = (home / "f.csv").read_text()
    for part in (',"weak, short",', ",strong,", ",ours,", "; data: ", "lab.csv"):
        assert part in table
    for wrong in ("a b --labels x", "a b --labels x,x", "a --labels x"):
        assert cli(f"export {wrong} -o g.csv").status == 2
    assert not (home / "g.csv").exists()


def test_an_overlay_of_laboratory_sessions_has_units(cli, home):
    lab = "run spreading model=rotor atom=87Rb wavelength=780nm k=5 periods=4 realizations=1"
    cli(f"{lab} interval=20us --name a")
    cli(f"{lab} interval=30us --name b")
    cli("export a b -o f.csv")
    assert "interval = 30 us" in spelled((home / "f.csv").read_text())


def test_a_range_makes_frames_and_they_make_a_film(cli, home, bench):
    request = read_fields(bench.catalog.get("husimi"), {"times": "0:100:11"}, "")
    assert (list(request.values["times"]), request.sweep) == (list(range(0, 101, 10)), {})
    cli("run husimi N=256 orbits=50 times=0:10:3 --name a")
    assert cli("export a -o film.gif").status == 0
    with PIL.Image.open(home / "film.gif") as film:
        assert film.n_frames == 3
    assert "only one frame" in cli("export a --chart Overlap -o still.gif").err


def test_a_figure_saved_later_has_no_type_3_fonts(home):
    ctm_tui.run("walk").figure().savefig(home / "f.pdf")
    assert b"/Type3" not in (home / "f.pdf").read_bytes()
    assert b"/FontFile2" in (home / "f.pdf").read_bytes()
