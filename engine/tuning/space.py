"""What `locant tune` is asked: the settings to search, and the runs to judge them by."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

from locant.instances.errors import InputError
from locant.plan.blocks import Block
from locant.plan.expand import expand
from locant.plan.formulas import is_formula
from locant.plan.grammar import Interval, split_override
from locant.plan.methods import code_of
from locant.plan.request import Request, read_request
from locant.plan.run_sets import Plan, RunSet
from locant.plan.run_spec import RunSpec
from locant.solvers.core.settings import build, require, setting_types

DIGITS = 4  # of a real setting, so that a preset can be read and quoted
HELD_OUT = 3  # one instance in this many


@dataclass(frozen=True)
class Tuning:
    """The keys under `tune.`, but for `test`."""

    trials: int = 40
    parallel: int = 4  # it is no count of cores, so that any machine makes the same search
    seed: int = 0
    name: str | None = None

    def __post_init__(self) -> None:
        require(self.trials >= 1, "trials", "at least 1")
        require(self.parallel >= 1, "parallel", "at least 1")
        require(0 <= self.seed < 2**32, "seed", "from 0 to 2^32 - 1")
        require(self.name is None or self.name.isidentifier(), "name", "letters, digits and _")


class Range(NamedTuple):
    low: float
    high: float
    log: bool = False
    step: int | None = None  # of whole numbers


@dataclass(frozen=True)
class Space:
    request: Request
    tuning: Tuning
    searched: dict[str, Range | list[Any]]  # by setting
    given: dict[str, Any]  # the settings that the command fixes
    training: Plan  # with the defaults of those that are searched
    test: Plan

    @property
    def solver(self) -> str:
        return self.training.run_sets[0].spec.solver

    @property
    def out(self) -> str:
        return self.request.options.out or f"outputs/tune_{self.solver}"

    @property
    def defaults(self) -> dict[str, Any]:
        settings = json.loads(self.training.run_sets[0].spec.settings)
        return {name: settings[name] for name in self.searched}

    def suggestion(self, trial: Any) -> dict[str, Any]:
        """From one of Optuna's trials. A choice goes by its place, since it may be a list."""
        settings = {}
        for name, own in self.searched.items():
            if not isinstance(own, Range):
                settings[name] = own[trial.suggest_categorical(name, range(len(own)))]
            elif own.step:
                ends = (int(own.low), int(own.high))
                settings[name] = trial.suggest_int(name, *ends, step=own.step, log=own.log)
            else:
                value = trial.suggest_float(name, own.low, own.high, log=own.log)
                settings[name] = min(max(float(f"{value:.{DIGITS}g}"), own.low), own.high)
        return settings


def with_settings(run_set: RunSet, settings: dict[str, Any], seeds: Sequence[int]) -> RunSet:
    spec = run_set.spec
    built: Any = build(spec.method.settings, json.loads(spec.settings) | settings, "solver.")
    spec.method.check(spec.solver, run_set.pose(), built, spec.initial is not None)
    spec = replace(spec, settings=RunSpec.text_of(built), code=code_of(spec.target, built))
    given = {k: v for k, v in run_set.given.items() if k.removeprefix("solver.") not in settings}
    return replace(run_set, spec=spec, given=given, seeds=dict.fromkeys(seeds))


def read_space(overrides: Sequence[str], config_dir: str | None) -> Space:
    own = dict(pair for pair in map(split_override, overrides) if pair[0].startswith("tune."))
    rest = [word for word in overrides if split_override(word)[0] not in own]
    test = own.pop("tune.test", None)
    values = {key[5:]: int(text) if text.isdecimal() else text for key, text in own.items()}
    tuning, request = build(Tuning, values, "tune."), read_request(rest, config_dir)
    if request.options.shard:
        raise InputError("shard= divides a grid, and a search has none: use ray.address= instead")
    axes = _settings_of(request.blocks)
    if not (
        searched := {k: v for k, v in axes.items() if len(v) > 1 or isinstance(v[0], Interval)}
    ):
        raise InputError("no setting is to be searched: add one, as in 'solver.k=interval(1,20)'")
    if formulas := [name for name, values in searched.items() if any(map(is_formula, values))]:
        raise InputError(f"solver.{formulas[0]}: tune searches values, and not formulas")
    training = _by_defaults(request, searched)
    if len({one.spec.solver for one in training.run_sets}) > 1:
        raise InputError("tune takes one solver")
    if test is None:
        training, held = _held_out(training)
    else:
        held = _by_defaults(read_request([*rest, f"instance={test}"], config_dir), searched)
        digests = {one.spec.digest for one in held.run_sets}
        names = {one.name for one in held.run_sets}
        left = [
            o for o in training.run_sets if o.spec.digest not in digests and o.name not in names
        ]
        if not left:
            raise InputError(f"tune.test={test} leaves no instance to search on")
        training = replace(training, run_sets=left)
    first = training.run_sets[0]
    ranges = {name: _range(first, name, values) for name, values in searched.items()}
    given = {name: values[0] for name, values in axes.items() if name not in searched}
    workers = 1 if request.options.workers == "auto" else request.options.workers
    threads = 1 if request.options.threads == "auto" else request.options.threads
    options = replace(request.options, workers=workers, threads=threads)
    return Space(replace(request, options=options), tuning, ranges, given, training, held)


def _settings_of(blocks: list[Block]) -> Block:
    first, *others = (
        {key[7:]: values for key, values in block.items() if key.startswith("solver.")}
        for block in blocks or [{}]
    )
    if any(own != first for own in others):
        raise InputError("tune takes the same settings for every row of an experiment")
    return first


def _by_defaults(request: Request, searched: Block) -> Plan:
    keys = {f"solver.{name}" for name in searched}
    blocks = [{k: v for k, v in block.items() if k not in keys} for block in request.blocks]
    return expand(replace(request, blocks=blocks))


def _held_out(plan: Plan) -> tuple[Plan, Plan]:
    """From the second on, since names often go by size."""
    names = [*dict.fromkeys(one.name for one in plan.run_sets)]
    if len(names) < 2:
        raise InputError("tune needs a second instance, to test the winner on: add tune.test=")
    held = names[1::HELD_OUT]
    return (
        replace(plan, run_sets=[one for one in plan.run_sets if one.name not in held]),
        replace(plan, run_sets=[one for one in plan.run_sets if one.name in held]),
    )


def _range(run_set: RunSet, name: str, values: list[Any]) -> Range | list[Any]:
    """Each value, or each end, must be one that the solver takes."""
    spec, interval = run_set.spec, values[0]
    defaults = json.loads(spec.settings)

    def built(value: Any) -> Any:
        return getattr(build(spec.method.settings, defaults | {name: value}, "solver."), name)

    if not isinstance(interval, Interval):
        values = [*map(built, values)]
        steps = {b - a for a, b in pairwise(values)} if {*map(type, values)} == {int} else set()
        evenly = len(steps) == 1 and len(values) > 3 and values[1] > values[0]
        return Range(values[0], values[-1], step=values[1] - values[0]) if evenly else values
    low, high, log = interval
    if not low < high or not math.isfinite(high - low) or (log and low <= 0):
        raise InputError(f"solver.{name}: an interval must rise{', from above 0' * log}")
    # An annotation makes a whole number of an end. Without one, the default tells.
    ends, is_plain = (built(low), built(high)), setting_types(spec.method.settings)[name] is Any
    whole = type(low) is int or type(defaults[name] if is_plain else ends[0]) is int
    return Range(low, high, log, 1 if whole and low % 1 == high % 1 == 0 else None)
