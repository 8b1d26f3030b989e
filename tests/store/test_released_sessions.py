"""Real sessions of each format, finished and halfway, with the results that its version got."""

import json
import re
import shutil

import pytest

from support import ROOT, session

SAMPLES = sorted(ROOT.glob("tests/samples/*/*/"))


def released_points(sample):
    stem = re.sub("-(finished|halfway)$", "", sample.name)
    return json.loads(sample.with_name(f"{stem}.json").read_text())["points"]


# In format 1: estimators that have since lost a bias, and fits that the samples do not determine.
CORRECTED = {"k_c": "k_c_run", "x_c": None, "tail_exponent": None, "A": None, "B": None}
# Work that is still to do follows other orbits of the same ensemble, as on another processor.
CHAOTIC = (
    "attractor",
    "chaos-map",
    "diffusion",
    "localization",
    "lyapunov",
    "recurrences",
    "spreading",
)
# These are too short for chaos to magnify rounding, so they must end where they would have.
SHORT = (
    "attractor-harper",
    "chaos-map-rotation",
    "chaos-map-sali",
    "diffusion-quasiperiodic",
    "localization-banded",
    "lyapunov-sawtooth",
    "recurrences-rotor",
    "spreading-observed",
    "spreading-sodium",
    "spreading-state",
)


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_opens_and_resumes(cli, sample):
    shutil.copytree(sample, session("old").folder)
    assert not cli("show old --json").json["warnings"]
    resumed = cli("resume old --json").json
    assert (resumed["status"], resumed["warnings"]) == ("done", [])
    resampled = sample.name.endswith("halfway") and sample.name.startswith(CHAOTIC)
    resampled = resampled and not sample.name.startswith(SHORT)
    corrected = CORRECTED if sample.parent.name == "format-1" else {}
    for found, point in zip(resumed["points"], released_points(sample), strict=True):
        assert found["params"].items() >= point["params"].items()
        for name, result in point["results"].items():
            assert name in found["results"]
            if (key := corrected.get(name, name)) and result["value"] is not None:
                slack = 4 * (result["error"] or 0.01 * abs(result["value"])) * resampled
                # An eigenstate's tail nears rounding, which differs between processors.
                assert found["results"][key]["value"] == pytest.approx(
                    result["value"], rel=1e-4 if name == "ell_eig" else 1e-5, abs=slack
                )
