"""What is counted and compared, and when the search gets a warning."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

import ctm_tui as ctm
from ctm_plugins import Floats, State
from ctm_plugins.periodic_orbits.goal import Goal
from ctm_plugins.periodic_orbits.search import QUIET
from ctm_plugins.theories.resonances import resonances_of


def stability(residue: float) -> str:
    if residue == 0:
        return "degenerate"
    return "hyperbolic" if residue < 0 else "stable" if residue < 1 else "inverse hyperbolic"


class Census:
    """The orbits of each realization. The table and the charts are those of the `first`."""

    def __init__(self, goal: Goal, states: Sequence[State]) -> None:
        self.goal, self._states, self.first = goal, states, states[0]
        self._resonances = resonances_of(goal.system)

    def values(self) -> dict[str, ctm.Value]:
        residues, law = [state["residues"] for state in self._states], self.first_order_law()
        if not self.goal.whole:
            return {"residue": ctm.fits.mean([R[0] if R.size else math.nan for R in residues])}
        ratios = [
            np.median(np.abs(R) / self.first_order(index, state["rotations"]))
            if R.size
            else math.nan
            for index, (R, state) in enumerate(zip(residues, self._states, strict=True))
        ]
        values = {
            "orbits": (law * (2 * self.goal.period)).beside(
                ctm.fits.mean([R.size for R in residues]), "found"
            ),
            "stable": ctm.fits.mean(
                [((R > 0) & (R < 1)).sum() for R in residues], "of those, with 0 < R < 1"
            ),
        }
        if self._resonances.weak_kick_residues(0) is not None:
            values["residue_ratio"] = law.beside(
                ctm.fits.mean(ratios), "median of |R| over |f_m| T²/4"
            )
        return values

    def first_order(self, realization: int, rotations: Floats) -> Floats:
        """|f_m| T²/4 of the resonance that each orbit lies in. NaN where that has no meaning."""
        residues = self._resonances.weak_kick_residues(realization)
        if residues is None or self.goal.order > 1:
            return np.full(rotations.size, np.nan)
        m = np.rint(np.nan_to_num(rotations) * residues.size).astype(int) % residues.size
        return np.where(np.isfinite(rotations), residues[m], np.nan)

    def first_order_law(self) -> ctm.Law:
        if self.goal.whole and self.goal.order == 1:
            return self._resonances.first_order
        return ctm.Law()

    def notes(self) -> Iterator[str]:
        yield from self.first_order_law().notes
        if self.goal.whole and not self.goal.signs_balance:
            yield (
                "This map has jumps, so the signs of the residues cannot show that all orbits were"
                " found. An orbit on a jump may be missed."
            )

    def table(self) -> ctm.Table:
        first = self.first
        rows = zip(*first["paths"][:, 0], first["rotations"], first["residues"], strict=True)
        return ctm.Table(
            f"Orbits of order {self.goal.order}",
            ["theta", "p", "rotation", "residue", "stability"],
            [[*row, stability(row[-1])] for row in rows],
        )

    def warnings(self) -> Iterator[ctm.Caution]:
        """Those of the first realization that has any."""
        for state in self._states:
            if found := list(self._warnings_of(state)):
                yield from found
                return

    def _warnings_of(self, state: State) -> Iterator[ctm.Caution]:
        goal, (positive, negative) = self.goal, state["signs"]
        degenerate = state.get("degenerate", np.empty((3, 0))).T
        for theta, p, order in degenerate[:1]:
            yield ctm.Caution(
                "degenerate",
                f"The orbit of order {order:.0f} at θ = {theta:.4f}, p = {p:.4f} is degenerate: it"
                " is at a bifurcation, so the signs of the residues cannot show that all orbits"
                " were found. Change k a little.",
            )
        # A degenerate point stands for those that branch off it, about as many as the order.
        if goal.signs_balance and abs(positive - negative) > goal.order * len(degenerate):
            yield ctm.Caution(
                "incomplete",
                f"The search is incomplete: it found {positive} points with R > 0 and {negative}"
                " with R < 0, which must be equal. Lower k or the order.",
            )
        elif state["quiet"] < QUIET:
            yield ctm.Caution(
                "incomplete",
                "The search is incomplete: it was still finding new orbits. Lower k or the order.",
            )
        elif self._has_gaps(state):
            yield ctm.Caution(
                "beyond-precision",
                "Some orbits were not found: their residues are too near 0, or too large, for"
                " double precision.",
            )

    def _has_gaps(self, state: State) -> bool:
        """Whether an orbit is missing that must exist."""
        goal = self.goal
        if not (wanted := self._resonances.windings(goal.order)):
            return False
        if not state["residues"].size:
            return True
        if not (goal.whole and state["rounds"]):
            return False
        found = np.rint(state["rotations"][np.isfinite(state["rotations"])] * goal.kicks)
        return not wanted <= set(found.astype(int).tolist())
