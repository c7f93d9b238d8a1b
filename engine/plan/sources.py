"""From a run's keys to its data."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from locant.instances.catalogue.names import load_source
from locant.instances.errors import InputError, about
from locant.instances.model.metrics import metric_named
from locant.instances.readers.asking import Asked
from locant.instances.readers.content import is_network
from locant.instances.readers.reading import Reading, opening_rule
from locant.instances.readers.source import Source
from locant.instances.readers.units import in_units, measure_of
from locant.plan.formulas import is_formula
from locant.plan.instance_lists import stem_of
from locant.plan.request import READING
from locant.solvers.core.settings import build, require, setting_types


@dataclass(frozen=True)
class Question:
    instance: str | int | None = None
    problem: str | None = None
    metric: str | None = None
    p: int | None = None
    capacity: float | None = None
    min_load: float | None = None
    balanced: bool = False
    split: bool = False
    opening_cost: float | str | list[float] | None = None
    max_distance: float | None = None
    unserved_cost: float | None = None
    radius: float | None = None
    coverage: float | None = None
    candidates: str | None = None
    encoding: str | None = None
    scale: str | None = None
    costs: str | None = None
    network: str | None = None
    travel: str | None = None
    unreachable: float | None = None
    missing: str | None = None
    crs: str | int | None = None
    units: str | None = None
    detour: float | None = None

    def __post_init__(self) -> None:
        require(self.capacity is None or self.capacity > 0, "capacity", "above 0")
        require(self.min_load is None or self.min_load >= 0, "min_load", "at least 0")


def question_of(values: dict[str, Any]) -> Question:
    question = build(Question, {key: values[key] for key in setting_types(Question)})
    if question.instance is None:
        raise InputError("no instance is given: add instance=<name or file>, or +experiment=")
    return question


class Sources:
    """Each file is read once for each way of reading it."""

    def __init__(self, note: Callable[[str], None]) -> None:
        self._note = note
        self._files: dict[str, Source] = {}
        self._sources: dict[str, Source] = {}

    def fact(self, values: dict[str, Any], name: str, value_of: Callable[[str], Any]) -> Any:
        """What the data says of a name in a formula. `value_of` works other formulas out."""
        if name == "stem":
            return stem_of(str(value_of("instance")))
        if name not in ("n", "m", "d", "p"):
            return None
        known = {
            key: value_of(key)
            if key in ("instance", "metric", *READING) or "columns." in key
            else None
            if is_formula(value)
            else value
            for key, value in values.items()
        }
        source = self.read(question_of(known), known, has_p=values["p"] is not None)
        data = source.data
        d = None if data.points is None else data.points.shape[1]
        return {"n": data.n, "m": data.m, "d": d, "p": source.p}[name]

    def read(self, question: Question, values: dict[str, Any], has_p: bool) -> Source:
        name, fixed, sheet = str(question.instance), values["fixed"], values["sheet"]
        metric = question.metric and metric_named(question.metric)
        columns, opening = under("columns.", values), question.opening_cost
        columns |= {"opening_cost": opening} if isinstance(opening, str) else {}
        reading = Reading(
            {role: own for role, own in columns.items() if own is not None},
            question.candidates,
            fixed if fixed is None or isinstance(fixed, list) else [fixed],
            # The other metrics all say the same of a table: that it holds points.
            metric
            if metric in (None, "precomputed", "hamming", "jaccard", "gower")
            else "euclidean",
            question.encoding,
            None if sheet is None else str(sheet),
            question.costs,
            None if question.crs is None else str(question.crs),
            question.unreachable,
            question.missing,
            opening_rule(opening, has_p),
            question.network,
            question.travel,
            measure_of(question.units) if question.network or is_network(name) else None,
        )
        file, limits = (
            repr((name, reading)),
            (question.capacity, question.min_load, question.balanced, question.split),
        )
        if file not in self._files:
            self._files[file] = load_source(name, reading)
        measures = (metric, question.units, question.detour)
        asked = (opening, Asked(*(getattr(question, key) for key in Asked._fields)))
        if (key := repr((file, limits, question.scale, *measures, *asked))) not in self._sources:
            with about(name):
                source = in_units(self._files[file].scaled(question.scale, metric), *measures)
                self._sources[key] = source.limited(*limits).asking(*asked)
            for note in source.notes:
                self._note(f"{name}: {note}")
        return self._sources[key]


def under(prefix: str, values: dict[str, Any]) -> dict[str, Any]:
    return {key[len(prefix) :]: value for key, value in values.items() if key.startswith(prefix)}
