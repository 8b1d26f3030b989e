"""What the reference expects of the quantum analyses, from the very same realizations.

The reference's basis is as large as the state needs, unless the user has chosen too small an N and
has been told so.
"""

import math
from dataclasses import replace

import numpy as np

from support.reference_systems import ARCHES, TURN, momenta, padded
from support.survey.case import Expected, estimate, slope
from support.survey.classical import among_copies

_LARGEST_BASIS, _BASIS_FOR_A_CORNER = 2**14, 2**12
_CLASSICAL_ORBITS = 64
_ROUNDING = 1e-10
# The far tails of some eigenstates lie on the rounding floor, which differs between solvers.
_TAIL_ACCURACY = 0.02


def _accuracy(case):
    """The product's basis may cut off 0.2% of ⟨n²⟩, and it may miss 0.01% of each pulse."""
    if case.model.potential is ARCHES:
        return 0.03  # its tails fall as a power, so every basis cuts some off
    if getattr(case.params, "pulse", 0):
        return 0.01
    return 2e-3


def _same(case, samples, of_mean=float, scale=0, always=True):
    """`scale` is the size of the terms of a result in which they may cancel."""
    value, scatter = estimate(samples, of_mean)
    return Expected(value, _accuracy(case) * max(abs(value), scale) + _ROUNDING, scatter, always)


def _small_basis(case):
    told = any(getattr(warning, "kind", "") == "basis-edge" for warning in case.result.warnings)
    return case.values.get("N") if told else None


def _start(case):
    """p/ħ in the middle of each basis, and the amplitudes about it."""
    keys, hbar, betas = case.values, case.params.hbar, case.betas()
    force = 3.2 * case.params.k * sum(map(abs, case.params.harmonics))
    N = _small_basis(case) or 2 ** math.ceil(
        math.log2(6 * force / hbar + 24 / math.sqrt(hbar) + 100)
    )
    n = momenta(N)
    centres, psi = betas, (n == 0) + 0 * betas
    if "cloud" in keys:
        centres = np.array([case.params.centre_of(r) for r in case.realizations])
    elif "momentum" in keys:
        centres = betas + keys["momentum"] / hbar
    elif "start" in keys:
        theta, p = keys["start"]
        centres = np.rint(p / hbar - betas) + betas
        psi = np.exp(-((hbar * (n + centres) - p) ** 2) / (2 * hbar) - 1j * theta * n)
    elif "state" in keys:
        sites, real, imag = np.reshape(keys["state"], (-1, 3)).T
        middle = int(round(np.average(sites, weights=real**2 + imag**2), 9))
        centres = betas + middle
        psi = ((n + middle == sites) @ (real + 1j * imag))[:, None] + 0 * betas
    return centres, psi / np.linalg.norm(psi, axis=0)


def _by_period(case, copies, k=None):
    params, (centres, psi) = case.params, _start(case)
    largest = _BASIS_FOR_A_CORNER if case.model.potential is ARCHES else _LARGEST_BASIS
    largest = _small_basis(case) or largest
    system = case.system(k, substeps=min(copies, 32))
    path = system.waves(psi, params.hbar, centres, params.periods * params.T, largest)
    return (psi for t, psi in path if t % params.T == 0)


def _divisor(params):
    return math.gcd(*(m for m, a in enumerate(params.harmonics, 1) if a))


def anderson(case, copies):
    *_, psi = _by_period(case, copies)
    n2 = (np.abs(psi) ** 2 * momenta(len(psi)) ** 2).sum(axis=0)
    return {"n2": _same(case, n2), "Lambda": _same(case, n2 / case.params.kicks ** (2 / 3))}


