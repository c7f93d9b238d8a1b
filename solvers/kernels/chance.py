"""Random numbers inside kernels: SplitMix64, whose whole state is one word."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.jit import inline, int64, uint64

_STEP = 0x9E3779B97F4A7C15


def new_chance(rng: np.random.Generator) -> Array:
    return np.array([rng.bit_generator.random_raw()], np.uint64)


@inline
def uniform(chance: Array) -> float:
    """From 0 to below 1."""
    chance[0] += uint64(_STEP)
    return uniform_at(chance[0], 0)


@inline
def uniform_at(salt: int, index: int) -> float:
    """A number of the stream that begins at `salt`, which threads may draw in any order."""
    return int64(_mixed(uint64(salt) + uint64(index) * uint64(_STEP)) >> uint64(11)) * 2.0**-53


@inline
def random_bits(chance: Array) -> int:
    """64 of them."""
    chance[0] += uint64(_STEP)
    return _mixed(chance[0])


@inline
def _mixed(bits: int) -> int:
    bits = uint64(bits)  # an inner function takes it as signed, and would shift the sign in
    bits = (bits ^ (bits >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> uint64(27))) * uint64(0x94D049BB133111EB)
    return bits ^ (bits >> uint64(31))


@inline
def below(chance: Array, limit: int) -> int:
    return int(uniform(chance) * limit)


@inline
def shuffle(chance: Array, items: Array) -> None:
    for index in range(1, len(items)):
        other = below(chance, index + 1)
        items[index], items[other] = items[other], items[index]
