"""What differs between realizations: the phases, the noise, the strength and β."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from ctm_tui.arrays import Floats
from ctm_tui.parts import randomness
from ctm_tui.parts.keys import SystemKeys
from ctm_tui.parts.kick_train import KickTrain, PerKick, phase_table, repeated
from ctm_tui.parts.randomness import Strengths
from ctm_tui.parts.strengths import Strength, constant_of

_REALIZATIONS_COMPARED, _FACTORS_COMPARED = 16, 2**22


class Drive:
    """For a run of so many `kicks`, if that is known. `strength` is the model's own, if any."""

    def __init__(
        self, keys: SystemKeys, strength: Strength | None, kicks: int | None, beta_offset: float = 0
    ) -> None:
        self.keys, self._strength, self._kicks = keys, strength, kicks
        self._beta_offset = beta_offset
        self.seed, self.k = keys.seed, keys.k
        if strength and (sign := constant_of(strength)) in (1, -1):  # the same kicks, or shifted
            self._strength, self.k = None, sign * keys.k

    def phases_of(self, realization: int) -> Floats:
        """α[t, m], with the shape (T, harmonics)."""
        return with_symmetry(drawn_phases(self.keys, realization), self.keys.symmetry)

    def noise_of(self, realization: int) -> PerKick | None:
        """What is added to each kick's phase."""
        if not self.keys.noise:
            return None
        return partial(jitter, self.keys.noise, self.seed, realization)

    def strengths_of(self, realization: int) -> Strengths | None:
        if not self._strength:
            return None
        return Strengths(self._strength, self.seed, realization, self._kicks)

    def beta_of(self, realization: int) -> float:
        if self.keys.beta != "random":
            beta = self.keys.beta
        elif self.stratified:
            beta = self.stratum_of(realization)
        else:
            beta = randomness.random_beta(self.seed, realization)
        return beta + self._beta_offset

    def cloud_of(self, realization: int, mean: float, width: float) -> float:
        """A momentum from a Gaussian cloud. It takes the place of a random β."""
        p = mean + width * randomness.random_normal(self.seed, realization)
        if not self.stratified:
            return p
        hbar, place = self.keys.hbar, self.stratum_of(realization)
        return hbar * randomness.in_cloud(place, p / hbar, mean / hbar, width / hbar)

    def stratum_of(self, realization: int) -> float:
        """Where in [0, 1) a stratified realization lies."""
        return randomness.stratum(self.seed, realization)

    def trains(self, realizations: Iterable[int]) -> list[KickTrain]:
        """Realizations with the same kicks get the same train, so that they share its tables."""
        if not self.shares_kicks:
            return [self._train(realization) for realization in realizations]
        chosen = list(realizations)
        return [self._train(chosen[0])] * len(chosen) if chosen else []

    def fixed(self, realization: int, phases: Floats, beta: float) -> "Drive":
        """Every realization as this one, but with these phases and this β."""
        train = replace(self._train(realization), phases=phases)
        return FixedDrive(self.keys, {0: train}, {0: beta})

    def across(self, ks: Iterable[float]) -> "Drive":
        """Every realization as the first, but each with its own of these k."""
        first, sign = self._train(0), self.k / self.keys.k
        trains = {number: replace(first, k=sign * k) for number, k in enumerate(ks)}
        return FixedDrive(self.keys, trains, {0: self.beta_of(0)})

    @property
    def stratified(self) -> bool:
        keys = self.keys
        return keys.beta_draws == "stratified" and (keys.beta == "random" or keys.cloud > 0)

    @property
    def modulated(self) -> bool:
        """The strength changes from kick to kick."""
        return self._strength is not None

    @property
    def shares_kicks(self) -> bool:
        return not (self.keys.phases == "random" or self.keys.noise or self.modulated)

    @cached_property
    def strength_period(self) -> int | None:
        """In kicks. It is looked for only in a system that runs for no set length."""
        first, second = self.strengths_of(0), self.strengths_of(1)
        if not (first and second):
            return 1
        if self._kicks or not (period := first.period()):
            return None
        if first.draws() and not (period := math.lcm(period, second.period() or 0)):
            return None
        return period

    @cached_property
    def strongest_kick(self) -> float:
        """|k · strength|. The first kicks of one realization stand for all."""
        strengths = self.strengths_of(0)
        return abs(self.k) * (float(np.abs(strengths.beginning()).max()) if strengths else 1.0)

    @cached_property
    def strength_is_random(self) -> bool:
        """Whether the realizations differ in the strength of any kick, however late."""
        first, second = self.strengths_of(0), self.strengths_of(1)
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
        count = min(max(self.keys.realizations, _REALIZATIONS_COMPARED), _FACTORS_COMPARED // kicks)
        factors, others = first(0, kicks), map(self.strengths_of, range(1, count))
        return any(not np.array_equal(factors, other(0, kicks)) for other in others if other)

    def continues(self, shorter: "Drive") -> bool:
        """A strength that draws twice for each kick gives a longer run other numbers."""
        long, short = self.strengths_of(0), shorter.strengths_of(0)
        return not (long and short) or long.continues(short)

    def _train(self, realization: int) -> KickTrain:
        phases, noise = self.phases_of(realization), self.noise_of(realization)
        strength: PerKick | None = self.strengths_of(realization)
        if strength and (period := self.strength_period):
            strength = partial(repeated, strength(0, period))
        return KickTrain(self.k, phases, noise, strength, self.strength_period)


class FixedDrive(Drive):
    """Given kicks and β, by realization. The first stands for any that is not listed."""

    def __init__(
        self, keys: SystemKeys, trains: Mapping[int, KickTrain], betas: Mapping[int, float]
    ) -> None:
        super().__init__(keys, None, None)
        self._trains, self._betas, self._first = trains, betas, next(iter(trains))

    def phases_of(self, realization: int) -> Floats:
        return self.trains([realization])[0].phases

    def beta_of(self, realization: int) -> float:
        return self._betas.get(realization, self._betas[self._first])

    def trains(self, realizations: Iterable[int]) -> list[KickTrain]:
        return [self._trains.get(each, self._trains[self._first]) for each in realizations]


def drawn_phases(keys: SystemKeys, realization: int) -> Floats:
    if keys.phases == "random":
        return randomness.random_phases(keys.seed, keys.T, realization, len(keys.harmonics))
    return phase_table(np.zeros(keys.T) if keys.phases == "zero" else keys.phases, keys.harmonics)


def with_symmetry(phases: Floats, symmetry: str) -> Floats:
    """The second half of the period becomes the image of the first."""
    T, half = len(phases), len(phases) // 2
    if symmetry == "even":
        phases[T - half :] = phases[:half][::-1]
    elif symmetry == "mirror":
        phases[T - half :] = -phases[:half][::-1]
        phases[half : T - half] = 0  # a middle phase is its own image
    return phases


def jitter(noise: float, seed: int, realization: int, start: int, kicks: int) -> Floats:
    return noise * randomness.phase_noise(seed, realization, start, kicks)
