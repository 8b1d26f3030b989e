"""The warnings and the notes of one point. Each warning needs evidence from the run itself."""

from collections.abc import Iterator

from ctm_plugins.spreading import classical, strata
from ctm_plugins.spreading.estimators import Curves
from ctm_plugins.stability import allowance
from ctm_tui import Caution, Value

# Powers of t. Six break times leave about 0.1 of the quantum one.
_AT_REST, _GROWING, _FASTER_THAN_DIFFUSION = 0.1, 0.25, 1.15
# A few realizations carry ⟨n²⟩ if they scatter by so many times their mean, and leave it this
# uncertain. Those of a localized state scatter by about their mean.
_WIDE_SCATTER, _UNCERTAIN = 2, 0.25
# A peak that falls between the points of a grid shows as at least this relative error.
_UNRESOLVED = 0.1


def warnings(curves: Curves, n2: Value) -> Iterator[Caution]:
    if curves.t.size < curves.periods:
        yield Caution("provisional", "No realization has finished, so the results are provisional.")
        return
    yield from _still_growing(curves)
    if len(curves.n2) >= curves.setup.realizations:
        yield from _carried_by_few(curves, n2)


def of_basis(curves: Curves) -> Iterator[Caution]:
    """The last state may have come back from the edge, as after an oscillation."""
    N = curves.system.keys.N
    if at_the_end := curves.setup.basis_warnings(curves.density):
        yield from at_the_end
    elif curves.n2.max() > N**2 / 12:  # that of a state which fills the basis evenly
        yield Caution("basis-edge", "During the run the state was as wide as the whole basis.")


def notes(curves: Curves) -> Iterator[str]:
    keys = curves.system.keys
    yield from curves.theory.late_peak(curves.periods).notes
    if keys.beta == "random" and not (keys.cloud or keys.start):
        yield (
            f"β is drawn from [0, 1), which adds ħ/2 = {keys.hbar / 2:.3g} to ⟨p⟩ at the start."
            " For a start that is symmetric about p = 0, give cloud instead."
        )
    if lack := classical.lack(curves.system):
        yield f"There is no classical counterpart, so no orbits are shown: {lack}."
    elif len(curves.dp2) == 1 and "turns" in curves.states[0]:
        if curves.system.regime.alike or keys.realizations == 1:
            orbits = curves.states[0]["turns"].shape[-1]
            yield f"The classical results are rough: they come from only {orbits} orbits."
    elif _exceeds(power := curves.growth(curves.dp2), _FASTER_THAN_DIFFUSION, len(curves.dp2)):
        yield (
            f"The classical spread grows as t^{power.value:.1f}, which is faster than diffusion, so"
            " classical_D_over_D0 depends on the length of the run."
        )


def _still_growing(curves: Curves) -> Iterator[Caution]:
    theory, resonance = curves.theory, curves.system.regime.resonance
    if theory.has_exact_spread:
        return
    power = curves.growth(curves.n2)
    if resonance:
        if power.value > _GROWING:
            cause = f"ħ/4π is close to {resonance}, a resonance: the results grow with the run."
            yield Caution("resonance", cause)
        return
    if not theory.localizes:
        return
    if not theory.saturates_within(curves.periods):
        if power.value > _AT_REST:
            cause = "The run ends before the state has localized."
            yield Caution("unsaturated", cause, periods=theory.periods_to_localize)
    elif not curves.system.keys.noise and _exceeds(power, _GROWING, len(curves.n2)):
        cause = f"The state has not localized: ⟨n²⟩ still grows as t^{power.value:.1f}."
        yield Caution("unsaturated", cause, periods=4 * curves.periods)


def _carried_by_few(curves: Curves, n2: Value) -> Iterator[Caution]:
    setup, count = curves.setup, len(curves.n2)
    if not (n2.error and n2.value > 0):
        return
    if setup.system.drive.stratified and setup.system.regime.resonance:
        if count < 2 * strata.beta_waves(setup) and n2.error > _UNRESOLVED * n2.value:
            cause = "A narrow range of β carries the mean, and too few realizations fall into it."
            yield Caution("rare-realizations", cause, realizations=strata.betas_needed(setup))
        return
    scatter = float(curves.late_means(curves.n2).std()) / n2.value
    uneven = scatter > _WIDE_SCATTER and n2.error > _UNCERTAIN * n2.value
    # A sample that has missed them altogether looks even, but falls short of the exact law.
    missed = n2.theory is not None and n2.theory - n2.value > allowance(count) * n2.error
    if uneven or missed:
        cause = "A few realizations carry ⟨n²⟩, so it can be further off than its error says."
        yield Caution("rare-realizations", cause, realizations=10 * count)


def _exceeds(power: Value, limit: float, samples: int) -> bool:
    """By more than chance explains."""
    return power.error is not None and power.value - allowance(samples) * power.error > limit
