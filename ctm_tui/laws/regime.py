"""Classifies a set of parameters: which of the paper's assumptions it meets."""

import math
from fractions import Fraction
from functools import cached_property
from typing import Literal

import numpy as np

from ctm_tui.arrays import TURN, Complexes, Floats
from ctm_tui.laws.key_view import HasSystem
from ctm_tui.laws.resonance import Resonances
from ctm_tui.parts.actions import Flight, Impulse
from ctm_tui.parts.energies import Quadratic
from ctm_tui.parts.keys import SystemKeys
from ctm_tui.parts.need import Need
from ctm_tui.parts.potentials import OwnPotential
from ctm_tui.results import theory

# The x at which half of the realizations lose their last barrier is 1.55 T^0.27, to about 10%.
# Four in five have lost it at 1.3 times that. tests/fits/last_barrier.py fits these again.
_BARRIER_AT_ONE_PHASE, _BARRIER_EXPONENT, _NO_BARRIER_LEFT = 1.55, 0.27, 1.3
# Times that x: tests/fits/law_ranges.py shows r within 6% of its ensemble from here on.
_STRONG_CHAOS = 2.5
_MANY_PHASES = 10  # the least T in the paper's Figs. 3 and 8
_BETA_BREAKS_REVERSAL = 0.1  # 2β is so far from whole; see tests/fits/law_ranges.py
_SHORTEST_USUAL_RUN = 200  # periods, taken while the length of a run is still to be chosen
_SAME_PHASE = 1e-6  # radians
_ROUNDING = 1e-9


