"""The cases of `spreading`, `localization` and `echo`."""

from support.survey.coverage.case import Case, Truth

CASES = [
    Case(
        "spreading",
        {"k": 1, "T": 10, "hbar": 1, "periods": 4, "beta": "random", "realizations": 64},
        {"p_mean": Truth(0.5, "β in [0, 1) starts with ħ/2, and random phases add no current")},
        sound=True,
    ),
]
UNCHECKED = []
