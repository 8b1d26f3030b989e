"""What stands on an axis for the key of a parameter or a result."""

import re
from collections.abc import Mapping

from ctm_tui.catalog.registry import BUILT_IN

_GREEK = "alpha beta gamma delta epsilon eta theta kappa lambda mu nu rho sigma tau phi psi omega"
_TEX = {name: "\\" + name for name in (*_GREEK.split(), "ell", "hbar", "Phi")} | {
    "Ntilde": r"\tilde N",
    "lnpsi": r"\ln\psi",
    "dk": r"\delta k",
    "n2": r"\langle n^2\rangle",
    "p2": r"\langle p^2\rangle",
}


def symbol(key: str, own: Mapping[str, str]) -> str:
    """`D_over_D0` becomes D/D₀ and `ell_psi` ℓψ, in TeX. Other keys become words."""
    if isinstance(own, Mapping) and isinstance(own.get(key), str):
        return own[key]
    parts = [_formula(part) for part in key.split("_over_")]
    return f"${'/'.join(parts)}$" if all(parts) else key.replace("_", " ")


def with_observables(own: Mapping[str, str], observables: Mapping[str, str]) -> Mapping[str, str]:
    """With the labels of observables, by name. A result that gave way to one keeps its symbol."""
    if not observables:
        return own
    displaced = {BUILT_IN + name: symbol(name, own) for name in observables}
    classical = {f"classical_{name}": f"classical {label}" for name, label in observables.items()}
    return {**own, **displaced, **classical, **observables}


def _formula(key: str) -> str:
    if key in _TEX:
        return _TEX[key]
    found = re.fullmatch(r"([A-Za-z]+)(?:([0-9])|_([A-Za-z0-9]{1,9}))?", key)
    if not found or not (found[1] in _TEX or len(found[1]) == 1):
        return ""
    base, index = _TEX.get(found[1], found[1]), found[2] or found[3]
    if not index:
        return base
    index = _TEX.get(index) or (index if len(index) == 1 else rf"\rm {index}")
    return f"{base}_{{{index}}}"
