"""What an analysis reports: plain data that the host draws, saves and exports.

Labels are text, with formulas in simple TeX between dollar signs, as in r"$\\ell_\\psi$".
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal, SupportsFloat, TypeVar, get_args

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.arrays import Floats, real

Style = Literal["line", "dashed", "points", "dots", "bars"]
Item = TypeVar("Item")


def _text(*labels: object) -> None:
    for label in labels:
        if not isinstance(label, str):
            raise TypeError(f"a label must be text, not {type(label).__name__}")


def _all(kind: type[Item], items: Iterable[Item]) -> list[Item]:
    checked = list(items)
    for item in checked:
        if not isinstance(item, kind):
            raise TypeError(f"expected {kind.__name__}, not {type(item).__name__}")
    return checked


def _range(ends: Iterable[float]) -> tuple[float, float]:
    low, high = ends
    return float(low), float(high)


@dataclass(init=False)
class Value:
    """One result. NaN means that it is not known.

    Attributes:
        value: The number.
        error: Its standard error.
        theory: What theory expects.
        note: A few words on what it is.
        formula: True if it was not measured. It is then never shown as if it had been.
        law: The name of the law that gave the theory. `Law.beside` fills it in.
        law_kind: The kind of that law. In a sweep, each kind has a line of its own.
    """

    value: float
    error: float | None
    theory: float | None
    note: str
    formula: bool
    law: str = field(default="", compare=False)
    law_kind: str = field(default="", compare=False)

    def __init__(
        self,
        value: SupportsFloat,
        error: SupportsFloat | None = None,
        theory: SupportsFloat | None = None,
        *,
        note: str = "",
        formula: bool = False,
        law: str = "",
        law_kind: str = "",
    ) -> None:
        if any(np.ndim(v) or np.iscomplexobj(v) for v in map(np.asarray, (value, error, theory))):
            raise TypeError("a Value holds single real numbers; arrays belong in a Series")
        self.value, self.note, self.formula = float(value), note, bool(formula)
        self.error, self.theory = (
            None if v is None or math.isnan(v) else float(v) for v in (error, theory)
        )
        self.law, self.law_kind = law, law_kind
        _text(note, law, law_kind)


@dataclass(init=False, eq=False)
class Series:
    """One curve, or one set of points, on a chart.

    Attributes:
        x: The horizontal coordinates.
        y: The vertical coordinates. NaN breaks a line.
        label: Its name in the legend.
        style: `line`, `dashed`, `points` with markers and error bars, a dense cloud of `dots`, or
            `bars`.
        error: The standard error of each y.
        color: Series with the same number share a colour, and -1 is that of the text.
        dashes: In a figure, dashed lines with different numbers have different patterns.
    """

    x: Floats
    y: Floats
    label: str
    style: Style
    error: Floats | None
    color: int | None
    dashes: int = 0

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        label: str = "",
        style: Style = "line",
        *,
        error: ArrayLike | None = None,
        color: int | None = None,
        dashes: int = 0,
    ) -> None:
        self.x, self.y = (real(values).ravel() for values in (x, y))
        self.error = None if error is None else real(error).ravel()
        self.label, self.style, self.color = label, style, None if color is None else int(color)
        self.dashes = int(dashes)
        _text(label)
        sizes = [values.size for values in (self.x, self.y, self.error) if values is not None]
        if len(set(sizes)) > 1:
            raise ValueError(f"x, y and error of a series differ in length: {sizes}")
        if style not in get_args(Style):
            raise ValueError(f"style must be one of {', '.join(get_args(Style))}")


@dataclass(eq=False)
class Image:
    """Values on a grid, shown in colour.

    Attributes:
        values: Rows and columns. Row 0 is at the bottom.
        x: The range that the columns fill.
        y: The range that the rows fill.
        label: What the colour stands for.
        log: Whether the colours follow the logarithm.
    """

    values: Floats
    x: tuple[float, float]
    y: tuple[float, float]
    label: str = ""
    _: KW_ONLY
    log: bool = False

    def __post_init__(self) -> None:
        self.values, self.log = real(self.values), bool(self.log)
        self.x, self.y = _range(self.x), _range(self.y)
        _text(self.label)
        if self.values.ndim != 2 or not self.values.size:
            raise ValueError(f"an image needs rows and columns, not the shape {self.values.shape}")
        if not all(-1e300 < low < high < 1e300 for low, high in (self.x, self.y)):
            raise ValueError("the ranges of an image must be finite and ascending")


@dataclass
class Axis:
    """One axis of a chart.

    Attributes:
        label: Text, with simple TeX between dollar signs.
        log: Whether it is logarithmic.
        limits: Its two ends. Without them it fits the data.
        names: Words that stand in for the values 0, 1, 2 …
        close_up: The part of a y axis that the app shows where there are few rows.
        recoil: The same axis in recoil units: its label, and the factor that multiplies values.
    """

    label: str = ""
    _: KW_ONLY
    log: bool = False
    limits: tuple[float, float] | None = None
    names: Sequence[str] = ()
    close_up: tuple[float, float] | None = None
    recoil: tuple[str, float] | None = None

    def __post_init__(self) -> None:
        self.log, self.names = bool(self.log), tuple(_all(str, self.names))
        self.limits, self.close_up = (
            None if ends is None else _range(ends) for ends in (self.limits, self.close_up)
        )
        _text(self.label)
        if self.recoil is not None:
            label, factor = self.recoil
            self.recoil = label, float(factor)
            _text(label)
            if not 0 < factor < math.inf:
                raise ValueError("the factor of recoil units must be positive and finite")


@dataclass(eq=False)
class Chart:
    """Series, or an image, between two axes.

    Attributes:
        title: Charts with one title share a tab.
        x: The horizontal axis.
        y: The vertical axis.
        series: The curves and points.
        image: What is drawn behind them.
        shade: A shaded range, as (from x, to x, label).
        inset: A smaller chart inside this one.
        frame: The name of its frame. In a tab, a key steps from one frame to the next.
        caption: Charts of one frame stand side by side, each under its caption.
        opens: Whether the tab opens on this frame. Otherwise it opens on the last.
        tab: What its tab reads, if not the title.
        leads: Whether its tab comes before all others.
        conditions: The parameters that were held fixed, which a figure states at its top.
    """

    title: str
    x: Axis
    y: Axis
    series: Sequence[Series] = ()
    _: KW_ONLY
    image: Image | None = None
    shade: tuple[float, float, str] | None = None
    inset: "Chart | None" = None
    frame: str = ""
    caption: str = ""
    opens: bool = False
    tab: str = ""
    leads: bool = False
    conditions: Sequence[str] = ()

    def __post_init__(self) -> None:
        self.series = _all(Series, self.series)
        _all(Axis, (self.x, self.y))
        _all(Image, [] if self.image is None else [self.image])
        _all(Chart, [] if self.inset is None else [self.inset])
        self.opens, self.leads = bool(self.opens), bool(self.leads)
        self.conditions = tuple(_all(str, self.conditions))
        if self.shade:
            self.shade = (*_range(self.shade[:2]), str(self.shade[2]))
        _text(self.title, self.frame, self.caption, self.tab)

    @property
    def is_picture(self) -> bool:
        """An image or a cloud of dots, over which no other session can be drawn."""
        return bool(self.image) or any(series.style == "dots" for series in self.series)


@dataclass
class Table:
    """Rows of numbers and text.

    Attributes:
        title: Its heading.
        columns: The names of the columns.
        rows: Each has one cell for each column.
    """

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[float | str]]

    def __post_init__(self) -> None:
        self.columns = list(self.columns)
        self.rows = [[c if isinstance(c, str) else float(c) for c in row] for row in self.rows]
        _text(self.title, *self.columns)
        if any(len(row) != len(self.columns) for row in self.rows):
            raise ValueError("every row of a table needs one cell for each column")


@dataclass(eq=False)
class Report:
    """All that an analysis has to show.

    Attributes:
        values: The results, by name.
        charts: The charts, with the main one first.
        tables: Further numbers.
        warnings: Why a result should not be trusted.
        notes: How to read the results.
        samples: Arrays that are saved but not shown, for the `summary` of a sweep.
    """

    values: Mapping[str, Value] = field(default_factory=dict)
    charts: Sequence[Chart] = ()
    _: KW_ONLY
    tables: Sequence[Table] = ()
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    samples: Mapping[str, Floats] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.values = dict(
            zip(_all(str, self.values), _all(Value, self.values.values()), strict=True)
        )
        self.charts, self.tables = _all(Chart, self.charts), _all(Table, self.tables)
        if isinstance(self.warnings, str) or isinstance(self.notes, str):
            raise TypeError("warnings and notes are lists of text")
        self.warnings, self.notes = _all(str, self.warnings), _all(str, self.notes)
        self.samples = {name: real(self.samples[name]) for name in _all(str, self.samples)}
