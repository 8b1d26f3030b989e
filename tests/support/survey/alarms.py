"""A warning is a false alarm if the result agrees with the law that was withheld or doubted, and
does not move in a longer run.
"""

import math

from ctm_tui import theory
from support.reference_systems import TURN

_AGREES = 0.15  # the scatter about the law in the paper's Fig. 8
_STAYS, _LONGER = 0.1, 4
# These say that an error bar is missing or uncertain, which is so wherever the value falls.
ABOUT_THE_SAMPLE = {"alike", "few-realizations", "few-orbits"}
_MAIN_RESULT = {
    "diffusion": "D_over_D0",
    "lyapunov": "lambda",
    "localization": "ell_psi",
    "floquet": "ell_eig",
    "spreading": "peak",
    "recurrences": "mean_return",
    "attractor": "p2",
    "chaos-border": "k_c",
}


def doubts(result):
    return [w for w in result.warnings if getattr(w, "kind", None) not in ABOUT_THE_SAMPLE]


def false_alarms(case):
    name, warnings = _MAIN_RESULT.get(case.analysis), doubts(case.result)
    if not (name and warnings):
        return
    found = case.found[name]
    law = found.theory or _withheld_law(case)
    if not math.isclose(found.value, law, rel_tol=_AGREES):
        return
    length = "N" if case.analysis == "floquet" else "periods"
    longer = case.run_with({length: _LONGER * getattr(case.params, length)})
    later = longer.report.values[name].value
    if math.isclose(later, found.value, rel_tol=_STAYS):
        shown = f"{name} = {found.value:.4g}, later {later:.4g}, law {law:.4g}"
        yield f"false alarm: {shown}: {' '.join(warnings)}"


def _withheld_law(case):
    """The model's formula without any of its conditions, or NaN if it has none."""
    analysis, params = case.analysis, case.params
    if analysis == "recurrences":
        return TURN / params.width
    if analysis == "attractor":
        return params.D0 / (1 - params.eta**2)
    if params.model == "harper" and analysis == "lyapunov":
        return math.log(params.k * params.L / 4)
    if params.model == "sawtooth" and analysis == "diffusion":
        return 1
    if not params.laws.typical:
        return math.nan
    regime = params.regime
    equal = regime.phases == "equal"
    D = theory.rechester_white(regime.k) if equal else theory.scaling_function(regime.x)
    if analysis == "diffusion":
        return D
    if analysis == "lyapunov":
        return math.log(regime.k / 2) if equal else theory.LYAPUNOV * params.kappa ** (1 / 3)
    if analysis == "chaos-border":
        return theory.GREENE / regime.slope if equal else math.nan
    if analysis == "spreading":
        return 3 if regime.time_reversal else 2
    ell0 = params.D0 * regime.period / params.hbar**2 / regime.divisor
    length = math.sqrt(2) * D * ell0 if equal else 2 * ell0
    return length / 2 if analysis == "floquet" else length
