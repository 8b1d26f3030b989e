"""The commands `run` and `resume`."""

from argparse import Namespace

from ctm_tui import text
from ctm_tui.analysis.discovery import Plugin
from ctm_tui.catalog.registry import BUILT_IN
from ctm_tui.cli.following import follow, sessions_option
from ctm_tui.cli.output import Output
from ctm_tui.cli.parser import parser_of
from ctm_tui.cli.sessions import offer_remedies, show_outcome
from ctm_tui.errors import InputError
from ctm_tui.inputs.part_keys import below_their_parts, naming_key
from ctm_tui.inputs.recipe import starting_request
from ctm_tui.inputs.request import NAMING_KEYS, Request
from ctm_tui.inputs.values import assignments, default_text, meaning, split_assignment
from ctm_tui.render.records import outcome_record, strict_json
from ctm_tui.render.tables import grid
from ctm_tui.runner.growth import Growth, grow
from ctm_tui.runner.sessions import begun, create
from ctm_tui.runner.watch import Watch
from ctm_tui.runner.workbench import Workbench
from ctm_tui.store.session import Session

_CLAIMED = "It is claimed by {}. Waiting up to 30 s to see whether that still runs."


def run(bench: Workbench, options: Namespace, output: Output) -> int:
    if not options.analysis:
        if not options.help:
            raise InputError(
                f"Name an analysis or a recipe. {text.suggestion('', bench.catalog.plugins)}"
            )
        output.write(
            f"{parser_of('run').format_help()}\nanalyses: {', '.join(bench.catalog.plugins)}"
        )
        return 0
    plugin, request, stem = starting_request(options.analysis, options.preset, bench.catalog)
    if options.help:
        _describe(plugin, _with_given_parts(plugin, request, options), output)
        return 0
    request = request.updated(
        plugin, assignments(options.values), map(split_assignment, options.sweep), options.where
    ).aiming(options.until)
    if options.resume and (earlier := begun(bench.library, plugin, request, options.name)):
        output.remark(f"Carrying on with the session {text.quoted(earlier.name)}")
        return _carry_on(bench, earlier, options, output)
    session = create(
        bench.library, plugin, request, options.name, stem=stem, remote=bool(bench.scheduler)
    )
    for account in request.accounts():
        output.remark(f"Read {account}")
    output.remark(f"Session {text.quoted(session.name)} in {text.short_path(bench.library.folder)}")
    return _carry_on(bench, session, options, output)


def resume(bench: Workbench, options: Namespace, output: Output) -> int:
    session = bench.library.open(options.name)
    axes = [split_assignment(axis) for axis in options.sweep]
    if growth := Growth(assignments(options.values), axes, options.until):
        session.living_owner(lambda owner: output.remark(_CLAIMED.format(owner)))
        remote = bool(bench.scheduler)
        for remark in grow(session, bench.catalog, growth, remote=remote, workers=bench.workers):
            output.remark(remark)
    return _carry_on(bench, session, options, output)


def _carry_on(bench: Workbench, session: Session, options: Namespace, output: Output) -> int:
    if options.detach and not bench.settled(session):
        if not session.living_owner(lambda owner: output.remark(_CLAIMED.format(owner))):
            bench.detach(session)
        word = text.shell_word(session.name) + sessions_option(options)
        output.remark(
            f"Running in the background. Watch with 'ctm-tui {word}'; stop with 'ctm-tui pause"
            f" {word}'."
        )
        outcomes, status = [Watch(session, bench.catalog).outcome()] if options.json else [], 0
    else:
        outcomes, status = follow(bench, {session: 1}, output, options)
    for outcome in outcomes:
        if options.json:
            for warning in outcome.warnings:
                output.remark(f"warning: {warning}")
            output.write(strict_json(outcome_record(outcome)))
        elif status == 0:
            show_outcome(outcome, outcome.report, output)
        offer_remedies(bench, outcome, options, output)
    return status


def _with_given_parts(plugin: Plugin, request: Request, options: Namespace) -> Request:
    """The other keys are left unread, so that a mistake in them does not keep the help away."""
    naming = [key for key in NAMING_KEYS if key in plugin.keys.of_system]
    naming += [BUILT_IN + key for key in naming]  # where a model has taken the name
    values, sweep = (
        [split_assignment(word) for word in words if word.partition("=")[0].lower() in naming]
        for words in (options.values, options.sweep)
    )
    return request.updated(plugin, values, sweep) if plugin.takes_model else request


def _describe(plugin: Plugin, request: Request, output: Output) -> None:
    label, parts, table = output.look.label, request.parts(plugin), request.keys(plugin)
    first = ["model"] if plugin.takes_model else []
    keys = below_their_parts([*first, *(k for k in table.fields if k not in first)], plugin, table)
    fields = {key: table.fields[key] for key in keys}
    output.show(
        f"usage: ctm-tui run {plugin.name} [KEY=VALUE ...] [--preset P] [--sweep KEY=VALUES]"
        " [options]\n"
    )
    output.show("\n".join(map(text.printable, plugin.help.splitlines())) + "\n")
    for part in parts:
        if part.kind != "model" or "model" in request.values or "model" in request.sweep:
            about = "\n".join(map(text.printable, part.help.splitlines()))
            output.show(f"{part.kind.title()} {part.name}: {about}\n")
    output.show(
        grid(
            ["key", "default", "meaning"],
            (
                [key, text.clipped(default_text(field), 20), label(meaning(field))]
                for key, field in fields.items()
            ),
        )
    )
    for kind, registry in plugin.parts.of_kind.items():
        if key := naming_key(plugin, table, kind):
            output.show()
            rows = ([name, label(part.headline)] for name, part in registry.loaded.items())
            output.show(grid([kind, ""], rows))
            output.show(
                f"For {text.with_article(kind)}'s keys, see 'ctm-tui run {plugin.name} {key}=NAME"
                " --help'."
            )
    if presets := plugin.presets:
        output.show()
        output.show(
            grid(
                ["preset", ""],
                ([name, label(preset.description)] for name, preset in presets.items()),
            )
        )
    output.show("\nFor the options, see 'ctm-tui run --help'.")
