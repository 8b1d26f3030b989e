"""How large a basis a run needs, by which method it is done, and what that costs."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ctm_tui.core.corners import USUAL_BASIS
from ctm_tui.core.folding import unfolded_basis
from ctm_tui.core.needs import obstacle_to_band
from ctm_tui.core.tasks import Cost, State
from ctm_tui.laws.model_laws import ModelLaws
from ctm_tui.methods import planning
from ctm_tui.methods.planning import Plan
from ctm_tui.parts.keys import MAX_N

if TYPE_CHECKING:
    from ctm_tui.core.system import System

_SMALLEST_DEFAULT_N, _SMALLEST_GROWING_N = 256, 64
_NO_CAUSES = ("N", "x", "hbar", "Ntilde", "seed")
_SINGLE_FLOOR = 1e-11
_NO_WEIGHT = 1e-14
_SECONDS_PER_STATE, _SECONDS_PER_GROWING_STATE = 2e-5, 3e-4  # for its tables


class Basis:
    """Where no law gives its size, the basis doubles as the state spreads, up to N."""

    def __init__(self, system: "System") -> None:
        self._system, self._keys = system, system.keys

    @cached_property
    def grows(self) -> bool:
        system = self._system
        if not system.space.has_edge or system.initial.is_endless:
            return False
        return not (system.laws.sizes_basis and system.initial.plane_wave)

    @cached_property
    def longest_jump(self) -> float:
        """How far in n one kick carries any weight to speak of."""
        system, keys = self._system, self._keys
        classical = system.definition.steps.greatest_force * system.drive.strongest_kick / keys.hbar
        # Beyond that, a Bessel function falls off over the cube root of its argument.
        return classical + 4 * math.cbrt(classical) + 2 * len(keys.harmonics) + self._own_jumps()

    @cached_property
    def first(self) -> int:
        """The N that a growing basis begins with: no kick may jump across its outer quarter."""
        reach = 8 * self.longest_jump + 3 * self._system.initial.reach
        N = _power_of_two(max(_SMALLEST_GROWING_N, reach))
        return self._keys.N if N >= self._keys.N else min(self._keys.N, self.unfolded(N))

    @property
    def floor(self) -> float:
        """Under this |ψ_n|², single precision shows its rounding and not the state."""
        return _SINGLE_FLOOR if self._keys.precision == "single" else 0.0

    def needed(self, periods: int) -> float:
        """How many momenta so long a run may need."""
        system = self._system
        if system.initial.plane_wave:
            return system.laws.momenta_reached(periods)
        of_start = 3 * system.initial.reach
        bound = ModelLaws(system).momenta_reached(periods) + of_start
        return max(of_start, min(bound, MAX_N))  # the basis grows, so the bound is only its ceiling

    def expected(self, periods: int) -> int:
        """N or, where the basis grows, a guess at where it ends."""
        system, keys = self._system, self._keys
        if not self.grows:
            return keys.N
        diffusive = 16 * math.sqrt(system.D0 * periods * keys.T) / keys.hbar
        if math.isfinite(system.boundary):
            diffusive = min(diffusive, 3 * system.boundary / keys.hbar)
        if periods and not system.steps.smooth:
            diffusive = max(diffusive, USUAL_BASIS - 1)
        return min(keys.N, max(self.first, _power_of_two(diffusive + 1)))

    def unfolded(self, N: int) -> int:
        """N, or as many more momenta as the kick's harmonics need."""
        steps = self._system.definition.steps
        if steps.orders == [1]:
            return N
        depth = max(self._system.drive.strongest_kick / self._keys.hbar, 1e-12)
        rounded_up = 2 ** (math.ceil(2 * math.log2(depth)) / 2)  # a sweep's points share the answer
        return max(unfolded_basis(impulse, rounded_up, N) for impulse in steps.impulses)

    def with_room_for_harmonics(self, least: float) -> float:
        """This many momenta, or more if the default N for them would fold the kick's harmonics."""
        unfolded = self.unfolded(N := default_N(least))
        return unfolded if unfolded > N else least

    def plan(
        self, periods: int, stride: int | None = None, *, N: int = 0, amplitudes: bool = False
    ) -> Plan:
        """The `method`, `stride`, `seconds` and `memory` for one state, by default as `expected`.

        `amplitudes` says that each sample needs more than |ψ_n|².
        """
        system, keys, N = self._system, self._keys, N or self.expected(periods)
        single = keys.precision == "single"
        if obstacle_to_band(system):
            return planning.split_step_plan(
                keys.T,
                N,
                periods,
                stride or 1,
                stages=max(1, len(system.steps.impulses)) + len(system.steps.own),
                repeats=not (keys.noise or system.drive.modulated),
                single=single,
                plain=bool(system.steps.own),
            )
        return planning.plan(
            keys.k,
            keys.T,
            keys.hbar,
            N,
            periods,
            keys.harmonics,
            keys.method,
            stride,
            single=single,
            library_fft=system.definition.from_format_1,
            overlaps=amplitudes,
        )

    def cost(self, periods: int, stride: int = 1, *, kept: float = 0) -> Cost:
        """Of one state. `kept` is the bytes that a task leaves beside that."""
        N, plan = self.expected(periods), self.plan(periods, stride)
        around = _SECONDS_PER_GROWING_STATE if self.grows else _SECONDS_PER_STATE
        # A step in Python costs as much to call for one state as for many.
        company = max(1, planning.NUMBERS_IN_CACHE // N) if self._system.steps.own else 1
        return Cost(plan.seconds + around, plan.memory + 100 * N, 16 * N + kept, company=company)

    def carries_on(
        self, before: "System", periods: int, longer: int, state: State, *, amplitudes: bool = False
    ) -> bool:
        """Whether this `longer` run passes through a state of the run of `periods` `before` it.

        That needs the same basis and the same method. No bit then differs from a fresh run,
        unless a basis that follows the run doubles a few samples later.
        """
        if before.keys.substeps != self._keys.substeps:
            return False
        if "psi" not in state:
            return True
        N = int(np.shape(state["psi"])[-1])
        held_back = N == before.keys.N != self._keys.N
        if held_back or (not self.grows and N != self._keys.N):
            return False
        amplitudes = amplitudes or np.ndim(state["psi"]) > 1  # a twin's overlaps need them
        method_before = before.basis.plan(periods, 1, N=N, amplitudes=amplitudes).method
        return method_before == self.plan(longer, 1, N=N, amplitudes=amplitudes).method

    def _own_jumps(self) -> int:
        """How far the model's own steps carry the plane wave n = 0."""
        total = 0
        for step in self._system.steps.own:
            if step.has("waves"):
                at = self._system.trial
                after = step.waves(np.tile(at.n == 0, (len(at.batch), 1)).astype(complex), at)
                total += int(
                    np.abs(at.n[(np.abs(after) ** 2 > _NO_WEIGHT).any(axis=0)]).max(initial=0)
                )
        return total


def default_N(least: float) -> int:
    return _power_of_two(max(_SMALLEST_DEFAULT_N, least))


def check_N(N: int) -> None:
    if N & (N - 1):
        raise ValueError(f"N must be a power of two, such as {2 ** N.bit_length()}")


def check_start_fits(system: "System") -> None:
    initial, N = system.initial, system.keys.N
    if system.space.has_edge and not initial.is_endless and initial.reach >= N // 2:
        enough = 2 ** (2 * initial.reach).bit_length()
        raise ValueError(f"the start does not fit in N = {N} momenta; try N={2 * enough}")


def too_large(
    least: float,
    values: Mapping[str, Any],
    least_with: Callable[[str, Any], float],
    x_is_given: bool,
) -> ValueError:
    """Names the keys that the size depends on, the strongest cause first."""
    shares = {}
    for key, value in values.items():
        if key in _NO_CAUSES or type(value) not in (int, float) or not value:
            continue
        smaller = max(1, value // 4) if isinstance(value, int) else value / 4
        with suppress(ValueError):
            if (share := least_with(key, smaller) / least) < 0.9:
                shares["x" if key == "k" and x_is_given else key] = share
    remedy = "lower Ntilde" if values.get("Ntilde") else "raise hbar"
    if shares:
        remedy = f"lower {' or '.join(sorted(shares, key=shares.__getitem__))}, or {remedy}"
    return ValueError(f"This run needs N above 2^22; {remedy}")


def _power_of_two(least: float) -> int:
    return int(2 ** math.ceil(math.log2(least)))
