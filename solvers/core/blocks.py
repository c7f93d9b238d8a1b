"""Distances in many dimensions, where no tree helps: block by block, on the run's threads."""

import threading
import time
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.instances.model.arrays import LEAST_WIDE
from locant.solvers.core.clock import in_parts
from locant.solvers.core.context import Context
from locant.solvers.core.embedding import METRIC_CODES, embed, frozen
from locant.solvers.kernels.cloud import (
    PADDING,
    Cloud,
    find_factors,
    finish_keys,
    load_rows,
    loaded_width,
    sum_over_panels,
)
from locant.solvers.kernels.lanes import LANES, aligned, padded
from locant.solvers.kernels.ranking import Ranking, new_panel, new_ranking, rank
from locant.solvers.kernels.space import HAMMING, JACCARD, MANHATTAN, SPHERICAL, SQUARED
from locant.solvers.kernels.tiles import ROWS, WIDTH

BLOCK_VALUES = 300_000  # floats in a block's rows and keys together, which then stay in the cache
LEAST_ROWS = 128  # of a block: BLAS lays all the places out anew for each
TALLEST = 1024  # and it has as many rows as places, up to this: a tenth faster with 1,000
MOST_VALUES = 8_000_000  # unless that makes more floats than this
LEAST_SHARED = 4e7  # multiplications in a step, for threads to repay waking them
LEAST_BLOCKED = 2e6  # multiplications in a pass, for blocks to repay setting them up
OVERHEAD = 32  # loading a point costs as much as this many places, and using a key as many axes
SHORT_PASS = 5e8  # multiplications; such a pass is not timed
PROBE_WORK = 100_000_000  # and those that a longer one is timed by
MOST_TRANSPOSED = 4096  # places, up to which BLAS repays getting them by columns
PART_WORK = 100_000_000  # multiplications in one thread's turn at a pass
ORIGIN_SAMPLE = 33  # rows, whose median is the origin
WIDE_METRICS = [m for m in METRIC_CODES if m not in ("haversine", "sqhaversine", "precomputed")]

_NO_FACTORS, _NONE_BARRED = frozen(np.empty(0)), np.empty(0, np.uint32)


class Block(NamedTuple):
    first: int  # its place among all the points that were asked for
    points: Array  # (b,)
    keys: Array  # (b, k padded to 16 or more) rough, in the cloud's unit


def is_wide(n: int, k: int, d: int) -> bool:
    """Whether blocks are the faster way from n points to k places."""
    return d >= LEAST_WIDE and n * k * d >= LEAST_BLOCKED


def work_of(n: int, k: int, d: int) -> int:
    """The multiplications that take as long as finding the keys from n points to k places."""
    return n * (k + OVERHEAD) * (d + OVERHEAD)


def cloud_of(metric: str, rows: Array) -> Cloud:
    """Of points as an instance has them, which are not copied unless they have to be."""
    code, factor = METRIC_CODES[metric], _NO_FACTORS
    if code == JACCARD:
        rows = (rows != 0).astype(rows.dtype)
    elif code & SPHERICAL:
        find_factors(frozen(rows), factor := np.empty(len(rows)))
        if np.isinf(factor).any():
            rows, factor = embed(metric, rows), _NO_FACTORS
    return embedded_cloud(code, rows, factor)


