"""Return times to, and survival in, a window of momentum on the torus."""

from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins import TURN, Floats, Ints
from ctm_plugins.recurrences import waiting
from ctm_plugins.recurrences.estimators import Returns
from ctm_plugins.recurrences.params import RecurrenceParams
from ctm_tui import (
    Analysis,
    Axis,
    Chart,
    Cost,
    Preset,
    Report,
    Series,
    Task,
    hookimpl,
    mean_and_error,
    vetted,
)


class Recurrences(Analysis[RecurrenceParams]):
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
    params = RecurrenceParams
    menu_group = "Transport"
    axis_labels = {"mean_return": r"$\langle\tau\rangle$, in periods"}
    presets = {
        "standard-map": Preset(
            "equal phases, with sticky islands",
            {"k": 2.5, "T": 1, "phases": "zero", "centre": "pi"},
        )
    }

    def cost(self, params: RecurrenceParams) -> Cost:
        waited = min(params.periods, 2 * TURN / params.width + 0.03 * params.periods)
        return Cost(
            1e-3 + params.orbits * waited * (1e-9 * params.T + 5e-9),
            2e7 + 200 * params.orbits,
            1000 + 2 * params.orbits,
        )

    def work(self, params: RecurrenceParams, task: Task) -> Iterator[float]:
        return waiting.wait(params, task)

    def lengthen(self, before: RecurrenceParams, after: RecurrenceParams, task: Task) -> bool:
        if "turns" in task.state:
            waiting.reopen(before, after, task.state)
        return "turns" in task.state

    def report(self, params: RecurrenceParams, tasks: Sequence[Task]) -> Report:
        sample = Returns(params, tasks)
        t, tail, law = params.grid, sample.tail(), sample.kac()
        values = {
            "mean_return": law.beside(sample.mean_return(), "in periods"),
            "tail_exponent": tail.exponent,
            "never_returned": sample.share_at_the_end(sample.away),
            "never_left": sample.share_at_the_end(sample.staying),
        }
        time = Axis("$t$ in periods", log=True)
        fit = Series(tail.t, tail.curve, "fitted tail", "dashed", color=-1)
        density = _measured(np.sqrt((t[:-1] + 1.0) * t[1:]), -np.diff(sample.away) / np.diff(t))
        staying = _measured(t, sample.staying)
        charts = [
            Chart(
                "Returns", time, Axis(r"$P(\tau > t)$", log=True), [_measured(t, sample.away), fit]
            ),
            Chart("Distribution", time, Axis(r"$P(\tau = t)$", log=True), [density]),
            Chart("Survival", time, Axis("share never out of the window", log=True), [staying]),
        ]
        report = Report(
            values, charts, warnings=list(sample.warnings(tail)), notes=[*law.notes, *tail.notes]
        )
        return vetted(report, params, len(sample.means))


def _measured(t: Floats | Ints, samples: Floats) -> Series:
    mean, error = mean_and_error(samples)
    return Series(t, mean, "measured", "points", error=error)


@hookimpl
def ctm_analyses() -> list[Recurrences]:
    return [Recurrences()]
