"""Isotopes by name, and their masses. The table is imported on use, to keep start-up short."""

import re
import unicodedata
from functools import lru_cache
from typing import Any, NamedTuple

from ctm_tui import text

_NAME = re.compile(r"\^?([0-9]{1,3})?[-‐–_ ]*([a-z]+)[-‐–_ ]*([0-9]{1,3})?")
_OTHER_SPELLINGS = {"caesium": "cesium", "aluminium": "aluminum"}


class Isotope(NamedTuple):
    name: str  # as in Rb87
    mass: float  # in atomic mass units


@lru_cache(256)
def find_isotope(written: str) -> Isotope:
    """From `Rb87`, `87Rb`, `Rb-87`, `rubidium 87`, or `Na`, of which nature has one isotope."""
    found = _NAME.fullmatch(unicodedata.normalize("NFKC", written).strip().lower())
    if not found or (found[1] and found[3]):
        raise ValueError(f"{text.quoted(written)} is not an isotope; write it like Rb87 or Na23")
    element = _element(found[2])
    natural = [number for number in element.isotopes if element[number].abundance]
    examples = " or ".join(f"{element.symbol}{number}" for number in natural)
    if given := found[1] or found[3]:
        number = int(given)
    elif len(natural) == 1:
        number = natural[0]
    else:
        remedy = f"give {examples}" if natural else "give its mass number"
        raise ValueError(f"{element.name} has several isotopes; {remedy}")
    if number not in element.isotopes:
        remedy = f"try {examples}" if natural else "check the mass number"
        raise ValueError(f"{element.name} has no isotope {number}; {remedy}")
    return Isotope(f"{element.symbol}{number}", float(element[number].mass))


def _element(word: str) -> Any:
    import periodictable

    elements = [element for element in periodictable.elements if element.number]
    for element in elements:
        if _OTHER_SPELLINGS.get(word, word) in (element.symbol.lower(), element.name):
            return element
    hint = text.suggestion(word, (e.name for e in elements), "Write it like Rb87 or Na23.")
    raise ValueError(f"there is no element {text.quoted(word)}. {hint}")
