"""What the reference expects of the classical analyses.

Chaotic orbits cannot be compared one by one. So the reference repeats the whole measurement in
`copies`, with the same phases and starts of its own, and their scatter gives the tolerance.
Orbits go by copy, start and realization.
"""

import math
from dataclasses import replace

import numpy as np

from ctm_plugins.attractor.schedule import Schedule
from support.reference_systems import TURN
from support.survey.case import Expected, estimate, slope

_DEVIATIONS = 5
_ROUNDING = 1e-6
_GREENE = 0.971635


def among_copies(samples, of_mean=float, least=0, always=True):
    """`samples` has the copy first and the realization last. `least` is the least tolerance."""
    values = [of_mean(copy.mean(axis=-1)) for copy in samples]
    mean, deviation = np.mean(values), np.std(values, ddof=1)
    tolerance = _DEVIATIONS * deviation + least + _ROUNDING * abs(mean)
    return Expected(mean, tolerance, max(deviation, estimate(samples[0], of_mean)[1]), always)


def _share(flags):
    """A few orbits may do what none of the reference's did."""
    return among_copies(flags.mean(axis=1), least=2 / flags[0].size)


def _uniform(case, copies, orbits):
    return np.random.default_rng(copies).uniform(
        0, TURN, (2, copies, orbits, len(case.realizations))
    )


def diffusion(case, copies):
    params, system = case.params, case.system()
    theta, p0 = _uniform(case, copies, params.orbits)
    t = params.T * np.unique(np.rint(params.periods * np.arange(10, 101) / 100).astype(int))
    wanted, variances = set(t.tolist()), []
    for now, _, p in system.orbit(theta, p0, t[-1]):
        if now in wanted:
            variances.append(((p - p0) ** 2).mean(axis=1))
    slopes = slope(t, np.reshape(variances, (t.size, -1))).reshape(copies, -1)
    moments = np.stack([variances[-1], ((p - p0) ** 4).mean(axis=1)], axis=1)
    return {
        "D": among_copies(slopes, always=False),
        "D_over_D0": among_copies(slopes / system.D0, always=False),
        "kurtosis": among_copies(moments, lambda mean: mean[1] / mean[0] ** 2),
    }


