"""No data can crash a chart, and what is drawn lands where it belongs."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from ctm_tui import Axis, Chart, Image, Series
from ctm_tui.render import labels
from ctm_tui.render.figures import rendered
from ctm_tui.render.look import Look
from ctm_tui.render.provenance import Provenance
from ctm_tui.render.terminal import draw
from ctm_tui.render.view import Move, place_of, reading

numbers = st.floats() | st.floats(-10, 10) | st.sampled_from([0.0, 1.0, 1e308, 5e-324])
words = st.text(max_size=12) | st.sampled_from(["\x1b[31m", "[bold]", r"$\frac{$", "$x^2$"])
axes = st.builds(Axis, words, log=st.booleans(), limits=st.none() | st.tuples(numbers, numbers))
images = st.builds(
    Image,
    arrays(float, array_shapes(min_dims=2, max_dims=2), elements=numbers),
    st.just((-1, 2)),
    st.just((0, 1e9)),
    log=st.booleans(),
)
looks = st.builds(Look, st.booleans(), st.sampled_from([0, 16, 256]))


@st.composite
def series(draw):
    x, y, error = draw(arrays(float, (3, draw(st.integers(0, 12))), elements=numbers))
    style = draw(st.sampled_from(["line", "dashed", "points", "dots", "bars"]))
    return Series(x, y, draw(words), style, error=error if draw(st.booleans()) else None)


charts = st.builds(
    Chart,
    words,
    axes,
    axes,
    st.lists(series(), max_size=3),
    image=st.none() | images,
    shade=st.none() | st.tuples(numbers, numbers, words),
    caption=words,
)


@settings(max_examples=400)
@given(st.lists(charts, min_size=1, max_size=2), st.integers(1, 130), st.integers(1, 40), looks)
def test_any_chart_fills_its_cells_with_plain_text(frame, width, height, look):
    canvas, panels = draw(frame, width, height, look)
    lines = ["".join(segment.text for segment in line) for line in canvas.lines()]
    assert [len(line) for line in lines] == [width] * height
    assert not any("\x1b" in line or (look.ascii and not line.isascii()) for line in lines)
    for panel in panels:
        assert reading(panel, (0.3, 0.6), look).startswith("cursor")
        assert np.isfinite(Move(0.5).limits(panel.x, 0)).all()


@settings(max_examples=30)
@given(charts)
def test_any_chart_makes_a_figure(chart):
    assert b"</svg>" in rendered([[chart]], "svg", Provenance(""))


@pytest.mark.parametrize("log", [False, True])
def test_a_point_is_drawn_and_read_where_it_lies(log):
    axis = Axis(log=log, limits=(1, 1000))
    chart = Chart("", axis, axis, [Series([30], [700], style="points")])
    canvas, (panel,) = draw([chart], 70, 24, Look())
    ((row, column),) = np.argwhere(canvas.chars == "●")
    across, up = place_of(panel, column, row)
    assert abs(across - panel.x.place(30)) <= 0.5 / panel.width
    assert abs(up - panel.y.place(700)) <= 0.5 / panel.height
    assert reading(panel, (across, up), Look()).endswith("30, 700")


def test_a_spike_survives_the_thinning_of_a_long_curve():
    y = np.zeros(10**6)
    y[123_457] = 1
    canvas, (panel,) = draw([Chart("", Axis(), Axis(), [Series(range(y.size), y)])], 70, 20, Look())
    assert (canvas.chars[panel.top, panel.left : -1] != " ").any()


def test_tex_becomes_text_and_then_ascii():
    line = labels.plain(r"$\langle n^2\rangle/\hbar^{-1}$ and $\ell_\psi$")
    assert (line, labels.spelled(line)) == ("⟨n²⟩/ħ⁻¹ and ℓψ", "<n^2>/hbar^-1 and lpsi")
    line = labels.plain(r"$-\sum P \ln P$")
    assert (line, labels.spelled(line)) == ("-ΣP ln P", "-sum P ln P")
