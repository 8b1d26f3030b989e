"""A session that has grown is the sample that a fresh run of that size gives."""

import json
import os
import shlex
import shutil

import pytest
from pytest import approx

import ctm_tui as ctm
from ctm_tui.analysis.slices import carried_on, finished, work_in_slices, work_to_end
from ctm_tui.inputs.fields import read_fields, write_fields
from ctm_tui.inputs.request import Request
from ctm_tui.store.description import FORMAT
from support import ROOT, contents, saved, session, until

SHORT = {
    "attractor": ({"T": 30, "realizations": 32}, 40),
    "chaos-border": ({"T": 3, "realizations": 3}, 300),
    "chaos-map": ({"k": 0.1, "grid": 20, "realizations": 3}, 300),
    "diffusion": ({"k": 0.5, "realizations": 64}, 300),
    "localization": ({"k": 0.3, "T": 20, "realizations": 8}, 601),
    "lyapunov": ({"T": 20, "realizations": 32}, 100),
    "poincare": ({"k": 0.2, "realizations": 2}, 100),
    "recurrences": ({"orbits": 500, "realizations": 3}, 200),
}
INTERPOLATED = ("diffusion", "localization")


def assert_same_sample(grown, fresh, exactly):
    for name, value in fresh.values.items():
        slack = (value.error or 0) / 5 * (not exactly)
        assert grown.values[name].value == approx(value.value, rel=1e-6, abs=slack, nan_ok=True), (
            name
        )


