"""Frames and figures as HTML, for the report and for notebooks."""

import base64
from html import escape
from typing import NamedTuple

import polars as pl

from locant.analysis import summaries
from locant.export.markup import html_text, table_markup
from locant.export.pictures import Picture

MOST_ROWS = 2000


class Table(NamedTuple):
    """Of a report's page, which `--export` writes under its name."""

    name: str
    frame: pl.DataFrame
    hidden: tuple[str, ...] = ()  # columns that only the CSV file has

    @property
    def seen(self) -> pl.DataFrame:
        return self.frame.drop(self.hidden)


def html_table(frame: pl.DataFrame) -> str:
    if frame.is_empty():
        return ""
    titles, rows = summaries.shown(frame.head(MOST_ROWS))
    texts = summaries.texts_of(frame)
    table = table_markup(titles, rows, [title in texts for title in titles])
    more = html_text(f"These are the first {MOST_ROWS:,} of {frame.height:,} rows.")
    return table + more * (frame.height > MOST_ROWS)


def html_picture(figure: Picture, description: str, dpi: int = 110) -> str:
    content = base64.b64encode(figure.content("png", dpi)).decode()
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{content}">'
