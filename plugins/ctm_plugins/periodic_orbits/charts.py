"""The charts of the first realization."""

from collections.abc import Iterator

import numpy as np

from ctm_plugins import sections
from ctm_plugins.periodic_orbits.estimators import Census, stability
from ctm_tui import Axis, Chart, Series

_COLORS = {"stable": 2, "hyperbolic": -1, "inverse hyperbolic": 3, "degenerate": 4}


def all_of(sample: Census) -> Iterator[Chart]:
    params, first = sample.params, sample.first
    axes = sections.axes(params)
    kinds = np.array([stability(residue) for residue in first["residues"]], str)
    orbits = [
        Series(
            first["paths"][0][:, kinds == kind],
            first["paths"][1][:, kinds == kind],
            kind,
            "points",
            color=color,
        )
        for kind, color in _COLORS.items()
    ]
    if "section" in first:
        yield Chart("Orbits", *axes, [*sections.clouds(*first["section"], color=0), *orbits])
    if first.get("stable", np.empty(0)).size:
        lines = [
            Series(first[name][0], first[name][1], f"{name} manifold", color=color)
            for color, name in enumerate(("stable", "unstable"))
        ]
        yield Chart("Manifolds", *axes, [*lines, *orbits])
    expected = sample.first_order(0, first["rotations"])
    if np.isfinite(expected).any():
        series = [
            Series(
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
            Series(ends, ends * sample.first_order_law().value, "first order", "dashed", color=1)
        )
        yield Chart("Residues", Axis("$|f_m| T^2/4$", log=True), Axis("$|R|$", log=True), series)
