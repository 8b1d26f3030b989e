"""Moves the averaging window when a run is made longer.

`partial` keeps the running `total` at the ends of the second and the third quarter. A run two,
three or more times as long opens its window just there, and any other in between, by interpolation.
"""

import numpy as np

from ctm_plugins import Floats, State
from ctm_plugins.localization.keys import Setup
from ctm_plugins.localization.schedule import Schedule
from ctm_tui import resampled, widened


def mark(schedule: Schedule, state: State) -> None:
    for row, step in enumerate(schedule.quarters[1:3]):
        if state["step"] == step and "partial" in state:
            state["partial"] = widened(state["partial"], state["total"].size)
            state["partial"][row] = state["total"]


def basis_suits(before: Setup, after: Setup, state: State) -> bool:
    """Whether the longer run has the same N, or the state never felt the old one."""
    N_before, N_after = before.system.keys.N, after.system.keys.N
    if N_before == N_after:
        return True
    return before.system.basis.grows and np.size(state.get("psi", ())) < N_before < N_after


def move(before: Schedule, after: Schedule, state: State) -> bool:
    now = int(state.get("step", 0)) * before.stride
    step = -(-now // after.stride)
    if "partial" not in state or "lag" in state or not 0 < step <= after.steps:
        return False
    N = state["psi"].size
    state.update(total=widened(state["total"], N), partial=widened(state["partial"], N))
    opening, *marks, _ = after.quarters
    total, partial = np.zeros(N), np.zeros((2, N), np.float32)
    if now > opening * after.stride:
        up_to = _running_total(
            before, state, [opening * after.stride, *(min(m * after.stride, now) for m in marks)]
        )
        # In samples of the new stride, and stretched over the periods up to its next step.
        weight = (step - opening) * before.stride / (now - opening * after.stride)
        total = weight * np.maximum(state["total"] - up_to[0], 1e-6 * state["total"])
        partial[:] = weight * (up_to[1:] - up_to[0])
    times = np.append(0, before.curve_steps) * before.stride
    spread = resampled(
        times, np.append(0, state["spread"]), np.multiply(after.curve_steps, after.stride)
    )
    skipped = np.isnan(spread) & (np.array(after.curve_steps) <= step)
    spread[skipped] = (np.abs(state["psi"]) ** 2 * (np.arange(N) - N // 2) ** 2).sum()
    state.update(
        total=total, partial=partial, samples=max(0, step - opening), spread=spread, step=step
    )
    if lag := step * after.stride - now:
        state["lag"] = lag
    return True


def _running_total(schedule: Schedule, state: State, periods: list[int]) -> Floats:
    from scipy.interpolate import PchipInterpolator

    sums = dict(zip(schedule.quarters, [0 * state["total"], *state["partial"]], strict=False))
    known = {step: total for step, total in sums.items() if step < state["step"]}
    if not known:
        return np.zeros((len(periods), state["total"].size))
    known[int(state["step"])] = state["total"]
    steps = np.clip(np.divide(periods, schedule.stride), min(known), max(known))
    with np.errstate(all="ignore"):
        return np.asarray(
            PchipInterpolator(list(known), np.array(list(known.values()), float))(steps)
        )
