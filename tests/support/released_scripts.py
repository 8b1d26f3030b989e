"""Scripts as users of version 0.3 wrote them. Each gives what it has found, by name."""

import itertools
import math
import pickle
import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import asdict, is_dataclass
from functools import partial
from pathlib import Path

import numpy as np

import ctm_tui as ctm
from support import released_models as models
from support import released_plugins as own

SCRIPTS = {}


def script(function):
    SCRIPTS[function.__name__] = function
    return function


def plain(value):
    """As JSON holds it. A long array becomes its shape and a weighted sum."""
    if is_dataclass(value):
        return plain(asdict(value))
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, np.ndarray) and value.size > 6:
        weights = np.linspace(1, 2, value.size)
        return {"shape": list(value.shape), "sum": plain(weights @ value.ravel())}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, complex):
        return plain([value.real, value.imag])
    if isinstance(value, float):
        return float(f"{value:.12g}") if math.isfinite(value) else str(value)
    return value if isinstance(value, int | None) else str(value)


def members(thing, names):
    return {name: getattr(thing, name) for name in names.split()}


def copied(thing):
    return pickle.loads(pickle.dumps(thing))


def finish(generator):
    try:
        while True:
            next(generator)
    except StopIteration as end:
        return end.value


def found_in(result):
    """For a plugin's analysis, whose keys and results are its own."""
    values = result.report.values
    return {
        "params": [dict(point.params) for point in result.points],
        "values": {name: (v.value, v.error, v.theory) for name, v in values.items()},
        "warnings": [getattr(warning, "kind", "text") for warning in result.report.warnings],
    }


def run_own(analysis, **keys):
    return found_in(ctm.run(analysis, keys, workers=1))


def with_keys(own_params, **keys):
    return run_own(own.alignment_with(own_params), **keys)


def run_built_in(analysis, result, **keys):
    """Only one result, without its error, since estimators are corrected from time to time."""
    measured = ctm.run(analysis, keys, workers=1).report.values[result]
    return measured.value, measured.theory


SHORT = {"k": 0.5, "T": 2, "periods": 10, "realizations": 2}
ORBITS = SHORT | {"orbits": 4}
diffusion = partial(run_built_in, "diffusion", "D", **ORBITS)
spreading = partial(run_built_in, "spreading", "n2", **SHORT)
lyapunov = partial(run_built_in, "lyapunov", "lambda", **ORBITS)
SODIUM = {"atom": "Na23", "wavelength": "589nm", "interval": "1.6us", "duration": "100ns"}

