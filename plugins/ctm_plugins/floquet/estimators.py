"""What is estimated from levels and eigenstates, and what casts doubt on it."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins import TURN, Floats, seam, stability
from ctm_plugins.floquet.periodicity import least_period, on_torus
from ctm_plugins.floquet.sector import Sector
from ctm_plugins.floquet.symmetries import nearly_kept
from ctm_plugins.floquet.tails import Tail, falls_off, fitted_tail, no_tail
from ctm_plugins.theories.spectra import ORTHOGONAL, Spectrum, spectral_theory_of
from ctm_tui import Caution, Law, System, Task, Value, fits, mean_and_error

_ARCS = 8
_CLOSE = 0.01  # a ratio of neighbouring spacings; twice this share of Poisson's lies below it
_SPREAD_OF_RATIO = 0.28  # the standard deviation of one ratio: Poisson's, which is the largest
_WIDE = 6  # N Σ|φ|⁴ of an extended state is under this; a random real vector has 3
# Localized states that overlap repel, which raises r by this times ℓ/N. See
# tests/fits/finite_basis.py.
_RISE_IN_A_FINITE_BASIS = 0.55


def densest_arc(levels: Floats) -> Value:
    """Chance makes one of several equal arcs the fullest, so its lead over them is in the error."""
    arcs = (levels / TURN * _ARCS).astype(int) % _ARCS
    shares = _ARCS * (arcs[..., None] == np.arange(_ARCS)).mean(axis=1)
    note = "eigenphases in the fullest eighth of the circle, over the mean"
    fullest = stability.for_few(fits.estimate(shares, np.max, note), len(levels))
    if len(levels) < 2:
        return fullest
    leads, errors = mean_and_error(shares[:, [shares.mean(axis=0).argmax()]] - shares)
    rivals = leads <= stability.allowance(len(levels)) * errors
    return stability.with_errors(fullest, leads[rivals].mean())


class Spectra:
    """Levels and profiles, with a row for each realization."""

    def __init__(self, system: System, tasks: Sequence[Task]) -> None:
        self._system, self._regime, self._N = system, system.regime, system.keys.N
        self._theory, self._on_torus = spectral_theory_of(system), on_torus(system)
        self._free_motion = system.steps.energies, system.keys.hbar, system.keys.N
        sector = Sector(system, 0)
        self._subspace, self._divisor = sector.subspace, sector.divisor
        # Format 1 diagonalised T kicks on all momenta, whatever the symmetries. A later session
        # may also have missed a symmetry, and then has more levels.
        whole = self._subspace.size == self._N and self._regime.period == system.keys.T
        states = [t.state for t in tasks if whole or t.state.get("sector") == self._subspace.size]
        self.mixed = not states
        near = nearly_kept(system, sector.half_cell_off, sector.mirror_off, sector.least_leak)
        self.weakly_broken = next(near, "")
        self._states = states or [task.state for task in tasks]
        self.levels = np.array([state["levels"] for state in self._states])
        reached = system.n % self._divisor == 0
        profiles = np.array([state["profile"] for state in self._states])
        reached &= np.isfinite(profiles[0])
        self.n, self.profiles = system.n[reached], profiles[:, reached]
        gaps = np.diff(self.levels, append=self.levels[:, :1] + TURN)
        self.spacings = gaps * self.levels.shape[1] / TURN
        pairs = self.spacings, np.roll(self.spacings, 1, axis=1)
        self.ratios = np.minimum(*pairs) / np.maximum(*pairs)

    @property
    def paired(self) -> bool:
        """Far more levels nearly coincide than chance allows, whichever symmetry causes it."""
        expected = 2 * _CLOSE * self.ratios.size
        return bool((self.ratios < _CLOSE).sum() > 3 * expected + 4 * math.sqrt(expected) + 2)

    @property
    def extended(self) -> bool:
        return self.participation().value * self._N / self._divisor < _WIDE

    @property
    def repel(self) -> bool:
        """The levels may do so as much as in the orthogonal ensemble, which is the least."""
        chance = 3 * _SPREAD_OF_RATIO / math.sqrt(self.ratios.size)
        halfway_to_two_spectra = 0.05  # two such spectra, mixed, have r = 0.42
        return bool(self.ratios.mean() > ORTHOGONAL.value - max(chance, halfway_to_two_spectra))

    def tail(self) -> Tail:
        if self.mixed or not self._regime.smooth:
            return no_tail(self.n)
        return fitted_tail(self.n, self.profiles)

    def participation(self) -> Value:
        iprs = [state["ipr"] for state in self._states]
        return stability.for_few(fits.mean(iprs, "inverse participation ratio, Σ|φ|⁴"), len(iprs))

    def spacing_ratio(self, tail: Tail) -> Value:
        note = "Poisson 0.386, orthogonal 0.531, unitary 0.600"
        if self.levels.shape[1] < 3:
            return Value(math.nan, note=note)
        ratio = stability.for_few(fits.mean(self.ratios.mean(axis=1), note), len(self.ratios))
        if ratio.error is None:
            return ratio
        if not self._on_torus:
            rise = _RISE_IN_A_FINITE_BASIS * tail.length.value / self._subspace.cell
            return stability.with_errors(ratio, rise)
        if self._regime.phases == "random":
            return ratio
        # On a torus β hardly moves the levels, so all realizations share the luck of one spectrum.
        return stability.with_errors(ratio, self.ratios.std() / math.sqrt(self.ratios.shape[1]))

    def length_law(self) -> Law:
        return self._theory.eigenstate_length(self._spectrum())

    def ensemble(self) -> Law:
        return self._theory.ensemble(self._spectrum())

    def _spectrum(self) -> Spectrum:
        size, cell, weakly_broken = self._subspace.size, self._subspace.cell, self.weakly_broken
        return Spectrum(size, cell, self._on_torus, self.mixed, bool(weakly_broken), self.paired)

    def _without_the_symmetry(self) -> dict[str, str]:
        """Where the realizations are alike, the warning on that has the same remedy."""
        regime = self._regime
        return {} if regime.alike or regime.beta == "random" else {"beta": "random"}

    def _beta_leaves_a_seam(self) -> bool:
        if not self._on_torus or seam.jump(*self._free_motion, 0):
            return False
        return bool(seam.jump(*self._free_motion, self._system.drive.beta_of(0)))

    def notes(self) -> Iterator[str]:
        if (repeat := self._system.drive.strength_period or 1) > 1:
            yield (
                f"The strength repeats after {repeat} kicks. The operator is that of"
                f" {least_period(self._system)} kicks, its least common period with the phases."
            )
        if not self.mixed and self._subspace.size < self._N:
            yield f"The levels are the {self._subspace.size} of one symmetry sector."
        if note := self._theory.unknown_symmetries():
            yield note
        if not self._regime.quadratic and not self._on_torus:
            yield (
                "The results are means over all momenta of the basis. If the motion changes with"
                " p, they change with N."
            )
        if self._beta_leaves_a_seam():
            yield "This beta leaves a jump in the free step where the torus closes."
        if not self._regime.smooth:
            yield "The potential has a corner, so the tails are no exponentials and have no length."

    def warnings(self, tail: Tail) -> Iterator[Caution]:
        yield from self._symmetry_warnings()
        yield from self._basis_warnings(tail)
        yield from self._seam_warnings()
        if tail.bent:
            yield Caution(
                "no-exponential",
                f"The tail is no exponential: its near half gives the length {tail.bent[0]:.3g},"
                f" and its far half {tail.bent[1]:.3g}. So ell_eig is no localization length.",
            )

    def _seam_warnings(self) -> Iterator[Caution]:
        """Of a jump that the model's own energy makes. Ergodic states do not mind one."""
        regime = self._regime
        if not self._on_torus or regime.beta == "random" or (self.extended and self.repel):
            return
        basis = self._free_motion
        jump, closing = seam.jump(*basis, regime.beta), seam.closing_beta(*basis)
        if jump and closing != 0:
            yield Caution(
                "seam",
                f"exp(-i energy/ħ) jumps by {abs(jump):.2g} radians where the torus closes, which"
                " scatters the states that reach there.",
                **({} if closing is None else {"beta": round(closing, 8)}),
            )

    def _symmetry_warnings(self) -> Iterator[Caution]:
        if self.weakly_broken:
            yield Caution(
                "near-symmetry",
                f"{self.weakly_broken}, so the levels of nearly independent spectra are mixed, and"
                " r_mean is too low. Move onto the symmetry, or further from it.",
            )
        elif self.paired and not self.mixed and not self._regime.resonance:
            yield Caution(
                "paired-levels",
                "Many levels come in close pairs, as when a symmetry joins the states at n and -n,"
                " so r_mean says nothing of chaos.",
                **self._without_the_symmetry(),
            )
        elif self._theory.unknown_symmetries() and self.extended and not self.repel:
            yield Caution(
                "hidden-symmetry",
                "The eigenstates are extended, yet their levels hardly repel. Either the motion is"
                " not ergodic, or the model has a symmetry that mixes independent spectra.",
            )

    def _basis_warnings(self, tail: Tail) -> Iterator[Caution]:
        if self.mixed:
            yield Caution(
                "mixed-sectors",
                "This session mixes the levels of several symmetry sectors. Clone it to part them.",
            )
        elif math.isnan(needed := self._theory.basis_for_tails()):
            if self.extended and math.isnan(tail.length.value) and not self._on_torus:
                yield Caution(
                    "basis-filled",
                    "The eigenstates fill the basis, so they have no localization length, and the"
                    " levels depend on N. If they localize at all, it takes a larger N to see it.",
                )
        elif not self._regime.resonance and not falls_off(self.n, self.profiles.mean(axis=0)):
            enough = max(2 * self._N, needed)
            yield Caution(
                "basis-filled",
                "The eigenstates fill the basis, so they have no localization length.",
                N=2 ** math.ceil(math.log2(enough)),
            )
