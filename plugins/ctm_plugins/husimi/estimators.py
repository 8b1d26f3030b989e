"""How far packet and cloud agree, and when each has spread."""

import math

import numpy as np

from ctm_plugins import TURN, Floats, State
from ctm_plugins.husimi.params import HusimiParams
from ctm_tui import ClassicalMap, QuantumMap, follow_orbits

_COARSE = 16
_SPREAD = math.exp(-0.5)  # |⟨exp iθ⟩| of a Gaussian one radian wide
_ORBITS_WATCHED = 4096
# Every kick at first, then every 2% of the time.
_WATCHED = sorted({round(1.02**i) for i in range(600)})


def density(cloud: Floats, cells: int) -> Floats:
    column, row = (cloud % TURN / TURN * cells).astype(int) % cells
    counts = np.bincount(row * cells + column, minlength=cells**2)
    return np.asarray(counts.reshape(cells, cells) / row.size)


def overlap(quantum: Floats, classical: Floats) -> float:
    def coarse(fine: Floats) -> Floats:
        return np.asarray(fine.reshape(_COARSE, -1, _COARSE, len(fine) // _COARSE).sum(axis=(1, 3)))

    return float(np.sqrt(coarse(quantum) * coarse(classical)).sum())


def distance(density: Floats, point: Floats) -> float:
    """From the density's circular mean to (θ, p), on the torus."""
    waves = np.exp(1j * TURN * (np.arange(len(density)) + 0.5) / len(density))
    means = np.array([(density.sum(axis=axis) * waves).sum() for axis in (0, 1)])
    return math.hypot(*np.angle(means * np.exp(-1j * point)))


def evolve_watching(quantum_map: QuantumMap, state: State, kicks: int) -> None:
    """Advance the packet, and note in `t_packet` when it has spread."""
    now = int(state["time"])
    end = now + kicks
    for stop in (t for t in _WATCHED if now < t <= end):
        if not np.isnan(state.get("t_packet", 0)):
            break
        psi = state["psi"] = quantum_map.evolve(state["psi"], stop - now, start=now)
        now = stop
        if abs(np.vdot(psi, np.roll(psi, 1))) < _SPREAD:
            state["t_packet"] = float(now)
    if end > now:
        state["psi"] = quantum_map.evolve(state["psi"], end - now, start=now)


def cloud_times(params: HusimiParams, classical_map: ClassicalMap, cloud: Floats) -> Floats:
    """When the cloud has spread, and when its unwrapped θ has the standard deviation 2π."""
    times, found = [t for t in _WATCHED if t <= params.times[-1]], np.full(2, np.nan)
    theta, p = cloud[:, 1 : _ORBITS_WATCHED + 1]
    if not times or theta.size < 30:
        return found
    for leg in follow_orbits(classical_map, {"theta": theta, "p": p}, times):
        passed = [abs(np.exp(1j * leg.theta).mean(axis=1)) < _SPREAD, leg.theta.std(axis=1) > TURN]
        first = np.where(passed, times[leg.rows], np.inf).min(axis=1, initial=np.inf)
        found = np.fmin(found, np.where(first < np.inf, first, np.nan))
        if np.isfinite(found).all():
            break
    return found
