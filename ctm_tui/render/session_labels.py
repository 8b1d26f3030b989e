"""What the sessions of an overlay are called: by what sets them apart, or as the user says."""

from collections.abc import Mapping, Sequence
from typing import Any

from ctm_tui import text
from ctm_tui.analysis.summary import setting_label
from ctm_tui.errors import InputError
from ctm_tui.render.labels import literal, plain
from ctm_tui.store.outcome import Outcome

GivenLabels = str | Sequence[str] | None

_LONGEST = 20  # letters; two such labels fit side by side in one column of a journal
_FIRST_KEYS = ("model", "k", "T")
_LAST_KEYS = ("seed", "periods", "realizations")


def read_labels(given: GivenLabels, sessions: int, *, data: bool) -> tuple[list[str], str]:
    """Those of the sessions, if they are given, and that of the data, which comes last."""
    if not given:
        return [], ""
    if isinstance(given, str):
        given = given.strip().strip("\"'").split(";" if ";" in given else ",")
    labels = [text.printable(label).strip() for label in given]
    if sessions == 1 and not data:
        raise InputError("Labels name the sessions of an overlay, or data. Here there is neither.")
    if not all(labels) or len(set(labels)) < len(labels):
        raise InputError("The labels must all differ, and none may be empty.")
    if data and len(labels) in (1, sessions + 1):
        return labels[:-1], labels[-1]
    if len(labels) == sessions:
        return labels, ""
    wanted = "one for each session, then one for the data" if data else "one for each session"
    raise InputError(
        f"Give {sessions + data} labels, not {len(labels)}: {wanted}. Put commas between them, or"
        " semicolons if a label holds a comma."
    )


def short_labels(outcomes: Sequence[Outcome], point: int | None) -> tuple[list[str], list[str]]:
    """The labels, and a note on the differences that they leave out. Names are the last resort."""
    settings = [_settings(outcome, point) for outcome in outcomes]
    differing = _differing_keys(outcomes, settings)

    def labelled(keys: Sequence[str]) -> list[str]:
        return [setting_label({k: own[k] for k in keys if k in own}, {}) for own in settings]

    def short(keys: Sequence[str]) -> bool:
        return len(keys) == 1 or all(len(plain(label)) <= _LONGEST for label in labelled(keys))

    keys: list[str] = []
    for key in differing:
        tells_more = len(set(labelled([*keys, key]))) > len(set(labelled(keys)))
        if short(differing) or (tells_more and short([*keys, key])):
            keys.append(key)
    labels = labelled(keys)
    if not all(labels) or len(set(labels)) < len(labels):
        keys, labels = [], [literal(outcome.name) for outcome in outcomes]
    unsaid = [key for key in differing if key not in keys]
    notes = [f"The labels leave out that the sessions differ in {', '.join(unsaid)}."]
    return labels, notes if unsaid else []


def _settings(outcome: Outcome, point: int | None) -> dict[str, Any]:
    """Those of the point, or those that a whole sweep shares."""
    description = outcome.description
    outcome.report_of(point)  # refuses a point that is not there
    values = description.point(point - 1) if point else description.params
    return description.request.with_units(values)


def _differing_keys(
    outcomes: Sequence[Outcome], settings: Sequence[Mapping[str, Any]]
) -> list[str]:
    """Keys that were given, or else those that follow from them. The system's come first."""
    requests = [outcome.description.request for outcome in outcomes]
    asked = {key for request in requests for key in (*request.values, *request.sweep)}
    differing = []
    for key in dict.fromkeys(key for own in settings for key in own):
        # A key that some lack, as that of another model, sets them apart only if it was given.
        values = [own.get(key) for own in settings if key in own or key in asked]
        if any(value != values[0] for value in values):
            differing.append(key)
    keys = [key for key in differing if key in asked] or differing
    middle = [key for key in keys if key not in _FIRST_KEYS + _LAST_KEYS]
    return [key for key in (*_FIRST_KEYS, *middle, *_LAST_KEYS) if key in keys]