@pytest.mark.parametrize("analysis", SHORT)
def test_longer_twice_over(analysis):
    values, periods = SHORT[analysis]
    ctm.run(analysis, values, periods=periods, name="a")
    for longer in (2 * periods, int(2.7 * periods), 12 * periods):
        grown, fresh = ctm.resume("a", periods=longer), ctm.run(analysis, values, periods=longer)
        assert not any("computed again" in note for note in grown.notes)
        assert grown.points[0].params == fresh.points[0].params
        assert_same_sample(grown.report, fresh.report, analysis not in INTERPOLATED)
    assert len(list(session("a").folder.glob("checkpoints/*"))) <= 2


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # as the host does around a report
@pytest.mark.parametrize("analysis", SHORT)
def test_an_unfinished_task_is_carried_on_from_where_it_stopped(bench, monkeypatch, analysis):
    monkeypatch.setattr("ctm_tui.core.orbits._KICKS_PER_LEG", 50_000)
    plugin, (values, periods) = bench.catalog.get(analysis), SHORT[analysis]
    short, long = (
        Request(analysis, values | {"periods": count}).points(plugin)[0]
        for count in (periods, 2 * periods)
    )
    stops = [
        t for (t,) in work_in_slices(plugin.analysis, short, [ctm.Task(0, 0)], 0) if t.progress
    ]
    fresh = plugin.analysis.report(long, [work_to_end(plugin.analysis, long, 0)]).values
    for stop in (stops[0], stops[len(stops) * 3 // 4]):
        task = carried_on(plugin.analysis, short, long, stop)
        grown = finished(plugin.analysis, long, task)
        name = next(iter(fresh))
        found = plugin.analysis.report(long, [grown]).values[name]
        assert found.value == approx(fresh[name].value, rel=2e-3)


def test_doubling_at_the_same_stride_is_equal_to_rounding():
    values = {"k": 0.3, "T": 20, "realizations": 3, "stride": 2}
    ctm.run("localization", values, periods=400, name="a")
    grown, fresh = ctm.resume("a", periods=800), ctm.run("localization", values, periods=800)
    assert grown.report.values["ell_psi"].value == approx(
        fresh.report.values["ell_psi"].value, rel=1e-6
    )


def test_husimi_takes_later_times():
    values = {"N": 256, "orbits": 100}
    ctm.run("husimi", values, times=[0, 5], name="a")
    grown, fresh = ctm.resume("a", times=[90]), ctm.run("husimi", values, times=[0, 5, 90])
    assert_same_sample(grown.report, fresh.report, exactly=True)


def test_a_plugin_that_does_not_say_how_is_recomputed_and_keeps_its_results(cli, home, spawn):
    plugin, gate = home / "plugins" / "walk.py", home / "gate"
    plugin.write_text(plugin.read_text().replace("steps", "periods"))
    old = cli(f"run walk gate={gate} --name a --json").results
    gate.touch()
    child = spawn("resume a periods=40")
    assert "computed again" in child.stderr.readline()
    until(lambda: saved("a").progress)
    child.kill()
    child.wait()
    (shown,) = cli("show a --json").json["points"]
    assert [shown["results"]] == old
    assert "results for periods=20" in shown["warnings"][0]
    gate.unlink()
    assert cli("resume a --json").results == cli("run walk periods=40 --json").results


@pytest.mark.parametrize(
    ("first", "added", "whole"),
    [
        ("drift=1", "drift=2,0.5", "drift=0.5,1,2"),
        ("", "drift=3,0,1", "drift=3,0,1"),
        ("--sweep drift=0,2", "drift=1 --sweep steps=5", "drift=0,1,2 --sweep steps=5,20"),
    ],
)
def test_wider_equals_the_fresh_sweep_and_redoes_nothing(cli, first, added, whole):
    cli(f"run walk {first} --name a")
    before = contents(session("a").folder / "checkpoints")
    grown, fresh = (
        cli(f"resume a --sweep {added} --json").json,
        cli(f"run walk --sweep {whole} --json").json,
    )
    assert (grown["points"], grown["summary"]) == (fresh["points"], fresh["summary"])
    assert before.items() <= contents(session("a").folder / "checkpoints").items()


@pytest.mark.parametrize("change", ["periods=10", "realizations=1", "k=0.3", "--sweep x=1,2"])
def test_anything_else_is_refused_and_points_to_cloning(cli, change):
    cli("run diffusion realizations=2 --sweep k=0.1,0.2 --name a")
    before, refused = contents(session("a").folder), cli(f"resume a {change}")
    assert (refused.status, contents(session("a").folder)) == (2, before)
    assert "clone" in refused.err or "--sweep" in refused.err


def test_until_stops_soon_after_the_goal_whatever_the_workers_and_interruptions(cli, spawn):
    words = "run walk steps=4 --sweep drift=1,2 --until end=2% --json"
    points = cli(f"{words} --workers 1").json["points"]
    for point in points:
        end = point["results"]["end"]
        assert 0.015 < end["error"] / end["value"] <= 0.02
    child = spawn(f"{words} nap=0.001 --workers 3 --name a")
    until(
        lambda: (
            session("a").exists() and session("a").read_description({}).point(0)["realizations"] > 4
        )
    )
    child.kill()
    child.wait()
    assert cli("resume a --json").results == [point["results"] for point in points]


@pytest.mark.parametrize(
    ("words", "why"),
    [
        ("walk --until end=1e-9", "would take about"),
        ("lyapunov periods=10 --until spread=1%", "has no error"),
        ("floquet phases=zero k=5 N=32 --until ipr=1%", "Nothing differs"),
    ],
)
def test_a_goal_out_of_reach_is_said(cli, words, why):
    finished = cli(f"run {words} --json").json
    assert finished["status"] == "done"
    assert why in finished["warnings"][0]


def test_a_goal_for_no_result_is_refused_with_the_choices(cli):
    cli("run walk --name a")
    assert "Did you mean 'end'" in cli("resume a --until ends=1%").err
    assert ctm.resume("a", until={"end": 0.5}).report.values["end"].error <= 0.5


@pytest.mark.parametrize(
    ("words", "command"),
    [
        ("diffusion realizations=32", "ctm-tui resume a periods=2000"),
        ("floquet phases=zero k=5 N=32", "ctm-tui run floquet phases=zero k=5.0 N=32 beta=random"),
    ],
)
def test_a_warnings_remedy_is_printed_as_a_command_that_works(cli, words, command):
    assert command in cli(f"run {words} --name a").err
    assert cli(command.removeprefix("ctm-tui ")).status == 0


@pytest.mark.parametrize(
    ("axis", "values"),
    [
        ("phases=random,zero", ["random", "zero"]),
        ("harmonics=[1],[1,0.5]", [[1], [1, 0.5]]),
        ("beta=0,0.5,random", [0, 0.5, "random"]),
        ("method=fft,banded", ["fft", "banded"]),
    ],
)
def test_any_parameter_can_be_swept_exported_and_run_again(cli, bench, axis, values):
    key = axis.partition("=")[0]
    points = cli(
        f"run localization T=3 periods=8 realizations=1 --sweep {axis} --name a --json"
    ).json["points"]
    assert [point["params"][key] for point in points] == values
    for suffix in ("csv", "npz", "toml"):
        assert cli(f"export a -o a.{suffix}").status == 0
    assert cli("run a.toml --json").json["points"] == points
    request, plugin = session("a").read_description({}).request, bench.catalog.get("localization")
    assert read_fields(plugin, write_fields(request), "") == request
    assert cli("", *shlex.split(request.command())[1:], "--json").json["points"] == points


def test_two_keys_give_a_heat_map_whose_cells_are_the_points():
    result = ctm.run("walk", sweep={"drift": [2, 0, 1], "steps": [10, 20]})
    (chart,) = [chart for chart in result.report.charts if chart.image]
    assert (chart.x.names, chart.y.names) == (("0", "1", "2"), ("10", "20"))
    point = result.points[result._outcome.point_at(2, 1) - 1]
    assert (point.params["drift"], point.params["steps"]) == (2, 20)
    assert chart.image.values[1, 2] == point.report.values["end"].value
    assert result.figure("Heat map: end").axes[0].images


@pytest.mark.parametrize(
    "sample", ["diffusion-finished", "localization-halfway", "floquet-finished"]
)
def test_format_1_grows_in_every_direction(cli, sample):
    shutil.copytree(ROOT / "tests/samples/format-1" / sample, session("a").folder)
    params = cli("show a --json").json["points"][0]["params"]
    longer = f"periods={params['periods'] + 100}" if "periods" in params else ""
    grown = cli(f"resume a realizations=4 {longer} --sweep seed=1 --json")
    assert ("computed again" in grown.err) == bool(longer)
    assert json.loads((session("a").folder / "session.json").read_text())["format"] == FORMAT
    cli("export a -o a.toml")
    for found, fresh in zip(grown.results, cli("run a.toml --json").results, strict=True):
        name = next(iter(fresh))
        # The samples come from another processor, and an eigenstate's tail nears rounding.
        tolerance = 1e-4 if name == "ell_eig" else 1e-9
        assert found[name]["value"] == approx(fresh[name]["value"], rel=tolerance)


def test_a_read_only_session_of_format_1_can_be_viewed(spawn, home):
    shutil.copytree(ROOT / "tests/samples/format-1/diffusion-finished", session("a").folder)
    before = contents(home / "sessions")
    session("a").folder.chmod(0o555)
    as_user = ["setpriv", "--bounding-set=-dac_override"] * (os.geteuid() == 0)
    assert spawn("show a", prefix=as_user).communicate()[0].count("D_over_D0")
    assert contents(home / "sessions") == before
    session("a").folder.chmod(0o755)
