"""The command `plugins`: list them, write a new one, check one."""

from argparse import Namespace
from collections.abc import Iterable, Iterator
from pathlib import Path

from ctm_tui import text
from ctm_tui.analysis.discovery import Catalog, command_to_try
from ctm_tui.authoring.check import named, outcomes
from ctm_tui.authoring.scaffold import kind_of, new_file, new_package
from ctm_tui.catalog.registry import BUILT_IN, Provided
from ctm_tui.cli.output import Output
from ctm_tui.errors import InputError
from ctm_tui.inputs.values import assignments
from ctm_tui.render.records import strict_json
from ctm_tui.render.tables import grid
from ctm_tui.runner.workbench import Workbench


def plugins(bench: Workbench, options: Namespace, output: Output) -> int:
    if options.action is None:
        if options.json:
            output.write(strict_json(list(_records(bench.catalog))))
        else:
            _list(bench.catalog, output)
        return 0
    if options.action not in ("new", "check") or not options.name:
        raise InputError(
            "Write 'ctm-tui plugins', 'ctm-tui plugins new NAME' or 'ctm-tui plugins check NAME'."
        )
    if options.action == "check":
        return _check(bench.catalog, options, output)
    name, template = options.name, options.kind or "analysis"
    if options.package:
        folder = new_package(name, template, bench.catalog, Path())
        output.write(f"Wrote {folder}/. Install it with: pip install -e ./{folder}")
    else:
        output.write(f"Wrote {text.short_path(new_file(name, template, bench.catalog))}")
    run = command_to_try(kind_of(template), name)
    output.write(f"Then try: {run}; ctm-tui plugins check {name}")
    return 0


def _records(catalog: Catalog) -> Iterator[dict[str, object]]:
    for plugin in catalog.plugins.values():
        yield _record(plugin, plugin.presets) | {"takes_model": plugin.takes_model}
    for part in catalog.parts:
        by_analysis = part.part.presets.values() if part.kind == "model" else ()
        presets = (f"{part.name}-{name}" for own in by_analysis for name in own)
        yield _record(part, presets) | {"keys": list(part.part.model_fields)}
    for broken in catalog.broken:
        yield {"name": broken.name, "kind": None, "source": broken.source, "error": broken.error}


def _record(provided: Provided, presets: Iterable[str]) -> dict[str, object]:
    return {
        "name": provided.name,
        "kind": provided.kind,
        "source": provided.source,
        "error": None,
        "version": provided.declaration.version,
        "description": provided.headline,
        "presets": list(dict.fromkeys(presets)),
    }


def _list(catalog: Catalog, output: Output) -> None:
    def row(provided: Provided) -> list[str]:
        source = "" if provided.source == "built-in" else f" ({provided.source})"
        return [provided.name, output.look.label(provided.headline) + source]

    output.show(grid(["analysis", ""], map(row, catalog.plugins.values())))
    for kind, registry in catalog.parts.of_kind.items():
        output.show()
        output.show(grid([kind, ""], map(row, registry.loaded.values())))
    for each in (*catalog.plugins.values(), *catalog.parts):
        if each.displaced:
            name, way = each.name.removeprefix(BUILT_IN), command_to_try(each.kind, each.name)
            output.write(f"! '{name}' is your own {each.kind}. For the built-in one, write: {way}")
    for broken in catalog.broken:
        output.write(text.printable(f"! {broken.name} did not load: {broken.error}"))
    output.remark(f"Single-file plugins go in {text.short_path(catalog.folder)}")


def _check(catalog: Catalog, options: Namespace, output: Output) -> int:
    if failed := catalog.failures(options.name):
        output.write(text.printable(f"FAIL  loads: {failed[0].error}"))
        return 1
    status, name, kind = 0, options.name, options.kind
    checked = catalog.parts.of_kind[kind_of(kind)].get(name) if kind else named(catalog, name)
    for outcome in outcomes(checked, catalog, assignments(options.values), options.preset):
        if outcome.problem:
            line, status = f"FAIL  {outcome.check}: {outcome.problem}", 1
        elif outcome.note:
            line = f"note  {outcome.check}: {outcome.note}"
        else:
            line = f"ok    {outcome.check}"
        output.write(text.printable(line))
    return status