SCRIPTS |= {
    "energy": partial(run_own, own.Energy(), k=0.3, T=4),
    "energy_of_own_laws": partial(run_own, own.Energy(), model=models.Heavy, mass=3, kicks=5),
    "energy_of_later_names": partial(run_own, own.Energy(), model=models.Double, steps=3, T=3),
    "energy_of_own_starts": partial(run_own, own.Energy(), model=models.Ramp, start=0.7, T=3),
    "stretch": partial(run_own, own.Stretch(), T=2, window=[1, 2, 0, 3], noise=0.1),
    "survival": partial(run_own, own.Survival(), start=0.7, observe=["q"], steps=5, until=2),
    "survival_harper": partial(run_own, own.Survival(), model="harper", k=0.5, system="closed"),
    "search": partial(run_own, own.Search(), model="rotor"),
    "dice": partial(run_own, own.Dice(), realizations=3, seed=2),
    "alignment": partial(run_own, own.Alignment(), start=[1, 0.5], noise=0.1),
    "alignment_of_own_laws": partial(run_own, own.Alignment(), model=models.Heavy, momentum=0.4),
    "alignment_of_later_names": partial(run_own, own.Alignment(), model=models.Double, cloud=0.5),
    "alignment_in_laboratory": partial(run_own, own.Alignment(), temperature="5uK", **SODIUM),
    "echo": partial(run_own, own.Echo(), beta="random"),
    "old_wave": partial(run_own, own.OldWave(), symmetry="mirror", beta=0.2, method="banded"),
    "own_phases_of": partial(with_keys, own.OwnPhases, symmetry="even"),
    "own_phases_of_in_rotor": partial(with_keys, own.OwnPhases, phases="zero", start=[1, 1]),
    "own_beta_of": partial(with_keys, own.OwnBeta),
    "own_beta_of_in_packet": partial(with_keys, own.OwnBeta, start=[1, 1]),
    "own_centre_of": partial(with_keys, own.OwnCentre),
    "own_jitter": partial(with_keys, own.OwnJitter),
    "own_initial_states": partial(with_keys, own.OwnStates, model="harper"),
    "own_least_basis": partial(with_keys, own.OwnLeastBasis),
    "own_momenta_needed": partial(with_keys, own.OwnMomentaNeeded),
    "own_growing_basis": partial(with_keys, own.OwnGrowth, k=0.2),
    "own_fixed_basis": partial(with_keys, own.OwnFixedBasis, model="harper"),
    "own_D0": partial(with_keys, own.OwnD0),
    "own_complete": partial(with_keys, own.OwnCompletion),
    "own_start_keys": partial(with_keys, own.OwnStartKeys, start=3, cloud="cirrus"),
    "double_in_diffusion": partial(diffusion, model=models.Double, steps=3, gravity=0.1),
    "double_in_spreading": partial(spreading, model=models.Double, period=2, absorb=0.5),
    "own_steps_in_diffusion": partial(diffusion, model=models.Staircase),
    "own_steps_in_spreading": partial(spreading, model=models.Staircase),
    "own_starts_in_diffusion": partial(diffusion, model=models.Ramp, start=0.7, cloud=0.2, state=3),
    "own_starts_in_lyapunov": partial(lyapunov, model=models.Ramp, start=0.7, momentum=0.4),
    "own_starts_in_attractor": partial(
        run_built_in, "attractor", "p2", model=models.Offset, start=0.7, eta=0.5, **ORBITS
    ),
    "own_starts_in_localization": partial(
        run_built_in, "localization", "ell_diff", model=models.Ramp, start=0.7, cloud=0.2, **SHORT
    ),
    "own_observe_in_spreading": partial(spreading, model=models.Watched, observe=0.5, emission=0.2),
    "default_start_in_diffusion": partial(diffusion, model=models.Tilted),
    "default_start_in_spreading": partial(spreading, model=models.Tilted),
    "extended_laws_in_lyapunov": partial(lyapunov, model=models.Wider, T=1, k=5, factor=2),
}


