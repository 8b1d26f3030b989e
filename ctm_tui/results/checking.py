"""The last look at a report, so that it claims no more than its data show."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Protocol

import numpy as np

from ctm_tui.results.caution import Caution
from ctm_tui.results.report import Chart, Report, Value

ENOUGH_SAMPLES = 10  # an error from n samples is itself uncertain by 1/√(2n - 2): here a quarter

_ROUNDING = 1e-9
# At the ends of their ranges most laws are 20 to 30% off (tests/fits/law_ranges.py). A result is
# far from one beyond these shares, if also beyond so many of its errors.
_FAR, _FAR_ERRORS = 0.3, 4
_FAR_IF_FEW, _FAR_ERRORS_IF_FEW = 0.25, 2
# Laws that are further off, even inside their ranges.
_FAR_BY_KIND = {"rotor": 0.6, "rechester-white": 0.45}


class _Run(Protocol):
    @property
    def realizations(self) -> int: ...

    def warnings(self) -> list[str]: ...


def checked(report: Report, params: _Run, samples: int) -> Report:
    """Without errors of rounding size and curves with nothing to draw, and with a warning where a
    finished result is far from its theory. The errors come from so many `samples`.
    """
    values = {name: _without_rounding(value) for name, value in report.values.items()}
    warnings = list(report.warnings)
    if samples >= params.realizations and not warnings and not params.warnings():
        warnings += _far_from_theory(values, samples)
    return replace(
        report,
        values=values,
        charts=[_drawable(chart) for chart in report.charts],
        warnings=warnings,
        notes=list(dict.fromkeys(report.notes)),
    )


def _without_rounding(value: Value) -> Value:
    if not math.isfinite(value.value):
        return replace(value, value=math.nan, error=None)
    real = value.error is not None and max(_ROUNDING * abs(value.value), 1e-100) < value.error
    return value if real and value.error != math.inf else replace(value, error=None)


def _drawable(chart: Chart) -> Chart:
    series = [s for s in chart.series if np.isfinite(s.x + s.y).any()]
    return replace(chart, series=series, inset=chart.inset and _drawable(chart.inset))


def _far_from_theory(values: dict[str, Value], samples: int) -> Iterator[Caution]:
    for name, value in values.items():
        if not value.theory or math.isnan(value.value):
            continue
        gap, error = abs(value.value / value.theory - 1), (value.error or 0) / abs(value.theory)
        if samples < ENOUGH_SAMPLES and gap > max(_FAR_IF_FEW, _FAR_ERRORS_IF_FEW * error):
            yield Caution(
                "few-realizations",
                f"So few realizations leave {name} and its error uncertain.",
                realizations=2 * ENOUGH_SAMPLES,
            )
            return
        far = _FAR_BY_KIND.get(value.law_kind, _FAR)
        if gap > max(far, _FAR_ERRORS * error):
            yield Caution(
                "unexplained",
                f"{name} is {gap:.0%} off its theory, for no cause that is known here. Do not rely"
                " on the law.",
            )
            return
