"""The greedy and genetic methods beside `alt` and `auto` on bridge, and islands on two workers."""

from functools import partial
from statistics import mean, median

from benchmarks.measure import costs, pose, queue, run, start, table

SECONDS, SEEDS = 15, 2
METHODS = {"alt": {"init": "kmeans++"}, "gh_adaptive": {}, "ga_ghfp": {}, "auto": {}}
ISLANDS = (("pcb3038", 300), ("bridge", 50))  # with their generations


def main() -> None:
    bridge = pose("bridge", 100)
    started = [start(bridge, one, range(SEEDS), SECONDS, **own) for one, own in METHODS.items()]
    table([f"`{name}`" for name in METHODS], [[f"{mean(costs(own)):,.0f}" for own in started]])
    header = ("Four islands, k-means", "One worker s", "Two workers s", "Speed-up", "Ceiling")
    table(header, (_islands(*case) for case in ISLANDS))


def _islands(name: str, generations: int) -> tuple[str, ...]:
    """The ceiling is what the machine gains by making two one-worker runs at once."""
    settings = {"islands": 4, "generations": generations}
    islands, rounds = partial(run, pose(name, 100, "kmeans"), "ga_ghfp", **settings), []
    for _ in range(3):
        runs = [islands(workers=1), islands(workers=2)]
        runs += [one.result() for one in (queue(islands), queue(islands))]
        assert len({one.solution.objective for one in runs}) == 1, "the workers changed the answer"
        rounds.append([one.seconds for one in runs])
    one, two, *at_once = map(median, zip(*rounds, strict=True))
    ratios = (f"{ratio:.2f}x" for ratio in (one / two, 2 * one / mean(at_once)))
    return f"{name} p=100", f"{one:.1f}", f"{two:.1f}", *ratios
