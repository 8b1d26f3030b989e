"""Sweeps, overlays and scripts as they are published."""

import runpy

import numpy as np
import pytest
from matplotlib.image import imread

import ctm_tui
from ctm_tui.analysis.symbols import symbol
from ctm_tui.analysis.theory_curves import smooth


@pytest.mark.parametrize(
    ("values", "log"),
    [
        ("1:1.2:4:log", True),
        ("1:1.2:4", False),
        ("1:3:3", False),
        ("0.1,0.2,0.5", False),
        ("1:8:8", False),
    ],
)
def test_a_logarithmic_sweep_has_a_logarithmic_axis(cli, values, log):
    cli(f"run walk --sweep drift={values} --name a")
    assert ctm_tui.open_session("a").report.charts[0].x.log == log


@pytest.mark.parametrize(
    ("key", "label"),
    [("D_over_D0", "$D/D_{0}$"), ("ell_psi", r"$\ell_{\psi}$"), ("never_left", "never left")],
)
def test_keys_become_symbols(key, label):
    assert symbol(key, {}) == label


def test_theory_between_the_points_is_the_law_itself(cli):
    cli("run diffusion T=1 phases=zero realizations=1 --sweep k=9,10.5,12 --name a")
    cli("run diffusion T=1 phases=zero realizations=1 k=9.5 --name b")
    chart = next(c for c in ctm_tui.open_session("a").report.charts if c.title == "D")
    between = ctm_tui.open_session("b").report.values["D"].theory
    theory = chart.series[1]
    assert np.interp(9.5, theory.x, theory.y) == pytest.approx(between, rel=1e-3)


def test_interpolated_theory_keeps_a_power_law_and_its_gaps():
    x = np.array([1.0, 2, 4, 8, 16])
    across, up = smooth(x, np.where(x == 4, np.nan, x**2), lambda _: np.nan)
    known = np.isfinite(up)
    assert up[known] == pytest.approx(across[known] ** 2)
    assert known.sum() > 100
    assert not ((across[known] > 2) & (across[known] < 8)).any()


def test_an_overlay_is_labelled_by_what_differs(cli, home):
    cli("run walk drift=1 steps=10 --name a")
    cli("run walk drift=2 steps=10 --name b")
    cli("export a b -o both.csv")
    table = (home / "both.csv").read_text()
    assert "mean, drift = 1" in table
    assert "mean, drift = 2" in table
    assert "steps =" not in table


def test_the_script_draws_the_figure_at_the_width_of_a_column(cli, home):
    cli("run walk --sweep drift=1,2,3 --sweep steps=5,10 --name a")
    for chart in ("", "--chart=Heat map"):
        for suffix in ("png", "py"):
            cli(f"export a --width single -o f.{suffix}", *filter(None, [chart]))
        import matplotlib.pyplot as plt

        with plt.rc_context():
            plt.switch_backend("agg")
            runpy.run_path(str(home / "f.py"))["draw"]().savefig(home / "again.png")
            plt.close("all")
        drawn = imread(home / "f.png")
        assert drawn.shape[1] == int(8.6 / 2.54 * 300)
        assert np.abs(drawn - imread(home / "again.png")).mean() < 1e-3


def test_a_widened_sweep_keeps_its_logarithmic_axis(cli):
    cli("run walk --sweep drift=1:4:4:log --name a")
    cli("resume a --sweep drift=3,5")
    assert ctm_tui.open_session("a").report.charts[0].x.log


def test_a_heat_map_is_found_by_the_key_of_its_result(cli):
    cli("run diffusion realizations=2 --sweep k=1,2 --sweep T=10,20 --name a")
    result = ctm_tui.open_session("a")
    assert result.figure("Heat map: D_over_D0").axes[1].get_ylabel() == "$D/D_{0}$"
    legend = result.figure("D").axes[0].get_legend()
    assert legend.get_texts()[0].get_text() == "$T$ = 10"


def test_a_heat_map_over_decades_has_logarithmic_colours(cli):
    cli("run diffusion realizations=2 --sweep k=1,10 --sweep T=10,20 --name a")
    result = ctm_tui.open_session("a")
    bars = [result.figure(f"Heat map: {key}").axes[1] for key in ("D", "D_over_D0")]
    assert [bar.get_yscale() for bar in bars] == ["log", "linear"]


def test_a_lone_theory_is_never_drawn_like_a_measurement(cli):
    cli("run diffusion realizations=4 T=100 --sweep seed=1,2,3 --sweep k=1,2 --name a")
    chart = next(c for c in ctm_tui.open_session("a").report.charts if c.title == "D")
    labels = [series.label for series in chart.series]
    assert labels == ["$k$ = 1", "$k$ = 2", "theory, $k$ = 1", "theory, $k$ = 2"]
