"""Recognising a long table of travel costs: two columns of ids whose pairs are unique, and a cost.

The points are called origins, whichever way the trips run.
"""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import polars as pl

from locant.instances.errors import InputError
from locant.instances.readers.reading import Reading
from locant.instances.readers.tables.categories import MIXED_METRICS
from locant.instances.readers.tables.columns import find_roles, key_for
from locant.instances.readers.tables.gaps import is_missing
from locant.instances.readers.tables.identity import places_among
from locant.instances.readers.tables.matrix import OF_POINTS
from locant.instances.readers.tables.roles import role_of, words_of
from locant.instances.readers.tables.table import Table, is_numeral

PAIR = ("origin", "destination", "cost")
SAMPLED = 200_000  # rows that the shape is judged by
MOST_COLUMNS = 16
_POINTS = "customer client demand patient incident household pupil student zone tract home"
_SITES = "site facility branch depot warehouse clinic hospital school station hub supply candidate"
_SIDES = (  # the words for a point and for a site: first what they are, then where a trip runs
    (set(_POINTS.split()), set(_SITES.split())),
    (
        {"origin", "orig", "from", "source", "src", "input", "start"},
        {"destination", "dest", "dst", "to", "target", "end"},
    ),
)
_COSTS = "cost distance dist time duration travel drive length minutes mins hours seconds km miles"
_COSTS += " meters metres kilometers kilometres"


def find_pairs(
    table: Table, reading: Reading, sure: bool, ids: list[list[str]]
) -> dict[str, int] | None:
    """The columns of PAIR, or None for another kind of table. Where it cannot tell, it asks.

    `sure` says that the table holds costs, and `ids` has the columns that may name its points.
    """
    chosen = reading.columns
    if any(chosen.get(role) is False for role in PAIR) or table.shapes:
        return None
    told = {role: table.find(chosen[role]) for role in PAIR if chosen.get(role)}
    if not told and any(map(chosen.get, ("lat", "lon", "x", "y", "features"))):
        return None
    named, head = [role_of(name) for name in table.header if table.named], table.first_rows(SAMPLED)
    # With the coordinates of both ends, it is no table of points.
    placed = any(named.count(axis) == 1 for axis in ("lat", "x")) and not (told or sure)
    if {*named, *told} >= set(PAIR):
        roles = find_roles(table, chosen, PAIR)
        one, other, cost = (roles[role] for role in PAIR)
        if placed and not _are_pairs(head, one, other):
            return None
        plain = not placed
    elif reading.metric in MIXED_METRICS and not told:
        return None  # categories often come in every combination
    elif found := _by_shape(head, told, sure, placed):
        one, other, cost, plain = found
    elif told:
        keys = " and ".join(f"columns.{role}=" for role in PAIR if role not in told)
        raise InputError(f"a table of travel costs also needs {keys}")
    else:
        return None
    if told.keys() & {"origin", "destination"}:
        flipped: bool | None = (
            told.get("origin", one) != one or told.get("destination", other) != other
        )
    else:
        flipped = _is_flipped(head, one, other, cost, chosen, ids)
    if flipped is None or not (plain or told):
        raise _doubt(table, *((other, one) if flipped else (one, other)), cost, sure or plain)
    return dict(zip(PAIR, (other, one, cost) if flipped else (one, other, cost), strict=True))


def _by_shape(
    head: Table, told: dict[str, int], sure: bool, placed: bool
) -> tuple[int, int, int, bool] | None:
    """The two ends, the cost, and whether it is plain that they are these."""
    if not 3 <= len(head.header) <= MOST_COLUMNS and not told:
        return None
    ranks = {k: rank for k in range(len(head.header)) if (rank := _rank_as_id(head, k)) is not None}
    ends = [told[role] for role in PAIR[:2] if role in told]
    ranks = {
        k: rank for k, rank in (ranks | dict.fromkeys(ends, 9)).items() if k != told.get("cost")
    }
    pairs = sorted(
        combinations(sorted(ranks), 2), key=lambda pair: -ranks[pair[0]] - ranks[pair[1]]
    )
    for one, other in (pair for pair in pairs if set(ends) <= set(pair)):
        weakest = min(ranks[one], ranks[other])
        if len(ends) == 2 or _are_pairs(head, one, other, loosely=weakest >= 3):
            break
    else:
        return None
    costs = [told["cost"]] if "cost" in told else _cost_columns(head, one, other)
    by_name = [k for k in costs if _names_a_cost(head, k) or "cost" in told]
    if len(by_name) > 1 and not placed and (weakest or told):
        keys = " or ".join(key_for("cost", head.header[k]) for k in by_name[:4])
        raise InputError(f"it holds travel costs of several kinds: add {keys}")
    if len(by_name or costs) != 1 or (placed and not (by_name and weakest)):
        return None
    cost = (by_name or costs)[0]
    # Whole numbers in a grid are as likely to be features, or the first columns of a matrix.
    if not (weakest or told or (by_name and not sure) or _is_among_places(head, one, other, cost)):
        return None
    return one, other, cost, bool(weakest and not placed and (by_name or sure or weakest >= 3))


