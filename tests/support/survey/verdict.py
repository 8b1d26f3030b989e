"""The faults of one run. No warning excuses a value that the reference does not find."""

import math

import numpy as np

from support.survey import classical, quantum
from support.survey.models import ANY_MODEL

_SHARES = ("chaotic_fraction", "never_returned", "never_left", "regular_share", "r_mean", "ipr")
_SHARES += ("overlap", "fidelity", "amplitude_T")
# Slopes that may be zero, a current, exponents under friction, and an overlap.
_SIGNED = {"spreading.D_over_D0", "spreading.classical_D_over_D0", "spreading.p_mean"}
_SIGNED |= {"attractor.lambda1", "attractor.lambda2", "attractor.lambda_sum", "echo.amplitude_T"}
_SIGNED |= {"anderson.slope", "otoc.ln_C"}
# Eight copies often give too small a scatter, so a value that differs gets a closer look.
_COPIES, _MORE_COPIES = 8, 64
_FAR, _FAR_SCATTERS = 0.3, 4


def expectations(case):
    name = case.analysis.replace("-", "_")
    reference = getattr(classical, name, None) or getattr(quantum, name)
    expected = reference(case, _COPIES)
    if any(wrong_values(case, expected)):
        return reference(case, _MORE_COPIES)
    return expected


def faults(case, expected):
    yield from wrong_values(case, expected)
    yield from _wrong_theories(case, expected)
    yield from _impossible(case)
    for warning in case.result.warnings:
        if getattr(warning, "kind", "unexplained") == "unexplained":
            yield f"a warning with no known cause: {warning}"


def wrong_values(case, expected):
    for name, (value, tolerance, _, always) in expected.items():
        found = case.found[name].value
        if math.isnan(found) and (math.isnan(value) or not always):
            continue
        if not abs(found - value) <= tolerance:
            yield f"wrong value: {name} = {found:.6g}, reference {value:.6g} ± {tolerance:.2g}"


def _wrong_theories(case, expected):
    for name, found in case.found.items():
        claim = found.value if found.formula else found.theory
        if claim is None or math.isnan(claim):
            continue
        laws = case.model.laws
        if laws is not None and f"{case.analysis}.{name}" not in laws | ANY_MODEL:
            yield f"a theory that the model does not have: {name}"
        if name in expected and not case.result.warnings:
            value, scatter = expected[name].value, expected[name].scatter
            if abs(value - claim) > max(_FAR * abs(claim), _FAR_SCATTERS * scatter):
                yield f"far from theory, in silence: {name} = {value:.4g}, theory {claim:.4g}"


def _impossible(case):
    for name, found in case.found.items():
        value, shown = found.value, f"{name} = {found.value:.4g} ± {found.error}"
        negative = value < 0 and f"{case.analysis}.{name}" not in _SIGNED
        if math.isinf(value) or negative or (name in _SHARES and value > 1 + 1e-9):
            yield f"impossible: {shown}"
        if found.error is not None and found.error <= 1e-10 * abs(value):
            yield f"error of rounding size: {shown}"
    for series in (s for chart in case.result.report.charts for s in chart.series):
        if series.label and not np.isfinite(series.x + series.y).any():
            yield f"a legend entry with no curve: {series.label}"
