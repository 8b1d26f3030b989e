"""The cases of the classical analyses."""

import math

from support.survey.coverage.case import Case, Truth, Unchecked

_ROTOR, _HARPER = {"model": "rotor"}, {"model": "harper"}


def _larger(keys, **results):
    """Each result is a value and its error, from the same command with these keys changed."""
    source = f"`{keys} seed=1000`"
    return {name: Truth(value, source, error) for name, (value, error) in results.items()}


def _diffusion(values, truths, *, sound=True):
    return Case("diffusion", {"realizations": 64} | values, truths, sound=sound)


def _lyapunov(values, truths, *, sound=True):
    return Case("lyapunov", {"realizations": 32, "orbits": 8} | values, truths, sound=sound)


def _recurrences(values, *, sound=True):
    truths = {"mean_return": Truth(2 * math.pi / values["width"], "Kac's lemma")}
    return Case("recurrences", values, truths, sound=sound)


_MANY_ORBITS = "realizations=1000 orbits=1000 periods=1000"
_NO_D = {"D_over_D0": Truth(math.nan, "accelerator modes leave no D")}
_DIFFUSION = [
    _diffusion({"model": "sawtooth", "k": 2}, {"D_over_D0": Truth(1, "exact at a whole k")}),
    _diffusion(
        {"model": "sawtooth", "k": 1, "realizations": 10, "periods": 20},
        {"D_over_D0": Truth(1, "exact at a whole k")},
    ),
    _diffusion(
        _ROTOR | {"k": 9.25},
        _larger(_MANY_ORBITS, D_over_D0=(0.7908, 0.0016), kurtosis=(3.017, 0.005)),
    ),
    _diffusion(_ROTOR | {"k": 7.8}, _larger(_MANY_ORBITS, D_over_D0=(1.856, 0.003))),
    _diffusion(
        _HARPER | {"k": 10, "L": 10},
        _larger(_MANY_ORBITS, D_over_D0=(0.6166, 0.001), kurtosis=(3.006, 0.005)),
    ),
    _diffusion(
        {"x": 20, "T": 30},
        _larger("realizations=10000 orbits=10 periods=1000", D_over_D0=(0.650, 0.004)),
    ),
    _diffusion(
        {"k": 1, "T": 2, "realizations": 256},
        _larger("realizations=50000 orbits=10 periods=1000", D_over_D0=(0.197, 0.003)),
    ),
    _diffusion(
        {"x": 12, "T": 10, "realizations": 800},
        _larger("realizations=20000 orbits=10 periods=1000", D_over_D0=(0.579, 0.004))
        | _larger("realizations=100000 orbits=10", A=(0.114, 0.007), B=(0.197, 0.011)),
    ),
    _diffusion(
        {"k": 0.1, "T": 30},
        {
            "t_dephasing": Truth(7.936, "D0 t(t+1)(2t+1)/6 = 1"),
            "t_crossing": Truth((2 * math.pi / 30) ** 2 / (0.1**2 / 2), "D0 t = (2π/T)²"),
        },
    ),
    _diffusion(_HARPER | {"k": 6.35, "L": 6.35, "realizations": 32}, _NO_D, sound=False),
    _diffusion(_ROTOR | {"k": 6.9}, _NO_D, sound=False),
]

_LYAPUNOV = [
    _lyapunov(
        _ROTOR | {"k": 10, "realizations": 1, "orbits": 25},
        _larger("realizations=100 orbits=100 periods=100000", **{"lambda": (1.61998, 0.00003)}),
    ),
    _lyapunov(
        _ROTOR | {"k": 1.5, "orbits": 64},
        _larger(
            "realizations=1000 orbits=32 periods=100000",
            **{"lambda": (0.1975, 0.0007)},
            lambda_sea=(0.2739, 0.0005),
            regular_share=(0.279, 0.003),
        ),
    ),
    _lyapunov(
        _HARPER | {"k": 2, "L": 2},
        _larger(
            "realizations=1000 orbits=16 periods=100000",
            **{"lambda": (0.2549, 0.0017)},
            lambda_sea=(0.4322, 0.0008),
            regular_share=(0.410, 0.004),
        ),
    ),
    *(
        _lyapunov(
            {"x": 10, "T": 10, "periods": 300, "realizations": realizations},
            _larger(
                "realizations=10000 orbits=4 periods=3000",
                **{"lambda": (0.1080, 0.0001)},
                lambda_sea=(0.1092, 0.0001),
                regular_share=(0.0112, 0.0006),
            ),
        )
        for realizations in (4, 32)
    ),
]

