"""Warnings travel with the numbers, into every file."""

import csv
import json
import runpy
import tomllib
from dataclasses import replace

import numpy as np
import PIL.Image
import pytest

import ctm_tui as ctm
from ctm_tui.paper.exhibits import Claim, Exhibit
from ctm_tui.paper.publish import publish
from ctm_tui.render.export import FORMATS, export
from ctm_tui.render.provenance import provenance_of
from ctm_tui.render.tables import heading

WARNING = "The run is too short."


class Keys(ctm.Params):
    words: str = WARNING
    n: int = 1


class Warns(ctm.Analysis):
    """Of a sweep over n, the odd points are warned about."""

    name, params = "warns", Keys

    def work(self, params, task):
        task.state["x"] = 1

    def report(self, params, tasks):
        line = [ctm.Series([0, 1], [0, 1])]
        charts = [ctm.Chart("Line", ctm.Axis("x"), ctm.Axis("y"), line, frame=f) for f in "ab"]
        warnings = [f"{params.words}\n\x1b($5, n = {params.n})"] if params.n % 2 else []
        return ctm.Report({"x": ctm.Value(1, 0.1)}, charts, warnings=warnings)


def outcome_of(**values):
    return ctm.run(Warns(), **values)._outcome


def warnings_in(path):
    match path.suffix:
        case ".png":
            with PIL.Image.open(path) as image:
                return image.info["Description"].partition("; warning: ")[2]
        case ".gif":
            with PIL.Image.open(path) as image:
                return image.info["comment"].decode().partition("; warning: ")[2]
        case ".npz":
            with np.load(path) as arrays:
                return " ".join(arrays["warnings"])
        case ".json":
            return " ".join(json.loads(path.read_text())["points"][0]["warnings"])
        case ".csv":
            return next(csv.DictReader(path.read_text().splitlines()))["warnings"]
        case ".py" | ".toml":
            return path.read_text().partition("# Warning: ")[2]
    return path.read_bytes().decode("latin-1").partition("; warning: ")[2]


@pytest.mark.parametrize(("kind", "chart"), [*((kind, None) for kind in FORMATS), ("csv", "Line")])
def test_every_format_holds_the_warnings(kind, chart, home):
    export(outcome_of(), home / f"a.{kind}", chart, width="2in")
    assert warnings_in(home / f"a.{kind}").startswith(WARNING)


def test_a_warning_stays_text_in_a_script_and_a_recipe(home):
    outcome = outcome_of()
    export(outcome, home / "a.py")
    export(outcome, home / "a.toml")
    assert WARNING in runpy.run_path(str(home / "a.py"))["draw"]().get_supxlabel()
    assert tomllib.loads((home / "a.toml").read_text())["analysis"] == "warns"


def test_a_figure_shows_them_unless_it_is_for_print(caplog):
    result = ctm.run(Warns())
    assert not result.figure(width="single").get_supxlabel()
    assert WARNING in caplog.text
    assert result.figure().get_supxlabel().startswith(f"Warning: {WARNING}")
    assert not ctm.run(Warns(), n=2).figure().get_supxlabel()


def test_a_sweep_has_those_of_all_points_and_a_point_only_its_own():
    outcome = outcome_of(sweep={"n": [1, 2, 3]})
    counted, first, third = provenance_of([outcome]).all_warnings
    assert counted.startswith("2 of 3 points")
    assert (first[:8], third[:8]) == ("Point 1:", "Point 3:")
    assert not provenance_of([outcome], 2).all_warnings


def test_the_sessions_own_warnings_go_into_the_rows(home):
    outcome = outcome_of(n=2)
    paused = replace(outcome.status, state="paused", progress=0.4)
    export(replace(outcome, warnings=["It was edited."], status=paused), home / "a.csv")
    assert warnings_in(home / "a.csv") == "It was edited. The session is only 40% done."


def test_the_command_says_whose_warnings_an_overlay_has(cli, home):
    ctm.run(Warns(), name="short")
    ctm.run(Warns(), n=2, name="long")
    finished = cli("export short long --chart Line -o both.csv")
    assert f"warning: short: {WARNING}" in finished.err
    assert f"short: {WARNING}" in warnings_in(home / "both.csv")


@pytest.mark.parametrize(("n", "verdict"), [(1, "agrees !"), (2, "agrees")])
def test_the_scorecard_marks_a_verdict_from_a_warned_run(n, verdict, home, monkeypatch):
    monkeypatch.setattr("ctm_tui.paper.publish.export", lambda *arguments: [])
    exhibit = Exhibit("fig1", "warns", None, "Line", [Claim("x", "1.0", "x")])
    (score,) = publish([exhibit], {"fig1": outcome_of(n=n)}, home, quick=True)
    record = json.loads((home / "scorecard.json").read_text())
    assert (score.row[-1], record["scores"][0]["verdict"]) == (verdict, "agrees")
    assert len(record["warnings"]["fig1"]) == n % 2
    assert (f"- fig1: {WARNING}" in (home / "scorecard.md").read_text()) == (n == 1)


@pytest.mark.parametrize(
    ("given", "phases"),
    [
        ({}, ["phases=random"]),
        ({"model": "rotor"}, []),
        ({"phases": "zero"}, ["phases=zero"]),
        ({"sweep": {"model": ["typical", "rotor"]}}, ["phases=random,zero"]),
    ],
)
def test_the_heading_says_when_phases_are_random(given, phases):
    description = ctm.run("poincare", orbits=2, periods=10, **given)._outcome.description
    assert [word for word in heading("a", description).split() if "phases" in word] == phases


def test_a_model_from_the_template_has_equal_phases(cli):
    cli("plugins new mine --model")
    (point,) = cli("run poincare model=mine orbits=2 periods=10 --json").json["points"]
    assert (point["params"]["phases"], point["params"]["T"]) == ("zero", 1)
