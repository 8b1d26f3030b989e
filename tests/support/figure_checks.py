"""Finds what would need repair in a figure, and makes every figure that the built-ins have.

`python -m support.figure_checks [ANALYSIS ...]`, from tests/, checks them all. With FIGURES set to
a folder, the figures are saved there too, to be looked at.
"""

import itertools
import logging
import os
import sys
import tempfile
import warnings
from pathlib import Path

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.font_manager import findfont, get_font
from matplotlib.image import imsave
from matplotlib.text import Text

import ctm_tui
from ctm_tui.render.export import inches
from ctm_tui.render.figures import figure
from ctm_tui.render.overlay import overlaid
from ctm_tui.render.pages import pages

WIDTHS = ("single", "double")
_TALLEST = inches("24cm")
_TOUCH = 1.5  # pixels at 100 dpi; the box of a text is larger than its ink

# For each analysis: a small run, what makes a second one unlike it, and a sweep.
_UNLIKE = {"k": 0.45, "T": 12, "seed": 7, "harmonics": [1, 0.3]}
_K = {"k": [0.2, 0.3, 0.5]}
RUNS = {
    "anderson": ({"kicks": 200, "realizations": 4}, {"k": 7.5, "seed": 7}, {"k": "5:8:5"}),
    "attractor": ({"T": 20, "realizations": 8, "periods": 40}, _UNLIKE, _K),
    "chaos-border": ({"realizations": 2, "periods": 50}, {"T": 12, "seed": 7}, {"T": [5, 10, 20]}),
    "chaos-map": ({"grid": 40, "periods": 50}, _UNLIKE, _K),
    "diffusion": ({"realizations": 8}, _UNLIKE, {"k": "0.05:2:4:log", "T": [10, 30]}),
    "echo": ({"T": 10, "realizations": 2, "periods": 20}, _UNLIKE, {"dk": "1e-4:1e-2:3:log"}),
    "floquet": ({"realizations": 2, "N": 128, "T": 10}, _UNLIKE, _K),
    "husimi": ({"N": 256, "orbits": 500, "times": "0:100:11"}, _UNLIKE, _K),
    "localization": ({"realizations": 2, "k": 0.3, "T": 20}, _UNLIKE, {"Ntilde": [8, 12, 17]}),
    "lyapunov": (
        {"realizations": 8, "periods": 20, "T": 100},
        _UNLIKE,
        {"k": [0.002, 0.005, 0.01, 0.02, 6, 10]},
    ),
    "otoc": ({"hbar": 0.05, "realizations": 2, "kicks": 21}, {"k": 0.45, "seed": 7}, _K),
    "periodic-orbits": ({"T": 3, "k": 0.4, "realizations": 2, "arc": 3}, {"k": 0.3, "T": 4}, _K),
    "poincare": ({"periods": 200}, _UNLIKE, _K),
    "recurrences": ({"realizations": 2, "orbits": 500, "periods": 200}, _UNLIKE, _K),
    "spreading": (
        {"T": 10, "realizations": 2, "periods": 30},
        _UNLIKE,
        {"model": ["typical", "rotor", "harper", "sawtooth"]},
    ),
}


def pages_of(analysis, folder):
    """Every chart of an analysis, alone, swept and overlaid, by a name that says which."""
    values, unlike, sweep = RUNS[analysis]

    def run(name, values, sweep=None):
        name = f"{analysis}-{name}"
        if (Path(folder) / name).exists():
            return ctm_tui.open_session(name, sessions=folder)._outcome
        return ctm_tui.run(analysis, values, sweep=sweep, name=name, sessions=folder)._outcome

    one, other = run("one", values), run("other", values | unlike)
    swept = run("swept", {key: values[key] for key in values if key not in sweep}, sweep)
    reports = {"alone": one.report, "swept": swept.report, "overlaid": overlaid([one, other])}
    return {
        f"{analysis} {how} {title}": page
        for how, report in reports.items()
        for title, page in pages(report, insets_apart=True).items()
    }


def faults(drawn):
    """Missing glyphs, text that is cut or overlaps, too little room for the data, too tall."""
    found, texts = _draw(drawn)
    renderer, frame = drawn.canvas.get_renderer(), drawn.bbox
    boxes = [(text, text.get_window_extent(renderer).padded(-_TOUCH)) for text in texts]
    for text, box in boxes:
        if box.x0 < frame.x0 or box.y0 < frame.y0 or box.x1 > frame.x1 or box.y1 > frame.y1:
            found.append(f"{text.get_text()!r} is cut")
    for (one, box), (other, other_box) in itertools.combinations(boxes, 2):
        slanted = one.get_rotation() % 90 and other.get_rotation() % 90  # their boxes say little
        if box.overlaps(other_box) and not slanted:
            found.append(f"{one.get_text()!r} overlaps {other.get_text()!r}")
    share = sum(axes.get_position().width * axes.get_position().height for axes in drawn.axes)
    if share < 0.5:
        found.append(f"the axes have {share:.0%} of the figure")
    if drawn.get_figheight() > _TALLEST:
        found.append(f"it is {drawn.get_figheight() * 2.54:.0f} cm tall")
    return found


def _draw(drawn):
    """What matplotlib complains of, and the texts that it really draws."""
    complaints, texts = [], {}
    handler = logging.Handler(logging.WARNING)
    handler.emit = lambda record: complaints.append(record.getMessage())
    logger, draw_text = logging.getLogger("matplotlib"), Text.draw

    def noted(text, renderer):
        if text.get_visible() and text.get_text().strip():
            texts[text] = None
        draw_text(text, renderer)

    logger.addHandler(handler)
    Text.draw = noted
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            FigureCanvasAgg(drawn).draw()
    finally:
        Text.draw = draw_text
        logger.removeHandler(handler)
    complaints += [str(warning.message) for warning in caught]
    # A formula is parsed once and remembered, so matplotlib may have complained only earlier.
    complaints += [f"no glyph for {char!r}" for text in texts for char in _missing(text.get_text())]
    return list(dict.fromkeys(complaints)), list(texts)


def _missing(words):
    font = get_font(findfont("STIXGeneral"))
    return [char for char in words if char != "\n" and not font.get_char_index(ord(char))]


def main(analyses):
    count = faulty = 0
    keep = os.environ.get("FIGURES")
    with tempfile.TemporaryDirectory() as scratch:
        for analysis in analyses:
            for name, page in pages_of(analysis, keep or scratch).items():
                for width in WIDTHS:
                    drawn = figure(page, inches(width))
                    if found := faults(drawn):
                        print(f"{name}, {width}: {'; '.join(found[:4])}", flush=True)
                    if keep:
                        path = Path(keep) / f"{name} {width}.png".replace("/", " ")
                        imsave(path, drawn.canvas.buffer_rgba())
                    count, faulty = count + 1, faulty + bool(found)
    print(f"{faulty} of {count} figures need repair.")
    return int(faulty > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or RUNS))