class Regime:
    """Classifies a set of parameters: which of the theory's assumptions they meet.

    Attributes:
        phases: `random`, `given` or `equal`. They are equal for the kicked rotor, however it was
            written, and so always at T = 1.
        period: The least period of the phases.
        symmetry: The symmetry of random phases, or `none`.
        noise: The jitter of the phases.
        typical: False for a model with a potential, an energy, a strength or steps of its own.
        modulated: Whether the strength or a step varies from kick to kick.
        divisor: The common divisor of the harmonics in the kick.
        one_harmonic: Whether the kick is a single sine.
        slope: The amplitude of the single harmonic with the same mean square slope, at k = 1.
        k: The kick strength of that harmonic, without its sign.
        x: That k, times the least period to the power 1.5.
        beta: The quasi-momentum. One within rounding of a multiple of 1/2 is that multiple.
    """

    def __init__(self, params: HasSystem) -> None:
        self._system = system = params.__system__()
        keys, steps = system.keys, system.definition.steps
        self.divisor, self.one_harmonic = math.gcd(*steps.orders), len(steps.orders) == 1
        self.modulated = system.drive.modulated or system.steps_vary
        self.typical = steps.standard and not (self.modulated or keys.pulse)
        self.symmetry = keys.symmetry if keys.phases == "random" else "none"
        self.noise = keys.noise
        self.period = keys.T
        if keys.phases != "random" or self.symmetry != "none":
            self.period = _least_period(system.drive.phases_of(0), self.divisor)
        self.phases: Literal["random", "given", "equal"] = "given"
        if self.period == 1:
            self.phases = "equal"
        elif keys.phases == "random":
            self.phases = "random"
        self.slope = math.sqrt(2 * steps.mean_square_slope)
        if steps.sines:  # to the last bit, since a search for the border begins from it
            self.slope = math.hypot(*(m * a for m, a in enumerate(steps.sines.harmonics, 1)))
        self.k = self.slope * abs(keys.k) if "k" in system.definition.taken else math.nan
        self.x: float = self.k * self.period**1.5
        self.beta = _beta(keys)

    @property
    def fits_torus(self) -> bool:
        """Momenta 2π apart move alike, so p can be taken modulo 2π."""
        return self._system.offers(Need.TORUS)

    @property
    def twists(self) -> bool:
        """A larger p always moves θ further: energy'' > 0."""
        return self._system.offers(Need.TWIST)

    @property
    def smooth(self) -> bool:
        """The potential has no corner, which would give a state tails that fall as a power."""
        return self._system.steps.smooth

    @property
    def quadratic(self) -> bool:
        """A kick has one free step, with the energy p²/2."""
        steps = self._system.definition.steps
        return steps.flights == [Flight(Quadratic())] and not steps.own

    def energy(self, p: Floats) -> Floats:
        """The model's free Hamiltonian at the momenta p, over the whole time of a kick."""
        flights = self._system.definition.steps.flights
        return np.asarray(sum(flight.duration * flight.energy.value(p) for flight in flights))

    @cached_property
    def own_harmonics(self) -> Complexes | None:
        """For a model's own potential, the first c_m of its force Im Σ c_m exp(imθ), from m = 1."""
        match self._system.definition.steps.impulses:
            case [Impulse(OwnPotential() as potential), *_]:
                return potential.amplitudes
        return None

    @property
    def rotor(self) -> bool:
        """The standard map: equal phases, and a kick that is one sine."""
        return self.typical and self.phases == "equal" and self.one_harmonic

    @property
    def few_phases(self) -> bool:
        """The period is too short for laws that average over many phases."""
        return self.period < _MANY_PHASES

    @property
    def alike(self) -> bool:
        """Every realization is the same map, but for a shift of θ that no other part can feel."""
        system, keys = self._system, self._system.keys
        if self.beta == "random" or self.noise or system.draws:
            return False
        if keys.phases != "random":
            return True
        one_phase = self.phases == "equal" and (self.one_harmonic or not keys.harmonics[1:])
        feels_theta = system.start_is_given and not system.initial.plane_wave
        return one_phase and not (feels_theta or system.steps.own or keys.observe)

    @property
    def time_reversal(self) -> bool | None:
        """Whether the quantum map has such a symmetry. None where that is not clear-cut."""
        if not self.typical:
            return None
        if self.rotor or self.symmetry == "mirror":
            return True
        if self.few_phases or self.phases == "given":
            return None
        if self.symmetry == "none" or self.beta == "random":
            return False
        # The symmetry of even phases reverses p.
        offset = abs(2 * self.beta - round(2 * self.beta))
        if not offset:
            return True
        return False if offset > _BETA_BREAKS_REVERSAL else None

    @property
    def last_barrier(self) -> float:
        """The x at which half of the realizations lose theirs: a fit to `chaos-border`."""
        if self.phases == "equal":
            return theory.GREENE
        return float(_BARRIER_AT_ONE_PHASE * self.period**_BARRIER_EXPONENT)

    @property
    def chaos(self) -> Literal["confined", "barriers", "weak", "strong"]:
        """Below the border; with barriers left; slowed by their remains; or far above all that."""
        if self.x < (theory.GREENE if self.phases == "equal" else theory.X_CRITICAL):
            return "confined"
        if self.x < _NO_BARRIER_LEFT * self.last_barrier:
            return "barriers"
        return "weak" if self.x < _STRONG_CHAOS * self.last_barrier else "strong"

    @cached_property
    def resonance(self) -> Fraction | None:
        """The fraction p/q that ħ/4π is so near that this run feels a quantum resonance, if any.

        That depends on β and on `periods`. Parameters without a length stand for any run.
        """
        if not (resonances := self._resonances):
            return None
        periods = self._system.definition.length.periods
        for near in resonances.in_step():
            if periods is None:
                return near / self.divisor**2
            length = (periods or _SHORTEST_USUAL_RUN) * self._system.keys.T / self.period
            beta = self.beta if self.beta == "random" else self.beta / self.divisor
            if resonances.is_felt(near, beta, length):
                return near / self.divisor**2
        return None

    @property
    def nearby_resonance(self) -> Fraction | None:
        """The ħ/4π to suspect if a run spreads too far. By itself it is no cause for a warning."""
        near = self._resonances and self._resonances.of_a_period()
        return near / self.divisor**2 if near else None

    @cached_property
    def _resonances(self) -> Resonances | None:
        system, hbar = self._system, self._system.keys.hbar
        if not (hbar and system.space.has_edge and self.quadratic):
            return None
        ell0 = system.D0 * self.period / (hbar * self.divisor) ** 2
        return Resonances(hbar * self.divisor**2 / (2 * TURN), ell0, self.period)


def _beta(keys: SystemKeys) -> float | Literal["random"]:
    beta = keys.beta
    if keys.cloud or beta == "random":
        return "random"
    if keys.momentum and keys.hbar:
        beta = math.remainder(keys.momentum / keys.hbar, 1)
    nearest = round(2 * beta) / 2
    return nearest if abs(beta - nearest) < _ROUNDING else beta


def _least_period(phases: Floats, divisor: int) -> int:
    waves, T = np.exp(1j * divisor * phases[:, 0]), len(phases)
    shifts = (shift for shift in range(1, T + 1) if T % shift == 0)
    return next(s for s in shifts if np.abs(waves - np.roll(waves, s)).max() < _SAME_PHASE)
