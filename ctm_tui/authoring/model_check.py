"""Tests that a model's formulas make a classical and a quantum map, and that the two agree."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import tau

import numpy as np

from ctm_tui import text
from ctm_tui.arrays import Floats
from ctm_tui.authoring import packets
from ctm_tui.authoring.bench import BASIS, Bench
from ctm_tui.authoring.outcomes import Check, left_out
from ctm_tui.authoring.packets import Place
from ctm_tui.authoring.step_check import step_stages
from ctm_tui.core.system import System
from ctm_tui.errors import CtmError
from ctm_tui.inputs.request import Request
from ctm_tui.laws.model_laws import ModelLaws
from ctm_tui.parts.actions import OwnStep
from ctm_tui.parts.need import Need
from ctm_tui.parts.sequence import Steps
from ctm_tui.parts.start import Start
from ctm_tui.runner.workload import measure

_KICKS = 3
_ORBITS, _WIDEST_MOMENTUM = 200, 4 * tau
# Central differences over this step are good to about six digits.
_NUDGE, _AREA_ERROR = 1e-6, 1e-3
_NORM_ERROR = 1e-9


def model_stages(bench: Bench) -> Iterator[dict[str, Check]]:
    """Each step of its own is tested alone, and then its kicks and drifts together."""
    trial = _Trial(bench)
    yield {"its steps and formulas make a map": trial.formulas}
    steps = bench.system().steps
    yield from step_stages(bench, steps.own)
    checks: dict[str, Check] = {
        "defaults, presets and laws are valid": trial.declarations,
        "its strength is finite and repeats": trial.strength,
    }
    if steps.impulses or steps.flights:
        apart = ", apart from its own steps" if steps.own else ""
        checks[f"the classical map preserves area{apart}"] = trial.area
        checks[f"the quantum map keeps the norm{apart}"] = trial.norm
        checks[f"a narrow packet follows its classical orbit{apart}"] = trial.packet
    yield checks


@dataclass
class _Trial:
    bench: Bench

    def formulas(self) -> None:
        system = self.bench.system()  # which refuses formulas that make no map
        if (waves := system.lack(Need.WAVES)) and (orbits := system.lack(Need.ORBITS)):
            raise CtmError(f"No analysis can run it: {waves}, and {orbits}. Add either.")

    def declarations(self) -> None:
        model, catalog = self.bench.part.part, self.bench.catalog
        if model.laws and not issubclass(model.laws, ModelLaws):
            raise CtmError("Make its laws a subclass of ctm_tui.ModelLaws.")
        laws = self.bench.system().laws
        _ = laws.diffusion(), laws.lyapunov, laws.localization
        analyses = (*catalog.plugins.values(), self.bench.plugin)
        keys = {key for each in analyses for key in each.keys.fields} | model.model_fields.keys()
        if unknown := sorted(model.defaults.keys() - keys):
            raise CtmError(
                f"No analysis has the key {text.quoted(unknown[0])} of its defaults."
                f" {text.suggestion(unknown[0], keys, 'Leave it out.')}"
            )
        for analysis, presets in model.presets.items():
            for name in presets:
                try:
                    plugin = catalog.get(analysis)
                    measure(plugin, Request.of(plugin, f"{model.name}-{name}").points(plugin))
                except CtmError as error:
                    raise CtmError(f"Mend the preset {text.quoted(name)}: {error}") from None

    def strength(self) -> None:
        first, again = self._strengths(), self._strengths()
        if not np.array_equal(first, again):
            raise CtmError("strength differs between two calls. Draw random numbers from rng.")

    def area(self) -> str | None:
        if lack := self.bench.system().lack(Need.ORBITS):
            return left_out(lack)
        system, rng = self._gentle(), np.random.default_rng(0)
        theta = rng.uniform(0, tau, _ORBITS)
        p = rng.uniform(-_WIDEST_MOMENTUM, _WIDEST_MOMENTUM, _ORBITS)

        def slopes(dtheta: float, dp: float) -> Floats:
            ahead = system.trajectory(theta + dtheta, p + dp, [1], wrap=False)
            behind = system.trajectory(theta - dtheta, p - dp, [1], wrap=False)
            return np.asarray(np.subtract(ahead, behind)[:, 0] / (2 * _NUDGE))

        for flight in system.steps.flights:
            if (lost := p[~np.isfinite(flight.energy.velocity(p))]).size:
                raise CtmError(
                    f"The orbit from p = {lost[np.abs(lost).argmin()]:.3g} is lost in one kick."
                    " Make energy and its slope finite at every p."
                )
        (a, c), (b, d) = slopes(_NUDGE, 0), slopes(0, _NUDGE)
        area = a * d - b * c
        # The median leaves out the few cells that lie across a corner.
        if np.median(np.abs(area - 1) / (1 + np.abs(a * d))) > _AREA_ERROR:
            raise CtmError(
                f"A cell of the width {_NUDGE:g} is torn apart in one kick. Make potential and"
                " energy smooth on that scale."
            )
        return None

    def norm(self) -> str | None:
        if lack := self.bench.system().lack(Need.WAVES):
            return left_out(lack)
        system = self._kicks_and_drifts(N=BASIS)
        norm = np.linalg.norm(system.evolve(np.full(BASIS, BASIS**-0.5, complex), _KICKS))
        if not abs(norm - 1) < _NORM_ERROR:
            raise CtmError(
                f"The norm is {norm:.10g} after {_KICKS} kicks. Make energy real and finite out to"
                f" p = ±{system.keys.hbar * BASIS / 2:.3g}."
            )
        return None

    def packet(self) -> str | None:
        whole = self.bench.system()
        if lack := whole.lack(Need.WAVES) or whole.lack(Need.ORBITS):
            return left_out(lack)
        system = self._gentle(**packets.KEYS)
        for packet in packets.packets():
            with np.errstate(all="ignore"):
                quantum = Place.of_waves(system.evolve(packet.psi, _KICKS))
            classical = Place.of_orbits(*system.iterate(packet.theta, packet.p, _KICKS))
            if not (apart := quantum.distance(classical)) < packets.TOLERANCE:
                raise CtmError(
                    f"The packet from {packet.centre} is {apart:.2g} away from its orbit after"
                    f" {_KICKS} kicks. Make potential and energy finite, and free of steps and of"
                    f" ripples finer than {packets.WIDTH:.1g}."
                )
        return None

    def _kicks_and_drifts(self, **changes: object) -> System:
        definition = self.bench.system(**changes).definition
        actions = tuple(each for each in definition.steps if not isinstance(each, OwnStep))
        unplaced = Start()  # a start of its defaults might move the basis
        return System(replace(definition, steps=Steps(actions), start=unplaced))

    def _gentle(self, **changes: object) -> System:
        """With kicks of the size 1 at most, which stay in the basis. k only scales the formula."""
        system = self.bench.system()
        strongest = np.abs(self._strengths()[:_KICKS]).max()
        # Many kicks in one pass may all push the same way.
        size = np.sqrt(2 * system.D0 * len(system.definition.steps.impulses)) * max(1.0, strongest)
        return self._kicks_and_drifts(k=float(system.keys.k / max(1.0, size)), **changes)

    def _strengths(self) -> Floats:
        """As far as they go: only a run says how many it needs."""
        strengths = self.bench.system().drive.strengths_of(0)
        return strengths.beginning() if strengths else np.ones(_KICKS)
