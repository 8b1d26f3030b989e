"""Tells which columns of a state's table are n, the real part and the imaginary part."""

import re

from ctm_tui import text
from ctm_tui.errors import InputError
from ctm_tui.inputs import cells
from ctm_tui.inputs.table import Row, Table

COLUMNS = "n, real part and imaginary part"

_N, _REAL, _IMAGINARY, _OTHER = range(4)
# By the words of a column's name. The first that fits counts, so Re(c_n) is a real part.
_ROLES = {
    _REAL: re.compile(r"\b(re|real(teil)?|r[ée]elle|re(psi|c))\b|ℜ|^(c|psi|ψ|a) ?r$"),
    _IMAGINARY: re.compile(r"\b(im|imag\w*|im(psi|c))\b|ℑ|^(c|psi|ψ|a) ?i$"),
    _OTHER: re.compile(
        r"\b(abs|mod|modulus|magnitude|mag|norm|amp|amplitude|phase|phi|φ|theta|θ|arg|angle|prob\w*"
        r"|pop|population|weight|intensity|err|error)\b|\|"
    ),
    _N: re.compile(r"^(n|m|l)$|\b(momentum|site|order|index)\b"),
}


def state_places(table: Table) -> list[int]:
    """By the header. Columns that it does not name must stand in the usual order."""
    places = _value_places(table)
    roles = {place: _role(table, place) for place in places}
    named = [[p for p in places if roles[p] == role] for role in (_N, _REAL, _IMAGINARY)]
    if all(len(found) == 1 for found in named):
        return [found[0] for found in named]
    if others := [place for place in places if roles[place] == _OTHER]:
        raise InputError(f"the column {table.called(others[0])} is not one of {COLUMNS}.")
    if len(places) != 3:
        longest = max(table.rows, key=lambda row: len(row.cells))
        raise InputError(
            f"line {longest.line}: a state has three columns of numbers, not {len(places)}; give"
            f" {COLUMNS}."
        )
    unnamed = [place for place in places if roles[place] is None]
    if len(unnamed) == 1 and max(map(len, named)) == 1:
        return [(found or unnamed)[0] for found in named]
    if any(roles[place] not in (None, usual) for usual, place in enumerate(places)):
        raise InputError("the header does not tell which column is which; name them n, re and im.")
    if not named[_REAL] and not named[_IMAGINARY]:
        _check_titles(table)
    return places


def with_parts_apart(table: Table) -> Table | None:
    """A table of n and a complex amplitude, as three columns. None if nothing is complex."""
    places = _value_places(table)
    complex_rows = [r for r in table.rows if any(cells.complex_parts(r.cell(p)) for p in places)]
    if not complex_rows:
        return None
    if len(places) != 2:
        raise InputError(
            f"line {complex_rows[0].line}: complex amplitudes need two columns, n and the"
            f" amplitude, not {len(places)}."
        )
    if _role(table, places[1]) == _N:
        places.reverse()
    rows = []
    for row in table.rows:
        n, amplitude = (cells.complex_parts(row.cell(p)) or (row.cell(p), "0") for p in places)
        if float(n[1]):
            raise InputError(f"line {row.line}: n is complex; give n first, then the amplitude.")
        rows.append(Row(row.line, [n[0], *amplitude]))
    return Table(rows, scale=table.scale)


def _value_places(table: Table) -> list[int]:
    """A column headed `index` is n, unless there are three others."""
    places = table.numeric_places
    if table.numbered and len(places) == 2 and table.name(0) == "index":
        return [0, *places]
    return places


def _role(table: Table, place: int) -> int | None:
    """A header of several lines may say it on any of them."""
    for names in table.headings:
        words = _words(names[place]) if place < len(names) else ""
        for role, pattern in _ROLES.items():
            if pattern.search(words):
                return role
    return None


def _words(name: str) -> str:
    """`RePsi`, `re_psi` and `Re(psi)` are all `re psi`."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Zψ])", " ", name)
    return " ".join(re.findall(r"[^\W\d_]+|\|", parted)).lower()


def _check_titles(table: Table) -> None:
    """A line that does not split into the columns' names may still tell of another order."""
    for number, line in enumerate(table.above, 1):
        real, imaginary = (_ROLES[role].search(_words(line)) for role in (_REAL, _IMAGINARY))
        if real and imaginary and imaginary.start() < real.start():
            raise InputError(
                f"line {number}: {text.quoted(line)} has the imaginary part first; name the columns"
                " with one word each, as in n, im, re."
            )
