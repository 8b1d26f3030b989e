"""Quantum resonances of the energy p²/2: which one is near, and whether a run can feel it.

At ħ/4π = p/q the map repeats after a cell of q momenta, so states form bands and move
ballistically. Three things stop that: a detuning of ħ, a quasi-momentum, and the end of the run.
Lengths are in sites that the kick couples, and times in least periods of the phases.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

# tests/fits/resonance.py measures these three. Rare realizations carry the mean speed through a
# long cell, so its small sample gives a somewhat shorter tunnelling length.
_TUNNELLING_LENGTH = 3  # times ℓ0: the speed falls by e for each such length of the cell
_IN_STEP = 0.3  # radians a period between neighbouring cells; beyond it the law is back
_SMALLEST_ORDINARY_CELL = 0.25  # times ℓ0: down to here, a generic β restores the law

# With a cell of one or two momenta the free step only shifts θ, so all kicks commute, at any β.
_COMMUTING_CELL = 2
# Every number has endless fractions with |x - p/q| q² under 1/√5 (Hurwitz). Half that is close.
_CLOSE = 0.5 / math.sqrt(5)


@dataclass(frozen=True)
class Resonances:
    """`ratio` is ħ/4π, and `ell0` is D0 T/ħ² for the least `period` T."""

    ratio: float
    ell0: float
    period: int

    @property
    def reach(self) -> float:
        """How far a state gets without a resonance."""
        return max(1.0, self.ell0)

    @property
    def longest_cell(self) -> float:
        """Through a longer one the speed is a thousandth of a site in a period, or less."""
        return 16 * self.reach + 8

    def in_step(self) -> Iterator[Fraction]:
        """The fractions at which the detuning leaves neighbouring cells coupled."""
        for near in _convergents(self.ratio, self.longest_cell):
            cell = near.denominator
            # The detuning δ adds the phase 2πδn² to each kick.
            slip = 4 * math.pi * abs(self.ratio - near) * cell * max(cell, self.reach) * self.period
            # The eigenstates fall as exp(-n/ℓ0), and those of two cells meet halfway.
            coupling = math.exp(-cell / (2 * self.reach))
            if near and slip < _IN_STEP * coupling:
                yield near

    def speed(self, cell: int) -> float:
        """A state diffuses for the `cell` periods that resolve the bands, and keeps that pace."""
        return math.sqrt(self.ell0 / cell) * math.exp(-cell / (_TUNNELLING_LENGTH * self.reach))

    def is_felt(self, near: Fraction, beta: float | Literal["random"], periods: float) -> bool:
        """Whether this resonance takes a state further than it would get anyway."""
        cell = near.denominator
        if cell <= max(_COMMUTING_CELL, _SMALLEST_ORDINARY_CELL * self.ell0):
            return True
        # β turns the Bloch angle by φ = 4πpβT in a period, so the state swings through speed/φ.
        if beta == "random":
            speed = self.speed(cell)
            furthest = min(speed * periods, self._turning_point(near))
            mean_square = speed * furthest / math.pi  # of min(speed/φ, furthest), over φ and time
            return mean_square > self.reach**2
        turns = 2 * near.numerator * beta * self.period
        # If φ is r/s of a turn, the motion is ballistic again, as if the cell were s times as long.
        for closing in _convergents(turns, self.longest_cell / cell):
            drift = 2 * math.pi * abs(turns - closing) * closing.denominator
            duration = min(periods, 1 / drift) if drift else periods
            if self.speed(cell * closing.denominator) * duration > self.reach:
                return True
        return False

    def of_a_period(self) -> Fraction | None:
        """The simplest ħ/4π nearby at which the free motion of a whole period is resonant."""
        turns = self.ratio * self.period
        for near in _convergents(turns, self.longest_cell):
            if near and abs(turns - near) * near.denominator**2 < _CLOSE:
                return near / self.period
        return None

    def _turning_point(self, near: Fraction) -> float:
        """Where the detuning's phase, 2πδTn² in a period, has used up the width of a band."""
        width = 2 * self.speed(near.denominator) / near.denominator
        detuning = 2 * math.pi * abs(self.ratio - near) * self.period
        return math.sqrt(width / detuning) if detuning else math.inf


def _convergents(value: float, largest_denominator: float) -> Iterator[Fraction]:
    rest, (p, q), (p_before, q_before) = Fraction(value), (1, 0), (0, 1)
    while True:
        whole, rest = divmod(rest, 1)
        p, q, p_before, q_before = whole * p + p_before, whole * q + q_before, p, q
        if q > largest_denominator:
            return
        yield Fraction(p, q)
        if not rest:
            return
        rest = 1 / rest
