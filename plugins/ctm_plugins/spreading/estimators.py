"""What is estimated from the curves, and which laws apply."""

import math
from collections.abc import Sequence

import numpy as np

from ctm_plugins import UNDONE, Floats, State
from ctm_plugins.densities import mean_density
from ctm_plugins.spreading import strata
from ctm_plugins.spreading.commuting import exact_spread
from ctm_plugins.spreading.params import SpreadingParams
from ctm_plugins.uncertainty import first_crossing
from ctm_tui import Law, Task, Value, furthest

# The forward peak approaches its limit over some break times (see the chart Peak of the preset
# backscattering).
_SATURATED = 6
# Noise σ leaves exp(-σ²) of the correlation between two kicks: 2% at two radians. Many random
# phases have little correlation to begin with, so one radian is enough there.
_DEPHASING_NOISE = 1.0
# A period of 20 kicks with this noise keeps exp(-20 σ²) = 0.17 of its coherence, and two 0.03.
_INCOHERENT_NOISE = 0.3
# The peak of a profile exp(-2|n|/ℓ) is exp(2/ℓ) without any interference: 13% more at ℓ = 2 × 8.
_FEWEST_SITES = 8
_FEWEST_PHASES = 20  # the peaks have corrections of the order of 1/T
_ROUNDING = 1e-10


def with_first_moments(state: State) -> State:
    """Version 0.2 did not measure them, so they are NaN for the periods that it did."""
    for first, second in (("n1", "curves"), ("dp1", "dp2")):
        if second in state and first not in state:
            state[first] = np.full(len(state[second]), np.nan)
    return state


