"""Finds the names of a table's columns among the titles, units and comments above it."""

import re

from ctm_tui.inputs import cells, layout

_MOST_LINES = 8
_UNIT = re.compile(
    r"[(\[].*|-+|1|%|[munpµμ]?s|[munµμ]K|[mnuµμ]m|[kM]?Hz|E_?r(ec)?|rad|a\.? ?u\.?|arb.*|[ħℏ].*"
)


def find_headings(
    above: list[str], separator: str, places: list[int], width: int
) -> list[list[str]]:
    """The lines that have a cell for each of these places, the one with the names first.

    Names may stand in a comment, as NumPy writes them, and have lines of units and of remarks
    under them, as in Origin. Where spaces part the cells, an index may have no name.
    """
    nearest = [line for line in reversed(above) if line.strip(" \t,;")][:_MOST_LINES]
    needed = max(places, default=0) + 1
    headings: list[list[str]] = []
    for distance, line in enumerate(nearest):
        names = _cells(line.lstrip("#%! "), separator)
        may_skip_index = separator == layout.SPACES and distance < 2 and line[0] not in "#%!"
        if may_skip_index and len(names) == needed - 1:
            names = ["", *names]
        if names and not names[0]:
            names[0] = _index_name(nearest[:distance])
        filled = [place for place, name in enumerate(names) if name]
        if headings and line.startswith("#") and not nearest[0].startswith("#"):
            break
        if len(names) < needed or len(filled) < min(2, needed) or filled[-1] > width:
            if distance >= 2 and len(names) < needed:
                break  # this is a title, and no line of the header
        elif _are_names(names, places):
            return [names, *headings]
        else:
            headings.insert(0, names)
    return sorted(headings, key=lambda names: names.count(""))


def _cells(line: str, separator: str) -> list[str]:
    if separator != layout.SPACES:
        return layout.split(line, separator)
    if "," in line:
        return layout.split(line, ",")
    return [name.strip("\"'") for name in re.findall(r'"[^"]*"|\S+(?: [(\[]\S*[)\]])?', line)]


def _index_name(lines_under: list[str]) -> str:
    """pandas prints it on a line of its own."""
    name = " ".join(lines_under).rstrip(" \t,;")
    return name if name.isidentifier() else ""


def _are_names(names: list[str], places: list[int]) -> bool:
    """Every column has one, they differ from each other, and they are no units or numbers."""
    own = [names[place] for place in places]
    if not all(own) or len(set(own)) < len(own) or any(name.startswith("(") for name in own):
        return False
    units = sum(bool(_UNIT.fullmatch(name)) for name in own)
    return 2 * units <= len(own) and not any(map(cells.LOOKS_NUMERIC.match, own))
