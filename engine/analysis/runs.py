"""Runs with what every analysis needs: a name for the case and the method, and a gap."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

import polars as pl

from locant.analysis.lateness import at_the_budget, gap_of
from locant.analysis.names import Names, refuse_merging
from locant.conf.keys import AMOUNTS, key_named
from locant.plan.formulas import is_formula
from locant.plan.instance_lists import stem_of
from locant.plan.paper import reported
from locant.plan.stored_keys import BUDGET, keys_of
from locant.store.columns import CASE, GIVEN_P
from locant.store.schema import split_code

HIT_PCT = 1e-5  # published values are rounded
KIND = ("instance", "inputs", *CASE, "solver", "code", "settings", *BUDGET.values())
_ALL, _COST = pl.lit(True), pl.col("objective")


def labelled(
    runs: pl.DataFrame,
    paper: Any = None,
    names: Names | None = None,
    traces: pl.LazyFrame | None = None,
) -> pl.DataFrame:
    """Adds `given_p`, `case`, `short`, `method`, `gap`, `gap_to`, and the paper's gap and cost.

    `short` is the case's name for figures, without what its file shares with the others.
    `plain_case` and `plain_method` are as they would be without the user's `names`.
    A gap is from the `reference` to the cost that is `counted`, which for a `late` run is in its
    trace. The rows come in order of case, and within one in order of method.
    """
    return with_labels(runs.lazy(), paper, names, traces).sort("place", "seed").collect()


def with_labels(
    runs: pl.LazyFrame,
    paper: Any = None,
    names: Names | None = None,
    traces: pl.LazyFrame | None = None,
    only: pl.Expr = _ALL,
) -> pl.LazyFrame:
    """As `labelled`, but in any order, and without holding the runs. `place` gives the order.

    All the runs decide the names, and `only` some are kept, and decide the gaps.
    """
    runs = runs.with_columns(GIVEN_P)
    kinds = kinds_of(runs, paper, names, pl.when(only).then("objective"))
    joined = at_the_budget(runs.filter(only), traces).join(kinds.lazy(), KIND, nulls_equal=True)
    published = pl.col("best_known")
    gap_to = pl.when(published.is_null()).then(pl.lit("best found")).otherwise(pl.lit("published"))
    joined = joined.with_columns(reference=published.fill_null(pl.col("least")), gap_to=gap_to)
    from_cost = pl.when(published > 0).then(100 * (pl.col("paper_cost") / published - 1))
    joined = joined.with_columns(pl.col("paper_gap").fill_null(from_cost))
    return joined.with_columns(gap=gap_of("counted")).drop("least")


def kinds_of(
    runs: pl.LazyFrame, paper: Any = None, names: Names | None = None, cost: pl.Expr = _COST
) -> pl.DataFrame:
    """The labels of each `KIND` of run, and the `least` cost of its case."""
    kinds = runs.group_by(KIND).agg(least=cost.min()).collect(engine="streaming")
    natural = (
        pl.col("instance")
        .str.replace_all(r"(\d+)", "000000000$1")
        .str.replace_all(r"0*(\d{9})", "$1")
    )
    kinds = kinds.sort(natural, *KIND)
    keys = [keys_of(row) for row in kinds.iter_rows(named=True)]
    short = _short_names(kinds["instance"].unique().to_list())
    names, cases, methods = names or Names(), _case_names(kinds, keys), _method_names(kinds, keys)
    own_names = {name: new for name in short if (new := names.of_instance(name, short[name]))}
    refuse_merging("instances", short, (own_names.get(name, name) for name in short))
    named = [*map(names.of_method, methods, map(_facts, keys, _codes(kinds)))]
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
    return kinds.with_row_index("place")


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
    """The solver, with what varies among its runs: settings, limits and code."""
    solvers, cases = kinds["solver"].to_list(), kinds.select(CASE).rows()
    settings = [
        {k: v for k, v in own.items() if is_of_method(k) and not k.startswith("budget.")}
        for own in keys
    ]
    versions = _codes(kinds)
    seen: dict[str, set[str]] = {}
    for solver, own in zip(solvers, versions, strict=True):
        seen.setdefault(solver, set()).add(own[0])
    codes = [
        f" {users}" * (len(seen[solver]) > 1 and users != "#") + f" {earlier}" * bool(earlier)
        for solver, (users, earlier) in zip(solvers, versions, strict=True)
    ]
    budgets = [{k: v for k, v in own.items() if k.startswith("budget.")} for own in keys]
    told = (_differences(solvers, settings), _limits(solvers, cases, budgets))
    parts = zip(solvers, *told, codes, strict=True)
    return ["".join(part) for part in parts]


def _codes(kinds: pl.DataFrame) -> list[tuple[str, str]]:
    """A word for the user's code; and one for a run from before a revision that others have."""
    split = [(solver, *split_code(code)) for solver, code in kinds.select("solver", "code").rows()]
    latest: dict[str, str] = {}
    for solver, _, revision in split:
        latest[solver] = max(latest.get(solver, ""), revision, key=_numbers)
    return [
        (f"#{users[:6]}", f"#before-{latest[solver]}" * (revision != latest[solver]))
        for solver, users, revision in split
    ]


def _numbers(release: str) -> list[int]:
    return [*map(int, re.findall(r"\d+", release))]


def _limits(solvers: list[str], cases: list[Any], budgets: list[dict[str, Any]]) -> list[str]:
    """A solver that has one budget on each case is one method, though a case may have its own.

    Otherwise its budgets are named on every case. But if none of them is used on all its cases,
    the one that most methods have on a case is that case's own, and is not named.
    """
    terms = [tuple(sorted((k, v) for k, v in own.items() if v is not None)) for own in budgets]
    had: dict[str, dict[Any, set[Any]]] = {}
    votes: dict[Any, Counter[Any]] = {}
    for solver, case, own in zip(solvers, cases, terms, strict=True):
        had.setdefault(solver, {}).setdefault(case, set()).add(own)
        votes.setdefault(case, Counter())[own] += 1
    is_named = {
        solver: any(len(own) > 1 for own in each.values()) and set.intersection(*each.values())
        for solver, each in had.items()
    }
    words = []
    for solver, case, own, told in zip(
        solvers, cases, terms, _differences(solvers, budgets), strict=True
    ):
        # One with fewer limits than the case's own might have no words to be told apart by.
        rivals, count = had[solver][case] - {own}, votes[case]
        is_usual = all(count[one] < count[own] and len(one) >= len(own) for one in rivals)
        words.append("" if is_usual and not is_named[solver] else told)
    return words


def _facts(keys: dict[str, Any], codes: tuple[str, str]) -> list[str]:
    """Every word that the name of its method could have."""
    own = {key: value for key, value in keys.items() if is_of_method(key)}
    return [*codes, *(f"{key.rpartition('.')[2]}={_shown(key, own[key])}" for key in own)]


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
