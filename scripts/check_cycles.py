"""Fail if any of locant's modules import each other, inside functions or for types too.

Layers rule out cycles between folders. This finds those within one.
"""

import sys
from graphlib import CycleError, TopologicalSorter

import grimp


def main() -> None:
    graph = grimp.build_graph("locant", cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        sys.exit(f"import cycle: {' <- '.join(error.args[1])}")


if __name__ == "__main__":
    main()
