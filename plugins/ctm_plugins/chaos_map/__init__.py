"""Phase space as an image of a chaos indicator, and the share of its area that is chaotic."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins import sections, stability
from ctm_plugins.chaos_map import indicators
from ctm_plugins.chaos_map.params import TILE, ChaosMapParams
from ctm_tui import (
    Analysis,
    Axis,
    Caution,
    Chart,
    Cost,
    Image,
    Preset,
    Report,
    Task,
    Value,
    fits,
    hookimpl,
    keep_only,
    vetted,
)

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


class ChaosMap(Analysis[ChaosMapParams]):
    """Where phase space is chaotic.

    Map: the model's, by default p += k sin(θ + α_t), θ += p, from each cell of a grid.
    Method: in t kicks a regular orbit stretches a tangent vector about t-fold, so one that
    stretches it more than t²-fold is chaotic. birkhoff counts the digits on which weighted averages
    of cos θ over the two halves of an orbit agree.
    Source: Skokos et al., arXiv:nlin/0301035; Das et al., Nonlinearity 30, 4111 (2017).
    """

    name = "chaos-map"
    params = ChaosMapParams
    menu_group = "Chaos"
    presets = {
        "fraction": Preset(
            "the chaotic share of the area against x",
            {"grid": 64, "realizations": 16},
            {"x": "0.3:30:13:log"},
        ),
        "standard-map": Preset(
            "equal phases, at the border",
            {"k": 0.9716, "T": 1, "phases": "zero", "periods": 10_000},
        ),
    }

    def tasks(self, params: ChaosMapParams) -> int:
        return params.realizations * params.tiles

    def cost(self, params: ChaosMapParams) -> Cost:
        starts = min(TILE, params.grid**2)
        return Cost(
            1e-3 + 2e-9 * starts * params.kicks, 2e7, starts * (32 + 8 / params.realizations)
        )

    def work(self, params: ChaosMapParams, task: Task) -> Iterator[float]:
        realization, _ = divmod(task.index, params.tiles)
        measure = indicators.stretching if params.by_stretching else indicators.averages
        found = yield from measure(params, params.classical_map(realization), task)
        task.state["chaotic"] = found.chaotic.sum()
        if realization == 0:
            task.state["image"] = found.image

    def lengthen(self, before: ChaosMapParams, after: ChaosMapParams, task: Task) -> bool:
        """Not the Birkhoff averages, whose weights depend on the whole length."""
        state = task.state
        if not (after.by_stretching and {"turns", "earlier"} <= state.keys()):
            return False
        state["earlier"] = indicators.chaotic_so_far(state)
        keep_only(state, "turns", "vector", "growth", "time", "earlier")
        return True

    def report(self, params: ChaosMapParams, tasks: Sequence[Task]) -> Report:
        image = np.full(params.grid**2, np.nan)
        for task in tasks:
            if "image" in task.state:
                image[task.index * TILE :][:TILE] = task.state["image"]
        picture = Image(
            image.reshape(params.grid, -1),
            params.theta_range,
            params.p_range,
            _LABELS[params.indicator],
        )
        shares, earlier = (_shares(params, tasks, name) for name in ("chaotic", "earlier"))
        report = Report(
            {"chaotic_fraction": _fraction(params, shares, earlier)},
            [Chart("Map", Axis(r"$\theta$"), Axis("$p$"), image=picture)],
            warnings=list(_warnings(params, shares, earlier)),
            notes=[
                "Chaos too weak to show within the run counts as regular, so the fraction is a"
                " lower bound.",
                *sections.cylinder_notes(params),
            ],
        )
        return vetted(report, params, len(shares))


def _shares(params: ChaosMapParams, tasks: Sequence[Task], count: str) -> list[float]:
    """For each realization whose tiles are all done."""
    counts: dict[int, list[int]] = {}
    for task in tasks:
        if task.done and count in task.state:
            counts.setdefault(task.index // params.tiles, []).append(task.state[count])
    return [sum(tiles) / params.grid**2 for tiles in counts.values() if len(tiles) == params.tiles]


def _fraction(params: ChaosMapParams, shares: list[float], earlier: list[float]) -> Value:
    found = fits.mean(shares or [np.nan], "share of the window's area")
    if not shares:
        return found
    found = stability.for_few(found, len(shares))
    cells = params.grid**2
    # One start in each cell scatters less than as many at random, so this is an upper bound.
    of_the_grid = math.sqrt(found.value * (1 - found.value) / cells) if len(shares) == 1 else 0.0
    drift = found.value - np.mean(earlier) if len(earlier) == len(shares) else math.nan
    if len(shares) == 1 and not params.regime.alike:
        found.note += ", in this one realization"
    return stability.with_errors(
        found, of_the_grid, 1 / (cells * len(shares)), _STILL_TO_COME * drift
    )


def _warnings(
    params: ChaosMapParams, shares: list[float], earlier: list[float]
) -> Iterator[Caution]:
    if len(earlier) < len(shares):
        yield Caution(
            "regular-grid",
            "This session's starts lie on a regular grid, whose rows can lock onto resonances."
            " Clone it for an unbiased fraction.",
        )
    elif shares and abs((now := np.mean(shares)) - np.mean(earlier)) > max(
        _DRIFT * now, _THIN_LAYERS
    ):
        yield Caution(
            "drift",
            f"The fraction still drifts: it was {np.mean(earlier):.2g} earlier in the run.",
            periods=params.more_periods,
        )


@hookimpl
def ctm_analyses() -> list[ChaosMap]:
    return [ChaosMap()]
