"""Return times to, and survival in, a window of momentum on the torus."""

from collections.abc import Iterator, Sequence

import numpy as np

import ctm_tui as ctm
from ctm_plugins import TURN, Floats, Ints
from ctm_plugins.recurrences import waiting
from ctm_plugins.recurrences.estimators import Returns
from ctm_plugins.recurrences.keys import RecurrenceKeys, Setup
from ctm_plugins.theories.classical import classical_theory


class Recurrences(ctm.SystemAnalysis[RecurrenceKeys]):
    """Times to return to a window, and to leave it.

    Map: the model's, by default p += k sin(θ + α_t), θ += p, looked at once a period. It must
    fit a torus.
    Method: orbits start uniformly in the window, and all get the same time. The tail of P(τ > t)
    is fitted by a power law over a factor of 30 in time, up to tail_end.
    Theory: by Kac's lemma the mean return time is the area that the orbits can reach over the
    window's: 2π/width where no barrier or island keeps them out.
    Source: Frahm and Shepelyansky, Phys. Rev. E 80, 016210 (2009), for the map.
    """

    name = "recurrences"
    keys = RecurrenceKeys
    defaults = {"k": 0.15, "realizations": 32}
    needs = (ctm.Need.PERIOD, ctm.Need.TORUS)
    menu_group = "Transport"
    axis_labels = {"mean_return": r"$\langle\tau\rangle$, in periods"}
    presets = {
        "standard-map": ctm.Preset(
            "equal phases, with sticky islands",
            {"k": 2.5, "T": 1, "phases": "zero", "centre": "pi"},
        )
    }

    def complete(self, setup: Setup) -> Setup:
        if setup.keys.tail_end:
            return setup
        return setup.with_keys(tail_end=round(min(100 * TURN / setup.keys.width, 10**9)))

    def derived(self, setup: Setup) -> dict[str, float]:
        found = super().derived(setup)
        if setup.system.offers(ctm.Need.AREA):
            found["Kac"] = TURN / setup.keys.width
        return found

    def cost(self, setup: Setup) -> ctm.Cost:
        keys = setup.keys
        waited = min(keys.periods, 2 * TURN / keys.width + 0.03 * keys.periods)
        return ctm.Cost(
            1e-3 + keys.orbits * waited * (1e-9 * setup.system.period + 5e-9),
            2e7 + 200 * keys.orbits,
            1000 + 2 * keys.orbits,
        )

    def work(self, setup: Setup, task: ctm.Task) -> Iterator[float]:
        return waiting.wait(setup, task)

    def lengthen(self, before: Setup, after: Setup, task: ctm.Task) -> bool:
        if "turns" in task.state:
            waiting.reopen(before.keys, after.keys, task.state)
        return "turns" in task.state

    def report(self, setup: Setup, tasks: Sequence[ctm.Task]) -> ctm.Report:
        sample = Returns(setup.keys, tasks)
        t, tail = sample.grid, sample.tail()
        law = classical_theory(setup.system).mean_return(setup.keys.width)
        values = {
            "mean_return": law.beside(sample.mean_return(), "in periods"),
            "tail_exponent": tail.exponent,
            "never_returned": sample.share_at_the_end(sample.away),
            "never_left": sample.share_at_the_end(sample.staying),
        }
        time = ctm.Axis("$t$ in periods", log=True)
        fit = ctm.Series(tail.t, tail.curve, "fitted tail", "dashed", color=-1)
        density = _measured(np.sqrt((t[:-1] + 1.0) * t[1:]), -np.diff(sample.away) / np.diff(t))
        staying = _measured(t, sample.staying)
        charts = [
            ctm.Chart(
                "Returns",
                time,
                ctm.Axis(r"$P(\tau > t)$", log=True),
                [_measured(t, sample.away), fit],
            ),
            ctm.Chart("Distribution", time, ctm.Axis(r"$P(\tau = t)$", log=True), [density]),
            ctm.Chart(
                "Survival", time, ctm.Axis("share never out of the window", log=True), [staying]
            ),
        ]
        report = ctm.Report(
            values, charts, warnings=list(sample.warnings(tail)), notes=[*law.notes, *tail.notes]
        )
        return setup.checked(report, len(sample.means))


def _measured(t: Floats | Ints, samples: Floats) -> ctm.Series:
    mean, error = ctm.mean_and_error(samples)
    return ctm.Series(t, mean, "measured", "points", error=error)


@ctm.hookimpl
def ctm_analyses() -> list[Recurrences]:
    return [Recurrences()]
