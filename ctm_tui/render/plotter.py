"""The one place that calls plotext. It draws a frame, ticks and marks that are already in view.

plotext has one global figure with no lock, misplaces log axes, and aborts the process on NaN or on
a line that leaves the frame. So it only ever sees places between 0 and 1.
"""

import re
import threading
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ctm_tui.arrays import Floats
from ctm_tui.render.canvas import Canvas
from ctm_tui.render.look import INK

_INK_CODE = 255
_RUN = re.compile(r"(?:\x1b\[(?:38;5;([0-9]+)|[0-9;]*)m)?([^\x1b]*)")
_lock = threading.Lock()


class Marks(NamedTuple):
    """An empty `symbol` stands for braille dots."""

    across: Floats
    up: Floats
    symbol: str
    color: int


def plot(
    width: int,
    height: int,
    x_ticks: Mapping[float, str],
    y_ticks: Mapping[float, str],
    layers: Sequence[Marks],
) -> Canvas:
    """The frame takes three rows, and two columns beside the y labels. Each axis needs a tick."""
    import plotext

    with _lock:
        figure = plotext.figure
        figure.clear()
        plotext.terminal.limit(False, False)
        figure.plot_size(width, height)
        figure.theme("colorless")
        for layer in layers:
            if layer.across.size:
                pixel = plotext.pixel(foreground=_INK_CODE if layer.color == INK else layer.color)
                figure.draw(
                    figure.signal(
                        layer.across.tolist(),
                        layer.up.tolist(),
                        marker=plotext.marker(layer.symbol or "braille", pixel=pixel),
                    )
                )
        for name, ticks in (("x", x_ticks), ("y", y_ticks)):
            ruler = figure.ruler(name)
            ruler.lim(0, 1)
            ruler.alignment(lim="edge")
            ruler.ticks([min(max(place, 1e-6), 1 - 1e-6) for place in ticks], list(ticks.values()))
        drawn = figure.build().string()
    canvas = Canvas(width, height)
    for row, line in enumerate(drawn.splitlines()):
        column = 0
        for code, run in _RUN.findall(line):
            column = canvas.write(
                row, column, run, int(code) if code and int(code) != _INK_CODE else INK
            )
    return canvas
