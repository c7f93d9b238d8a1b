"""What an analyst brings and asks: single precision, SciPy's forms, predictions and silhouettes."""

import math
import pickle
import tracemalloc

import numpy as np
import polars as pl
import pytest
from scipy.spatial.distance import cdist, pdist, squareform
from sklearn.metrics import silhouette_score

import locant
from locant.instances.catalogue.names import load_source
from locant.instances.errors import InputError
from locant.instances.model import Data


def random_rows(n, d, seed=0):
    return np.random.default_rng(seed).normal(0.3, 1, (n, d)).astype(np.float32)


def test_wide_single_precision_is_mapped_and_keeps_its_id(tmp_path):
    points = random_rows(20, 8)
    np.save(tmp_path / "a.npy", points)
    np.save(tmp_path / "b.npy", np.asfortranarray(points).astype(">f8"))
    data, other = (load_source(str(tmp_path / name)).data for name in ("a.npy", "b.npy"))
    assert (data.points.dtype, data.points.flags.owndata) == (np.float32, False)
    assert data.digest == other.digest == Data(points=points.tolist()).digest
    # As release 0.1.0 computes it.
    assert (
        Data(points=np.arange(16, dtype=np.float32).reshape(2, 8)).digest == "7ff3d1554bf22affb40c"
    )
    assert (
        locant.Instance(points=points, problem="kmeans", metric="cosine", p=2).points.dtype == float
    )


@pytest.mark.parametrize("keys", [{"problem": "kmeans"}, {"metric": "cosine"}])
def test_wide_single_precision_is_not_copied(keys):
    points = random_rows(20_000, 500)
    locant.solve(points[:6000], 20, seconds=0.01, **keys)
    tracemalloc.start()
    locant.solve(points, 20, iterations=1, threads=1, **keys)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < points.nbytes


def test_a_fault_in_a_mapped_file_is_named(tmp_path, main):
    points = random_rows(20, 8)
    points[3, 5] = np.inf
    np.save(tmp_path / "a.npy", points)
    assert "a.npy: points[3, 5] is inf" in main("solve", "a.npy", "p=2", status=2).err
    (tmp_path / "a.npy").write_bytes((tmp_path / "a.npy").read_bytes()[:-9])
    assert "damaged" in main("solve", "a.npy", "p=2", status=2).err


def test_cosine_is_scipys_and_spherical_means_are_directions():
    points = random_rows(200, 5)
    for problem in ("pmedian", "kmeans"):
        solution = locant.solve(points, 4, problem=problem, metric="cosine")
        costs = cdist(points, solution.centers, "cosine")
        assert solution.objective == pytest.approx(costs.min(axis=1).sum())
    units = points / np.linalg.norm(points, axis=1, keepdims=True)
    sums = np.array([units[solution.labels == k].sum(axis=0) for k in range(4)])
    assert np.allclose(solution.centers, sums / np.linalg.norm(sums, axis=1)[:, None], atol=1e-6)
    opposed = locant.solve([[1, 0], [-2, 0]], 1, problem="kmeans", metric="cosine")
    assert opposed.objective == pytest.approx(2)


def test_scipys_names_and_condensed_distances(main):
    points = random_rows(30, 3)
    cost = locant.solve(points, 3, metric="manhattan").objective
    assert locant.solve(points, 3, metric="cityblock").objective == cost
    condensed = locant.solve(pdist(points, "cityblock"), 3, metric="precomputed")
    assert condensed.objective == pytest.approx(cost)
    assert (
        "1 runs"
        in main("sweep", "instance=uniform_9", "p=2", "metric=l1,manhattan", "--dry-run").out
    )
    for given, metric, message in (
        (points, lambda a, b: 0, "cannot be a function.*metric=precomputed"),
        (points, "chebyshev", "unknown metric.*cosine.*metric=precomputed"),
        (np.ones(4), "precomputed", "no n gives 4"),
    ):
        with pytest.raises(InputError, match=message):
            locant.solve(given, 1, metric=metric)


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "cosine", "hamming", "jaccard"])
@pytest.mark.parametrize(("d", "p"), [(3, 5), (3, 250), (60, 30)])
def test_predictions_and_distances_are_scipys(metric, d, p):
    points, new = (random_rows(n, d, n) for n in (300, 2000))
    if metric in ("hamming", "jaccard"):
        points, new = points > 0.5, new > 0.5
    keys = {"metric": metric, "solver": "lss", "iterations": 1}
    solution = pickle.loads(pickle.dumps(locant.solve(points, p, **keys)))
    model = locant.LocationClustering(p, random_state=0, **keys).fit(points)
    costs = cdist(new, solution.centers, metric)
    assert np.allclose(model.transform(new), costs, rtol=1e-11, atol=1e-14)
    assert model.score(new) == pytest.approx(-costs.min(axis=1).sum())
    for labels in (solution.predict(new), model.predict(new)):
        assert np.allclose(costs[np.arange(2000), labels], costs.min(axis=1), atol=1e-14)


