"""What a command asks for: an experiment's grid under the command line's overrides."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from locant.conf.keys import ALIASES, AXES, CORES, OPTIONS, key_named
from locant.instances.catalogue.names import entries
from locant.instances.errors import InputError, not_too_deep, some_of, unknown
from locant.plan.blocks import Block, axis_of, overlay
from locant.plan.config_files import CHOSEN, SUFFIXES
from locant.plan.extremes import refuse_extremes
from locant.plan.formulas import is_formula, is_sweep, worked_out
from locant.plan.grammar import Interval, Names
from locant.plan.groups import Groups, interpolated
from locant.plan.instance_lists import stem_of
from locant.plan.mappings import InMemory, Overrides, keys_and_values
from locant.plan.options import Options, RayOptions
from locant.plan.paper import check_paper
from locant.plan.precedence import Experiment, top_level
from locant.plan.values import typed
from locant.solvers.core.settings import build


@dataclass(frozen=True)
class Request:
    groups: Groups
    experiment: str | None
    blocks: list[Block]  # each has the axes `problem` and `solver`
    options: Options
    paper: Any  # the published figures, if the experiment lists any
    notes: tuple[str, ...] = ()
    in_memory: InMemory = field(default_factory=InMemory)
    given: frozenset[str] = frozenset()  # the keys of the command, and not of a file

    @property
    def out(self) -> str:
        """The results folder of a sweep."""
        name = PurePath(self.experiment or "sweep")
        return self.options.out or f"outputs/{name.stem if name.suffix in SUFFIXES else name}"

    def defaults(self, problem: str | None, solver: str, alone: bool = False) -> dict[str, Any]:
        """The values of keys that no axis sets; `alone`, as they are without the experiment."""
        target = self.in_memory.functions.get(solver)
        experiment = None if alone else self.experiment
        values = _checked(
            top_level(self.groups.compose(experiment, problem, None if target else solver))
        )
        del values["solver._name_"]
        values |= {} if problem else {"problem": None}
        return values | ({"solver._target_": target} if target else {})


def read_request(
    overrides: Overrides, config_dir: str | None = None, instance: str | None = None
) -> Request:
    """`instance` is the input of `solve`. It is taken as it is, and not read as a sweep."""
    groups, in_memory, notes = Groups(config_dir), InMemory(), list[str]()

    def names(key: str) -> Iterable[str]:
        if key not in ("instance", *CHOSEN):
            raise InputError(f"glob works on instance, problem and solver, not on {key}")
        return entries() if key == "instance" else groups.options(key)

    given = _command_line(keys_and_values(overrides, in_memory), names, instance, notes.append)
    name = _single("experiment", given.pop("experiment", [None]))
    groups.given = {key: own[0] for key, own in given.items() if _is_plain(key, own)}
    config = groups.compose(name)
    flat = _checked(top_level(config))
    experiment = Experiment(config, names, instance is None, given)
    for part in (flat, experiment.params, *experiment.blocks):
        refuse_extremes(_checked(part))
    for key in (key for block in experiment.blocks for key in block):
        if key in OPTIONS and key not in CORES:
            raise InputError(f"{key} cannot be part of a grid: put it at the file's top level")
    given = experiment.params | given
    swept = [
        key
        for key in CORES
        if len(given.get(key, ())) > 1 or any(key in block for block in experiment.blocks)
    ]
    chosen = {"problem": [flat["problem"]], "solver": [flat["solver._name_"] or "auto"]}
    options = {key: given.pop(key) for key in OPTIONS if key in given and key not in swept}
    blocks = [chosen | block for block in overlay(experiment.blocks, given, notes.append)]
    for block in blocks:
        block |= {key: [_name(key, one) for one in block[key]] for key in CHOSEN}
    request = Request(groups, name, blocks, Options(), None, in_memory=in_memory)
    # The files of the first solver may set options too.
    flat = request.defaults(None, blocks[0]["solver"][0]) if blocks else flat
    flat |= {"out": experiment.out} if experiment.out else {}
    flat |= {key: None for key in swept if all(key in block for block in blocks)}
    settings = {key: typed(key, _single(key, options.get(key, [flat[key]]))) for key in OPTIONS}
    if settings["workers"] is None:
        settings["workers"] = "auto" if instance is None else 1
    if settings["threads"] is None:
        settings["threads"] = 1 if instance is None else "auto"
    if any(map(is_formula, settings.values())):
        settings = _over_the_grid(settings, blocks, flat)
    told = (*notes, *experiment.notes)
    check_paper(paper := config.tree["paper"])
    return Request(
        groups, name, blocks, _options(settings), paper, told, in_memory, frozenset(given)
    )


def _command_line(
    pairs: list[tuple[str, Any]], names: Names, instance: str | None, note: Callable[[str], None]
) -> Block:
    given: Block = {} if instance is None else {"instance": [instance]}
    written: dict[str, list[Any]] = {}
    for key, value in pairs:
        key = ALIASES.get(key, key)
        _check_key(key, "experiment")
        if key == "instance" and instance is not None:
            raise InputError(f"the input is given twice: {instance} and instance={value}")
        with not_too_deep(f"the value of {key}"):
            # A range needs its ends first. Otherwise a comma in a variable would split a path.
            early = isinstance(value, str) and is_sweep(value) and not is_formula(value)
            values = axis_of(key, interpolated(key, value) if early else value, names)
            refuse_extremes({key: values})
            given[key] = [
                typed(key, interpolated(key, one)) if isinstance(one, str) else one
                for one in values
            ]
        if key in ("experiment", *CHOSEN):
            given[key] = [_name(key, one) for one in given[key]]
        written.setdefault(key, []).append(value)
    for text in _repeats(written):
        note(text)
    return given


def _name(key: str, value: Any) -> Any:
    """Of an option of a group."""
    value = typed(key, value)
    if value is None:
        return "auto" if key == "solver" else None
    if isinstance(value, dict | list | bool):
        raise InputError(f"{key} takes a name, not {value!r}")
    return str(value)


def _is_plain(key: str, values: list[Any]) -> bool:
    """Whether a key has one value, which an interpolation in a file can stand for."""
    first = values[0]
    lone = len(values) == 1 and not isinstance(first, Interval) and "${" not in repr(first)
    return lone and key != "solver"


def _repeats(written: dict[str, list[Any]]) -> Iterator[str]:
    """The last value of a key holds, as in Hydra."""
    for key, (*earlier, last) in written.items():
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
    own = worked_out(values | settings, (), ask, seeded=True)
    return {key: own[key] for key in settings}


def _checked(values: dict[str, Any]) -> dict[str, Any]:
    for key in values:
        if key.startswith("experiment."):
            raise InputError("an experiment file starts with the line `# @package _global_`")
        _check_key(key)
    return values


def _check_key(key: str, *others: str) -> None:
    if key_named(key) is None and key not in others:
        known = (*AXES, *OPTIONS, *others, *ALIASES)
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
