"""Write conf/locant_defaults.yaml and docs/keys.md from the table of keys."""

from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import yaml

from locant.conf.keys import ALIASES, KEYS, Key, Role, defaults

ROOT = Path(__file__).parents[1]
_KINDS = {int: "whole number", float: "number", bool: "true or false", str: "text", Any: ""}
_HEAD = """# For programs that compose locant's config with their own Hydra, and for users to copy.
# scripts/write_keys.py makes it from keys.py.
defaults:
  - _self_
  - problem: null
  - solver: auto

"""
_INTRODUCTION = """# Keys

The commands, [experiment files](experiments.md#experiment-files) and `locant.sweep` take these
keys. Each key of a run is also an argument of [`locant.solve`](reference.md#locantsolve). A key
without a default is unset, and an unset key is no part of a run's id. A distance is in `units`,
with the detour, and never squared. `scripts/write_keys.py` makes this page from `conf/keys.py`."""


def files() -> dict[Path, str]:
    config = _HEAD + yaml.safe_dump(defaults(), sort_keys=False)
    parts = [_INTRODUCTION]
    for role in Role:
        keys = [key for key in KEYS.values() if key.role is role]
        header = ["| Key | Takes | Unit | Default | Meaning |", "|---|---|---|---|---|"]
        parts += [f"## {role.value}", _about(keys[0]), "\n".join([*header, *map(_row, keys)])]
    aliases = [f"| `{alias}` | `{name}` |" for alias, name in ALIASES.items()]
    parts += ["## Other names", "\n".join(["| Name | For |", "|---|---|", *aliases])]
    return {
        ROOT / "conf/locant_defaults.yaml": config,
        ROOT / "docs/keys.md": "\n\n".join(parts) + "\n",
    }


def _about(key: Key) -> str:
    if not key.sweeps:
        return "These have one value for a whole command, and are no part of a run's id."
    if key.role is Role.CORES:
        return "These are part of a run's id only where they have several values, or are in a grid."
    return f"These can be swept, and are part of {'a case and of ' * key.of_case}a run's id."


def _row(key: Key) -> str:
    name = f"[`{key.name}`]({key.page})" if key.page else f"`{key.name}`"
    takes = [f"`{word}`" for word in key.choices] or [_kind(key, kind) for kind in _kinds(key.kind)]
    default = "" if key.default is None else f"`{str(key.default).lower()}`"
    python = f". In Python, `{key.argument}`" * (key.argument != key.name and key.in_id)
    cells = (name, ", ".join(takes), key.unit.value if key.unit else "", default, key.help + python)
    return f"| {' | '.join(cells)} |"


def _kinds(kind: Any) -> tuple[Any, ...]:
    return get_args(kind) or (kind,)


def _kind(key: Key, kind: Any) -> str:
    if get_origin(kind) is Literal:
        return ", ".join(f"`{word}`" for word in get_args(kind))
    if kind is bool and key.is_text:
        return "`false`"
    return "path" if kind is str and key.path else _KINDS.get(kind, "list")


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text, "utf-8")
