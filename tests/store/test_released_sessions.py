"""Real sessions that each release saved, finished and halfway, with the results that it got."""

import json
import re
import shutil

import pytest

from support import ROOT, session

SAMPLES = sorted(ROOT.glob("tests/samples/*/*/"))


def released_points(sample):
    stem = re.sub("-(finished|halfway)$", "", sample.name)
    return json.loads(sample.with_name(f"{stem}.json").read_text())["points"]


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_opens_and_resumes(cli, sample):
    shutil.copytree(sample, session("old").folder)
    assert not cli("show old --json").json["warnings"]
    resumed = cli("resume old --json").json
    assert (resumed["status"], resumed["warnings"]) == ("done", [])
    for found, point in zip(resumed["points"], released_points(sample), strict=True):
        assert found["params"] == point["params"]
        for name, result in point["results"].items():
            assert found["results"][name] == pytest.approx(result, rel=1e-5)
