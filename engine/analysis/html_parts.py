"""Text and tables as HTML, for the report and for notebooks."""

from html import escape

import polars as pl

from locant.analysis import summaries

MOST_ROWS = 2000


def html_text(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def html_table(frame: pl.DataFrame) -> str:
    titles, rows = summaries.shown(frame.head(MOST_ROWS))
    texts = {name.replace("_", " ") for name, kind in frame.schema.items() if not kind.is_numeric()}
    styles = [' class="text"' * (title in texts) for title in titles]

    def line(tag: str, cells: list[str]) -> str:
        pairs = zip(styles, cells, strict=True)
        return (
            f"<tr>{''.join(f'<{tag}{style}>{escape(cell)}</{tag}>' for style, cell in pairs)}</tr>"
        )

    body = "\n".join(line("td", row) for row in rows)
    more = f"These are the first {MOST_ROWS:,} of {frame.height:,} rows." * (
        frame.height > MOST_ROWS
    )
    table = f"<table><thead>{line('th', titles)}</thead><tbody>{body}</tbody></table>"
    return f'<div class="scroll">{table}</div>{html_text(more) if more else ""}'