def spreading(case, copies):
    params, rows, (centres, _) = case.params, [], _start(case)
    for psi in _by_period(case, copies):
        n, weights = momenta(len(psi)), np.abs(psi) ** 2
        p = params.hbar * (n + centres)
        observables = n**2, p, p**2, n == 0, (abs(n) == _divisor(params)) / 2
        rows.append([(weights * each).sum(axis=0) for each in observables])
    curves, periods = np.swapaxes(rows, 0, 1), np.arange(1, params.periods + 1)
    late = periods >= params.periods / 2
    n2, p, p2 = curves[:3, late].mean(axis=1)
    t = case.system().D0 * params.T * periods[late]
    slopes = params.hbar**2 * slope(t, curves[0, late])

    def peak(heights):
        return _same(case, heights, lambda mean: mean[0] / mean[1], scale=1, always=False)

    with np.errstate(all="ignore"):
        expected = {
            "n2": _same(case, n2),
            "p2": _same(case, p2),
            "p_mean": _same(case, p, scale=math.sqrt(p2.mean())),
            "D_over_D0": _same(
                case, slopes, scale=params.hbar**2 * n2.mean() / np.ptp(t), always=False
            ),
            "peak": peak(curves[3:, late].mean(axis=1)),
            "peak_T": peak(curves[3:, 0]),
        }
    if "state" not in case.values:
        variances = _classical_variances(case, copies, params.hbar * centres)[late]
        slopes = slope(t, variances.reshape(t.size, -1)).reshape(copies, -1)
        expected["classical_D_over_D0"] = among_copies(slopes, least=1e-9)
    return expected


def _classical_variances(case, copies, p0):
    params, rng = case.params, np.random.default_rng(copies)
    shape = copies, _CLASSICAL_ORBITS, p0.size
    theta, p = rng.uniform(0, TURN, shape), p0
    if params.start:
        theta, p = (rng.normal(x, math.sqrt(params.hbar / 2), shape) for x in params.start)
    path = case.system().orbit(theta, p, params.periods * params.T)
    return np.array([((p - p0) ** 2).mean(axis=1) for t, _, p in path if t % params.T == 0])


def localization(case, copies):
    params, total, samples = case.params, np.zeros((0, 1)), 0
    for period, psi in enumerate(_by_period(case, copies), 1):
        weights, (step, between) = np.abs(psi) ** 2, divmod(period, params.stride)
        if period == 1:
            first = (weights * momenta(len(psi)) ** 2).sum(axis=0) / params.T
        if not between and step > params.periods // params.stride // 4:
            total, samples = padded(total, len(psi)) + weights, samples + 1
    n = momenta(len(total))[:, 0]
    reached = n % _divisor(params) == 0
    n, profiles = n[reached], total[reached] / samples + 1e-300

    def length(logarithm):
        return -2 / slope(np.abs(n), logarithm, np.exp(logarithm / 2))

    return {
        "slope": _same(case, first),
        "ell_diff": _same(case, n**2 @ profiles, math.sqrt, always=False),
        "ell_psi": _same(case, profiles, lambda mean: length(np.log(mean)), always=False),
        "ell_lnpsi": _same(case, np.log(profiles), length, always=False),
    }


def echo(case, copies):
    k, overlaps = case.params.k, []
    twins = _by_period(case, copies), _by_period(case, copies, k + case.params.dk)
    for one, other in zip(*twins, strict=True):
        N = max(len(one), len(other))
        overlaps.append((padded(one, N).conj() * padded(other, N)).sum(axis=0))
    return {
        "amplitude_T": _same(case, overlaps[0].real, scale=0.1),
        "fidelity": _same(case, np.abs(overlaps[-1]) ** 2, scale=0.1),
    }


