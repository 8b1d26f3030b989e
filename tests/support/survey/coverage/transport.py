"""The cases of `spreading`, `localization` and `echo`."""

import math

from scipy.special import j0

from support.survey.coverage.case import Case, Truth, Unchecked

_HBAR = 2 * math.pi / (17 + (math.sqrt(5) - 1) / 2)  # the default
_FIRST_PERIOD = "D0/ħ², the mean over the first period"
_BESSEL = "J₀(dk/ħ)^T, for each harmonic"


def _larger(keys, **results):
    """From the same command with these keys, as the value and the error of each result."""
    source = f"the same with `{keys} seed=1000000`"
    return {name: Truth(value, source, error) for name, (value, error) in results.items()}


def _at_the_resonance(k, hbar, periods):
    source = "exact for a uniform β where ħ is a multiple of 2π"
    return {
        "n2": Truth((k / hbar) ** 2 * 0.75 * periods / 2, source),
        "D_over_D0": Truth(1, source),
    }


_ROTOR = {"model": "rotor", "k": 5}
_SPREADING = [
    Case(
        "spreading",
        {"k": 0.5, "T": 10, "periods": 200, "realizations": 32},
        _larger(
            "realizations=4000",
            n2=(146.6, 1.8),
            peak=(2.015, 0.014),
            D_over_D0=(0.0126, 0.001),
            t_break=(293.4, 2.9),
            peak_T=(1.045, 0.023),
            classical_D_over_D0=(0.686, 0.006),
        )
        | {"p_mean": Truth(0, "random phases add no current")},
        sound=True,
    ),
    Case(
        "spreading",
        _ROTOR | {"hbar": 2, "beta": "random", "periods": 100, "realizations": 8},
        _larger(
            "realizations=20000",
            n2=(23.48, 0.08),
            p2=(97.2, 0.3),
            p_mean=(1.755, 0.018),
            peak=(1.842, 0.004),
            t_break=(10.78, 0.03),
            classical_D_over_D0=(1.0016, 0.0024),
        ),
        sound=True,
    ),
    Case(
        "spreading",
        {"model": "harper", "k": 5, "L": 5, "hbar": 1, "beta": "random", "periods": 40}
        | {"realizations": 32},
        _larger(
            "realizations=10000",
            n2=(171.3, 0.5),
            D_over_D0=(0.3540, 0.0014),
            classical_D_over_D0=(0.7535, 0.0025),
        ),
        sound=True,
    ),
    Case(
        "spreading",
        {"k": 0.5, "T": 10, "noise": 1.5, "periods": 20, "realizations": 32},
        _larger("realizations=10000", n2=(146.96, 0.28), D_over_D0=(0.997, 0.003)),
        sound=True,
    ),
    Case(  # accelerator modes: a few orbits carry the classical mean
        "spreading",
        _ROTOR | {"k": 6.5, "hbar": 2, "cloud": 4, "periods": 100, "realizations": 32},
        _larger(
            "realizations=10000",
            n2=(97.7, 0.4),
            t_break=(13.7, 0.1),
            classical_D_over_D0=(5.13, 0.09),
        ),
        sound=False,
    ),
    Case(  # one realization, whose error comes from its orbits
        "spreading",
        _ROTOR | {"hbar": "2pi", "periods": 200},
        {"classical_D_over_D0": Truth(1.006, "three million orbits in plain NumPy", 0.002)},
        sound=True,
    ),
    Case(
        "spreading",
        _ROTOR | {"hbar": "2pi", "cloud": 20, "periods": 40, "realizations": 100},
        _at_the_resonance(5, 2 * math.pi, 40),
        sound=True,
    ),
    Case(
        "spreading",
        _ROTOR | {"hbar": "4pi", "beta": "random", "periods": 200, "realizations": 40},
        _at_the_resonance(5, 4 * math.pi, 200),
        sound=False,
    ),
    Case(
        "spreading",
        {"k": 2, "T": 5, "hbar": "2pi", "beta": "random", "periods": 8, "realizations": 200},
        {"n2": Truth((2 / (2 * math.pi)) ** 2 * 30 / 2, "exact for a uniform β at ħ = 2π")},
        sound=False,
    ),
    Case(  # regular motion
        "spreading",
        _ROTOR | {"k": 0.5, "hbar": 0.1, "beta": "random", "periods": 100, "realizations": 10},
        {},
        sound=True,
    ),
]

