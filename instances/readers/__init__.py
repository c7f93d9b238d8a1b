"""Readers of instance files, one module a family of formats."""

from collections.abc import Callable
from pathlib import Path

from locant.instances.errors import InputError
from locant.instances.readers import capacitated, graph, points, table, tsplib
from locant.instances.readers.text import Numbers, is_number, read_text
from locant.instances.source import Source

READERS: dict[str, Callable[[str], Source]] = {
    "breast_cancer": points.read_breast_cancer,
    "capacitated": capacitated.read_lorena,
    "csv": table.read_csv,
    "galvao": capacitated.read_galvao,
    "ionosphere": points.read_ionosphere,
    "orlib_graph": graph.read_graph,
    "points": points.read_points,
    "tsplib": tsplib.read_tsplib,
    "weighted_points": points.read_weighted_points,
}


def read(path: Path, file_format: str | None = None, part: int | None = None) -> Source:
    """Read a file in the given format, or in the one that its content shows."""
    try:
        text = read_text(path)
        file_format = file_format or ("csv" if path.suffix.lower() == ".csv" else _detect(text))
        if file_format == "orlib_capacitated":
            return capacitated.read_orlib(text, part)
        if part is not None:
            raise InputError(f"the file holds one problem, so ':{part}' does not apply")
        return READERS[file_format](text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _detect(text: str) -> str:
    lines = text.lstrip().split("\n", 3)[:3]
    if tsplib.looks_like_tsplib(lines[0]):
        return "tsplib"
    rows = [line.split() for line in lines]
    if not all(map(is_number, rows[0])):
        return "csv"
    widths = [len(row) for row in rows if row]
    if widths == [1, 2, 3]:
        return "orlib_capacitated"
    if widths[0] == 2 and len(widths) > 1 and all(token.isdigit() for token in rows[0]):
        n = int(rows[0][0])
        if widths[1] > 4 or (widths[1] > 2 and n > 2 and len(text.split()) == 2 + 2 * n + n * n):
            return "galvao"
        if widths[1] == 4:
            return "capacitated"
    if widths[0] == 3 and graph.looks_like_graph(Numbers(text).values):
        return "orlib_graph"
    return "points"
