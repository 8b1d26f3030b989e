"""Whatever a plugin calls its keys and results, they stay text and stay apart."""

import csv
import runpy
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ctm_tui as ctm
from ctm_tui.render.columns import as_text, column_names
from ctm_tui.render.export import export

RESULTS = ["D", "D_error", "progress", "warnings", "provenance", "a\0b", "a\0c"]


class Keys(ctm.Params):
    coding: str = "gray"
    D: float = 10.0
    D_theory: float = 11.0
    session: int = 12
    analysis: int = 2**70


class Clash(ctm.Analysis):
    name, params = "clash", Keys

    def work(self, params, task):
        task.state["x"] = 1

    def report(self, params, tasks):
        chart = ctm.Chart("Line", ctm.Axis("x"), ctm.Axis("y"), [ctm.Series([0, 1], [0, 1])])
        return ctm.Report(
            {name: ctm.Value(i, 0.5, 0.25) for i, name in enumerate(RESULTS)}, [chart]
        )


@pytest.fixture
def outcome():
    return ctm.run(Clash(), sweep={"D": [10, 20]}, name="a")._outcome


def rows(outcome, home):
    export(outcome, home / "a.csv")
    header, *lines = csv.reader((home / "a.csv").read_text().splitlines())
    assert len(set(header)) == len(header)
    return [dict(zip(header, line, strict=True)) for line in lines]


def test_a_key_called_coding_is_no_encoding(outcome, home):
    export(outcome, home / "a.py", point=1)
    assert "coding=gray" in (home / "a.py").read_text()
    assert runpy.run_path(str(home / "a.py"))["draw"]().axes


def test_each_column_holds_what_its_name_says(outcome, home):
    expected = {
        "session": "a",
        "params/session": "12",
        "coding": "gray",
        "params/D": "10.0",
        "params/D_theory": "11.0",
        "D": "0.0",
        "D_error": "0.5",
        "D_theory": "0.25",
        "results/D_error/value": "1.0",
        "results/progress/value": "2.0",
        "progress_error": "0.5",
        "progress": "1.0",
    }
    row = rows(outcome, home)[0]
    assert {name: row[name] for name in expected} == expected
    export(outcome, home / "a.npz")
    with np.load(home / "a.npz") as archive:
        values = [archive[name][0] for name in archive if name.endswith("/value")]
        assert values == list(range(len(RESULTS)))
        assert archive["params/analysis"][0] == str(2**70)


NAMES = ["a", "a_error", "a_error_error", "params/a", "results/a/value", "-a", "'-a", "session"]


@given(*[st.lists(st.sampled_from(NAMES), unique=True)] * 2)
def test_no_two_columns_are_alike(keys, results):
    header = ["session", *map(as_text, column_names(keys, results))]
    assert len(set(header)) == 1 + len(keys) + 3 * len(results)


def test_a_point_may_lack_a_key(outcome, home):
    first, second = outcome.points
    points = [replace(first, params={"early": 1}), replace(second, params={"late": 2})]
    uneven = replace(outcome, points=points)
    assert [(row["early"], row["late"]) for row in rows(uneven, home)] == [("1", ""), ("", "2")]
    export(uneven, home / "a.npz")
    with np.load(home / "a.npz") as archive:
        np.testing.assert_equal(archive["params/late"], [np.nan, 2])