_LOCALIZED_ROTOR = _larger(
    "periods=20000 realizations=1000",
    ell_psi=(19.54, 0.13),
    ell_lnpsi=(15.89, 0.08),
    ell_diff=(15.18, 0.1),
)
_LOCALIZATION = [
    Case(
        "localization",
        {"k": 0.5, "T": 10, "realizations": 24},
        _larger(
            "periods=8000 realizations=2000",
            ell_psi=(16.97, 0.21),
            ell_lnpsi=(11.83, 0.17),
            ell_diff=(12.92, 0.16),
            ell_refined=(14.80, 0.03),
        )
        | {"slope": Truth(0.125 / _HBAR**2, _FIRST_PERIOD)},
        sound=True,
    ),
    Case(
        "localization",
        {"k": 0.4, "T": 20, "harmonics": [1, 0.5], "realizations": 16},
        _larger(
            "periods=8000 realizations=1000",
            ell_psi=(32.2, 0.4),
            ell_lnpsi=(26.9, 0.3),
            ell_diff=(24.5, 0.3),
            t_break=(867, 16),
        )
        | {"slope": Truth(0.1 / _HBAR**2, _FIRST_PERIOD)},
        sound=True,
    ),
    Case(
        "localization",
        _ROTOR | {"hbar": 1, "beta": "random", "realizations": 100},
        _LOCALIZED_ROTOR,
        sound=True,
    ),
    Case(  # a short run
        "localization",
        _ROTOR | {"hbar": 1, "beta": "random", "periods": 200, "realizations": 100},
        _LOCALIZED_ROTOR,
        sound=False,
    ),
    Case(
        "localization",
        _ROTOR
        | {"k": 11, "hbar": 2, "pulse": 0.2, "beta": "random"}
        | {"periods": 100, "realizations": 4},
        {"ell_psi": Truth(math.nan, "the profile ends in a cliff")},
        sound=False,
    ),
]

_ECHO = [
    Case(
        "echo",
        {"periods": 12, "realizations": 32},
        _larger("realizations=10000", rate=(0.00823, 0.00003), fidelity=(0.0753, 0.0007))
        | {"amplitude_T": Truth(j0(0.05 / _HBAR) ** 30, _BESSEL)},
        sound=True,
    ),
    Case(
        "echo",
        _ROTOR | {"k": 10, "hbar": 0.25, "dk": 0.1, "beta": "random", "realizations": 20},
        _larger("realizations=4000", rate=(0.1444, 0.0003), fidelity=(0.00560, 0.00008)),
        sound=True,
    ),
    Case(
        "echo",
        {"k": 1, "T": 10, "harmonics": [1, 0.5], "dk": 0.1, "periods": 12, "realizations": 100},
        _larger("realizations=10000", rate=(0.03496, 0.00008), fidelity=(0.0262, 0.0002))
        | {"amplitude_T": Truth((j0(0.1 / _HBAR) * j0(0.025 / _HBAR)) ** 10, _BESSEL)},
        sound=True,
    ),
]

CASES = [*_SPREADING, *_LOCALIZATION, *_ECHO]
UNCHECKED = [
    Unchecked("spreading", ("energy",), "It is `p2` in other units."),
    Unchecked(
        "localization",
        ("A", "B"),
        "They are the constants of the two-scale fit of `diffusion`, and have no exact value.",
    ),
    Unchecked(
        "localization",
        ("ratio", "ratio_refined", "exponent", "break_ratio", "break_exponent"),
        "Their errors are the scatter of a sweep's points about laws that are approximate.",
    ),
]
