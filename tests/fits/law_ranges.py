"""Measures each law on both sides of the ends of its range: `python tests/fits/law_ranges.py`.

Each line is the measurement over the bare formula. A star marks where the product shows the law.
"""

import math

import ctm_tui as ctm
from ctm_tui import theory

ROTOR = {"phases": "zero", "T": 1}
TORUS = {"N": 128, "hbar": 2 * math.pi / 128, "realizations": 16}


def diffusion(**given):
    value = ctm.run("diffusion", given, realizations=200).report.values["D_over_D0"]
    keys = ctm.System(**{key: v for key, v in given.items() if key != "periods"}).keys
    if keys.T == 1:
        return value, theory.rechester_white(keys.k)
    return value, theory.scaling_function(keys.x)


def lyapunov(**given):
    value = ctm.run("lyapunov", given, realizations=32, periods=500).report.values["lambda"]
    system = ctm.System(**given)
    if system.keys.T == 1:
        return value, math.log(system.keys.k / 2)
    return value, theory.LYAPUNOV * system.kappa ** (1 / 3)


def length(ell0):
    given = {"k": 0.5, "T": 30, "hbar": math.sqrt(3.75 / ell0), "realizations": 24}
    return ctm.run("localization", given).report.values["ell_psi"], 2 * ell0


def rotor_length(hbar):
    given = ROTOR | {"k": 5.3, "hbar": hbar, "beta": "random", "realizations": 100}
    K = 5.3 * math.sin(hbar / 2) / (hbar / 2)
    law = theory.rechester_white(K) * 5.3**2 / 2 / hbar**2
    return ctm.run("localization", given).report.values["ell_diff"], law


def unitary(**given):
    return ctm.run("floquet", TORUS | given).report.values["r_mean"], 0.5996


SCANS = [
    (diffusion, ROTOR, "k", (3, 4, 5, 6.1, 6.5, 7.5, 8.4, 63, 76)),
    (diffusion, {"T": 2}, "k", (5, 10, 20, 40)),
    (diffusion, {"k": 0.7}, "T", (3, 5, 10)),
    (diffusion, {"T": 10}, "k", (1, 1.5, 2, 3)),
    (diffusion, {"T": 15}, "k", (1.5, 2)),
    (diffusion, {"T": 20, "x": 6}, "periods", (20, 50, 200, 1000)),
    (diffusion, {"T": 20, "x": 36}, "periods", (20, 1000)),
    (lyapunov, ROTOR, "k", (3, 4, 6)),
    (lyapunov, {"k": 1}, "T", (2, 3, 4, 6)),
    (lyapunov, {"T": 20}, "x", (1.5, 2, 3, 5)),
    (length, {}, "ell0", (0.5, 1, 2, 4)),
    (rotor_length, {}, "hbar", (1.6, 1.2, 0.9, 0.7)),
    (unitary, {"T": 10, "N": 256, "hbar": 2 * math.pi / 256}, "x", (3, 4, 5.5, 7.5, 10)),
    (unitary, {"T": 30, "k": 1, "symmetry": "even"}, "beta", (0.001, 0.02, 0.06, 0.2)),
]

if __name__ == "__main__":
    for measure, fixed, key, values in SCANS:
        found = []
        for value in values:
            measured, law = measure(**fixed, **{key: value})
            star = "*" if measured.theory else ""
            found.append(f"{value}: {measured.value / law:.2f}{star}")
        print(measure.__name__, fixed, f"by {key}:", ", ".join(found), flush=True)
