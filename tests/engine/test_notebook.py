"""A study from Python alone: arrays and frames in, solutions and frames out."""

import pickle
import shlex
import shutil
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.spatial.distance import cdist
from sklearn.metrics import silhouette_score

import locant
from locant.plan.expand import expand
from locant.plan.request import read_request

pytestmark = [pytest.mark.xdist_group("notebook"), pytest.mark.usefixtures("private_ray", "main")]
RNG = np.random.default_rng(0)
POINTS = RNG.random((30, 2)) + np.repeat([0, 5, 9], 10)[:, None]
TOWNS = {"id": np.arange(100, 130), "x": POINTS[:, 0], "y": POINTS[:, 1], "weight": range(1, 31)}
GAPS = pl.DataFrame(TOWNS).drop("id").with_columns(x=pl.when(pl.col("weight") > 1).then("x"))
PLACES = geopandas.GeoDataFrame(geometry=geopandas.points_from_xy(*POINTS.T), crs=4326)


@pytest.mark.parametrize(
    ("table", "keys"),
    [
        (POINTS, {"problem": "kmeans", "scale": "standard"}),
        (POINTS, {"metric": "haversine", "units": "miles", "radius": 50}),
        (POINTS[:, 0], {"candidates": POINTS[:9, 1]}),
        (np.arange(30), {}),
        (np.column_stack([np.arange(30), POINTS]), {}),
        (RNG.random((30, 40), np.float32), {"problem": "kmeans"}),
        (cdist(POINTS, POINTS[:9]), {"metric": "precomputed"}),
        (cdist(POINTS, POINTS), {}),
        (pl.DataFrame(TOWNS).lazy(), {"capacity": 200, "split": True}),
        (pd.DataFrame(TOWNS).set_index("id"), {"candidates": pl.DataFrame(TOWNS)[::3]}),
        (pd.DataFrame(POINTS), {}),
        (GAPS, {"missing": "skip"}),
        (PLACES, {}),
    ],
    ids=lambda own: ",".join(own) if isinstance(own, dict) else type(own).__name__,
)
def test_a_stored_run_is_the_solution_that_solve_gives(table, keys):
    locant.sweep({"instance": table, "p": 3, "budget.iterations": 2, **keys}, out="a")
    shutil.move("a", "b")
    stored, direct = locant.load("b").solution(), locant.solve(table, 3, iterations=2, **keys)
    for name in ("objective", "labels", "centers", "center_index", "parts", "coverage"):
        np.testing.assert_equal(getattr(stored, name), getattr(direct, name), name)
    new = table[1:] if table is GAPS else table
    assert stored.predict(new).tolist() == direct.predict(new).tolist()
    assert stored.assignments_frame().equals(direct.assignments_frame())
    assert stored.centers_frame().equals(direct.centers_frame())
    kept = {"instance": next(Path("b/inputs").iterdir())}
    if "candidates" not in keys:  # the command reads the kept file in the same way
        (run_id,) = expand(
            read_request([{**kept, "p": 3, "budget.iterations": 2, **keys}])
        ).run_ids()
        assert locant.load("b").solution(run_id).objective == direct.objective


def test_named_inputs_stay_with_their_folder(main):
    grid = {"instance": {"towns": pl.DataFrame(TOWNS), "blobs": POINTS}, "p": [1, 2, 3, 4]}
    results = locant.sweep(grid, out="a")
    table = results.silhouettes().filter(pl.col("case").str.starts_with("blobs"))
    assert table["silhouette"][0] is None
    assert table["silhouette"].arg_max() == 2
    assert table["silhouette"][2] == pytest.approx(silhouette_score(POINTS, np.arange(30) // 10))
    assert "8 done in a, 0 to do" in main("sweep", "+experiment=a/config.yaml", "--dry-run").out
    main("copy", "a", "b", "instance=blobs")
    assert [path.name for path in Path("b/inputs").iterdir()] == ["blobs.npy"]
    assert locant.load("b").plot("map") is not None
    line = main("show", "b", run_id := table["run_id"][2]).out.splitlines()[-1]
    main(*shlex.split(line)[1:], "out=c")
    assert locant.load("c").solution(run_id).objective == table["objective"][2]
    changed = locant.sweep({"instance": {"blobs": 2 * POINTS}, "p": 3}, out="b")
    assert "The input of blobs has changed" in changed.compare().cautions[0]
    with pytest.raises(locant.InputError, match="5 cases have a solution"):
        changed.solution()


@pytest.mark.parametrize(
    ("instance", "message"),
    [
        ([[0, 0], [1, 1]], "make an array of points"),
        ({"../up": POINTS}, "use letters, digits"),
        ({"a": POINTS, "A": POINTS + 1}, "two inputs are called 'a'"),
        ({"a": "a.csv"}, "must be an array or a frame"),
        ({"holes": POINTS * np.nan}, "^holes: "),
        (np.zeros((2, 2, 2)), "shape"),
        (pl.DataFrame(), "the table is empty"),
    ],
)
def test_a_bad_input_leaves_nothing_behind(instance, message):
    with pytest.raises(locant.InputError, match=message):
        locant.sweep({"instance": instance, "p": 1}, out="a")
    assert not Path("a").exists()


def test_without_its_input_a_stored_run_still_predicts(main):
    pl.DataFrame(TOWNS).write_csv("towns.csv")
    main("solve", "towns.csv", "p=3", "out=a")
    main("solve", "towns.csv", "p=3", "out=b", "scale=standard")
    Path("towns.csv").unlink()
    solution = locant.load("a").solution()
    assert solution.predict(pl.DataFrame(TOWNS)).tolist() == solution.labels.tolist()
    with pytest.raises(locant.InputError, match=r"lacks its centers: towns\.csv: no such file"):
        solution.centers_frame()
    with pytest.raises(locant.InputError, match="needs its input"):
        locant.load("b").solution()


def test_frames_have_the_users_ids_and_the_columns_of_the_files(main):
    towns = pl.DataFrame(TOWNS).cast({"id": pl.Int16}).with_columns(note=pl.lit("=1+1"))
    towns.write_csv("towns.csv")
    main("solve", "towns.csv", "p=2", "unserved_cost=1", "out=a")
    solution = pickle.loads(pickle.dumps(locant.solve(towns, 2, unserved_cost=1)))
    centers, assigned = solution.centers_frame(), solution.assignments_frame()
    assert centers.columns == pl.read_csv("a/centers.csv").columns
    assert assigned.columns == pl.read_csv("a/assignments.csv").columns
    assert centers["id"].to_list() == (100 + solution.center_index).tolist()
    assert (assigned["center_id"].null_count(), assigned["note"][0]) == (10, "=1+1")
    joined = assigned.join(towns["id", "x"], "id").join(centers, left_on="center_id", right_on="id")
    assert (joined["distance"] * joined["weight"]).sum() == pytest.approx(
        solution.parts["transport"]
    )
