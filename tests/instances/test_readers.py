"""Each format, on files small enough to check by hand."""

import bz2
import gzip
import lzma

import numpy as np
import polars as pl
import pytest

import locant
from locant.instances import memory
from locant.instances.catalogue.names import load_source
from locant.instances.errors import InputError
from locant.instances.readers import content

GRAPH = "3 3 2\n1 2 9\n2 3 4\n2 1 1\n"
TSP = "NAME: a\nDIMENSION: 3\nNODE_COORD_SECTION\n1 0 0\n2 1.5 0\n3 0 2\nEOF\n"
MATRIX = (
    "NAME: a\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\n"
    "EDGE_WEIGHT_SECTION\n{}\nEOF\n"
)


@pytest.fixture
def read(tmp_path):
    def read_text(text, name="a.txt", suffix=""):
        (tmp_path / name).write_bytes(text.encode())
        return load_source(f"{tmp_path / name}{suffix}")

    return read_text


def test_a_graph_gives_shortest_paths_and_its_last_duplicate_edge_counts(read):
    source = read(GRAPH)
    assert (source.p, source.data.costs[0].tolist()) == (2, [0, 1, 5])


def test_line_ends_and_padding_do_not_change_the_digest(read):
    padded = "\ufeff " + GRAPH.replace(" ", "\t").replace("\n", " \r\n").rstrip()
    assert read(padded).data.digest == read(GRAPH).data.digest


def test_tsplib_coordinates_are_raw(read):
    assert read(TSP).data.points.tolist() == [[0, 0], [1.5, 0], [0, 2]]


@pytest.mark.parametrize(
    ("layout", "values"),
    [
        ("FULL_MATRIX", "0 1 2 1 0 3 2 3 0"),
        ("UPPER_ROW", "1 2 3"),
        ("LOWER_DIAG_ROW", "0 1 0 2 3 0"),
        ("UPPER_DIAG_ROW", "0 1 2 0 3 0"),
    ],
)
def test_tsplib_matrices(read, layout, values):
    assert read(MATRIX.format(layout, values)).data.costs.tolist() == [
        [0, 1, 2],
        [1, 0, 3],
        [2, 3, 0],
    ]


def test_capacitated_files_keep_demands_apart_from_weights(read):
    lorena = read("2 1\n0 0 10 3\n5 5 10 4\n").data
    orlib = read("1\n1 7\n2 1 10\n1 0 0 3\n2 5 5 4\n", suffix=":1").data
    for data in (lorena, orlib):
        assert (data.demands.tolist(), data.capacities[0], data.weights) == ([3, 4], 10, None)


def test_latitude_and_longitude_mean_great_circles(read):
    source = read("Name,LON,Lat,population\nBern,7.4,46.9,134\n", "a.csv")
    assert source.pose(p=1).metric == "haversine"
    assert (source.data.points.tolist(), source.data.weights.tolist()) == ([[46.9, 7.4]], [134])


def test_bare_numbers_are_points(read):
    assert np.array_equal(read("1 2\n3 4\n").data.points, read("1,2\n3,4\n", "a.csv").data.points)


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("", "a.txt", "empty"),
        ("4 3 2\n1 2 9\n2 1 4\n3 4 1\n", "a.txt", "disconnected: no path joins nodes 1 and 3"),
        ("30 90 2\n1 2 9\n2 3 4\n", "a.txt", "cut off after 2 of 90"),
        (TSP[:-8], "a.tsp", "cut off after 2 of 3"),
        ("1 2\n3 nan\n", "a.txt", "line 2: 'nan' is not a finite number"),
        ("1 2\n3 4\n5\n", "a.txt", "line 3"),
        ("x,y,weight\n0,0,1\n1,1,-2\n", "a.csv", "row 3, column 'weight'"),
        ("lat,lon\n91,0\n", "a.csv", "row 2, column 'lat'"),
    ],
)
def test_a_bad_file_is_named_with_the_place(read, text, name, message):
    with pytest.raises(InputError, match=name) as error:
        read(text, name)
    assert message in str(error.value)


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv.gz", "x,y\n0,0\n3,4\n"),
        ("a.gz", "0 0\n3 4\n"),
        ("a.tsp", "NAME: a\nDIMENSION: 2\nNODE_COORD_SECTION\n1 0 0\n2 3 4\nEOF\n"),
    ],
)
def test_a_compressed_file_is_read_as_it_is(tmp_path, packer, name, text):
    packed = packer.compress(text.encode())
    (tmp_path / name).write_bytes(packed)
    assert locant.solve(tmp_path / name, 1).objective == 5
    (tmp_path / name).write_bytes(packed[:-9])
    with pytest.raises(locant.InputError, match="cut off or damaged"):
        locant.solve(tmp_path / name, 1)


