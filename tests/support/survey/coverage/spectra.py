"""The cases of `anderson`, `otoc`, `floquet` and `husimi`."""

from support.survey.coverage.case import Case, Truth

CASES = [
    Case(
        "floquet",
        {"k": 2, "T": 10, "N": 64, "hbar": "2pi/64", "realizations": 16},
        {"r_mean": Truth(0.5996, "large random unitary matrices", uncertainty=0.0001)},
        sound=True,
    ),
]
UNCHECKED = []
