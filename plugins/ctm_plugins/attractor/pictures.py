"""The first realization once a period: its attractor, and p for every k up to twice this one."""

import math
from collections.abc import Generator

import numpy as np

import ctm_tui as ctm
from ctm_plugins import TURN, Floats, State

_KS, _ORBITS_PER_K, _SAMPLES = 400, 16, 5
_MOST_SAMPLES = 2000  # of a single orbit, which has to draw the attractor alone
_MOST_KICKS_TABULATED = 2**22  # a table has a period for each k that is followed with the others


def draw(damped: ctm.System, settled: int, task: ctm.Task) -> Generator[None, None, State]:
    """The dots of both pictures, by their titles."""
    starts, times = _plan(damped, settled, task, _ORBITS_PER_K * _KS)
    theta, p = yield from _dots(damped.orbits([0]), starts, times)

    ks, momenta = np.linspace(0, 2 * damped.keys.k, _KS + 1)[1:], []
    starts, times = _plan(damped, settled, task, _ORBITS_PER_K)
    starts = np.broadcast_to(starts, (*starts.shape[:2], _KS))
    groups = min(_KS, math.ceil(_KS * damped.period / _MOST_KICKS_TABULATED))
    for group in np.array_split(np.arange(_KS), groups):
        orbits = damped.orbits_across(ks[group])
        _, its_p = yield from _dots(orbits, starts[..., group], times)
        momenta.append(its_p)
    return {
        "Attractor": np.array([theta, p], np.float32),
        "Bifurcations": np.array(np.broadcast_arrays(ks, np.dstack(momenta)), np.float32),
    }


def charts(state: State) -> list[ctm.Chart]:
    axes = {"Attractor": ctm.Axis(r"$\theta$", limits=(0, TURN)), "Bifurcations": ctm.Axis("$k$")}
    found = []
    for title, axis in axes.items():
        if title in state:
            dots = ctm.Series(state[title][0], state[title][1], style="dots")
            found.append(ctm.Chart(title, axis, ctm.Axis("$p$"), [dots]))
    return found


def _plan(system: ctm.System, settled: int, task: ctm.Task, count: int) -> tuple[Floats, range]:
    """The starts and the times. A given start has `count` orbits, or one that runs for longer."""
    if system.start_is_given:
        ensemble = ctm.Ensemble(system, count, batch=1)
        starts = ensemble.starts(task)
        samples = min(_SAMPLES * count // ensemble.count, _MOST_SAMPLES)
    else:
        starts, samples = task.rng().uniform(0, TURN, (2, _ORBITS_PER_K, _KS)), _SAMPLES
    return starts, range(settled, settled + samples * system.period, system.period)


def _dots(orbits: ctm.Orbits, starts: Floats, times: range) -> Generator[None, None, Floats]:
    legs = []
    for leg in orbits.follow({"theta": starts[0], "p": starts[1]}, times):
        legs.append([leg.theta % TURN, leg.p])
        yield
    return np.concatenate(legs, axis=1)
