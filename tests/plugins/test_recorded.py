"""A part of the recorded results. `python -m support.recorded check` compares them all."""

from copy import deepcopy

import pytest

from support import recorded
from support.recorded_matrix import REFUSED, RUNS, SMALL

RECORD = recorded.load()
# Each analysis begins with its typical model, and a step of three takes other models from each.
QUICK = list(dict.fromkeys([*(run for run in RUNS if run.endswith("=typical")), *RUNS[::3]]))


@pytest.mark.parametrize("setting", QUICK)
def test_a_run_gives_what_was_recorded(setting):
    assert recorded.differences(setting, RECORD[setting]) == []


def test_bad_settings_are_refused_in_the_recorded_words():
    found = {setting: recorded.outcome(setting)["refused"] for setting in REFUSED}
    assert found == {setting: RECORD[setting]["refused"] for setting in REFUSED}


@pytest.mark.parametrize("analysis", SMALL)
def test_keys_keep_their_defaults(cli, analysis):
    found = recorded.defaults_in(cli(f"run {analysis} --help").out)
    assert recorded.default_differences(found, RECORD[f"{analysis} --help"]) == []


def test_the_record_holds_the_whole_matrix():
    assert RECORD.keys() == {*RUNS, *REFUSED, *(f"{analysis} --help" for analysis in SMALL)}


def test_a_change_of_a_millionth_is_noticed():
    setting = next(run for run in RUNS if run.startswith("spreading"))
    changed = deepcopy(RECORD[setting])
    changed["reports"][0]["numbers"]["n2"] *= 1 + 1e-6
    (difference,) = recorded.differences(setting, changed)
    assert difference.startswith("n2 is")
