"""A request's resolved config as YAML, in the form of an experiment file that repeats it."""

from dataclasses import asdict
from typing import Any

import yaml

from locant.plan.paper import run_set_keys
from locant.plan.request import Request
from locant.plan.run_sets import Plan, RunSet


def resolved_config(request: Request, plan: Plan, out: str) -> str:
    options = asdict(request.options) | {"out": out}
    del options["stale"]  # repeating this must replace nothing unasked
    if options["best_known"] is None:
        del options["best_known"]
    grid = _merged([_axes(run_set) for run_set in plan.run_sets])
    config = options | {"grid": [{k: _axis(v) for k, v in block.items()} for block in grid]}
    if request.paper:
        config["paper"] = request.paper
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    text = yaml.dump(
        config, Dumper=dumper, sort_keys=False, default_flow_style=None, allow_unicode=True
    )
    return f"# @package _global_\n{text}"


def _axes(run_set: RunSet) -> dict[str, list[Any]]:
    values = run_set_keys(run_set)
    return {key: [value] for key, value in values.items() if value is not None} | {
        "seed": list(run_set.seeds)
    }


def _merged(blocks: list[dict[str, list[Any]]]) -> list[dict[str, list[Any]]]:
    """Join blocks that differ in one axis only, an axis at a time."""
    for key in dict.fromkeys(key for block in blocks for key in block if key != "seed"):
        joined: dict[str, dict[str, list[Any]]] = {}
        for block in blocks:
            rest = repr([(k, None if k == key else v) for k, v in block.items()])
            if joined.setdefault(rest, block) is not block:
                joined[rest][key] += block[key]
        blocks = list(joined.values())
    return blocks


def _axis(values: list[Any]) -> Any:
    first = values[0]
    if len(values) > 3 and type(first) is int and values == list(range(first, first + len(values))):
        return f"range({first},{first + len(values)})"
    # A lone text would be read in the sweep grammar, and a lone list as several values.
    plain = not isinstance(first, str | list) or (isinstance(first, str) and first.isidentifier())
    return first if len(values) == 1 and plain else values
