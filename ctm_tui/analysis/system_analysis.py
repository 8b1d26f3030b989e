"""An analysis of a kicked system, which says what it takes and needs, and is given a `Setup`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

from ctm_tui.analysis.contract import Analysis
from ctm_tui.analysis.setup import K, Setup
from ctm_tui.core import scales, warnings
from ctm_tui.core.assembly import Assembly, Offer
from ctm_tui.core.system import System
from ctm_tui.parts.keys import Keys, Takes
from ctm_tui.parts.need import Need

_ENDLESS = 10**9  # periods


class SystemAnalysis(Analysis[Setup[K]]):
    """Subclass this, with `name`, `work` and `report`. The docstring is the help.

    It runs with any model, start and observable that meets its `needs`.
    """

    keys: ClassVar[type[Any]] = Keys
    """The class of its own keys, a subclass of `Keys`."""
    takes: ClassVar[Sequence[str]] = Takes.MAP
    """The product's keys that users may set. The others keep their defaults."""
    defaults: ClassVar[Mapping[str, object]] = {}
    """Other defaults for those. A model's `defaults` go before them."""
    takes_models_start: ClassVar[bool] = True
    """Whether a start among a model's `defaults` applies. One that the user gives always does."""
    needs: ClassVar[Sequence[Need]] = ()
    """What a system must offer. It needs orbits, unless it takes `hbar` or lists `WAVES`."""
    alternatives: ClassVar[Sequence[tuple[str, str]]] = ()
    """Pairs of keys of which either replaces the other, as `k` and `x` do."""

    def complete(self, setup: Setup[K]) -> Setup[K]:
        """With its `auto` keys filled in. Raise ValueError for values that do not go together.

        Afterwards the setup is `sized`. Do that here if a key follows from N.
        """
        return setup

    def least_basis(self, setup: Setup[K]) -> float:
        """The default N is the next power of two. This one holds a state for the whole run."""
        basis = setup.system.basis
        periods = setup.system.definition.length.periods or _ENDLESS
        return basis.with_room_for_harmonics(basis.needed(periods))

    def derived(self, setup: Setup[K]) -> dict[str, float]:
        """Scales worth showing beside the keys."""
        system = setup.system
        found = scales.laboratory(system)
        if "k" in self.takes:
            found |= scales.classical(system)
        if "hbar" in self.takes:
            found |= scales.quantum(system)
        return found

    def warnings(self, setup: Setup[K]) -> list[str]:
        """The warnings that are known before anything has run."""
        system = setup.system
        found: list[str] = list(warnings.of_phases(system.keys))
        if "N" in self.takes:
            found += warnings.of_folding(system)
        return [*found, *warnings.of_substeps(system)]

    def tasks(self, setup: Setup[K]) -> int:
        """One for each realization, or a single one if nothing differs between them."""
        system = setup.system
        return 1 if system.keys.hbar and system.regime.alike else setup.realizations


def offer_of(analysis: SystemAnalysis[Any], *, is_built_in: bool) -> Offer:
    return Offer(
        analysis.takes,
        analysis.keys,
        analysis.defaults,
        analysis.alternatives,
        analysis.length_key if analysis.length_key in analysis.keys.model_fields else "",
        is_built_in,
        analysis.takes_models_start,
    )


def set_up(
    analysis: SystemAnalysis[K], assembly: Assembly, values: Mapping[str, Any], from_format_1: bool
) -> Setup[K]:
    """From what was typed to complete keys, in the order in which they follow from each other."""
    keys: Any
    definition, keys = assembly.definition(values)
    system = System(replace(definition, from_format_1=from_format_1))
    observers = assembly.observers(values, system.keys)
    setup = Setup(keys, system, observers, frozenset(values), analysis, assembly, values)
    sides = (Need.ORBITS, Need.FIRST_ORBITS)
    if "hbar" in analysis.takes or Need.WAVES in analysis.needs:
        sides = (Need.WAVES, Need.FIRST_WAVES)
    for need in (*sides, *analysis.needs):
        setup = setup.requiring(need, analysis.name)
    return analysis.complete(setup).sized()
