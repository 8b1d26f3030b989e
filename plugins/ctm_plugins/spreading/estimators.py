"""What is estimated from the curves."""

import math
from collections.abc import Sequence

import numpy as np

from ctm_plugins import UNDONE, Floats, State
from ctm_plugins.densities import mean_density
from ctm_plugins.spreading import strata
from ctm_plugins.spreading.keys import Setup
from ctm_plugins.theories.spreading import spreading_theory
from ctm_plugins.uncertainty import first_crossing
from ctm_tui import Law, Task, Value, furthest

_ROUNDING = 1e-10


def with_first_moments(state: State) -> State:
    """Version 0.2 did not measure them, so they are NaN for the periods that it did."""
    for first, second in (("n1", "curves"), ("dp1", "dp2")):
        if second in state and first not in state:
            state[first] = np.full(len(state[second]), np.nan)
    return state


class Curves:
    """What was measured after each period, with a row for each realization.

    Attributes:
        t: The times, in kicks.
        late: Which of them lie in the second half of the run.
        centres: Each realization's p₀/ħ, from which n counts.
        n2: ⟨n²⟩.
        heights: P(0), and the mean of its two neighbours.
        p: ⟨p⟩, and likewise `p2`, `classical_p` and `classical_p2`.
        dp2: The classical ⟨(p - p₀)²⟩. Beside a realization that stands alone, it has a row for
            each group of orbits.
        exact: The quantum ⟨(p - p₀)²⟩ in theory, or NaN.
        density: The mean |ψ_n|² at the end.
    """

    def __init__(self, setup: Setup, tasks: Sequence[Task]) -> None:
        self.setup, self.system, self.theory = setup, setup.system, spreading_theory(setup.system)
        self.periods, self.hbar = setup.keys.periods, setup.system.keys.hbar
        tasks = furthest(tasks)
        realizations = [task.index for task in tasks]
        self.states = [with_first_moments(dict(task.state)) for task in tasks]
        self.average = strata.average_over(self.system, realizations)
        self.centres = self.system.initial.centres(realizations)

        periods = np.arange(1, len(self.states[0]["curves"]) + 1)
        self.t: Floats = self.system.keys.T * periods.astype(np.float64)
        self.late = periods >= self.periods / 2
        self.exact = self.theory.exact_spread(self.t)

        quantum, n1 = self.by_period("curves"), self.by_period("n1")
        undone = quantum[..., 0] < UNDONE * self.system.D0 / self.hbar**2
        quantum[undone], n1[undone] = (0, 1, 0), 0
        self.n2, self.heights = quantum[..., 0], quantum[..., 1:]
        self.p, self.p2 = self._about_zero(self.hbar * n1, self.hbar**2 * self.n2)
        self.density = mean_density([state["psi"] for state in self.states])

        self.dp2 = self.by_period("dp2")
        self.classical_p, self.classical_p2 = self._about_zero(self.by_period("dp1"), self.dp2)
        if "dp2_groups" in self.states[0]:
            self.dp2 = self.by_period("dp2_groups")[0].T.astype(np.float64)

    def by_period(self, name: str) -> Floats:
        """What each state holds under this name, or NaN if it was not measured."""
        if name not in self.states[0]:
            return np.full((len(self.states), self.t.size), np.nan)
        return np.array([state[name][: self.t.size] for state in self.states])

    def _about_zero(self, first: Floats, second: Floats) -> tuple[Floats, Floats]:
        """⟨p⟩ and ⟨p²⟩, from the same moments of p - p₀."""
        p0 = self.hbar * self.centres[:, None]
        return first + p0, second + np.where(p0 != 0, p0 * (2 * first + p0), 0)

    def late_means(self, curves: Floats) -> Floats:
        """Of each row, over the second half."""
        return _mean(curves[:, self.late], 1)

    def late_moment(self, curves: Floats, what: str) -> Value:
        late = self.late_means(curves)
        # What a symmetry makes 0 comes out as rounding noise.
        late[np.abs(late) < _ROUNDING * self.hbar * np.sqrt(self.n2.max())] = 0
        return self.average.value(late, f"{what} over the second half")

    def energy(self) -> Value:
        in_recoils = self.system.recoils_per_p**2 * self.p2
        return self.late_moment(in_recoils, "⟨p²⟩/2m in recoil energies,")

    def mean_square(self) -> Value:
        exact = _mean(self.exact[self.late], 0) / self.hbar**2
        note = "⟨n²⟩ over the second half, n from the start"
        return Law(float(exact), "exact").beside(self.average.value(self.late_means(self.n2), note))

    def slope(self) -> Value:
        if self.theory.ballistic:
            return Value(math.nan, note="the spreading is ballistic, not diffusive")
        measured = self._slope(self.hbar**2 * self.n2)
        return self.theory.diffusion().beside(measured, "slope of ħ²⟨n²⟩, over D0")

    def classical_slope(self) -> Value:
        return Law().beside(self._slope(self.dp2), "the same for the classical orbits")

    def _slope(self, p2: Floats) -> Value:
        """By least squares. That is linear, so the slope of the mean is the mean of the slopes."""
        t = self.system.D0 * self.t[self.late]
        if t.size < 2 or not self.system.steps.impulses:  # without a kick there is no D0
            return Value(math.nan)
        centred, late = t - t.mean(), p2[:, self.late]
        return self.average.value((late - late[:, :1]) @ centred / (centred @ centred))

    def growth(self, curves: Floats) -> Value:
        """The power of t by which they grow from the second quarter to the second half."""
        periods = self.t / self.system.keys.T
        earlier = (self.periods / 4 <= periods) & (periods <= self.periods / 2)
        means = np.column_stack([_mean(curves[:, part], 1) for part in (earlier, self.late)])
        if not means[:, 0].any() or not means[:, 1].any():
            return Value(math.nan)
        doublings = math.log(_mean(self.t[self.late], 0) / _mean(self.t[earlier], 0))
        return Value(*self.average.function(means, lambda m: np.log(m[1] / m[0]) / doublings))

    def break_time(self) -> Value:
        note = "until the quantum spread is half the classical one, in kicks"
        if self.system.regime.resonance:
            return Value(math.nan, note=note)
        curves = np.stack(np.broadcast_arrays(self.dp2, self.hbar**2 * self.n2), axis=1)
        ratio, error = self.average.function(curves, lambda mean: mean[0] / mean[1])
        return first_crossing(self.t, ratio, error, 2, note)

    def first_peak(self) -> Value:
        measured = self._peak(self.heights[:, :1])
        return self.theory.first_peak(self.periods).beside(measured, "the peak after one period")

    def late_peak(self) -> Value:
        measured = self._peak(self.heights[:, self.late])
        return self.theory.late_peak(self.periods).beside(measured, "2P(0)/(P(1) + P(-1))")

    def _peak(self, heights: Floats) -> Value:
        if not self.system.initial.plane_wave:
            return Value(math.nan)
        return self.average.ratio(*_mean(heights, 1).T)


def _mean(values: Floats, axis: int) -> Floats:
    """NaN while there are none."""
    return np.asarray(values.sum(axis=axis) / (values.shape[axis] or math.nan))
