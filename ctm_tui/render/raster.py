"""Turns series and images into the pixels of a small grid, with NumPy. Row 0 is at the bottom."""

import numpy as np
from numpy.typing import NDArray

from ctm_tui.arrays import Floats, Ints
from ctm_tui.render.scales import Scale, error_ends
from ctm_tui.results.report import Image, Series

Pixels = tuple[Ints, Ints]  # columns, rows
Size = tuple[int, int]  # columns, rows

_DASH = 3
_BRAILLE_BITS = np.array([[0x40, 0x80], [0x04, 0x20], [0x02, 0x10], [0x01, 0x08]])


def series_pixels(series: Series, x: Scale, y: Scale, size: Size) -> Pixels:
    """Each lit pixel once, all inside the grid."""
    across, up = x.place(series.x), y.place(series.y)
    if series.style in ("line", "dashed"):
        path = _thinned(np.array([across, up]), size[0])
        across, up = (
            _along(path[:, :-1], path[:, 1:], size, dashed=series.style == "dashed")
            if across.size > 1
            else (across, up)
        )
    elif series.style == "bars":
        across, up = _uprights(across, np.nan_to_num(y.place(np.zeros_like(up))), up, size)
    return _lit(across, up, size)


def cloud_pixels(series: Series, x: Scale, y: Scale, size: Size, share: float) -> Pixels:
    """At most this share of the grid: the pixels with the most dots, and among equals any."""
    across, up = x.place(series.x), y.place(series.y)
    inside = _inside(across, up)
    hits, *_ = np.histogram2d(
        np.clip(across[inside], 0, 1), np.clip(up[inside], 0, 1), size, [(0, 1), (0, 1)]
    )
    rank = np.where(hits > 0, hits + np.random.default_rng(0).random(size), 0)
    columns, rows = (rank > np.quantile(rank, 1 - share)).nonzero()
    return columns, rows


def error_pixels(series: Series, x: Scale, y: Scale, size: Size) -> Pixels:
    low, high = error_ends(series.y, series.y * np.nan if series.error is None else series.error)
    across, up = _uprights(x.place(series.x), np.nan_to_num(y.place(low)), y.place(high), size)
    return _lit(across, up, size)


def braille(pixels: Pixels, cells: Size) -> Ints:
    """The dots of each cell, which is two pixels wide and four high."""
    columns, rows = pixels
    dots = np.bincount(
        rows // 4 * cells[0] + columns // 2,
        _BRAILLE_BITS[rows % 4, columns % 2],
        cells[0] * cells[1],
    )
    return dots.astype(np.int64).reshape(cells[::-1])


def resampled(image: Image, x: Scale, y: Scale, size: Size) -> Floats:
    """The mean of the image under each pixel, so that nothing thin is missed. NaN where empty."""
    known = np.isfinite(image.values)
    layers = np.array([np.where(known, np.clip(image.values, -1e100, 1e100), 0), known])
    for axis, scale, ends, count in ((2, x, image.x, size[0]), (1, y, image.y, size[1])):
        length = layers.shape[axis]
        with np.errstate(over="ignore"):
            edges = (
                np.clip(
                    (scale.value(np.linspace(0, 1, count + 1)) - ends[0]) / (ends[1] - ends[0]),
                    -1,
                    2,
                )
                * length
            )
        middles = (edges[:-1] + edges[1:]) / 2
        first, last = np.rint(edges[:-1]), np.rint(edges[1:])
        bounds = np.where(first < last, [first, last], np.floor(middles) + np.array([[0], [1]]))
        spans = np.clip(bounds, 0, length).astype(int).T
        layers = np.stack([layers.take(range(a, b), axis).sum(axis) for a, b in spans], axis)
    return np.asarray(layers[0] / np.where(layers[1] > 0, layers[1], np.nan))


def _inside(across: Floats, up: Floats) -> NDArray[np.bool_]:
    return np.asarray((np.abs(across - 0.5) <= 0.5 + 1e-9) & (np.abs(up - 0.5) <= 0.5 + 1e-9))


def _lit(across: Floats, up: Floats, size: Size) -> Pixels:
    inside = _inside(across, up)
    grid = np.zeros(size, bool)
    grid[
        tuple(
            np.minimum((places[inside] * count).astype(int), count - 1)
            for places, count in zip((across, up), size, strict=True)
        )
    ] = True
    columns, rows = grid.nonzero()
    return columns, rows


def _thinned(path: Floats, columns: int) -> Floats:
    """A long curve keeps the lowest and highest of each run of points that share a column."""
    if path.shape[1] <= 8 * columns:
        return path
    column = np.where(
        np.isnan(path).any(axis=0), -2, np.floor(np.clip(path[0], -0.1, 1.1) * columns)
    )
    starts = np.flatnonzero(np.diff(column, prepend=np.inf))
    ends = np.append(starts[1:], column.size) - 1
    extremes = [
        [path[0, starts], extreme.reduceat(path[1], starts)] for extreme in (np.minimum, np.maximum)
    ]
    kept = np.stack([path[:, starts], *np.array(extremes), path[:, ends]], axis=2).reshape(2, -1)
    return kept[:, :: 1 + kept.shape[1] // 40_000]


def _uprights(across: Floats, low: Floats, high: Floats, size: Size) -> Floats:
    return _along(np.array([across, low]), np.array([across, high]), size)


def _along(starts: Floats, ends: Floats, size: Size, *, dashed: bool = False) -> Floats:
    """Places a pixel apart on the parts of these segments that lie in the unit square."""
    steps = ends - starts
    with np.errstate(all="ignore"):
        crossings = np.array([-starts, 1 - starts]) / np.where(steps == 0, 1e-300, steps)
    enter, leave = (
        np.maximum(crossings.min(axis=0).max(axis=0), 0),
        np.minimum(crossings.max(axis=0).min(axis=0), 1),
    )
    on_top_edge = ((steps == 0) & (starts == 1)).any(axis=0)
    leave[on_top_edge] = np.maximum(leave[on_top_edge], 1)
    seen = enter <= leave
    starts, steps = (
        (starts[:, seen] + enter[seen] * steps[:, seen]),
        steps[:, seen] * (leave[seen] - enter[seen]),
    )
    lengths = np.minimum(np.abs(steps * np.array(size)[:, None]).max(axis=0), max(size))
    counts = np.ceil(lengths).astype(int) + 1
    segment = np.repeat(np.arange(counts.size), counts)
    part = (np.arange(segment.size) - (counts.cumsum() - counts)[segment]) / np.maximum(
        counts - 1, 1
    )[segment]
    places = starts[:, segment] + part * steps[:, segment]
    travelled = (lengths.cumsum() - lengths)[segment] + part * lengths[segment]
    return np.asarray(places[:, travelled % (2 * _DASH) < _DASH - 0.5] if dashed else places)
