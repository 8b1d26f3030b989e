"""The settings whose results are recorded. Each is an analysis followed by its keys.

`sweep:KEY=VALUES` sweeps a key, and `then:KEY=TOTAL` resumes the finished run with that total.
"""

# What keeps each analysis small. A variant's own keys replace these.
SMALL = {
    "anderson": "kicks=42 realizations=4 k=4",
    "attractor": "k=0.5 T=2 periods=10 orbits=8 realizations=4 eta=0.7",
    "chaos-border": "T=3 periods=20 realizations=3",
    "chaos-map": "k=0.2 T=2 periods=20 grid=16",
    "diffusion": "k=0.8 T=2 periods=10 orbits=8 realizations=12",
    "echo": "k=0.6 T=4 periods=10 realizations=4",
    "floquet": "k=0.8 T=4 N=64 realizations=3 states=1",
    "husimi": "k=0.4 T=3 N=256 times=[0,7] orbits=200",
    "localization": "k=0.5 T=3 periods=24 realizations=4",
    "lyapunov": "k=0.6 T=2 periods=10 orbits=8 realizations=4",
    "otoc": "k=0.8 T=5 Ntilde=30 kicks=6 realizations=4",
    "periodic-orbits": "k=0.15 T=2 arc=1",
    "poincare": "k=0.2 T=3 periods=10 orbits=6",
    "recurrences": "k=0.8 T=2 periods=12 orbits=100 realizations=3",
    "spreading": "k=0.6 T=3 periods=8 realizations=4",
}

ROTOR = "model=rotor T=1"
MODELS = [
    "model=typical",
    f"{ROTOR} k=1.3",
    "model=harper T=1 k=1.1 L=1.4",
    "model=sawtooth T=1 k=0.3",
    "model=quasiperiodic T=1 k=1.2",
    "model=bumpy",
    "model=relativistic",
    "model=flickering",
    "model=heavy T=1 k=1.5",
    "model=twin",
]
HARMONICS, GIVEN, ZERO = "harmonics=[1,0.3]", "T=3 phases=[0.4,2.6,1.1]", "phases=zero"
SODIUM = f"{ROTOR} atom=Na23 wavelength=589nm interval=1.6us"
PULSED_SODIUM = f"{SODIUM} duration=100ns depth=200"
RESONANT = f"{ROTOR} k=3 hbar=4pi"
STATE = "state=[0,1,0,1,0,1]"

WAVES = ["beta=0.3", "beta=random", "precision=single", "symmetry=mirror", "pulse=0.1"]
METHODS = ["method=fft", "method=banded", "N=16"]
STARTS = ["momentum=1.3", "cloud=0.8", "start=[2,0.7]", STATE, "noise=0.3"]

VARIANTS = {
    "anderson": [
        "epsilon=0.5",
        "beta=0.2 precision=single",
        "pulse=0.1",
        "sweep:k=4,6,8",
        "then:kicks=60",
    ],
    "attractor": ["eta=0.3 T=20 periods=10", "then:periods=14", f"{ROTOR} k=7 periods=400"],
    "chaos-border": [ZERO, "then:periods=40"],
    "chaos-map": [
        "indicator=sali",
        "indicator=birkhoff k=0.05 periods=40",
        "indicator=rotation k=0.05",
        "indicator=sali model=bumpy",
        "window=[1,2,0.5,3]",
        "then:periods=30",
    ],
    "diffusion": [
        "k=0.3 T=10 periods=60 realizations=40",
        f"{ROTOR} k=8 periods=60 realizations=40",
        "model=sawtooth T=1 k=1",
        "model=borrower k=0.3 T=10 periods=60 realizations=40",
        "sweep:k=0.3,0.6",
        "sweep:model=rotor,harper",
        "then:periods=14",
        "then:realizations=20",
    ],
    "echo": [*WAVES, *METHODS, *STARTS, PULSED_SODIUM, "sweep:dk=0.02,0.1", "then:periods=16"],
    "floquet": [
        "beta=0.3",
        "beta=random",
        "symmetry=mirror",
        "symmetry=even",
        "method=fft",
        "method=banded",
        "k=3 T=10",
        "k=0.15 T=10 N=128",
        f"{ROTOR} k=12 hbar=1 beta=0.5",
    ],
    "husimi": ["beta=0.3", "precision=single", "start=[1,2] spread=0.2", "p_max=3"],
    "localization": [
        *WAVES,
        *METHODS,
        "stride=4 method=banded",
        "model=harper T=1 k=2 stride=2",
        "k=0.3 T=12 periods=200 realizations=24",
        "model=twin k=0.3 T=12 periods=200 realizations=24",
        "model=borrower k=0.3 T=12 periods=200 realizations=24",
        f"{ROTOR} k=5 hbar=1 beta=random periods=100",
        RESONANT,
        PULSED_SODIUM,
        "sweep:Ntilde=8,12",
        "then:periods=48",
    ],
    "lyapunov": [
        "k=0.3 T=10 periods=100",
        "model=borrower k=0.3 T=10 periods=100",
        f"{ROTOR} k=10 periods=200",
        "model=heavy T=1 k=20 periods=200",
        "model=harper T=1 k=6 L=6 periods=200",
        "sweep:k=0.2,0.4",
        "then:periods=14",
    ],
    "otoc": [
        "beta=0",
        "precision=single",
        "symmetry=even",
        "pulse=0.1",
        *STARTS,
        f"{ROTOR} k=9 Ntilde=300 kicks=4",
        "then:kicks=8",
    ],
    "periodic-orbits": [
        "order=2",
        f"{ROTOR} k=0.9 order=5 rotation=golden",
        f"{ROTOR} k=0.9 near=[3,0.1]",
        "window=[0,3,0,3]",
    ],
    "poincare": ["window=[1,2,0.5,3] marked=[1.5,1]", "then:periods=14"],
    "recurrences": ["centre=1 width=2", "k=0.5 T=10 periods=300", "then:periods=16"],
    "spreading": [
        *WAVES,
        *METHODS,
        *STARTS,
        "symmetry=even",
        "x=4",
        "hbar=0.5 seed=7",
        "method=banded precision=single",
        "method=banded beta=random harmonics=[0,1]",
        "noise=1.5 beta=random",
        "pulse=0.2 substeps=2 noise=0.2 cloud=0.5",
        "momentum=2 cloud=0.5",
        "start=[2,0.7] beta=random",
        "model=harper T=1 k=2 start=[1,1]",
        "model=harper T=1 k=2 precision=single",
        "model=bumpy pulse=0.1",
        "model=bumpy method=banded",
        "model=relativistic cloud=1 noise=0.2",
        f"model=flickering {STATE}",
        "model=flickering then:periods=12",
        "model=borrower k=0.3 T=20 periods=40",
        "k=0.3 T=20 periods=120",
        RESONANT,
        f"{RESONANT} {STATE}",
        f"{RESONANT} beta=random",
        f"{RESONANT} cloud=3 beta_draws=independent",
        f"{SODIUM} k=3",
        f"{PULSED_SODIUM} temperature=30uK",
        "sweep:model=rotor,harper",
        "sweep:beta=0,0.25",
        "then:periods=12",
        "then:realizations=6",
    ],
}

