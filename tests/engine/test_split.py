"""Shared demands and the capacitated Weber problem, from the command line to the stored tables."""

import csv
import json
import shutil
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import locant
from locant.instances.model import Data
from locant.instances.model.evaluation import InvalidSolutionError
from locant.instances.model.flows import Flows
from locant.run.check import check

WARDS = "name,x,y,demand,note\nCity,0,0,15,big\nHill,0,3,2,=a\nBay,8,0,4,c\n"
UNITS = "name,x,y,capacity\nWest,0,0,10\nEast,4,0,20\n"
KEYS = ("wards.csv", "candidates=units.csv", "p=2")
# City sends 10 to West and 5 to East, 4 away; Hill is 5 from East, and Bay 4.
BEST = 5 * 4 + 2 * 5 + 4 * 4


@pytest.fixture
def files(tmp_path):
    (tmp_path / "wards.csv").write_text(WARDS)
    (tmp_path / "units.csv").write_text(UNITS)
    return tmp_path


def rows_of(path):
    with open(path, encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_each_share_has_a_row_in_the_files_and_in_the_store(main, files):
    printed = main("solve", *KEYS, "split=true", "out=o")
    assert f"objective  {BEST}\n" in printed.out
    assert "split      1 of 3 points" in printed.out
    assert "the demand serves as the weight" in printed.err
    rows = rows_of(files / "o/assignments.csv")
    assert [(r["name"], r["center_name"], float(r["amount"]), r["note"]) for r in rows] == [
        ("City", "West", pytest.approx(10), "big"),
        ("City", "East", pytest.approx(5), "big"),
        ("Hill", "East", 2, "'=a"),
        ("Bay", "East", 4, "c"),
    ]
    loads = {row["name"]: float(row["load"]) for row in rows_of(files / "o/centers.csv")}
    assert loads == pytest.approx({"West": 10, "East": 11})
    results = locant.load(files / "o")
    flows, labels = results.flows.collect(), results.solutions.collect()["labels"][0]
    assert flows["share"].to_list() == pytest.approx([2 / 3, 1 / 3, 1, 1])
    assert labels.to_list() == flows["center"].gather([0, 2, 3]).to_list()
    assert results.query("SELECT SUM(amount) FROM flows").item() == pytest.approx(21)
    assert results.plot("map").axes[0].get_title()


def test_a_run_whose_flows_are_gone_is_done_again(main, files):
    main("solve", *KEYS, "split=true", "out=o")
    shutil.rmtree(files / "o/flows")
    assert locant.load(files / "o").flows.collect().is_empty()
    main("solve", *KEYS, "split=true", "out=o")
    assert locant.load(files / "o").flows.collect().height == 4


def test_split_is_part_of_a_run_and_false_is_as_if_unset(main, files):
    for keys in ((), ("split=false",), ("split=true",)):
        main("solve", *KEYS, *keys, "out=o")
    inputs = locant.load(files / "o").runs.collect()["inputs"]
    assert sorted(json.loads(text).get("split", False) for text in inputs) == [False, True]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"capacity": 4}, "largest capacity is 4; split=true would share it"),
        ({"capacity": 3, "split": True}, "With unserved_cost=, the rest is left unserved"),
        ({"split": True}, "split=true needs capacity= or min_load="),
        ({"capacity": 9, "split": True, "balanced": True}, "does not go with `split`"),
        ({"capacity": 9, "split": True, "problem": "cccp"}, "cccp does not take `split`"),
        ({"capacity": 9, "split": True, "solver": "cs"}, "cs does not take `split`"),
        ({"capacity": 9, "max_distance": 9, "solver": "sa"}, "does not take `max_distance`"),
        ({"capacity": [9, 8, 9], "problem": "weber"}, "takes one capacity for all"),
    ],
)
def test_refusals_name_the_cause_and_the_way_out(keys, message):
    with pytest.raises(locant.InputError, match=message):
        locant.solve([0, 1, 5], 2, demands=[5, 1, 1], **keys)