class Curves:
    """After each period, with a row for each realization. `t` is in kicks.

    Beside a realization that stands alone, `dp2` has a row for each group of classical orbits.
    """

    def __init__(self, params: SpreadingParams, tasks: Sequence[Task]) -> None:
        self.params, self.laws, self.regime = params, params.laws, params.regime
        tasks = furthest(tasks)
        self.states = states = [with_first_moments(dict(task.state)) for task in tasks]
        curves = np.array([state["curves"] for state in states])
        undone = curves[..., 0] < UNDONE * params.D0 / params.hbar**2
        curves[undone] = 0, 1, 0
        self.n2 = curves[..., 0]
        self.heights = curves[..., 1:]  # P(0), and the mean of its neighbours
        periods = np.arange(1, curves.shape[1] + 1)
        self.t, self.late = params.T * periods, periods >= params.periods / 2
        self.centres = np.array([params.centre_of(task.index) for task in tasks])
        n1, dp1, self.dp2 = (self._by_period(name) for name in ("n1", "dp1", "dp2"))
        n1[undone] = 0
        self.p, self.p2 = self._about_zero(params.hbar * n1, params.hbar**2 * self.n2)
        self.classical_p, self.classical_p2 = self._about_zero(dp1, self.dp2)
        if "dp2_groups" in states[0]:
            self.dp2 = states[0]["dp2_groups"][: self.t.size].T.astype(np.float64)
        self.exact = exact_spread(params, self.t.astype(np.float64))
        self.average = strata.Average()
        if params.stratified and len(tasks) >= 3:
            positions = [strata.position(params.seed, task.index) for task in tasks]
            self.average = strata.StratifiedAverage(np.array(positions))
        self.density = mean_density([state["psi"] for state in states])

    def _by_period(self, name: str) -> Floats:
        """NaN for what was not measured."""
        if name not in self.states[0]:
            return np.full(self.n2.shape, np.nan)
        return np.array([state[name][: self.t.size] for state in self.states])

    def _about_zero(self, first: Floats, second: Floats) -> tuple[Floats, Floats]:
        """⟨p⟩ and ⟨p²⟩, from the same moments of p - p₀."""
        p0 = self.params.hbar * self.centres[:, None]
        return first + p0, second + np.where(p0 != 0, p0 * (2 * first + p0), 0)

    def late_mean(self, curves: Floats, what: str) -> Value:
        late = _mean(curves[:, self.late], 1)
        # What a symmetry makes 0 comes out as rounding noise.
        late[np.abs(late) < _ROUNDING * self.params.hbar * np.sqrt(self.n2.max())] = 0
        return self.average.value(late, f"{what} over the second half")

    def late_n2(self) -> Floats:
        """By realization."""
        return _mean(self.n2[:, self.late], 1)

    def mean_square(self) -> Value:
        exact = _mean(self.exact[self.late], 0) / self.params.hbar**2
        note = "⟨n²⟩ over the second half, n from the start"
        return Law(float(exact), "exact").beside(self.average.value(self.late_n2(), note))

    def slope(self) -> Value:
        params = self.params
        if params.ballistic:
            return Value(math.nan, note="the spreading is ballistic, not diffusive")
        ordinary = self.regime.phases == "random" and not self.regime.few_phases
        dephased = params.noise >= (_DEPHASING_NOISE if ordinary else 2 * _DEPHASING_NOISE)
        uncorrelated = dephased or (params.has_exact_spread and params.uniform_beta)
        law = Law(1) if uncorrelated and self.laws.typical else Law()
        return law.beside(self._slope(params.hbar**2 * self.n2), "slope of ħ²⟨n²⟩, over D0")

    def classical_slope(self) -> Value:
        return Law().beside(self._slope(self.dp2), "the same for the classical orbits")

    def _slope(self, p2: Floats) -> Value:
        """By least squares. That is linear, so the slope of the mean is the mean of the slopes."""
        t = self.params.D0 * self.t[self.late]
        if t.size < 2:
            return Value(math.nan)
        centred, late = t - t.mean(), p2[:, self.late]
        return self.average.value((late - late[:, :1]) @ centred / (centred @ centred))

    def growth(self, curves: Floats) -> Value:
        """The power of t by which they grow from the second quarter to the second half."""
        periods = self.t / self.params.T
        earlier = (self.params.periods / 4 <= periods) & (periods <= self.params.periods / 2)
        means = np.column_stack([_mean(curves[:, part], 1) for part in (earlier, self.late)])
        if not means[:, 0].any() or not means[:, 1].any():
            return Value(math.nan)
        doublings = math.log(_mean(self.t[self.late], 0) / _mean(self.t[earlier], 0))
        return Value(*self.average.function(means, lambda m: np.log(m[1] / m[0]) / doublings))

    def break_time(self) -> Value:
        note = "until the quantum spread is half the classical one, in kicks"
        if self.regime.resonance:
            return Value(math.nan, note=note)
        curves = np.stack(np.broadcast_arrays(self.dp2, self.params.hbar**2 * self.n2), axis=1)
        ratio, error = self.average.function(curves, lambda mean: mean[0] / mean[1])
        return first_crossing(self.t, ratio, error, 2, note)

    def first_peak(self) -> Value:
        law = self.peak_law() and not self.params.noise and self.regime.symmetry != "even"
        expected = (2 if self.regime.symmetry == "mirror" else 1) if law else math.nan
        return Law(expected).beside(self._peak(self.heights[:, :1]), "the peak after one period")

    def late_peak(self) -> Value:
        return self.peak_law().beside(
            self._peak(self.heights[:, self.late]), "2P(0)/(P(1) + P(-1))"
        )

    def _peak(self, heights: Floats) -> Value:
        if not self.params.from_plane_wave:
            return Value(math.nan)
        return self.average.ratio(*_mean(heights, 1).T)

    def peak_law(self) -> Law:
        regime, sites = self.regime, self.laws.localization_scale / self.regime.divisor
        many_phases = regime.phases == "random" and regime.period >= _FEWEST_PHASES
        if not self.params.laws_apply:
            return Law()
        if not many_phases or regime.time_reversal is None:
            reason = f"the peaks are known for random phases with T of {_FEWEST_PHASES} or more"
        elif regime.resonance or regime.chaos != "strong" or sites < _FEWEST_SITES:
            reason = "the state must diffuse over many momenta, and then localize"
        elif self.params.noise >= _INCOHERENT_NOISE:
            return Law(1, "no coherence")
        elif self.params.noise:
            reason = "weak noise leaves a part of the coherence"
        elif not self.long_enough():
            reason = "the forward peak grows for several break times"
        else:
            return (
                Law(3, "1 + backward + forward") if regime.time_reversal else Law(2, "1 + forward")
            )
        return Law(name="the peak", reason=reason)

    def long_enough(self) -> bool:
        """For the state to localize, by the typical map's break time."""
        return self.params.periods * self.params.T >= _SATURATED * self.laws.break_time


def _mean(values: Floats, axis: int) -> Floats:
    """NaN while there are none."""
    return np.asarray(values.sum(axis=axis) / (values.shape[axis] or math.nan))
