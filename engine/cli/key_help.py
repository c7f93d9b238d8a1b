"""The table of keys, as `--help` shows it."""

import textwrap
from collections.abc import Iterator

from locant.conf.keys import ALIASES, KEYS, Key, Role

_INDENT, _WIDTH = 21, 100


def keys_help() -> str:
    lines = []
    for role in Role:
        lines.append(f"{role.value.lower()}:")
        for key in (key for key in KEYS.values() if key.role is role):
            facts = "; ".join(_facts(key))
            lines += _lines(key.name, key.help + f" ({facts})" * bool(facts))
    lines.append("also:")
    lines += _lines("+experiment", "A stored grid, by name or file; see `locant list experiments`")
    for alias, name in ALIASES.items():
        lines += _lines(alias, f"The same as {name}")
    return "\n".join(lines)


def _facts(key: Key) -> Iterator[str]:
    if key.choices:
        yield f"takes {', '.join(key.choices)}"
    if key.unit:
        yield f"unit: {key.unit.value}"
    if key.default is not None:
        yield f"default: {str(key.default).lower()}"


def _lines(name: str, text: str) -> list[str]:
    start = f"  {name}".ljust(_INDENT)
    return textwrap.wrap(text, _WIDTH, initial_indent=start, subsequent_indent=" " * _INDENT)