def test_predictions_use_the_columns_and_the_scale_of_the_question():
    frame = pl.DataFrame(random_rows(80, 3) * [1, 50, 900], schema=["a", "b", "c"])
    solution = locant.solve(frame, 4, problem="kmeans", scale="standard")
    for same in (frame, frame.select("c", "a", "b"), frame.to_numpy()):
        assert np.array_equal(solution.predict(same), solution.labels)
    scaled = (frame.to_numpy() - frame.to_numpy().mean(axis=0)) / frame.to_numpy().std(axis=0)
    assert solution.silhouette(frame) == pytest.approx(silhouette_score(scaled, solution.labels))
    for wrong, message in (
        (frame.rename({"b": "d"}), "no coordinate 'b'"),
        ([1, 2, 3], "a row of 3 coordinates, and has 1"),
        ([[1, 2, math.nan]], r"points\[0, 2\] is NaN"),
    ):
        with pytest.raises(InputError, match=message):
            solution.predict(wrong)
    with pytest.raises(InputError, match="80 points that were solved, and these are 5"):
        solution.silhouette(frame.head(5))
    with pytest.raises(InputError, match="has no metric"):
        locant.Solution(0.0, solution.labels).predict(frame)


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "manhattan", "precomputed"])
@pytest.mark.parametrize("d", [2, 40])
def test_the_silhouette_is_scikit_learns(metric, d):
    points = random_rows(400, d).astype(float)
    points[0] = -90  # a cluster of one, but for cosine
    points = squareform(pdist(points)) if metric == "precomputed" else points
    solution = locant.solve(points, 5, metric=metric, iterations=1)
    right = silhouette_score(points, solution.labels, metric=metric)
    assert solution.silhouette(points) == pytest.approx(right, abs=1e-7)
    assert np.array_equal(solution.predict(points), solution.labels)
    assert math.isnan(locant.solve(points, 1, metric=metric).silhouette(points))


@pytest.mark.parametrize(("d", "p"), [(2, 6), (2, 300), (60, 8)])
def test_the_silhouette_of_many_points_is_the_simplified_one(d, p):
    points = random_rows(6000, d)
    solution = locant.solve(points, p, problem="kmeans", solver="alt", iterations=1)
    own, other = np.sort(cdist(points, solution.centers), axis=1)[:, :2].T
    counted = np.bincount(solution.labels)[solution.labels] > 1
    assert solution.silhouette(points) == pytest.approx(np.mean(counted * (1 - own / other)))


def test_the_silhouette_is_plotted_beside_the_cost(tmp_path, private_ray):
    points = random_rows(90, 2) + 20 * np.eye(3, 2).repeat(30, axis=0)
    np.save(path := tmp_path / "groups.npy", points)
    results = locant.sweep(f"instance={path}", "problem=kmeans", "p=1,2,3,4", out=tmp_path / "out")
    p, silhouettes = results.plot("cost_against_p").axes[1].lines[0].get_data()
    assert (list(p), np.argmax(silhouettes)) == ([2, 3, 4], 1)
    assert silhouettes[1] == pytest.approx(silhouette_score(points, np.arange(90) // 30))
    path.unlink()
    assert len(results.plot("cost_against_p").axes) == 1
