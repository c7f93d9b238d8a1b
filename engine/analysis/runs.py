"""Runs with what every analysis needs: a name for the case and the method, and a gap."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

import polars as pl

from locant.analysis.names import Names, refuse_merging
from locant.conf.keys import AMOUNTS, key_named
from locant.plan.formulas import is_formula
from locant.plan.instance_lists import stem_of
from locant.plan.paper import reported
from locant.plan.stored_keys import BUDGET, keys_of
from locant.store.columns import CASE, GIVEN_P

HIT_PCT = 1e-5  # published values are rounded
_METHOD = ("solver", "code", "settings", *BUDGET.values())


def labelled(runs: pl.DataFrame, paper: Any = None, names: Names | None = None) -> pl.DataFrame:
    """Adds `given_p`, `case`, `short`, `method`, `gap`, `gap_to`, and the paper's gap and cost.

    `short` is the case's name for figures, without what its file shares with the others.
    `plain_case` and `plain_method` are as they would be without the user's `names`.
    The rows come in order of case, and within one in order of method.
    """
    return with_labels(runs.lazy(), paper, names).sort("place", "seed").collect()


def with_labels(runs: pl.LazyFrame, paper: Any = None, names: Names | None = None) -> pl.LazyFrame:
    """As `labelled`, but in any order, and without holding the runs. `place` gives the order."""
    runs, by = runs.with_columns(GIVEN_P), ["instance", "inputs", *CASE, *_METHOD]
    kinds = runs.group_by(by).agg(least=pl.col("objective").min()).collect(engine="streaming")
    natural = (
        pl.col("instance")
        .str.replace_all(r"(\d+)", "000000000$1")
        .str.replace_all(r"0*(\d{9})", "$1")
    )
    kinds = kinds.sort(natural, *by)
    keys = [keys_of(row) for row in kinds.iter_rows(named=True)]
    short = _short_names(kinds["instance"].unique().to_list())
    names, cases, methods = names or Names(), _case_names(kinds, keys), _method_names(kinds, keys)
    own_names = {name: new for name in short if (new := names.of_instance(name, short[name]))}
    refuse_merging("instances", short, (own_names.get(name, name) for name in short))
    codes = [f"#{(code or '')[:6]}" for code in kinds["code"]]
    named = [*map(names.of_method, methods, map(_facts, keys, codes))]
    refuse_merging("methods", methods, named)

    def cases_by(new: dict[str, str]) -> pl.Series:
        renamed = [own | {"instance": new.get(own["instance"], own["instance"])} for own in keys]
        return pl.Series(_case_names(kinds, renamed) if new else cases, dtype=pl.String)

    kinds = kinds.with_columns(
        least=pl.col("least").min().over(CASE),
        short=cases_by(short | own_names),
        case=cases_by(own_names),
        plain_case=cases_by({}),
        method=pl.Series(named, dtype=pl.String),
        plain_method=pl.Series(methods, dtype=pl.String),
        paper_instance=pl.col("instance").replace(own_names),
        paper_gap=pl.Series([reported(paper, own, "gap_pct") for own in keys], dtype=pl.Float64),
        paper_cost=pl.Series([reported(paper, own, "objective") for own in keys], dtype=pl.Float64),
    )
    kinds = kinds.sort(natural, "problem", "given_p", *map(value_of, AMOUNTS), "case", "method")
    objective, published = pl.col("objective"), pl.col("best_known")
    reference = published.fill_null(pl.col("least"))
    gap = pl.when(objective == reference).then(0.0).otherwise(100 * (objective / reference - 1))
    gap_to = pl.when(published.is_null()).then(pl.lit("best found")).otherwise(pl.lit("published"))
    joined = runs.join(kinds.with_row_index("place").lazy(), by, nulls_equal=True)
    return joined.with_columns(gap=gap, gap_to=gap_to).drop("least")


def value_of(key: str) -> pl.Expr:
    """Of a key among a run's `inputs`; null unless it is a number."""
    return pl.col("inputs").str.json_path_match(f"$.{key}").cast(pl.Float64, strict=False)


def _short_names(instances: list[str]) -> dict[str, str]:
    """A file's bare name, with as much more as tells it from the others."""
    names = {name: stem_of(name) for name in instances}
    for more in range(1, max((len(PurePath(name).parts) for name in instances), default=0) + 1):
        counts = Counter(names.values())
        for name in (name for name in instances if counts[names[name]] > 1):
            names[name] = PurePath(*PurePath(name).parts[-more:]).as_posix()
    return names


def _case_names(kinds: pl.DataFrame, keys: list[dict[str, Any]]) -> list[str]:
    """The instance and p, with whatever else tells its cases apart."""
    cases = kinds.select(CASE).rows()
    first: dict[Any, dict[str, Any]] = {}
    for case, own in zip(cases, keys, strict=True):
        first.setdefault(case, {k: v for k, v in own.items() if not is_of_method(k)})
    groups = [(own["instance"], own["p"]) for own in first.values()]
    texts = [
        f"{name}{f' p={p}' if p else ''}{more}"
        for (name, p), more in zip(groups, _differences(groups, list(first.values())), strict=True)
    ]
    twice = pl.Series(texts, dtype=pl.String).is_duplicated()  # a file that has changed
    names = {c: f"{t} #{c[0][:6]}" if d else t for c, t, d in zip(first, texts, twice, strict=True)}
    return [names[case] for case in cases]


def _method_names(kinds: pl.DataFrame, keys: list[dict[str, Any]]) -> list[str]:
    """The solver, with what varies among its runs: settings, code, and limits within a case."""
    solvers, cases = kinds["solver"].to_list(), kinds.select("solver", *CASE).rows()
    settings = [
        {k: v for k, v in own.items() if is_of_method(k) and not k.startswith("budget.")}
        for own in keys
    ]
    mixed = kinds.select(pl.col("code").n_unique().over("solver") > 1).to_series()
    codes = [f" #{c[:6]}" if c and own else "" for c, own in zip(kinds["code"], mixed, strict=True)]
    budgets = [{k: v for k, v in own.items() if k.startswith("budget.")} for own in keys]
    told = (_differences(solvers, settings), _differences(cases, budgets))
    parts = zip(solvers, *told, codes, strict=True)
    return ["".join(part) for part in parts]


def _facts(keys: dict[str, Any], code: str) -> list[str]:
    """Every word that the name of its method could have."""
    own = {key: value for key, value in keys.items() if is_of_method(key)}
    return [code, *(f"{key.rpartition('.')[2]}={_shown(key, own[key])}" for key in own)]


def _shown(key: str, value: Any) -> str:
    if is_formula(value):
        return re.sub(r"\$\{([\w.]+)\}|\s", r"\1", value)
    return f"{value:.15g}" if key in AMOUNTS and isinstance(value, float) else str(value)


def is_of_method(key: str) -> bool:
    return not ((row := key_named(key)) and row.of_case)


def _differences(groups: Sequence[Any], values: Sequence[dict[str, Any]]) -> list[str]:
    """For each item, ` key=value` for the keys that are not the same throughout its group."""
    members: dict[Any, list[dict[str, Any]]] = {}
    for group, own in zip(groups, values, strict=True):
        members.setdefault(group, []).append(own)
    varying = {
        group: [
            key
            for key in dict.fromkeys(key for own in owns for key in own)
            if len({repr(own.get(key)) for own in owns}) > 1
        ]
        for group, owns in members.items()
    }
    return [
        "".join(
            f" {key.rpartition('.')[2]}={_shown(key, own[key])}"
            for key in varying[group]
            if own.get(key) is not None
        )
        for group, own in zip(groups, values, strict=True)
    ]
