"""Follows the tutorial to draw its pictures and the README's, with the app in a real terminal."""

import os
import re
import subprocess
import tempfile
from pathlib import Path

from matplotlib import get_data_path
from PIL import Image, ImageDraw, ImageFont
from platformdirs import user_cache_dir

from support import COMMAND, ROOT
from support.pictures import commands_of, small_png
from support.terminal import Terminal

TUTORIAL = ROOT / "docs" / "tutorial.md"
IMAGES = ROOT / "docs" / "images"
FONTS = Path(get_data_path()) / "fonts" / "ttf"
CELL_WIDTH, CELL_HEIGHT, FONT_SIZE = 9, 18, 15
DOWN, FIELDS_FROM_K_TO_HBAR = "\x1b[B", 4
INK, PAPER = "#d8dee9", "#14171c"
COLOURS = {
    "black": "#14171c",
    "red": "#e06c75",
    "green": "#98c379",
    "brown": "#e5c07b",
    "blue": "#61afef",
    "magenta": "#c678dd",
    "cyan": "#56b6c2",
    "white": "#d8dee9",
    "brightblack": "#6b7380",
}


def colour(name, default):
    """pyte gives a name for the first 16 colours, and hex digits for the others."""
    if name == "default":
        return default
    return COLOURS.get(name) or COLOURS.get(name.removeprefix("bright"), f"#{name}")


def photograph(terminal, name):
    terminal.record(1.5)
    while terminal.read(0):
        pass
    screen = terminal.screen
    regular, bold, braille = (
        ImageFont.truetype(FONTS / f"{font}.ttf", FONT_SIZE)
        for font in ("DejaVuSansMono", "DejaVuSansMono-Bold", "DejaVuSans")
    )
    picture = Image.new("RGB", (screen.columns * CELL_WIDTH, screen.lines * CELL_HEIGHT))
    for row in range(screen.lines):
        for column in range(screen.columns):
            cell = screen.buffer[row][column]
            ink, paper = colour(cell.fg, INK), colour(cell.bg, PAPER)
            if cell.reverse:
                ink, paper = paper, ink
            font = bold if cell.bold else regular
            if "⠀" <= cell.data <= "⣿" or cell.data in "⟨⟩ℓ":
                font = braille
            tile = Image.new("RGB", (CELL_WIDTH, CELL_HEIGHT), paper)
            ImageDraw.Draw(tile).text((CELL_WIDTH / 2, 14), cell.data, ink, font, anchor="ms")
            picture.paste(tile, (column * CELL_WIDTH, row * CELL_HEIGHT))
    picture.quantize(64, Image.Quantize.FASTOCTREE).save(IMAGES / name, optimize=True)


def type_slowly(terminal, *keys):
    for key in keys:
        terminal.send(key)
        terminal.record(1)


def run_the_commands():
    model = re.search(r"```python\n# (\w+\.py)\n(.*?)```", TUTORIAL.read_text(), re.S)
    for arguments in commands_of(TUTORIAL):
        subprocess.run([*COMMAND, *arguments], check=True, capture_output=True)
        if arguments[:2] == ["plugins", "new"]:
            Path("plugins", model[1]).write_text(model[2])
    for exported in Path().glob("*.png"):
        (IMAGES / "tutorial" / exported.name).write_bytes(small_png(exported))


def use_the_app():
    # The heading then says ~/sessions, and the compiled code is still found.
    folders = {"HOME": Path.cwd(), "XDG_CACHE_HOME": user_cache_dir()}
    with Terminal([*COMMAND, "rotor"], (120, 34), **folders) as terminal:
        terminal.expect("break time")
        photograph(terminal, "app.png")
    # The reader has not made these yet when the tutorial opens the app.
    for later in ("scan", "bounded"):
        subprocess.run([*COMMAND, "rm", later], check=True, capture_output=True)
    with Terminal([*COMMAND, "rotor"], (80, 24)) as terminal:
        terminal.expect("break time")
        photograph(terminal, "tutorial/app.png")
        terminal.send("c")
        terminal.expect("kick strength")
        type_slowly(terminal, DOWN * FIELDS_FROM_K_TO_HBAR, "0.5")
        terminal.expect("ħ = 0.5 ")
        photograph(terminal, "tutorial/form.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.chdir(home)
        os.environ.pop("NO_COLOR", None)
        os.environ.update(
            CTM_SESSIONS="sessions", CTM_PLUGINS="plugins", XDG_CONFIG_HOME=home, LANG="C.UTF-8"
        )
        run_the_commands()
        use_the_app()
