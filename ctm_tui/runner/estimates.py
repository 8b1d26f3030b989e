"""Tells the user how long some work will take, before it starts."""

from collections.abc import Sequence

from ctm_tui import text
from ctm_tui.analysis.params import Params, PhaseParams, QuantumParams
from ctm_tui.maps.compiling import is_compiled
from ctm_tui.runner.workload import Load, wall_seconds


def in_words(loads: Sequence[Load], workers: int, share: float = 1.0) -> str:
    """For this `share` of the loads."""
    words = f"roughly {text.duration(share * wall_seconds(loads, workers))}"
    if _must_compile(loads[0].params) or _must_compile(loads[-1].params):
        return f"{words}, after some seconds of compiling, this once"
    return words


def _must_compile(params: Params) -> bool:
    """As far as the parameters tell which kernels will be used."""
    if not isinstance(params, PhaseParams):
        return False
    if "N" not in type(params).model_fields:
        classical = ("trajectory", "tangent", "fold_times")
        return params._choices().typical and not any(map(is_compiled, classical))
    single = getattr(params, "precision", None) == "single"
    periods = getattr(params, "periods", 0)
    evolves = isinstance(periods, int) and periods > 0
    if evolves and isinstance(params, QuantumParams):
        banded = params.plan(periods, _stride(params)).method == "banded"
        if banded and not is_compiled("build_block", single=single):
            return True
    return not is_compiled("split_steps", single=single)


def _stride(params: Params) -> int:
    stride = getattr(params, "stride", 1)
    return stride if isinstance(stride, int) and stride > 0 else 1
