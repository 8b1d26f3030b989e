"""Measures the constants of the resonance rule again: `python tests/fits/resonance.py`."""

import math

import numpy as np

import ctm_tui as ctm
from ctm_tui.laws.resonance import Resonances

T, ELL0, PERIODS = 10, 6.0, 330


def width(ratio, ell0=ELL0, T=T, N=1024, **given):
    """√⟨n²⟩ over the last three quarters of the run, at ħ/4π = ratio."""
    hbar = 4 * math.pi * ratio
    given = {"realizations": 12, "periods": PERIODS, "method": "fft"} | given
    result = ctm.run("localization", given, k=hbar * math.sqrt(2 * ell0 / T), T=T, hbar=hbar, N=N)
    return result.report.values["ell_diff"].value


def near_a_tenth(cell):
    return max(1, round(cell / 10)) / cell


def speeds(usual):
    cells, found = np.array([7, 13, 23, 37]), []
    for cell in cells:
        ratio = near_a_tenth(cell)
        rms_time = PERIODS * math.sqrt(21 / 48)  # over the window
        found.append(math.sqrt(width(ratio) ** 2 - usual**2) / rms_time)
        in_use = Resonances(ratio, ELL0, T).speed(cell)
        print(f"q = {cell}: speed {found[-1]:.3f}, in use {in_use:.3f}")
    slope, _ = np.polyfit(cells / ELL0, np.log(found / np.sqrt(ELL0 / cells)), 1)
    print(f"The tunnelling length is {-1 / slope:.1f} ℓ0.")


def detunings(usual, cell=7):
    for slip in (0.003, 0.03, 0.3, 3):
        detuning = slip * math.exp(-cell / (2 * ELL0)) / (4 * math.pi * cell**2 * T)
        print(f"slip {slip}: {width(1 / cell + detuning) / usual:.2f} times the usual width")


def generic_beta():
    for ell0, cell in ((6, 2), (6, 3), (12, 3), (20, 5), (6, 13)):
        given = {"ell0": ell0, "beta": 0.2317, "periods": 55 * ell0}
        ratio = width(1 / cell, **given) / width(1.00731 / cell, **given)
        print(f"generic β, q = {cell}, ℓ0 = {ell0}: {ratio:.2f} times the usual width")


def weak_kicks():
    for ell0 in (0.05, 0.2, 0.9):
        given = {"ell0": ell0, "T": 30, "N": 64, "realizations": 30}
        usual = math.sqrt(ell0 + 2 * ell0**2)
        found = {x: width(x / 30, **given) / usual for x in (6.01, 6.03, 6.27, 6.38, 6.5, 6.62)}
        print(f"ℓ0 = {ell0}, by Tħ/4π:", {x: round(ratio, 2) for x, ratio in found.items()})


if __name__ == "__main__":
    usual = width(0.1037)
    speeds(usual)
    detunings(usual)
    generic_beta()
    weak_kicks()
