"""The kernels' random numbers, against SplitMix64 in Python's own integers."""

import numba
import numpy as np
import pytest

from locant.solvers.kernels.chance import below, random_bits, uniform, uniform_at

WORD, STEP, COUNT = 2**64, 0x9E3779B97F4A7C15, 2000


def splitmix(state):
    state = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 % WORD
    state = (state ^ state >> 27) * 0x94D049BB133111EB % WORD
    return state ^ state >> 31


@numba.njit
def draw(seed):
    bits, shares = np.zeros(COUNT, np.uint64), np.zeros((3, COUNT))
    one, two, three = seed.copy(), seed.copy(), seed.copy()
    for index in range(COUNT):
        bits[index], shares[0, index] = random_bits(one), uniform(two)
        shares[1, index], shares[2, index] = uniform_at(seed[0], index + 1), below(three, 10)
    return bits, shares


@pytest.mark.parametrize("seed", [0, 1234567, WORD - 1])
def test_the_stream_is_splitmix64(seed):
    bits, (in_turn, by_index, digits) = draw(np.array([seed], np.uint64))
    expected = [splitmix((seed + index * STEP) % WORD) for index in range(1, COUNT + 1)]
    assert bits.tolist() == expected
    assert in_turn.tolist() == by_index.tolist() == [(one >> 11) / 2**53 for one in expected]
    assert np.bincount(digits.astype(int), minlength=10).min() > 0.07 * COUNT
