"""Makes the pictures of the pages in docs/analyses again, from the commands that those show.

`python tests/support/pictures.py [ANALYSIS ...]` runs each page's `sh` blocks in an empty folder.
Every PNG file that they export goes to docs/images/analyses.
"""

import io
import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).parents[2] / "docs"
PICTURES = DOCS / "images" / "analyses"
PROGRAM = Path(sys.executable).with_name("ctm-tui")
MOST_BYTES = 60_000
# Widths in pixels and numbers of colours, from the best picture to the smallest file.
QUALITIES = [(750, 128), (750, 32), (600, 32), (600, 16), (500, 16)]


def commands_of(page):
    blocks = re.findall(r"```sh\n(.*?)```", page.read_text(), re.S)
    lines = [shlex.split(line, comments=True) for block in blocks for line in block.splitlines()]
    return [words[1:] for words in lines if words[:1] == ["ctm-tui"]]


def small_png(path):
    original = Image.open(path).convert("RGB")
    for width, colours in QUALITIES:
        picture, file = original.copy(), io.BytesIO()
        picture.thumbnail((width, original.height), Image.Resampling.LANCZOS)
        # Of Pillow's methods, this one keeps a colour that only a thin line has.
        picture.quantize(colours, Image.Quantize.MAXCOVERAGE, kmeans=1).save(
            file, "PNG", optimize=True
        )
        if file.tell() < MOST_BYTES:
            return file.getvalue()
    raise SystemExit(f"{path.name} does not fit in {MOST_BYTES} bytes; give it fewer dots")


def make_pictures(page):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        own_folders = {"CTM_SESSIONS": f"{name}/sessions", "CTM_PLUGINS": f"{name}/plugins"}
        for arguments in commands_of(page):
            finished = subprocess.run(
                [PROGRAM, *arguments],
                cwd=folder,
                env=os.environ | own_folders,
                capture_output=True,
                text=True,
            )
            if finished.returncode:
                raise SystemExit(f"{page.name}: {shlex.join(arguments)}\n{finished.stderr}")
        for exported in sorted(folder.glob("*.png")):
            size = (PICTURES / exported.name).write_bytes(small_png(exported))
            print(f"{page.name}: {exported.name}, {size // 1000} kB", flush=True)


def main(analyses):
    PICTURES.mkdir(parents=True, exist_ok=True)
    pages = [DOCS / "analyses" / f"{name}.md" for name in analyses]
    for page in pages or sorted(DOCS.glob("analyses/*.md")):
        make_pictures(page)


if __name__ == "__main__":
    main(sys.argv[1:])
