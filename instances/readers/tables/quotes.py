"""Telling a cell of several lines from rows that a stray quote or a ditto mark has swallowed."""

import csv
import re

from locant.instances.readers.tables.table import is_numeral


def swallows_rows(record: list[str], lines: list[str], separator: str) -> bool:
    """For a `record` that was read from several `lines`."""
    loose = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', "".join(lines), flags=re.MULTILINE)
    try:
        options = {"delimiter": separator, "skipinitialspace": True, "strict": True}
        list(csv.reader(loose.splitlines(keepends=True), **options))  # type: ignore[arg-type]
    except csv.Error:
        return True  # what closes the quote is no cell's end, or nothing does
    if sum(_is_like(record, line.rstrip("\n"), separator) for line in lines) > 1:
        return True
    return any(_holds_rows(cell, record, separator) for cell in record if "\n" in cell)


def _holds_rows(cell: str, record: list[str], separator: str) -> bool:
    """Whether it has just the separators and the numbers of one row or more."""
    rows, rest = divmod(cell.count(separator), max(len(record) - 1, 1))
    numbers = sum(map(is_numeral, re.split(rf"[\n{re.escape(separator)}]", cell.replace('"', ""))))
    return not rest and numbers == rows * sum(map(is_numeral, record)) > 0


def _is_like(record: list[str], line: str, separator: str) -> bool:
    """Whether a line would be a row of its own: as wide, with numbers where the record has them."""
    mark = re.escape(separator)
    # In the second reading, separators within well-formed quotes cut nothing.
    sound = re.sub(rf'(?:^|(?<={mark}))"(?!{mark})[^"]*"(?={mark}|$)', "0", line)
    for cells in (line.split(separator), sound.split(separator)):
        pairs = zip(record, cells, strict=False)
        fits = all(is_numeral(c.strip('" ') or "0") for own, c in pairs if is_numeral(own))
        if len(cells) == len(record) and fits and (len(cells) > 1 or line.strip() == '"'):
            return True
    return False
