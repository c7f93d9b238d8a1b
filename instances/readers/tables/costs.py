"""Travel costs as a source, with the tables of points and of sites that are joined to them."""

from dataclasses import replace
from typing import Any

import numpy as np

from locant.instances.errors import about
from locant.instances.model import Array, Data
from locant.instances.model.arrays import with_unreachable
from locant.instances.readers.reading import Reading
from locant.instances.readers.source import Labels, Naming, Source
from locant.instances.readers.systems import DEGREES
from locant.instances.readers.tables.columns import with_opening_cost
from locant.instances.readers.tables.coordinates import Coordinates, in_system_of
from locant.instances.readers.tables.identity import places_among
from locant.instances.readers.tables.joining import id_columns, joined
from locant.instances.readers.tables.long_costs import long_matrix
from locant.instances.readers.tables.matrix import OF_POINTS, Matrix
from locant.instances.readers.tables.naming import fixed_rows
from locant.instances.readers.tables.osrm import osrm_matrix
from locant.instances.readers.tables.pairs import PAIR, find_pairs
from locant.instances.readers.tables.places import Places, read_places
from locant.instances.readers.tables.table import Table
from locant.instances.readers.tables.wide_costs import is_wide, wide_matrix
from locant.instances.readers.unreachable import remarks_on


def matrix_in(table: Table, reading: Reading, points: Table | None = None) -> Matrix | None:
    """None if the table holds no costs. It must hold some for `points`, which are then its rows."""
    if table.routed is not None:
        return osrm_matrix(table.routed, reading)
    ids, sure = [], points is not None or reading.metric == "precomputed"
    if points is not None:
        columns = id_columns(points, reading.chosen_for(points, table).get("id"))
        ids, chosen = (
            [points.texts(k).to_list() for k in columns],
            reading.chosen_for(table, points),
        )
        reading = replace(reading, columns={r: chosen[r] for r in chosen if r in PAIR + OF_POINTS})
    if pair := find_pairs(table, reading, sure, ids):
        matrix = long_matrix(table, pair, reading)
    elif sure or is_wide(table, reading):
        matrix = _facing(wide_matrix(table, reading, points), ids, points)
    else:
        return None
    return matrix._replace(notes=[*matrix.notes, *table.notes])


def costs_source(
    matrix: Matrix, points: Table | None, sites: Table | None, reading: Reading
) -> Source:
    costs, naming, own, quantities = matrix.costs, matrix.points, matrix.sites, matrix.quantities
    notes, capacities, opening = matrix.notes.copy(), None, None
    where = Coordinates(matrix.axes, system=DEGREES if matrix.axes else None)
    if points is not None:
        places, index = _join(points, sites, naming, len(costs), "points", reading, notes)
        costs, quantities = costs[index], {role: v[index] for role, v in quantities.items()}
        quantities |= {r: v for r in OF_POINTS if (v := places.quantity(r)) is not None}
        if places.columns:
            own = own if places.where.system == where.system else own._replace(positions=None)
            where = places.where
        naming = _placed(places, naming, index, places.positions() if places.columns else None)
    if sites is None:
        fixed = None if reading.fixed is None else np.array(own.find(reading.fixed, costs.shape[1]))
        own = _at_points(own, naming)
    else:
        with about(reading.sites_name):
            places, index = _join(sites, points, own, costs.shape[1], "sites", reading, notes)
            positions = places.positions() if places.columns else None
            if positions is not None and where.axes:
                positions = in_system_of(where, places.where, positions, notes)
            where = where if where.axes else places.where
            costs, own = costs[:, index], _placed(places, _at_points(own, naming), index, positions)
            fixed, capacities = fixed_rows(places.table, own, reading), places.quantity("capacity")
            opening = places.quantity("opening_cost")
    notes += remarks_on(costs, reading.unreachable)
    weights, demands = map(quantities.get, OF_POINTS)
    fields = with_unreachable(costs, weights if weights is not None else demands)
    fields["costs"].flags.writeable = False  # so that it is not copied again
    of_sites: dict[str, Any] = {"capacities": capacities, "fixed": fixed, "opening_costs": opening}
    data = Data(**fields, weights=weights, demands=demands, **of_sites)
    labels = Labels(naming, own, where.axes or None, unit=matrix.unit, system=where.system)
    return Source(data, labels=labels, notes=tuple(notes), demand_is_weight=True)


def _join(
    table: Table,
    other: Table | None,
    side: Naming,
    count: int,
    what: str,
    reading: Reading,
    notes: list[str],
) -> tuple[Places, Array]:
    """Roles that belong to the costs or to the other table are not sought in this one."""
    chosen = {r: name for r, name in reading.chosen_for(table, other).items() if r not in PAIR}
    chosen |= dict.fromkeys(OF_POINTS if what == "sites" else ("capacity", "fixed"), False)
    rule = reading.opening if what == "sites" else None
    places = read_places(table, with_opening_cost(table, chosen, rule), reading, joined=True)
    found = joined(places, side, count, what, chosen.get("id"), reading)
    told = [found.places.notes[0], *found.notes, *found.places.table.notes]
    notes += [f"{what}: {note}" for note in told]
    return found.places, found.in_matrix


def _placed(places: Places, side: Naming, index: Array, positions: Array | None) -> Naming:
    if positions is None and side.positions is not None:
        positions = side.positions[index]
    return places.naming._replace(positions=positions)


def _at_points(sites: Naming, points: Naming) -> Naming:
    """Sites that have the ids of points stand at those; but numbers match by chance too."""
    named = sites.ids is not None and points.ids is not None
    if sites.positions is not None or points.positions is None or not named:
        return sites
    index = places_among(list(sites.ids), list(points.ids))
    by_chance = sites.ids.str.contains(r"^\d{1,3}$").all() and len(index) < len(points.ids)
    if (index < 0).any() or by_chance:
        return sites
    return sites._replace(positions=points.positions[index])


def _facing(matrix: Matrix, ids: list[list[str]], points: Table | None) -> Matrix:
    """Turned round, if the points' ids are in its header."""

    def share(side: Naming) -> float:
        known = [] if side.ids is None else list(side.ids)
        return max([0.0, *((places_among(own, known) >= 0).mean() for own in ids)])

    if points is None or matrix.quantities or share(matrix.sites) <= share(matrix.points) + 0.5:
        return matrix
    n, m = matrix.costs.shape
    notes = [f"costs from {m:,} points, in columns, to {n:,} sites, in rows", *matrix.notes[1:]]
    return matrix._replace(
        costs=matrix.costs.T, points=matrix.sites, sites=matrix.points, notes=notes
    )
