"""A request's resolved config as YAML, in the form of an experiment file that repeats it."""

from collections.abc import Iterable
from dataclasses import asdict
from functools import cache, partial
from typing import Any

from locant.conf.keys import CORES, key_named
from locant.plan.formulas import is_formula
from locant.plan.grammar import spelled
from locant.plan.paper import run_set_keys
from locant.plan.request import Request
from locant.plan.run_sets import Plan, RunSet
from locant.plan.yaml_text import as_yaml


def resolved_config(request: Request, plan: Plan, out: str) -> str:
    defaults = cache(partial(request.defaults, alone=True))
    blocks = [
        (
            plan.kept.located(_values(one, defaults(one.spec.problem, one.spec.solver)), out),
            one.seeds,
        )
        for one in plan.whole.run_sets
    ]
    options = asdict(request.options) | {"out": out}
    del options["stale"], options["shard"]  # repeating this does all, and replaces nothing unasked
    for key in (key for key in ("best_known", "strict") if not options[key]):
        del options[key]
    for key in (key for key in CORES if all(key in keys for keys, _ in blocks)):
        del options[key]
    return config_of(options, blocks, request.paper)


def config_of(
    options: dict[str, Any], runs: Iterable[tuple[dict[str, Any], Iterable[int]]], paper: Any
) -> str:
    """`runs` are the keys of each set of them, and its seeds."""
    blocks = [
        {k: [_escaped(v)] for k, v in keys.items()} | {"seed": [*seeds]} for keys, seeds in runs
    ]
    grid = [{key: _axis(key, own) for key, own in block.items()} for block in _merged(blocks)]
    config = options | {"grid": grid} | ({"paper": paper} if paper else {})
    return f"# @package _global_\n{as_yaml(config)}"


def _values(run_set: RunSet, defaults: dict[str, Any]) -> dict[str, Any]:
    """A key that is unset is written too, wherever leaving it out could give it a value."""
    values = run_set_keys(run_set) | run_set.given  # which has the formulas
    values = {k: v for k, v in values.items() if v is not None or k.startswith("solver.")}
    for key, value in defaults.items():
        row = key_named(key)
        unset = row and row.in_id and key not in (*values, *CORES, "seed", "solver._target_")
        if row and unset and value is not row.default:
            values[key] = row.default
    return values


def _escaped(value: Any) -> Any:
    if isinstance(value, list):
        return [*map(_escaped, value)]
    return (
        value.replace("${", "\\${") if isinstance(value, str) and not is_formula(value) else value
    )


def _merged(blocks: list[dict[str, list[Any]]]) -> list[dict[str, list[Any]]]:
    """Join blocks that differ in one axis only, an axis at a time."""
    for key in dict.fromkeys(key for block in blocks for key in block if key != "seed"):
        joined: dict[str, dict[str, list[Any]]] = {}
        for block in blocks:
            rest = repr([(k, None if k == key else v) for k, v in block.items()])
            if any(isinstance(value, dict) for value in block.get(key, ())):
                rest = repr(block)  # a list of mappings would be read as rows
            if joined.setdefault(rest, block) is not block:
                joined[rest][key] += block[key]
        blocks = list(joined.values())
    return blocks


def _axis(key: str, values: list[Any]) -> Any:
    first = values[0]
    if len(values) > 3 and type(first) is int and values == list(range(first, first + len(values))):
        return f"range({first},{first + len(values)})"
    # A lone text would be read in the sweep grammar, and a lone list as several values.
    plain = spelled(key, first) == first if isinstance(first, str) else not isinstance(first, list)
    return first if len(values) == 1 and plain else values
