"""What a whole run asks of its model: how long it is, and how strong and how fine its kicks are."""

import math
from collections.abc import Iterator

import numpy as np

from ctm_tui.analysis.caution import Caution
from ctm_tui.analysis.params import MAX_N, MapParams, PhaseParams, QuantumParams
from ctm_tui.maps.arrays import Floats
from ctm_tui.maps.corners import ERROR_PER_SHARE, tail_share
from ctm_tui.maps.folding import unfolded_basis
from ctm_tui.maps.randomness import Strengths

_TRIAL_ORBITS, _TRIAL_KICKS = 256, 100
_NOTABLE_ERROR, _WANTED_ERROR = 0.005, 0.002  # of ⟨n²⟩
_REALIZATIONS_COMPARED, _FACTORS_COMPARED = 16, 2**22


def kicks_of_run(params: PhaseParams) -> int | None:
    """By the usual keys of its length. None without those, or while it is still to be chosen."""
    values, model = vars(params), type(params)._model_class
    for key, kicks_each in ("kicks", 1), ("periods", params.T), ("times", 1):
        is_the_models = model and key in model.model_fields and f"model.{key}" not in values
        length = None if is_the_models else values.get(key)
        if isinstance(length, tuple) and all(isinstance(time, int) for time in length):
            length = max(length, default=0)
        if isinstance(length, int):
            return length * kicks_each if length > 0 else None
    return None


def strengths_of(params: PhaseParams, realization: int) -> Strengths | None:
    """None if the model's kicks all have the same strength."""
    system = params._choices().system
    if not (system and system.modulated):
        return None
    return Strengths(system.model.strength, params.seed, realization, kicks_of_run(params))


def strongest_kick(params: MapParams) -> float:
    """|k · strength|. The first kicks of one realization stand for all."""
    strengths = strengths_of(params, 0)
    return abs(params.k) * (float(np.abs(strengths.beginning()).max()) if strengths else 1.0)


def strength_is_random(params: PhaseParams) -> bool:
    """Whether the realizations differ in the strength of any kick, however late."""
    first, second = strengths_of(params, 0), strengths_of(params, 1)
    if not (first and second):
        return False
    if not np.array_equal(first.beginning(), second.beginning()):
        return True
    if not first.draws():
        return False
    # It may make no use of what it draws, or only a rare one.
    kicks = first.kicks or first.beginning().size
    if kicks * _REALIZATIONS_COMPARED > _FACTORS_COMPARED:
        return True
    count = min(max(params.realizations, _REALIZATIONS_COMPARED), _FACTORS_COMPARED // kicks)
    factors, others = first(0, kicks), (strengths_of(params, r) for r in range(1, count))
    return any(not np.array_equal(factors, other(0, kicks)) for other in others if other)


def require_room_before_overflow(params: MapParams) -> None:
    """Tries some orbits for a few kicks. A run that gets there later is stopped when it does."""
    dynamics = params._choices().dynamics
    if math.isinf(limit := dynamics.overflowing_momentum):
        return
    force = dynamics.greatest_force if dynamics.potential else sum(map(abs, params.harmonics))
    kicks = min(_TRIAL_KICKS, kicks_of_run(params) or 1)
    if kicks * force * strongest_kick(params) >= limit:
        theta = np.linspace(0, 2 * np.pi, _TRIAL_ORBITS, endpoint=False)
        params.classical_map(0).iterate(theta, 0.0, kicks)  # which refuses to lose an orbit


def basis_without_folding(params: QuantumParams, N: int) -> int:
    """N, or as many more momenta as the kick's harmonics need."""
    dynamics = params._choices().dynamics
    if not dynamics.potential and len(params.harmonics) == 1:
        return N
    depth = max(strongest_kick(params) / params.hbar, 1e-12)
    rounded_up = 2 ** (math.ceil(2 * math.log2(depth)) / 2)  # so a sweep's points share the answer
    return unfolded_basis(dynamics, params.harmonics, rounded_up, N)


def folding_doubts(params: QuantumParams) -> Iterator[Caution]:
    if (needed := basis_without_folding(params, params.N)) > params.N:
        words = "The basis is too small for the kick's harmonics, and folds them onto lower ones."
        yield Caution("basis-folds", words, N=needed)


def corner_doubts(params: QuantumParams, density: Floats) -> Iterator[Caution]:
    """Given the mean |ψ_n|², how far the tails that the basis cuts off move ⟨n²⟩."""
    if params._choices().dynamics.smooth:
        return
    error = ERROR_PER_SHARE * float(tail_share(density, params.D0 / params.hbar**2))
    if error <= _NOTABLE_ERROR:
        return
    words = (
        "The potential has a corner, whose tails reach past the basis: ⟨n²⟩ is off by roughly"
        f" {float(f'{100 * error:.1g}'):g}%."
    )
    if density.size < params.N or params.N == MAX_N:
        yield Caution("corner", words)
    else:
        needed = 2 ** math.ceil(math.log2(params.N * error / _WANTED_ERROR))
        yield Caution("corner", words, N=min(needed, MAX_N))
