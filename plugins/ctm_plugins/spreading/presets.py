"""The named settings, which users give with --preset."""

from ctm_tui import Preset

_RANDOM_BETA = {"beta": "random"}

PRESETS = {
    "backscattering": Preset("both scattering peaks", _RANDOM_BETA | {"symmetry": "mirror"}),
    "symmetry": Preset(
        "the peak in each symmetry class", _RANDOM_BETA, {"symmetry": ["none", "mirror", "even"]}
    ),
    "noise": Preset(
        "noise destroys localization",
        {"beta": "random", "realizations": 48},
        {"noise": "0.01:1:7:log"},
    ),
    "rotor": Preset(
        "the kicked rotor",
        {"k": 10, "T": 1, "hbar": 1, "phases": "zero", "beta": "random", "realizations": 100},
    ),
    "resonance": Preset(
        "the rotor at ħ = 4π, where ⟨p²⟩ = k²t²/2",
        {"k": 5, "T": 1, "hbar": "4pi", "phases": "zero"},
    ),
    "ratchet": Preset(
        "a current without a net force: the resonant rotor from |0⟩ + i|1⟩",
        {"model": "rotor", "k": 3, "hbar": "4pi", "state": [0, 1, 0, 1, 0, 1], "periods": 20},
    ),
    "boundary": Preset(
        "long pulses stop the spreading where the kick vanishes",
        {"model": "rotor", "k": 11, "hbar": 2, "cloud": 6, "pulse": 0.1, "periods": 60},
    ),
    "intervals": Preset(
        "rubidium's energy against the interval, through the resonances at 33 and 66 µs",
        {
            "model": "rotor",
            "atom": "Rb87",
            "wavelength": "780nm",
            "duration": "300ns",
            "depth": 600,
            "temperature": "1uK",
            "periods": 12,
            "realizations": 200,
        },
        {"interval": "10us:70us:121"},
    ),
}
