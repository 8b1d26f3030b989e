"""Seeded surveys of random settings. `python -m support.survey wild|paper|remedies COUNT` runs a
long one.
"""

import math
import random
import sys
from collections import Counter

import numpy as np

from ctm_tui import run
from ctm_tui.runner.remedies import remedies
from ctm_tui.runner.workbench import Workbench
from ctm_tui.runner.workload import measure

SHARES = ("chaotic_fraction", "never_returned", "never_left", "regular_share", "r_mean", "ipr")
SHARES += ("overlap", "fidelity", "amplitude_T")
# Slopes that may be zero, exponents under friction, and overlaps.
SIGNED = {"spreading": ("D_over_D0", "classical_D_over_D0"), "echo": ("amplitude_T",)}
SIGNED["attractor"] = ("lambda1", "lambda2", "lambda_sum")


def log_uniform(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def whole(rng, low, high):
    return round(log_uniform(rng, low, high))


def wild_map(rng):
    T = whole(rng, 1, 100)
    values = {"T": T, "seed": rng.randrange(1000), "realizations": whole(rng, 1, 48)}
    kind = rng.choice(["random"] * 5 + ["zero", "equal", "given", "repeated"])
    draws = [rng.uniform(0, 6.28) for _ in range(T)]
    lists = {"equal": draws[:1] * T, "given": draws, "repeated": (draws[:2] * T)[:T]}
    values["phases"] = lists.get(kind, kind)
    values["harmonics"] = rng.choice(
        [[1]] * 5 + [[1, 0.5], [0, 1], [0, 0, 1], [0, 1, 0, 0.5], [-2]]
    )
    equal = kind in ("zero", "equal") or T == 1
    values["k"] = log_uniform(rng, 0.3, 30) if equal else log_uniform(rng, 0.5, 1000) / T**1.5
    return values


def wild_quantum(rng, values, largest):
    """An ħ that keeps ℓ0 under `largest`: generic, a simple fraction of π, or the torus's."""
    T = 1 if values["phases"] == "zero" else values["T"]
    D0 = values["k"] ** 2 * sum(a * a for a in values["harmonics"]) / 2
    hbar = max(math.sqrt(D0 * T / log_uniform(rng, 0.3, largest)), 1e-3)
    if rng.random() < 0.2:
        hbar = 2 * math.pi / max(1, math.floor(2 * math.pi / hbar))
    return {"hbar": min(hbar, 100), "beta": rng.choice([0, 0, "random", "random", 0.5, 0.23])}


def wild(rng, analysis):
    values = wild_map(rng)
    if analysis == "chaos-border":
        del values["k"]
        few = values["phases"] if isinstance(values["phases"], str) else values["phases"][:12]
        values |= {"T": min(values["T"], 12), "phases": few, "periods": whole(rng, 10, 1000)}
        values["realizations"] = min(values["realizations"], 4)
    elif analysis in ("diffusion", "lyapunov"):
        values |= {"periods": whole(rng, 10, 2000), "orbits": rng.choice([1, 25, 25])}
        values["realizations"] = whole(rng, 1, 500)
    elif analysis == "localization":
        values |= wild_quantum(rng, values, 40)
        values |= rng.choice(
            [{}, {}, {"periods": whole(rng, 4, 400)}, {"N": 2 ** rng.randint(5, 9)}]
        )
    elif analysis == "floquet":
        values |= wild_quantum(rng, values, 30) | {"N": rng.choice([16, 64, 128, 256, 256])}
        values["realizations"] = min(values["realizations"], 12)
        if rng.random() < 0.35:
            values["hbar"] = 2 * math.pi * rng.choice([1, 1, 2]) / values["N"]
    elif analysis in ("spreading", "echo"):
        values |= wild_quantum(rng, values, 20) | {"periods": whole(rng, 4, 250)}
        values["precision"] = rng.choice(["double", "double", "single"])
        if analysis == "echo":
            values["dk"] = values["k"] * log_uniform(rng, 0.003, 0.5) * rng.choice([1, -1])
        else:
            values["noise"] = rng.choice([0, 0, log_uniform(rng, 0.01, 3)])
    elif analysis == "attractor":
        values |= {"eta": 1 - log_uniform(rng, 0.003, 0.9), "periods": whole(rng, 10, 300)}
    elif analysis == "periodic-orbits":
        few = values["phases"] if isinstance(values["phases"], str) else values["phases"][:8]
        values |= {
            "T": min(values["T"], 8),
            "phases": few,
            "order": rng.choice([1, 1, 2]),
            "arc": 2,
        }
        values |= {
            "k": log_uniform(rng, 0.01, 10) / values["T"] ** 1.5,
            "realizations": rng.choice([1, 2]),
        }
    elif analysis == "husimi":
        values |= {"N": 256, "orbits": whole(rng, 1, 2000), "times": [0, whole(rng, 1, 300)]}
        values |= {
            "realizations": min(values["realizations"], 4),
            "beta": rng.choice([0, "random"]),
        }
    elif analysis == "chaos-map":
        values |= {"grid": whole(rng, 2, 40), "periods": whole(rng, 20, 1000)}
        values["indicator"] = rng.choice(["lyapunov", "sali", "birkhoff", "rotation"])
        values["realizations"] = min(values["realizations"], 4)
    elif analysis == "recurrences":
        values |= {"orbits": whole(rng, 1, 2000), "periods": whole(rng, 10, 3000)}
        values["width"] = log_uniform(rng, 0.1, 6)
    elif analysis == "poincare":
        values |= {"orbits": whole(rng, 1, 20), "periods": whole(rng, 1, 200)}
    if analysis in ("localization", "floquet", "spreading") and values["phases"] == "random":
        values["symmetry"] = rng.choice(["none", "none", "mirror", "even"])
    return values


def in_the_papers_domain(rng, analysis):
    """k from 0.1 to 1 and T from 10 to 100, as in Fig. 8, at default run lengths.

    Ñ is 17, or less where that keeps ℓ0, and so the survey, short.
    """
    values = {"k": log_uniform(rng, 0.1, 1), "T": whole(rng, 10, 100), "seed": rng.randrange(1000)}
    if analysis in ("diffusion", "lyapunov"):
        return values | {"realizations": 400 if analysis == "diffusion" else 32}
    largest, realizations = (40, 24) if analysis == "localization" else (12.8, 10)
    hbar = math.sqrt(values["k"] ** 2 * values["T"] / 2 / largest)
    return values | {"Ntilde": min(17, int(2 * math.pi / hbar) - 1), "realizations": realizations}


WILD = ["diffusion", "lyapunov", "localization", "floquet"] * 2
WILD += ["chaos-border", "chaos-map", "husimi", "poincare", "recurrences"]
WILD += ["spreading", "spreading", "echo", "attractor", "periodic-orbits"]
FAILED = ("not offered as written", "not cured")
MAIN_RESULT = {
    "diffusion": "D",
    "lyapunov": "lambda",
    "localization": "ell_psi",
    "floquet": "ell_eig",
}


def kind_of(warning):
    return getattr(warning, "kind", None)


def faults(analysis, result):
    """The catch-all warning does not count as one: it would make this a check that cannot fail."""
    warned = any(kind_of(warning) != "unexplained" for warning in result.warnings)
    for name, v in result.report.values.items():
        if math.isnan(v.value):
            continue
        shown = f"{name} = {v.value:.4g} ± {v.error}, theory {v.theory}"
        if math.isinf(v.value) or (v.value < 0 and name not in SIGNED.get(analysis, ())):
            yield f"impossible: {shown}"
        if name in SHARES and v.value > 1 + 1e-9:
            yield f"impossible: {shown}"
        if v.error is not None and not v.error > 1e-10 * abs(v.value):
            yield f"error of rounding size: {shown}"
        far = v.theory and abs(v.value - v.theory) > max(0.3 * abs(v.theory), 4 * (v.error or 0))
        if far and not warned:
            yield f"far from theory: {shown}"
    for series in (s for chart in result.report.charts for s in chart.series):
        if series.label and not np.isfinite(series.x + series.y).any():
            yield f"a legend entry with no curve: {series.label}"


def remedy_of(warning):
    return getattr(warning, "remedy", {})


def try_remedies(analysis, values, result, seconds):
    """Applies each remedy once, unless that would take more than so many seconds.

    Gives a verdict and a remark for each. Those in FAILED are faults.
    """
    plugin = Workbench().catalog.get(analysis)
    offered = remedies(result._outcome, plugin)
    for warning in filter(remedy_of, result.warnings):
        remedy = next((r for r in offered if r.values == warning.remedy), None)
        if not remedy:
            yield "not offered as written", warning
        elif remedy.obstacle:
            yield "refused with a reason", remedy.refusal
        elif _seconds(plugin, result, remedy) > seconds:
            yield "too long to try", warning
        else:
            after = run(analysis, values | remedy.values)
            left = next((w for w in after.warnings if kind_of(w) == warning.kind), None)
            if not left:
                yield "cured", warning
            elif left.remedy:
                yield "not cured", f"{warning} Then: {left}"
            else:
                yield "explained", left


def _seconds(plugin, result, remedy):
    request = result._outcome.description.request.updated(plugin, remedy.values)
    return sum(load.seconds for load in measure(plugin, request.points(plugin)))


def wild_case(number):
    analysis = WILD[number % len(WILD)]
    values = wild(random.Random(number), analysis)
    return analysis, values, run(analysis, values)


def paper_case(number):
    """Gives what keeps the point from being quiet and having its theory, if anything."""
    analysis = list(MAIN_RESULT)[number % len(MAIN_RESULT)]
    values = in_the_papers_domain(random.Random(number), analysis)
    result = run(analysis, values)
    silent = result.report.values[MAIN_RESULT[analysis]].theory is None
    return analysis, values, [*result.warnings, *result.report.notes * silent]


def _short(values):
    return {
        k: f"{len(v)} from {v[:3]}" if k == "phases" and isinstance(v, list) else v
        for k, v in values.items()
    }


if __name__ == "__main__":
    kind, count, first = sys.argv[1], int(sys.argv[2]), int((sys.argv[3:] or [0])[0])
    tally = Counter()
    for number in range(first, first + count):
        if kind == "wild":
            analysis, values, result = wild_case(number)
            found = list(faults(analysis, result))
            tally["warned"] += bool(result.warnings)
            tally["with a theory"] += any(v.theory for v in result.report.values.values())
        elif kind == "remedies":
            analysis, values, result = wild_case(number)
            verdicts = list(try_remedies(analysis, values, result, seconds=3))
            tally.update(verdict for verdict, _ in verdicts)
            found = [f"{verdict}: {remark}" for verdict, remark in verdicts if verdict in FAILED]
        else:
            analysis, values, found = paper_case(number)
        tally["flagged"] += bool(found)
        if found:
            print(number, analysis, _short(values), *found, sep="\n    ", flush=True)
    print(f"{count} settings: {dict(tally)}")
