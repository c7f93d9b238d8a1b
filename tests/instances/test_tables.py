"""Users' tables, as people really save them."""

import json

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest

from locant.instances.errors import InputError
from locant.instances.readers.tables import delimited

ROWS = [
    ["id", "name", "lat", "lon", "demand"],
    ["007", "Zürich", "47.37", "8.541", "1200"],
    ["8", "Biel, Bienne", "47.14", "7.25", "30.5"],
    ["9", "Genève", "46.204", "-6.14", "0"],
]


def text(rows=ROWS, separator=",", change=lambda cell: cell):
    quoted = lambda cell: f'"{cell}"' if separator in cell else cell  # noqa: E731
    return "".join(separator.join(quoted(change(cell)) for cell in row) + "\n" for row in rows)


def assert_is_the_table(source):
    assert source.data.points.tolist() == [[47.37, 8.541], [47.14, 7.25], [46.204, -6.14]]
    assert source.data.demands.tolist() == [1200, 30.5, 0]
    assert source.labels.points.ids.to_list() == ["007", "8", "9"]
    assert source.labels.points.names[0] == "Zürich"


FORMS = {
    "clean": text(),
    "mark": text().encode("utf-8-sig"),
    "utf-16": text(separator="\t").encode("utf-16"),
    "utf-16 unmarked": text().encode("utf-16-le"),
    "windows": text().replace("\n", "\r\n").encode("cp1252"),
    "decimal commas": text(separator=";", change=lambda cell: cell.replace(".", ",")),
    "quoted decimal commas": text(change=lambda cell: cell.replace(".", ",")),
    "thousands": text(change=lambda cell: cell.replace("1200", "1,200.0")),
    "spaced thousands": text(change=lambda cell: cell.replace("1200", "1\u00a0200")),
    "sep line": "sep=|\n" + text(separator="|"),
    "titles": "Customers 2026\nby region, and size\n,,,,\n" + text() + "\n,,,,\n",
    "spaces": text(change=lambda cell: cell if "," in cell else f" {cell} "),
    "trailing separators": text().replace("\n", ",\n"),
    "long names": text(
        [["Customer ID", "CustomerName", "LATITUDE (°)", "Lng", "Demand_t"], *ROWS[1:]]
    ),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("large", [False, True])
def test_every_way_of_saving_gives_the_same_data(read, monkeypatch, form, large):
    monkeypatch.setattr(delimited, "_LARGE", 0 if large else 10**9)
    assert_is_the_table(read(FORMS[form]))


def test_excel_parquet_and_geojson_give_it_too(read, tmp_path):
    book = openpyxl.Workbook()
    for row in (["Title"], [], ROWS[0], *([int(r[0]), r[1], *map(float, r[2:])] for r in ROWS[1:])):
        book.active.append(row)
    book.active["A4"].number_format = "000"
    book.save(tmp_path / "a.xlsx")
    frame = pl.DataFrame(ROWS[1:], ROWS[0], orient="row").cast(
        dict.fromkeys(ROWS[0][2:], pl.Float64)
    )
    frame.write_parquet(tmp_path / "a.parquet")
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [r.pop("lon"), r.pop("lat")]},
            "properties": r,
        }
        for r in frame.to_dicts()
    ]
    (tmp_path / "a.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    for name in ("a.xlsx", "a.parquet", "a.geojson"):
        assert_is_the_table(read(None, name))


def test_an_array_file_holds_points_or_a_matrix(read, tmp_path):
    np.save(tmp_path / "a.npy", np.array([[0.0, 1], [2, 0]]))
    assert read(None, "a.npy").data.points.tolist() == [[0, 1], [2, 0]]
    assert read(None, "a.npy", metric="precomputed").data.costs.tolist() == [[0, 1], [2, 0]]


def test_an_id_or_a_weight_is_never_a_feature(read):
    frame = pd.DataFrame(
        {"serial": [5, 6, 7, 8], "store_id": [9, 2, 4, 1], "size": [1.5, 2, 3, 9], "weight": 2}
    )
    assert read(frame.to_csv(index=False)).labels.axes == ("size",)
    assert read(frame.drop(columns="serial").to_csv()).labels.axes == ("size",)
    chosen = read(frame.to_csv(index=False), columns={"features": ["size", "weight"]})
    assert (chosen.data.points.shape, chosen.data.weights) == ((4, 2), None)


def test_demand_is_the_weight_only_without_capacities(read):
    source = read(text())
    assert source.pose(p=1).weights.tolist() == [1200, 30.5, 0]
    assert source.limited(2000).pose(p=1).weights is None


def test_a_population_that_is_named_as_the_demand_is_still_the_weight(read):
    data = read("x,y,population\n0,0,5\n", columns={"demand": "population"}).data
    assert (data.weights.tolist(), data.demands.tolist()) == ([5], [5])


def test_text_columns_work_with_hamming_and_jaccard(read):
    table = "colour,shape\nred,round\nred,flat\nblue,flat\n"
    assert read(table, metric="hamming").data.points.tolist() == [[1, 1], [1, 0], [0, 0]]
    assert read(table, metric="jaccard").data.points.sum(axis=1).tolist() == [2, 2, 2]


def test_wide_and_long_costs_agree_and_a_missing_pair_is_unreachable(read):
    wide = read(",S,T\na,1,5\nb,,2\nc,7,3\n", metric="precomputed")
    long = read("from,to,minutes\na,S,1\na,T,5\nb,T,2\nc,S,7\nc,T,3\n")
    assert wide.data.digest == long.data.digest
    assert long.data.costs[1, 0] == long.data.unreachable[0] > 18
    assert long.labels.sites.ids.to_list() == ["S", "T"]
    assert read("city,a,b\na,0,4\nb,9,0\n").data.costs.tolist() == [[0, 4], [9, 0]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,y\n1,2\n\n3,\n", "row 4, column 'y': the cell is empty"),
        ("x,y\n1,2\n3,n/a\n", "row 3, column 'y': 'n/a' is not a finite number"),
        ("x,y,demand\n1,2,-3\n", "row 2, column 'demand': -3 is negative"),
        ("lat,lon\n90.5,2\n", "row 2, column 'lat': 90.5 is beyond ±90"),
        ('x,y\n"1,234",2\n', "row 2, column 'x': '1,234' may mean 1234 or 1.234"),
        ("x;y\n1,5;2\n2.5;3\n", "row 3, column 'x': '2.5' has another decimal mark"),
        ("x,y\n1,2\n3,4,5\n", "row 3 has 3 cells"),
        ('x,y\n1,2\n"3,4\n5,6\n', "row 3 has a quote that is not closed"),
        ("x,X,y\n1,2,3\n", "could both be the x"),
        ("lat,size\n1,2\n", "none for lon"),
        ("kind,size\nshop,big\n", "column 'kind': 'shop' is text"),
        ("name,x,y\na,1,2\nTotal,1,2\n", "row 3, column 'name': 'Total' looks like a sum"),
        ("x,y\n", "a header and no rows"),
        ("origin,destination,cost\na,S,1\na,S,2\n", "row 2, column 'cost': a later row"),
        (b"PK\x03\x04 cut off", "damaged"),
    ],
)
def test_what_is_unclear_or_wrong_is_named(read, content, message):
    with pytest.raises(InputError) as error:
        read(content)
    assert message in str(error.value)
