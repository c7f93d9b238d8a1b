"""What a command asks for: an experiment's grid under the command line's overrides."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from locant.instances.catalogue.names import entries
from locant.instances.errors import InputError, unknown
from locant.instances.readers.asking import ASKING
from locant.plan.blocks import Block, flatten, overlay, read_grid
from locant.plan.grammar import parse_values, split_override
from locant.plan.groups import Groups
from locant.plan.options import Options, RayOptions
from locant.solvers.core.settings import build

# The keys that say how an instance is read.
READING = (
    "candidates",
    "fixed",
    "scale",
    "sheet",
    "encoding",
    "costs",
    "unreachable",
    "missing",
    "crs",
    "units",
    "detour",
)
AXES = (
    "instance",
    "problem",
    "metric",
    "p",
    "solver",
    "seed",
    "initial",
    "capacity",
    "min_load",
    "balanced",
    "split",
    *ASKING,
    *READING,
    "budget.seconds",
    "budget.iterations",
    "budget.target",
)
OPTIONS = ("workers", "threads", "fail_fast", "out", "ray.address", "ray.cpus")
_FAMILIES = ("solver.", "columns.")  # prefixes whose keys are checked where they are used
_SHORT = {"bound": "solver.bound"}
_OF_EXPERIMENTS = ("description", "grid", "paper")


@dataclass(frozen=True)
class Request:
    groups: Groups
    experiment: str | None
    blocks: list[Block]
    options: Options
    paper: Any  # the published figures, if the experiment lists any

    @property
    def out(self) -> str:
        """The results folder of a sweep."""
        return self.options.out or f"outputs/{self.experiment or 'sweep'}"

    def defaults(self, problem: str | None, solver: str | None) -> dict[str, Any]:
        """The dotted config under a choice of groups: the values of keys that no axis sets."""
        config = self.groups.compose(experiment=self.experiment, problem=problem, solver=solver)
        return _flat(config)


def read_request(
    overrides: Sequence[str], config_dir: str | None = None, instance: str | None = None
) -> Request:
    """`instance` is the input of `solve`. It is taken as it is, and not read as a sweep."""
    groups = Groups(config_dir)

    def names(key: str) -> Iterable[str]:
        if key not in ("instance", "problem", "solver"):
            raise InputError(f"glob works on instance, problem and solver, not on {key}")
        return entries() if key == "instance" else groups.options(key)

    given: Block = {} if instance is None else {"instance": [instance]}
    for key, text in map(split_override, overrides):
        key = _SHORT.get(key, key)
        _check_key(key, "experiment", *_SHORT)
        if key == "instance" and instance is not None:
            raise InputError(f"the input is given twice: {instance} and instance={text}")
        values = parse_values(key, text, names)
        given[key] = [groups.interpolate(key, v) if "${" in str(v) else v for v in values]
    experiment = _single("experiment", given.pop("experiment", [None]))
    # With the solver that is about to be used, this composition serves its runs too.
    solver = given.get("solver", [None])[0]
    config = groups.compose(experiment=experiment, solver=solver)
    flat = _flat(config)
    settings = {key: _single(key, given.pop(key, [flat[key]])) for key in OPTIONS}
    if settings["workers"] is None:
        settings["workers"] = "auto" if instance is None else 1
    if settings["threads"] is None:
        settings["threads"] = 1 if instance is None else "auto"
    blocks = read_grid(config["grid"], names)
    for key in {key for block in blocks for key in block}:
        _check_key(key)
        if key in OPTIONS:
            raise InputError(f"{key} cannot be part of a grid: put it at the file's top level")
    return Request(groups, experiment, overlay(blocks, given), _options(settings), config["paper"])


def _flat(config: dict[str, Any]) -> dict[str, Any]:
    flat = flatten({key: value for key, value in config.items() if key not in _OF_EXPERIMENTS})
    for key in flat:
        if key.startswith("experiment."):
            raise InputError("an experiment file starts with the line `# @package _global_`")
        _check_key(key)
    return flat


def _check_key(key: str, *others: str) -> None:
    known = (*AXES, *OPTIONS, *others)
    if key not in known and not key.startswith(_FAMILIES):
        if ends := [name for name in known if name.endswith(f".{key}")]:
            raise InputError(f"unknown key '{key}'. Did you mean '{ends[0]}'?")
        raise unknown("key", key, known)


def _single(key: str, values: list[Any]) -> Any:
    if len(values) > 1:
        raise InputError(f"{key} takes one value, and cannot be swept")
    return values[0]


def _options(values: dict[str, Any]) -> Options:
    ray = {key[4:]: values.pop(key) for key in OPTIONS if key.startswith("ray.")}
    return build(Options, values | {"ray": build(RayOptions, ray, "ray.")})
