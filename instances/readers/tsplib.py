"""TSPLIB files: coordinates, or an explicit matrix in any of the library's layouts.

Coordinates are taken raw, as published location values take them: EDGE_WEIGHT_TYPE's rounding
and its GEO and ATT formulas belong to the travelling salesman problem.
"""

import re

import numpy as np

from locant.instances.errors import InputError, unknown
from locant.instances.model import Array, Data
from locant.instances.readers.source import Source
from locant.instances.readers.text import Numbers

_FIELD = re.compile(r"^[ \t]*([A-Z_]+)[ \t]*:(.*)$", re.MULTILINE)
_SECTION = re.compile(r"^[ \t]*([A-Z_]+_SECTION|EOF)\b[ \t:]*", re.MULTILINE)

# A triangle read by columns lists the values of the opposite triangle read by rows.
_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}


def looks_like_tsplib(first_line: str) -> bool:
    return _FIELD.match(first_line) is not None


def read_tsplib(text: str) -> Source:
    fields = {key: value.strip() for key, value in _FIELD.findall(text)}
    if not fields.get("DIMENSION", "").isdigit():
        raise InputError("a TSPLIB file needs a line 'DIMENSION: <number of points>'")
    n = int(fields["DIMENSION"])
    weight_type = fields.get("EDGE_WEIGHT_TYPE", "")
    if weight_type == "EXPLICIT":
        layout = fields.get("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")
        return Source(Data(costs=_matrix(_section(text, "EDGE_WEIGHT_SECTION"), n, layout)))
    if fields.get("TYPE") == "MCLP":
        return _covering(text, n)
    solid = weight_type.endswith("3D") or fields.get("NODE_COORD_TYPE") == "THREED_COORDS"
    numbers = _section(text, "NODE_COORD_SECTION")
    rows = numbers.table(n, 4 if solid else 3, "points")
    numbers.finish(f"{n} points")
    unused = "its DEMAND_SECTION and CAPACITY belong to vehicle routing, and are not used"
    return Source(Data(points=rows[:, 1:]), notes=(unused,) * ("DEMAND_SECTION" in text))


def _covering(text: str, n: int) -> Source:
    """Máximo, Cordeau and Nascimento's form: `lat lon` with no index, and each point's people."""
    arrays = []
    for name, width, unsigned in (("NODE_COORD_SECTION", 2, ()), ("DEMAND_SECTION", 1, (0,))):
        numbers = _section(text, name)
        arrays.append(numbers.table(n, width, "points", unsigned))
        numbers.finish(f"{n} points")
    return Source(Data(points=arrays[0], weights=arrays[1][:, 0]), "maxcover", "haversine")


def _section(text: str, name: str) -> Numbers:
    for heading in _SECTION.finditer(text):
        if heading[1] == name:
            following = _SECTION.search(text, heading.end())
            body = text[heading.end() : following.start() if following else None]
            return Numbers(body, first_line=text.count("\n", 0, heading.end()) + 1)
    raise InputError(f"there is no {name}; is the file cut off?")


def _matrix(numbers: Numbers, n: int, layout: str) -> Array:
    if layout == "FULL_MATRIX":
        matrix = numbers.table(n * n, 1, "costs", unsigned=(0,)).reshape(n, n)
    elif layout in _TRIANGLES:
        triangle, offset = _TRIANGLES[layout]
        values = numbers.table(n * (n + 1) // 2 - n * abs(offset), 1, "costs", unsigned=(0,))
        rows, columns = triangle(n, offset)
        matrix = np.zeros((n, n))
        matrix[rows, columns] = matrix[columns, rows] = values[:, 0]
    else:
        raise unknown("EDGE_WEIGHT_FORMAT", layout, ["FULL_MATRIX", *_TRIANGLES])
    numbers.finish("costs")
    np.fill_diagonal(matrix, 0)  # asymmetric files forbid a loop with a huge cost
    return matrix