def test_a_compressed_array_and_counted_points_are_read(tmp_path):
    with gzip.open(tmp_path / "a.npy.gz", "wb") as file:
        np.save(file, np.eye(5))
    (tmp_path / "a.txt").write_text("2 5\n1 0 0 0 0\n0 1 0 0 0\n")
    assert locant.solve(tmp_path / "a.npy.gz", 1, metric="manhattan").objective == 8
    assert locant.solve(tmp_path / "a.txt", 1, metric="manhattan").objective == 2


def test_what_is_too_large_is_refused_with_its_size_and_the_limit(main, tmp_path, monkeypatch):
    def refusal(*arguments):
        return main("solve", *arguments, status=2).err

    edges = "".join(f"{node} {node + 1} 1\n" for node in range(1, 60_000))
    (tmp_path / "graph.txt").write_text(f"60000 59999 5\n{edges}")
    message = refusal("graph.txt", "solver=lss")
    assert "lss needs a matrix, which would make 3,600,000,000 costs (28.8 GB)" in message
    assert "2,000,000,000 values (16.0 GB)" in refusal("uniform_2000000_d1000", "p=2")
    assert "25,000,000 runs" in refusal("uniform_9", "p=range(1,5001)", "seed=range(5000)", "-m")
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"1 2\n" * 5_000_000))
    monkeypatch.setattr(content, "LARGEST_FILE", 1_000_000)
    assert "unpack to too much: the limit here is 1 MB" in refusal("a.gz", "p=2")
    pl.DataFrame({"x": np.zeros(2_000_000)}).write_parquet(tmp_path / "a.parquet")
    monkeypatch.setattr(memory, "memory_limit", lambda: 24_000_000)
    assert "2,000,000 values (0.0 GB), and the limit here is 1,000,000" in refusal("a.parquet")


@pytest.mark.parametrize(
    "text",
    [
        " 2 3\n 50 7.\n 60 9.\n 4\n 1 2\n 5\n 3 4\n 6\n 5 6\n",
        "2 3\r\ncapacity 7\r\ncapacity 9\r\n4\r\n1\r\n2\r\n5 3 4 6 5 6",
        "FILE: mine.txt\n2 3 0\n1 7 1 3 5\n2 9 2 4 6\n",
        "2 3 0\n1 7 1 3 5\n2 9 2 4 6\n",
    ],
)
def test_the_formats_with_opening_costs(read, text):
    instance = read(text, "a.txt").pose()
    assert instance.costs.tolist() == [[1, 2], [3, 4], [5, 6]]
    assert (instance.opening_costs.tolist(), instance.weights, instance.any_p) == (
        [7, 9],
        None,
        True,
    )
    with pytest.raises(InputError, match="cut off"):
        read(text.rstrip()[:-1], "a.txt")


def test_whole_points_in_the_plane_are_not_taken_for_opening_costs(read):
    assert read("2 3\n50 7\n60 9\n4 1\n2 5\n3 4\n6 5\n", "a.txt").data.points.shape == (7, 2)


def test_the_covering_format(read):
    head = "NAME : a\nTYPE : MCLP\nDIMENSION : 2\nNODE_COORD_SECTION\n40.5 -074.1\n41 -73\n"
    source = read(f"{head}DEMAND_SECTION\n2\n9\nEOF\n", "a.txt")
    assert (source.problem, source.metric) == ("maxcover", "haversine")
    assert (source.data.points[0].tolist(), source.data.weights.tolist()) == ([40.5, -74.1], [2, 9])
