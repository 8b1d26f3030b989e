"""The waves, which are sampled after each period.

Each task's state gets, by period: `curves`, with ⟨n²⟩, P(0) and the mean of its neighbours; `n1`,
which is ⟨n⟩; and `quantum_NAME` for each observable. `snapshots` has P(n) at a few times.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

import ctm_tui as ctm
from ctm_plugins import Floats, Ints
from ctm_plugins.spreading import schedule
from ctm_plugins.spreading.keys import Setup

_SECONDS_PER_OBSERVED_AMPLITUDE = 5e-9


def follow(setup: Setup, tasks: Sequence[ctm.Task]) -> Iterator[float]:
    system, periods = setup.system, setup.keys.periods
    neighbour, snapshots = system.regime.divisor, schedule.snapshots(periods)

    def to_average(n: Ints) -> Floats:
        return np.array([n**2, n == 0, np.where(abs(n) == neighbour, 0.5, 0), n])

    def record(samples: ctm.Samples) -> None:
        samples.append("curves", samples.means[..., :3])
        samples.append("n1", samples.means[..., 3])
        for name, values in samples.observed.items():
            samples.append(f"quantum_{name}", values)
        if samples.steps[-1] in snapshots:
            _keep_distribution(samples)

    evolution = system.evolution(task.index for task in tasks)
    states = [task.state for task in tasks]
    yield from evolution.follow(
        states, periods, record, means=to_average, observers=setup.observers, stops=snapshots
    )


def _keep_distribution(samples: ctm.Samples) -> None:
    N = samples.n.size
    for state in samples.states:
        if "snapshots" in state and state["snapshots"].shape[-1] < N:  # the basis has grown
            state["snapshots"] = ctm.widened(state["snapshots"], N)
    samples.append("snapshots", samples.densities[:, None].astype(np.float32))


def cost(setup: Setup) -> ctm.Cost:
    basis, periods, observables = setup.system.basis, setup.keys.periods, len(setup.observers)
    N = basis.expected(periods)
    curves = (32 + 16 * observables) * periods  # in bytes, with the classical ones
    distributions = 4 * N * len(schedule.snapshots(periods))
    evolving = basis.cost(periods, kept=curves + distributions)
    observing = _SECONDS_PER_OBSERVED_AMPLITUDE * observables * N * periods
    return replace(evolving, seconds=evolving.seconds + observing)
