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
from locant.instances.readers.tables.table import Table, is_numeral

_KINDS = "site|facility|depot|store|warehouse|clinic|hospital|branch|hub|dc|candidate"
_SITE = re.compile(rf"({_KINDS})[\W_]*(\d+|(?<=[\W_])\w)")
_TRAVEL = {"travel", "distance", "distances", "driving", "drive", "od", "traveltime"}
_SHORT = 2  # characters: a column `a` is not named after a row `A`
_SAMPLED = 200  # cells


def is_wide(table: Table, reading: Reading) -> bool:
    """Its columns are named after its rows, or as sites are. With less to go by, it asks."""
    table, chosen = _arranged(table)[0], reading.columns
    names = _site_names(table)
    if len(names) < 2 or table.shapes or not table.is_plain(0) or chosen.get("features"):
        return False
    if chosen.get("lat") or chosen.get("x") or reading.metric is not None:
        # pandas numbers both the rows and the columns of features too.
        return _has_labels(table) and not all(map(str.isdigit, names))
    sites = sum(map(_is_site, names))
    if _has_labels(table) or sites == len(names):
        return True
    if not _has_coordinates(table) and (sites > 1 or _hints_at_costs(table, names)):
        raise InputError(
            "it looks like travel costs, with a column for each site. If so, add "
            "metric=precomputed; to cluster its rows, add metric=euclidean"
        )
    return False


def _hints_at_costs(table: Table, names: list[str]) -> bool:
    """By its file's name, its corner, or columns of which most are named after rows."""
    if not is_label(table, 0):
        return False
    corner, words = table.header[0], set(words_of(table.file_name))
    if words & _TRAVEL and ("matrix" in words or role_of(corner) is None):
        return True
    if role_of(corner) == "origin" or {"from", "to"} <= set(words_of(corner)):
        return True
    labels = set(map(folded, table.texts(0).head(100_000)))
    return 2 * sum(len(name) > _SHORT and folded(name) in labels for name in names) > len(names)


def _arranged(table: Table) -> tuple[Table, list[int]]:
    """With the points' labels first, and without the other columns of text, which are returned."""
    if not table.named or table.counted:
        return table, []
    columns = range(1, len(table.header))
    texts = [k for k in columns if not _is_site(table.header[k]) and is_label(table, k)]
    texts = [k for k in texts if not any(map(is_numeral, table.some_of(k, _SAMPLED)))]
    if not texts or _has_labels(table):
        return table, []
    first = [0] if _is_labelled(table) else [texts.pop(0), 0]
    return table.only([*first, *(k for k in columns if k not in {*texts, *first})]), texts


def wide_matrix(table: Table, reading: Reading, points: Table | None) -> Matrix:
    """A first column that the table of `points` has too holds their ids."""
    whole = with_counting_header(table, as_matrix=True)
    table, texts = _arranged(whole)
    roles, first = find_roles(table, reading.columns, OF_POINTS), table.texts(0)
    shared = (
        points is not None and points.named and table.named and table.header[0] in points.header
    )
    labelled = shared or _is_labelled(table)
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
    note += f"; id = {table.header[0] or 'the first column'}" * (labelled and table.named)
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
    corner, *names = map(_is_site, table.header)
    if not table.header[0] or role_of(table.header[0]) is not None or _has_labels(table):
        return True
    return is_label(table, 0) or (not corner and any(names) and all(names)) or _are_codes(table)


def _are_codes(table: Table) -> bool:
    """Whether the first column has whole numbers that all differ, and are unlike the costs."""
    first = table.texts(0)
    if (
        len(table.header) < 2
        or not first.str.contains(r"^\d+$").all()
        or not first.is_unique().all()
    ):
        return False
    codes, costs = (
        table.some_of(0, _SAMPLED),
        [c for c in table.some_of(1, _SAMPLED) if is_numeral(c)],
    )
    if any(re.match(r"0\d", code) for code in codes):
        return True
    longer = min(map(len, codes)) > 1 + max(map(len, costs), default=99)
    return len(table) > 3 and (longer or 2 * sum(not cost.isdigit() for cost in costs) > len(codes))


def _has_labels(table: Table) -> bool:
    """Whether the columns are named after rows, as only a matrix's are."""
    names = set(_site_names(table))
    if not 1 < len(names) <= len(table) or (_has_coordinates(table) and len(names) < len(table)):
        return False
    labels = table.texts(0)
    if labels.filter(labels.is_in(list(names))).n_unique() == len(names):
        return True
    loosely = len(names) == len(table) and max(map(len, names)) > _SHORT
    return loosely and set(map(folded, names)) == set(map(folded, labels))


def _site_names(table: Table) -> list[str]:
    return [name for name in table.header[1:] if table.named and role_of(name) not in OF_POINTS]


def _is_site(name: str) -> bool:
    return _SITE.fullmatch(folded(name)) is not None


def _has_coordinates(table: Table) -> bool:
    return not {"lat", "x"}.isdisjoint(map(role_of, table.header))
