"""The explorer's window, on the torus and on the cylinder."""

from dataclasses import replace

from ctm_tui.tui.explorer.scene import Scene
from support.pilot import driven, opened

CYLINDER = """
import ctm_tui as ctm

class Slow(ctm.Model):
    name = "slow"
    time: float = 0.5

    def steps(self):
        return [ctm.Kick(), ctm.Drift(self.time)]

@ctm.hookimpl
def ctm_models():
    return [Slow]
"""


@driven
async def test_a_cylinder_can_be_zoomed_out_past_one_cell(bench):
    async with opened(bench) as user:
        await user.press("x")
        await user.sees("cursor θ")
        await user.press("m")
        await user.sees("pairs")
        await user.press(*["down"] * list(bench.catalog.models.loaded).index("double"), "enter")
        await user.sees("model=double")
        await user.press("minus")
        view = user.app.screen.view
        await user.sees(lambda: view.charts[0].y.limits[0] < 0)
        assert view.charts[0].x.limits == Scene.window[:2]


def test_the_window_returns_when_other_keys_give_a_torus(bench, home):
    (home / "plugins" / "slow.py").write_text(CYLINDER)
    plugin = bench.reload_plugins().get("poincare")
    tall = replace(Scene.of_model(plugin, "slow"), window=(0, 1, -20, 20))
    assert tall.with_typed(plugin, "time=0.7").window == tall.window
    assert tall.with_typed(plugin, "time=1").window == Scene.window
