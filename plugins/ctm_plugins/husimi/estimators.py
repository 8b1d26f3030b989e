"""How far packet and cloud agree, and when each has spread."""

import math
from collections.abc import Sequence

import numpy as np

from ctm_plugins import TURN, Complexes, Floats, State
from ctm_tui import Evolution, Orbits

_COARSE = 16
_SPREAD = math.exp(-0.5)  # |⟨exp iθ⟩| of a Gaussian one radian wide
_ORBITS_WATCHED, _CLOUDS_COUNTED = 4096, 8
# Every kick at first, then every 2% of the time.
_WATCHING_STEP = 0.02
_WATCHED = sorted({round((1 + _WATCHING_STEP) ** i) for i in range(600)})
_SEAM_ORBITS, _SEAM_KICKS = 128, 2000
_SEAM_WIDTHS = 3  # of the packet in p: an orbit so near the seam touches it
_NOTABLE_SHARE = 0.01


def density(cloud: Floats, cells: int) -> Floats:
    column, row = (cloud % TURN / TURN * cells).astype(int) % cells
    counts = np.bincount(row * cells + column, minlength=cells**2)
    return np.asarray(counts.reshape(cells, cells) / row.size)


def overlap(quantum: Floats, classical: Floats) -> float:
    def coarse(fine: Floats) -> Floats:
        return np.asarray(fine.reshape(_COARSE, -1, _COARSE, len(fine) // _COARSE).sum(axis=(1, 3)))

    return float(np.sqrt(coarse(quantum) * coarse(classical)).sum())


def overlap_shortfall(clouds: Sequence[Floats]) -> float:
    """By how much so few orbits lower an overlap near 1: by 1/8 of an orbit for each cell."""
    samples = (cloud[:, :_ORBITS_WATCHED] for cloud in clouds[:_CLOUDS_COUNTED])
    cells = np.mean([np.count_nonzero(density(sample, _COARSE)) for sample in samples])
    return float(cells / (8 * clouds[0].shape[1]))


def watching_error(time: float) -> float:
    """Half the step between watched times, once that is more than one kick."""
    step = _WATCHING_STEP * time
    return step / 2 if step > 1 else math.nan


def lies_on_seam(psi: Complexes) -> bool:
    reach = math.ceil(_SEAM_WIDTHS * math.sqrt(psi.size / 12))
    weight = np.abs(psi) ** 2
    return bool(weight[:reach].sum() + weight[-reach:].sum() > _NOTABLE_SHARE * weight.sum())


def passes_seam(orbits: Orbits, cloud: Floats, kicks: int, N: int, shift: int) -> bool:
    """Whether some of the cloud comes to p = π + ħ · shift, in its first 2000 kicks at most."""
    theta, p = cloud[:, :_SEAM_ORBITS]
    reach = _SEAM_WIDTHS * TURN / math.sqrt(12 * N)
    lowest, highest = p, p
    if times := range(1, min(kicks, _SEAM_KICKS) + 1):
        for leg in orbits.follow({"theta": theta, "p": p}, times):
            lowest = np.vstack([lowest, leg.p]).min(axis=0)
            highest = np.vstack([highest, leg.p]).max(axis=0)
    cell_below, cell_above = np.rint(np.array([lowest - reach, highest + reach]) / TURN - shift / N)
    return bool(np.mean(cell_below != cell_above) > _NOTABLE_SHARE)


def distance(density: Floats, point: Floats) -> float:
    """From the density's circular mean to (θ, p), on the torus."""
    waves = np.exp(1j * TURN * (np.arange(len(density)) + 0.5) / len(density))
    means = np.array([(density.sum(axis=axis) * waves).sum() for axis in (0, 1)])
    return math.hypot(*np.angle(means * np.exp(-1j * point)))


def evolve_watching(evolution: Evolution, state: State, kicks: int) -> None:
    """Advance the packet, and note in `t_packet` when it has spread."""
    now = int(state["time"])
    end = now + kicks
    for stop in (t for t in _WATCHED if now < t <= end):
        if not np.isnan(state.get("t_packet", 0)):
            break
        psi = state["psi"] = evolution.evolve(state["psi"][None, None], stop - now, start=now)[0, 0]
        now = stop
        if abs(np.vdot(psi, np.roll(psi, 1))) < _SPREAD * np.vdot(psi, psi).real:
            state["t_packet"] = float(now)
    if end > now:
        state["psi"] = evolution.evolve(state["psi"][None, None], end - now, start=now)[0, 0]


def cloud_times(orbits: Orbits, cloud: Floats, kicks: int) -> Floats:
    """When the cloud has spread, and when its unwrapped θ has the standard deviation 2π."""
    times, found = [t for t in _WATCHED if t <= kicks], np.full(2, np.nan)
    theta, p = cloud[:, 1 : _ORBITS_WATCHED + 1]
    if not times or theta.size < 30:
        return found
    for leg in orbits.follow({"theta": theta, "p": p}, times):
        passed = [abs(np.exp(1j * leg.theta).mean(axis=1)) < _SPREAD, leg.theta.std(axis=1) > TURN]
        first = np.where(passed, times[leg.rows], np.inf).min(axis=1, initial=np.inf)
        found = np.fmin(found, np.where(first < np.inf, first, np.nan))
        if np.isfinite(found).all():
            break
    return found
