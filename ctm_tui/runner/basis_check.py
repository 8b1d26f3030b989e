"""Warns of too small a basis on behalf of a plugin, from the states that its tasks have kept."""

import math
from collections.abc import Sequence

import numpy as np

from ctm_tui.analysis.caution import Caution
from ctm_tui.analysis.contract import State, Task
from ctm_tui.analysis.params import Params, QuantumParams
from ctm_tui.analysis.report import Report
from ctm_tui.maps.arrays import Floats
from ctm_tui.toolkit.vetting import quantum_doubts


def basis_warnings(params: Params, tasks: Sequence[Task], report: Report) -> list[Caution]:
    """Nothing if the report has said it already."""
    if not isinstance(params, QuantumParams) or not tasks or _is_torus(params, tasks[0].state):
        return []
    if any(isinstance(w, Caution) and w.kind == "basis-edge" for w in report.warnings):
        return []
    total = np.zeros(params.N)
    for task in tasks:
        total += _density(task.state, params.N)
    return list(quantum_doubts(params, total / len(tasks)))


def _is_torus(params: QuantumParams, state: State) -> bool:
    """A basis that is closed on purpose has no edge.

    At ħ = 4π, any N spans whole cells of 2π. So several count only where the state is not one
    that an evolver, which keeps its `step`, follows on the line.
    """
    cells = params.N * params.hbar / math.tau
    return math.isclose(cells, 1 if "step" in state else round(cells))


def _density(state: State, N: int) -> Floats:
    """Of `psi` or, without that, of the first normalized complex vector of length N.

    It is zero if there is none, as in a growing basis that is still smaller than N.
    """
    names = ["psi"] if "psi" in state else [name for name in state if np.ndim(state[name]) == 1]
    for name in names:
        psi = np.asarray(state[name])
        if np.iscomplexobj(psi) and psi.size and psi.shape[-1:] == (N,):
            density: Floats = (np.abs(psi) ** 2).reshape(-1, N).mean(axis=0)
            if name == "psi" or math.isclose(density.sum(), 1, rel_tol=1e-3):
                return density
    return np.zeros(N)
