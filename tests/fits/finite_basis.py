"""How far a finite basis lifts r_mean of localized states above Poisson's, in units of ℓ/N.

The source of `_RISE_IN_A_FINITE_BASIS` in plugins/ctm_plugins/floquet/estimators.py. Run it with
Python.
"""

import math

import ctm_tui

POISSON = 2 * math.log(2) - 1
SYSTEMS = [
    {"k": 1, "T": 10, "hbar": 1, "N": 128},
    {"k": 0.7, "T": 10, "hbar": 1, "N": 128},
    {"k": 1, "T": 10, "hbar": 1, "N": 256},
    {"model": "rotor", "k": 5, "hbar": 2, "N": 128},
    {"model": "rotor", "k": 5, "hbar": 1, "N": 256},
]


def main():
    for system in SYSTEMS:
        values = ctm_tui.run("floquet", system, beta="random", realizations=200).report.values
        rise = values["r_mean"].value - POISSON
        print(f"{system}: {rise * system['N'] / values['ell_eig'].value:.2f}")


if __name__ == "__main__":
    main()
