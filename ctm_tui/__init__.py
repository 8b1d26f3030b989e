"""The public API of ctm-tui. Whatever is not listed here is private and may change."""

from pydantic import Field

from ctm_tui.analysis.contract import Analysis
from ctm_tui.analysis.params import Params
from ctm_tui.analysis.setup import Setup
from ctm_tui.analysis.system_analysis import SystemAnalysis
from ctm_tui.authoring.check import check_plugin
from ctm_tui.catalog.hooks import hookimpl
from ctm_tui.compat.classical_map import ClassicalMap, follow_orbits, follow_tangents
from ctm_tui.compat.evolvers import Readings
from ctm_tui.compat.map_params import (
    BetaParams,
    EnsembleParams,
    MapParams,
    NoiseParams,
    PhaseParams,
    SymmetryParams,
    WindowParams,
)
from ctm_tui.compat.model_params import ModelChoice, ModelParams
from ctm_tui.compat.quantum_map import QuantumMap
from ctm_tui.compat.quantum_params import (
    EvolutionParams,
    QuantumParams,
    WaveParams,
    quantum_doubts,
    vetted,
)
from ctm_tui.compat.start_params import QuantumModelParams, StartParams
from ctm_tui.core.ensemble import Ensemble
from ctm_tui.core.evolution import Evolution
from ctm_tui.core.growing import in_growing_basis
from ctm_tui.core.orbits import Orbits
from ctm_tui.core.own_maps import follow_map
from ctm_tui.core.samples import Samples
from ctm_tui.core.system import System
from ctm_tui.core.tasks import Cost, Task, furthest, keep_only, resampled
from ctm_tui.errors import CtmError, InputError
from ctm_tui.formulas.compiled_map import CompiledMap
from ctm_tui.laws.model_laws import Law, ModelLaws
from ctm_tui.laws.regime import Regime
from ctm_tui.laws.typical import Laws
from ctm_tui.parts.at import At
from ctm_tui.parts.keys import Keys, Takes, auto
from ctm_tui.parts.model import Model
from ctm_tui.parts.need import Need
from ctm_tui.parts.observable import Observable
from ctm_tui.parts.phase_space import coherent_state, husimi
from ctm_tui.parts.preset import Preset
from ctm_tui.parts.randomness import phase_noise, random_phases
from ctm_tui.parts.space import widened
from ctm_tui.parts.start import Start
from ctm_tui.parts.steps import Drift, Kick, Step
from ctm_tui.results import fits, theory
from ctm_tui.results.caution import Caution
from ctm_tui.results.report import Axis, Chart, Image, Report, Series, Table, Value
from ctm_tui.results.statistics import jackknife, mean_and_error
from ctm_tui.scripting import Result, open_session, resume, run
from ctm_tui.version import __version__

__all__ = [
    "Analysis",
    "At",
    "Axis",
    "BetaParams",
    "Caution",
    "Chart",
    "ClassicalMap",
    "CompiledMap",
    "Cost",
    "CtmError",
    "Drift",
    "Ensemble",
    "EnsembleParams",
    "Evolution",
    "EvolutionParams",
    "Field",
    "Image",
    "InputError",
    "Keys",
    "Kick",
    "Law",
    "Laws",
    "MapParams",
    "Model",
    "ModelChoice",
    "ModelLaws",
    "ModelParams",
    "Need",
    "NoiseParams",
    "Observable",
    "Orbits",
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
    "Samples",
    "Series",
    "Setup",
    "Start",
    "StartParams",
    "Step",
    "SymmetryParams",
    "System",
    "SystemAnalysis",
    "Table",
    "Takes",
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
    "in_growing_basis",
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
