"""What is known of the eigenstates and the levels of one period."""

import math
from dataclasses import replace
from typing import NamedTuple

from ctm_plugins.theories import Theory, choose
from ctm_tui import Law, System

POISSON = Law(2 * math.log(2) - 1, "Poisson")
ORTHOGONAL = Law(0.5307, "the orthogonal ensemble")
UNITARY = Law(0.5996, "the unitary ensemble")

_FEWEST_LEVELS = 32


class Spectrum(NamedTuple):
    """So many `levels`, of states that repeat after a `cell` of momenta.

    They may be `mixed` from several sectors, have a symmetry that is only `weakly_broken`, or be
    `paired`.
    """

    levels: int
    cell: int
    on_torus: bool
    mixed: bool
    weakly_broken: bool
    paired: bool


class SpectralTheory(Theory):
    def eigenstate_length(self, spectrum: Spectrum) -> Law:
        return Law()

    def ensemble(self, spectrum: Spectrum) -> Law:
        """The mean ratio of neighbouring spacings."""
        return Law()

    def basis_for_tails(self) -> float:
        """The momenta in which the eigenstates fall off. NaN if they may not localize at all."""
        return math.nan

    def unknown_symmetries(self) -> str:
        """A note on those that the system may have beside parity and shifts of n, if any."""
        return (
            "Only parity and shifts of n were looked for. If the model has another symmetry,"
            " its spectra are mixed, and r_mean is too low."
        )


class TypicalSpectralTheory(SpectralTheory):
    def eigenstate_length(self, spectrum: Spectrum) -> Law:
        """A spreading state is twice as wide as the eigenstates. The rotor has no such law here."""
        law = self.laws.localization
        if spectrum.on_torus:
            return Law(name="ell_eig", reason="the states fill the torus")
        if self.regime.rotor and law:
            return Law(name="ell_eig", reason="the rotor's law is for a spreading state")
        if law and 10 * law.value > spectrum.cell:
            return Law(name="ell_eig", reason="the basis is too small to hold the tails")
        return replace(law * 0.5, name="ℓ0") if law.kind == "quasilinear" else law * 0.5

    def ensemble(self, spectrum: Spectrum) -> Law:
        regime, scale, cell = self.regime, self.laws.localization_scale, spectrum.cell
        if spectrum.mixed or (regime.resonance and not spectrum.on_torus):
            reason = "independent spectra are mixed"
        elif spectrum.weakly_broken:
            reason = "a symmetry is broken only weakly"
        elif spectrum.levels < _FEWEST_LEVELS:
            reason = "there are too few levels"
        elif regime.chaos != "strong" or (regime.phases == "equal" and regime.k < 5):
            reason = "the classical map is not fully chaotic"
        elif scale < 1:
            reason = "the kick hardly mixes the momenta"
        elif spectrum.on_torus and 2 * cell < self.keys.N + 1 and regime.beta:
            reason = "the basis holds several cells, which a quasi-momentum keeps apart"
        elif spectrum.paired:
            reason = "the levels come in pairs"
        elif 20 * scale < cell:
            return POISSON
        elif scale < (cell / 4 if regime.rotor else cell):
            reason = "the eigenstates are neither localized nor ergodic"
        elif regime.rotor:
            return ORTHOGONAL
        elif regime.time_reversal is None:
            reason = "these phases may have a symmetry, or nearly one"
        else:
            return ORTHOGONAL if regime.time_reversal else UNITARY
        return Law(name="r_mean", reason=reason)

    def basis_for_tails(self) -> float:
        return 32 * self.laws.localization_scale

    def unknown_symmetries(self) -> str:
        return ""


def spectral_theory_of(system: System) -> SpectralTheory:
    return choose(system, SpectralTheory, TypicalSpectralTheory)
