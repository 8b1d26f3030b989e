"""The starts. A task is one tile of one realization's grid."""

import math

import numpy as np

import ctm_tui as ctm
from ctm_plugins import Floats, sections
from ctm_plugins.chaos_map.keys import ChaosMapKeys

TILE = 4096


def tiles(keys: ChaosMapKeys) -> int:
    return math.ceil(keys.grid**2 / TILE)


def starts(keys: ChaosMapKeys, task: ctm.Task) -> tuple[Floats, Floats]:
    """One in each cell, row by row. Whole rows at one p would lock onto the resonances."""
    realization, tile = divmod(task.index, tiles(keys))
    cells = np.arange(tile * TILE, min((tile + 1) * TILE, keys.grid**2))
    row, column = np.divmod(cells, keys.grid)
    across, up = task.rng().random(2) if realization else (0.5, 0.5)
    theta = column + (across + row * math.sqrt(2)) % 1
    p = row + (up + column * ctm.theory.GOLDEN) % 1
    ends, window = [0, keys.grid], sections.window_of(keys)
    return np.interp(theta, ends, window.theta), np.interp(p, ends, window.p)
