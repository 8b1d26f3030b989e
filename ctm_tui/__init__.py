"""The public API of ctm-tui. Whatever is not listed here is private and may change."""

from pydantic import Field

from ctm_tui.analysis.caution import Caution
from ctm_tui.analysis.contract import Analysis, Cost, Task, hookimpl
from ctm_tui.analysis.model import Model
from ctm_tui.analysis.params import MapParams, Params, PhaseParams, QuantumParams, auto
from ctm_tui.analysis.preset import Preset
from ctm_tui.analysis.report import Axis, Chart, Image, Report, Series, Table, Value
from ctm_tui.analysis.statistics import jackknife, mean_and_error
from ctm_tui.authoring.check import check_plugin
from ctm_tui.errors import CtmError, InputError
from ctm_tui.maps import theory
from ctm_tui.maps.classical import ClassicalMap
from ctm_tui.maps.own.compiled_map import CompiledMap
from ctm_tui.maps.phase_space import coherent_state, husimi
from ctm_tui.maps.quantum import QuantumMap
from ctm_tui.maps.randomness import phase_noise, random_phases
from ctm_tui.scripting import Result, open_session, resume, run
from ctm_tui.toolkit import fits
from ctm_tui.toolkit.ensembles import EnsembleParams, WindowParams
from ctm_tui.toolkit.laws import Laws
from ctm_tui.toolkit.model_laws import Law, ModelLaws
from ctm_tui.toolkit.model_params import ModelChoice, ModelParams, QuantumModelParams
from ctm_tui.toolkit.orbits import follow_map, follow_orbits, follow_tangents
from ctm_tui.toolkit.readings import Readings
from ctm_tui.toolkit.regime import Regime
from ctm_tui.toolkit.starts import StartParams
from ctm_tui.toolkit.states import furthest, keep_only, resampled, widened
from ctm_tui.toolkit.variants import BetaParams, NoiseParams, SymmetryParams
from ctm_tui.toolkit.vetting import quantum_doubts, vetted
from ctm_tui.toolkit.waves import EvolutionParams, WaveParams
from ctm_tui.version import __version__

__all__ = [
    "Analysis",
    "Axis",
    "BetaParams",
    "Caution",
    "Chart",
    "ClassicalMap",
    "CompiledMap",
    "Cost",
    "CtmError",
    "EnsembleParams",
    "EvolutionParams",
    "Field",
    "Image",
    "InputError",
    "Law",
    "Laws",
    "MapParams",
    "Model",
    "ModelChoice",
    "ModelLaws",
    "ModelParams",
    "NoiseParams",
    "Params",
    "PhaseParams",
    "Preset",
    "QuantumMap",
    "QuantumModelParams",
    "QuantumParams",
    "Readings",
    "Regime",
    "Report",
    "Result",
    "Series",
    "StartParams",
    "SymmetryParams",
    "Table",
    "Task",
    "Value",
    "WaveParams",
    "WindowParams",
    "__version__",
    "auto",
    "check_plugin",
    "coherent_state",
    "fits",
    "follow_map",
    "follow_orbits",
    "follow_tangents",
    "furthest",
    "hookimpl",
    "husimi",
    "jackknife",
    "keep_only",
    "mean_and_error",
    "open_session",
    "phase_noise",
    "quantum_doubts",
    "random_phases",
    "resampled",
    "resume",
    "run",
    "theory",
    "vetted",
    "widened",
]
