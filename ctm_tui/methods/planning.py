"""Chooses the quantum method and sampling stride from the parameters alone.

The rates are those of one 2023 server core. Only their ratios decide, so a session makes the same
choice on every machine.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ctm_tui.arrays import Floats

SMALLEST_BANDED_N = 16
SMALLEST_FUSED_N = 64
MAX_KICK_TABLE_BYTES = 2**28
SITE_KICKS_PER_PAUSE = 2**22
NUMBERS_IN_CACHE = 2**14  # the amplitudes that a user's step or observable is given at once

_MAX_BAND_BYTES = 2**31
_MIN_SAMPLES = 300
_CACHE_BYTES = 14e6
_BAND_CALL_SECONDS = 3e-5


@dataclass(frozen=True)
class Plan:
    """How to evolve one realization, and the seconds and bytes that should take."""

    method: Literal["fft", "banded"]
    stride: int
    seconds: float
    memory: float


def half_width(depths: Floats, kicks: int) -> float:
    """How far from the diagonal the operator of `kicks` kicks stays above rounding error."""
    speeds = np.abs(depths) * np.arange(1, depths.size + 1)
    reach = speeds.sum() * kicks
    diffusive = 7.0 * math.sqrt(kicks * (speeds**2).sum())
    return float(min(reach + 10 * reach ** (1 / 3), diffusive) + 6 * depths.size)


def plan(
    k: float,
    T: int,
    hbar: float,
    N: int,
    periods: int,
    harmonics: Sequence[float] = (1.0,),
    method: str = "auto",
    stride: int | None = None,
    *,
    single: bool = False,
    library_fft: bool = False,
    overlaps: bool = False,
) -> Plan:
    """The cheapest plan, within the `method` and `stride` asked for.

    The stride depends on neither the method nor the precision, so all sample at the same times.
    `library_fft` chooses as format 1 did, whose FFT was slower. For `overlaps` the band needs a
    call from Python at each step, and the split step does not.
    """
    depths = k / hbar * np.array(harmonics) / np.arange(1, len(harmonics) + 1)
    options = [_banded(depths, T, N, periods, stride or 1)]
    while not stride and options[-1].stride * 2 * _MIN_SAMPLES <= periods:
        longer = _banded(depths, T, N, periods, options[-1].stride * 2)
        if _band_bytes(depths, longer.stride * T, N) > _MAX_BAND_BYTES:
            break
        options.append(longer)
    banded = min(options, key=lambda option: option.seconds)
    fft = split_step_plan(T, N, periods, banded.stride, single=single, library=library_fft)
    if single:
        banded = replace(banded, seconds=banded.seconds / 3, memory=banded.memory / 2.5)
    if overlaps and not library_fft:
        calls = periods // banded.stride
        banded = replace(banded, seconds=banded.seconds + _BAND_CALL_SECONDS * calls)
    if method == "auto":
        fits = N >= SMALLEST_BANDED_N and _band_bytes(depths, T, N) <= _MAX_BAND_BYTES
        return banded if fits and banded.seconds < fft.seconds else fft
    return fft if method == "fft" else banded


def split_step_plan(
    T: int,
    N: int,
    periods: int,
    stride: int,
    *,
    stages: int = 1,
    repeats: bool = True,
    single: bool = False,
    library: bool = False,
    plain: bool = False,
) -> Plan:
    """Each kick has so many `stages`. Kicks are tabulated if the train `repeats`, and fit.

    The `plain` method shares the cost of each call among a batch, as that of format 1 did not.
    """
    transforms, table = stages * T * periods, 16 * T * N * stages
    tabulated = repeats and table <= MAX_KICK_TABLE_BYTES
    if plain:
        seconds, single = 1.2e-9 * N * math.log2(N) * transforms, False
    elif library or N < SMALLEST_FUSED_N:
        seconds = (12e-6 + 1.6e-9 * N * math.log2(N)) * transforms
    else:
        filling = 3e-9 * N * (stages * T if tabulated else transforms)
        sampling = 6e-10 * N * periods / stride
        seconds = 4e-10 * N * math.log2(N) * transforms + filling + sampling
    memory = 200 * N + (table if tabulated else 0)
    return Plan("fft", stride, seconds / 1.8 if single else seconds, memory)


def _band_bytes(depths: Floats, kicks: int, N: int) -> float:
    return 16 * N * (2 * half_width(depths, kicks) + 16)


def _banded(depths: Floats, T: int, N: int, periods: int, stride: int) -> Plan:
    sizes = [_band_bytes(depths, T * 2**level, N) for level in range(stride.bit_length())]
    taps = sum(half_width(depths[m : m + 1], 1) + 8 for m in range(depths.size))
    building = 2e-3 + 5.5e-12 * sizes[0] * T * taps
    squaring = sum(8e-13 * size**2 / N for size in sizes[:-1])
    step = sizes[-1] * (1.3e-11 if sizes[-1] < _CACHE_BYTES else 3.6e-11)
    gauges = 100 * T * depths.size * half_width(depths, T)
    return Plan(
        "banded", stride, building + squaring + step * (periods // stride), sum(sizes[-2:]) + gauges
    )
