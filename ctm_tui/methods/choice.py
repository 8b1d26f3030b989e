"""Picks the fastest method that takes a problem."""

import numpy as np

from ctm_tui.methods.band import Band
from ctm_tui.methods.compiled_orbits import CompiledOrbits
from ctm_tui.methods.interface import OrbitMethod, WaveMethod, WaveProblem
from ctm_tui.methods.interleaved import Interleaved
from ctm_tui.methods.plain import PlainOrbits, PlainWaves
from ctm_tui.methods.sine_orbits import SineOrbits
from ctm_tui.methods.split_step import SplitStep
from ctm_tui.methods.stretches import Stretches
from ctm_tui.methods.traced_steps import compilable
from ctm_tui.parts.batch import Batch
from ctm_tui.parts.sequence import Steps
from ctm_tui.parts.space import Line


def wave_method(problem: WaveProblem, planned: str, stride: int) -> WaveMethod:
    """`planned` is "banded" or "fft", as `planning` has found cheaper."""
    if planned == "banded":
        return Band(problem, stride)
    if SplitStep.takes(problem.steps, problem.space.N):
        return SplitStep(problem)
    if Interleaved.takes(problem):
        return Interleaved(problem)
    return PlainWaves(problem)


def orbit_method(steps: Steps, batch: Batch, space: Line, vectors: int) -> OrbitMethod:
    """For orbits that carry so many tangent `vectors`."""
    if (actions := compilable(steps, space.hbar)) is None:
        return PlainOrbits(steps, batch, space)
    trains = batch.trains

    def tabulated(first: int, kicks: int) -> OrbitMethod:
        rows = max(kicks, 1)
        phases = np.stack([train.phases_from(first, rows) for train in trains])
        is_modulated = trains[0].strength is not None
        has_one_k = not is_modulated and all(train.k == trains[0].k for train in trains)
        if steps.sines and SineOrbits.takes(steps, vectors) and has_one_k:
            return SineOrbits(trains[0].k, phases, np.array(steps.sines.harmonics))
        ks = np.outer([train.k for train in trains], np.ones(rows))
        if is_modulated and kicks:  # the run may end here, and its strength with it
            ks *= np.stack([train.strengths_from(first, rows) for train in trains])
        return CompiledOrbits(steps, actions, phases, ks)

    if period := trains[0].period:
        return tabulated(0, period)
    return Stretches(trains, tabulated)
