"""Expanding a request into runs, with every file read and every value checked."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from locant.conf.keys import AXES, CORES, KEYS, Role, key_named, names_of
from locant.instances.auditing import assumed_among, audit
from locant.instances.catalogue.published import Published, published
from locant.instances.errors import (
    InfeasibleError,
    InputError,
    MismatchError,
    about,
    some_of,
    unknown,
)
from locant.instances.model.feasibility import check_feasibility
from locant.instances.readers.source import Source
from locant.plan.blocks import Block
from locant.plan.formulas import is_formula, worked_out
from locant.plan.grammar import MOST_VALUES, Interval
from locant.plan.instance_lists import instances_in
from locant.plan.methods import chooses_p, find_method, is_builtin
from locant.plan.options import Options
from locant.plan.request import Request
from locant.plan.run_sets import Plan, RunSet, check_seed
from locant.plan.run_spec import RunSpec, make_spec
from locant.plan.sharing import share_of
from locant.plan.sources import Sources, case_of, under
from locant.plan.values import checked, typed
from locant.solvers.core.budget import UNLIMITED, Budget
from locant.solvers.core.settings import build, setting_types

# A run's row has no column for these, so it lists them as its `inputs`.
_INPUTS = ("initial", *names_of(Role.LIMIT, Role.ASKING, Role.READING, Role.MEASURE, Role.CORES))
_INPUTS += ("budget.memory",)
_FILES = [name for name in AXES if KEYS[name].path and name != "instance"]


def expand(request: Request) -> Plan:
    expansion = _Expansion(request)
    for block in request.blocks:
        for problem, solver in product(block["problem"], block["solver"]):
            expansion.add(block, problem, solver)
    plan = expansion.finish()
    file = request.options.best_known
    plan = plan if file is None else _with_best_known(plan, file)
    return share_of(plan, *share) if (share := request.options.share) else plan


def only_case(request: Request) -> tuple[Source, dict[str, Any]]:
    """The data and the keys of a request that is to be read and not solved."""
    block, *others = request.blocks
    keys = {key: own for key, own in block.items() if (row := key_named(key)) and row.of_case}
    if others or any(len(own) > 1 for own in keys.values()):
        raise InputError("these keys make several cases, and only one can be shown")
    values = request.defaults(block["problem"][0], block["solver"][0])
    values |= {key: own[0] for key, own in keys.items() if key != "problem"}
    sources = Sources(lambda note: None)
    values = {key: typed(key, value) for key, value in values.items()}
    case = case_of(worked_out(values, (), partial(sources.fact, values)))
    return sources.read(case, has_p=case["p"] is not None), case


class _Expansion:
    def __init__(self, request: Request) -> None:
        self._request, self._runs = request, 0
        self._run_sets: dict[RunSpec, RunSet] = {}
        self._notes: dict[str, None] = dict.fromkeys(request.notes)
        self._sources = Sources(self._notes.setdefault, request.in_memory.inputs)
        self._audits: dict[tuple[Any, ...], list[str]] = {}  # by source and question
        self._skipped: dict[str, dict[str, None]] = {}  # a reason, and the instances
        self._settings: set[str] = set()  # the keys that some solver has
        self._of_experiment: set[str] = set()  # the settings at its top level

    def add(self, block: Block, problem: str | None, solver: str) -> None:
        defaults = self._request.defaults(problem, solver)
        if "solver._target_" not in defaults:
            raise InputError(f"the config of solver={solver} has no _target_")
        target = str(defaults.pop("solver._target_"))
        hints = {f"solver.{k}": v for k, v in setting_types(find_method(target).settings).items()}
        self._settings.update(hints)
        for key in (key for key in defaults if key.startswith("solver.") and key not in hints):
            if key in self._request.defaults(problem, solver, alone=True):
                raise unknown("key", key, hints, f"It is in the config of solver={solver}.")
            self._of_experiment.add(key)
        columns = (key for key in (*defaults, *block) if key.startswith("columns."))
        axes = {
            key: block.get(key, [defaults.get(key)])
            for key in (*AXES, *hints, *columns)
            if key in block or key in defaults
        }
        axes |= {key: block[key] for key in CORES if key in block}
        axes |= {"problem": [defaults["problem"]], "solver": [solver]}
        for key in (key for key, values in axes.items() if isinstance(values[0], Interval)):
            raise InputError(f"{key}: a grid takes a list or a range; an interval is for `tune`")
        seeds = dict.fromkeys(map(_seed, axes.pop("seed")))
        axes = {k: [typed(k, v, hints.get(k)) for v in values] for k, values in axes.items()}
        axes["instance"] = self._instances(axes)
        self._runs += len(seeds) * math.prod(map(len, axes.values()))
        if self._runs > MOST_VALUES:
            raise InputError(
                f"the grid has {self._runs:,} runs or more, and the limit is {MOST_VALUES:,}"
            )
        varying = [key for key, values in axes.items() if any(map(is_formula, values))]
        texts = [key for key, hint in hints.items() if hint is str]
        for choice in product(*axes.values()):
            values = dict(zip(axes, choice, strict=True))
            formulas = {key: values[key] for key in varying if is_formula(values[key])}
            if formulas:
                values = worked_out(values, texts, partial(self._sources.fact, values))
            self._add_run_set(values, formulas, target, seeds)

    def finish(self) -> Plan:
        in_blocks = {key for block in self._request.blocks for key in block}
        given = self._request.given
        for key in sorted((in_blocks | self._of_experiment) - self._settings):
            if key.startswith("solver.") and "solver" in given and key not in given:
                self._notes[f"the experiment's {key} is not used: no solver here has it"] = None
            elif key.startswith("solver."):
                hint = "`locant list solvers` shows each solver's settings."
                raise unknown("key", key, sorted(self._settings), hint)
        skips = [f"{reason} ({some_of(list(names))})" for reason, names in self._skipped.items()]
        if not self._run_sets:
            raise InputError(skips[0] if skips else "the overrides match no row of the experiment")
        _refuse_if_all_infeasible(self._run_sets.values())
        notes = [*_folded(self._notes), *(f"skipped: {s}" for s in skips)]
        found_in = self._sources.kept, self._request.groups.config_dir
        return Plan(list(self._run_sets.values()), notes, {}, *found_in)

    def _instances(self, axes: Block) -> list[Any]:
        others = [self._request.options.best_known, *(v for key in _FILES for v in axes[key])]
        files = [name for name in others if isinstance(name, str)]
        note, kept = self._notes.setdefault, self._sources.kept
        found = ([v] if v in kept else instances_in(v, files, note) for v in axes["instance"])
        return [name for own in found for name in own]

    def _add_run_set(
        self, values: dict[str, Any], formulas: dict[str, str], target: str, seeds: dict[int, None]
    ) -> None:
        case = case_of(values)
        name, budget = case["instance"], build(Budget, under("budget.", values), "budget.")
        if (budget.iterations or 0) > UNLIMITED:  # which is also the most that can be stored
            raise InputError(f"budget.iterations must be at most {UNLIMITED:,}")
        settings, p = under("solver.", values), case["p"]
        own_choice = chooses_p(target, settings)
        source = self._sources.read(case, has_p=own_choice or p is not None)
        try:
            with about(name):
                instance = source.pose(case["problem"], case["metric"], p, own_choice)
                if (key := (id(source), *instance.question)) not in self._audits:
                    self._audits[key] = audit(source, instance, case, self._request.options.strict)
            spec = make_spec(
                instance, values["solver"], target, settings, budget, values["initial"], name=name
            )
            if any(key in values for key in CORES):
                spec = replace(spec, cores=_cores(values, self._request.options, target))
            self._request.options.with_cores(spec.cores).under(budget)
        except MismatchError as error:
            self._skipped.setdefault(str(error).removeprefix(f"{name}: "), {})[name] = None
            return
        for note in (notes := self._audits[key]):
            self._sources.tell(name, note)
        if spec not in self._run_sets:
            given = {key: value for key, value in values.items() if _is_input(key, value)}
            if instance.any_p:
                given["p"] = None  # since a run's row holds the number that was chosen
            # A method goes by its formula, whatever that comes to on each instance.
            given |= {k: v for k, v in formulas.items() if k.startswith(("solver.", "budget."))}
            value, assumed = published(instance), assumed_among([*source.notes, *notes])
            self._run_sets[spec] = RunSet(
                name, instance, spec, value, source.labels, given, assumed=assumed
            )
        elif (first := self._run_sets[spec].name) != name:
            self._notes[f"{name} holds the same as {first}, so its runs go by that name"] = None
        self._run_sets[spec].seeds.update(seeds)


def _seed(value: Any) -> int:
    if isinstance(value, list):
        checked("seed", value)
    return check_seed(value if type(value) is int else typed("seed", value))


def _is_input(key: str, value: Any) -> bool:
    row = key_named(key)
    return (key in _INPUTS or key.startswith("columns.")) and bool(row and value is not row.default)


def _folded(notes: Iterable[str]) -> Iterator[str]:
    """One note serves many tables that were read in the same way."""
    alike: dict[str, list[str]] = {}
    for note in notes:
        alike.setdefault(re.sub(r"^.*?: [\d,]+ rows; ", "", note), []).append(note)
    for own in alike.values():
        yield from own if len(own) <= 3 else [f"{own[0]}; and so for {len(own) - 1} more tables"]


def _cores(values: dict[str, Any], options: Options, target: str) -> tuple[int, int]:
    """Where a grid varies the workers or the threads, the other is 1 unless it is a number."""
    if "auto" in (values.get(key) for key in CORES):
        raise InputError("a grid takes numbers of workers and threads, and not auto")
    own = build(Options, {key: values.get(key, getattr(options, key)) for key in CORES})
    workers, threads = (1 if count == "auto" else count for count in (own.workers, own.threads))
    if min(workers, threads) > 1:
        raise MismatchError("a run has either workers or threads")
    if threads > 1 and not is_builtin(target):
        raise MismatchError(f"{values['solver']} has one thread, as every user's solver has")
    return workers, threads


def _with_best_known(plan: Plan, file: str) -> Plan:
    from locant.plan.best_known import best_known_of

    cases = {one.case: [one.case_keys] for one in plan.run_sets}
    values = best_known_of(file, cases)
    run_sets = [
        replace(one, published=Published(values[one.case], "best_known", file))
        if one.case in values
        else one
        for one in plan.run_sets
    ]
    lacking = {f"{one.name} p={one.spec.p}": None for one in run_sets if not one.published}
    notes = [f"{file} has no value for {some_of([*lacking])}"] * bool(lacking)
    return replace(plan, run_sets=run_sets, notes=plan.notes + notes, best_known=values)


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
