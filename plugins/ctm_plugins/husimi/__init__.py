"""A coherent state on the torus beside a classical cloud (Figs. 4 and 5 of the paper)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ctm_plugins import ILLUSTRATION_SEED, MARKED_START, TURN, Floats, State, seam, stability
from ctm_plugins.husimi import charts, estimators, start
from ctm_plugins.husimi.comparison import Comparison
from ctm_plugins.husimi.keys import HusimiKeys, Setup
from ctm_plugins.husimi.scales import cells_of, ehrenfest_time
from ctm_tui import (
    Caution,
    Chart,
    Cost,
    Need,
    Preset,
    Report,
    SystemAnalysis,
    Takes,
    Task,
    Value,
    fits,
    furthest,
    hookimpl,
    theory,
)

_PAPER = {"k": 0.1, "T": 10, "seed": ILLUSTRATION_SEED}
_NOTABLE_SHORTFALL = 0.01  # of the overlap


class Husimi(SystemAnalysis[HusimiKeys]):
    """A wave packet beside the classical cloud.

    Map: the quantum map on the torus, ħ = 2π/N, and the classical map with the same phases, from a
    packet or a named start. The model must fit the torus: momenta 2π apart move alike.
    Method: the overlap is Σ√(QC) of the Husimi function Q and the equally blurred cloud C, on
    16 × 16 cells. Each has spread once |⟨exp iθ⟩| is that of a Gaussian one radian wide.
    Theory: the Ehrenfest time is ln(2π/√ħ)/λ, where the model has a law for λ.
    Source: Frahm and Shepelyansky, Phys. Rev. E 80, 016210 (2009), Figs. 4 and 5.
    """

    name = "husimi"
    keys = HusimiKeys
    takes = (*Takes.MAP, "beta", "precision", "start")
    defaults = {"k": 0.1, "start": MARKED_START}
    needs = (Need.WAVES, Need.TORUS)
    menu_group = "Quantum"
    axis_labels = {"t_cloud_turn": r"$t_{\rm turn}$"}
    length_key = "times"
    presets = {
        "fig4": Preset(
            "stretching up to the Ehrenfest time",
            _PAPER | {"times": [0, 20, 60, 100, 150], "p_max": "pi"},
            {"N": [2**12, 2**16]},
        ),
        "fig5": Preset(
            "the classical limit at t = 20,000",
            _PAPER | {"times": [20_000], "spread": 0.002},
            {"N": "2^8:2^16:5:log"},
        ),
    }

    def complete(self, setup: Setup) -> Setup:
        setup = setup.with_keys(times=tuple(sorted(set(setup.keys.times))))
        if (N := setup.keys.N) & (N - 1):
            raise ValueError(f"N must be a power of two, such as {2 ** N.bit_length()}")
        system = setup.system.on_torus(N, start.closing_beta(setup.system, N))
        if setup.keys.spread and not start.packet_centre(system):
            raise ValueError(
                "spread shapes the cloud of a packet; leave it out, or give start=[θ,p]"
            )
        if system.initial.reach > N // 2:
            raise ValueError(f"the start does not fit in N = {N} momenta; raise N")
        return setup.with_system(system)

    def derived(self, setup: Setup) -> dict[str, float]:
        scales = super().derived(setup) | {"ħ": setup.system.keys.hbar}
        if math.isfinite(t_E := ehrenfest_time(setup.system)):
            scales["t_E"] = t_E
        return scales

    def warnings(self, setup: Setup) -> list[str]:
        found = super().warnings(setup)
        if setup.system.keys.precision == "single" and setup.keys.times[-1] > 10**5:
            cause = "Single precision drifts in so long a run."
            found.append(Caution("precision", cause, precision="double"))
        return found

    def tasks(self, setup: Setup) -> int:
        system = setup.system
        if system.regime.alike and system.keys.phases != "random":
            return 1
        return setup.realizations

    def cost(self, setup: Setup) -> Cost:
        N, orbits, times = setup.keys.N, setup.keys.orbits, setup.keys.times
        kick = 1e-6 + 4e-10 * N * np.log2(N) + 1e-9 * orbits
        images, state = 16 * len(times) * cells_of(setup.keys) ** 2, 16 * (N + orbits)
        return Cost(
            0.05 + kick * times[-1],
            min(16 * setup.system.keys.T * N, 2**28) + 500 * N + 200 * orbits + images,
            images / setup.realizations + state,
        )

    def work(self, setup: Setup, task: Task) -> Iterator[float]:
        return Comparison(setup, task).follow()

    def lengthen(self, before: Setup, after: Setup, task: Task) -> bool:
        state, times, longer = task.state, before.keys.times, after.keys.times
        if "t_packet" not in state or longer[: len(times)] != times:
            return False
        for name in {"overlap", "distance", "images"} & state.keys():
            added = np.full((len(longer) - len(times), *state[name].shape[1:]), np.nan)
            state[name] = np.concatenate([state[name], added])
        state["t_cloud"] = Comparison(after, task).cloud_times()
        return True

    def report(self, setup: Setup, tasks: Sequence[Task]) -> Report:
        system, states = setup.system, [task.state for task in furthest(tasks)]
        values, notes = {}, []
        warnings: list[str] = []
        shown = list(charts.pictures(setup, tasks[0].state))
        if lack := start.lack_of_cloud(system):
            notes.append(f"There is no cloud to compare with: {lack}.")
        else:
            overlaps = np.array([state["overlap"] for state in states])
            # Format 1 kept neither the cloud nor the state of a finished task.
            clouds = [state["cloud"][:, 1:] for state in states if "cloud" in state]
            shortfall = estimators.overlap_shortfall(clouds) if clouds else np.nan
            values["overlap"] = _mean_overlap(setup, overlaps[:, -1], shortfall)
            shown.append(charts.through_time(setup, "Overlap", "overlap", overlaps))
            warnings += _cloud_warnings(shortfall)
        if start.packet_centre(system):
            packet = _report_on_packet(setup, states)
            values |= packet.values
            shown += packet.charts
            notes += packet.notes
        warnings += _seam_warnings(setup, tasks[0])
        return setup.checked(Report(values, shown, warnings=warnings, notes=notes), len(states))

    def summary(self, points: Sequence[tuple[Setup, Report]]) -> Report | None:
        """A sweep over N, side by side, with the cloud that belongs to the last."""
        if len(points) > 8 or len({setup.keys.N for setup, _ in points}) < len(points):
            return None
        setup, report = points[-1]
        columns = [_pictures_in(own, of_cloud=False) for _, own in points]
        if clouds := _pictures_in(report, of_cloud=True):
            columns.append(clouds)
        return Report(
            {name: replace(v, note=f"at N = {setup.keys.N}") for name, v in report.values.items()},
            [chart for row in zip(*columns, strict=False) for chart in row],
        )


def _pictures_in(report: Report, *, of_cloud: bool) -> list[Chart]:
    pictures = (chart for chart in report.charts if chart.image)
    return [chart for chart in pictures if (chart.caption == charts.CLOUD) == of_cloud]


def _report_on_packet(setup: Setup, states: Sequence[State]) -> Report:
    """What has a meaning only for a start that is narrow in θ and in p."""
    t_cloud, t_turn = np.array([state.get("t_cloud", [np.nan] * 2) for state in states]).T
    t_packet = np.array([state.get("t_packet", np.nan) for state in states])
    values = {"t_packet": _mean_time(t_packet, "until the packet is a radian wide in θ")}
    shown = []
    if not start.lack_of_cloud(setup.system):
        values["t_cloud"] = _mean_time(t_cloud, "the same for the cloud")
        values["t_cloud_turn"] = _mean_time(t_turn, "until the cloud's unwrapped θ is 2π wide")
        distances = np.array([state["distance"] for state in states])
        shown.append(charts.through_time(setup, "Centre", "distance from the orbit", distances))
    t_E, law = ehrenfest_time(setup.system), setup.system.laws.lyapunov
    printed = t_E * theory.LYAPUNOV / theory.LYAPUNOV_PRINTED if law.kind == "cube-root" else np.nan
    values["t_E"] = Value(t_E, note="Ehrenfest time by the mean λ", formula=True)
    values["t_E_printed"] = Value(printed, note="by the λ printed in the paper", formula=True)
    notes = [*replace(law, name="t_E").notes, *_unfinished_notes(t_packet, t_cloud, t_turn)]
    return Report(values, shown, notes=notes)


def _mean_overlap(setup: Setup, overlaps: Floats, shortfall: float) -> Value:
    note = f"quantum with classical at t = {setup.keys.times[-1]}; 1 is perfect"
    mean = stability.for_few(fits.mean(overlaps, note), overlaps.size)
    return mean if mean.error is None else stability.with_errors(mean, shortfall)


def _mean_time(times: Floats, note: str) -> Value:
    mean = stability.for_few(fits.mean(times, note), times.size)
    if mean.error is None:
        return mean
    return stability.with_errors(mean, estimators.watching_error(mean.value))


def _unfinished_notes(*times: Floats) -> Iterator[str]:
    if any(np.isnan(each).any() and np.isfinite(each).any() for each in times):
        yield "A time that some realizations have not reached has no mean. Add a later time."


def _cloud_warnings(shortfall: float) -> Iterator[Caution]:
    if shortfall > _NOTABLE_SHORTFALL:
        yield Caution(
            "few-orbits",
            "The cloud is so grainy that the overlap comes out too low.",
            orbits=HusimiKeys.model_fields["orbits"].default,
        )


def _seam_warnings(setup: Setup, task: Task) -> Iterator[Caution]:
    system, state, N = setup.system, task.state, setup.keys.N
    (centre,), shift = system.initial.centres([task.index]), start.basis_shift(system, task.index)
    jump = seam.jump(system.steps.energies, system.keys.hbar, N, centre)
    if not jump or "psi" not in state:
        return
    if not estimators.lies_on_seam(state["psi"]):
        if start.lack_of_cloud(system):
            return
        orbits, (cloud, _) = system.orbits([task.index]), start.first_cloud(setup, task)
        if not estimators.passes_seam(orbits, cloud, int(state["time"]), N, shift):
            return
    place = f"{(TURN / 2 + system.keys.hbar * shift) % TURN:.3g}" if shift else "π"
    yield Caution(
        "seam",
        f"The wave reaches p = {place}, where the torus closes and exp(-i energy/ħ) jumps by"
        f" {abs(jump):.2g} radians. That scatters it, and not the cloud.",
        **({"beta": 0} if system.keys.beta else {}),
    )


@hookimpl
def ctm_analyses() -> list[Husimi]:
    return [Husimi()]
