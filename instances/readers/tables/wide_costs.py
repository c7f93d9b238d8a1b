"""A table with a row for each point and a column for each site, as a matrix."""

import re

import numpy as np
import polars as pl

from locant.instances.errors import InputError
from locant.instances.readers.reading import Reading
from locant.instances.readers.source import Naming
from locant.instances.readers.tables.columns import find_roles
from locant.instances.readers.tables.counting import with_counting_header
from locant.instances.readers.tables.features import is_label
from locant.instances.readers.tables.identity import both, folded, some, twins
from locant.instances.readers.tables.matrix import OF_POINTS, Matrix
from locant.instances.readers.tables.naming import TOTALS, refuse_sums
from locant.instances.readers.tables.numbers import Numbers
from locant.instances.readers.tables.roles import role_of, words_of
from locant.instances.readers.tables.table import Table

_SITE = re.compile(
    r"(site|facility|depot|store|warehouse|clinic|hospital|branch|hub|dc|candidate)[\W_]*(\d+|(?<=[\W_])\w)"
)
_TRAVEL = {"travel", "distance", "distances", "driving", "drive", "od", "traveltime"}


def is_wide(table: Table, reading: Reading) -> bool:
    """Its columns are named after its rows, or as sites are. With less to go by, it asks."""
    table = _arranged(table)[0]
    names = [folded(name) for name in table.header[1:] if role_of(name) not in OF_POINTS]
    if not table.named or len(names) < 2 or table.shapes or table.columns[0].dtype.is_nested():
        return False
    if any(map(reading.columns.get, ("lat", "x", "features"))) or reading.metric not in (
        None,
        "precomputed",
    ):
        # pandas numbers both the rows and the columns of features too.
        return (
            _has_labels(table)
            and not all(map(str.isdigit, names))
            and not reading.columns.get("features")
        )
    if _has_labels(table) or all(map(_SITE.fullmatch, names)):
        return True
    if {*map(role_of, table.header)} & {"lat", "x"}:
        return False
    if sum(map(bool, map(_SITE.fullmatch, names))) > 1:
        raise _doubt()
    if not is_label(table, 0):
        return False
    labels, file_words = (
        set(map(folded, table.texts(0).head(100_000))),
        set(words_of(table.file_name)),
    )
    by_name = bool(file_words & _TRAVEL) and (
        "matrix" in file_words or role_of(table.header[0]) is None
    )
    from_to = role_of(table.header[0]) == "origin" or {"from", "to"} <= set(
        words_of(table.header[0])
    )
    hinted = by_name or from_to or 2 * sum(name in labels for name in names) > len(names)
    if hinted:
        raise _doubt()
    return False


def _doubt() -> InputError:
    return InputError(
        "it looks like travel costs, with a column for each site. If so, add metric=precomputed; "
        "to cluster its rows, add metric=euclidean"
    )


def _arranged(table: Table) -> tuple[Table, list[int]]:
    """With the points' labels first, and without the other columns of text, which are returned."""
    if not table.named or table.counted or len(table.header) < 2:
        return table, []
    columns = range(1, len(table.header))
    texts = [
        k for k in columns if not _SITE.fullmatch(folded(table.header[k])) and is_label(table, k)
    ]
    if not texts or _has_labels(table):
        return table, []
    first = [0] if _is_labelled(table) else [texts.pop(0), 0]
    return table.only([*first, *(k for k in columns if k not in {*texts, *first})]), texts


def wide_matrix(table: Table, reading: Reading) -> Matrix:
    whole = with_counting_header(table, as_matrix=True)
    table, texts = _arranged(whole)
    roles, first = find_roles(table, reading.columns, OF_POINTS), table.texts(0)
    labelled = _is_labelled(table)
    columns = [k for k in range(labelled, len(table.header)) if k not in roles.values()]
    if not columns:
        raise InputError("the matrix has no column of costs")
    if labelled:
        refuse_sums(table, 0)
    if folded(last := table.header[columns[-1]]) in TOTALS:
        raise InputError(f"the column '{last}' looks like a sum: remove it")
    numbers = Numbers(table, [*columns, *roles.values()])
    costs = np.array([numbers.costs(column, reading.unreachable) for column in columns]).T
    quantities = {role: numbers.read(column, role) for role, column in roles.items()}
    sites = pl.Series([table.header[column] for column in columns]) if table.named else None
    note = f"costs from {len(table):,} points, in rows, to {len(columns):,} sites, in columns"
    notes = [note + "".join(f"; {role} = {table.header[k]}" for role, k in roles.items())]
    if reading.metric is None and reading.costs is None and all(map(str.isdigit, table.header[1:])):
        notes.append("if its columns are features and no sites, add metric=euclidean")
    for ids in (list(first) * labelled, [] if sites is None else list(sites)):
        for one, other in twins(ids)[:3]:
            notes.append(f"{both(ids[one], ids[other])} count as two places")
    others = tuple((whole.header[k], whole.texts(k)) for k in texts)
    if others:
        notes.append(
            f"columns of text are no sites: {some((name for name, _ in others), len(others))}"
        )
    return Matrix(
        costs, Naming(first if labelled else None, others=others), Naming(sites), quantities, notes
    )


def _is_labelled(table: Table) -> bool:
    """Whether the first column names the points."""
    if table.counted or not table.named:
        return not table.counted and is_label(table, 0)
    corner, *names = (bool(_SITE.fullmatch(folded(name))) for name in table.header)
    if (
        not table.header[0]
        or role_of(table.header[0]) is not None
        or (names and all(names) and not corner)
    ):
        return True
    return _has_labels(table) or is_label(table, 0) or table.texts(0).str.contains(r"^0\d").any()


def _has_labels(table: Table) -> bool:
    """Whether the columns are named after rows, as only a matrix's are."""
    names = {folded(name) for name in table.header[1:] if role_of(name) not in OF_POINTS}
    if not table.named or not 1 < len(names) <= len(table):
        return False
    plain = table.texts(0).str.to_lowercase().str.strip_chars_end(".")
    if all(map(str.isascii, names)):  # which spares Python a million rows
        return plain.filter(plain.is_in(list(names))).n_unique() == len(names)
    return names <= set(map(folded, plain))
