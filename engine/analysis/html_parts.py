"""Frames and figures as HTML, for the report and for notebooks."""

import base64
from html import escape

import polars as pl

from locant.analysis import summaries
from locant.export.markup import html_text, table_markup
from locant.export.pictures import Picture

MOST_ROWS = 2000


def html_table(frame: pl.DataFrame) -> str:
    titles, rows = summaries.shown(frame.head(MOST_ROWS))
    texts = {name.replace("_", " ") for name, kind in frame.schema.items() if not kind.is_numeric()}
    table = table_markup(titles, rows, [title in texts for title in titles])
    more = html_text(f"These are the first {MOST_ROWS:,} of {frame.height:,} rows.")
    return table + more * (frame.height > MOST_ROWS)


def html_picture(figure: Picture, description: str, dpi: int = 110) -> str:
    content = base64.b64encode(figure.content("png", dpi)).decode()
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{content}">'
