"""The scales that the form shows beside the keys."""

import math
from typing import TYPE_CHECKING

from ctm_tui.laws.typical import Laws
from ctm_tui.parts.laboratory import FIXES
from ctm_tui.results.theory import GREENE, X_CRITICAL

if TYPE_CHECKING:
    from ctm_tui.core.system import System


def classical(system: "System") -> dict[str, float]:
    keys = system.keys
    if not system.regime.typical:
        return {"D0": system.D0}
    is_rotor = keys.T == 1 or keys.phases == "zero"
    return {"x": keys.x, "k_c": GREENE if is_rotor else X_CRITICAL / keys.T**1.5, "D0": system.D0}


def quantum(system: "System") -> dict[str, float]:
    scales = {"ħ": system.keys.hbar}
    if system.regime.typical:
        laws = Laws(system)
        # The rotor's ℓ0 is D/ħ², and needs a law for D.
        is_unknown = system.regime.rotor and not laws.localization
        scales["ℓ0"] = math.nan if is_unknown else laws.localization_scale
    return scales


def laboratory(system: "System") -> dict[str, float]:
    """The scaled keys that the laboratory's numbers have given."""
    keys = system.keys
    if not system.in_laboratory:
        return {}
    given = [scaled[0] for key, scaled in FIXES.items() if getattr(keys, key) is not None]
    others = {key: getattr(keys, key) for key in given if key not in ("hbar", "k")}
    return {"k": keys.k, "ħ": keys.hbar, **others}
