"""Write docs/reference.md from the docstrings of locant's public names."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import locant

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"
MEMBERS = {  # every public name, in the page's order
    "solve": "",
    "Solution": "predict centers_frame assignments_frame silhouette plot",
    "inspect": "",
    "LocationClustering": "fit predict transform score",
    "sweep": "",
    "load": "",
    "Results": "runs traces progress solutions curves flows logs operators query select solution "
    "summary compare plot silhouettes sites alternatives landscape report",
    "Instance": "",
    "Context": "expired plan iterate report record map",
    "Toolkit": "start cost allocate swap_descent alternate",
    "InputError": "",
    "InfeasibleError": "",
}
_TITLES = {"Args:": "Argument", "Attributes:": "Attribute", "Raises:": "Raises"}


def reference() -> str:
    parts = [
        "# Python reference",
        "These are all the public names; submodules may change. The page is made from their\n"
        "docstrings by `scripts/write_reference.py`. The examples run in order, after\n"
        "`import locant`, `import numpy as np` and `import polars as pl`.",
    ]
    for name, members in MEMBERS.items():
        owner = getattr(locant, name)
        parts += [f"## `locant.{name}`", *_described(name, owner)]
        for member in members.split():
            parts += [f"### `{name}.{member}`", *_described(member, getattr(owner, member))]
    return "\n\n".join(parts) + "\n"


def _described(name: str, thing: Any) -> Iterator[str]:
    if inspect.isfunction(thing):
        signature = inspect.signature(thing)
        bare = [one.replace(annotation=one.empty) for one in signature.parameters.values()]
        call = f"{name}{inspect.Signature([one for one in bare if one.name != 'self'])}"
        yield f"```text\n{textwrap.fill(call, 100, subsequent_indent='    ')}\n```"
    for paragraph in (inspect.getdoc(thing) or "").split("\n\n"):
        title, _, rest = paragraph.partition("\n")
        if title == "Example:":
            yield f"```pycon\n{textwrap.dedent(rest)}\n```"
        elif title in _TITLES:
            entries = re.split(r"\n(?=\S)", textwrap.dedent(rest))
            rows = (" ".join(entry.split()).split(": ", 1) for entry in entries)
            lines = (f"| `{key}` | {text} |" for key, text in rows)
            yield "\n".join([f"| {_TITLES[title]} | |", "|---|---|", *lines])
        else:
            yield paragraph


if __name__ == "__main__":
    PAGE.write_text(reference(), "utf-8")
