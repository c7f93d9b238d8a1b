"""Expanding a request into runs, with every file read and every value checked."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from typing import Any

from locant.instances.catalogue.names import load_source
from locant.instances.catalogue.published import published
from locant.instances.errors import InfeasibleError, InputError, MismatchError, about, unknown
from locant.instances.model.feasibility import check_feasibility
from locant.instances.model.metrics import metric_named
from locant.instances.readers.asking import ASKING, Asked
from locant.instances.readers.reading import Reading, opening_rule
from locant.instances.readers.source import Source
from locant.instances.readers.units import in_units
from locant.plan.blocks import Block
from locant.plan.grammar import MOST_VALUES
from locant.plan.methods import chooses_p, find_method
from locant.plan.request import AXES, READING, Request
from locant.plan.run_sets import Plan, RunSet, check_seed
from locant.plan.run_spec import RunSpec, make_spec
from locant.solvers.core.context import Budget
from locant.solvers.core.settings import build, require, setting_types

_GIVEN = ("initial", "capacity", "min_load", "balanced", "split", *ASKING, *READING)


@dataclass(frozen=True)
class _Question:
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
    unreachable: float | None = None
    missing: str | None = None
    crs: str | int | None = None
    units: str | None = None
    detour: float | None = None

    def __post_init__(self) -> None:
        require(self.capacity is None or self.capacity > 0, "capacity", "above 0")
        require(self.min_load is None or self.min_load >= 0, "min_load", "at least 0")


def expand(request: Request) -> Plan:
    expansion = _Expansion(request)
    for block in request.blocks:
        for problem, solver in product(block.get("problem", [None]), block.get("solver", [None])):
            expansion.add(block, problem, solver)
    return expansion.finish()


class _Expansion:
    def __init__(self, request: Request) -> None:
        self._request, self._runs = request, 0
        self._run_sets: dict[RunSpec, RunSet] = {}
        self._files: dict[str, Source] = {}
        self._sources: dict[str, Source] = {}
        self._notes: dict[str, None] = {}
        self._skipped: dict[str, dict[str, None]] = {}  # a reason, and the instances
        self._settings: set[str] = set()  # the keys that some solver has

    def add(self, block: Block, problem: str | None, solver: str | None) -> None:
        defaults = self._request.defaults(problem, solver)
        solver = defaults.pop("solver._name_")
        if "solver._target_" not in defaults:
            raise InputError(f"the config of solver={solver} has no _target_")
        target = str(defaults.pop("solver._target_"))
        own = [f"solver.{name}" for name in setting_types(find_method(target).settings)]
        self._settings.update(own)
        if strays := [key for key in defaults if key.startswith("solver.") and key not in own]:
            raise unknown("key", strays[0], own, f"It is in the config of solver={solver}.")
        axes = {
            key: block.get(key, [defaults.get(key)])
            for key in (*AXES, *own, *(k for k in (*defaults, *block) if k.startswith("columns.")))
            if key in block or key in defaults
        }
        axes |= {"problem": [defaults["problem"]], "solver": [solver]}
        seeds = dict.fromkeys(map(check_seed, axes.pop("seed")))
        self._runs += len(seeds) * math.prod(map(len, axes.values()))
        if self._runs > MOST_VALUES:
            raise InputError(
                f"the grid has {self._runs:,} runs or more, and the limit is {MOST_VALUES:,}"
            )
        for choice in product(*axes.values()):
            self._add_run_set(dict(zip(axes, choice, strict=True)), target, seeds)

    def finish(self) -> Plan:
        for key in {key for block in self._request.blocks for key in block}:
            if key.startswith("solver.") and key not in self._settings:
                hint = "`locant list solvers` shows each solver's settings."
                raise unknown("key", key, sorted(self._settings), hint)
        skips = [f"{reason} ({_some(list(names))})" for reason, names in self._skipped.items()]
        if not self._run_sets:
            raise InputError(skips[0] if skips else "the overrides match no row of the experiment")
        _refuse_if_all_infeasible(self._run_sets.values())
        return Plan(
            list(self._run_sets.values()), [*self._notes, *(f"skipped: {s}" for s in skips)]
        )

    def _add_run_set(self, values: dict[str, Any], target: str, seeds: dict[int, None]) -> None:
        question = build(_Question, {key: values[key] for key in setting_types(_Question)})
        if question.instance is None:
            raise InputError("no instance is given: add instance=<name or file>, or +experiment=")
        name, budget = str(question.instance), build(Budget, _under("budget.", values), "budget.")
        settings, p = _under("solver.", values), question.p
        own_choice = chooses_p(target, settings)
        source = self._source(question, values, has_p=own_choice or p is not None)
        if p is None and own_choice:
            p = min(source.data.n, source.data.m)
        try:
            with about(name):
                instance = source.pose(question.problem, question.metric, p)
            spec = make_spec(
                instance, values["solver"], target, settings, budget, values["initial"]
            )
        except MismatchError as error:
            self._skipped.setdefault(str(error).removeprefix(f"{name}: "), {})[name] = None
            return
        if source.weighs_by_demand(instance.problem):
            self._notes[f"{name}: the demand serves as the weight in {instance.problem}"] = None
        if spec not in self._run_sets:
            keys = (key for key in values if key in _GIVEN or key.startswith("columns."))
            given = {key: values[key] for key in keys if values[key] is not None}
            for switch in ("balanced", "split"):
                if not getattr(question, switch):
                    del given[switch]
            if instance.any_p:
                given["p"] = None  # since a run's row holds the number that was chosen
            value = published(instance)
            self._run_sets[spec] = RunSet(name, instance, spec, value, source.labels, given)
        self._run_sets[spec].seeds.update(seeds)

    def _source(self, question: _Question, values: dict[str, Any], has_p: bool) -> Source:
        """Each file is read once for each way of reading it."""
        name, fixed, sheet = str(question.instance), values["fixed"], values["sheet"]
        metric = question.metric and metric_named(question.metric)
        columns, opening = _under("columns.", values), question.opening_cost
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
            self._notes.update(dict.fromkeys(f"{name}: {note}" for note in source.notes))
        return self._sources[key]


def _refuse_if_all_infeasible(run_sets: Iterable[RunSet]) -> None:
    """Among runs that can be done, an infeasible one gets a row instead."""
    reasons = []
    for run_set in run_sets:
        try:
            check_feasibility(run_set.pose(), run_set.labels.points.name_of)
        except InfeasibleError as error:
            reasons.append(f"{run_set.name}: {error}")
        else:
            return
    raise InfeasibleError(reasons[0])


def _under(prefix: str, values: dict[str, Any]) -> dict[str, Any]:
    return {key[len(prefix) :]: value for key, value in values.items() if key.startswith(prefix)}


def _some(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")
