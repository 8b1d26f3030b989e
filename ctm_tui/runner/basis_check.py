"""Warns of too small a basis on behalf of a plugin, from the states that its tasks have kept."""

import math
from collections.abc import Sequence

import numpy as np

from ctm_tui.analysis.params import Point, system_of
from ctm_tui.arrays import Floats
from ctm_tui.core import warnings
from ctm_tui.core.system import System
from ctm_tui.core.tasks import State, Task
from ctm_tui.results.caution import Caution
from ctm_tui.results.report import Report


def basis_warnings(params: Point, tasks: Sequence[Task], report: Report) -> list[Caution]:
    """Nothing if the report has said it already."""
    system = system_of(params)
    if not (system and "N" in system.definition.taken and tasks) or _is_torus(
        system, tasks[0].state
    ):
        return []
    if any(isinstance(w, Caution) and w.kind in ("basis-edge", "corner") for w in report.warnings):
        return []
    total = np.zeros(system.keys.N)
    for task in tasks:
        total += _density(task.state, system.keys.N)
    least_basis = getattr(params, "__least_basis__")  # noqa: B009 (only those with N have it)
    return list(warnings.of_basis(system, total / len(tasks), least_basis))


def _is_torus(system: System, state: State) -> bool:
    """A basis that is closed on purpose has no edge.

    At ħ = 4π, any N spans whole cells of 2π. So several count only where the state is not one
    that an evolution, which keeps its `step`, follows on the line.
    """
    cells = system.keys.N * system.keys.hbar / math.tau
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
