"""Tests that a model's formulas make a classical and a quantum map, and that the two agree."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import tau
from typing import Any

import numpy as np

from ctm_tui import text
from ctm_tui.analysis.discovery import Catalog, Plugin
from ctm_tui.analysis.setup import Setup
from ctm_tui.analysis.system_analysis import SystemAnalysis
from ctm_tui.authoring.findings import Finding, attempt
from ctm_tui.catalog.parts import PartPlugin
from ctm_tui.core.system import System
from ctm_tui.core.tasks import Task
from ctm_tui.errors import CtmError, InputError
from ctm_tui.inputs.request import Pairs, Request
from ctm_tui.laws.model_laws import ModelLaws
from ctm_tui.parts.keys import Keys, Takes
from ctm_tui.results.report import Report
from ctm_tui.runner.workload import measure

_KEYS_OF_THE_SYSTEM = ("k", "x", "T", "phases", "harmonics", "hbar", "Ntilde", "seed")
_KICKS = 3
_ORBITS, _WIDEST_MOMENTUM = 200, 4 * tau
# Central differences over this step are good to about six digits.
_STEP, _AREA_ERROR = 1e-6, 1e-3
_NORM_BASIS, _NORM_ERROR = 4096, 1e-9
# A packet of the width √(ħ/2) = 0.016, in a basis that reaches p = ±16.
_PACKET_BASIS, _PACKET_HBAR = 2**16, 2**-11
_PACKET_STARTS = ((1.0, 0.7), (2.5, -1.9), (4.4, 2.8))
# Six times the greatest error of a mean over so many orbits.
_CLOUD, _PACKET_ERROR = 40_000, 0.03


class _Bench(SystemAnalysis[Keys]):
    """Only lends its keys, so that they are read as those of any analysis."""

    name = "the check"
    defaults = {"N": _NORM_BASIS}
    takes = Takes.QUANTUM

    def report(self, setup: Setup[Keys], tasks: Sequence[Task]) -> Report:
        return Report()


def model_findings(
    model: PartPlugin, catalog: Catalog, values: Pairs, preset: str | None = None
) -> Iterator[Finding]:
    bench = Plugin(model.origin, model.path, model.fingerprint, "analysis", _Bench(), catalog.parts)
    named = {"model": model.name}
    keys = attempt(
        "its keys and defaults fit an analysis", lambda: bench.keys_of([named]), model.path
    )
    yield keys
    if keys.problem:
        return
    request = Request.of(bench).updated(bench, named)
    if preset:
        request = request.updated(bench, _preset_values(model, catalog, preset))
    trial = _Trial(model, catalog, bench, request.updated(bench, values))
    formulas = attempt(
        "its potential is periodic, and its formulas are finite", trial.formulas, model.path
    )
    yield formulas
    if formulas.problem:
        return
    checks = {
        "defaults, presets and laws are valid": trial.declarations,
        "its strength is finite and repeats": trial.strength,
        "the classical map preserves area": trial.area,
        "the quantum map keeps the norm": trial.norm,
        "a narrow packet follows its classical orbit": trial.packet,
    }
    for title, check in checks.items():
        yield attempt(title, check, model.path)


def _preset_values(model: PartPlugin, catalog: Catalog, preset: str) -> dict[str, Any]:
    """What the preset's first point says about the system."""
    owners = {name: analysis for analysis, own in model.part.presets.items() for name in own}
    name = preset if preset in owners else preset.removeprefix(f"{model.name}-")
    if name not in owners:
        raise InputError(
            f"{model.name} has no preset {text.quoted(preset)}. {text.suggestion(name, owners)}"
        )
    plugin = catalog.get(owners[name])
    request = Request.of(plugin, f"{model.name}-{name}")
    point = request.values | {key: axis[0] for key, axis in request.sweep.items()}
    keys = (*_KEYS_OF_THE_SYSTEM, *model.part.model_fields)
    return {key: point[key] for key in keys if key in point}


