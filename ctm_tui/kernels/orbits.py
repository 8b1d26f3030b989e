"""The classical map on blocks of orbits that stay in registers.

Angles and momenta are in turns, so reducing an angle is exact. `shifts[t, m, j]` is the phase of
harmonic m + 1 at kick t for lane j, less a quarter turn; the lanes of `theta` cycle through its
last axis. `forces[m]` is k a_m / 2π and `slopes[m]` is k a_m m.
"""

import math

from ctm_tui.arrays import Floats, Ints
from ctm_tui.kernels.jit import inline, kernel
from ctm_tui.kernels.processor import LANES
from ctm_tui.kernels.simd import (
    Vector,
    any_above,
    fma,
    full,
    if_positive,
    load,
    rint,
    store,
)
from ctm_tui.kernels.sine import add_cosine


@inline
def _kick(
    theta: Vector, p: Vector, shifts: Floats, at: int, forces: Floats
) -> tuple[Vector, Vector, Vector]:
    """The next θ and p, and the whole turns taken off θ."""
    x = theta + load(shifts, at, LANES)
    p = add_cosine(p, forces[0], x)
    for m in range(1, forces.size):
        x_m = fma(theta, m + 1.0, load(shifts, at + m * shifts.shape[2], LANES))
        p = add_cosine(p, forces[m], x_m)
    turns = rint(x)
    return theta - turns + p, p, turns


@inline
def _add_slope(total: Vector, theta: Vector, shifts: Floats, at: int, slopes: Floats) -> Vector:
    """total + f'(θ)."""
    total = add_cosine(total, slopes[0], theta + load(shifts, at, LANES) + 0.25)
    for m in range(1, slopes.size):
        x_m = fma(theta, m + 1.0, load(shifts, at + m * shifts.shape[2], LANES))
        total = add_cosine(total, slopes[m], x_m + 0.25)
    return total


@inline
def _next_kick(at: int, shifts: Floats) -> int:
    at += shifts.shape[1] * shifts.shape[2]
    return int(at - shifts.size if at >= shifts.size else at)


@inline
def _first_kick(time: int, lane: int, shifts: Floats) -> int:
    T, harmonics, width = shifts.shape
    return int(time % T * harmonics * width + lane % width)


@kernel
def trajectory(
    theta: Floats,
    p: Floats,
    shifts: Floats,
    forces: Floats,
    start: int,
    times: Ints,
    thetas: Floats,
    ps: Floats,
    windings: Floats,
) -> None:
    """Record θ, p and the whole turns taken off θ at each of `times`."""
    for lane in range(0, theta.size, LANES):
        angle, momentum = load(theta, lane, LANES), load(p, lane, LANES)
        winding = full(0.0, LANES)
        now, at = start, _first_kick(start, lane, shifts)
        for sample in range(times.size):
            for _ in range(times[sample] - now):
                angle, momentum, turns = _kick(angle, momentum, shifts, at, forces)
                winding = winding + turns
                at = _next_kick(at, shifts)
            now = times[sample]
            store(thetas, sample * theta.size + lane, angle)
            store(ps, sample * theta.size + lane, momentum)
            store(windings, sample * theta.size + lane, winding)


@kernel
def tangent(
    theta: Floats,
    p: Floats,
    dtheta: Floats,
    dp: Floats,
    growth: Floats,
    shifts: Floats,
    forces: Floats,
    slopes: Floats,
    start: int,
    kicks: int,
    safe_kicks: int,
) -> None:
    """Carry unit tangent vectors along in place, and add the logarithm of their growth."""
    for lane in range(0, theta.size, LANES):
        angle, momentum = load(theta, lane, LANES), load(p, lane, LANES)
        at = _first_kick(start, lane, shifts)
        for done in range(0, kicks, safe_kicks):
            u, v = load(dtheta, lane, LANES), load(dp, lane, LANES)
            for _ in range(min(safe_kicks, kicks - done)):
                v = fma(_add_slope(full(0.0, LANES), angle, shifts, at, slopes), u, v)
                u = u + v
                angle, momentum, _turns = _kick(angle, momentum, shifts, at, forces)
                at = _next_kick(at, shifts)
            store(dtheta, lane, u)
            store(dp, lane, v)
            for j in range(lane, lane + LANES):
                length = math.sqrt(dtheta[j] ** 2 + dp[j] ** 2)
                dtheta[j] /= length
                dp[j] /= length
                growth[j] += math.log(length)
        store(theta, lane, angle)
        store(p, lane, momentum)


@kernel
def fold_times(
    theta: Floats,
    p: Floats,
    shifts: Floats,
    forces: Floats,
    slopes: Floats,
    kicks: int,
    lives: Floats,
) -> None:
    """Count the kicks that a vertical tangent vector survives without turning past vertical."""
    for lane in range(0, theta.size, LANES):
        at = _first_kick(0, lane, shifts)
        angle, momentum, _ = _kick(
            load(theta, lane, LANES), load(p, lane, LANES), shifts, at, forces
        )
        # The first kick takes any vertical vector to slope 1.
        slope = alive = life = full(1.0, LANES)
        for kick in range(1, kicks):
            at = _next_kick(at, shifts)
            w = _add_slope(slope, angle, shifts, at, slopes)
            alive = if_positive(w + 1.0, alive, 0.0)
            life = life + alive
            slope = w / (w + 1.0)
            angle, momentum, _ = _kick(angle, momentum, shifts, at, forces)
            if kick % 16 == 0 and not any_above(alive, 0.0):
                break
        store(lives, lane, life)
