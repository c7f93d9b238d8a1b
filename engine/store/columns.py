"""The columns that `runs` gains as it is read. No stored part is rewritten for them."""

import json
from collections.abc import Mapping
from typing import Any

import polars as pl

from locant.store.schema import ASSUMED, CASE_VALUES, CODE, SETTING, STRATEGY, THREADS

CHOSE_P = pl.col("inputs").str.contains('"p": null', literal=True)
GIVEN_P = pl.when(~CHOSE_P).then("p").alias("given_p")
KEY = pl.col("run_id").hash()  # a join on it takes a fraction of the memory
CASE = tuple(CASE_VALUES.names[:-1])

_KINDS: dict[frozenset[type], Any] = {
    frozenset({bool}): pl.Boolean,
    frozenset({int}): pl.Int64,
    frozenset({float}): pl.Float64,
    frozenset({int, float}): pl.Float64,
}


def with_best_known(runs: pl.LazyFrame, values: Mapping[tuple[Any, ...], float]) -> pl.LazyFrame:
    """The user's `values`, by case, in place of any that were published."""
    if not values:
        return runs
    schema = pl.DataFrame(CASE_VALUES.empty_table()).schema
    given = pl.LazyFrame([(*case, value) for case, value in values.items()], schema, orient="row")
    joined = runs.with_columns(GIVEN_P).join(
        given, CASE, how="left", nulls_equal=True, maintain_order="left"
    )
    above = pl.when(pl.col("value") > 0).then(100 * (pl.col("objective") / pl.col("value") - 1))
    gap = pl.when(pl.col("value").is_null()).then("gap_pct").otherwise(above)
    known = joined.with_columns(best_known=pl.coalesce("value", "best_known"), gap_pct=gap)
    return known.drop("value", "given_p")


def with_settings(runs: pl.LazyFrame) -> pl.LazyFrame:
    """A setting whose values are of several kinds, or are lists, is text."""
    texts = runs.select("settings").unique().collect().to_series()
    settings = [json.loads(text) for text in texts]
    columns = [texts]
    for name in sorted({name for own in settings for name in own}):
        values = [own.get(name) for own in settings]
        kind = _KINDS.get(frozenset(type(value) for value in values if value is not None))
        if kind == pl.Int64:
            kind = _holding([value for value in values if value is not None])
        if kind in (None, pl.String):
            values = [v if v is None or isinstance(v, str) else json.dumps(v) for v in values]
        columns.append(pl.Series(SETTING + name, values, kind or pl.String, strict=False))
    return runs.join(pl.LazyFrame(columns), "settings", how="left", maintain_order="left")


def with_conditions(runs: pl.LazyFrame, conditions: pl.LazyFrame) -> pl.LazyFrame:
    """Null for the runs of releases up to 0.2.0."""
    own = conditions.select(KEY.alias("_key"), pl.exclude("run_id"))
    joined = runs.join(own, how="left", left_on=KEY, right_on="_key", maintain_order="left")
    return joined.drop("_key", strict=False)


def with_details(runs: pl.LazyFrame, details: pl.LazyFrame, records: bool = True) -> pl.LazyFrame:
    """A figure is text if any of its values is, and a whole number if all are."""
    integer, real, text = map(pl.col, ("integer", "real", "text"))
    as_text = pl.coalesce(text, integer.cast(pl.String), real.cast(pl.String))
    empty = (
        pl.lit(None, pl.String).alias(name) for name in (CODE, ASSUMED, STRATEGY)[: 2 + records]
    )
    runs = runs.with_columns(pl.lit(1, pl.Int64).alias(THREADS), *empty)
    wide = real.is_not_null() & text.is_not_null()  # a whole number of over 63 bits
    counts = (real.count() - wide.sum(), text.count() - wide.sum(), wide.any().alias("wide"))
    kinds = details.group_by("name").agg(counts).collect(engine="streaming")
    for name, reals, texts, has_wide in kinds.sort("name").iter_rows():
        if name == CODE:
            value = text.cast(pl.Categorical)
        elif records and has_wide and not (texts or reals):
            wholes = details.filter(name=name).select(as_text).collect().to_series()
            value = as_text.cast(_holding([*map(int, wholes)]))
        elif records or name in (THREADS, ASSUMED):
            value = as_text if texts else real.fill_null(integer) if reals else integer
        else:
            continue
        own = details.filter(name=name).select(KEY.alias("_key"), _value=value)
        runs = runs.join(own, how="left", left_on=KEY, right_on="_key", maintain_order="left")
        value = pl.col("_value").cast(pl.String) if name == CODE else pl.col("_value")
        value = value.fill_null(1) if name == THREADS else value
        runs = runs.with_columns(value.alias(name)).drop("_value", "_key", strict=False)
    return runs


def _holding(wholes: list[int]) -> Any:
    """The narrowest type that rounds none of them."""
    least, most = min(wholes), max(wholes)
    ends = ((pl.Int64, -(2**63), 2**63), (pl.UInt64, 0, 2**64), (pl.Int128, -(2**127), 2**127))
    return next((kind for kind, low, high in ends if low <= least and most < high), pl.String)
