"""The warnings that any analysis of a system may need."""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from ctm_tui.arrays import Floats
from ctm_tui.core import pulsing
from ctm_tui.core.corners import ERROR_PER_SHARE, tail_share
from ctm_tui.parts.keys import MAX_N, SystemKeys
from ctm_tui.results.caution import Caution
from ctm_tui.results.checking import ENOUGH_SAMPLES

if TYPE_CHECKING:
    from ctm_tui.core.system import System

# In the outer tenth of the basis. An exponential with this weight there has under 0.2% of its
# ⟨n²⟩ beyond the edge.
_EDGE_WEIGHT = 1e-5
_NOTABLE_ERROR, _WANTED_ERROR = 0.005, 0.002  # of ⟨n²⟩, from the tails of a corner
_SINGLE_PERIODS = 2e4  # times √ℓ0; by then rounding has moved a length by a thousandth


def of_phases(keys: SystemKeys) -> Iterator[Caution]:
    if isinstance(keys.phases, tuple) and (largest := max(map(abs, keys.phases))) > 4 * math.pi:
        words = f"The phases reach {largest:g} and look like degrees. They are used as radians."
        yield Caution("degrees", words)


def of_folding(system: "System") -> Iterator[Caution]:
    if (needed := system.basis.unfolded(system.keys.N)) > system.keys.N:
        words = "The basis is too small for the kick's harmonics, and folds them onto lower ones."
        yield Caution("basis-folds", words, N=needed)


def of_substeps(system: "System") -> Iterator[Caution]:
    if not system.keys.pulse:
        return
    needed = pulsing.substeps_needed(system)
    words = f"{system.keys.substeps} substeps miss a pulse's impulse by more than 0.01%."
    if needed is None:
        yield Caution("substeps", f"{words} Compare with fewer.")
    elif needed > system.keys.substeps:
        yield Caution("substeps", words, substeps=needed)


def of_resonance(system: "System") -> Iterator[Caution]:
    if resonance := system.regime.resonance:
        words = f"ħ/4π is close to {resonance}: a quantum resonance upsets localization."
        yield Caution("resonance", words)


def of_sameness(system: "System") -> Iterator[Caution]:
    if system.regime.alike:
        yield Caution(
            "alike",
            "Nothing differs between realizations, so one is computed: it has no error, and can"
            " lie far from an average.",
            **_an_average(system),
        )


def of_basis(system: "System", density: Floats, least: Callable[[], float]) -> Iterator[Caution]:
    """Given the mean |ψ_n|², and the `least` size of the basis that the run would choose."""
    yield from list(_of_edge(system, density, least)) or _of_corner(system, density)


def of_precision(system: "System", periods: int, density: Floats) -> Iterator[Caution]:
    """Given the mean |ψ_n|², where rounding could touch a moment or a length."""
    floor, squares = system.basis.floor, (np.arange(density.size) - density.size // 2) ** 2.0
    under = floor * squares[density < 10 * floor].sum()
    long = periods > _SINGLE_PERIODS * max(1.0, system.ell0) ** 0.5
    if floor and (long or under > 1e-3 * (density * squares).sum()):
        words = "The floor of single precision could touch these results."
        yield Caution("precision", words, precision="double")


def _an_average(system: "System") -> dict[str, object]:
    """The keys that make realizations differ, and make enough of them for an error."""
    keys = system.keys
    if "beta" not in system.definition.taken:
        return {}
    remedy: dict[str, object] = {"beta": "random"}
    if keys.momentum is not None:
        # The momentum fixes β. A cloud one site wide draws it nearly uniformly.
        remedy = {"cloud": float(f"{keys.hbar:.2g}")}
    if keys.realizations < ENOUGH_SAMPLES:
        remedy["realizations"] = 2 * ENOUGH_SAMPLES
    return remedy


def _of_edge(system: "System", density: Floats, least: Callable[[], float]) -> Iterator[Caution]:
    N = system.keys.N
    if density.size < N or not system.space.has_edge:  # a growing basis has had room to grow
        return
    rim = N // 20 + 1
    edge = density[:rim].sum() + density[-rim:].sum()
    if not edge > _EDGE_WEIGHT:
        return
    cause = f"A weight of {edge:.1g} reaches the edge of the basis."
    if system.regime.resonance:
        yield Caution("basis-edge", f"{cause} At a resonance the state spreads without end.")
    elif system.initial.is_endless:
        yield Caution("basis-edge", f"{cause} The start fills any basis.")
    else:
        # An exponential tail that falls from 1 to `edge` over this basis needs so much more of it.
        stretch = math.log(_EDGE_WEIGHT / 10) / math.log(min(edge, 0.1))
        yield Caution("basis-edge", cause, N=2 ** math.ceil(math.log2(max(stretch * N, least()))))


def _of_corner(system: "System", density: Floats) -> Iterator[Caution]:
    """How far the tails that the basis cuts off move ⟨n²⟩."""
    if system.steps.smooth:
        return
    N = system.keys.N
    error = ERROR_PER_SHARE * float(tail_share(density, system.D0 / system.keys.hbar**2))
    if error <= _NOTABLE_ERROR:
        return
    words = (
        "The potential has a corner, whose tails reach past the basis: ⟨n²⟩ is off by roughly"
        f" {float(f'{100 * error:.1g}'):g}%."
    )
    if density.size < N or N == MAX_N:
        yield Caution("corner", words)
    else:
        needed = 2 ** math.ceil(math.log2(N * error / _WANTED_ERROR))
        yield Caution("corner", words, N=min(needed, MAX_N))
