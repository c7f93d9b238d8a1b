"""The benchmark formats that carry capacities and demands."""

from locant.instances.errors import InputError
from locant.instances.model import Data
from locant.instances.readers.source import Source
from locant.instances.readers.text import Numbers


def read_lorena(text: str) -> Source:
    """`n p`, then `x y capacity demand` for each point."""
    numbers = Numbers(text)
    n, p = numbers.counts("n", "p")
    rows = numbers.table(n, 4, "points", unsigned=(2, 3))
    numbers.finish(f"{n} points")
    return Source(Data(points=rows[:, :2], capacities=rows[:, 2], demands=rows[:, 3]), "cpmp", p=p)


def read_orlib(text: str, part: int | None) -> Source:
    """A count; then for each problem `number optimum`, `n p capacity` and `id x y demand` rows."""
    numbers = Numbers(text)
    (count,) = numbers.counts("problems")
    if part is None and count == 1:
        part = 1
    if part is None or not 1 <= part <= count:
        raise InputError(f"the file holds {count} problems: add :1 to :{count} to its path")
    for _ in range(part):
        numbers.table(1, 2, "problem header")
        n, p = numbers.counts("n", "p")
        capacity = numbers.table(1, 1, "capacity", unsigned=(0,))[0]
        rows = numbers.table(n, 4, "points", unsigned=(3,))
    data = Data(points=rows[:, 1:3], demands=rows[:, 3], capacities=capacity)
    return Source(data, "cpmp", "euclidean_floor", p)


def read_galvao(text: str) -> Source:
    """`n p`, n capacities, n demands, then the matrix. Published p-medians use the matrix alone."""
    numbers = Numbers(text)
    n, p = numbers.counts("n", "p")
    capacities = numbers.table(n, 1, "capacities", unsigned=(0,))[:, 0]
    demands = numbers.table(n, 1, "demands", unsigned=(0,))[:, 0]
    costs = numbers.table(n, n, "matrix rows", unsigned=tuple(range(n)))
    numbers.finish(f"{n} matrix rows")
    return Source(Data(costs=costs, capacities=capacities, demands=demands), p=p)
