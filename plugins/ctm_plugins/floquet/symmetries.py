"""The symmetries that the kicks and the drifts of a map suggest, and how far it is from them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ctm_plugins import TURN, Complexes, Floats
from ctm_plugins.floquet.periodicity import ROUNDING, least_period
from ctm_tui import System

_NEAR = 0.05  # in radians, in β, or as a share of the kick
_FAINT = 1e-9  # a harmonic or an amplitude of this share is rounding
_WIDEST_TRIAL, _TRIAL_SITES = 2**16, 16


class EvenKicks(NamedTuple):
    """The nearest `phases` that make every kick even in θ, after a `shift` of θ, and the share that
    is `off`.
    """

    phases: Floats
    shift: float
    off: float


class Mirror(NamedTuple):
    """The reflection n → `centre` - n that the free motion keeps best: to `off` radians."""

    centre: int
    off: float


def trial_state(size: int) -> Complexes:
    """It has no symmetry, and is the same each time."""
    phases = np.random.default_rng(0).uniform(0, TURN, size)
    return np.asarray(np.exp(1j * phases) / math.sqrt(size))


def divisor_of(system: System) -> int:
    """That of the harmonics, unless a step of the model's own reaches other momenta."""
    divisor = system.regime.divisor
    if divisor == 1 or not system.steps.own:
        return divisor
    wide = _with_room_for_a_kick(system)
    reached = wide.n[np.abs(wide.evolve(wide.n == 0, 1)) > _FAINT]
    return math.gcd(divisor, *reached.tolist())


def free_factors(system: System, beta: float, step: int) -> Complexes:
    """exp(-i energy/ħ) by stretch of free motion, at every `step`-th momentum."""
    hbar, n = system.keys.hbar, system.n[system.n % step == 0]
    energies = [energy(hbar * (n + beta)) for energy in system.steps.energies]
    return np.exp(-1j * np.reshape(energies, (-1, n.size)) / hbar)


def change_by_shift(free: Complexes, places: int) -> float:
    return float(np.abs(free - np.roll(free, places, axis=1)).max(initial=0))