def test_too_little_room_leaves_the_dearest_share_unserved():
    keys = {"demands": [5, 1, 1], "weights": [5, 1, 1], "capacity": 5.5, "unserved_cost": 10}
    found = locant.solve([0, 1, 5], 1, split=True, **keys)
    assert found.parts == pytest.approx({"transport": 0.5, "unserved": 15})
    assert sorted(zip(*found.flows, strict=True)) == pytest.approx(
        np.array([(0, 0, 1), (1, -1, 0.5), (1, 0, 0.5), (2, -1, 1)])
    )
    assert locant.solve([0, 1, 5], 1, **keys).labels.tolist() == [0, -1, -1]


def test_flows_count_the_rows_of_the_input():
    frame = pl.DataFrame({"x": [None, 0.0, 1.0], "y": [0.0, 0, 0], "demand": [1, 3, 1]})
    found = locant.solve(frame, 2, capacity=2, split=True, missing="skip")
    assert found.flows.point.tolist() == [1, 1, 2]


def test_weber_ignores_the_capacities_of_its_data_unless_it_is_asked():
    frame = pl.DataFrame({"x": [0.0, 1, 2, 9], "y": [0.0] * 4, "capacity": [2] * 4})
    assert locant.solve(frame, 2, problem="weber").objective == pytest.approx(2)
    assert locant.solve(frame, 2, problem="weber", capacity=2).objective == pytest.approx(8)


PAIR = Data(points=[0, 2], demands=[3, 1], capacities=2, split=1).pose("cpmp", "euclidean", 2)
RIGHT = locant.Solution(
    2 / 3,
    np.array([0, 1]),
    center_index=np.array([0, 1]),
    flows=Flows(np.array([1, 0, 0]), np.array([1, 1, 0]), np.array([1, 1 / 3, 2 / 3])),
)


def test_the_check_puts_flows_in_order():
    assert check(PAIR, RIGHT).flows.center.tolist() == [0, 1, 1]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"share": [1, 0.3, 2 / 3]}, "shares of point 0 do not add up to 1"),
        ({"share": [1, 0.2, 0.8]}, "center 0 is over its capacity"),
        ({"share": [1, 2 / 3, 1 / 3]}, "label of point 0 is not its largest share"),
        ({"share": [1, -1, 2]}, "a share is not above 0"),
        ({"share": [1, 0, 1]}, "a share is not above 0"),
        ({"center": [1, 0, 0]}, "two shares with one center"),
        ({"center": [1, -1, 0]}, "flows.center is not within 0..1"),
    ],
)
def test_the_check_refuses_wrong_flows(change, fault):
    with pytest.raises(InvalidSolutionError, match=fault):
        check(PAIR, replace(RIGHT, flows=RIGHT.flows._replace(**change)))


def test_a_point_is_whole_without_flows_and_a_share_may_be_unserved():
    whole = check(replace(PAIR, capacities=3), replace(RIGHT, objective=0.0, flows=None))
    assert whole.flows.share.tolist() == [1, 1]
    flows = Flows(np.array([0, 0, 1, 1]), np.array([0, 1, 1, -1]), np.array([2, 1, 1.5, 1.5]) / 3)
    part = check(replace(PAIR, unserved_cost=4), replace(RIGHT, objective=8 / 3, flows=flows))
    assert part.parts == pytest.approx({"transport": 2 / 3, "unserved": 2})


def test_the_check_refuses_flows_that_were_not_asked_for():
    with pytest.raises(InvalidSolutionError, match="split is not set"):
        check(replace(PAIR, split=None), RIGHT)


def test_a_single_source_file_is_read_by_its_content(tmp_path):
    path = tmp_path / "plants.txt"
    path.write_text("3 2\n5 5 9\n1 2 30\n4 4\n1 7 2\n3 4 2\n")
    found = locant.solve(path)
    assert (found.objective, sorted(found.center_index)) == (1 + 2 + 1 + 4, [0, 1])
