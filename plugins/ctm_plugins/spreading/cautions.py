"""The warnings and the notes of one point. Each warning needs evidence from the run itself."""

from collections.abc import Iterator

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


def warnings(sample: Curves, n2: Value) -> Iterator[Caution]:
    if sample.t.size < sample.params.periods:
        yield Caution("provisional", "No realization has finished, so the results are provisional.")
        return
    yield from _still_growing(sample)
    if len(sample.n2) >= sample.params.realizations:
        yield from _carried_by_few(sample, n2)


def notes(sample: Curves) -> Iterator[str]:
    params = sample.params
    yield from sample.peak_law().notes
    if params.beta == "random" and not (params.cloud or params.start):
        yield (
            f"β is drawn from [0, 1), which adds ħ/2 = {params.hbar / 2:.3g} to ⟨p⟩ at the start."
            " For a start that is symmetric about p = 0, give cloud instead."
        )
    if "dp2" not in sample.states[0]:
        yield "Amplitudes from a file have no classical counterpart, so no orbits are shown."
    elif len(sample.dp2) == 1 and "turns" in sample.states[0]:
        if params.regime.alike or params.realizations == 1:
            orbits = sample.states[0]["turns"].shape[-1]
            yield f"The classical results are rough: they come from only {orbits} orbits."
    elif _exceeds(power := sample.growth(sample.dp2), _FASTER_THAN_DIFFUSION, len(sample.dp2)):
        yield (
            f"The classical spread grows as t^{power.value:.1f}, which is faster than diffusion, so"
            " classical_D_over_D0 depends on the length of the run."
        )


def _still_growing(sample: Curves) -> Iterator[Caution]:
    params, resonance = sample.params, sample.regime.resonance
    if params.has_exact_spread:
        return
    power = sample.growth(sample.n2)
    if resonance:
        if power.value > _GROWING:
            cause = f"ħ/4π is close to {resonance}, a resonance: the results grow with the run."
            yield Caution("resonance", cause)
        return
    # Such noise takes the coherence away within the break time.
    delocalized = params.noise**2 * sample.laws.break_time >= 1
    if delocalized or not (sample.laws.typical and params.from_plane_wave):
        return
    if not sample.long_enough():
        if power.value > _AT_REST:
            cause = "The run ends before the state has localized."
            yield Caution("unsaturated", cause, periods=params.periods_to_localize)
    elif not params.noise and _exceeds(power, _GROWING, len(sample.n2)):
        cause = f"The state has not localized: ⟨n²⟩ still grows as t^{power.value:.1f}."
        yield Caution("unsaturated", cause, periods=4 * params.periods)


def _carried_by_few(sample: Curves, n2: Value) -> Iterator[Caution]:
    params, count = sample.params, len(sample.n2)
    if not (n2.error and n2.value > 0):
        return
    if params.stratified and sample.regime.resonance:
        if count < 2 * params.beta_waves and n2.error > _UNRESOLVED * n2.value:
            cause = "A narrow range of β carries the mean, and too few realizations fall into it."
            yield Caution("rare-realizations", cause, realizations=params.betas_needed)
        return
    scatter = float(sample.late_n2().std()) / n2.value
    uneven = scatter > _WIDE_SCATTER and n2.error > _UNCERTAIN * n2.value
    # A sample that has missed them altogether looks even, but falls short of the exact law.
    missed = n2.theory is not None and n2.theory - n2.value > allowance(count) * n2.error
    if uneven or missed:
        cause = "A few realizations carry ⟨n²⟩, so it can be further off than its error says."
        yield Caution("rare-realizations", cause, realizations=10 * count)


def _exceeds(power: Value, limit: float, samples: int) -> bool:
    """By more than chance explains."""
    return power.error is not None and power.value - allowance(samples) * power.error > limit
