"""The manual's examples run, and it covers what is public."""

import ast
import inspect
import re
import shlex
import shutil
from itertools import pairwise

import pytest

import ctm_tui
from ctm_tui.tui.home.keys import HOME_KEYS
from support import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


@pytest.mark.parametrize(
    "page",
    [
        "tutorial.md",
        "plugins.md",
        "models.md",
        "parts.md",
        "older-classes.md",
        "own-maps.md",
        "api.md",
        "command-line.md",
        "input.md",
        "growing.md",
        "laboratory.md",
    ],
)
def test_the_examples_run(cli, home, page):
    blocks = re.findall(r"```(python|sh|toml)\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)
    assert blocks
    shutil.copy(ROOT / "sessions" / "examples" / "sodium.csv", home)
    for language, code in blocks:
        if language == "sh":
            for line in code.splitlines():
                finished = cli("", *shlex.split(line, comments=True)[1:])
                assert finished.status == 0, finished
        elif language == "toml":
            (home / "recipe.toml").write_text(code)
            assert cli("run recipe.toml realizations=1").status == 0
        elif named := re.match(r"# (\w+\.py)\n", code):
            (home / "plugins" / named[1]).write_text(code)
        else:
            exec(code, {})


def test_every_public_name_is_documented():
    pages = ("plugins.md", "models.md", "parts.md", "api.md", "older-classes.md")
    manual = "".join((DOCS / page).read_text() for page in pages)
    names = [*ctm_tui.__all__, *ctm_tui.theory.__all__]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", manual)] == []


def test_every_letter_key_is_documented():
    page = (ROOT / "docs" / "app.md").read_text()
    listed = "".join(re.findall(r"(?m)^\| (.*?) \|", page.partition("## The form")[0]))
    keys = [binding.key.split(",")[0] for binding in HOME_KEYS]
    assert [key for key in keys if len(key) == 1 and f"`{key}`" not in listed] == []


def prose_of(page):
    return re.sub(r"(?s)```.*?```", "", page.read_text())


def anchors_of(page):
    """As GitHub and the site make them from the headings."""
    headings = re.findall(r"(?m)^#+ (.*)", prose_of(page))
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


def broken_links(page):
    broken = []
    for link in re.findall(r"\]\(([^):]+)\)", re.sub(r"`[^`\n]*`", "", prose_of(page))):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.is_file() or (anchor and anchor not in anchors_of(target)):
            broken.append(link)
    return broken


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_anchors_and_images_lead_somewhere(page):
    assert broken_links(page) == []


def test_each_kind_of_broken_link_is_found(home):
    page = home / "page.md"
    page.write_text("# A `key`\n[a](#a-key) [b](page.md#b) [c](c.md) ![d](d.png)\n```\n# b\n```")
    assert broken_links(page) == ["page.md#b", "c.md", "d.png"]


def test_the_navigation_has_every_page():
    listed = re.findall(r"(?m)([\w/-]+\.md)$", (ROOT / "mkdocs.yml").read_text())
    pages = [page.relative_to(DOCS).as_posix() for page in DOCS.rglob("*.md")]
    assert sorted(listed) == sorted(["index.md", *pages])  # the site's index is the README


def test_the_readme_leads_to_every_topic():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in DOCS.glob("*.md") if f"(docs/{page.name})" not in readme] == []


def test_the_citation_names_this_version():
    assert f"\nversion: {ctm_tui.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_the_reference_has_every_public_name():
    listed = re.findall(r"(?m)^::: ctm_tui\.(\w+)", (DOCS / "reference.md").read_text())
    assert sorted([*listed, "Field"]) == sorted(ctm_tui.__all__)  # Field is pydantic's


def members_of(kind):
    """Whether each member that the class itself declares is described there."""
    definition = ast.parse(inspect.getsource(kind)).body[0]
    in_docstring = re.findall(r"(?m)^    (\w+): ", ast.get_docstring(definition) or "")
    for statement, following in pairwise([*definition.body, None]):
        match statement:
            case ast.FunctionDef(name=name):
                yield name, bool(ast.get_docstring(statement))
            case ast.AnnAssign(target=ast.Name(id=name)) | ast.Assign(targets=[ast.Name(id=name)]):
                field = getattr(kind, "model_fields", {}).get(name)
                has_help = bool(field and field.description)
                yield name, has_help or name in in_docstring or isinstance(following, ast.Expr)


def test_every_public_name_and_member_has_a_docstring():
    modules = ctm_tui, ctm_tui.fits, ctm_tui.theory
    public = [getattr(module, name) for module in modules for name in module.__all__]
    missing = [item.__name__ for item in public if inspect.isfunction(item) and not item.__doc__]
    classes = [item for item in public if inspect.isclass(item)]
    ours = {base for kind in classes for base in kind.__mro__ if "ctm_tui" in base.__module__}
    members = {kind: dict(members_of(kind)) for kind in ours}
    for kind in ours:
        if not kind.__doc__ or kind.__doc__.startswith(f"{kind.__name__}("):  # a made-up signature
            missing.append(kind.__name__)
        for name in members[kind]:
            described = any(members.get(base, {}).get(name) for base in kind.__mro__)
            if not (described or name.startswith("_") or name == "model_config"):
                missing.append(f"{kind.__name__}.{name}")
    assert missing == []
