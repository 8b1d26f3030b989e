"""A warning has an identity, and its remedy can be applied and cures it."""

import json
import pickle

import pytest

import ctm_tui as ctm
from ctm_tui import Caution
from ctm_tui.runner.remedies import remedies
from ctm_tui.runner.workbench import Workbench
from support.survey import settings
from support.survey.case import Case
from support.survey.remedies import FAILED, try_remedies

ALIKE = "floquet phases=zero T=1 k=2 hbar=1 N=64 realizations=1"


class Doubtful(ctm.Analysis[ctm.QuantumParams]):
    """Gives the warnings that it is made with."""

    name = "doubtful"
    params = ctm.QuantumParams

    def __init__(self, *warnings):
        self._warnings = warnings

    def cost(self, params):
        return ctm.Cost(0.001, memory=params.N**3 / 100)

    def work(self, params, task):
        task.state["done"] = 1
        yield 1

    def report(self, params, tasks):
        return ctm.Report({"one": ctm.Value(1)}, warnings=self._warnings)


def offered(*warnings, **given):
    analysis = Doubtful(*warnings)
    return remedies(ctm.run(analysis, **given)._outcome, Workbench().catalog.adopt(analysis))


def test_a_caution_is_text_that_keeps_its_identity():
    made = Caution("alike", "All alike.", beta="random", kind=[1.5, 2.5], text=True)
    assert json.loads(json.dumps(made)) == "All alike. Try beta=random kind=[1.5,2.5] text=true."
    copied = pickle.loads(pickle.dumps(made))
    assert (copied, copied.kind, copied.remedy) == (made, "alike", made.remedy)


def test_saved_reports_keep_the_identity_without_the_plugin():
    ctm.run(Doubtful(Caution("small", "Small.", N=512), "Plain."), name="a")
    caution, plain = ctm.open_session("a").report.warnings
    assert (caution, caution.kind, caution.remedy) == ("Small. Try N=512.", "small", {"N": 512})
    assert plain == "Plain."


def test_plain_text_still_names_a_remedy_and_a_key_has_one_value():
    found = offered("Small. Try N=512.", Caution("small", "Small.", N=1024, seed=3))
    assert [str(remedy) for remedy in found] == ["N=1024", "N=1024 seed=3"]
    assert all(remedy.clone and not remedy.obstacle for remedy in found)


@pytest.mark.parametrize(
    ("N", "given", "why"),
    [(2**23, {}, "at most"), (2**22, {}, "memory"), (512, {"sweep": {"N": [32, 64]}}, "sweeps N")],
)
def test_a_remedy_that_cannot_be_applied_says_why(N, given, why):
    (remedy,) = offered(Caution("small", "Small.", N=N), **given)
    assert why in remedy.obstacle


def test_the_command_line_gives_the_reason_in_place_of_a_command(cli):
    said = cli("run chaos-map grid=2 realizations=1 --sweep periods=20,30").err
    assert "periods=1000 cannot be tried" in said
    assert "To try" not in said


def test_a_random_beta_brings_realizations_with_it(cli):
    assert "beta=random realizations=20" in cli(f"run {ALIKE}").err


@pytest.mark.parametrize(
    ("analysis", "given"),
    [("chaos-border", {"T": 1, "periods": 20}), ("chaos-map", {"periods": 20, "grid": 16})],
)
def test_warnings_on_one_key_agree(analysis, given):
    warnings = ctm.run(analysis, given, realizations=1).warnings
    assert len(warnings) == 2
    assert warnings[0].remedy == warnings[1].remedy


def test_a_moving_wave_is_averaged_over_a_cloud():
    case = Case("echo", {"model": "rotor", "k": 3, "hbar": 1, "momentum": 2.3, "periods": 4})
    assert [verdict for verdict, _ in try_remedies(case, seconds=10)] == ["cured"]


def test_no_longer_run_is_offered_for_ballistic_orbits():
    given = {"model": "harper", "k": 4.4, "L": 0.6, "periods": 2000, "realizations": 32}
    (warning,) = Case("diffusion", given).result.warnings
    assert (warning.kind, warning.remedy) == ("superdiffusive", {})


def test_remedies_cure_in_a_small_survey():
    verdicts = []
    for number in (2, 4, 5, 13, 35, 39):
        case = Case(*settings.wild(number))
        assert all(isinstance(warning, Caution) for warning in case.result.report.warnings)
        verdicts += try_remedies(case, seconds=0.3)
    assert not [remark for verdict, remark in verdicts if verdict in FAILED]
    assert "cured" in dict(verdicts)


def test_orbits_that_return_too_slowly_get_no_remedy():
    result = ctm.run("recurrences", k=0.058, T=11, width=0.57, orbits=1000, periods=700)
    warning = next(w for w in result.warnings if w.kind == "not-returned")
    assert "hardly helps" in warning
    assert not warning.remedy
