"""Phase space as an image of a chaos indicator, and the share of its area that is chaotic."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

import ctm_tui as ctm
from ctm_plugins import sections, stability
from ctm_plugins.chaos_map import grid, indicators
from ctm_plugins.chaos_map.grid import TILE
from ctm_plugins.chaos_map.keys import ChaosMapKeys, Setup

_LABELS = {
    "lyapunov": r"$\lambda$ per kick",
    "sali": r"$\log_{10}$ SALI",
    "birkhoff": "digits",
    "rotation": "rotation number",
}
# A change over the second half of the run that is worth a warning: a fifth of the fraction, but
# not less than about one row of the default grid, as much as thin layers along separatrices add.
_DRIFT, _THIN_LAYERS = 0.2, 0.003
# Orbits leave the edges of islands by a power law. If the share still to come falls as 1/√t, it is
# 2.4 times what the second half of the run has added. Two errors must hold that.
_STILL_TO_COME = 2
# Chaos shows once λt passes 2 ln t. In so many periods that is a λ of 0.04 for each.
_FEWEST_PERIODS = 300


class ChaosMap(ctm.SystemAnalysis[ChaosMapKeys]):
    """Where phase space is chaotic.

    Map: the model's, by default p += k sin(θ + α_t), θ += p, from each cell of a grid.
    Method: in t kicks a regular orbit stretches a tangent vector about t-fold, so one that
    stretches it more than t²-fold is chaotic. birkhoff counts the digits on which weighted averages
    of cos θ over the two halves of an orbit agree.
    Source: Skokos et al., arXiv:nlin/0301035; Das et al., Nonlinearity 30, 4111 (2017).
    """

    name = "chaos-map"
    keys = ChaosMapKeys
    defaults = {"k": 0.05}
    menu_group = "Chaos"
    presets = {
        "fraction": ctm.Preset(
            "the chaotic share of the area against x",
            {"grid": 64, "realizations": 16},
            {"x": "0.3:30:13:log"},
        ),
        "standard-map": ctm.Preset(
            "equal phases, at the border",
            {"k": 0.9716, "T": 1, "phases": "zero", "periods": 10_000},
        ),
    }

    def complete(self, setup: Setup) -> Setup:
        sections.check_window(setup.keys, setup.system)
        indicator = setup.keys.indicator
        if indicator == "sali":
            return setup.requiring(ctm.Need.AREA, "indicator=sali")
        if indicator not in indicators.BY_STRETCHING:
            return setup.requiring(ctm.Need.PERIOD, f"indicator={indicator}")
        return setup

    def warnings(self, setup: Setup) -> list[str]:
        warnings = super().warnings(setup)
        if setup.keys.periods < _FEWEST_PERIODS:
            cause = "So few periods miss weak chaos."
            warnings.append(ctm.Caution("few-periods", cause, periods=_more_periods(setup.keys)))
        return warnings

    def tasks(self, setup: Setup) -> int:
        return setup.realizations * grid.tiles(setup.keys)

    def cost(self, setup: Setup) -> ctm.Cost:
        starts = min(TILE, setup.keys.grid**2)
        seconds = 1e-3 + 2e-9 * starts * indicators.kicks_of(setup)
        return ctm.Cost(seconds, 2e7, starts * (32 + 8 / setup.realizations))

    def work(self, setup: Setup, task: ctm.Task) -> Iterator[float]:
        realization = task.index // grid.tiles(setup.keys)
        orbits = setup.system.orbits([realization])
        if setup.keys.indicator in indicators.BY_STRETCHING:
            found = yield from indicators.stretching(setup, orbits, task)
        else:
            found = yield from indicators.averages(setup, orbits, task)
        task.state["chaotic"] = found.chaotic.sum()
        if realization == 0:
            task.state["image"] = found.image

    def lengthen(self, before: Setup, after: Setup, task: ctm.Task) -> bool:
        """Not the Birkhoff averages, whose weights depend on the whole length."""
        state, by_stretching = task.state, after.keys.indicator in indicators.BY_STRETCHING
        if not (by_stretching and {"turns", "earlier"} <= state.keys()):
            return False
        state["earlier"] = indicators.chaotic_so_far(state)
        ctm.keep_only(state, "turns", "vector", "growth", "time", "earlier")
        return True

    def report(self, setup: Setup, tasks: Sequence[ctm.Task]) -> ctm.Report:
        keys, window = setup.keys, sections.window_of(setup.keys)
        image = np.full(keys.grid**2, np.nan)
        for task in tasks:
            if "image" in task.state:
                image[task.index * TILE :][:TILE] = task.state["image"]
        picture = ctm.Image(
            image.reshape(keys.grid, -1), window.theta, window.p, _LABELS[keys.indicator]
        )
        shares, earlier = (_shares(keys, tasks, name) for name in ("chaotic", "earlier"))
        report = ctm.Report(
            {"chaotic_fraction": _fraction(setup, shares, earlier)},
            [ctm.Chart("Map", ctm.Axis(r"$\theta$"), ctm.Axis("$p$"), image=picture)],
            warnings=list(_warnings(keys, shares, earlier)),
            notes=[
                "Chaos too weak to show within the run counts as regular, so the fraction is a"
                " lower bound.",
                *sections.cylinder_notes(setup.system),
            ],
        )
        return setup.checked(report, len(shares))


def _shares(keys: ChaosMapKeys, tasks: Sequence[ctm.Task], count: str) -> list[float]:
    """For each realization whose tiles are all done."""
    tiles, counts = grid.tiles(keys), defaultdict(list)
    for task in tasks:
        if task.done and count in task.state:
            counts[task.index // tiles].append(task.state[count])
    return [sum(by_tile) / keys.grid**2 for by_tile in counts.values() if len(by_tile) == tiles]


def _fraction(setup: Setup, shares: list[float], earlier: list[float]) -> ctm.Value:
    found = ctm.fits.mean(shares or [np.nan], "share of the window's area")
    if not shares:
        return found
    found = stability.for_few(found, len(shares))
    cells = setup.keys.grid**2
    # One start in each cell scatters less than as many at random, so this is an upper bound.
    of_the_grid = math.sqrt(found.value * (1 - found.value) / cells) if len(shares) == 1 else 0.0
    drift = found.value - np.mean(earlier) if len(earlier) == len(shares) else math.nan
    if len(shares) == 1 and not setup.system.regime.alike:
        found.note += ", in this one realization"
    return stability.with_errors(
        found, of_the_grid, 1 / (cells * len(shares)), _STILL_TO_COME * drift
    )


def _warnings(
    keys: ChaosMapKeys, shares: list[float], earlier: list[float]
) -> Iterator[ctm.Caution]:
    if len(earlier) < len(shares):
        yield ctm.Caution(
            "regular-grid",
            "This session's starts lie on a regular grid, whose rows can lock onto resonances."
            " Clone it for an unbiased fraction.",
        )
    elif shares and abs((now := np.mean(shares)) - np.mean(earlier)) > max(
        _DRIFT * now, _THIN_LAYERS
    ):
        yield ctm.Caution(
            "drift",
            f"The fraction still drifts: it was {np.mean(earlier):.2g} earlier in the run.",
            periods=_more_periods(keys),
        )


def _more_periods(keys: ChaosMapKeys) -> int:
    """What every warning about the run's length asks for."""
    return max(1000, 4 * keys.periods)


@ctm.hookimpl
def ctm_analyses() -> list[ChaosMap]:
    return [ChaosMap()]
