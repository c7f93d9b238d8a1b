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
    if instance.radius is None:
        return _values().get((instance.digest, *instance.question, None))
    radius = float(instance.radius[0]) if find_problem(instance.problem).covers else None
    return _values().get((instance.changed(radius=None).digest, *instance.question, radius))


@cache
def _values() -> dict[tuple[str, str, str, int | None, float | None], Published]:
    text = (Path(__file__).parents[1] / "data" / "published.toml").read_text("utf-8")
    found = {}
    for table in tomllib.loads(text)["table"]:
        for name, values in table["values"].items():
            entry = entries()[name]
            for p, value in values.items():
                question = (table["problem"], table["metric"], None if p == "any" else int(p))
                own = Published(float(value), table["status"], table["source"])
                found[entry.digest, *question, entry.radius] = own
    return found
