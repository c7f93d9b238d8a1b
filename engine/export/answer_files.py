"""Writing an answer's files beside its stored run."""

import csv
import io
import re
from collections.abc import Callable
from typing import Any

from locant.export.answer import Answer
from locant.export.geo_files import geo_makers, holds_text
from locant.export.sketches import sketch_of
from locant.store.folder import Folder

_OWNER = ".answer"  # names the run whose files are at the top of the folder
_FORMULA = re.compile(r"\s*[=+\-@\t\r]")
_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?")


def export(answer: Answer, folder: Folder, run_id: str) -> list[str]:
    """Returns the files' names. None that exists is replaced: another run's go in a subfolder."""
    makers: dict[str, Callable[[], bytes]] = {
        "centers.csv": lambda: _csv(answer.centers),
        "assignments.csv": lambda: _csv(answer.assignments),
    }
    makers |= geo_makers(answer)
    if answer.labels.points.left_out:
        makers["left_out.csv"] = lambda: _csv({"row": sorted(answer.labels.points.left_out)})
    if answer.has_map:
        makers["map.png"] = lambda: _map(answer)
    with folder.locked():
        if not any(map(folder.exists, (_OWNER, *makers))):
            folder.write(_OWNER, run_id.encode())
        own = folder.exists(_OWNER) and folder.read(_OWNER) == run_id.encode()
        names = {
            ("" if own else f"run-{run_id[:8]}/") + name: make for name, make in makers.items()
        }
        for name, make in names.items():
            if not folder.exists(name):
                folder.write(name, make())
    return list(names)


def as_text(cell: Any) -> Any:
    """A spreadsheet would run text that starts like a formula, unless it has this apostrophe."""
    risky = isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if risky else cell


def _csv(columns: dict[str, list[Any]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(as_text, columns))
    safe = (map(as_text, cells) if holds_text(cells) else cells for cells in columns.values())
    writer.writerows(zip(*safe, strict=True))
    content = text.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig")  # the mark is for Excel


def _map(answer: Answer) -> bytes:
    from locant.export.maps import map_of

    sketch = sketch_of(answer)
    assert sketch is not None
    return map_of(sketch).content("png", 130)
