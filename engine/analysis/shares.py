"""The shards of a grid that a study has not heard of."""

from collections.abc import Iterable

from locant.store.sweeps import Sweep

MOST_NAMED = 20


def lacking_shares(sweeps: Iterable[Sweep]) -> list[str]:
    """Once a grid has been run whole, or in all shares of some number, nothing of it is lacking."""
    grids: dict[str, dict[int, set[int]]] = {}  # the indices that were run, by their number
    for sweep in (sweep for sweep in sweeps if "grid" in sweep.facts):
        index, count = map(int, sweep.facts.get("shard", "1/1").split("/"))
        grids.setdefault(sweep.facts["grid"], {}).setdefault(count, set()).add(index)
    told = []
    for counts in grids.values():
        if all(len(indices) < count for count, indices in counts.items()):
            count, indices = [*counts.items()][-1]
            lacking = [str(k) for k in range(1, count + 1) if k not in indices]
            named = ", ".join(lacking[:MOST_NAMED]) + ", ..." * (len(lacking) > MOST_NAMED)
            alias = f" (0 is the same as {count})" * (count not in indices)
            told.append(f"Of a grid's {count} shards, these have no record here: {named}{alias}.")
    return told
