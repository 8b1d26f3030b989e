"""Measured data, recoil units and the explorer's packet, driven by Pilot."""

from dataclasses import replace

import numpy as np
import pytest

from ctm_tui import Axis, Chart, InputError
from ctm_tui.tui.explorer.packet import Packet, check_torus
from ctm_tui.tui.explorer.scene import Scene
from support.pilot import driven, opened


@driven
async def test_data_go_on_a_chart_and_come_off(bench, cli, home):
    cli("run walk drift=2 --name a")
    (home / "[b]mine.csv").write_text("1,5.5\n2,7.5\n")
    async with opened(bench) as user:
        await user.sees("theory 40")
        await user.answers("D", "Measured data", "[b]mine.csv")
        await user.sees("Read [b]mine.csv: 2 points")
        await user.press("u")
        await user.sees("no laboratory keys")
        await user.press("enter")
        await user.sees("cursor")
        view = user.app.screen.view
        assert view.charts[0].series[-1].y.tolist() == [5.5, 7.5]
        await user.answers("D", "Measured data", "")
        await user.sees(lambda: view.charts[0].series[-1].label != "[b]mine")


@driven
async def test_one_key_launches_a_packet_and_steps_it_on(bench):
    async with opened(bench) as user:
        await user.press("x")
        await user.sees("cursor θ")
        for keys, time in ((["p"], 30), (["p"], 60), (["left", "p"], 30)):
            await user.press(*keys)
            await user.sees(f"t = {time},")


def test_the_packet_follows_the_classical_orbit_of_the_scene(bench):
    scene = Scene(k=0.02, seed=3, packet=(2.0, 1.5))
    plugin, section, packet = bench.catalog.get("husimi"), Chart("", Axis(), Axis()), Packet()
    for periods in (1, 2):
        image = packet.chart(plugin, replace(scene, packet_periods=periods), section).image.values
    (setup,) = scene.request(bench.catalog.get("poincare"), 1).points(bench.catalog.get("poincare"))
    theta, p = setup.system.iterate([2.0], [1.5], 2 * scene.T)
    brightest = (np.array(np.unravel_index(image.argmax(), image.shape)) + 0.5) / len(image)
    assert 2 * np.pi * brightest == pytest.approx(np.ravel([p, theta]) % (2 * np.pi), abs=0.12)


def test_a_packet_needs_a_torus(bench, home):
    (home / "plugins" / "quartic.py").write_text(
        "import ctm_tui as ctm\n"
        "class Quartic(ctm.Model):\n"
        "    name = 'quartic'\n"
        "    def energy(self, p): return p**4 / 4\n"
        "@ctm.hookimpl\n"
        "def ctm_models(): return [Quartic]\n"
    )
    with pytest.raises(InputError, match="needs a torus"):
        check_torus(bench.reload_plugins().get("poincare"), Scene("quartic"))