_CHAOS_BORDER = [
    Case(
        "chaos-border",
        {"T": 3, "realizations": 12},
        _larger("realizations=300 periods=5000", k_c=(0.39, 0.02)),
        sound=True,
    ),
]

_LONG_MAP = "grid=64 realizations=8 periods=100000"
_CHAOS_MAP = [
    Case("chaos-map", values, _larger(keys, chaotic_fraction=truth), sound=True)
    for values, keys, truth in [
        (_ROTOR | {"k": 1, "grid": 32, "realizations": 4}, _LONG_MAP, (0.489, 0.002)),
        (_ROTOR | {"k": 5, "grid": 32, "realizations": 2}, _LONG_MAP, (0.9816, 0.0004)),
        (_HARPER | {"k": 2, "L": 2, "grid": 32, "realizations": 4}, _LONG_MAP, (0.590, 0.001)),
        (
            {"x": 5, "T": 5, "grid": 16, "realizations": 8},
            "realizations=600 periods=4000",
            (0.927, 0.003),
        ),
    ]
]

_RECURRENCES = [
    _recurrences(_ROTOR | {"k": 10, "width": 1, "realizations": 32, "orbits": 64, "periods": 700}),
    _recurrences(
        {"model": "sawtooth", "k": 0.5, "width": 2, "realizations": 4, "orbits": 500}
        | {"periods": 400}
    ),
    _recurrences({"k": 2, "width": 0.2, "realizations": 8, "orbits": 200, "periods": 400}),
    _recurrences(
        {"k": 2, "width": 0.2, "realizations": 8, "orbits": 4000, "periods": 125}, sound=False
    ),
]

_ATTRACTOR = [
    Case(
        "attractor",
        _ROTOR | {"k": 6, "eta": 0.3, "realizations": 8, "orbits": 2, "periods": 300},
        _larger(
            "realizations=256 orbits=8 periods=30000",
            lambda1=(1.21484, 0.0001),
            p2=(20.70, 0.013),
            dimension=(1.50225, 0.00002),
        ),
        sound=True,
    ),
    Case(
        "attractor",
        {"T": 200, "realizations": 32, "orbits": 2},
        _larger("realizations=6400", lambda1=(0.05448, 0.00014), dimension=(1.3409, 0.0006))
        | {"p2": Truth(0.3**2 / 2 / (1 - 0.9**2), "D0/(1 - η²)")},
        sound=True,
    ),
    Case(
        "attractor",
        _ROTOR | {"k": 1, "realizations": 32, "orbits": 8, "periods": 30},
        {"lambda1": Truth(math.log(0.9) / 2, "a spiral has ln(η)/2")},
        sound=True,
    ),
]

_PERIODIC_ORBITS = [
    Case(
        "periodic-orbits",
        {"T": 3, "x": 0.3, "realizations": 2, "arc": 1},
        {"orbits": Truth(6, "two for each resonance")},
        sound=True,
    ),
]

_POINCARE = [
    Case(
        "poincare",
        {"k": 1, "T": 5, "orbits": 8, "periods": 100, "realizations": 6},
        _larger("realizations=3000", excursion=(4.85, 0.03)),
        sound=True,
    ),
]

CASES = [
    *_DIFFUSION,
    *_LYAPUNOV,
    *_CHAOS_BORDER,
    *_CHAOS_MAP,
    *_RECURRENCES,
    *_ATTRACTOR,
    *_PERIODIC_ORBITS,
    *_POINCARE,
]
UNCHECKED = [
    Unchecked("diffusion", ("A_over_B", "C1", "C2"), "They describe the range of their fit."),
    Unchecked("lyapunov", ("spread",), "It has no error bar, and depends on the run's length."),
    Unchecked("lyapunov", ("t_Lyap", "prefactor"), "They are `lambda` in other forms."),
    Unchecked("chaos-border", ("k_c_run",), "It is an upper bound."),
    Unchecked(
        "recurrences",
        ("tail_exponent", "never_returned", "never_left"),
        "They belong to the range of the fit, or to the run's length.",
    ),
    Unchecked("attractor", ("lambda_sum",), "It is exactly ln η, and has no error bar."),
    Unchecked(
        "periodic-orbits",
        ("residue", "k_c"),
        "They do not depend on the seed. A test compares `k_c` with Greene's border.",
    ),
]
