"""What all of locant's figures share."""

import io
import warnings
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

# Names may have letters that the font lacks, which is no reason for a warning on the terminal.
warnings.filterwarnings("ignore", message="Glyph .* missing from")
warnings.filterwarnings("ignore", message="Matplotlib currently does not support")


class Picture(Figure):
    """It shows in a notebook without pyplot, and has no Type 3 fonts, which publishers refuse."""

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(*arguments, **keywords)

    def content(self, form: str, dpi: int = 110) -> bytes:
        self.savefig(file := io.BytesIO(), format=form, dpi=dpi)
        return file.getvalue()

    def _repr_png_(self) -> bytes:
        return self.content("png", 90)


def plain(text: str, most: int = 30) -> str:
    """Short, on one line, and never read as mathematics."""
    text = "".join(c if c.isprintable() else " " for c in text)
    return (text if len(text) <= most else f"{text[: most - 1]}…").replace("$", r"\$")
