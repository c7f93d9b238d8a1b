"""What a command asks for: an experiment's grid under the command line's overrides."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from locant.instances.catalogue.names import entries
from locant.instances.errors import InputError, not_too_deep, some_of, unknown
from locant.instances.readers.asking import ASKING
from locant.plan.blocks import Block, axis_of, flatten, overlay, read_grid
from locant.plan.extremes import refuse_extremes
from locant.plan.formulas import is_formula, worked_out
from locant.plan.groups import Groups
from locant.plan.instance_lists import stem_of
from locant.plan.mappings import Overrides, keys_and_values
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
    "network",
    "travel",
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
CORES = ("workers", "threads")  # options, unless they have several values or are in a grid
OPTIONS = (
    *CORES,
    "fail_fast",
    "stale",
    "best_known",
    "out",
    "ray.address",
    "ray.cpus",
    "ray.max_cpus",
)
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
    notes: tuple[str, ...] = ()
    functions: dict[str, str] = field(default_factory=dict)  # the targets of those, by name

    @property
    def out(self) -> str:
        """The results folder of a sweep."""
        return self.options.out or f"outputs/{self.experiment or 'sweep'}"

    def defaults(self, problem: str | None, solver: str | None) -> dict[str, Any]:
        """The dotted config under a choice of groups: the values of keys that no axis sets."""
        named = None if solver in self.functions else solver
        config = self.groups.compose(experiment=self.experiment, problem=problem, solver=named)
        if solver in self.functions:
            config = config | {"solver": {"_name_": solver, "_target_": self.functions[solver]}}
        return _flat(config)


def read_request(
    overrides: Overrides, config_dir: str | None = None, instance: str | None = None
) -> Request:
    """`instance` is the input of `solve`. It is taken as it is, and not read as a sweep."""
    groups, functions = Groups(config_dir), dict[str, str]()

    def names(key: str) -> Iterable[str]:
        if key not in ("instance", "problem", "solver"):
            raise InputError(f"glob works on instance, problem and solver, not on {key}")
        return entries() if key == "instance" else groups.options(key)

    given: Block = {} if instance is None else {"instance": [instance]}
    typed: dict[str, list[Any]] = {}
    for key, value in keys_and_values(overrides, functions):
        key = _SHORT.get(key, key)
        _check_key(key, "experiment", *_SHORT)
        if key == "instance" and instance is not None:
            raise InputError(f"the input is given twice: {instance} and instance={value}")
        with not_too_deep(f"the value of {key}"):
            values = axis_of(key, value, names)
            refuse_extremes({key: values})
            given[key] = [groups.interpolate(key, one) for one in values]
        if key in ("experiment", "problem", "solver"):
            for one in given[key]:
                if isinstance(one, dict | list):
                    raise InputError(f"{key} takes a name, not {one!r}")
        typed.setdefault(key, []).append(value)
    experiment = _single("experiment", given.pop("experiment", [None]))
    # With the solver that is about to be used, this composition serves its runs too.
    solver = given.get("solver", [None])[0]
    config = groups.compose(experiment=experiment, solver=None if solver in functions else solver)
    flat, blocks = _flat(config), read_grid(config["grid"], names)
    in_grid = {key for block in blocks for key in block}
    for part in (flat, *blocks):
        refuse_extremes(part)
    for key in in_grid:
        _check_key(key)
        if key in OPTIONS and key not in CORES:
            raise InputError(f"{key} cannot be part of a grid: put it at the file's top level")
    swept = [key for key in CORES if key in in_grid or len(given.get(key, ())) > 1]
    settings = {
        key: flat[key] if key in swept else _single(key, given.pop(key, [flat.get(key)]))
        for key in OPTIONS
    }
    if settings["workers"] is None:
        settings["workers"] = "auto" if instance is None else 1
    if settings["threads"] is None:
        settings["threads"] = 1 if instance is None else "auto"
    blocks = overlay(blocks, given)
    if any(map(is_formula, settings.values())):
        settings = _over_the_grid(settings, blocks, flat | {"solver": flat["solver._name_"]})
    notes = tuple(_repeats(typed))
    return Request(
        groups, experiment, blocks, _options(settings), config["paper"], notes, functions
    )


def _repeats(typed: dict[str, list[Any]]) -> Iterator[str]:
    """The last value of a key holds, as in Hydra."""
    for key, (*earlier, last) in typed.items():
        if dropped := [str(value) for value in earlier if value != last]:
            advice = f"; {key}={','.join([*dropped, str(last)])} runs all" * (key in AXES)
            yield (
                f"{key} is given {len(earlier) + 1} times, so {key}={last} holds and "
                f"{some_of(dropped)} is dropped{advice * (len(dropped) <= 3)}"
            )


def _over_the_grid(
    settings: dict[str, Any], blocks: list[Block], flat: dict[str, Any]
) -> dict[str, Any]:
    """The options, whose formulas may use the keys that have one value throughout."""
    values = {key: value for key, value in flat.items() if key not in OPTIONS}
    for key in {key for block in blocks for key in block}:
        first, *others = (v for block in blocks for v in block.get(key, [flat.get(key)]))
        values[key] = None if any(other != first for other in others) else first

    def ask(name: str, value_of: Any) -> Any:
        if name == "stem" and value_of("instance") is not None:
            return stem_of(str(value_of("instance")))
        raise InputError(f"${{{name}}} has no one value for the whole command, as an option needs")

    values = {key: value for key, value in values.items() if not is_formula(value)}
    own = worked_out(values | settings, ("out", "best_known", "ray.address"), ask)
    return {key: own[key] for key in settings}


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