def least_cell(free: Complexes) -> int:
    cell: int = free.shape[1]
    while cell > 1 and change_by_shift(free, cell // 2) < ROUNDING:
        cell //= 2
    return cell


def even_kicks(system: System, drawn: Floats) -> EvenKicks:
    """A shift of θ changes no level, and would hide the parity, so it is taken out."""
    shares, phases = _harmonics(system, drawn)
    if not shares.any():
        return EvenKicks(drawn, 0.0, 0.0)
    orders, strongest = np.arange(1, shares.shape[-1] + 1), int(shares.argmax())
    order = int(orders[strongest % orders.size])
    candidates = []
    for half_turns in range(order):
        shift = (half_turns * math.pi - phases.flat[strongest]) / order
        shifted = (phases + orders * shift) * (shares > _FAINT)
        even = math.pi * np.round(shifted / math.pi)
        off = (shares * np.abs(shifted - even)).max()
        # The phases of a sum of sines can lose their rounding too.
        nearest = (
            even[0] if system.steps.sines else drawn + np.arange(1, drawn.shape[1] + 1) * shift
        )
        candidates.append(EvenKicks(nearest, shift, off))
    return min(candidates, key=lambda candidate: candidate.off)


def differ_by_shift(system: System, shifted: System, shift: float) -> bool:
    """Whether shifting the kicks has shifted the whole map. An own step may have a θ of its own."""
    if not (system.steps.own and shift):
        return True
    wide, wide_shifted = _with_room_for_a_kick(system), _with_room_for_a_kick(shifted)
    psi = trial_state(wide.n.size) * (np.abs(wide.n) < _TRIAL_SITES)
    psi /= np.linalg.norm(psi)
    turn = np.exp(1j * shift * wide.n)
    difference = turn * wide.evolve(psi, 1) - wide_shifted.evolve(turn * psi, 1)
    return bool(np.linalg.norm(difference) < ROUNDING)


def best_mirror(system: System, free: Complexes, beta: float, step: int) -> Mirror:
    if system.regime.quadratic or not len(free):
        return Mirror(-round(2 * beta), math.inf if beta_off_parity(beta, step) else 0.0)
    # This convolution compares `free` with each of its reflections.
    likeness = np.fft.ifft(np.fft.fft(free) * np.fft.fft(free.conj())).real.sum(axis=0)
    place, count = int(np.round(likeness, 9).argmax()), free.shape[1]
    reflected = free[:, (place - np.arange(count)) % count]
    return Mirror(place * step, float(np.linalg.norm(free - reflected)) / math.sqrt(count))


def beta_off_parity(beta: float, step: int) -> float:
    """Parity joins n and -n - 2β, which must both be multiples of `step`."""
    return abs(math.remainder(beta, step / 2))


def nearly_kept(
    system: System, half_cell_off: float, mirror_off: float, least_leak: float
) -> Iterator[str]:
    """What breaks a symmetry so weakly that the spectra of its sectors hardly interact."""
    regime, N, kicks = system.regime, system.keys.N, least_period(system)
    if least_leak < min(_NEAR, TURN / math.sqrt(N)):
        yield f"A period breaks a symmetry by only {least_leak:.2g} of a state's amplitude"
    if system.steps.own:  # it may well break what the kicks and the drifts nearly keep
        return
    weak_phase = TURN / math.sqrt(N * kicks)  # couples levels by less than their spacing
    phases = system.drive.phases_of(0)[: regime.period]
    if regime.beta != "random" and (regime.phases != "random" or regime.period == 1):
        kicks_off = even_kicks(system, phases).off
        if regime.quadratic:
            off = beta_off_parity(regime.beta, math.gcd(regime.divisor, N))
            # β parts the levels at n and -n by 2ħβn a kick, which is to be compared with 2π/N.
            nearly_even = off < _NEAR and off * system.keys.hbar * N**2 * kicks < 32 * TURN
            cause = f"beta is only {off:.2g} from a value that has parity"
        else:
            off = mirror_off if mirror_off >= ROUNDING else 0.0
            nearly_even = off < weak_phase
            cause = f"The free step is only {off:.2g} radians from one that has parity"
        if nearly_even and _is_weak(system, kicks_off):
            if off:
                yield cause
            elif kicks_off >= ROUNDING:
                yield f"The kicks are only {kicks_off:.2g} from ones that have parity"
    if ROUNDING <= half_cell_off < weak_phase:
        yield "ħ and beta are close to values at which the momenta repeat within the basis"
    shares = _harmonics(system, phases)[0].max(axis=(0, 1), initial=0)
    strong = [m for m, share in enumerate(shares, 1) if not _is_weak(system, share)]
    if math.gcd(*strong) > regime.divisor:
        yield f"The kick couples almost only momenta {math.gcd(*strong)} apart"


def _harmonics(system: System, drawn: Floats) -> tuple[Floats, Floats]:
    """The share of each against the strongest, and its phase: by kick, time and order."""
    amplitudes, phases = system.steps.waves_of_force(drawn)
    return np.abs(amplitudes) / (np.abs(amplitudes).max(initial=0) or 1), phases


def _is_weak(system: System, share: float) -> bool:
    """This share of the kick couples two levels by less than their spacing."""
    hbar, N = system.keys.hbar, system.keys.N
    coupling = share * system.regime.k / hbar * math.sqrt(least_period(system) / (2 * N))
    return share < _NEAR and coupling < TURN / N


def _with_room_for_a_kick(system: System) -> System:
    """The ends of a basis are joined, which spoils a shift of θ and mixes the multiples of 3."""
    wanted = 8 * (system.basis.longest_jump + _TRIAL_SITES)
    return system.with_keys(N=min(_WIDEST_TRIAL, 2 ** math.ceil(math.log2(wanted))))
