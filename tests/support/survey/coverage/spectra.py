"""The cases of `anderson`, `otoc`, `floquet` and `husimi`."""

import math

import numpy as np

from support.survey.coverage.case import Case, Truth, Unchecked

_NO_TRANSITION = dict.fromkeys(["k_c", "nu"], Truth(math.nan, "one dimension has no transition"))
_TRANSITION = {
    "k_c": Truth(6.387, "`--preset transition kicks=25000 realizations=450`", 0.005),
    "nu": Truth(1.59, "arXiv:0904.2324", 0.01),
}
_SHORT_SWEEP = {"kicks": 1000, "realizations": 32, "precision": "single"}


def _larger_run(change, **results):
    source = f"the same with `{change} seed=1000`"
    return {name: Truth(value, source, error) for name, (value, error) in results.items()}


def _moments(k):
    """One kick of the paper's moment equation, on the means of u², uv and v²."""
    drift, kick = np.array([[1, 2, 1], [0, 1, 1], [0, 0, 1]]), np.eye(3)
    kick[2, 0] = k**2 / 2
    return drift @ kick


_EXACT_C = Truth(np.linalg.matrix_power(_moments(0.3), 6)[2, 0], "the moment equation")
_EXACT_RATE = Truth(
    math.log(np.abs(np.linalg.eigvals(_moments(0.3))).max()), "the moment equation's eigenvalue"
)
_POISSON = Truth(2 * math.log(2) - 1, "Poisson statistics")
_EVEN = Truth(1, "the levels are spread evenly")

CASES = [
    Case(
        "anderson",
        {"k": 6, "epsilon": 0.8, "kicks": 1, "realizations": 8},
        {"n2": Truth((6 / 2.85) ** 2 / 2 * (1 + 0.8**2 / 4), "(k/ħ)² (1 + ε²/4)/2")},
        sound=True,
    ),
    Case(
        "anderson",
        {"k": 5.5, "kicks": 200, "realizations": 32},
        _larger_run(
            "realizations=6000", n2=(42.37, 0.2), Lambda=(1.239, 0.006), slope=(-0.170, 0.003)
        ),
        sound=True,
    ),
    Case(
        "anderson",
        {"k": 7.5, "kicks": 200, "realizations": 12},
        _larger_run(
            "realizations=6000", n2=(601.5, 1.1), Lambda=(17.59, 0.03), slope=(0.248, 0.001)
        ),
        sound=True,
    ),
    Case("anderson", _SHORT_SWEEP, _TRANSITION, sound=True, sweep={"k": "5.5:7.5:5"}),
    Case("anderson", _SHORT_SWEEP, _TRANSITION, sound=False, sweep={"k": "4:9:4"}),
    Case(
        "anderson",
        {"model": "typical", "T": 10, "hbar": 1, "beta": "random"} | _SHORT_SWEEP,
        _NO_TRANSITION,
        sound=False,
        sweep={"k": "1:4:4"},
    ),
    Case("otoc", {"kicks": 6, "realizations": 32}, {"C": _EXACT_C}, sound=True),
    Case(
        "otoc",
        {"hbar": 0.05, "kicks": 22, "realizations": 64},
        {"rate": _EXACT_RATE}
        | _larger_run(
            "realizations=8000", C=(62.6, 0.4), t_leave=(15.49, 0.07), ln_C=(3.926, 0.008)
        ),
        sound=True,
    ),
    Case(
        "otoc",
        {"model": "rotor", "k": 2, "hbar": 0.02, "kicks": 8, "realizations": 8},
        {"rate": Truth(1.56, "4 million classical orbits, from t = 5 to 12", 0.02)},
        sound=True,
    ),
    Case(
        "otoc",
        {"model": "rotor", "k": 5, "hbar": 0.05, "kicks": 6, "realizations": 16},
        _larger_run("realizations=2000", C=(658_700, 500), t_leave=(4.321, 0.006)),
        sound=True,
    ),
    Case(
        "otoc",
        {"model": "rotor", "k": 5, "kicks": 7, "realizations": 16},
        {"t_leave_slope": Truth(0.674, "the same with `realizations=600 seed=1000`")},
        sound=True,
        sweep={"hbar": "0.01:0.16:5:log"},
    ),
    Case(
        "otoc",
        {"model": "rotor", "k": 0.5, "kicks": 15, "realizations": 4},
        {"t_leave_slope": Truth(math.nan, "the motion is regular")},
        sound=True,
        sweep={"hbar": [0.1, 0.05, 0.02]},
    ),
    Case(
        "floquet",
        {"k": 2, "T": 10, "N": 64, "hbar": "2pi/64", "realizations": 16},
        {
            "r_mean": Truth(0.5996, "large random unitary matrices", 0.0001),
            "ipr": Truth(2 / 65, "2/(N + 1), for a random vector"),
            "densest_arc": _EVEN,
        },
        sound=True,
    ),
    Case(
        "floquet",
        {"model": "rotor", "k": 10, "N": 128, "hbar": "2pi/128", "beta": "random"}
        | {"realizations": 4},
        {"r_mean": Truth(0.5307, "large random orthogonal matrices", 0.0001)},
        sound=True,
    ),
    Case(
        "floquet",
        {"k": 1, "T": 10, "hbar": 1, "N": 128, "realizations": 16},
        {"r_mean": _POISSON, "densest_arc": _EVEN}
        | _larger_run("N=256 realizations=500", ell_eig=(5.28, 0.08), ipr=(0.1568, 0.0015)),
        sound=True,
    ),
    Case(
        "floquet",
        {"model": "rotor", "k": 5, "hbar": 2, "beta": "random", "N": 128, "realizations": 8},
        {"r_mean": _POISSON}
        | _larger_run("N=256 realizations=200", ell_eig=(3.079, 0.004), ipr=(0.1773, 0.0002)),
        sound=True,
    ),
    Case(
        "husimi",
        {"k": 0.5, "N": 1024, "times": [150], "orbits": 4000, "realizations": 12},
        _larger_run(
            "orbits=100000 realizations=600",
            overlap=(0.9665, 0.0003),
            t_cloud_turn=(24.2567, 0.3645),
        ),
        sound=True,
    ),
    Case(
        "husimi",
        {"k": 3, "N": 1024, "times": [100], "orbits": 4000, "realizations": 16},
        _larger_run(
            "orbits=20000 realizations=1000",
            t_packet=(5.64, 0.08),
            t_cloud=(5.65, 0.08),
            t_cloud_turn=(7.95, 0.08),
        ),
        sound=True,
    ),
]
UNCHECKED = [
    Unchecked("anderson", ("epsilon_c",), "It is k_c, read off the path."),
    Unchecked("otoc", ("t_E", "t_E_slope"), "They are formulas."),
    Unchecked("husimi", ("t_E", "t_E_printed"), "They are formulas."),
]