def lyapunov(case, copies):
    kicks = case.params.periods * case.params.T
    starts = _uniform(case, copies, case.params.orbits)
    for t, _, growth in case.system().stretching(*starts, (1, 0), kicks):
        if t == kicks // 10:
            settled = growth
    exponents = (growth - settled) / (kicks - kicks // 10) + np.zeros_like(starts[0])
    return {
        "lambda": among_copies(exponents.mean(axis=1), always=False),
        "regular_share": _share(exponents * kicks <= 2 * math.log(kicks)),
    }


def chaos_map(case, copies):
    params, system = case.params, case.system()
    kicks, starts = params.periods * params.T, _uniform(case, copies, params.grid**2)
    growths = []
    for vector in [(0, 1), (1, 0)] if params.indicator == "sali" else [(0, 1)]:
        for _, _, growth in system.stretching(*starts, vector, kicks):  # noqa: B007
            pass
        growths.append(growth + np.zeros_like(starts[0]))
    chaotic = np.mean(growths, axis=0) > 2 * math.log(kicks)
    if params.indicator in ("birkhoff", "rotation"):
        half = params.periods // 2
        path = system.orbit(*starts, 2 * half * params.T)
        cosines = np.array([np.cos(theta) for t, theta, _ in path if t % params.T == 0])
        s = np.arange(1, half + 1) / (half + 1)
        change = np.average(cosines[:half] - cosines[half:], 0, np.exp(-1 / (s * (1 - s))))
        chaotic &= np.abs(change) > 0.01 / math.sqrt(half)
    return {"chaotic_fraction": _share(chaotic)}


def poincare(case, copies):
    params = case.params
    theta, p = _uniform(case, copies, params.orbits + 1)
    p = (p + TURN * np.arange(params.orbits + 1)[:, None]) / params.orbits
    # The marked orbit is moved by about a rounding error, which chaos makes as large as any.
    theta[:, -1], p[:, -1] = params.marked[0] + 1e-14 * theta[:, -1], params.marked[1]
    path = case.system().orbit(theta, p, params.periods * params.T)
    seen = [p, *(p for t, _, p in path if t % params.T == 0)]
    return {"excursion": among_copies(np.ptp(seen, axis=0).max(axis=1) / TURN)}


def recurrences(case, copies):
    params = case.params
    theta, up = _uniform(case, copies, params.orbits)
    lower_edge = params.centre - params.width / 2
    away, staying, waited = np.ones(up.shape, bool), np.ones(up.shape, bool), 0
    path = case.system().orbit(
        theta, lower_edge + params.width * up / TURN, params.periods * params.T
    )
    for t, _, p in path:
        if t % params.T == 0:
            inside = (p - lower_edge) % TURN < params.width
            waited, away, staying = waited + away, away & ~inside, staying & inside
            if not (away | staying).any():
                break
    return {
        "mean_return": among_copies(waited.mean(axis=1)),
        "never_returned": _share(away),
        "never_left": _share(staying),
    }


def attractor(case, copies):
    times, squares = Schedule(case.params.point).times, []
    starts = _uniform(case, copies, case.params.orbits)
    for t, p, growth in case.system().stretching(*starts, (1, 0), times[-1]):
        if t == times[0]:
            settled = growth
        elif t in times:
            squares.append((p**2).mean(axis=1))
    kicks = times[-1] - times[0]
    exponents = (growth - settled + np.zeros_like(p)).mean(axis=1) / kicks
    return {
        # About a focus the vector turns, and its length swings by a factor that does not grow.
        "lambda1": among_copies(exponents, least=2 / kicks),
        "p2": among_copies(np.mean(squares, axis=0), least=1e-9),
        "lambda_sum": Expected(math.log(case.params.eta), _ROUNDING),
    }


def chaos_border(case, copies):
    """The last k on a ladder at which an orbit never folds a vertical vector, in a long run."""
    params, k_c = case.params, case.found["k_c"].value
    if params.harmonics == (1,) and params.T == 1:
        return {"k_c": Expected(_GREENE, 0.1 * _GREENE, always=False)}
    if math.isnan(k_c):
        return {}
    system, borders = case.system(k=1), []
    for r in case.realizations:
        one = replace(system, phases=system.phases[..., r : r + 1])
        k = 1.5 * k_c
        while not _has_barrier(replace(one, k=k), 64 * copies * params.T, 1500 * params.T):
            k /= 1.1
        borders.append(k)
    # A rung of the ladder, and as much again for barriers that fall between the starts.
    return {"k_c": Expected(np.median(borders), 0.2 * np.median(borders))}


def _has_barrier(system, starts, kicks):
    p = (np.arange(starts) + 0.5) * TURN / starts
    orbits = np.array([0 * p, p, 0 * p, 1 + 0 * p])
    for t in range(kicks):
        orbits = np.array(system.tangent_step(*orbits, t))
        orbits = orbits[:, orbits[2] > 0]
        orbits[2:] /= orbits[2].copy()
        if not orbits.size:
            return False
    return True


def periodic_orbits(case, copies):
    """Newton's method from random starts. At a bifurcation it cannot tell orbits apart."""
    params, system = case.params, case.system()
    kicks = params.order * params.T
    theta, p = _uniform(case, 1, 100 * copies * kicks).reshape(2, -1)
    with np.errstate(all="ignore"):
        for _ in range(40):
            (x, y), (a, c), (b, d) = _return_map(system, theta, p, kicks)
            determinant = (a - 1) * (d - 1) - b * c
            theta = (theta - np.clip(((d - 1) * x - b * y) / determinant, -0.5, 0.5)) % TURN
            p = (p - np.clip(((a - 1) * y - c * x) / determinant, -0.5, 0.5)) % TURN
        closed = np.hypot(x, y) < 1e-10
        for earlier in range(params.T, kicks, params.T):
            closed &= np.hypot(*_return_map(system, theta, p, earlier)[0]) > 1e-5
    points = np.array([theta, p, (2 - a - d) / 4])[:, closed]
    residues = []
    while points.size:
        residues.append(points[2, 0])
        points = points[:, np.hypot(*_wrapped(points[:2] - points[:2, :1])) > 1e-5]
    R = np.array(residues)
    if (np.abs(R) < _ROUNDING).any():
        return {}
    return {
        "orbits": Expected(R.size / params.order, 0),
        "stable": Expected(((R > 0) & (R < 1)).sum() / params.order, 0),
    }


def _return_map(system, theta, p, kicks):
    """How far the orbits miss their starts, and the images of a vector along θ and one along p."""
    orbits = theta, p, *(np.eye(2)[..., None] + 0 * p)
    for t in range(kicks):
        orbits = system.tangent_step(*orbits, t)
    return _wrapped(np.array(orbits[:2]) - [theta, p]), *np.stack(orbits[2:], axis=1)


def _wrapped(angle):
    return (angle + math.pi) % TURN - math.pi
