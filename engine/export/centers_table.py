"""An answer's centers, as a table on a terminal."""

from locant.export.answer import Answer
from locant.export.terminal import number, show_table

MOST_CENTER_ROWS = 30


def show_centers(answer: Answer) -> None:
    columns = {
        name: cells for name, cells in answer.own_centers.items() if any(cells) or name == "id"
    }
    if len(columns["id"]) > MOST_CENTER_ROWS:
        return
    for name in ("center", "capacity", "unit", *(answer.axes if len(answer.axes) > 2 else ())):
        columns.pop(name, None)
    if (weighted := columns.pop("weighted_mean_distance", None)) and answer.is_weighted:
        columns["by weight"] = weighted
        for name in [name for name in columns if name in ("max_distance", "status")]:
            columns[name] = columns.pop(name)
    for name in [name for name in columns if name in ("coverage", "opening_cost", "status")][::-1]:
        columns[name] = columns.pop(name)
    if columns.get("name") == columns["id"]:
        del columns["name"]
    if not answer.is_fixed.any():
        del columns["status"]
    for name in columns.keys() & {"utilisation", "coverage"}:
        columns[name] = [f"{share:.0%}" for share in columns[name]]
    texts = (
        [number(c, 5) if isinstance(c, float) else str(c)[:24] for c in cells]
        for cells in columns.values()
    )
    header = [
        name.replace("_distance", " dist.").replace("opening_", "opening ") for name in columns
    ]
    show_table(header, zip(*texts, strict=True), ("id", "name", "status"))
    print()
