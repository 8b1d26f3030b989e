"""Draws settings. They are small, since the reference follows every kick in NumPy."""

import math
import random

from support.reference_systems import COSINE
from support.survey.models import MODELS

ANALYSES = ["diffusion", "lyapunov", "localization", "floquet", "spreading", "echo"]
ANALYSES += ["chaos-border", "chaos-map", "husimi", "poincare", "recurrences", "attractor"]
ANALYSES += ["periodic-orbits", "diffusion", "localization", "otoc", "anderson"]
PAPERS_RESULTS = {
    "diffusion": "D",
    "lyapunov": "lambda",
    "localization": "ell_psi",
    "floquet": "ell_eig",
}
_MOST_KICKS = 2000
_LONGEST_PERIOD = {"chaos-border": 4, "periodic-orbits": 5, "localization": 24}


def log_uniform(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def whole(rng, low, high):
    return round(log_uniform(rng, low, max(low, high)))


def wild(number, model=None):
    """An analysis and its keys. The typical map, which has the most laws, comes up most often."""
    rng, analysis = random.Random(number), ANALYSES[number % len(ANALYSES)]
    (drawn,) = rng.choices(["typical"] * 3 + list(MODELS))
    values = _map(rng, model or drawn, analysis)
    values |= _KEYS[analysis](rng, values)
    if analysis == "chaos-border":
        del values["k"]
    if analysis in ("localization", "floquet", "spreading") and values["phases"] == "random":
        values["symmetry"] = rng.choice(["none", "none", "none", "mirror", "even"])
    return analysis, values


def in_the_papers_domain(number):
    """k from 0.1 to 1 and T from 10 to 100, as in Fig. 8, at default run lengths.

    Ñ is 17, or less where that keeps ℓ0, and so the survey, short.
    """
    rng, analysis = random.Random(number), list(PAPERS_RESULTS)[number % len(PAPERS_RESULTS)]
    values = {"k": log_uniform(rng, 0.1, 1), "T": whole(rng, 10, 100), "seed": rng.randrange(1000)}
    if analysis in ("diffusion", "lyapunov"):
        return analysis, values | {"realizations": 400 if analysis == "diffusion" else 32}
    largest, realizations = (40, 24) if analysis == "localization" else (12.8, 10)
    hbar = math.sqrt(values["k"] ** 2 * values["T"] / 2 / largest)
    values["Ntilde"] = min(17, int(2 * math.pi / hbar) - 1)
    return analysis, values | {"realizations": realizations}


def _map(rng, model, analysis):
    entry = MODELS[model]
    T = rng.choice([1, *[whole(rng, 2, _LONGEST_PERIOD.get(analysis, 40))] * 5])
    kind = rng.choice(["random"] * 7 + ["zero", "equal", "given", "repeated"])
    if entry.equal_phases and rng.random() < 0.75:
        T, kind = 1, "zero"
    draws = [rng.uniform(0, 6.28) for _ in range(T)]
    lists = {"equal": draws[:1] * T, "given": draws, "repeated": (draws[:2] * T)[:T]}
    values = {"model": model, "T": T, "phases": lists.get(kind, kind), "seed": rng.randrange(1000)}
    values |= {key: log_uniform(rng, *ends) for key, ends in entry.keys.items()}
    if entry.potential is COSINE:
        others = [[1, 0.5], [0, 1], [0, 0, 1], [0, 1, 0, 0.5], [-2]]
        values["harmonics"] = rng.choice([[1]] * 10 + others)
    if kind in ("zero", "equal") or T == 1:
        return values | {"k": log_uniform(rng, 0.3, 20)}
    return values | {"k": min(log_uniform(rng, 0.5, 400) / T**1.5, 20)}


def _periods(rng, values, fewest, kicks=_MOST_KICKS):
    """Mostly near the longest that can be afforded."""
    return max(whole(rng, fewest, kicks / values["T"]) for _ in range(2))


def _ensemble(rng, values):
    return {
        "periods": _periods(rng, values, 10),
        "orbits": rng.choice([1, 8, 8]),
        "realizations": rng.choice([whole(rng, 1, 10), 32, 32, 32]),
    }


def _hbar(rng, values, largest):
    """It keeps ℓ0 under `largest`, and is generic or a simple fraction of 2π."""
    T = 1 if values["phases"] == "zero" else values["T"]
    D0 = values["k"] ** 2 * sum(a * a for a in values.get("harmonics", [2.5])) / 2
    hbar = min(max(math.sqrt(D0 * T / log_uniform(rng, 0.5, largest)), 0.01), 100)
    if rng.random() < 0.15:
        return 2 * math.pi / max(1, math.floor(2 * math.pi / hbar))
    return hbar


def _quantum(rng, values, largest):
    return {
        "hbar": _hbar(rng, values, largest),
        "beta": rng.choice([0, "random", "random", "random", 0.5, 0.23]),
        "realizations": rng.choice([whole(rng, 1, 6), 10, 10]),
    }


def _evolution(rng, values):
    keys = _quantum(rng, values, 16) | {"precision": rng.choice(["double"] * 3 + ["single"])}
    if rng.random() < 0.2:
        return keys | {
            "pulse": log_uniform(rng, 0.005, 0.2),
            "periods": _periods(rng, values, 4, 40),
            "realizations": min(keys["realizations"], 4),
        }
    kicks = 1500 if MODELS[values["model"]].laws is None else 200  # others may spread fast
    return keys | {"periods": _periods(rng, values, 4, kicks)}


def _start(rng):
    sites = rng.sample(range(-4, 9), rng.randint(1, 4))
    state = [x for n in sites for x in (n, rng.gauss(0, 1), rng.gauss(0, 1))]
    starts = [
        {"momentum": rng.uniform(-10, 10), "beta": 0},
        {"cloud": log_uniform(rng, 0.1, 6), "beta": 0} | rng.choice([{}, {"momentum": 2.0}]),
        {"start": [rng.uniform(0, 6.28), rng.uniform(-6, 6)]},
        {"state": state},
    ]
    return rng.choice([{}] * 3 + starts)


def _localization(rng, values):
    return _evolution(rng, values) | rng.choice([{}, {}, {}, {"N": 2 ** rng.randint(5, 8)}])


def _spreading(rng, values):
    noise = rng.choice([0, 0, 0, log_uniform(rng, 0.01, 3)])
    return _evolution(rng, values) | _start(rng) | {"noise": noise}


def _echo(rng, values):
    keys = _evolution(rng, values) | _start(rng)
    dk = values["k"] * log_uniform(rng, 0.003, 0.5) * rng.choice([1, -1])
    return keys | {"dk": dk, "periods": min(keys["periods"], 20)}


def _anderson(rng, values):
    keys = _evolution(rng, values)
    kicks = keys.pop("periods") * values["T"]
    return keys | {"kicks": kicks}


def _otoc(rng, values):
    keys = _evolution(rng, values) | _start(rng) | {"noise": rng.choice([0, 0, 0, 0.3])}
    del keys["periods"]
    if MODELS[values["model"]].potential is not COSINE:
        keys.pop("pulse", None)  # at a corner C depends on the substeps, as it does on N
    return keys | {"kicks": whole(rng, 1, 8 if "pulse" in keys else 40)}


def _floquet(rng, values):
    keys = _quantum(rng, values, 6) | {"N": rng.choice([16, 64, 64, 128])}
    if rng.random() < 0.35:
        keys["hbar"] = 2 * math.pi * rng.choice([1, 1, 2]) / keys["N"]
    return keys


_KEYS = {
    "diffusion": _ensemble,
    "lyapunov": _ensemble,
    "localization": _localization,
    "floquet": _floquet,
    "spreading": _spreading,
    "echo": _echo,
    "otoc": _otoc,
    "anderson": _anderson,
    "chaos-border": lambda rng, values: {
        "periods": whole(rng, 60, 1000),
        "realizations": rng.choice([1, 3]),
    },
    "chaos-map": lambda rng, values: {
        "grid": whole(rng, 2, 10),
        "periods": _periods(rng, values, 20),
        "indicator": rng.choice(["lyapunov", "sali", "birkhoff", "rotation"]),
        "realizations": whole(rng, 1, 2),
    },
    "husimi": lambda rng, values: {
        "N": 256,
        "orbits": whole(rng, 30, 600),
        "times": [0, whole(rng, 1, 50)],
        "start": [rng.uniform(0, 6.28), rng.uniform(0, 6.28)],
        "beta": rng.choice([0, "random"]),
        "realizations": whole(rng, 1, 3),
    },
    "poincare": lambda rng, values: {
        "orbits": whole(rng, 1, 20),
        "periods": _periods(rng, values, 1, 500),
        "realizations": whole(rng, 1, 8),
    },
    "recurrences": lambda rng, values: {
        "orbits": whole(rng, 10, 150),
        "periods": _periods(rng, values, 10),
        "width": log_uniform(rng, 0.5, 6),
        "realizations": whole(rng, 1, 4),
    },
    "attractor": lambda rng, values: {
        "eta": 1 - log_uniform(rng, 0.02, 0.9),
        "periods": _periods(rng, values, 10, 600),
        "orbits": 4,
        "realizations": whole(rng, 2, 24),
    },
    "periodic-orbits": lambda rng, values: {
        "k": log_uniform(rng, 0.05, 6) / values["T"] ** 1.5,
        "order": rng.choice([1, 1, 2]),
        "arc": 2,
        "realizations": 1,
    },
}
