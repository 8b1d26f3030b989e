"""Reads a range, `lo:hi:n` or `lo:hi:n:log`, for a sweep or for a key that takes a list."""

import numpy as np

from ctm_tui import text
from ctm_tui.errors import InputError
from ctm_tui.inputs.expression import parse_number
from ctm_tui.inputs.rounding import as_meant

MAX_POINTS = 10_000


def no_range(written: str) -> InputError:
    return InputError(f"{text.quoted(written)} is not a range; write lo:hi:n or lo:hi:n:log.")


def read_range(written: str, *, whole: bool, hints: bool = True) -> list[float]:
    parts = [part.strip().lower() for part in written.split(":")]
    spacing = parts.pop() if len(parts) == 4 else "lin"
    if len(parts) != 3 or spacing not in ("lin", "linear", "log"):
        raise no_range(written)
    low, high, count = (float(parse_number(part)) for part in parts)
    hint = _as_matlab(low, high, count) if hints and len(written.split(":")) == 3 else ""
    if not count.is_integer() or not 2 <= count <= MAX_POINTS:
        raise InputError(
            f"in lo:hi:n, n counts the points: give 2 to {MAX_POINTS}, not {parts[2]}.{hint}"
        )
    if spacing == "log" and min(low, high) <= 0:
        raise InputError("a log range needs both ends above zero.")
    if max(abs(low), abs(high)) > 1e300:
        raise InputError(f"{text.quoted(written)} is too large.")
    values = (np.geomspace if spacing == "log" else np.linspace)(low, high, int(count)).tolist()
    axis = [round(value) for value in values] if whole else as_meant(values)
    if low == high or (hint and high < low and len(set(axis)) < count):
        raise InputError(
            f"{text.quoted(written)} is read as lo:hi:n, and there are not {count:g} values from"
            f" {low:g} to {high:g}.{hint}"
        )
    return axis


def _as_matlab(low: float, step: float, high: float) -> str:
    if not (step > 0 and 1 <= (steps := (high - low) / step) < MAX_POINTS):
        return ""
    count = int(steps + 1e-9)
    return f" For steps of {step:g}, write {low:g}:{low + count * step:g}:{count + 1}."
