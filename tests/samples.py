"""For every key of the table: some values that differ in effect, and what else they need."""

from pathlib import Path

import numpy as np
import openpyxl

IDS = ["007", "010", "1e3", "no", "Zürich", "2024_01", "a b", "true"]
_TOWNS = {"instance": "towns.csv", "p": 3}
_COSTS = _TOWNS | {"costs": "Zürich.csv"}
_ROADS = {"instance": "stops.csv", "p": 2, "network": "roads.csv"}

SAMPLES = {
    "instance": ({"p": 2}, ["towns.csv", "2024_01", "uniform_12", "données (1).csv"]),
    "problem": (_TOWNS, ["weber", "kmeans", "pcenter"]),
    "metric": (_TOWNS, ["manhattan", "sqeuclidean"]),
    "p": ({"instance": "uniform_30"}, [8, 10, 20]),
    "solver": (_TOWNS, ["lss", "mra", "alt"]),
    "seed": (_TOWNS, [10, 2**63 - 1]),
    "initial": (_TOWNS, [[0, 1, 2], [3, 4, 5], "start.txt"]),
    "capacity": (_TOWNS, [1e3, 10, "room"]),
    "min_load": (_TOWNS, [1, 0.5]),
    "balanced": (_TOWNS, [False, True]),
    "split": (_TOWNS | {"capacity": 40}, [False, True]),
    "opening_cost": ({"instance": "towns.csv"}, [10, "room", 1e-05]),
    "max_distance": (_TOWNS, [None, 100, 0.3]),
    "unserved_cost": (_TOWNS, [1, 20]),
    "radius": (_TOWNS | {"problem": "maxcover"}, [0.1, 0.2, 0.3]),
    "coverage": ({"instance": "towns.csv", "problem": "setcover", "radius": 3}, [0.5, 0.9]),
    "candidates": (_TOWNS, [None, "Genève.csv", "2024_01"]),
    "fixed": (_TOWNS, [["007", "010"], ["1e3", "no"], ["Zürich", "a b"], ["2024_01", "true"]]),
    "scale": (_TOWNS, [None, "standard"]),
    "sheet": ({"instance": "book.xlsx", "p": 2}, ["010", "North, old"]),
    "encoding": ({"instance": "old.csv", "p": 2, "columns.weight": "é"}, ["cp1252", "cp437"]),
    "costs": (_TOWNS, ["Zürich.csv", "010"]),
    "network": ({"instance": "stops.csv", "p": 2}, ["roads.csv", "Straßen.csv"]),
    "travel": ({"instance": "map.osm", "p": 1}, ["drive", "walk"]),
    "unreachable": (_COSTS, [None, 99]),
    "missing": ({"instance": "gaps.csv", "p": 2}, ["skip"]),
    "read_as": (_COSTS, [["one_way", "costs"], ["similarities", "one_way"]]),
    "crs": (_TOWNS, [None, "4326"]),
    "units": (_ROADS, ["km", "miles"]),
    "detour": (_TOWNS, [1.2, 2]),
    "columns.*": (_TOWNS, ["room", "2020", False]),
    "budget.seconds": (_TOWNS, [0.1, 10]),
    "budget.iterations": (_TOWNS, [10, 1000]),
    "budget.target": (_TOWNS, [0, 1e21]),
    "budget.memory": (_TOWNS, ["500MB", 2e9]),
    "solver.*": (_TOWNS | {"solver": "mra"}, [None, 10, 8]),
    "workers": (_TOWNS, [1, 2]),
    "threads": (_TOWNS, [1, 2]),
    "strict": (_TOWNS, [True]),
    "fail_fast": (_TOWNS, [True]),
    "stale": (_TOWNS, ["keep"]),
    "best_known": (_TOWNS, ["1e3"]),
    "out": (_TOWNS, ["2024_01,b"]),
    "shard": (_TOWNS, ["1/1"]),
    "ray.address": (_TOWNS, ["127.0.0.1:6379"]),
    "ray.cpus": (_TOWNS, [10]),
    "ray.max_cpus": (_TOWNS, [10]),
}
MEMBERS = {"columns.*": "columns.weight", "solver.*": "solver.t"}  # one of each family


def write_samples():
    """Into the current folder."""
    rng = np.random.default_rng(0)

    def table(name, header, rows, encoding="utf-8"):
        lines = [header, *(",".join(map(str, row)) for row in rows)]
        Path(name).write_bytes("\n".join([*lines, ""]).encode(encoding))

    def towns():
        return [[own, *rng.integers(1, 9, 2), 20 + k, k + 1, 9 - k] for k, own in enumerate(IDS)]

    for name in ("towns.csv", "2024_01", "données (1).csv", "Genève.csv"):
        rows = towns() if name[:2] in ("to", "do") else [row[:3] for row in towns()]
        table(name, "id,x,y,room,2020,weight" if len(rows[0]) > 3 else "id,x,y", rows)
    for name in ("Zürich.csv", "010"):
        pairs = [[a, b, rng.choice([3, 5, 8, 99]) * (a != b)] for a in IDS for b in IDS]
        table(name, "origin,destination,cost", pairs)
    for name in ("roads.csv", "Straßen.csv"):
        edges = [[f"n{k}", f"n{k + 1}", rng.integers(1, 9)] for k in range(6)]
        table(name, "u,v,length_km", edges)
    table("stops.csv", "node", [["n0"], ["n2"], ["n5"]])
    table("old.csv", "x,y,\xe9,\u201a", [row[1:5] for row in towns()], "cp1252")  # cp437's é
    table("gaps.csv", "x,y", [[0, 0], [1, ""], [2, 2], [5, 5]])
    table("1e3", "instance,p,value", [["towns", 3, 1]])
    Path("start.txt").write_text("8 8\n0 0\n4 9\n")
    nodes = "".join(f'<node id="{k}" lat="47" lon="8.00{k}"/>' for k in (1, 2, 3))
    ways = (
        f'<way id="{k}"><nd ref="{k}"/><nd ref="{k + 1}"/><tag k="highway" v="residential"/></way>'
        for k in (1, 2)
    )
    Path("map.osm").write_text(f'<osm version="0.6">{nodes}{"".join(ways)}</osm>')
    book = openpyxl.Workbook()
    for name in SAMPLES["sheet"][1]:
        sheet = book.create_sheet(name)
        for row in [["x", "y"], *rng.integers(0, 9, (5, 2)).tolist()]:
            sheet.append(row)
    book.save("book.xlsx")
