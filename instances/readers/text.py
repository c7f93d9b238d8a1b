"""Decoding a file, and reading it as a stream of numbers that knows its line numbers."""

import codecs

import numpy as np

from locant.instances.errors import InputError
from locant.instances.model import Array
from locant.instances.readers.code_pages import WESTERN, code_page


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, with every kind of line end as a newline, and a note if its encoding is a guess."""
    note = None
    try:
        text = content.decode(encoding or _marked_encoding(content))
    except LookupError:
        raise InputError(f"unknown encoding '{encoding}'") from None
    except UnicodeDecodeError as error:
        if error.encoding != "utf-8" or encoding:
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(f"line {line} is not {error.encoding} text") from None
        if (page := code_page(content)) != WESTERN:
            text = content.decode(page)
        else:  # what is valid UTF-8 stays so: a file can be that but for one pasted byte
            stray = {0xDC00 + b: bytes([b]).decode(page, "replace") for b in range(128, 256)}
            text = content.decode("utf-8", "surrogateescape").translate(stray)
        page = "Windows-1252" if page == WESTERN else page
        note = f"it is not UTF-8, and is read as {page}; encoding= names another code page"
    if "\0" in text:
        raise InputError("this is not a text file")
    if not text or text.isspace():
        raise InputError("the file is empty")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    for end in ("\r\n", "\r\n", "\r"):  # some programs write \r\r\n
        text = text.replace(end, "\n") if "\r" in text else text
    return text, note


def _marked_encoding(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = (content[start:400:2].count(0) for start in (0, 1))
    if max(even, odd) > len(content[:400]) / 4:  # UTF-16 without its mark
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def is_number(token: str) -> bool:
    try:
        float(token)
    except ValueError:
        return False
    return True


class Numbers:
    """The blank-separated numbers of a text, taken in order."""

    def __init__(self, text: str, first_line: int = 1) -> None:
        self._text, self._first_line = text, first_line
        self.position = 0
        tokens = text.split()
        try:
            self.values: Array = np.array(tokens, np.float64)
            wrong = np.flatnonzero(~np.isfinite(self.values)).tolist()
        except ValueError:
            wrong = [index for index, token in enumerate(tokens) if not is_number(token)]
        if wrong:
            raise self.error(wrong[0], f"'{tokens[wrong[0]][:40]}' is not a finite number")

    def error(self, position: int, message: str) -> InputError:
        """An error at the line that holds the number at `position`."""
        ends = np.cumsum([len(line.split()) for line in self._text.split("\n")])
        line = self._first_line + np.searchsorted(ends, min(position, ends[-1] - 1), "right")
        return InputError(f"line {line}: {message}")

    def counts(self, *names: str) -> list[int]:
        """The next numbers, which are whole and not negative."""
        values = self.table(1, len(names), f"line of {', '.join(names)}")[0]
        for name, value in zip(names, values, strict=True):
            if value != int(value) or value < 0:
                raise self.error(self.position - 1, f"{name} must be a count, not {value:g}")
        return [int(value) for value in values]

    def table(self, rows: int, columns: int, what: str, unsigned: tuple[int, ...] = ()) -> Array:
        """The next (rows, columns) numbers; the `unsigned` columns must not be negative."""
        start, end = self.position, self.position + rows * columns
        if end > len(self.values):
            found = (len(self.values) - start) // columns
            raise self.error(end, f"the file is cut off after {found} of {rows} {what}")
        self.position = end
        table = self.values[start:end].reshape(rows, columns)
        for column in unsigned:
            if len(wrong := np.flatnonzero(table[:, column] < 0)):
                place = start + wrong[0] * columns + column
                raise self.error(place, f"{self.values[place]:g} must not be negative")
        return table

    def finish(self, what: str) -> None:
        if self.position < len(self.values):
            raise self.error(self.position, f"more numbers follow the {what} that were announced")
