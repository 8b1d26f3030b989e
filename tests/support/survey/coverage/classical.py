"""The cases of the classical analyses."""

import math

from support.survey.coverage.case import Case, Truth, Unchecked

CASES = [
    Case(
        "recurrences",
        {"model": "rotor", "k": 10, "width": 1, "realizations": 32, "orbits": 64, "periods": 700},
        {"mean_return": Truth(2 * math.pi, "Kac's lemma")},
        sound=True,
    ),
]
UNCHECKED = [
    Unchecked("attractor", ("lambda_sum",), "It is exactly ln η, and has no error bar."),
]
