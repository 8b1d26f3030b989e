"""A plugin is warned of too small a basis without asking."""

import numpy as np
import pytest

import ctm_tui as ctm

ROTOR = {"model": "rotor", "k": 10, "hbar": 1}


class Keys(ctm.StartParams):
    periods: int = 30


class Follows(ctm.Analysis):
    name, params = "follows", Keys

    def work_together(self, params, tasks):
        yield from params.evolver(tasks, params.periods).run(lambda readings: None)

    def report(self, params, tasks):
        return ctm.Report()


class Asks(Follows):
    def report(self, params, tasks):
        density = np.abs(tasks[0].state["psi"]) ** 2
        return ctm.Report(warnings=list(ctm.quantum_doubts(params, density)))


class Evolves(Follows):
    def work(self, params, task):
        start = np.asarray(params.momenta == 0, complex)
        task.state["wave"] = params.quantum_map(task.index).evolve(start, params.periods)
        task.state["amplitudes"] = np.ones(params.N, complex)  # no state


@pytest.mark.parametrize("analysis", [Follows, Asks, Evolves])
def test_it_is_warned_once_and_the_remedy_cures(analysis):
    (warning,) = ctm.run(analysis(), ROTOR, N=256).warnings
    assert warning.kind == "basis-edge"
    assert not ctm.run(analysis(), ROTOR | warning.remedy).warnings


def test_a_basis_that_grows_is_warned_of_only_at_its_limit():
    harper = {"model": "harper", "k": 6, "L": 2, "hbar": 1}
    assert ctm.run(Follows(), harper, N=64).warnings
    assert not ctm.run(Follows(), harper).warnings


def test_a_torus_has_no_edge_but_a_resonance_on_the_line_has():
    assert not ctm.run(Follows(), ROTOR, hbar="2pi/64", N=64).warnings
    assert not ctm.run(Evolves(), ROTOR, hbar="4pi/64", N=64).warnings
    assert ctm.run(Follows(), ROTOR, hbar="4pi", N=32).warnings
