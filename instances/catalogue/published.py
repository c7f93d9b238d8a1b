"""Published objective values, found by an instance's content and never by its name."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from locant.instances.catalogue.names import entries
from locant.instances.model import Instance
from locant.instances.model.problems import find_problem


@dataclass(frozen=True)
class Published:
    value: float
    status: str  # optimal, best_known or reference
    source: str


def published(instance: Instance) -> Published | None:
    """A value that depends on a radius holds for the catalogue's."""
    radius = None
    if instance.radius is not None and find_problem(instance.problem).covers:
        radius = float(instance.radius[0])
    asked = (*instance.question, radius, instance.split is not None)
    plain = instance.radius is None and instance.split is None
    data = instance if plain else instance.changed(radius=None, split=None)
    found = _values().get((data.digest, *asked, None))
    if not found and instance.any_p and data.capacities is not None and len(data.capacities) == 1:
        capacity = float(data.capacities[0])
        return _values().get((data.changed(capacities=None).digest, *asked, capacity))
    return found


@cache
def _values() -> dict[tuple[object, ...], Published]:
    """By digest, problem, metric, p, radius, whether demands split, and the capacity if given."""
    text = (Path(__file__).parents[1] / "data" / "published.toml").read_text("utf-8")
    found: dict[tuple[object, ...], Published] = {}
    for table in tomllib.loads(text)["table"]:
        for name, values in table["values"].items():
            entry = entries()[name]
            for key, value in values.items():
                p, _, capacity = key.partition(" capacity=")
                question = (table["problem"], table["metric"], None if p == "any" else int(p))
                keys = (entry.radius, "split" in table, float(capacity) if capacity else None)
                own = Published(float(value), table["status"], table["source"])
                found[entry.digest, *question, *keys] = own
    return found