def _rank_as_id(table: Table, column: int) -> int | None:
    """3 for the name of a side, 2 for that of an id, 1 for text and 0 for whole numbers."""
    name = table.header[column] if table.named else ""
    role, words, cells = role_of(name), set(words_of(name)), table.columns[column]
    labelled = role in ("id", "name", *PAIR[:2])
    if cells.dtype.is_nested() or "rank" in words or (role and not labelled and not words & {"id"}):
        return None
    if _names_a_cost(table, column) and not labelled:
        return None
    if any(words & side for sides in _SIDES for side in sides):
        return 3
    texts = table.texts(column).head(200)
    if labelled or not all(map(is_numeral, texts)):
        return 1 + labelled
    return 0 if texts.str.contains(r"^\d+$").all() else None


def _names_a_cost(table: Table, column: int) -> bool:
    return table.named and not set(words_of(table.header[column])).isdisjoint(_COSTS.split())


def _are_pairs(table: Table, one: int, other: int, loosely: bool = False) -> bool:
    """Both repeat so often that their pairs cannot be unique by chance."""
    ends = pl.DataFrame({"one": table.texts(one), "other": table.texts(other)})
    repeats = [len(ends) / column.n_unique() for column in ends]
    if min(repeats) <= 1 or max(repeats) == len(ends):
        return False
    if loosely:
        return ends.n_unique() >= 0.9 * len(ends)
    return repeats[0] * repeats[1] >= 3 and ends.n_unique() == len(ends)


def _cost_columns(table: Table, one: int, other: int) -> list[int]:
    """Numbers that belong to the pair, and to neither of its ends."""
    found = []
    for column, name in enumerate(table.header):
        role = role_of(name) if name or column else "id"
        if column in (one, other) or role not in (None, "cost") or "rank" in words_of(name):
            continue
        texts = table.texts(column).filter(~is_missing(table, column)).head(200)
        numeric = len(texts) > 0 and 2 * sum(map(is_numeral, texts)) > len(texts)
        if numeric and not (_follows(table, column, one) or _follows(table, column, other)):
            found.append(column)
    return found


def _follows(table: Table, column: int, end: int) -> bool:
    cells = pl.DataFrame({"end": table.texts(end), "value": table.texts(column)})
    return cells.n_unique() == cells["end"].n_unique()


def _is_among_places(table: Table, one: int, other: int, cost: int) -> bool:
    """The ends are the same places, and a trip to itself costs 0 or is left out."""
    starts, stops = table.texts(one), table.texts(other)
    own = table.texts(cost).filter(starts == stops).cast(pl.Float64, strict=False)
    same = set(starts) == set(stops) and starts.n_unique() > 2
    return len(table.header) == 3 and same and bool((own == 0).all(ignore_nulls=False))


def _is_flipped(
    table: Table, one: int, other: int, cost: int, chosen: Mapping[str, Any], ids: list[list[str]]
) -> bool | None:
    """Whether `other` has the points; None if nothing says which has."""
    known = [table.texts(end).unique().to_list() for end in (one, other)]
    shared = [max([0, *((places_among(own, k) >= 0).mean() for own in ids)]) for k in known]
    if abs(shared[0] - shared[1]) > 0.5:
        return bool(shared[1] > shared[0])
    for column in find_roles(table, chosen, OF_POINTS).values():
        if (follows := _follows(table, column, other)) != _follows(table, column, one):
            return follows
    roles = [role_of(table.header[end]) for end in (one, other)]
    if roles == ["origin", "destination"]:
        return False
    words = [set(words_of(table.header[end])) for end in (one, other)]
    for points, sites in _SIDES:
        leans = [bool(own & points) - bool(own & sites) for own in words]
        if leans[0] != leans[1]:
            return leans[1] > leans[0]
    trips = pl.DataFrame({str(k): table.texts(k) for k in (one, other, cost)})
    back = trips.rename({str(one): str(other), str(other): str(one)}).select(trips.columns)
    return False if pl.concat([trips, back]).n_unique() == trips.n_unique() else None


def _doubt(table: Table, one: int, other: int, cost: int, holds_costs: bool) -> InputError:
    def keys(*columns: int) -> str:
        return " ".join(map(key_for, PAIR, (table.header[k] for k in columns)))

    first, second = table.header[one], table.header[other]
    rows = "" if holds_costs else "; or, to cluster its rows, columns.origin=false"
    return InputError(
        f"it looks like travel costs between '{first}' and '{second}'. If '{first}' has the points "
        f"to be served, add {keys(one, other, cost)}; if '{second}' has, add "
        f"{keys(other, one, cost)}{rows}"
    )
