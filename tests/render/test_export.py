import csv
import json
import shlex

import numpy as np
import pytest


@pytest.fixture
def points(cli):
    return cli("run walk --sweep drift=0,1,2 --name =cmd() --json").json["points"]


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_the_numbers_are_the_same_in_every_format(cli, home, points):
    for kind in ("csv", "json", "npz"):
        assert cli(f"export =cmd() -o a.{kind}").status == 0
    expected = [point["results"]["end"]["value"] for point in points]
    assert [float(row["end"]) for row in rows(home / "a.csv")] == expected
    record = json.loads((home / "a.json").read_text())
    assert [point["results"]["end"]["value"] for point in record["points"]] == expected
    assert "numpy" in record["provenance"]["versions"]
    with np.load(home / "a.npz") as archive:
        assert archive["results/end/value"].tolist() == expected


def test_text_cannot_become_a_formula(cli, home, points):
    cli("export =cmd() -o a.csv")
    assert rows(home / "a.csv")[0]["session"] == "'=cmd()"


def test_a_csv_can_hold_one_chart_of_one_point(cli, home, points):
    cli("export =cmd() -o a.csv --chart path --point 2")
    assert float(rows(home / "a.csv")[-1]["y"]) == points[1]["results"]["end"]["value"]


@pytest.mark.parametrize(("kind", "mark"), [("png", b"PNG"), ("svg", b"<svg"), ("pdf", b"%PDF")])
def test_figures_carry_their_command(cli, home, points, kind, mark):
    cli(f"export =cmd() -o a.{kind}")
    data = (home / f"a.{kind}").read_bytes()
    assert mark in data[:300]
    assert b"ctm-tui run walk" in data


def test_the_recipe_and_the_command_reproduce_the_session(cli, home, points):
    cli("export =cmd() -o a.toml")
    assert cli("run a.toml --json").json["points"] == points
    cli("export =cmd() -o a.json")
    command = json.loads((home / "a.json").read_text())["provenance"]["command"]
    assert cli("--json", *shlex.split(command)[1:]).json["points"] == points
