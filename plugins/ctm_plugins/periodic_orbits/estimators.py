"""What is counted and compared, and when the search gets a warning."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins import Floats, State
from ctm_plugins.periodic_orbits.params import OrbitParams
from ctm_plugins.periodic_orbits.search import QUIET
from ctm_tui import Caution, Law, Table, Value, fits

# An x at which |R| is about x/4, and the resonances fill two thirds of their spacing.
_FIRST_ORDER_UP_TO = 1


def stability(residue: float) -> str:
    if residue == 0:
        return "degenerate"
    return "hyperbolic" if residue < 0 else "stable" if residue < 1 else "inverse hyperbolic"


class Census:
    """The orbits of each realization. The table and the charts are those of the `first`."""

    def __init__(self, params: OrbitParams, states: Sequence[State]) -> None:
        self.params, self._states, self.first = params, states, states[0]

    def values(self) -> dict[str, Value]:
        residues, law = [state["residues"] for state in self._states], self.first_order_law()
        if not self.params.whole:
            return {"residue": fits.mean([R[0] if R.size else math.nan for R in residues])}
        ratios = [
            np.median(np.abs(R) / self.first_order(index, state["rotations"]))
            if R.size
            else math.nan
            for index, (R, state) in enumerate(zip(residues, self._states, strict=True))
        ]
        values = {
            "orbits": (law * (2 * self.params.T)).beside(
                fits.mean([R.size for R in residues]), "found"
            ),
            "stable": fits.mean(
                [((R > 0) & (R < 1)).sum() for R in residues], "of those, with 0 < R < 1"
            ),
        }
        if self.params.laws.typical:
            values["residue_ratio"] = law.beside(fits.mean(ratios), "median of |R| over |f_m| T²/4")
        return values

    def first_order(self, realization: int, rotations: Floats) -> Floats:
        """|f_m| T²/4 of the resonance that each orbit lies in. NaN where that has no meaning."""
        params = self.params
        if not params.laws.typical or params.order > 1 or len(params.harmonics) > 1:
            return np.full(rotations.size, np.nan)
        waves = np.exp(1j * params.phases_of(realization)[:, 0])
        strengths = np.abs(params.k * params.harmonics[0] * np.fft.ifft(waves)) * params.T**2 / 4
        found = strengths[np.rint(np.nan_to_num(rotations) * params.T).astype(int) % params.T]
        return np.where(np.isfinite(rotations) & (found > 1e-9 * strengths.max()), found, np.nan)

    def first_order_law(self) -> Law:
        params, regime = self.params, self.params.regime
        if not (params.laws.typical and params.whole) or params.order > 1:
            return Law()
        everywhere = self.first_order(0, np.arange(params.T) / params.T)
        if np.isnan(everywhere).any():
            return Law(
                name="the orbits", reason="first order needs one sine that feeds every resonance"
            )
        if regime.x > _FIRST_ORDER_UP_TO:
            return Law(name="the orbits", reason="first order in k needs x below 1")
        return Law(1, "first order in k", kind="first-order")

    def notes(self) -> Iterator[str]:
        yield from self.first_order_law().notes
        if self.params.whole and not self.params.signs_balance:
            yield (
                "This map has jumps, so the signs of the residues cannot show that all orbits were"
                " found. An orbit on a jump may be missed."
            )

    def table(self) -> Table:
        first = self.first
        rows = zip(*first["paths"][:, 0], first["rotations"], first["residues"], strict=True)
        return Table(
            f"Orbits of order {self.params.order}",
            ["theta", "p", "rotation", "residue", "stability"],
            [[*row, stability(row[-1])] for row in rows],
        )

    def warnings(self) -> Iterator[Caution]:
        """Those of the first realization that has any."""
        for state in self._states:
            if found := list(self._warnings_of(state)):
                yield from found
                return

    def _warnings_of(self, state: State) -> Iterator[Caution]:
        params, (positive, negative) = self.params, state["signs"]
        degenerate = state.get("degenerate", np.empty((3, 0))).T
        for theta, p, order in degenerate[:1]:
            yield Caution(
                "degenerate",
                f"The orbit of order {order:.0f} at θ = {theta:.4f}, p = {p:.4f} is degenerate: it"
                " is at a bifurcation, so the signs of the residues cannot show that all orbits"
                " were found. Change k a little.",
            )
        # A degenerate point stands for those that branch off it, about as many as the order.
        if params.signs_balance and abs(positive - negative) > params.order * len(degenerate):
            yield Caution(
                "incomplete",
                f"The search is incomplete: it found {positive} points with R > 0 and {negative}"
                " with R < 0, which must be equal. Lower k or the order.",
            )
        elif state["quiet"] < QUIET:
            yield Caution(
                "incomplete",
                "The search is incomplete: it was still finding new orbits. Lower k or the order.",
            )
        elif params.laws.typical and self._has_gaps(state):
            yield Caution(
                "beyond-precision",
                "Some orbits were not found: their residues are too near 0, or too large, for"
                " double precision.",
            )

    def _has_gaps(self, state: State) -> bool:
        """Every rotation number of this order has at least two orbits (Poincaré and Birkhoff).

        That needs the typical map's twist. Another model may have no orbit of an order.
        """
        params = self.params
        if not state["residues"].size:
            return True
        if not (params.whole and state["rounds"]):
            return False
        wanted = {m for m in range(params.kicks) if math.gcd(m, params.order) == 1}
        found = np.rint(state["rotations"][np.isfinite(state["rotations"])] * params.kicks)
        return not wanted <= set(found.astype(int).tolist())
