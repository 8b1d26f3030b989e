"""The keys of a system: what the user typed, checked. `settling` works out what follows."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator
from pydantic.fields import FieldInfo

from ctm_tui.parts.atoms import find_isotope
from ctm_tui.parts.pulses import MOST_SUBSTEPS

TYPICAL = "typical"  # the model of a run that names none
MAX_T = 100_000
MAX_N = 2**22
MOST_AMPLITUDES = 2**16
WEAKEST_K, STRONGEST_K = 1e-12, 1e6

_AUTO: dict[str, Any] = {"auto": True}
Bounded = Annotated[float, Field(ge=-1e9, le=1e9)]


def auto(description: str, **bounds: Any) -> Any:
    """A key that is 0 unless the user gives it, for the analysis's `complete` to fill in."""
    return Field(0, description=description, json_schema_extra=_AUTO, **bounds)


def _formerly(value: Any) -> dict[str, Any]:
    """What a session that is older than the key has, whatever default a model gives it now."""
    return {"formerly": value}


def is_auto(field: FieldInfo) -> bool:
    return field.json_schema_extra == _AUTO


class Keys(BaseModel):
    """Plain data. Each field is a key that users can set or sweep, and needs a default."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True, populate_by_name=True
    )


class SystemKeys(Keys):
    """All keys of the product. One that an analysis does not take keeps its default."""

    seed: int = Field(0, ge=0, lt=2**63, description="fixes every random draw")
    realizations: int = Field(1, ge=1, le=10**7, description="independent draws to average over")

    model: str = Field(TYPICAL, description="the kicked system; 'ctm-tui plugins' lists them")
    T: int = Field(10, ge=1, le=MAX_T, description="kicks in a period")
    phases: Literal["random", "zero"] | tuple[float, ...] = Field(
        "random", description="random, zero (the standard map), or a file of radians, which sets T"
    )
    harmonics: tuple[Annotated[float, Field(ge=-1e3, le=1e3)], ...] = Field(
        (1.0,), min_length=1, max_length=64, description="amplitudes of sin θ, sin 2θ … in the kick"
    )
    k: float = Field(0.2, ge=-STRONGEST_K, le=STRONGEST_K, description="kick strength")
    x: float = auto("k T^1.5, to give instead of k", gt=0)
    symmetry: Literal["none", "mirror", "even"] = Field(
        "none", description="none, mirror (α[T-1-t] = -α[t]) or even (α[T-1-t] = α[t])"
    )
    noise: float = Field(
        0, ge=0, le=100, description="standard deviation added to each kick's phase"
    )

    Ntilde: int | None = Field(17, ge=1, le=10**6, description="sets ħ = 2π/(Ntilde + golden)")
    hbar: float = auto("Planck's constant, to give instead of Ntilde", ge=1e-6, le=1e3)
    N: int = auto(
        "momenta in the basis, a power of two; by default span × ℓ0 or more", ge=16, le=MAX_N
    )
    span: float = Field(40, ge=1, le=1e4, description="the least N/ℓ0, when N is not given")
    method: Literal["auto", "fft", "banded"] = Field(
        "auto", description="fft, the banded operator of a period, or auto for the cheaper"
    )
    precision: Literal["double", "single"] = Field(
        "double", description="double, or single: about three times faster, without the far tails"
    )
    beta: Annotated[float, Field(ge=-1, le=1)] | Literal["random"] = Field(
        0.0, description="quasi-momentum: a number, or random for each realization"
    )
    beta_draws: Literal["auto", "independent", "stratified"] = Field(
        "independent",
        description="of a random β or a cloud: independent, stratified, or auto for that at a"
        " resonance",
        json_schema_extra=_formerly("independent"),
    )

    pulse: float = Field(
        0, ge=0, le=1, description="the share of the time between kicks that a kick lasts"
    )
    substeps: int = auto(
        "steps of a pulse; by default enough for 0.01% of its impulse", ge=0, le=MOST_SUBSTEPS
    )

    # In SI units. Those who type them give the unit.
    atom: str | None = Field(None, description="the isotope: Rb87, Na23, Cs133 …")
    wavelength: float | None = Field(None, ge=1e-12, le=1, description="of the light, as in 780nm")
    interval: float | None = Field(
        None, gt=0, le=1e3, description="of kicks, as in 36us; gives hbar"
    )
    duration: float | None = Field(None, gt=0, description="of a kick, as in 500ns; gives pulse")
    depth: float | None = Field(None, gt=0, description="in recoil energies, peak to peak; gives k")
    temperature: float | None = Field(
        None, gt=0, description="as in 5uK; gives cloud", json_schema_extra=_formerly(None)
    )

    start: tuple[Bounded, ...] | str = Field(
        (),
        description="[θ,p] for a packet or a point there, or a start's name",
        json_schema_extra=_formerly([]),
    )
    momentum: Bounded | None = Field(
        None, description="start as a plane wave of this p", json_schema_extra=_formerly(None)
    )
    cloud: float = Field(
        0,
        ge=0,
        le=1e6,
        description="a thermal cloud: the standard deviation of the starting p",
        json_schema_extra=_formerly(0.0),
    )
    state: tuple[float, ...] = Field(
        (),
        max_length=3 * MOST_AMPLITUDES,
        description="start from a file with the columns n, real part and imaginary part",
        json_schema_extra=_formerly([]),
    )
    observe: tuple[str, ...] = Field(
        (), max_length=32, description="further observables, as in [entropy,ipr,return]"
    )

    @field_validator("atom")
    @classmethod
    def _known_isotope(cls, atom: str | None) -> str | None:
        return None if atom is None else find_isotope(atom).name


class Takes:
    """Groups of the product's keys, for the `takes` of an analysis. Single names may be added.

    Attributes:
        PHASES: `model`, `T`, `phases` and `harmonics`, for an analysis that chooses k itself.
        MAP: Those, and `k` or `x`.
        BASIS: Those, and `hbar` or `Ntilde`, `N`, `span`, `method`, `beta` and `symmetry`.
        QUANTUM: Those, and `precision`, `pulse`, `substeps` and the laboratory's keys.
        START: `start`, `momentum` and `cloud`.
        QUANTUM_START: Those, and `state` and `temperature`.
    """

    PHASES = ("model", "T", "phases", "harmonics")
    MAP = (*PHASES, "k", "x")
    BASIS = (*MAP, "Ntilde", "hbar", "N", "span", "method", "beta", "symmetry")
    QUANTUM = (
        *BASIS,
        *("precision", "pulse", "substeps"),
        *("atom", "wavelength", "interval", "duration", "depth"),
    )
    START = ("start", "momentum", "cloud")
    QUANTUM_START = (*START, "state", "temperature")


ALWAYS_TAKEN = ("seed", "realizations")
ALTERNATIVES = (("k", "x"), ("hbar", "Ntilde"))  # either replaces the other
