"""The charts of the first realization."""

from collections.abc import Iterator

import numpy as np

import ctm_tui as ctm
from ctm_plugins import sections
from ctm_plugins.periodic_orbits.estimators import Census, stability

_COLORS = {"stable": 2, "hyperbolic": -1, "inverse hyperbolic": 3, "degenerate": 4}


def all_of(sample: Census) -> Iterator[ctm.Chart]:
    goal, first = sample.goal, sample.first
    axes = sections.axes(goal.system, sections.window_of(goal.keys))
    kinds = np.array([stability(residue) for residue in first["residues"]], str)
    orbits = [
        ctm.Series(
            first["paths"][0][:, kinds == kind],
            first["paths"][1][:, kinds == kind],
            kind,
            "points",
            color=color,
        )
        for kind, color in _COLORS.items()
    ]
    if "section" in first:
        yield ctm.Chart("Orbits", *axes, [*sections.clouds(*first["section"], color=0), *orbits])
    if first.get("stable", np.empty(0)).size:
        lines = [
            ctm.Series(first[name][0], first[name][1], f"{name} manifold", color=color)
            for color, name in enumerate(("stable", "unstable"))
        ]
        yield ctm.Chart("Manifolds", *axes, [*lines, *orbits])
    expected = sample.first_order(0, first["rotations"])
    if np.isfinite(expected).any():
        series = [
            ctm.Series(
                expected[kinds == kind],
                abs(first["residues"][kinds == kind]),
                kind,
                "points",
                color=color,
            )
            for kind, color in _COLORS.items()
        ]
        ends = np.array([np.nanmin(expected) / 1.2, np.nanmax(expected) * 1.2])
        series.append(
            ctm.Series(
                ends, ends * sample.first_order_law().value, "first order", "dashed", color=1
            )
        )
        yield ctm.Chart(
            "Residues", ctm.Axis("$|f_m| T^2/4$", log=True), ctm.Axis("$|R|$", log=True), series
        )
