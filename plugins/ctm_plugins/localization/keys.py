"""The analysis's own keys."""

import ctm_tui as ctm

MOST_PERIODS = 10**9


class LocalizationKeys(ctm.Keys):
    periods: int = ctm.auto("length of the run; by default max(400, 55 ℓ0)", ge=4, le=MOST_PERIODS)
    stride: int = ctm.auto("periods between samples, a power of two", ge=1, le=2**20)


Setup = ctm.Setup[LocalizationKeys]
