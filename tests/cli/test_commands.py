import json

import pytest

from ctm_tui import Value
from ctm_tui.paper.scorecard import agrees
from support import contents


def test_the_json_contract(cli):
    record = cli("run diffusion k=0.2 realizations=1 --name a --json").json
    listed = {"name": "a", "analysis": "diffusion", "status": "done", "progress": 1.0}
    assert record.items() >= listed.items()
    (point,) = record["points"]
    assert point["params"]["k"] == 0.2
    assert point["warnings"]
    assert point["results"]["D_over_D0"].keys() == {"value", "error", "theory"}
    assert point["results"]["D_over_D0"]["error"] is None
    assert cli("show a --json").json == record
    (entry,) = cli("list --json").json
    assert entry.items() >= listed.items()
    assert "points" not in entry


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("run difusion", "Did you mean 'diffusion'"),
        ("run diffusion kk=1", "Did you mean 'k'"),
        ("run diffusion T=0", "at least 1"),
        ("run diffusion k=nan", "finite"),
        ("run diffusion --preset fig33", "Did you mean 'fig3'"),
        ("run diffusion --sweep phases=1,2", "Give random, zero or a file"),
        ("run diffusion --sweep T=0,1", "at least 1"),
        ("run diffusion phases=none.txt", "cannot be read"),
        ("run walk --name taken", "is taken"),
        ("run walk --name ../out", "cannot be a name"),
        ("run walk --workers 0", "whole number"),
        ("run walk --scheduler nonsense", "address"),
        ("run none.toml", "cannot be read"),
        ("resume taken realizations=2", "4 or more"),
        ("resume taken steps=2", "steps cannot change"),
        ("show takn", "Did you mean 'taken'"),
        ("show taken --point 5", "no point 5"),
        ("rm ..", "no session"),
        ("export taken -o a.xls", "must end in"),
        ("paper fig11", "Choose from"),
        ("lst", "Did you mean 'list'"),
        ("", "needs a terminal"),
    ],
)
def test_bad_input_gets_one_line_and_changes_nothing(cli, home, command, words):
    cli("run walk --name taken")
    before = contents(home)
    refused = cli(command)
    assert (refused.status, refused.out, refused.err.count("\n")) == (2, "", 1)
    assert words in refused.err
    assert contents(home) == before


def test_help_lists_parameters_and_presets(cli):
    shown = cli("run localization --help").out
    assert all(word in shown for word in ("Ntilde", "kick strength", "fig6"))


def test_show_draws_the_charts_and_ascii_is_ascii(cli):
    cli("run diffusion realizations=32 --name [bold]a")
    shown = cli("show [bold]a").out
    assert all(words in shown for words in ("[bold]a", "Two scales", "⟨δp²⟩", "±"))
    assert cli("show [bold]a --ascii").out.isascii()


def test_a_tilde_that_names_no_user_is_part_of_the_name(cli, home):
    cli("run walk")
    assert cli("export walk -o ~results.csv").status == 0
    assert (home / "~results.csv").exists()


def test_rm(cli):
    cli("run walk")
    assert cli("rm walk").status == 0
    assert cli("list --json").json == []


def test_paper_scores_a_known_difference_and_says_that_it_is_reduced(cli, home):
    done = cli("paper --quick 2 lyapunov -o out")
    assert done.out.startswith("This should take about")
    card = json.loads((home / "out" / "scorecard.json").read_text())
    (score,) = card["scores"]
    assert (card["reduced"], score["verdict"]) == (True, "differs")
    assert "2^(1/3)" in score["explanation"]
    assert (home / "out" / "fig2.pdf").exists()
    assert {entry["name"] for entry in cli("list --json").json} == {"quick-fig2", "quick-lyapunov"}


@pytest.mark.parametrize(
    ("stated", "value", "error", "expected"),
    [
        ("100", 104, None, True),
        ("100", 110, 4, True),
        ("100", 110, 3, False),
        ("0.1", 0.14, 0, True),
    ],
)
def test_the_scorecards_rule(stated, value, error, expected):
    assert agrees(stated, Value(value, error)) == expected


def test_ascii_output_keeps_its_lines_whatever_the_names(cli):
    for name in ("größe", "b"):
        cli("run walk --name", name)
    listed = cli("list --ascii").out
    assert listed.isascii()
    assert len(listed.splitlines()) == 3
