"""Text and tables as HTML, and the files that every page carries. Users' text is always escaped."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib.resources import files
from string import Template


def html_heading(text: str) -> str:
    return f"<h2>{escape(text)}</h2>"


def html_text(text: str, kind: str = "") -> str:
    return f'<p class="{kind}">{escape(text)}</p>' if kind else f"<p>{escape(text)}</p>"


def table_markup(
    titles: Sequence[str],
    rows: Iterable[Sequence[str]],
    are_texts: Sequence[bool],
    marks: Sequence[Mapping[str, object]] = (),
) -> str:
    """`marks` has each row's data attributes."""
    styles = [' class="text"' * own for own in are_texts]

    def line(tag: str, cells: Sequence[str], mark: Mapping[str, object]) -> str:
        inner = (f"<{tag}{s}>{escape(cell)}</{tag}>" for s, cell in zip(styles, cells, strict=True))
        data = "".join(f' data-{name}="{escape(str(value))}"' for name, value in mark.items())
        return f"<tr{data}>{''.join(inner)}</tr>"

    body = "\n".join(line("td", row, marks[k] if marks else {}) for k, row in enumerate(rows))
    table = f"<table><thead>{line('th', titles, {})}</thead><tbody>{body}</tbody></table>"
    return f'<div class="scroll">{table}</div>'


def asset(name: str) -> str:
    return files("locant.export.page").joinpath(name).read_text("utf-8")


def whole_page(title: str, body: str, style: str = "", script: str = "", images: str = "") -> bytes:
    """It may ask nothing of the network, but for `images` from that address."""
    parts = {"title": escape(title), "body": body, "images": f"data: {images}".strip()}
    parts |= {"style": asset("page.css") + style, "script": asset("sorting.js") + script}
    return Template(asset("page.html")).substitute(parts).encode(errors="replace")