def embedded_cloud(metric: int, rows: Array, factor: Array = _NO_FACTORS) -> Cloud:
    """The origin and the scale go by medians, so that outliers do not blur the other points."""
    n, d = rows.shape
    cloud = Cloud(metric, frozen(rows), frozen(factor), frozen(np.zeros(d)), 1.0, 1.0)
    if metric == JACCARD:
        return cloud
    sample = positions_in(cloud, np.arange(ORIGIN_SAMPLE) * n // ORIGIN_SAMPLE)
    origin = np.sort(sample, axis=0)[ORIGIN_SAMPLE // 2]
    spans = np.sort(np.abs(sample - origin).max(axis=1))
    span = spans[(np.count_nonzero(spans == 0) + len(spans) - 1) // 2] or 1.0
    most = 100 if rows.dtype == np.float32 else 400  # so that it is a number of the rows' type
    scale = float(np.ldexp(1.0, -np.clip(np.frexp(span)[1], -most, most)))
    unit = scale**2 if metric & SQUARED else scale if metric == MANHATTAN else float(d)
    return cloud._replace(origin=frozen(origin), scale=scale, unit=unit)


def positions_in(cloud: Cloud, points: Array | slice) -> Array:
    """(k, d) some points, as float64. For a slice it may be a view."""
    rows = cloud.rows[points].astype(np.float64, copy=False)
    return rows * cloud.factor[points, None] if len(cloud.factor) else rows


def some_of(cloud: Cloud, points: Array, context: Context) -> Cloud:
    """A copy, in the same frame."""
    rows = np.empty((len(points), cloud.rows.shape[1]), cloud.rows.dtype)
    step = 4 * BLOCK_VALUES // rows.shape[1] + 1

    def copy(part: int) -> None:
        own = slice(part * step, part * step + step)
        cloud.rows.take(points[own], axis=0, out=rows[own], mode="clip")  # which needs no buffer

    in_parts(copy, -(-len(points) // step), context)
    factor = cloud.factor[points] if len(cloud.factor) else cloud.factor
    return cloud._replace(rows=frozen(rows), factor=frozen(factor))


class Places:
    """Positions (k, d), laid out for finding the keys from a cloud's points to them."""

    def __init__(self, cloud: Cloud, positions: Array) -> None:
        (k, d), self.positions = positions.shape, frozen(positions)
        self._by_axes = cloud.metric in (MANHATTAN, HAMMING)
        self._width = padded(k, WIDTH if self._by_axes else LANES)  # of a block's keys
        # Each is (-2c, |c|², 1), or (c, 0, 1) for a sum over the axes.
        self._rows = rows = np.zeros((self._width + ROWS, loaded_width(d)), np.float32)
        load_rows(cloud._replace(rows=self.positions, factor=_NO_FACTORS), np.arange(k), rows)
        if not self._by_axes:
            rows[:, :d] *= -2
            rows[:, d] = rows[:, d + 1]
        rows[k:, d], rows[:k, d + 1] = PADDING, 1.0

    @cached_property
    def _columns(self) -> Array:
        (k, d), rows = self.positions.shape, self._rows[: self._width]
        if self._by_axes:
            return rows[:, : d + 1].reshape(-1, WIDTH, d + 1).transpose(0, 2, 1).copy()
        return rows[:, : d + 2].T.copy() if k <= MOST_TRANSPOSED else rows[:, : d + 2].T

    def visit(
        self,
        cloud: Cloud,
        points: Array | None,
        use: Callable[[Block], None],
        context: Context | None,
    ) -> None:
        """Call `use`, from any thread, for each block of the `points`, which by default are all.

        The block's arrays are overwritten afterwards.
        """
        count, (k, d) = len(cloud.rows if points is None else points), self.positions.shape
        width, scratch = self._width + d + 2, threading.local()
        least = max(LEAST_ROWS, min(k, TALLEST) if k <= MOST_TRANSPOSED else 0)
        most = max(BLOCK_VALUES // width, min(least, MOST_VALUES // width), 1)
        rows = -(-count // -(-count // most)) if count else 1
        columns, sizes = self._columns, self._rows[:, d].copy()

        def work(part: int) -> None:
            own = _part_of(points, count, part, rows)
            if not hasattr(scratch, "keys"):
                scratch.loaded = aligned(rows + ROWS, loaded_width(d))
                scratch.keys = aligned(rows + ROWS, self._width)
            loaded, keys = scratch.loaded, scratch.keys[: len(own)]
            load_rows(cloud, own, loaded)
            if self._by_axes:
                sum_over_panels(cloud, loaded, len(own), columns, scratch.keys)
            else:
                np.matmul(loaded[: len(own), : d + 2], columns, out=keys)
            finish_keys(cloud, own, loaded, self.positions, sizes, keys)
            use(Block(part * rows, own, keys))

        in_parts(work, -(-count // rows), context, work_of(count, k, d) >= LEAST_SHARED)

    def table(self, cloud: Cloud, points: Array | None, context: Context | None) -> Array:
        """(points, k) the keys, in single precision and in the cloud's unit."""
        k = len(self.positions)
        keys = np.empty((len(cloud.rows if points is None else points), k), np.float32)

        def keep(block: Block) -> None:
            keys[block.first : block.first + len(block.points)] = block.keys[:, :k]

        self.visit(cloud, points, keep, context)
        return keys

    def ranked(
        self,
        cloud: Cloud,
        context: Context | None,
        ranking: Ranking | None = None,
        points: Array | None = None,
        window: float = 0.0,
        barred: Array | None = None,
    ) -> Ranking:
        """Each point's nearest place, exactly, but for the one that it is `barred` (n,) from.

        Given `points`, the others' entries stay as they are.
        """
        filled = new_ranking(len(cloud.rows)) if ranking is None else ranking

        count, (k, d) = len(cloud.rows if points is None else points), self.positions.shape
        rows, scratch = padded(PART_WORK // work_of(1, k, d) + 1, WIDTH), threading.local()
        centers = aligned(k, d, np.float64)  # every point reads one of them
        centers[:] = self.positions
        given = (frozen(centers), self._rows, window, _NONE_BARRED if barred is None else barred)

        def work(part: int) -> None:
            if not hasattr(scratch, "panel"):
                scratch.panel = new_panel(k, d)
            rank(cloud, _part_of(points, count, part, rows), *given, scratch.panel, filled)

        in_parts(work, -(-count // rows), context)
        return filled


def _part_of(points: Array | None, count: int, part: int, rows: int) -> Array:
    first, stop = part * rows, min(part * rows + rows, count)
    return np.arange(first, stop) if points is None else points[first:stop].astype(np.int64)


def seconds_of_a_pass(cloud: Cloud, p: int, context: Context) -> float:
    """To give each point its nearest of p centers. 0 without a deadline, or if it is short."""
    (n, d), k = cloud.rows.shape, min(p, 1024)
    if not context.timed or work_of(n, p, d) < SHORT_PASS:
        return 0.0
    places = Places(cloud, positions_in(cloud, np.arange(k) * n // k))
    count, times = min(PROBE_WORK // work_of(1, k, d) + 2 * LEAST_ROWS, n // 2 + 1), []
    ranking = new_ranking(n, min(k, 4))
    for points in (np.arange(count), np.arange(n - count, n)):
        started = time.perf_counter()
        places.ranked(cloud, context, ranking, points)
        times.append(time.perf_counter() - started)
    return min(times) * n / count * p / k
