"""Labels with simple TeX as terminal text, and any text as ASCII."""

import re
import unicodedata
from functools import lru_cache

from ctm_tui import text

_LETTERS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "phi chi psi omega"
)
_GREEK = {
    name: unicodedata.lookup(
        f"GREEK {'CAPITAL' if name[0].isupper() else 'SMALL'} LETTER"
        f" {name.upper().replace('MBD', 'MD')}"
    )
    for lower in _LETTERS.split()
    for name in (lower, lower.title())
}
_SYMBOLS = _GREEK | {
    "ell": "ℓ",
    "hbar": "ħ",
    "langle": "⟨",
    "rangle": "⟩",
    "sqrt": "√",
    "pm": "±",
    "times": "×",
    "infty": "∞",
    "sum": "Σ",
    "prod": "Π",
    "cdot": "·",
    "left": "",
    "right": "",
    "rm": "",
    "mathrm": "",
}
_RAISED = dict(zip("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻", strict=True))
RAISED = "".join(_RAISED.values())
_IN_WORDS = str.maketrans(
    {symbol: name for name, symbol in _GREEK.items()}
    | {
        "ℓ": "l",
        "µ": "u",  # the micro sign, as in 20 us, and not the Greek letter
        "ħ": "hbar",
        "√": "sqrt ",
        "±": "+-",
        "…": "...",
        "≥": ">=",
        "≤": "<=",
        "∞": "inf",
        "Σ": "sum ",
    }
)
_LOOKALIKES = dict(
    zip(
        "⟨⟩×−–—µ·•●■▲◆▶‖✓✗▸▼▾↑↓←→⏎░▒▓█━▔▁╸╺‘’“”θπλψφδκτγΣΠħℓ√±…⭘🔎",
        "<>x---u-*o#^%>=vx>vv^v<><.:*##-_##''\"\"OplYfdktgSPhlv~.o?",
        strict=True,
    )
)


def plain(label: str) -> str:
    """r"$\\langle n^2\\rangle$" becomes "⟨n²⟩"."""
    line = re.sub(r"(?<!\\)\$([^$]+)\$", lambda found: _formula(found[1]), text.printable(label))
    return line.replace(r"\$", "$")


def literal(words: str) -> str:
    """A label that shows the user's words as they are, with no formula in them."""
    return words.replace("$", r"\$")


def _formula(tex: str) -> str:
    tex = tex.replace(r"\tilde N", "Ñ")
    tex = re.sub(r"\\(ln|log|exp|sin|cos|tan) (?=\w)", r"\1 ", tex)  # these keep their space
    tex = re.sub(
        r"\\([A-Za-z]+)(?: (?![<>=]))?", lambda command: _SYMBOLS.get(command[1], command[1]), tex
    )
    tex = re.sub(r"\^(?:\{(-?[0-9]+)\}|([0-9]))", lambda power: raised(power[1] or power[2]), tex)
    tex = re.sub(r"\^\{([^{}]*)\}", r"^(\1)", tex)
    return re.sub(r"[{}]|_(?=[^\W{A-Za-z])|\\[,;! ]", "", tex)


def raised(digits: str) -> str:
    return "".join(_RAISED[digit] for digit in digits)


def lowered(power: str) -> str:
    return power.translate({ord(high): low for low, high in _RAISED.items()})


def spelled(line: str) -> str:
    """ASCII that reads well, and may be longer: "ħ²" becomes "hbar^2"."""
    line = re.sub(f"[{RAISED}]+", lambda power: "^" + lowered(power[0]), line)
    return cell_for_cell(line.translate(_IN_WORDS))


def cell_for_cell(line: str) -> str:
    """ASCII of the same width, for text that has been laid out already."""
    return line if line.isascii() else "".join(map(_lookalike, line))


@lru_cache(4096)
def _lookalike(char: str) -> str:
    from rich.cells import cell_len

    if char.isascii():
        return char
    name = unicodedata.name(char, "")
    if char in _LOOKALIKES:
        likeness = _LOOKALIKES[char]
    elif name.startswith("BOX DRAWINGS"):
        likeness = "+" if " AND " in name else "|" if "VERTICAL" in name else "-"
    elif "BLOCK" in name:
        likeness = "|" if "LEFT" in name or "RIGHT" in name else "-"
    else:
        likeness = unicodedata.normalize("NFKD", char).encode("ascii", "ignore").decode()[:1] or "?"
    return likeness.ljust(width := cell_len(char))[:width]
