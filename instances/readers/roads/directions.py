"""Which ways are one-way."""

import numpy as np

from locant.instances.model import Array
from locant.instances.readers.roads.ways import Ways, column_called

ONEWAY = "oneway isoneway"  # the column's names
_BOTH, _FORWARDS, _BACKWARDS, _CLOSED = 3, 1, 2, 0
_WORDS = {
    _BOTH: ("", "no", "n", "false", "f", "0", "b", "both", "na", "nan", "none", "null"),
    _FORWARDS: ("yes", "y", "true", "t", "1", "x", "ft", "forward"),
    _BACKWARDS: ("-1", "reverse", "backward", "tf"),
}
_CODES = {word: code for code, words in _WORDS.items() for word in words}
_CODES |= {"alternating": _BOTH, "reversible": _BOTH}


def directions(ways: Ways) -> tuple[Array, Array]:
    """(rows,) twice: whether each may be used forwards, and backwards."""
    table, every = ways.table, np.ones(len(ways.table), np.bool_)
    if ways.directed is not None:
        return every, ~ways.directed
    if (column := column_called(table, ONEWAY)) is None:
        return every, every
    texts, codes = table.texts(column).str.to_lowercase().str.strip_suffix(".0"), _CODES.copy()
    if texts.is_in(["ft", "tf"]).any():  # as Esri has it
        codes["n"] = _CLOSED
    elif (texts == "b").any():  # as Geofabrik has it
        codes |= {"f": _FORWARDS, "t": _BACKWARDS}
    found = texts.replace_strict(codes, default=_BOTH if ways.is_extract else -1).to_numpy()
    if found.min() < 0:
        row = int(found.argmin())
        raise table.fault(row, column, f"'{texts[row][:40]}' is none of yes, no and -1")
    return found & _FORWARDS > 0, found & _BACKWARDS > 0
