"""The public API of ctm-tui. Whatever is not listed here is private and may change."""

from pydantic import Field

from ctm_tui.analysis.contract import Analysis, Cost, Preset, Task, hookimpl
from ctm_tui.analysis.params import MapParams, Params, PhaseParams, QuantumParams, auto
from ctm_tui.analysis.report import Axis, Chart, Image, Report, Series, Table, Value
from ctm_tui.analysis.statistics import jackknife, mean_and_error
from ctm_tui.authoring.check import check_plugin
from ctm_tui.errors import CtmError, InputError
from ctm_tui.maps import theory
from ctm_tui.maps.classical import ClassicalMap
from ctm_tui.maps.kick import random_phases
from ctm_tui.maps.phase_space import coherent_state, husimi
from ctm_tui.maps.quantum import QuantumMap
from ctm_tui.scripting import Result, open_session, resume, run
from ctm_tui.version import __version__

__all__ = [
    "Analysis",
    "Axis",
    "Chart",
    "ClassicalMap",
    "Cost",
    "CtmError",
    "Field",
    "Image",
    "InputError",
    "MapParams",
    "Params",
    "PhaseParams",
    "Preset",
    "QuantumMap",
    "QuantumParams",
    "Report",
    "Result",
    "Series",
    "Table",
    "Task",
    "Value",
    "__version__",
    "auto",
    "check_plugin",
    "coherent_state",
    "hookimpl",
    "husimi",
    "jackknife",
    "mean_and_error",
    "open_session",
    "random_phases",
    "resume",
    "run",
    "theory",
]
