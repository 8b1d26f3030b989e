"""An analysis's docstring, laid out to be read."""

import re

from rich.text import Text

from ctm_tui.render.look import Look

_HEADING = r"(?:Model|Map|Method|Theory|Source):"


def about(docstring: str, look: Look) -> Text:
    """Lines are joined into paragraphs, so that they wrap to any width."""
    paragraphs = re.split(rf"\n\s*\n|\n(?={_HEADING})", docstring)
    words = Text("\n".join(look.label(" ".join(part.split())) for part in paragraphs))
    words.highlight_regex(rf"(?m)^{_HEADING}", "bold")
    return words
