from ctm_tui.inputs.request import Request
from ctm_tui.kernels import compiling
from ctm_tui.runner import estimates
from ctm_tui.runner.workload import measure


def test_the_estimate_says_when_kernels_must_first_be_compiled(bench, cli, monkeypatch, home):
    plugin = bench.catalog.get("echo")
    values = {"T": 2, "periods": 4, "realizations": 2, "method": "fft"}
    loads = measure(plugin, Request.of(plugin).updated(plugin, values).points(plugin))
    assert cli("run echo T=2 periods=4 realizations=2 method=fft").status == 0
    assert estimates.in_words(loads, 2) == "roughly 1 s"
    monkeypatch.setattr(compiling, "cache_folder", lambda: home)
    assert "compiling" in estimates.in_words(loads, 2)


def test_growing_shows_an_estimate(cli):
    cli("run diffusion realizations=32 --name a")
    assert "Growing it takes roughly 1 s." in cli("resume a realizations=64").err
