"""An experimenter's numbers, against an independent program's values and through round trips."""

import math
import shlex
import subprocess
import sys

import pytest
from pytest import approx

import ctm_tui as ctm
from ctm_tui.inputs.fields import read_fields, write_fields
from ctm_tui.inputs.request import Request, validate

RUBIDIUM = {"atom": "Rb87", "wavelength": "780nm", "interval": "36us"}
SODIUM = {"atom": "Na23", "wavelength": "589nm", "interval": "1.6us"}
SODIUM |= {"duration": "100ns", "depth": 734}
SMALL = "model=rotor atom=87Rb wavelength=780nm duration=0.3us depth=200 temperature=1uK periods=4"


@pytest.fixture
def point(bench):
    def first(values, analysis="spreading", preset=None):
        plugin = bench.catalog.get(analysis)
        return Request.of(plugin, preset).updated(plugin, values).points(plugin)[0]

    return first


@pytest.mark.parametrize("analysis", ["spreading", "localization", "echo"])
def test_the_scaled_keys(point, analysis):
    sodium = point(SODIUM | {"model": "rotor"}, analysis).system.keys
    assert (sodium.k, sodium.hbar, sodium.pulse) == approx((11.6, 2.01, 0.0625), rel=2e-3)
    line = RUBIDIUM | {"wavelength": "780.241nm", "k": 5}
    rubidium = point(line, analysis, preset="rotor").system.keys  # whose hbar gives way
    assert (rubidium.k, rubidium.hbar, rubidium.pulse) == approx((5, 6.82, 0), abs=0.005)


def test_a_cloud_at_the_recoil_temperature_is_one_recoil_wide(point):
    """ħ²k_L²/(m k_B) is 361.96 nK for this line (Steck, Rubidium 87 D line data)."""
    keys = point(RUBIDIUM | {"wavelength": "780.241nm", "temperature": "361.96nK"}).system.keys
    assert keys.cloud / keys.hbar == approx(0.5, rel=1e-4)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"interval": "36us"}, "need atom and wavelength too"),
        ({"temperature": "1uK"}, "need atom, wavelength and interval too"),
        (RUBIDIUM | {"depth": 100}, "need duration too"),
        (RUBIDIUM | {"duration": "40us"}, "40 µs is longer than the interval of 36 µs"),
        (RUBIDIUM | {"interval": "36s"}, "check their units"),
        (RUBIDIUM | {"interval": "-1us"}, "interval must be above 0"),
        (RUBIDIUM | {"model": "harper"}, "energy p²/2"),
        (SODIUM | {"model": "sawtooth"}, "potential cos θ"),
        (SODIUM | {"harmonics": [1, 0.3]}, "potential cos θ"),
        (SODIUM | {"temperature": "1uK", "start": [1, 0]}, "temperature and start"),
        (SODIUM | {"temperature": "1uK", "cloud": 2}, "cloud follows from temperature"),
        (SODIUM | {"pulse": 0.0625}, "pulse follows from duration"),
        *((SODIUM | {key: 2}, f"{key} follows from") for key in ("k", "x", "hbar", "Ntilde")),
    ],
)
def test_what_is_refused(point, values, words):
    with pytest.raises(ctm.InputError, match=words):
        point(values)


def test_a_saved_point_outlives_a_revised_mass(bench, point):
    plugin, saved = bench.catalog.get("spreading"), point(SODIUM).settings
    saved["hbar"] *= 1 + 1e-8
    assert validate(plugin, saved).settings == saved
    with pytest.raises(ctm.InputError, match="interval fixes hbar"):
        validate(plugin, saved | {"hbar": 2})


def test_the_energy_at_resonance_is_ballistic():
    """After t kicks ⟨n²⟩ = (kt/ħ)²/2, and n = 1 has four recoil energies."""
    result = ctm.run(
        "spreading", RUBIDIUM | {"interval": "66.2547us", "k": 10}, model="rotor", periods=4
    )
    phase = 10 / (4 * math.pi)
    chart = result.report.charts[0]
    assert chart.series[0].y[-1] * chart.y.recoil[1] == approx(2 * phase**2 * 16, rel=1e-3)
    assert result.report.values["energy"].value == approx(2 * phase**2 * (4 + 9 + 16) / 3, rel=1e-3)


def test_a_sweep_survives_its_round_trips(cli, bench):
    first = cli(
        f"run spreading {SMALL} realizations=2 --sweep interval=10us:11us:4 --name a --json"
    )
    assert first.json["points"][0]["params"]["interval"] == 1e-5
    assert cli("export a -o a.toml").status == 0
    assert cli("run a.toml --json").json["points"] == first.json["points"]
    description = bench.library.open("a").read_description({})
    _, *words = shlex.split(description.complete_request().command())
    assert cli("", *words, "--json").json["points"] == first.json["points"]

    plugin = bench.catalog.get("spreading")
    clone = description.request_for(plugin)
    assert read_fields(plugin, write_fields(clone), "") == clone

    grown = cli("resume a periods=6 --sweep interval=12us --sweep temperature=2uK")
    assert "interval=10 µs..12 µs" in grown.out
    assert "10.3333 µs  2 µK" in grown.out
    chart = next(c for c in ctm.open_session("a").report.charts if c.title == "energy")
    assert chart.x.label == "interval (µs)"
    assert [series.label for series in chart.series] == [f"temperature = {t} µK" for t in (1, 2)]
    assert chart.series[0].x[[0, -1]].tolist() == [10, 12]


def test_a_state_is_read_from_a_file_and_kept(cli, home):
    (home / "psi.csv").write_text("n,re,im\n0,1,0\n1,0,1\n")
    first = cli("run spreading model=rotor k=3 hbar=4pi periods=20 state=psi.csv --name a --json")
    assert "2 amplitudes" in first.err and "normalised" in first.err
    assert first.results[0]["n2"]["value"] == approx(5.406204, abs=1e-6)
    (home / "psi.csv").unlink()
    assert cli("resume a periods=22").status == 0


def test_the_tables_are_imported_only_on_use():
    code = (
        "import sys, ctm_plugins.spreading, ctm_tui; ctm_tui.System();"
        "print({'periodictable', 'scipy.constants'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_remedy_keeps_the_laboratory_keys(cli):
    given = "model=rotor atom=Na wavelength=589nm interval=1.6us duration=100ns depth=734"
    first = cli(f"run spreading {given} periods=4 realizations=2 substeps=1")
    command = next(line for line in first.err.splitlines() if "ctm-tui run" in line)
    words = shlex.split(command[command.index("ctm-tui run") :])[1:]
    params = cli("", *words, "--json").json["points"][0]["params"]
    assert params["substeps"] > 1
    assert (params["interval"], params["k"]) == (1.6e-6, approx(11.61, abs=0.01))
