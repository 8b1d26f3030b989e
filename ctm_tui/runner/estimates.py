"""Tells the user how long some work will take, before it starts."""

from collections.abc import Sequence

from ctm_tui import text
from ctm_tui.analysis.params import Point, settings_of, system_of
from ctm_tui.kernels.compiling import is_compiled
from ctm_tui.runner.workload import Load, wall_seconds


def in_words(loads: Sequence[Load], workers: int, share: float = 1.0) -> str:
    """For this `share` of the loads."""
    words = f"roughly {text.duration(share * wall_seconds(loads, workers))}"
    if _must_compile(loads[0].params) or _must_compile(loads[-1].params):
        return f"{words}, after some seconds of compiling, this once"
    return words


def _must_compile(params: Point) -> bool:
    """As far as the parameters tell which kernels will be used."""
    system, settings = system_of(params), settings_of(params)
    if not system or system.steps.own:
        return False
    if "N" not in settings:
        classical = ("trajectory", "tangent", "fold_times")
        return system.regime.typical and not any(map(is_compiled, classical))
    single = settings.get("precision") == "single"
    if (periods := system.definition.length.periods) and "hbar" in system.definition.taken:
        stride = settings.get("stride")
        plan = system.basis.plan(periods, stride if isinstance(stride, int) and stride > 0 else 1)
        if plan.method == "banded" and not is_compiled("build_block", single=single):
            return True
    return not is_compiled("split_steps", single=single)
