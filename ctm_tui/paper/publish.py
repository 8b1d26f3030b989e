"""Writes the figures and the scorecard of finished sessions."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

from ctm_tui.paper import scorecard
from ctm_tui.paper.exhibits import Exhibit
from ctm_tui.render.export import export
from ctm_tui.render.provenance import provenance_of
from ctm_tui.render.records import strict_json
from ctm_tui.store.files import write_atomically, writing
from ctm_tui.store.outcome import Outcome


def publish(
    exhibits: Sequence[Exhibit], outcomes: Mapping[str, Outcome], folder: Path, *, quick: bool
) -> list[scorecard.Score]:
    for exhibit in exhibits:
        for suffix in ("png", "pdf"):
            export(outcomes[exhibit.name], folder / f"{exhibit.name}.{suffix}", exhibit.chart)
    scores = list(scorecard.scores(exhibits, outcomes))
    record = {
        "reduced": quick,
        "rule": scorecard.RULE,
        "scores": list(map(asdict, scores)),
        "warnings": {
            name: provenance_of([outcome]).all_warnings for name, outcome in outcomes.items()
        },
    }
    with writing(folder):
        page = scorecard.markdown(scores, outcomes, quick=quick)
        write_atomically(folder / "scorecard.md", page.encode())
        write_atomically(folder / "scorecard.json", strict_json(record).encode())
    return scores
