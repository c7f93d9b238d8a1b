"""Print locant's dependencies, and those of some extras, each pinned to its lower bound.

    python scripts/lowest_versions.py pyproject.toml geo tune

`numpy>=2.0` becomes `numpy==2.0`, which is 2.0.0 and no later patch. So a bound must name a
release that exists. This runs before anything is installed, and has only the standard library.
"""

import argparse
import re
import sys
import tomllib
from pathlib import Path

_REQUIREMENT = re.compile(r"(?P<name>[\w.-]+(?:\[.*?\])?)(?P<bounds>[^;]*)(?P<marker>;.*)?")
_LOWER_BOUND = re.compile(r"(?:>=|~=|==)\s*([\w.!]+)\s*(?:,|$)")


def pinned(requirement: str) -> str:
    parts = _REQUIREMENT.fullmatch(requirement)
    if not parts or len(lowest := _LOWER_BOUND.findall(parts["bounds"])) != 1:
        sys.exit(f"{requirement!r} needs one lower bound, such as >=1.2")
    return f"{parts['name']}=={lowest[0]}{parts['marker'] or ''}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("pyproject", type=Path)
    parser.add_argument("extras", nargs="*")
    arguments = parser.parse_args()
    project = tomllib.loads(arguments.pyproject.read_text("utf-8"))["project"]
    requirements, extras = project["dependencies"], project.get("optional-dependencies", {})
    for extra in arguments.extras:
        if extra not in extras:
            sys.exit(f"{arguments.pyproject} has no extra {extra!r}")
        requirements += extras[extra]
    print(*map(pinned, requirements), sep="\n")


if __name__ == "__main__":
    main()
