"""The last look at a report, so that it claims no more than its data show."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ctm_tui.analysis.caution import Caution
from ctm_tui.analysis.params import Params, QuantumParams
from ctm_tui.analysis.report import Chart, Report, Value
from ctm_tui.maps.arrays import Floats
from ctm_tui.toolkit.regime import Regime
from ctm_tui.toolkit.run_limits import corner_doubts
from ctm_tui.toolkit.starts import StartParams
from ctm_tui.toolkit.variants import BetaParams

ENOUGH_SAMPLES = 10  # an error from n samples is itself uncertain by 1/√(2n - 2): here a quarter

_ROUNDING = 1e-9
# In the outer tenth of the basis. An exponential with this weight there has under 0.2% of its
# ⟨n²⟩ beyond the edge.
_EDGE_WEIGHT = 1e-5
# At the ends of their ranges most laws are 20 to 30% off (tests/fits/law_ranges.py). A result is
# far from one beyond these shares, if also beyond so many of its errors.
_FAR, _FAR_ERRORS = 0.3, 4
_FAR_IF_FEW, _FAR_ERRORS_IF_FEW = 0.25, 2
# Laws that are further off, even inside their ranges.
_FAR_BY_KIND = {"rotor": 0.6, "rechester-white": 0.45}


def vetted(report: Report, params: Params, samples: int) -> Report:
    """Without errors of rounding size and curves with nothing to draw, and with a warning where a
    finished result is far from its theory. The errors come from so many `samples`.
    """
    values = {name: _without_rounding(value) for name, value in report.values.items()}
    warnings = list(report.warnings)
    if samples >= params.realizations and not warnings and not params.warnings():
        warnings += _doubts(values, samples)
    return replace(
        report,
        values=values,
        charts=[_drawable(chart) for chart in report.charts],
        warnings=warnings,
        notes=list(dict.fromkeys(report.notes)),
    )


def quantum_doubts(params: QuantumParams, density: Floats | None = None) -> Iterator[Caution]:
    """Those known from the parameters or, given the mean |ψ_n|², that about the basis."""
    regime = Regime(params)
    if density is not None:
        yield from list(_basis_doubts(params, regime, density)) or corner_doubts(params, density)
        return
    if regime.resonance:
        yield Caution(
            "resonance",
            f"ħ/4π is close to {regime.resonance}: a quantum resonance upsets localization.",
        )
    if regime.alike:
        yield Caution(
            "alike",
            "Nothing differs between realizations, so one is computed: it has no error, and can"
            " lie far from an average.",
            **_an_average(params),
        )


def _an_average(params: QuantumParams) -> dict[str, object]:
    """The keys that make realizations differ, and make enough of them for an error."""
    if not isinstance(params, BetaParams):
        return {}
    keys: dict[str, object] = {"beta": "random"}
    if isinstance(params, StartParams) and params.momentum is not None:
        # The momentum fixes β. A cloud one site wide draws it nearly uniformly.
        keys = {"cloud": float(f"{params.hbar:.2g}")}
    if params.realizations < ENOUGH_SAMPLES:
        keys["realizations"] = 2 * ENOUGH_SAMPLES
    return keys


def _basis_doubts(params: QuantumParams, regime: Regime, density: Floats) -> Iterator[Caution]:
    if density.size < params.N:  # a basis that follows the run has had room to grow
        return
    rim = params.N // 20 + 1
    edge = density[:rim].sum() + density[-rim:].sum()
    if not edge > _EDGE_WEIGHT:
        return
    cause = f"A weight of {edge:.1g} reaches the edge of the basis."
    if regime.resonance:
        yield Caution("basis-edge", f"{cause} At a resonance the state spreads without end.")
        return
    # An exponential tail that falls from 1 to `edge` over this basis needs so much more of it.
    stretch = math.log(_EDGE_WEIGHT / 10) / math.log(min(edge, 0.1))
    needed = max(stretch * params.N, params._least_basis())
    yield Caution("basis-edge", cause, N=2 ** math.ceil(math.log2(needed)))


def _without_rounding(value: Value) -> Value:
    if not math.isfinite(value.value):
        return replace(value, value=math.nan, error=None)
    real = value.error is not None and max(_ROUNDING * abs(value.value), 1e-100) < value.error
    return value if real and value.error != math.inf else replace(value, error=None)


def _drawable(chart: Chart) -> Chart:
    series = [s for s in chart.series if np.isfinite(s.x + s.y).any()]
    return replace(chart, series=series, inset=chart.inset and _drawable(chart.inset))


def _doubts(values: dict[str, Value], samples: int) -> Iterator[Caution]:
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
