"""Which of a table's columns have which role."""

import re
import shlex
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from locant.instances.errors import InputError
from locant.instances.readers.tables.roles import names_opening_cost, ranked_role
from locant.instances.readers.tables.table import Table

_QUANTITIES = ("weight", "demand", "capacity", "opening_cost")
_TRUE = ("1", "true", "t", "yes", "y", "x", "fixed", "existing", "open")
_FALSE = ("", "0", "false", "f", "no", "n", "new", "-")


def key_for(role: str, name: str | list[str]) -> str:
    """`columns.role=name`, as it must be typed in a shell."""
    names = [name] if isinstance(name, str) else name
    plain = all(re.fullmatch(r"[A-Za-z_]\w*|\d+", own, re.ASCII) for own in names)
    values = [own if plain else '"' + own.replace('"', '\\"') + '"' for own in names]
    value = values[0] if isinstance(name, str) else f"[{','.join(values)}]"
    return shlex.quote(f"columns.{role}={value}")


def find_roles(table: Table, chosen: Mapping[str, Any], wanted: tuple[str, ...]) -> dict[str, int]:
    """The user's `chosen` names come first, and `false` turns a role off."""
    given = {role: name for role, name in chosen.items() if role in wanted}
    roles = {role: table.find(name) for role, name in given.items() if name is not False}
    if len(set(roles.values())) < len(roles.keys() - {"name", "demand"}):
        raise InputError("one column is given two roles")
    taken = {*roles.values(), *map(table.find, chosen.get("features") or ())}
    claims: dict[str, list[tuple[int, int]]] = {}
    for column, name in enumerate(table.header if table.named else ()):
        role, rank = ranked_role(name) if name or column else ("id", 60)
        also_weight = role == "weight" and column == roles.get("demand")
        if role in wanted and role not in given and (column not in taken or also_weight):
            claims.setdefault(role, []).append((rank, column))
    for role, (best, *rest) in ((role, sorted(found)) for role, found in claims.items()):
        if rest and rest[0][0] == best[0] and role not in ("id", "name"):
            one, other = table.header[best[1]], table.header[rest[0][1]]
            raise InputError(f"'{one}' and '{other}' could both be the {role}: set columns.{role}=")
        roles[role] = best[1]
    return roles


def with_opening_cost(
    table: Table, chosen: Mapping[str, Any], rule: str | None
) -> Mapping[str, Any]:
    """For a table of sites: `chosen`, and if the `rule` takes it, the column of opening costs."""
    names = [name for name in table.header if table.named and names_opening_cost(name)]
    names = [name for name in names if name not in (*chosen.values(), *chosen.get("features", ()))]
    if rule is None or not names or "opening_cost" in chosen:
        return chosen
    key = key_for("opening_cost", names[0]).replace("columns.", "", 1)
    if rule == "mentioned":
        table.notes.append(f"'{names[0]}' is no opening cost, since p is given: add {key} for that")
        return chosen
    if len(names) > 1:
        raise InputError(f"'{names[0]}' and '{names[1]}' could both be the opening cost: set {key}")
    return {**chosen, "opening_cost": names[0]}


def coordinate_roles(roles: Mapping[str, int], chosen: Mapping[str, Any]) -> tuple[str, ...]:
    """lat and lon, or x and y and perhaps z; none for a table of features."""
    if chosen.get("features"):
        return ()
    if "lat" in roles and "lon" in roles and not (chosen.get("x") and chosen.get("y")):
        return ("lat", "lon")
    if "x" in roles and "y" in roles:
        return tuple(role for role in "xyz" if role in roles)
    for has, lacks in (("lat", "lon"), ("lon", "lat")):
        if has in roles:
            raise InputError(
                f"there is a column for {has} and none for {lacks}: set columns.{lacks}="
            )
    return ()


def feature_columns(table: Table, roles: dict[str, int], chosen: Mapping[str, Any]) -> list[int]:
    """All the columns that have no other use. One that only counts the rows becomes the id."""
    if chosen.get("features"):
        return [table.find(name) for name in chosen["features"]]
    labels = ("id", "name", "fixed", *_QUANTITIES)
    taken = {roles.get(role) for role in labels}
    # A second column of ids or weights is no feature either.
    spare = {
        k for k, name in enumerate(table.header) if table.named and ranked_role(name)[0] in labels
    }
    free = [
        k
        for k in range(len(table.header))
        if k not in taken | spare or chosen.get(ranked_role(table.header[k])[0] or "") is False
    ]
    if len(free) > 2 - table.named and free[0] == 0 and "id" not in chosen and _counts_rows(table):
        roles.setdefault("id", free.pop(0))
    if not free:
        raise InputError(f"no column holds coordinates, of {', '.join(table.header)}")
    return free


def marked_rows(table: Table, column: int) -> np.ndarray:
    texts = table.texts(column).str.to_lowercase()
    if len(unclear := (~texts.is_in([*_TRUE, *_FALSE])).arg_true()):
        raise table.fault(unclear[0], column, f"'{texts[unclear[0]][:40]}' is neither yes nor no")
    return np.flatnonzero(texts.is_in(_TRUE).to_numpy())


def _counts_rows(table: Table) -> bool:
    numbers = table.texts(0).cast(pl.Int64, strict=False)
    return len(table) > 3 and not numbers.has_nulls() and bool((numbers.diff()[1:] == 1).all())
