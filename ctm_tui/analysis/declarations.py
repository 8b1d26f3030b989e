"""Checks what an analysis declares, as it is loaded. Each fault is a TypeError for its author."""

from typing import Any

from ctm_tui.analysis.contract import API_VERSION, Analysis, works_together
from ctm_tui.analysis.params import Params
from ctm_tui.analysis.system_analysis import SystemAnalysis
from ctm_tui.catalog.declarations import check_keys, check_name, check_presets
from ctm_tui.core.assembly import RESERVED
from ctm_tui.parts.keys import ALWAYS_TAKEN, Keys, SystemKeys, Takes
from ctm_tui.parts.need import Need


def checked_analysis(analysis: object) -> Analysis[Any]:
    if not isinstance(analysis, Analysis):
        raise TypeError("ctm_analyses() must return instances of Analysis, as in [MyAnalysis()]")
    if analysis.api_version > API_VERSION:
        raise TypeError(
            f"it needs plugin API {analysis.api_version} and this ctm-tui has {API_VERSION};"
            " upgrade ctm-tui"
        )
    check_name(analysis)
    if works_together(analysis) and type(analysis).work_together is Analysis.work_together:
        raise TypeError("it needs a method work(self, params, task)")
    if isinstance(analysis, SystemAnalysis):
        _check_offer(analysis)
    else:
        params = getattr(analysis, "params", None)
        if not (isinstance(params, type) and issubclass(params, Params)):
            raise TypeError("its params must be a subclass of ctm_tui.Params")
        check_keys(params, Params)
    check_presets(analysis.presets)
    if not (isinstance(analysis.version, str) and isinstance(analysis.state_version, int)):
        raise TypeError("its version must be text and its state_version a whole number")
    return analysis


def _check_offer(analysis: SystemAnalysis[Any]) -> None:
    keys, taken = analysis.keys, {*analysis.takes, *ALWAYS_TAKEN}
    if not (isinstance(keys, type) and issubclass(keys, Keys)):
        raise TypeError("its keys must be a subclass of ctm_tui.Keys")
    check_keys(keys, Keys)
    if not set(Takes.PHASES) <= taken <= SystemKeys.model_fields.keys():
        raise TypeError(
            "its takes must be a group of ctm_tui.Takes, and further keys of the product"
        )
    for name in keys.model_fields.keys() & taken & set(RESERVED):
        raise TypeError(f"its key '{name}' is the product's; to change the default, use defaults")
    for name in analysis.defaults.keys() - taken:
        raise TypeError(f"its defaults hold '{name}', which is not among the keys that it takes")
    if not all(isinstance(need, Need) for need in analysis.needs):
        raise TypeError("its needs must be members of ctm_tui.Need")
