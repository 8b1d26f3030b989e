"""Maps data onto an axis and chooses its ticks. No data can make a scale that is unusable."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui import text
from ctm_tui.arrays import Floats
from ctm_tui.render.labels import raised
from ctm_tui.results.report import Axis, Chart

_LARGEST = 1e100
_DEEPEST_BAR = 3  # on a log axis, an error bar that nearly reaches zero is followed so far
_FAR = 1e6  # axis lengths


@dataclass(frozen=True)
class Scale:
    """`low` and `high` are logarithms on a log axis."""

    low: float
    high: float
    log: bool
    names: Sequence[str] = ()

    @classmethod
    def fitting(cls, axis: Axis, data: ArrayLike, margin: float) -> "Scale":
        ends = _straightened(axis.limits or (), axis.log)
        if ends.size and np.isfinite(ends).all():
            margin = 0
        else:
            ends = _straightened(data, axis.log)
            ends = ends[np.isfinite(ends)]
        low, high = (float(ends.min()), float(ends.max())) if ends.size else (0.0, 1.0)
        if high - low <= max(1e-11 * abs(high), 1 / _LARGEST):
            pad = 0.5 if axis.log or abs(high) < 1e-90 else abs(high) / 10
        else:
            pad = margin * (high - low)
        return cls(
            low if low == 0 < high - low - 1 / _LARGEST and not axis.log else low - pad,
            high + pad,
            axis.log,
            axis.names,
        )

    def place(self, values: ArrayLike) -> Floats:
        """From 0 to 1 along the axis. NaN for what the axis cannot show."""
        return np.clip(
            (_straightened(values, self.log) - self.low) / (self.high - self.low), -_FAR, _FAR
        )

    def value(self, places: ArrayLike) -> Floats:
        straight = self.low + np.asarray(places, dtype=np.float64) * (self.high - self.low)
        return np.asarray(10 ** np.clip(straight, -300, 300) if self.log else straight)

    @property
    def limits(self) -> tuple[float, float]:
        return float(self.value(0)), float(self.value(1))

    def worded(self, value: float, digits: int = 4) -> str:
        named = self.names and -0.5 < value < len(self.names) - 0.5
        return self.names[round(value)] if named else text.number(value, digits)

    def ticks(self, most: int) -> dict[float, str]:
        """Round values with their labels, by their places."""
        most = max(2, most)
        if self.names:
            low, high = self.limits
            step = math.ceil(min(high - low, len(self.names)) / most)
            marks = {float(i): self.names[i] for i in range(0, len(self.names), max(1, step))}
        elif self.log and self.high - self.low > 0.8:
            step = math.ceil((self.high - self.low) / most)
            powers = range(math.floor(self.low / step) * step, math.ceil(self.high) + 1, step)
            factors = (1, 3) if 2 * (self.high - self.low) < min(most, 5) else (1,)
            marks = {
                factor * 10.0**power: _power_label(factor, power)
                for power in powers
                for factor in factors
            }
        else:
            low, high = self.limits
            unit = 10.0 ** math.floor(math.log10((high - low) / most))
            spacing = next(
                unit * factor
                for factor in (1, 2, 5, 10, 20)
                if (high - low) / (unit * factor) <= most
            )
            digits = max(
                1,
                math.floor(math.log10(max(abs(low), abs(high))))
                - math.floor(math.log10(spacing))
                + 1,
            )
            marks = {
                i * spacing: text.number(i * spacing, max(digits, 4))
                for i in range(math.ceil(low / spacing), math.floor(high / spacing) + 1)
            }
        return {
            place: label
            for value, label in marks.items()
            if -1e-9 <= (place := float(self.place(value))) <= 1 + 1e-9
        }


def scales(chart: Chart) -> tuple[Scale, Scale]:
    """For x and y, over the points that both can show."""
    xs, ys = (
        [np.array(ends)] for ends in ((chart.image.x, chart.image.y) if chart.image else ((), ()))
    )
    for series in chart.series if not (chart.x.limits and chart.y.limits) else ():
        shown = np.isfinite(
            _straightened(series.x, chart.x.log) + _straightened(series.y, chart.y.log)
        )
        xs.append(series.x[shown])
        ys.append(series.y[shown])
        if series.error is not None and not chart.y.log:
            ys.extend(error_ends(series.y[shown], series.error[shown]))
        elif series.error is not None and series.style == "points":
            low, high = error_ends(series.y[shown], series.error[shown])
            ys += [np.maximum(low, series.y[shown] / _DEEPEST_BAR), high]
        if series.style == "bars":
            ys.append(np.zeros(1))
    margin = 0 if chart.image else 0.03
    return Scale.fitting(chart.x, np.concatenate(xs), margin), Scale.fitting(
        chart.y, np.concatenate(ys), margin
    )


def error_ends(y: Floats, error: Floats) -> tuple[Floats, Floats]:
    middle, half = _straightened(y, log=False), np.abs(_straightened(error, log=False))
    return middle - half, middle + half


def _straightened(values: ArrayLike, log: bool) -> Floats:
    numbers = np.asarray(values, dtype=np.float64)
    usable = np.isfinite(numbers) & (numbers > 0 if log else True)
    tamed = np.clip(numbers, 1 / _LARGEST if log else -_LARGEST, _LARGEST)
    return np.where(usable, np.log10(tamed) if log else tamed, np.nan)


def _power_label(factor: int, power: int) -> str:
    if -3 < power < 4:
        return f"{factor * 10.0**power:g}"
    return f"10{raised(str(power))}" if factor == 1 else f"{factor}e{power}"
