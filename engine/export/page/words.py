"""How the page speaks of an answer's points, centers and amounts."""

from typing import Any

import numpy as np

from locant.export.answer import Answer, names_of
from locant.export.terminal import number
from locant.instances.model import Array
from locant.instances.readers.source import Naming

LONGEST_NAME = 60


def amount(value: float, unit: str | None = None, digits: int = 3) -> str:
    return f"{number(value, digits)} {unit or ''}".strip()


def counted(count: int, what: str) -> str:
    return f"{count:,} {what}{'s' * (count != 1)}"


def trip_word(answer: Answer) -> str:
    """Features have distances, and no trips."""
    travels = answer.labels.unit or answer.instance.points is None or answer.axes == ("x", "y")
    return "trip" if travels else "distance"


def center_names(answer: Answer) -> list[str]:
    if answer.solution.center_index is not None:
        return site_names(answer, answer.solution.center_index)
    return list(map(_name, *answer.site_names.values()))


def site_names(answer: Answer, sites: Any) -> list[str]:
    return _names(answer.labels.sites, np.asarray(sites), "site")


def point_names(answer: Answer, some: slice | Array) -> list[str]:
    return _names(answer.labels.points, answer.rows[some], "point")


def _names(naming: Naming, index: Array, kind: str) -> list[str]:
    """Without an id or a name, one goes by its index from 0, as in the tables beside the page."""
    own = names_of(naming, index.tolist())
    names = map(_name, own["id"], own["name"])
    return [f"{kind} {name}" if name.isdecimal() else name for name in names]


def _name(key: Any, name: str) -> str:
    """An index adds nothing to a name."""
    text = (
        str(key) if not name else name if isinstance(key, int) or key == name else f"{name} ({key})"
    )
    return text if len(text) <= LONGEST_NAME else f"{text[: LONGEST_NAME - 1]}…"