# A later key replaces an earlier one, and these also replace the key that they stand for.
STANDS_FOR = {"x": "k", "depth": "k", "hbar": "Ntilde"}


def setting(analysis, variant):
    keys = dict(word.split("=") for word in f"{SMALL[analysis]} {variant}".split())
    for key, replaced in STANDS_FOR.items():
        if key in keys:
            keys.pop(replaced, None)
    if analysis == "chaos-border":  # which searches for k
        keys.pop("k", None)
    return " ".join([analysis, *(f"{key}={value}" for key, value in keys.items())])


# Those that an analysis refuses are recorded too, with the message.
RUNS = [
    setting(analysis, variant)
    for analysis in SMALL
    for variant in [*MODELS, HARMONICS, GIVEN, *VARIANTS[analysis]]
]

REFUSED = [
    "diffusion k=0",
    "diffusion k=1 x=3",
    "diffusion x=1e12",
    "diffusion T=0",
    "diffusion T=2 phases=[1,2,3]",
    "diffusion harmonics=[0,0]",
    "diffusion model=nothing",
    "diffusion model=sawtooth harmonics=[1,0.3]",
    "diffusion model=harper L=fast",
    "diffusion realizations=0",
    "spreading N=100",
    "spreading hbar=1 Ntilde=17",
    "spreading Ntilde=none",
    "spreading k=100 Ntilde=100000",
    "spreading beta=2",
    "spreading method=banded noise=0.1",
    "spreading method=banded pulse=0.1",
    "spreading method=banded model=quasiperiodic",
    "spreading method=banded model=sawtooth",
    "spreading symmetry=mirror phases=[1,2,3]",
    "spreading momentum=1 start=[1,1]",
    f"spreading cloud=1 {STATE}",
    "spreading momentum=1 beta=0.3",
    "spreading start=[1]",
    "spreading start=[1,1] N=16 hbar=0.01",
    "spreading state=[0,0,0]",
    "spreading state=[0.5,1,0]",
    "spreading state=[0,1,0,0,1,0]",
    "spreading pulse=2",
    "spreading atom=Na23",
    "spreading atom=Xx wavelength=589nm interval=1.6us",
    "spreading atom=Na23 wavelength=589 interval=1.6us",
    f"spreading {SODIUM} depth=100",
    f"spreading {SODIUM} hbar=1",
    f"spreading {PULSED_SODIUM} k=1",
    f"spreading {SODIUM} duration=2us",
    "spreading model=harper atom=Na23 wavelength=589nm interval=1.6us",
    "localization stride=3",
    "echo periods=-1",
    "husimi N=100",
    "husimi start=[1]",
    "attractor eta=2",
    "poincare window=[1,0,0,1]",
    "poincare marked=[1]",
    "chaos-map indicator=fast",
    "periodic-orbits rotation=golden",
    "recurrences width=0",
    "anderson path=[1,2]",
]
