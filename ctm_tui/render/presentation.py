"""What the user asks of a chart beyond the report: recoil units, and their own measured points."""

import itertools
import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ctm_tui import text
from ctm_tui.arrays import Floats
from ctm_tui.errors import InputError
from ctm_tui.inputs.data_file import Columns, Measured, read_data
from ctm_tui.render.labels import literal, plain
from ctm_tui.render.pages import Page
from ctm_tui.render.recoil import check_laboratory_keys, factors, has_recoil, in_recoil, scaled
from ctm_tui.render.scales import Scale
from ctm_tui.results.report import Axis, Chart, Series
from ctm_tui.store.outcome import Outcome

UNITS = ("scaled", "recoil")
_INK = -1
_MARGIN = 0.03  # of an axis, as where it fits the data


class _Placed(NamedTuple):
    points: Series
    axes: tuple[str, str]  # the labels of those on show when the points were given
    account: str  # of the file and its columns


@dataclass
class Presentation:
    """Points belong to a chart's title and axes, and follow it into the other units."""

    recoil: bool = False
    account: str = ""  # of the latest change
    warnings: list[str] = field(default_factory=list)
    run_label: str = ""  # for the session's own points, beside the data
    _placed: dict[str, _Placed] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return self.recoil or bool(self._placed)

    def use_recoil(self, charts: list[Chart], outcome: Outcome) -> None:
        self.account = ""
        if not has_recoil(charts):
            check_laboratory_keys(outcome)
            self.account = "Recoil units leave this chart's axes as they are."
        self.recoil = True

    def place(self, data: Measured, charts: list[Chart]) -> None:
        """The data are in the units on show."""
        chart = next((c for c in charts if _takes_points(c)), None)
        if not chart:
            title = text.quoted(plain(charts[0].title))
            if charts[0].image:
                cause = "is an image: its values are colours, so a point has no place to show one"
            else:
                cause = "has names along an axis, and not numbers"
            raise InputError(f"The chart {title} {cause}. Choose a line chart for the data.")
        chart = in_recoil(chart) if self.recoil else chart
        points = Series(data.x, data.y, literal(data.name), "points", error=data.error, color=_INK)
        self._placed[chart.title] = _Placed(points, _labels(chart), data.account)
        x, y = (plain(label) for label in _labels(chart))
        self.account = f"Read {data.account}. They are shown as {y} against {x}."
        self.warnings = [*data.warnings, *_off_log_axes(points, chart)]

    def remove(self, charts: list[Chart]) -> None:
        for chart in charts:
            self._placed.pop(chart.title, None)

    def has_data(self, page: Page) -> bool:
        return page[0][0].title in self._placed

    def origin(self, page: Page) -> str:
        """What the data add to a figure's provenance."""
        placed = self._placed.get(page[0][0].title)
        return f"; data: {placed.account}" if placed else ""

    def labelled(self, sessions: list[str], data: str) -> "Presentation":
        """With the user's own label for the data, and for the session if there is only one."""
        placed = {
            title: each._replace(points=replace(each.points, label=data or each.points.label))
            for title, each in self._placed.items()
        }
        return replace(self, run_label=sessions[0] if len(sessions) == 1 else "", _placed=placed)

    def chart(self, chart: Chart) -> Chart:
        placed = self._placed.get(chart.title)
        if placed and _takes_points(chart):
            if placed.axes == _labels(chart):
                chart = _with_points(chart, placed.points, self.run_label)
            elif placed.axes == _labels(in_recoil(chart)):
                across, up = factors(chart)
                chart = _with_points(
                    chart, scaled(placed.points, 1 / across, 1 / up), self.run_label
                )
        return in_recoil(chart) if self.recoil else chart

    def page(self, page: Page) -> Page:
        return [list(map(self.chart, frame)) for frame in page]


def wants_recoil(units: str | None) -> bool:
    word = str(units or "scaled").strip().lower()
    if word not in UNITS:
        raise InputError(f"There are no units {text.quoted(units)}. {text.suggestion(word, UNITS)}")
    return word == "recoil"


def presentation_of(
    pages: list[Page], outcome: Outcome, units: str | None, data: object, columns: Columns
) -> Presentation:
    """As options ask for it. The data go on the first of the pages that can take them."""
    presentation = Presentation()
    charts = list(itertools.chain(*itertools.chain(*pages)))
    if columns and data is None:
        raise InputError("The columns are those of the data; give the data too.")
    if not charts and (data is not None or wants_recoil(units)):
        raise InputError("There is no chart yet. Resume the session first.")
    if wants_recoil(units):
        presentation.use_recoil(charts, outcome)
    if data is not None:
        of_units = presentation.account
        presentation.place(read_data(data, columns), charts)
        presentation.account = f"{of_units} {presentation.account}".strip()
    return presentation


def _takes_points(chart: Chart) -> bool:
    return not (chart.image or chart.x.names or chart.y.names)


def _labels(chart: Chart) -> tuple[str, str]:
    return chart.x.label, chart.y.label


def _with_points(chart: Chart, points: Series, run_label: str) -> Chart:
    error = 0 if points.error is None else np.nan_to_num(points.error)
    heights = np.concatenate([points.y, points.y - error, points.y + error])
    x, y = _holding(chart.x, points.x), _holding(chart.y, heights)
    # Beside an experiment's points, the run's own are not the measured ones.
    own = [replace(s, label=re.sub("^measured", "simulated", s.label)) for s in chart.series]
    if run_label and own:
        own[0] = replace(own[0], label=run_label)
    return replace(chart, x=x, y=replace(y, close_up=None), series=[*own, points])


def _holding(axis: Axis, values: Floats) -> Axis:
    """An axis without limits fits all its series anyway."""
    values = values[values > 0] if axis.log else values
    if not axis.limits or not values.size:
        return axis
    low, high = axis.limits
    wider = Scale.fitting(Axis(log=axis.log), [low, high, *values], _MARGIN).limits
    return replace(
        axis,
        limits=(wider[0] if values.min() < low else low, wider[1] if values.max() > high else high),
    )


def _off_log_axes(points: Series, chart: Chart) -> list[str]:
    hidden = (chart.x.log & (points.x <= 0)) | (chart.y.log & (points.y <= 0))
    if not hidden.any():
        return []
    return [
        f"A log axis cannot show zero or less, which hides {hidden.sum()} of the {hidden.size}"
        " points."
    ]
