"""An experimenter's numbers, and the scaled keys that they give.

An atom of mass m stands in a wave of wavenumber k_L = 2π/wavelength, and has the recoil frequency
ω_r = ħ k_L²/2m, with the true ħ. Then θ = 2 k_L x, and n counts momentum in units of 2ħk_L.
"""

import math

from ctm_tui import text
from ctm_tui.parts.atoms import find_isotope
from ctm_tui.parts.keys import STRONGEST_K, WEAKEST_K, SystemKeys
from ctm_tui.text import Quantity

ISOTOPE = "isotope"  # stands for the unit of a key that names an atom
UNITS = {
    "atom": ISOTOPE,
    "wavelength": "m",
    "interval": "s",
    "duration": "s",
    "depth": "Er",
    "temperature": "K",
}
# The scaled key that each gives, and then its alternative.
FIXES = {
    "interval": ("hbar", "Ntilde"),
    "duration": ("pulse",),
    "depth": ("k", "x"),
    "temperature": ("cloud",),
}

_ALWAYS_NEEDED = ("atom", "wavelength", "interval")
_RANGES = {"hbar": (1e-6, 1e3), "k": (WEAKEST_K, STRONGEST_K), "pulse": (0, 1), "cloud": (0, 1e6)}
# A saved session keeps its scaled keys when a library revises a mass or a constant by less.
_REVISION = 1e-5


def scaled_keys(keys: SystemKeys) -> dict[str, float]:
    """Those that must change. A saved session has both kinds, and they agree."""
    if all(getattr(keys, key) is None for key in UNITS):
        return {}
    _check(keys)
    changes: dict[str, float] = {}
    for source, value in _scaled_values(keys).items():
        key, *alternatives = FIXES[source]
        given = [name for name in FIXES[source] if name in keys.model_fields_set]
        if key in given and math.isclose(getattr(keys, key), value, rel_tol=_REVISION):
            continue
        if given:
            raise ValueError(f"{source} fixes {given[0]}; give one of the two")
        low, high = _RANGES[key]
        if not low <= value <= high:
            raise ValueError(
                f"the laboratory's numbers give {key} = {text.number(value)}, outside"
                f" {text.number(low)} to {text.number(high)}; check their units"
            )
        changes[key] = value
        if "x" in alternatives:
            changes["x"] = 0  # to follow from k, whatever a model's default
    return changes


def _check(keys: SystemKeys) -> None:
    needed = [*_ALWAYS_NEEDED, "duration"] if keys.depth else _ALWAYS_NEEDED
    if missing := [key for key in needed if getattr(keys, key) is None]:
        raise ValueError(f"laboratory units need {text.listed(missing)} too")
    if keys.duration and keys.interval and keys.duration > keys.interval:
        duration = text.setting(Quantity(keys.duration, "s"))
        interval = text.setting(Quantity(keys.interval, "s"))
        raise ValueError(
            f"a pulse of {duration} is longer than the interval of {interval}; shorten duration"
        )


def _scaled_values(keys: SystemKeys) -> dict[str, float]:
    """By the key of the laboratory that gives each."""
    from scipy import constants

    assert keys.wavelength and keys.interval
    mass = find_isotope(keys.atom).mass * constants.atomic_mass
    omega_r = constants.hbar * (2 * math.pi / keys.wavelength) ** 2 / (2 * mass)
    values = {"interval": 8 * omega_r * keys.interval}
    if keys.duration:
        values["duration"] = keys.duration / keys.interval
    if keys.duration and keys.depth:
        values["depth"] = 4 * omega_r**2 * keys.interval * keys.duration * keys.depth
    if keys.temperature:
        thermal = math.sqrt(mass * constants.k * keys.temperature)
        two_recoils = 2 * constants.h / keys.wavelength
        values["temperature"] = values["interval"] * thermal / two_recoils
    return values
