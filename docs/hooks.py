"""Lets MkDocs build pages that are written to be read as plain Markdown in the repository."""

from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parents[1]
EXAMPLES = "sessions/examples"


def on_files(files, config):
    """The README is the front page, and the examples can be downloaded."""
    readme = (ROOT / "README.md").read_text().replace("](docs/", "](")
    files.append(File.generated(config, "index.md", content=readme))
    for path in [ROOT / "CITATION.cff", *(ROOT / EXAMPLES).glob("*.*")]:
        place = path.relative_to(ROOT).as_posix()
        files.append(File.generated(config, place, abs_src_path=str(path)))
    return files


def on_page_markdown(markdown, **_):
    return markdown.replace(f"../{EXAMPLES}/", f"{EXAMPLES}/")
