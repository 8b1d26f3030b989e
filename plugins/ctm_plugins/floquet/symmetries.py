"""How far a map is from the symmetries that part its spectrum."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ctm_plugins import TURN, Floats
from ctm_plugins.floquet.params import FloquetParams

ROUNDING = 1e-6  # radians
_NEAR = 0.05  # in radians, in β, or as a share of the kick


class EvenKicks(NamedTuple):
    """The nearest `phases` that make every kick even in θ, and how many radians they are `off`."""

    phases: Floats
    off: float


def even_kicks(params: FloquetParams, realization: int) -> EvenKicks:
    """A shift of θ changes no level, and would hide the parity, so it is taken out."""
    phases = params.phases_of(realization)[: params.laws.regime.period]
    amplitudes, orders = np.abs(params.harmonics), np.arange(1, len(params.harmonics) + 1)
    present, strongest = amplitudes > 1e-9 * amplitudes.max(), int(amplitudes.argmax())
    candidates = []
    for half_turns in range(orders[strongest]):
        shift = (half_turns * math.pi - phases[0, strongest]) / orders[strongest]
        shifted = (phases + orders * shift) * present
        even = math.pi * np.round(shifted / math.pi)
        candidates.append(EvenKicks(even, np.abs(shifted - even).max()))
    return min(candidates, key=lambda candidate: candidate.off)


def beta_off_parity(beta: float, step: int) -> float:
    """Parity joins n and -n - 2β, which must both be multiples of `step`."""
    return abs(math.remainder(beta, step / 2))


def nearly_kept(params: FloquetParams, half_cell_off: float) -> Iterator[str]:
    """What breaks a symmetry so weakly that the spectra of its sectors hardly interact."""
    regime, N = params.laws.regime, params.N
    if regime.beta != "random" and (regime.phases != "random" or regime.period == 1):
        phases_off = even_kicks(params, 0).off
        beta_off = beta_off_parity(regime.beta, math.gcd(regime.divisor, N))
        # β parts the levels at n and -n by 2ħβn a kick, which is to be compared with 2π/N.
        small_beta = beta_off < _NEAR and beta_off * params.hbar * N**2 * regime.period < 32 * TURN
        if small_beta and _is_weak(params, phases_off):
            if beta_off:
                yield f"beta is only {beta_off:.2g} from a value that has parity"
            elif phases_off >= ROUNDING:
                yield f"The phases are only {phases_off:.2g} from ones that have parity"
    if ROUNDING <= half_cell_off < TURN / math.sqrt(N * regime.period):
        yield "ħ and beta are close to values at which the momenta repeat within the basis"
    largest = max(map(abs, params.harmonics))
    strong = [
        m for m, a in enumerate(params.harmonics, 1) if not _is_weak(params, abs(a) / largest)
    ]
    if math.gcd(*strong) > regime.divisor:
        yield f"The kick couples almost only momenta {math.gcd(*strong)} apart"


def _is_weak(params: FloquetParams, share: float) -> bool:
    """This share of the kick couples two levels by less than their spacing."""
    regime = params.laws.regime
    coupling = share * regime.k / params.hbar * math.sqrt(regime.period / (2 * params.N))
    return share < _NEAR and coupling < TURN / params.N
