"""What follows from the keys alone. Each rule gives the keys that change, or raises ValueError.

`model_fields_set` tells a key that was given from a default, which gives way.
"""

import math
from typing import Any

import numpy as np

from ctm_tui.arrays import TURN
from ctm_tui.parts.keys import MAX_T, STRONGEST_K, WEAKEST_K, SystemKeys
from ctm_tui.parts.laboratory import scaled_keys
from ctm_tui.results.theory import GOLDEN

Changes = dict[str, Any]


def settled(keys: SystemKeys) -> SystemKeys:
    """With every key that follows from another. N and substeps need the system too."""
    for rule in one_start, scaled_keys, period_of_phases, k_and_x, planck_constant:
        if changes := rule(keys):
            keys = keys.model_copy(update=changes)
    check_pulse(keys)
    return keys


def period_of_phases(keys: SystemKeys) -> Changes:
    if max(map(abs, keys.harmonics)) < 1e-6:
        raise ValueError("harmonics needs an amplitude that is not zero, as in [1,0.3]")
    if not isinstance(keys.phases, tuple):
        return {}
    count = len(keys.phases)
    if not 1 <= count <= MAX_T:
        raise ValueError(f"phases holds {count} values; give 1 to {MAX_T}")
    if "T" in keys.model_fields_set and count != keys.T:
        raise ValueError(f"T is {keys.T} but phases holds {count} values; leave T out")
    if keys.symmetry != "none":
        raise ValueError("symmetry shapes random phases; leave it out with given ones")
    return {"T": count}


def k_and_x(keys: SystemKeys) -> Changes:
    if abs(keys.k) < WEAKEST_K:
        raise ValueError("k must be at least 1e-12 in size, since 0 is no kick")
    if not keys.x:
        return {"x": abs(keys.k) * keys.T**1.5}
    if "k" not in keys.model_fields_set:
        k = keys.x / keys.T**1.5
        if not WEAKEST_K <= k <= STRONGEST_K:
            raise ValueError(f"x gives k = {k:g}; keep k between 1e-12 and 1e6")
        return {"k": k}
    if not math.isclose(keys.x, abs(keys.k) * keys.T**1.5):
        raise ValueError("give k or x, not both")
    return {}


def planck_constant(keys: SystemKeys) -> Changes:
    """A classical system has neither key, and so ħ = 0."""
    given = keys.model_fields_set
    if keys.hbar and ("Ntilde" not in given or not keys.Ntilde):
        return {"Ntilde": None}
    if not keys.Ntilde:
        if "Ntilde" in given:
            raise ValueError("give hbar or Ntilde")
        return {}
    irrational = TURN / (keys.Ntilde + GOLDEN)
    if keys.hbar and "hbar" in given and not math.isclose(keys.hbar, irrational):
        raise ValueError("give hbar or Ntilde, not both")
    return {"hbar": irrational}


def check_pulse(keys: SystemKeys) -> None:
    if keys.substeps and not keys.pulse:
        raise ValueError("substeps divide a pulse; give pulse too, or leave substeps out")


def one_start(keys: SystemKeys) -> Changes:
    wave = _key_of_moving_wave(keys)
    given = [wave] if wave and keys.start != "wave" else []
    if keys.start:
        given.append("start")
    if keys.state and keys.start != "state":
        given.append("state")
    if len(given) > 1:
        raise ValueError(f"{given[0]} and {given[1]} are two different starts; give one")
    if isinstance(keys.start, tuple) and len(keys.start) not in (0, 2):
        raise ValueError("start needs θ and p, as in [3.1,0.6]")
    if keys.state:
        _check_amplitudes(keys.state)
    if wave == "momentum" and "beta" not in keys.model_fields_set:
        return {"beta": 0.0}
    cloud_draws_it = wave != "momentum" and keys.beta == "random"
    if wave and keys.beta != 0 and not cloud_draws_it:
        raise ValueError(f"{wave} sets the quasi-momentum too; leave beta out")
    return {}


def _key_of_moving_wave(keys: SystemKeys) -> str:
    if keys.temperature:
        return "temperature"
    if keys.cloud:
        return "cloud"
    return "" if keys.momentum is None else "momentum"


def _check_amplitudes(numbers: tuple[float, ...]) -> None:
    if len(numbers) % 3:
        raise ValueError("state needs n, the real part and the imaginary part of each amplitude")
    n, real, imag = np.reshape(numbers, (-1, 3)).T
    if (n != np.rint(n)).any() or np.abs(n).max() > 1e9:
        raise ValueError("state needs whole numbers n in its first column")
    values, counts = np.unique(n, return_counts=True)
    if counts.max() > 1:
        raise ValueError(f"state gives n = {values[counts.argmax()]:.0f} twice")
    if not (real.any() or imag.any()):
        raise ValueError("state needs an amplitude that is not zero")
