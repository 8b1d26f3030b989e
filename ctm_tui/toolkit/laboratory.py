"""An experimenter's numbers, and the scaled keys that they give.

An atom of mass m stands in a wave of wavenumber k_L = 2π/wavelength, and has the recoil frequency
ω_r = ħ k_L²/2m, with the true ħ. Then θ = 2 k_L x, and n counts momentum in units of 2ħk_L.
"""

import math
from typing import ClassVar

from pydantic import Field, field_validator

from ctm_tui import text
from ctm_tui.analysis.atoms import find_isotope
from ctm_tui.text import Quantity
from ctm_tui.toolkit.pulses import PulseParams

_ALWAYS_NEEDED = ("atom", "wavelength", "interval")
_RANGES = {"hbar": (1e-6, 1e3), "k": (1e-12, 1e6), "pulse": (0, 1), "cloud": (0, 1e6)}
# A saved session keeps its scaled keys when a library revises a mass or a constant by less.
_REVISION = 1e-5


class LaboratoryParams(PulseParams):
    """The values are in SI units. Those who type them give the unit."""

    _units: ClassVar[dict[str, str]] = {
        "atom": "isotope",
        "wavelength": "m",
        "interval": "s",
        "duration": "s",
        "depth": "Er",
    }
    # The scaled key that each gives, and then its alternative.
    _fixes: ClassVar[dict[str, tuple[str, ...]]] = {
        "interval": ("hbar", "Ntilde"),
        "duration": ("pulse",),
        "depth": ("k", "x"),
    }

    atom: str | None = Field(None, description="the isotope: Rb87, Na23, Cs133 …")
    wavelength: float | None = Field(None, ge=1e-12, le=1, description="of the light, as in 780nm")
    interval: float | None = Field(
        None, gt=0, le=1e3, description="of kicks, as in 36us; gives hbar"
    )
    duration: float | None = Field(None, gt=0, description="of a kick, as in 500ns; gives pulse")
    depth: float | None = Field(None, gt=0, description="in recoil energies, peak to peak; gives k")

    @field_validator("atom")
    @classmethod
    def _known_isotope(cls, atom: str | None) -> str | None:
        return None if atom is None else find_isotope(atom).name

    def complete(self) -> None:
        if any(getattr(self, key) is not None for key in self._units):
            self._check_laboratory()
            for source, value in self._scaled_values().items():
                self._fix(source, value)
        super().complete()

    @property
    def in_laboratory(self) -> bool:
        """Whether the run was given in a laboratory's numbers, and so has recoil units."""
        return self.interval is not None

    @property
    def recoils_per_p(self) -> float:
        """The momentum p = 1 in units of ħk_L. Its square is p²/2m in recoil energies."""
        return 2 / self.hbar

    def recoil(self, label: str, factor: float) -> tuple[str, float] | None:
        """For the `recoil` of an axis, which only a session in laboratory units has."""
        return (label, factor) if self.in_laboratory else None

    def derived(self) -> dict[str, float]:
        if not self.in_laboratory:
            return super().derived()
        given = [keys[0] for key, keys in self._fixes.items() if getattr(self, key) is not None]
        scaled = {key: getattr(self, key) for key in given if key not in ("hbar", "k")}
        return {"k": self.k, "ħ": self.hbar, **scaled, **super().derived()}

    def _scaled_values(self) -> dict[str, float]:
        """By the key of the laboratory that gives each."""
        from scipy import constants

        assert self.wavelength and self.interval
        omega_r = constants.hbar * (2 * math.pi / self.wavelength) ** 2 / (2 * self._mass())
        values = {"interval": 8 * omega_r * self.interval}
        if self.duration:
            values["duration"] = self.duration / self.interval
        if self.duration and self.depth:
            values["depth"] = 4 * omega_r**2 * self.interval * self.duration * self.depth
        return values

    def _mass(self) -> float:
        from scipy import constants

        return find_isotope(self.atom).mass * constants.atomic_mass

    def _check_laboratory(self) -> None:
        needed = [*_ALWAYS_NEEDED, "duration"] if self.depth else _ALWAYS_NEEDED
        if missing := [key for key in needed if getattr(self, key) is None]:
            raise ValueError(f"laboratory units need {text.listed(missing)} too")
        if self.duration and self.interval and self.duration > self.interval:
            duration, interval = (
                text.setting(Quantity(time, "s")) for time in (self.duration, self.interval)
            )
            raise ValueError(
                f"a pulse of {duration} is longer than the interval of {interval}; shorten duration"
            )
        dynamics = self._choices().dynamics
        if dynamics.velocity:
            raise ValueError(
                "laboratory units are for an atom with the energy p²/2, and this model has its"
                " own; give k and hbar in their place"
            )
        if self.depth and (dynamics.potential or self.harmonics != (1,)):
            raise ValueError(
                "depth gives k for the potential cos θ, and this kick has another shape; give k"
                " in its place"
            )

    def _fix(self, source: str, value: float) -> None:
        """A saved session has both keys, and they agree. A default gives way."""
        key, *alternatives = self._fixes[source]
        given = [name for name in self._fixes[source] if name in self.model_fields_set]
        if key in given and math.isclose(getattr(self, key), value, rel_tol=_REVISION):
            return
        if given:
            raise ValueError(f"{source} fixes {given[0]}; give one of the two")
        low, high = _RANGES[key]
        if not low <= value <= high:
            raise ValueError(
                f"the laboratory's numbers give {key} = {text.number(value)}, outside"
                f" {text.number(low)} to {text.number(high)}; check their units"
            )
        setattr(self, key, value)
        if "x" in alternatives:
            self.x = 0  # to follow from k, whatever a model's default
