"""Synthetic road networks of any size, as edge tables."""

import numpy as np
import polars as pl
from scipy.spatial import Delaunay

# By its number, every how manyth street of a grid is fast, and how many times as fast.
FAST_STREETS = ((10, 2.0), (50, 3.5))


def grid(side: int, seed: int = 0) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The nodes and edges of a city: uneven blocks, fast roads, and some one-way side streets."""
    rng, numbers = np.random.default_rng(seed), np.arange(side * side).reshape(side, side)
    places = np.column_stack(np.divmod(numbers.ravel(), side)) + rng.uniform(
        -0.3, 0.3, (side**2, 2)
    )
    tail = np.append(numbers[:, :-1], numbers.T[:, :-1])
    head = np.append(numbers[:, 1:], numbers.T[:, 1:])
    street, speed = np.tile(np.repeat(np.arange(side), side - 1), 2), np.ones(len(tail))
    for every, factor in FAST_STREETS:
        speed[street % every == every // 2] = factor
    oneway = (street % 10 == 2) & (street < side - 1)
    return _tables(100 * places, tail, head, speed * rng.uniform(0.7, 1.3, len(tail)), oneway, rng)


def towns(nodes: int, seed: int = 0) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Dense towns in a thin countryside, joined by the edges of a Delaunay triangulation."""
    rng = np.random.default_rng(seed)
    middles, sizes = rng.random((40, 2)), rng.lognormal(0, 1, 40)
    town = rng.choice(40, nodes, p=sizes / sizes.sum())
    places = middles[town] + 0.02 * np.sqrt(sizes[town, None]) * rng.standard_normal((nodes, 2))
    places[: nodes // 5] = rng.random((nodes // 5, 2))
    corners = Delaunay(places).simplices
    ends = np.sort(np.vstack([corners[:, :2], corners[:, 1:], corners[:, ::2]]), axis=1)
    tail, head = np.unique(ends, axis=0).T
    speed = rng.uniform(0.5, 1.5, len(tail))
    return _tables(100_000 * places, tail, head, speed, np.zeros(len(tail), np.bool_), rng)


def _tables(
    places: np.ndarray,
    tail: np.ndarray,
    head: np.ndarray,
    speed: np.ndarray,
    oneway: np.ndarray,
    rng: np.random.Generator,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The places are in metres, and a speed of 1 is 30 km/h."""
    minutes = np.linalg.norm(places[tail] - places[head], axis=1) / (500 * speed)
    nodes = {"node": np.arange(len(places)), "x": places[:, 0], "y": places[:, 1]}
    nodes["weight"] = np.ceil(rng.lognormal(2, 1, len(places)))
    return pl.DataFrame(nodes), pl.DataFrame(
        {"from": tail, "to": head, "minutes": minutes, "oneway": oneway}
    )
