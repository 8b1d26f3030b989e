"""Applies the remedy of each warning, to see whether the warning goes."""

from ctm_tui.runner.remedies import remedies
from ctm_tui.runner.workload import measure

FAILED = ("not offered as written", "not cured")


def try_remedies(case, seconds):
    """Gives a verdict and a remark for each, unless it would take more than so many seconds."""
    offered = remedies(case.result._outcome, case.plugin)
    for warning in case.result.warnings:
        if not getattr(warning, "remedy", None):
            continue
        remedy = next((r for r in offered if r.values == warning.remedy), None)
        if not remedy:
            yield "not offered as written", warning
        elif remedy.obstacle:
            yield "refused with a reason", remedy.refusal
        elif _seconds(case, remedy) > seconds:
            yield "too long to try", warning
        else:
            after = case.run_with(remedy.values).warnings
            left = next((w for w in after if getattr(w, "kind", None) == warning.kind), None)
            if not left:
                yield "cured", warning
            elif left.remedy:
                yield "not cured", f"{warning} Then: {left}"
            else:
                yield "explained", left


def _seconds(case, remedy):
    points = case.request.updated(case.plugin, remedy.values).points(case.plugin)
    return sum(load.seconds for load in measure(case.plugin, points))
