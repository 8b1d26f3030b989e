"""The command `paper`."""

from argparse import Namespace

from ctm_tui import text
from ctm_tui.cli.following import follow
from ctm_tui.cli.output import Output
from ctm_tui.paper import scorecard
from ctm_tui.paper.exhibits import choose
from ctm_tui.paper.plan import expected_seconds, sessions_for
from ctm_tui.paper.publish import publish
from ctm_tui.paths import user_path
from ctm_tui.render.tables import grid
from ctm_tui.runner.workbench import Workbench
from ctm_tui.store.files import writing


def paper(bench: Workbench, options: Namespace, output: Output) -> int:
    exhibits, folder = choose(options.figures), user_path(options.output)
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    sessions = sessions_for(bench, exhibits, quick=options.quick)
    seconds = {session: expected_seconds(bench, session) for session in sessions.values()}
    output.show(
        f"This should take about {text.duration(sum(seconds.values()) + len(exhibits))} on"
        f" {bench.workers} workers. Run the same command again to carry on after an interruption."
    )
    output.show(f"{scorecard.REDUCED} " * options.quick + scorecard.RULE)
    finished, status = follow(bench, seconds, output, options)
    if status:
        return status
    by_session = dict(zip(seconds, finished, strict=True))
    outcomes = {name: by_session[session] for name, session in sessions.items()}
    scores = publish(exhibits, outcomes, folder, quick=options.quick)
    if scores:
        output.show(
            grid(scorecard.COLUMNS, (list(map(output.look.label, score.row)) for score in scores))
        )
    for line in scorecard.explanations(scores):
        output.show(line)
    if any(score.warned for score in scores):
        output.show(scorecard.WARNED)
    for line in scorecard.warning_lines(outcomes):
        output.remark(f"warning: {line}")
    output.show(
        f"The {'reduced ' * options.quick}figures and the scorecard are in"
        f" {text.printable(options.output)}."
    )
    return 0