@script
def plugin_file():
    """By name, where a plugin's `double` and `survival` come before any built-in ones."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(own.__file__, Path(folder, "my_analyses.py"))
        shutil.copy(models.__file__, Path(folder, "my_models.py"))
        where = {"plugins": folder, "sessions": folder, "workers": 1}
        ctm.run("survival", name="kept", steps=4, **where)
        heavy = ctm.run("lyapunov", preset="heavy-chaotic", periods=10, realizations=2, **where)
        swept = ctm.run("energy", T=3, sweep={"model": ["double", "survival"]}, **where)
        return {
            "survival": found_in(ctm.resume("kept", realizations=3, **where)),
            "double": found_in(ctm.run("double", **where)),
            "models": [point.report.values["E"].value for point in swept.points],
            "theory": heavy.report.values["lambda"].theory,
        }


@script
def sessions():
    with tempfile.TemporaryDirectory() as folder:
        where = {"sessions": folder, "workers": 1}
        energy, alignment = own.Energy(), own.Alignment()
        ctm.run(energy, preset="scan", name="scan", **where)
        again = ctm.run(energy, preset="scan", name="scan", resume=True, **where)
        wider = ctm.resume("scan", analysis=energy, sweep={"k": [0.3]}, **where)
        ctm.run(energy, model=models.Heavy, kicks=4, name="heavy", **where)
        ctm.resume("heavy", analysis=energy, model=models.Heavy, kicks=7, **where)
        read = copied(ctm.open_session(Path(folder, "heavy"), analysis=energy, model=models.Heavy))
        ctm.run(alignment, name="waves", **where)
        longer = ctm.resume("waves", analysis=alignment, periods=9, realizations=3, **where)
        some = ctm.run(energy, T=2, sweep={"k": "0.1:0.4:4"}, where="k>0.25", **where)
        precise = ctm.run(own.Dice(), realizations=4, until="throw=0.1", **where)
        read.export(Path(folder, "energy.csv"), "Energy", 0)
        return {
            "again": again.report.values["mean_ratio"].value,
            "wider": [(point.params["k"], point.progress) for point in wider.points],
            "read": [found_in(read), read.status, len(read.notes), read.arrays(point=0)["energy"]],
            "warnings": list(read.warnings),
            "longer": found_in(longer),
            "some": [point.params["k"] for point in some.points],
            "precise": precise.report.values["throw"].error <= 0.1,
            "exported": Path(folder, "energy.csv").stat().st_size > 0,
        }


@script
def refusals():
    attempts = {
        "complete": lambda: ctm.run(own.Energy(), model="harper"),
        "bound": lambda: ctm.run(own.Energy(), model=models.Heavy, mass=-1),
        "k and x": lambda: ctm.MapParams(k=1, x=1),
        "unknown key": lambda: ctm.MapParams(gravity=1),
        "model by name": lambda: ctm.ModelParams(model="rotor"),
        "basis": lambda: ctm.QuantumMap(1, [0.0], 1, 0),
        "shape": lambda: ctm.QuantumMap(1, [0.0], 1, 16).evolve(np.ones(5), 1),
        "session": lambda: ctm.open_session("absent"),
    }
    kinds = {}
    for name, attempt in attempts.items():
        try:
            attempt()
        except (ValueError, ctm.CtmError) as error:
            kinds[name] = [isinstance(error, kind) for kind in (ValueError, ctm.InputError)]
    return kinds | {"key": ctm.InputError("Too large.", key="k").key}


@script
def checks():
    return [ctm.check_plugin(own.Energy(), T=2), ctm.check_plugin(models.Staircase)]


@script
def classical_map():
    phases = ctm.random_phases(seed=1, T=3, realization=2, harmonics=2)
    one = copied(ctm.ClassicalMap(k=0.4, phases=phases, harmonics=(1, 0.3)))
    stack = ctm.ClassicalMap(0.4, [ctm.random_phases(0, 3, r) for r in range(2)])
    theta, turns = np.array([1.0, 2.0]), np.array([0.1, 0.2])
    return {
        "iterate": one.iterate(theta, 0.5, kicks=7, start=1),
        "stack": stack.iterate(theta, 0.5, 7),
        "trajectory": one.trajectory(theta, 3.5, times=[2, 9], start=2, wrap=False),
        "wrapped": one.trajectory(theta, 3.5, [2, 9]),
        "tangent": members(one.tangent(theta, 0.5, 1, 0, 7, start=1), "theta p dtheta dp growth"),
        "fold_times": one.fold_times(theta, 0.5, kicks=30),
        "in turns": one.trajectory_in_turns(turns, turns, [4], 1),
        "tangent in turns": one.tangent_in_turns(turns, turns, 1.0, 0.0, 4, 1),
    }


@script
def quantum_map():
    N, phases = 64, ctm.random_phases(0, 3, harmonics=2)
    build = partial(ctm.QuantumMap, k=0.4, phases=phases, hbar=2 * np.pi / N, N=N, beta=0.2)
    clean = copied(build(harmonics=(1, 0.3)))
    noisy = copied(build(harmonics=(1, 0.3), noise=partial(ctm.phase_noise, 3, 1)))
    single = build(harmonics=(1, 0.3), precision="single")
    psi = ctm.coherent_state(N, theta=2.0, p=1.0)
    after = clean.evolve(psi, kicks=5, start=1)
    return {
        "n": clean.n,
        "evolve": after,
        "stack": clean.evolve([psi, after], 2),
        "undo": clean.undo(psi, kicks=5, start=1),
        "noisy": [noisy.evolve(psi, 5, start=2), noisy.undo(psi, 5, start=2)],
        "single": [single.precision, abs(single.evolve(psi, 5, start=1) - after).max() < 1e-4],
        "husimi": ctm.husimi(after, cells=8),
        "fft": finish(noisy.propagator(stride=2, method="fft").advance(psi, steps=3, done=1)),
        "banded": finish(copied(clean.propagator(2)).advance(psi, 3)),
        "odd basis": ctm.QuantumMap(1, [0.0], 1, 15).evolve(np.eye(15)[7], 3),
    }


def henon(x, y, a, b):
    return 1 - a * x**2 + y, b * x


@script
def compiled_map():
    own_map = copied(ctm.CompiledMap(henon, parameters={"a": [1.2, 1.4]}, periodic={"b": [0.3, 0]}))
    start = [[0.1, 0.2], [0.0, 0.1]]
    tangent = own_map.tangent(start, [3], frame=np.eye(2), start=1)
    return {
        "names": own_map.names,
        "iterate": own_map.iterate(start, kicks=5, start=1),
        "trajectory": own_map.trajectory(start, times=[1, 4], start=1),
        "tangent": members(tangent, "path frame growth"),
    }


REGIME = (
    "phases period few_phases rotor divisor x chaos resonance alike fits_torus twists modulated"
    " smooth quadratic time_reversal last_barrier nearby_resonance own_harmonics"
)
LAWS = "typical sizes_basis accelerated lyapunov localization localization_scale break_time"
WAVES = (
    "D0 kappa ell0 momenta floor boundary in_laboratory basis_grows from_plane_wave from_rest"
    " alternatives"
)


def everything_of(**keys):
    params = copied(own.AlignmentParams(**keys))
    n, laws = np.arange(-32, 32), params.laws
    return {
        "keys": params.model_dump(),
        "given": sorted(params.model_fields_set),
        "members": members(params, WAVES),
        "derived": params.derived(),
        "warnings": [warning.kind for warning in params.warnings()],
        "regime": [members(params.regime, REGIME), ctm.Regime(params).energy(np.array([2.0]))],
        "laws": [members(laws, LAWS), laws.diffusion(100), laws.momenta_reached(50)],
        "no laws": members(ctm.ModelLaws(params), LAWS),
        "recoil": [params.recoils_per_p, params.recoil("p", 2)],
        "basis": [params.least_basis(), params.momenta_needed(9), params.expected_basis(9)],
        "plan": members(params.plan(periods=8, stride=2), "stride"),
        "draws": [params.phases_of(1), params.beta_of(1), params.jitter(1, 2, 3)],
        "start": [params.centre_of(1), params.initial_width(), params.initial_states([0, 1], n)],
        "orbits": params.initial_orbits([0, 1], count=4),
        "formulas": [params.force(1.0, alpha=0.3), params.velocity(0.7)],
        "classical": copied(params.classical_map([0, 1])).iterate(np.ones((1, 2)), 0.5, 4),
        "at k": params.classical_map_at(0.3, 1).iterate(1.0, 0.5, 4),
        "quantum": copied(params.quantum_map(1)).evolve((params.momenta == 0) + 0j, 4),
        "at hbar": params.quantum_map_at(0.5, 64, 1, precision="double").evolve((n == 0) + 0j, 4),
    }


SCRIPTS |= {
    "params_typical": partial(everything_of, k=0.3, T=20, beta="random"),
    "params_rotor": partial(everything_of, k=6.5, T=1, phases="zero", hbar=1, start=(1, 2)),
    "params_resonant": partial(everything_of, phases=(0, 90), T=2, hbar=4 * math.pi, momentum=1),
    "params_noisy": partial(everything_of, x=3, harmonics=(0, 1), noise=0.2, state=(3, 1, 1)),
    "params_laboratory": partial(
        everything_of,
        atom="Na23",
        wavelength=589e-9,
        interval=1.6e-6,
        duration=1e-7,
        depth=100,
        temperature=5e-6,
    ),
}


@script
def copies():
    """`model_copy` completes nothing, and yet the maps follow the new values."""
    params = own.AlignmentParams(N=64)
    params.quantum_map(0)
    updates = {"k": 0.9, "hbar": 0.5, "beta": 0.3, "seed": 4, "T": 2, "noise": 0.2, "cloud": 1.0}
    found = {}
    for key, value in updates.items():
        other = params.model_copy(update={key: value})
        psi = other.quantum_map(0).evolve((other.momenta == 0) + 0j, 4)
        found[key] = [other.x, other.ell0, psi, other.classical_map(0).iterate(1.0, 0.5, 4)]
    found["again"] = own.AlignmentParams(**params.model_dump()).model_dump() == params.model_dump()
    params.k = 0.1
    found["assigned"] = [params.D0, params.classical_map(0).iterate(1.0, 0.5, 4)]
    return found


@script
def overridden_scales():
    params = own.OwnD0()
    return [params.derived(), params.laws.localization_scale, own.EnergyParams(T=3).derived()]


@script
def ensembles():
    params, task = own.StretchParams(window=(1, 2, 0, 3)), ctm.Task(index=1, seed=0)
    return [
        members(params, "kicks batch batches theta_range p_range"),
        params.realizations_of(task),
        params.starts(task),
    ]


@script
def model_instances():
    model = copied(models.Heavy(mass=4))
    return [
        [model.energy(2.0), model.potential(0.0), model.strength(0, None), model.model_dump()],
        model.model_copy(update={"mass": 1}).energy(2.0),
        models.Double().steps,
    ]


MIXED_KEYS = {"k": 0.5, "T": 4, "N": 32, "beta": 0.3, "noise": 0.2, "symmetry": "mirror"}
MIXED_KEYS |= {"window": (1, 2, 0, 3), "momentum": None}
BASES = (
    "MapParams QuantumParams EnsembleParams WindowParams BetaParams SymmetryParams NoiseParams"
    " WaveParams EvolutionParams ModelChoice ModelParams QuantumModelParams StartParams"
)


@script
def mixed_bases():
    """Every two parameter classes of which neither extends the other, in both orders."""
    found = {}
    for names in itertools.permutations(BASES.split(), 2):
        first, second = (getattr(ctm, name) for name in names)
        if issubclass(first, second) or issubclass(second, first):
            continue
        kind = type("Mixed", (first, second), {"__module__": __name__})
        params = kind(**{key: MIXED_KEYS[key] for key in MIXED_KEYS if key in kind.model_fields})
        numbers = [len(kind.model_fields), params.phases_of(1)[-1, 0]]
        if isinstance(params, ctm.MapParams):
            numbers.append(params.classical_map(1).iterate(1.0, 0.5, 4)[1])
        if isinstance(params, ctm.QuantumParams):
            numbers.append(params.quantum_map(1).evolve(np.eye(32)[16], 4)[17].real)
        if isinstance(params, ctm.EnsembleParams):
            numbers.append(params.starts(ctm.Task(0, 0)).mean())
        found[" ".join(names)] = numbers
    return found


@script
def estimates():
    fits, theory = ctm.fits, ctm.theory
    n, s = np.arange(-40, 40), np.arange(1, 41)
    scatter = 1 + 0.01 * np.sin(np.arange(12))[:, None]
    profiles = np.exp(-2 * abs(n) / (7 * scatter))
    variances = scatter * theory.two_scale_variance(s, D0=1, T=1, A=0.05, B=0.2)
    line = fits.line([0, 1, 2], [1, 3, 6], weights=[1, 2, 1])
    exponential = fits.exponential(n, profiles, typical=True)
    two_scale = fits.two_scale(variances, derive=lambda A, B: A + B)
    constants = "X_CRITICAL GREENE C1 C2 GOLDEN LYAPUNOV LYAPUNOV_PRINTED LYAPUNOV_MOMENT"
    return {
        "mean": [ctm.mean_and_error(scatter), ctm.jackknife(scatter, estimate=np.square)],
        "estimate": fits.estimate(scatter[:, 0], of_mean=np.log, note="log").value,
        "line": [line.slope, line.intercept, line.at(3), isinstance(line, fits.Line)],
        "crossing": fits.crossing([1, 2, 4], [1, 4, 16], level=9),
        "exponential": [exponential.length.value, exponential.profile, exponential.line.slope],
        "two_scale": [round(v.value, 4) for v in members(two_scale, "A B ratio derived").values()],
        "constants": members(theory, constants),
        "formulas": [
            theory.scaling_function(5, C1=18, C2=23),
            theory.refined_length(10, A=0.05, B=0.2),
            theory.rechester_white(k=8),
        ],
        "caution": str(copied(ctm.Caution("short-run", "The run is short.", periods=2000))),
    }
