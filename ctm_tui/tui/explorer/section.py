"""The section of a scene, with the periodic orbit that was asked for."""

from dataclasses import replace

import numpy as np

from ctm_tui.analysis.discovery import Catalog, Plugin
from ctm_tui.analysis.slices import work_to_end
from ctm_tui.inputs.request import Request
from ctm_tui.render.pages import in_view
from ctm_tui.render.scales import scales
from ctm_tui.results.report import Chart, Report
from ctm_tui.tui.explorer.scene import Scene

ANALYSIS, _SKELETON = "poincare", "periodic-orbits"


def section_of(catalog: Catalog, scene: Scene, cells: int) -> Chart:
    plugin = catalog.built_in(ANALYSIS)
    (section,) = _report(plugin, scene.request(plugin, cells)).charts
    if not scene.near:
        return section
    plugin = catalog.built_in(_SKELETON)
    found = _report(plugin, scene.orbit_request(plugin))
    charts = {chart.title: chart for chart in found.charts}
    drawn = (charts.get("Manifolds") or charts["Orbits"]).series
    skeleton = [s for s in drawn if s.style != "dots" and in_view(s, *scales(section))]
    if not skeleton:
        return replace(section, caption=f"order {scene.order}: none found in view")
    caption = f"order {scene.order}: $R = {found.values['residue'].value:.4g}$"
    # The section gives way, or its dots would hide the lines.
    own = [s for s in section.series if s.label]
    return replace(section, series=[*own, *skeleton], caption=caption)


def _report(plugin: Plugin, request: Request) -> Report:
    (params,) = request.points(plugin)
    with np.errstate(all="ignore"):
        return plugin.analysis.report(params, [work_to_end(plugin.analysis, params, 0)])
