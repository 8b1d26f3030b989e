"""Charts in recoil units, for sessions that were given in laboratory units."""

from collections.abc import Iterable
from dataclasses import replace

from ctm_tui import text
from ctm_tui.errors import InputError
from ctm_tui.results.report import Axis, Chart, Series
from ctm_tui.store.outcome import Outcome


def check_laboratory_keys(outcome: Outcome) -> None:
    charts = [chart for point in outcome.points for chart in point.report.charts]
    if charts and not has_recoil(charts):
        raise InputError(
            f"{text.quoted(outcome.name)} has no laboratory keys, so it has no recoil units. They"
            " need atom, wavelength and interval."
        )


def has_recoil(charts: Iterable[Chart]) -> bool:
    return any(c.x.recoil or c.y.recoil or (c.inset and has_recoil([c.inset])) for c in charts)


def factors(chart: Chart) -> tuple[float, float]:
    """What multiplies x and y."""
    across, up = (axis.recoil[1] if axis.recoil else 1.0 for axis in (chart.x, chart.y))
    return across, up


def in_recoil(chart: Chart) -> Chart:
    """An axis without recoil units stays as it is, and so does one that is in them already."""
    if not has_recoil([chart]):
        return chart
    across, up = factors(chart)
    image, shade = chart.image, chart.shade
    return replace(
        chart,
        x=_axis(chart.x),
        y=_axis(chart.y),
        series=[scaled(series, across, up) for series in chart.series],
        image=image and replace(image, x=_times(image.x, across), y=_times(image.y, up)),
        shade=shade and (*_times(shade[:2], across), shade[2]),
        inset=chart.inset and in_recoil(chart.inset),
    )


def scaled(series: Series, across: float, up: float) -> Series:
    error = None if series.error is None else series.error * up
    return replace(series, x=series.x * across, y=series.y * up, error=error)


def _axis(axis: Axis) -> Axis:
    if not axis.recoil:
        return axis
    label, factor = axis.recoil
    return replace(
        axis,
        label=label,
        limits=axis.limits and _times(axis.limits, factor),
        close_up=axis.close_up and _times(axis.close_up, factor),
        recoil=(label, 1.0),
    )


def _times(ends: tuple[float, float], factor: float) -> tuple[float, float]:
    return ends[0] * factor, ends[1] * factor
