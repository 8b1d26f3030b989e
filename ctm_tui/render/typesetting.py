"""Labels as matplotlib sets them: their TeX, their width, and where they break into lines."""

import re
from functools import lru_cache

from ctm_tui.render.mpl import matplotlib as mpl

# isort: split
from matplotlib.cbook import is_math_text
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser
from matplotlib.textpath import text_to_path

from ctm_tui import text
from ctm_tui.render.labels import RAISED, literal, lowered, plain

POINTS_PER_INCH = 72
_FORMULA = r"(?<!\\)\$[^$]+\$"
_BREAKS = (", ", " ")  # in the order of preference


@lru_cache(4096)
def typeset(label: str) -> str:
    """A label that is not valid TeX is shown as it was written."""
    line = re.sub("^_", " _", text.printable(label))  # a legend would leave it out
    try:
        MathTextParser("path").parse(_in_the_font(line))
    except (ValueError, RecursionError):
        line = re.sub(r"(?<!\\)\$", r"\\$", line)
    return _in_the_font(line)


def _in_the_font(line: str) -> str:
    """It lacks most superscripts, and the wide dollar that stands for a user's own."""
    return re.sub(f"{_FORMULA}|([{RAISED}]+)", _as_power, line).replace("＄", r"\$")


def _as_power(found: re.Match[str]) -> str:
    return f"$^{{{lowered(found[1])}}}$" if found[1] else found[0]


def text_size() -> float:
    return float(mpl.rcParams["font.size"])


def small_size() -> float:
    return float(mpl.rcParams["legend.fontsize"])


@lru_cache(4096)
def width_of(label: str, size: float) -> float:
    """In inches, for a type size in points."""
    line, font = typeset(label), FontProperties(size=size)
    points, _, _ = text_to_path.get_text_width_height_descent(line, font, is_math_text(line))
    return float(points) / POINTS_PER_INCH


def wrapped(label: str, room: float, size: float, most: int = 3) -> list[str]:
    """At most so many lines, each typeset and no wider than `room` inches."""
    lines = _lines(label, room, size, _BREAKS) if label else []
    if len(lines) > most:
        lines[most - 1 :] = [f"{lines[most - 1]} …"]
    return [typeset(shortened(line, room, size)) for line in lines]


def shortened(label: str, room: float, size: float) -> str:
    if width_of(label, size) <= room:
        return label
    words = plain(label)[:200]
    while words and width_of(literal(f"{words}…"), size) > room:
        words = words[: len(words) * 9 // 10]
    return literal(f"{words}…")


def _lines(label: str, room: float, size: float, breaks: tuple[str, ...]) -> list[str]:
    if not breaks or width_of(label, size) <= room:
        return [label]
    lines: list[str] = []
    for piece in re.findall(f"(?:{_FORMULA}|.)+?(?:{breaks[0]}|$)", label):
        if lines and width_of((lines[-1] + piece).rstrip(), size) <= room:
            lines[-1] += piece
        else:
            lines.append(piece)
    return [part for line in lines for part in _lines(line.rstrip(), room, size, breaks[1:])]
