"""Tests that a start gives waves and orbits, the same each time, and that the two agree."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ctm_tui.arrays import Complexes, Floats
from ctm_tui.authoring.bench import Bench
from ctm_tui.authoring.outcomes import Check, left_out, spelling_stage
from ctm_tui.core.system import System
from ctm_tui.errors import CtmError
from ctm_tui.parts.at import At
from ctm_tui.parts.need import Need
from ctm_tui.parts.space import widened
from ctm_tui.parts.start import Start

_REALIZATIONS, _ORBITS = range(32), 256
_NO_WEIGHT, _CHANGE = 1e-10, 1e-6
_STANDARD_ERRORS, _SHARE_OF_WIDTH = 5, 0.25
_SMALL_HBAR = 0.1  # so that a width in n cannot pass for one in p


def start_stages(bench: Bench) -> Iterator[dict[str, Check]]:
    trial = _Trial(bench)
    yield spelling_stage("it", bench.part.part, Start)
    yield {"the values of its keys are valid": bench.check_values}
    yield {"its waves are finite": trial.waves, "its orbits are finite": trial.orbits}
    yield {"it is repeatable": trial.repeats}
    yield {
        "its waves are the same in a larger basis": trial.basis,
        "its waves and its orbits have the same mean p": trial.halves,
        "its waves and its orbits have the same spread of p": trial.spreads,
    }


@dataclass
class _Trial:
    bench: Bench

    def waves(self) -> str | None:
        system = self.bench.system()
        if lack := system.lack(Need.FIRST_WAVES):
            return left_out(lack)
        _first_waves(system)  # which refuses what is not finite
        return None

    def orbits(self) -> str | None:
        system = self.bench.system()
        if lack := system.lack(Need.FIRST_ORBITS):
            return left_out(lack)
        system.initial.orbits(_REALIZATIONS, _ORBITS)
        try:
            with np.errstate(all="ignore"):
                system.with_keys(hbar=0.0).initial.orbits(_REALIZATIONS, _ORBITS)
        except CtmError as error:
            raise CtmError(f"In a classical analysis at.hbar is 0. {error}") from None
        return None

    def repeats(self) -> None:
        system = self.bench.system()
        initial, remedy = system.initial, "Draw random numbers from at.rng."
        if initial.has_waves and not np.array_equal(_first_waves(system), _first_waves(system)):
            raise CtmError(f"Its waves differ between two calls. {remedy}")
        if initial.has_orbits:
            first, again = (initial.orbits(_REALIZATIONS, _ORBITS) for _ in range(2))
            if not np.array_equal(first, again):
                raise CtmError(f"Its orbits differ between two calls. {remedy}")

    def basis(self) -> str | None:
        system = self.bench.system()
        if lack := system.lack(Need.FIRST_WAVES):
            return left_out(lack)
        N, initial = system.keys.N, system.initial
        if initial.is_endless:
            wide = system.space.sized(2 * N)
            amplitudes = system.start.waves(At(initial.batch([0]), wide).alone(0))
            if not np.any(amplitudes * (np.abs(wide.n) < N // 2)):
                raise CtmError(
                    "Its amplitudes lie at the edge of any basis. Place them by at.n, which runs"
                    " from -N/2 upwards."
                )
            return "It fills any basis, so a run must be given N."
        N = max(N, 2 ** (2 * initial.reach + 1).bit_length())
        psi, wider = _first_waves(system, N), _first_waves(system, 2 * N)
        beyond = np.abs(system.space.sized(N).n) > initial.reach
        if (np.abs(psi[:, beyond]) ** 2).max() > _NO_WEIGHT and not initial.waves_are_random:
            raise CtmError(
                f"It has amplitudes beyond |n| = {initial.reach}. Raise its basis_reach, or leave"
                " that out."
            )
        if np.linalg.norm(widened(psi, 2 * N) - wider, axis=-1).max() > _CHANGE:
            raise CtmError(
                f"They differ between N = {N} and N = {2 * N}. The basis may grow, so go by at.n or"
                " at.p, and not by their number or by a place in the array."
            )
        return None

    def halves(self) -> str | None:
        system = self.bench.system()
        if lack := system.lack(Need.FIRST_WAVES) or system.lack(Need.FIRST_ORBITS):
            return left_out(lack)
        if system.initial.is_endless:
            return left_out("its mean p depends on the basis")
        momenta, weights = _distribution(system)
        quantum = (weights * momenta).sum(axis=-1)
        _, p = system.initial.orbits(_REALIZATIONS, _ORBITS)
        differences = quantum - p.mean(axis=0)
        error = differences.std() / np.sqrt(len(differences))
        # Orbits need not know that the momenta are ħ apart, nor have the very same shape.
        tolerance = _STANDARD_ERRORS * error + _SHARE_OF_WIDTH * p.std() + system.keys.hbar
        if abs(differences.mean()) > tolerance:
            raise CtmError(
                f"⟨p⟩ is {quantum.mean():.3g} for its waves, and {p.mean():.3g} for its orbits."
                " The momentum of the site n is at.p, which is ħ(n + β)."
            )
        return None

    def spreads(self) -> str | None:
        system = self.bench.system()
        if lack := system.lack(Need.FIRST_WAVES) or system.lack(Need.FIRST_ORBITS):
            return left_out(lack)
        hbar = min(system.keys.hbar, _SMALL_HBAR)
        system = system.with_keys(hbar=hbar)
        if system.initial.is_endless:
            return left_out("its spread depends on the basis")
        momenta, weights = _distribution(system)
        mean = (weights * momenta).sum(axis=-1).mean()
        _, p = system.initial.orbits(_REALIZATIONS, _ORBITS)
        # By realization, about the mean of them all: a cloud may spread only between them.
        quantum = (weights * (momenta - mean) ** 2).sum(axis=-1)
        classical = ((p - p.mean()) ** 2).mean(axis=0)
        differences = quantum - classical
        error = differences.std() / np.sqrt(len(differences))
        of_waves, of_orbits = np.sqrt([quantum.mean(), classical.mean()])
        tolerance = _SHARE_OF_WIDTH * max(of_waves, of_orbits) + hbar / 2
        is_chance = abs(differences.mean()) <= _STANDARD_ERRORS * error
        if is_chance or abs(of_waves - of_orbits) <= tolerance:
            return None
        return (
            f"At ħ = {hbar:.3g}, p spreads by {of_waves:.3g} in its waves, and by {of_orbits:.3g}"
            " in its orbits. Make sure that you mean that: a width in n is one in p, divided by ħ."
        )


def _distribution(system: System) -> tuple[Floats, Floats]:
    """The momenta of a basis that holds the start, and their weights, by realization."""
    N = max(system.keys.N, 2 ** (2 * system.initial.reach + 1).bit_length())
    momenta = At(system.initial.batch(_REALIZATIONS), system.space.sized(N)).p
    return momenta, np.abs(_first_waves(system, N)) ** 2


def _first_waves(system: System, N: int = 0) -> Complexes:
    space = system.space.sized(N or system.keys.N)
    return system.initial.waves(system.initial.batch(_REALIZATIONS), space)