@dataclass
class _Trial:
    model: PartPlugin
    catalog: Catalog
    bench: Plugin
    request: Request

    def formulas(self) -> None:
        self._system()  # which refuses formulas that make no map

    def declarations(self) -> None:
        kind = self.model.part
        if kind.laws and not issubclass(kind.laws, ModelLaws):
            raise CtmError("Make its laws a subclass of ctm_tui.ModelLaws.")
        system = self._system()
        laws = system.laws
        _ = laws.diffusion(), laws.lyapunov, laws.localization
        keys = {
            key for each in (*self.catalog.plugins.values(), self.bench) for key in each.keys.fields
        }
        keys |= kind.model_fields.keys()
        if unknown := sorted(kind.defaults.keys() - keys):
            raise CtmError(
                f"No analysis has the key {text.quoted(unknown[0])} of its defaults."
                f" {text.suggestion(unknown[0], keys, 'Leave it out.')}"
            )
        for analysis, presets in kind.presets.items():
            for name in presets:
                try:
                    plugin = self.catalog.get(analysis)
                    measure(plugin, Request.of(plugin, f"{kind.name}-{name}").points(plugin))
                except CtmError as error:
                    raise CtmError(f"Mend the preset {text.quoted(name)}: {error}") from None

    def strength(self) -> None:
        first, again = self._strengths(), self._strengths()
        if not np.array_equal(first, again):
            raise CtmError("strength differs between two calls. Draw random numbers from rng.")

    def area(self) -> None:
        the_map, rng = self._gentle(), np.random.default_rng(0)
        theta = rng.uniform(0, tau, _ORBITS)
        p = rng.uniform(-_WIDEST_MOMENTUM, _WIDEST_MOMENTUM, _ORBITS)

        def slopes(dtheta: float, dp: float) -> Any:
            ahead = the_map.trajectory(theta + dtheta, p + dp, [1], wrap=False)
            behind = the_map.trajectory(theta - dtheta, p - dp, [1], wrap=False)
            return np.subtract(ahead, behind)[:, 0] / (2 * _STEP)

        speeds = sum(flight.energy.velocity(p) for flight in the_map.steps.flights) + 0 * p
        if (lost := p[~np.isfinite(speeds)]).size:
            raise CtmError(
                f"The orbit from p = {lost[np.abs(lost).argmin()]:.3g} is lost in one kick. Make"
                " energy and its slope finite at every p."
            )
        (a, c), (b, d) = slopes(_STEP, 0), slopes(0, _STEP)
        area = a * d - b * c
        # The median leaves out the few cells that lie across a corner.
        error = np.median(np.abs(area - 1) / (1 + np.abs(a * d)))
        if error > _AREA_ERROR:
            raise CtmError(
                f"A cell of the width {_STEP:g} is torn apart in one kick. Make potential and"
                " energy smooth on that scale."
            )

    def norm(self) -> None:
        system = self._system()
        psi = np.full(system.keys.N, system.keys.N**-0.5, complex)
        norm = np.linalg.norm(system.evolve(psi, _KICKS))
        if not abs(norm - 1) < _NORM_ERROR:
            raise CtmError(
                f"The norm is {norm:.10g} after {_KICKS} kicks. Make energy real and finite out to"
                f" p = ±{system.keys.hbar * system.keys.N / 2:.3g}."
            )

    def packet(self) -> None:
        """The orbit is the mean of a cloud as wide as the packet, so stretching is no fault."""
        system = self._gentle(hbar=_PACKET_HBAR, N=_PACKET_BASIS, beta=0)
        quantum = classical = system
        n, width = np.arange(system.keys.N) - system.keys.N // 2, np.sqrt(system.keys.hbar / 2)
        dtheta, dp = np.random.default_rng(0).normal(0, width, (2, _CLOUD))
        for theta, p in _PACKET_STARTS:
            psi = np.exp(-(((system.keys.hbar * n - p) / (2 * width)) ** 2) - 1j * n * theta)
            with np.errstate(all="ignore"):
                psi = quantum.evolve(psi / np.linalg.norm(psi), _KICKS)
            angles, momenta = classical.iterate(theta + dtheta, p + dp, _KICKS)
            apart = np.hypot(
                abs(np.vdot(psi[1:], psi[:-1]) - np.exp(1j * angles).mean()),
                system.keys.hbar * n @ np.abs(psi) ** 2 - momenta.mean(),
            )
            if not apart < _PACKET_ERROR:
                raise CtmError(
                    f"The packet from θ = {theta}, p = {p} is {apart:.2g} away from its orbit after"
                    f" {_KICKS} kicks. Make potential and energy finite, and free of steps and of"
                    f" ripples finer than {width:.1g}."
                )

    def _system(self, **changes: object) -> System:
        request = self.request.updated(self.bench, {"N": _NORM_BASIS} | changes)
        (setup,) = request.points(self.bench)
        assert isinstance(setup, Setup)
        return setup.system

    def _gentle(self, **changes: object) -> System:
        """With kicks of the size 1 at most, which stay in the basis. k only scales the formula."""
        system = self._system()
        strongest = np.abs(self._strengths()[:_KICKS]).max()
        size = np.sqrt(2 * system.D0) * max(1.0, strongest)
        return self._system(k=float(system.keys.k / max(1.0, size)), **changes)

    def _strengths(self) -> Any:
        """As far as they go: only a run says how many it needs."""
        strengths = self._system().drive.strengths_of(0)
        return strengths.beginning() if strengths else np.ones(_KICKS)