def otoc(case, copies):
    """At a corner C depends on the basis, so there the reference takes the product's."""
    params, system = case.params, case.system(substeps=min(copies, 32))
    (centres, start), hbar = _start(case), case.params.hbar
    N = int(case.result.arrays()["basis"].max())
    if case.model.potential is not ARCHES:
        N = max(2 * N, len(start))
    psi = padded(start, N) if len(start) <= N else start[len(start) // 2 + momenta(N)[:, 0]]
    n, theta = momenta(N), TURN * np.arange(N)[:, None] / N
    energies = system.energy.value(hbar * (n + centres))

    def later_n(psi):
        *_, (_, psi) = system.waves(psi, hbar, centres, params.kicks)
        psi = n * psi
        for t in reversed(range(params.kicks)):
            for share, drift in reversed(system.stages):
                on_angles = np.fft.ifft(psi * np.exp(1j * drift * energies / hbar), axis=0)
                psi = np.fft.fft(on_angles * np.exp(1j * share * system.V(theta, t) / hbar), axis=0)
        return psi

    C = hbar**2 * (np.abs(later_n(n * psi) - n * later_n(psi)) ** 2).sum(axis=0)
    return {"C": _same(case, C, scale=1e-3 * params.D0)}


def floquet(case, copies):
    """The product keeps one symmetry sector, so its levels only choose among the reference's."""
    params, system, N = case.params, case.system(), case.params.N
    ratios, iprs, profiles = [], [], []
    for r, levels in enumerate(case.result.arrays()["levels"].reshape(-1, _sector(case))):
        one = replace(system, phases=_least_period(params, system.phases[..., r : r + 1]))
        *_, (_, operator) = one.waves(np.eye(N), params.hbar, case.betas()[r], len(one.phases))
        eigenvalues, vectors = np.linalg.eig(operator)
        if levels.size < N:
            eigenvalues = eigenvalues[np.abs(eigenvalues - np.exp(1j * levels[:, None])).argmin(1)]
        angles = np.sort(np.angle(eigenvalues))
        gaps = np.diff(angles, append=angles[0] + TURN) + 1e-300
        pairs = gaps, np.roll(gaps, 1)
        ratios.append((np.minimum(*pairs) / np.maximum(*pairs)).mean())
        if gaps.min() < 1e-11:
            return {}  # rounding decides the ratios, and which mixtures are the eigenstates
        weights = np.abs(vectors.T) ** 2
        iprs.append((weights**2).sum(axis=1).mean())
        centred = [np.roll(state, N // 2 - state.argmax()) for state in weights]
        profiles.append(np.log(np.add(centred, 1e-300)).mean(axis=0))
    expected = {"r_mean": _same(case, np.array(ratios), always=False)}
    if levels.size < N:
        return expected
    expected["ipr"] = _same(case, np.array(iprs))
    distance, profile = np.abs(momenta(N)[:, 0]), np.mean(profiles, axis=0)
    tail = (profile > -40) & (profile < profile.max() - 4) & (distance < 0.4 * N)
    if np.unique(distance[tail]).size > 1:
        tails = np.transpose(profiles)[tail]
        length, scatter = estimate(tails, lambda mean: -2 / slope(distance[tail], mean))
        expected["ell_eig"] = Expected(length, _TAIL_ACCURACY * abs(length), scatter, always=False)
    return expected


def _sector(case):
    return int(case.result.arrays()["sector"][0])


def _least_period(params, phases):
    """One phase of one sine only shifts θ, so it is taken as 0."""
    period = next(s for s in range(1, params.T + 1) if (phases == np.roll(phases, s, 0)).all())
    if period == 1 and (params.phases != "random" or np.count_nonzero(params.harmonics) == 1):
        return 0 * phases[:1]
    return phases[:period]


def husimi(case, copies):
    """For N = 256, where the picture has the 16 × 16 cells of the overlap."""
    params, system = case.params, case.system()
    N, kicks, count = params.N, params.times[-1], len(case.realizations)
    spread_at = np.full(count, np.nan)
    packet = _packets(N, *params.start) + np.zeros(count)
    for t, psi in system.waves(packet, TURN / N, case.betas(), kicks):
        wide = np.abs((psi.conj() * np.roll(psi, 1, axis=0)).sum(axis=0)) < math.exp(-0.5)
        spread_at[wide & np.isnan(spread_at)] = t
    middles = (np.arange(16) + 0.5) * TURN / 16
    quantum = np.abs(_packets(N, np.tile(middles, 16), middles.repeat(16)).conj().T @ psi) ** 2

    rng, shape = np.random.default_rng(copies), (2, copies, params.orbits, count)
    widths = np.reshape([math.sqrt(3 / N), TURN / math.sqrt(12 * N)], (2, 1, 1, 1))
    cloud = rng.normal(np.reshape(params.start, widths.shape), widths, shape)
    *_, (_, *cloud) = system.orbit(*cloud, kicks)
    column, row = (rng.normal(cloud, widths) // (TURN / 16)).astype(int) % 16
    counts = np.apply_along_axis(np.bincount, 1, 16 * row + column, minlength=256)
    overlaps = np.sqrt(quantum / quantum.sum(axis=0) * counts / params.orbits).sum(axis=1)
    return {"overlap": among_copies(overlaps), "t_packet": _same(case, spread_at, always=False)}


def _packets(N, theta, p):
    """The paper's coherent states, as columns."""
    distance = (momenta(N) - p * N / TURN + N / 2) % N - N / 2
    psi = np.exp(-3 * distance**2 / N - 1j * theta * distance)
    return psi / np.linalg.norm(psi, axis=0)
