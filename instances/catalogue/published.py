"""Published objective values, found by an instance's content and never by its name."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from locant.instances.catalogue.names import entries


@dataclass(frozen=True)
class Published:
    value: float
    status: str  # optimal, best_known or reference
    source: str


def published(digest: str, problem: str, metric: str, p: int) -> Published | None:
    return _values().get((digest, problem, metric, p))


@cache
def _values() -> dict[tuple[str, str, str, int], Published]:
    text = (Path(__file__).parents[1] / "data" / "published.toml").read_text("utf-8")
    return {
        (entries()[name].digest, table["problem"], table["metric"], int(p)): Published(
            float(value), table["status"], table["source"]
        )
        for table in tomllib.loads(text)["table"]
        for name, values in table["values"].items()
        for p, value in values.items()
    }
