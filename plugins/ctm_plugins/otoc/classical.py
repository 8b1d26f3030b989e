"""The classical limit ⟨(∂p(t)/∂θ(0))²⟩: from orbits, and exactly where the phases are random."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ctm_plugins import TURN, Floats, Ints
from ctm_plugins.otoc.params import OtocParams
from ctm_tui import Task

LARGEST_LOG = 300.0  # of a C that is averaged; its square still fits a float
TINY = 1e-300
_FEWEST_ORBITS, _MOST_ORBITS = 2**8, 2**15
_ORBITS_AT_ONCE = 2**13
_ORBIT_KICKS_PER_PAUSE = 10**7
_ORBITS_CLASSIFIED, _REALIZATIONS_CLASSIFIED = 64, 4


def orbit_count(params: OtocParams) -> int:
    """About 1/ħ, since the quantum curve follows structures about that fine."""
    if params.regime.alike:
        return _MOST_ORBITS
    return min(max(_FEWEST_ORBITS, round(1 / params.hbar)), _MOST_ORBITS)


def follow(params: OtocParams, tasks: Sequence[Task]) -> Iterator[None]:
    """Fills `ln_classical`, unless it is there or the start has no orbits."""
    if "ln_classical" in tasks[0].state:
        return
    size = max(1, _ORBITS_AT_ONCE // orbit_count(params))
    for first in range(0, len(tasks), size):
        yield from _follow_together(params, tasks[first : first + size])


def _follow_together(params: OtocParams, tasks: Sequence[Task]) -> Iterator[None]:
    realizations, times = [task.index for task in tasks], params.times
    if (starts := params.initial_orbits(realizations, orbit_count(params))) is None:
        return
    classical_map, (theta, p) = params.classical_map(realizations), starts / TURN
    dtheta, dp, ln_length = np.ones(p.shape), np.zeros(p.shape), np.zeros(p.shape)
    ln_means, leg = np.empty((len(tasks), len(times))), _ORBIT_KICKS_PER_PAUSE // p.size
    for sample, (start, t) in enumerate(pairwise([0, *times])):
        theta, p, dtheta, dp, growth = classical_map.tangent_in_turns(
            theta, p, dtheta, dp, t - start, start
        )
        ln_length += growth
        longest = ln_length.max(axis=0)
        # A row for each realization, so that the order of summing is the same in any company.
        scaled = np.ascontiguousarray((dp * np.exp(ln_length - longest)).T)
        ln_means[:, sample] = 2 * longest + np.log(np.square(scaled).mean(axis=1) + TINY)
        if t // leg > start // leg:
            yield
    for task, own in zip(tasks, ln_means, strict=True):
        task.state["ln_classical"] = own


def chaotic_share(params: OtocParams, kicks: int) -> float:
    """Of orbits from the start. C cannot tell, since the fastest few of them carry its mean."""
    realizations = range(min(params.realizations, _REALIZATIONS_CLASSIFIED))
    if (starts := params.initial_orbits(realizations, _ORBITS_CLASSIFIED)) is None:
        return math.nan
    theta, p = starts / TURN
    end = params.classical_map(realizations).tangent_in_turns(
        theta, p, np.ones(p.shape), np.zeros(p.shape), kicks, 0
    )
    # A regular orbit stretches a vector about t-fold, and a chaotic one more than t²-fold.
    return float(np.mean(end.growth > 2 * math.log(kicks)))


def exact(params: OtocParams, t: Ints) -> Floats:
    """The paper's moment equation. It is NaN once a phase has repeated, and for other maps."""
    C = np.full(params.kicks + 1, math.nan)
    if not (params.laws.typical and params.phases == "random" and params.symmetry == "none"):
        return C[t]
    uu, uv, vv, kappa = 1.0, 0.0, 0.0, params.kappa
    for kick in range(1, min(params.T, params.kicks) + 1):
        vv += kappa * uu
        uu += 2 * uv + vv
        uv += vv
        if vv > math.exp(LARGEST_LOG):
            break
        C[kick] = vv
    return C[t]
