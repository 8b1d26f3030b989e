"""The straight path along which the depth of the modulation, epsilon, follows k."""

import math

from ctm_plugins.anderson.keys import USUAL_PATH, Setup
from ctm_plugins.models.quasiperiodic import Quasiperiodic


def on_path(setup: Setup) -> Setup:
    """With epsilon from the path, or with no path where epsilon does not follow one."""
    model, path = setup.system.model, setup.keys.path
    # A subclass may modulate in another way, and then has its transition elsewhere.
    if type(model) is not Quasiperiodic:
        if path not in ((), USUAL_PATH):
            raise ValueError(f"path is for the model {Quasiperiodic.name}; leave it out")
        return setup.with_keys(path=())
    has_epsilon = _is_given(setup, "epsilon", "model")
    if not path or (has_epsilon and not _is_given(setup, "path", "builtin")):
        return setup.with_keys(path=())
    epsilon = _epsilon_at(setup.system.keys.k, path)
    if has_epsilon and not math.isclose(model.epsilon, epsilon):
        raise ValueError("give epsilon or path, not both")
    return setup.with_model_keys(epsilon=epsilon)


def _is_given(setup: Setup, key: str, owner: str) -> bool:
    """It is typed with its owner in front if a user's start has a key of the same name."""
    in_full = f"{owner}.{key}"
    return (in_full if in_full in setup.settings else key) in setup.given


def _epsilon_at(k: float, path: tuple[float, ...]) -> float:
    """The line goes on past its two points, until epsilon is 0 or 1."""
    if len(path) != 4:
        raise ValueError("path needs k and epsilon at two points, as in [5.5,0.3,7.5,0.6]")
    k1, epsilon1, k2, epsilon2 = path
    if k1 == k2:
        raise ValueError("path needs two different k; at one k, sweep epsilon instead")
    if not (0 <= epsilon1 <= 1 and 0 <= epsilon2 <= 1):
        raise ValueError("path needs values of epsilon from 0 to 1, as in [5.5,0.3,7.5,0.6]")
    epsilon = epsilon1 + (epsilon2 - epsilon1) * (k - k1) / (k2 - k1)
    return round(min(1.0, max(0.0, epsilon)), 12)
