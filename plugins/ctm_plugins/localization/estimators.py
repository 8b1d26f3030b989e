"""What is estimated from the profiles and from ⟨n²⟩, and the warnings about it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ctm_plugins import UNDONE, Floats, State
from ctm_plugins.localization.keys import Setup
from ctm_plugins.localization.schedule import Schedule
from ctm_plugins.localization.shape import Tails, central_fit
from ctm_plugins.theories.localization import localization_theory
from ctm_plugins.uncertainty import allowing_for_skew, first_crossing, skewed_mean
from ctm_tui import Caution, Task, Value, fits, furthest, jackknife, widened

# From the second quarter of the run to the last, ⟨n²⟩ ∝ t^γ grows by about (7/3)^γ - 1.
_UNSATURATED = 0.25  # γ = 1/4
_SPREADING = 0.5  # γ = 1/2: nearer to diffusion than to rest
_AT_REST = 0.1  # less than a diffusing state shows after five break times
_BREAK_TIMES = 5  # then the window opens after the first of them
_TOO_WIDE = 1.5  # times the usual √⟨n²⟩; tests/fits/resonance.py shows how little that scatters
# If a length nears its limit as 1/t, the window lacks so many times its rise to the last quarter.
_STILL_TO_COME = 2.6
_NARROW_START = 0.1  # its √⟨n²⟩ over the profile's, which it then changes by half a percent
_STRAY_WEIGHT = 1e-6  # more than rounding leaves
_TAILS_DIFFER = 0.3  # from the centre, in their length: worth a note
_NEAR_THE_BOUNDARY = 1.5  # a cliff within this factor of a pulse's boundary is the pulse's


class Profiles:
    """The time-averaged |ψ_n|², and ⟨n²⟩ at the times `t`, with a row for each realization."""

    def __init__(self, setup: Setup, tasks: Sequence[Task]) -> None:
        self.system = system = setup.system
        self.periods, self.theory = setup.keys.periods, localization_theory(system)
        tasks = furthest(tasks)
        states, self._realizations = [task.state for task in tasks], [task.index for task in tasks]
        own = [_density(state) for state in states]
        N, self._smallest_basis = max(map(len, own)), min(map(len, own))
        rows, n = np.array([widened(row, N) for row in own]), np.arange(N) - N // 2
        rounding = UNDONE * system.D0 / system.keys.hbar**2
        self.stays = bool((rows @ n**2).max() < rounding)
        if self.stays:
            rows[:, n != 0] = 0
        self.density = rows.mean(axis=0)
        self._squares = (rows * n**2).sum(axis=1)
        # Harmonics with a common divisor reach only its multiples, unless more than kicks act.
        reached = n % system.regime.divisor == 0
        may_leave_them = system.steps.own or not system.initial.plane_wave
        if may_leave_them and self.density[~reached].sum() > _STRAY_WEIGHT:
            reached[:] = True
        self.n, self.densities = n[reached], rows[:, reached]
        self.t = np.array(Schedule(setup.keys).curve_steps) * setup.keys.stride * system.keys.T
        self.spreads = np.array([state["spread"] for state in states])
        self.slopes = np.array([state["slope"] for state in states])
        self.spreads[self.spreads < rounding] = self.slopes[abs(self.slopes) < rounding] = 0
        self.spread_at_start = float(np.mean([state.get("spread_at_start", 0) for state in states]))
        self.classical = np.array([state["classical"] for state in states if "classical" in state])

    def exponential(self, *, typical: bool = False) -> fits.Exponential:
        """The fit to the mean |ψ_n|² or, if `typical`, to the mean of its logarithm."""
        fit = self._fit(typical=True) if typical else self._fit_of_mean
        if not self._has_a_profile_to_fit or self.tails.are_a_cliff:
            return fits.Exponential(Value(math.nan), fit.profile, fits.Line(math.nan, math.nan))
        length = fit.length
        if not typical:
            length = allowing_for_skew(length, self.densities @ np.abs(self.n))
        return fit._replace(length=self._allowing_for_creep(length))

    @cached_property
    def _fit_of_mean(self) -> fits.Exponential:
        return self._fit(typical=False)

    def _fit(self, *, typical: bool) -> fits.Exponential:
        # Where bases differ, that logarithm is known only on the momenta that all of them hold.
        half = (self._smallest_basis if typical else self.density.size) // 2
        held = (-half <= self.n) & (self.n < half)
        fit = central_fit(self.n[held], self.densities[:, held], typical=typical)
        profile = np.full(self.n.size, np.nan)
        profile[held] = fit.profile
        return fit._replace(profile=profile)

    def width(self) -> Value:
        if self.delocalized:
            return Value(math.nan)
        width = allowing_for_skew(fits.estimate(self._squares, np.sqrt), self._squares)
        return self._allowing_for_creep(width)

    def _allowing_for_creep(self, length: Value) -> Value:
        """Its error also holds what an endless run would add, judged from the rise of √⟨n²⟩."""
        if length.error is None or self.stays or np.isnan(self.spreads).any():
            return length
        _, *window = (q.mean() for q in np.array_split(self.spreads, 4, axis=1))
        rise = max(0, math.sqrt(window[-1] / np.mean(window)) - 1)
        return replace(length, error=math.hypot(length.error, _STILL_TO_COME * rise * length.value))

    @cached_property
    def tails(self) -> Tails:
        return Tails(self.n, self.densities.mean(axis=0), self._fit_of_mean.length.value)

    def first_slope(self) -> Value:
        gained = "⟨n²⟩" if self.system.initial.plane_wave else "the gain in ⟨n²⟩"
        note = f"{gained}/t over the first period"
        return self.theory.first_slope.beside(skewed_mean(self.slopes), note)

    def break_time(self) -> Value:
        """Only where the classical spreading is D0 t."""
        note = "until ⟨n²⟩ is half the classical one, in kicks"
        if self.theory.length.kind != "quasilinear":
            return Value(math.nan, note=note)
        classical = self.theory.quasilinear_slope * self.t
        ratio, error = jackknife(self.spreads, lambda spread: classical / spread)
        return first_crossing(self.t, ratio, error, 2, note)

    @property
    def growth(self) -> float:
        """Of ⟨n²⟩ from the second quarter to the last. It is 0 if chance could have given it."""
        growth, chance = self._growth_and_chance
        return growth if growth > 2 * chance else 0.0

    @property
    def _is_at_rest(self) -> bool:
        """Not even chance could hide a growth."""
        growth, chance = self._growth_and_chance
        return growth + 2 * chance < _AT_REST

    @cached_property
    def _growth_and_chance(self) -> tuple[float, float]:
        if self.stays or np.isnan(self.spreads).any():
            return 0.0, 0.0
        _, second, _, last = (q.mean(axis=1) for q in np.array_split(self.spreads, 4, axis=1))
        growth = fits.estimate(np.column_stack([second, last]), lambda mean: mean[1] / mean[0] - 1)
        # A single realization has no error, but its beats show how much it can change by chance.
        late = np.array_split(self.spreads[0], 4)[-1]
        return growth.value, growth.error or late.std() / late.mean()

    @property
    def delocalized(self) -> bool:
        """The state spreads on, and no theory says that it will stop."""
        return not self.theory.localizes and self.growth > _SPREADING

    def still_spreading(self) -> Iterator[Caution]:
        if np.isnan(self.spreads).any():
            yield Caution(
                "provisional", "No realization has finished, so the lengths are provisional."
            )
            return
        if self.system.regime.resonance:
            return
        break_time = self.theory.break_time
        enough = 0 if math.isnan(break_time) else _BREAK_TIMES * break_time / self.system.keys.T
        longer = max(4 * self.periods, math.ceil(5 * enough))
        if self.delocalized:
            power = math.log(1 + self.growth) / math.log(7 / 3)
            yield Caution(
                "delocalized",
                f"The state does not localize within this run: ⟨n²⟩ still grows as t^{power:.1f},"
                " so it has no length. The analysis spreading follows such a state.",
            )
        elif self.growth > _UNSATURATED:
            cause = f"⟨n²⟩ has not saturated: it grows by {self.growth:.0%} across the window."
            yield Caution("unsaturated", cause, periods=longer)
        elif self.periods < enough and not self._is_at_rest:
            cause = "⟨n²⟩ has not saturated: the run is under five break times long."
            yield Caution("unsaturated", cause, periods=longer)

    @property
    def _has_a_profile_to_fit(self) -> bool:
        if self.stays or self.delocalized or self._start_shapes_the_profile:
            return False
        return self.system.regime.smooth

    @property
    def _start_shapes_the_profile(self) -> bool:
        """It is too wide, or it fills sectors of n that the kick never mixes."""
        if self.system.initial.plane_wave:
            return False
        is_wide = self.spread_at_start > _NARROW_START**2 * self._squares.mean()
        return bool(is_wide) or self.system.regime.divisor > 1

    @property
    def _ends_at_the_boundary(self) -> bool:
        """That of a pulse, where its kick vanishes."""
        tails, boundary = self.tails, self.system.boundary / self.system.keys.hbar
        near = tails.begin / _NEAR_THE_BOUNDARY < boundary < tails.end * _NEAR_THE_BOUNDARY
        return tails.are_a_cliff and near and self.system.from_rest

    def not_exponential(self) -> Iterator[Caution]:
        if not self._has_a_profile_to_fit:
            return
        if self.tails.are_slow:
            yield Caution(
                "not-exponential",
                "The profile is no single exponential: its tails have a length of"
                f" {self.tails.length:.3g}, and the fits describe only its centre.",
            )
        elif self._ends_at_the_boundary:
            yield Caution(
                "not-exponential",
                f"The profile ends in a cliff near |p| = {self.system.boundary:.3g}, where the"
                " pulse's kick vanishes. It is no exponential, so only ell_diff is given.",
            )

    def widened_by_resonance(self) -> Iterator[Caution]:
        """The run itself shows a resonance that the keys alone did not."""
        width, usual = self.width(), self.theory.usual_width
        if self.system.regime.resonance or width.error is None:
            return
        near = self.system.regime.nearby_resonance
        if near and width.value - 2 * width.error > _TOO_WIDE * usual:
            yield Caution(
                "near-resonance",
                f"ħ/4π is near {near}, a resonance, and the state spreads {width.value / usual:.1f}"
                " times as far as is usual. The lengths change quickly with hbar here.",
            )

    def _notes_on_the_start(self) -> Iterator[str]:
        if self.system.from_rest:
            return
        if self.system.initial.plane_wave:
            yield "The profile is about each realization's starting momentum, from which n counts."
            return
        p0 = self.system.keys.hbar * self.system.initial.centres(self._realizations).mean()
        yield (
            f"The profile is about n = 0, which is p = {p0:.3g} on average. The start itself has"
            f" √⟨n²⟩ = {math.sqrt(self.spread_at_start):.3g}, and ell_diff includes that."
        )
        if self._start_shapes_the_profile:
            yield "The start shapes the profile, so no exponential is fitted to it."

    def notes(self) -> Iterator[str]:
        yield from self._notes_on_the_start()
        if self.stays:
            yield "The state is back at n = 0 at every sample, so no exponential is fitted."
        if not self.system.regime.smooth:
            yield (
                "The potential has a corner, so the profile falls as a power of n, and no"
                " exponential is fitted to it."
            )
        if not self._has_a_profile_to_fit or self.tails.are_slow or self._ends_at_the_boundary:
            return
        if self.tails.are_a_cliff:
            yield (
                f"The profile ends in a cliff near |n| = {self.tails.begin:.0f}, so no exponential"
                " is fitted to it."
            )
        elif abs(self.tails.length / self._fit_of_mean.length.value - 1) > _TAILS_DIFFER:
            yield (
                "The fits follow the profile's centre. Its tails fall with a length of about"
                f" {self.tails.length:.3g}."
            )


def _density(state: State) -> Floats:
    """The time average or, until its window opens, the present |ψ_n|²."""
    if state["samples"]:
        return np.asarray(state["total"] / state["samples"])
    if "psi" in state:
        return np.asarray(np.abs(state["psi"]) ** 2)
    N = state["total"].size
    return np.asarray(np.arange(N) == N // 2, float)
