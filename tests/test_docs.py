"""The manual's examples run, and it covers what is public."""

import re
import shlex
import shutil

import pytest

import ctm_tui
from ctm_tui.tui.home.keys import HOME_KEYS
from support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize(
    "page",
    [
        "plugins.md",
        "models.md",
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
    manual = "".join(
        (ROOT / "docs" / page).read_text() for page in ("plugins.md", "models.md", "api.md")
    )
    names = [*ctm_tui.__all__, *ctm_tui.theory.__all__]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", manual)] == []


def test_every_letter_key_is_documented():
    page = (ROOT / "docs" / "app.md").read_text()
    listed = "".join(re.findall(r"(?m)^\| (.*?) \|", page.partition("## The form")[0]))
    keys = [binding.key.split(",")[0] for binding in HOME_KEYS]
    assert [key for key in keys if len(key) == 1 and f"`{key}`" not in listed] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
