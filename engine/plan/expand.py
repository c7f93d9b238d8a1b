"""Expanding a request into runs, with every file read and every value checked."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from locant.instances.catalogue import load_source
from locant.instances.errors import InfeasibleError, InputError, MismatchError, unknown
from locant.instances.feasibility import check_feasibility
from locant.instances.model import Instance
from locant.instances.published import published
from locant.instances.source import Source
from locant.plan.blocks import Block
from locant.plan.cells import Cell, Plan, check_seed
from locant.plan.methods import chooses_p, find_method
from locant.plan.recipe import Recipe, make_recipe
from locant.plan.request import AXES, Request
from locant.solvers.context import Budget
from locant.solvers.settings import build, require, setting_types

_GIVEN = ("initial", "capacity", "min_load", "balanced")


@dataclass(frozen=True)
class _Question:
    instance: str | int | None = None
    problem: str | None = None
    metric: str | None = None
    p: int | None = None
    capacity: float | None = None
    min_load: float | None = None
    balanced: bool = False

    def __post_init__(self) -> None:
        require(self.capacity is None or self.capacity > 0, "capacity", "above 0")
        require(self.min_load is None or self.min_load >= 0, "min_load", "at least 0")

    @property
    def reading(self) -> "_Question":
        """The part that decides the data."""
        return replace(self, problem=None, metric=None, p=None)


def expand(request: Request) -> Plan:
    expansion = _Expansion(request)
    for block in request.blocks:
        for problem, solver in product(block.get("problem", [None]), block.get("solver", [None])):
            expansion.add(block, problem, solver)
    return expansion.finish()


class _Expansion:
    def __init__(self, request: Request) -> None:
        self._request = request
        self._cells: dict[Recipe, Cell] = {}
        self._files: dict[str, Source] = {}
        self._sources: dict[_Question, Source] = {}
        self._instances: dict[_Question, Instance] = {}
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
            for key in (*AXES, *own)
            if key in block or key in defaults
        }
        axes |= {"problem": [defaults["problem"]], "solver": [solver]}
        seeds = dict.fromkeys(map(check_seed, axes.pop("seed")))
        for choice in product(*axes.values()):
            self._add_cell(dict(zip(axes, choice, strict=True)), target, seeds)

    def finish(self) -> Plan:
        for key in {key for block in self._request.blocks for key in block}:
            if key.startswith("solver.") and key not in self._settings:
                hint = "`locant list solvers` shows each solver's settings."
                raise unknown("key", key, sorted(self._settings), hint)
        skips = [f"{reason} ({_some(list(names))})" for reason, names in self._skipped.items()]
        if not self._cells:
            raise InputError(skips[0] if skips else "the overrides match no row of the experiment")
        _refuse_if_all_infeasible(self._cells.values())
        warnings = [source.warning for source in self._files.values() if source.warning]
        return Plan(list(self._cells.values()), [*warnings, *(f"skipped: {s}" for s in skips)])

    def _add_cell(self, values: dict[str, Any], target: str, seeds: dict[int, None]) -> None:
        question = build(_Question, {key: values[key] for key in setting_types(_Question)})
        if question.instance is None:
            raise InputError("no instance is given: add instance=<name or file>, or +experiment=")
        name, budget = str(question.instance), build(Budget, _under("budget.", values), "budget.")
        try:
            settings = _under("solver.", values)
            if question.p is None and chooses_p(target, settings):
                data = self._source(question).data
                question = replace(question, p=min(data.n, data.m))
            instance, initial = self._pose(name, question), values["initial"]
            recipe = make_recipe(instance, values["solver"], target, settings, budget, initial)
        except MismatchError as error:
            self._skipped.setdefault(str(error), {})[name] = None
            return
        if recipe not in self._cells:
            given = {key: values[key] for key in _GIVEN if values[key] not in (None, False)}
            value = published(recipe.digest, recipe.problem, recipe.metric, recipe.p)
            self._cells[recipe] = Cell(name, self._source(question).data, recipe, value, given)
        self._cells[recipe].seeds.update(seeds)

    def _source(self, question: _Question) -> Source:
        name, reading = str(question.instance), question.reading
        if name not in self._files:
            self._files[name] = load_source(name)
        if reading not in self._sources:
            source = self._files[name].limited(reading.capacity, reading.min_load, reading.balanced)
            _ = source.data.digest  # computed once, for all that is posed of it
            self._sources[reading] = source
        return self._sources[reading]

    def _pose(self, name: str, question: _Question) -> Instance:
        source = self._source(question)
        if question not in self._instances:
            try:
                instance = source.pose(question.problem, question.metric, question.p)
            except MismatchError:
                raise
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
            self._instances[question] = instance
        return self._instances[question]


def _refuse_if_all_infeasible(cells: Iterable[Cell]) -> None:
    """Among runs that can be done, an infeasible one gets a row instead."""
    reasons = []
    for cell in cells:
        try:
            check_feasibility(cell.pose())
        except InfeasibleError as error:
            reasons.append(f"{cell.name}: {error}")
        else:
            return
    raise InfeasibleError(reasons[0])


def _under(prefix: str, values: dict[str, Any]) -> dict[str, Any]:
    return {key[len(prefix) :]: value for key, value in values.items() if key.startswith(prefix)}


def _some(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")
