"""How far a map is from the symmetries that part its spectrum."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ctm_plugins import TURN, Complexes, Floats
from ctm_plugins.floquet.params import ROUNDING, FloquetParams

_NEAR = 0.05  # in radians, in β, or as a share of the kick
_FAINT = 1e-9  # a harmonic of this share is rounding


class EvenKicks(NamedTuple):
    """The nearest `phases` that make every kick even in θ, and the share that is `off`."""

    phases: Floats
    off: float


class Mirror(NamedTuple):
    """The reflection n → `centre` - n that the free step keeps best: to `off` radians."""

    centre: int
    off: float


def even_kicks(params: FloquetParams, realization: int) -> EvenKicks:
    """A shift of θ changes no level, and would hide the parity, so it is taken out."""
    regime = params.regime
    drawn, own = params.phases_of(realization)[: regime.period], regime.own_harmonics
    shares = _shares(params)
    orders, strongest = np.arange(1, shares.size + 1), int(shares.argmax())
    phases = drawn if own is None else drawn * orders + np.angle(own)
    candidates = []
    for half_turns in range(orders[strongest]):
        shift = (half_turns * math.pi - phases[0, strongest]) / orders[strongest]
        shifted = (phases + orders * shift) * (shares > _FAINT)
        even = math.pi * np.round(shifted / math.pi)
        off = (shares * np.abs(shifted - even)).max()
        candidates.append(EvenKicks(even if own is None else drawn + shift, off))
    return min(candidates, key=lambda candidate: candidate.off)


def best_mirror(params: FloquetParams, free: Complexes, beta: float, step: int) -> Mirror:
    """`free` has the factors of the free step at every `step`-th momentum."""
    if params.regime.quadratic:
        return Mirror(-round(2 * beta), math.inf if beta_off_parity(beta, step) else 0.0)
    # This convolution compares `free` with each of its reflections.
    likeness = np.fft.ifft(np.fft.fft(free) * np.fft.fft(free.conj())).real
    place = int(np.round(likeness, 9).argmax())
    reflected = free[(place - np.arange(free.size)) % free.size]
    return Mirror(place * step, float(np.sqrt(np.mean(np.abs(free - reflected) ** 2))))


def beta_off_parity(beta: float, step: int) -> float:
    """Parity joins n and -n - 2β, which must both be multiples of `step`."""
    return abs(math.remainder(beta, step / 2))


def nearly_kept(params: FloquetParams, half_cell_off: float, mirror_off: float) -> Iterator[str]:
    """What breaks a symmetry so weakly that the spectra of its sectors hardly interact."""
    regime, N = params.regime, params.N
    weak_phase = TURN / math.sqrt(N * regime.period)  # couples levels by less than their spacing
    if regime.beta != "random" and (regime.phases != "random" or regime.period == 1):
        kicks_off = even_kicks(params, 0).off
        if regime.quadratic:
            off = beta_off_parity(regime.beta, math.gcd(regime.divisor, N))
            # β parts the levels at n and -n by 2ħβn a kick, which is to be compared with 2π/N.
            nearly_even = off < _NEAR and off * params.hbar * N**2 * regime.period < 32 * TURN
            cause = f"beta is only {off:.2g} from a value that has parity"
        else:
            off = mirror_off if mirror_off >= ROUNDING else 0.0
            nearly_even = off < weak_phase
            cause = f"The free step is only {off:.2g} radians from one that has parity"
        if nearly_even and _is_weak(params, kicks_off):
            if off:
                yield cause
            elif kicks_off >= ROUNDING:
                yield f"The kicks are only {kicks_off:.2g} from ones that have parity"
    if ROUNDING <= half_cell_off < weak_phase:
        yield "ħ and beta are close to values at which the momenta repeat within the basis"
    strong = [m for m, share in enumerate(_shares(params), 1) if not _is_weak(params, share)]
    if math.gcd(*strong) > regime.divisor:
        yield f"The kick couples almost only momenta {math.gcd(*strong)} apart"


def _shares(params: FloquetParams) -> Floats:
    """Of each harmonic of the kick, against the strongest."""
    own = params.regime.own_harmonics
    amplitudes = np.abs(params.harmonics if own is None else own)
    return np.asarray(amplitudes / amplitudes.max())


def _is_weak(params: FloquetParams, share: float) -> bool:
    """This share of the kick couples two levels by less than their spacing."""
    regime = params.laws.regime
    coupling = share * regime.k / params.hbar * math.sqrt(regime.period / (2 * params.N))
    return share < _NEAR and coupling < TURN / params.N
