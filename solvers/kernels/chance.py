"""Random numbers inside kernels: SplitMix64, whose whole state is one word."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.jit import inline, int64, uint64


def new_chance(rng: np.random.Generator) -> Array:
    return np.array([rng.bit_generator.random_raw()], np.uint64)


@inline
def uniform(chance: Array) -> float:
    """From 0 to below 1."""
    chance[0] += uint64(0x9E3779B97F4A7C15)
    bits = (chance[0] ^ (chance[0] >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> uint64(27))) * uint64(0x94D049BB133111EB)
    return int64((bits ^ (bits >> uint64(31))) >> uint64(11)) * 2.0**-53


@inline
def below(chance: Array, limit: int) -> int:
    return int(uniform(chance) * limit)


@inline
def shuffle(chance: Array, items: Array) -> None:
    for index in range(1, len(items)):
        other = below(chance, index + 1)
        items[index], items[other] = items[other], items[index]
