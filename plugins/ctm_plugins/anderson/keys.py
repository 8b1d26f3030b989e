"""The keys."""

import ctm_tui as ctm

USUAL_PATH = (5.5, 0.3, 7.5, 0.6)  # from localized to diffusive at ħ = 2.85


class AndersonKeys(ctm.Keys):
    kicks: int = ctm.Field(3000, ge=1, le=10**8, description="length of the run")
    path: tuple[float, ...] = ctm.Field(
        USUAL_PATH,
        description="[k1,ε1,k2,ε2]: unless it is given, epsilon follows k along this line",
    )


Setup = ctm.Setup[AndersonKeys]
