import pytest

from ctm_tui import check_plugin, run
from ctm_tui.render.look import Look
from ctm_tui.render.pages import pages
from ctm_tui.render.terminal import draw

SMALL = {
    "anderson": {"kicks": 300, "realizations": 3},
    "attractor": {"T": 20, "realizations": 40, "periods": 40},
    "echo": {"T": 10, "realizations": 2, "periods": 20},
    "otoc": {"hbar": 0.05, "realizations": 2, "kicks": 21},
    "periodic-orbits": {"T": 3, "k": 0.4, "realizations": 2, "arc": 3},
    "spreading": {"T": 10, "realizations": 2, "periods": 30, "noise": 0.1},
    "chaos-border": {"realizations": 2, "periods": 50},
    "chaos-map": {"grid": 70, "periods": 100, "indicator": "birkhoff"},
    "diffusion": {"realizations": 40, "periods": 400},
    "floquet": {"realizations": 2, "N": 128, "T": 10},
    "husimi": {"N": 256, "orbits": 500, "times": [0, 20, 50]},
    "localization": {"realizations": 2, "k": 0.3, "T": 20},
    "lyapunov": {"realizations": 40, "periods": 20},
    "poincare": {"periods": 3000},
    "recurrences": {"realizations": 2, "orbits": 2000, "periods": 500},
}


def test_every_built_in_is_tested_here(bench):
    assert {p.name for p in bench.catalog.plugins.values() if p.source == "built-in"} == set(SMALL)


@pytest.mark.parametrize("name", SMALL)
def test_keeps_the_contract(name):
    check_plugin(name, **SMALL[name])


@pytest.mark.parametrize("name", SMALL)
def test_workers_do_not_change_a_bit_and_every_chart_fits_a_small_screen(name):
    one, three = (run(name, SMALL[name], workers=workers) for workers in (1, 3))
    assert {key: a.tobytes() for key, a in one.arrays().items()} == {
        key: a.tobytes() for key, a in three.arrays().items()
    }
    for page in pages(one.report, insets_apart=True).values():
        assert len(draw(page[0], 59, 15, Look())[1]) == len(page[0])
