"""The columns that are clustered, in a table that has no coordinates."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from locant.instances.errors import InputError
from locant.instances.memory import require_room
from locant.instances.readers.tables.columns import feature_columns, key_for
from locant.instances.readers.tables.gaps import MISSING
from locant.instances.readers.tables.identity import some
from locant.instances.readers.tables.roles import words_of
from locant.instances.readers.tables.table import NO_VALUE, Table, is_numeral

_CLASSES = {"class", "target", "category", "cluster", "species"}
_ADDRESSES = {"address", "street", "addr", "adresse", "strasse", "direccion"}
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}\b.*|\d{4}-\d\d")
_AMOUNT = re.compile(r"[-+]?[$€£¥]\s?[-\d.,]+|[-+]?[\d.,]*\d(\s?[%€°]|\s[A-Za-z]{1,3}|k[gm])")
_SAMPLED = 200  # cells


def find_features(
    table: Table, roles: dict[str, int], chosen: Mapping[str, Any], mixed: bool
) -> list[int]:
    """Unless the metric takes `mixed` columns, text, dates and classes are labels.

    A column of lists is spread over new columns. A label that names each row becomes the id.
    """
    columns = feature_columns(table, roles, chosen)
    lists = [k for k in columns if _holds_vectors(table.columns[k])]
    if chosen.get("features"):
        return [own for k in columns for own in (_spread(table, k) if k in lists else [k])]
    if len(lists) > 1:
        keys = " or ".join(key_for("features", [table.header[k]]) for k in lists[:3])
        raise InputError(f"several columns hold vectors: add {keys}")
    labels = [k for k in columns if k not in lists and not mixed and is_label(table, k)]
    if labels and not lists:
        _refuse_other_kinds(table, labels, len(labels) == len(columns))
    unnamed = not roles.keys() & {"id", "name"} and "id" not in chosen
    if unnamed and (naming := [k for k in labels if table.texts(k).is_unique().all()]):
        roles["id"] = naming[0]
    if rest := [table.header[k] for k in labels if k != roles.get("id")]:
        table.notes.append(
            f"labels, and no features: {some(rest, len(rest), 8)}; metric=gower would use them"
        )
    return _spread(table, lists[0]) if lists else [k for k in columns if k not in labels]


def is_label(table: Table, column: int) -> bool:
    """Numbers with a few slips, or with a currency or a unit, are no labels, and are refused."""
    cells, name = table.columns[column], set(words_of(table.header[column]))
    if column in table.nominal or cells.dtype.is_temporal() or cells.dtype.is_nested():
        return True
    if len(name) <= 2 and name & _CLASSES and name <= _CLASSES | {"label", "id"}:
        own = table.texts(column)
        return bool(not own.str.contains(r"^-?\d*[.,]\d+$").any() and own.n_unique() <= 1000)
    if cells.dtype.is_numeric() or cells.dtype == pl.Boolean:
        return False
    texts = [text for text in table.some_of(column, _SAMPLED) if text not in MISSING]
    numbers = [t for t in texts if is_numeral(t) or _AMOUNT.fullmatch(t) or t.startswith(NO_VALUE)]
    dated = bool(texts) and all(map(_DATE.fullmatch, texts))
    return dated or 4 * len(numbers) < len(texts)


def _refuse_other_kinds(table: Table, labels: list[int], only_text: bool) -> None:
    """What is left must not be clustered where the table is plainly meant as something else."""
    for column in labels:
        if _ADDRESSES & set(words_of(table.header[column])):
            raise InputError(
                f"it has addresses in '{table.header[column]}' and no coordinates: add columns lat "
                "and lon, or list the columns to cluster in columns.features=[a,b]"
            )
        pairs = (
            table.texts(column)
            .head(_SAMPLED)
            .str.contains(r"^[(\[]?-?\d+\.\d{3,}[,; ] ?-?\d+\.\d{3,}[)\]]?$|°")
        )
        if pairs.all():
            raise table.fault(
                0, column, "it looks like coordinates: save them as numbers, in columns lat and lon"
            )
    if only_text:
        raise table.fault(
            0,
            labels[0],
            f"'{table.texts(labels[0])[0][:40]}' is text, and no columns are called x and y or lat "
            "and lon. Name those with columns.x= and the like, or compare text with metric=hamming",
        )


def _holds_vectors(cells: pl.Series) -> bool:
    return isinstance(cells.dtype, pl.List | pl.Array) and cells.dtype.inner.is_numeric()


def _spread(table: Table, column: int) -> list[int]:
    cells = table.columns[column].cast(pl.List(pl.Float64))
    lengths, name, first = cells.list.len(), table.header[column], len(table.header)
    width = int(lengths.drop_nulls()[0]) if lengths.null_count() < len(table) else 0
    if not width or (odd := (lengths != width).fill_null(False)).any():
        row = int(odd.arg_max() or 0) if width else 0
        raise table.fault(
            row, column, f"it has {lengths[row] or 0} numbers, and the first has {width}"
        )
    require_room(f"{len(table):,} vectors of {width:,}", len(table) * width, "values")
    values = np.full((width, len(table)), np.nan)
    values[:, cells.is_not_null().to_numpy()] = cells.drop_nulls().list.to_array(width).to_numpy().T
    table.header += [f"{name}[{k}]" for k in range(width)]
    table.columns += map(pl.Series, values)
    return list(range(first, first + width))
