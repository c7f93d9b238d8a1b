"""A solver with one best setting, for `locant tune` to find."""

import time

import numpy as np

import locant


def solve(instance, context, k: int = 1, rule="a", pause=0.0):
    """The site of some rank by cost: the best only for k=14 and the rule c, and with noise."""
    time.sleep(pause)
    if k == 3:
        raise RuntimeError("three")
    apart = np.linalg.norm(instance.points[:, None] - instance.points, axis=2).sum(axis=0)
    rank = 4 * abs(k - 14) + 12 * (rule != "c") + context.rng.integers(3)
    site = np.argsort(apart)[rank]
    return locant.Solution(apart[site], np.zeros(instance.n, int), center_index=[site])
