"""The analysis's own keys. The others are the product's, which it `takes`."""

import ctm_tui as ctm

MOST_PERIODS = 10**6


class SpreadingKeys(ctm.Keys):
    periods: int = ctm.auto(
        "length of the run; by default 200, or eight break times", ge=4, le=MOST_PERIODS
    )


Setup = ctm.Setup[SpreadingKeys]
