"""Writing an answer's files beside its stored run."""

import csv
import hashlib
import io
import json
import re
import uuid
from collections.abc import Callable, Iterable
from typing import Any

from locant.export.answer import Answer
from locant.export.geo_files import geo_makers, holds_text
from locant.export.page.writing import Origin, page_of
from locant.export.sketches import Sketch, sketch_of
from locant.store.folder import Folder

_OWNER = ".answer"  # names the run whose files are at the top of the folder
_UNFINISHED = ".interrupted"  # lists them, if that run was
_FORMULA = re.compile(r"\s*[=+\-@\t\r]")
_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?")


def export(answer: Answer, folder: Folder, run_id: str, origin: Origin) -> list[str]:
    """Returns the files' names. None that exists is replaced: another run's go in a subfolder."""
    makers: dict[str, Callable[[], bytes]] = {
        "centers.csv": lambda: _csv(answer.centers),
        "assignments.csv": lambda: _csv(answer.assignments),
    }
    makers |= geo_makers(answer)
    if answer.labels.points.left_out:
        makers["left_out.csv"] = lambda: _csv({"row": sorted(answer.labels.points.left_out)})
    if sketch := sketch_of(answer):
        makers["map.png"] = lambda: _map(sketch)
    makers["answer.html"], finished = lambda: page_of(answer, sketch, origin), origin.finished
    with folder.locked():
        _withdraw_unfinished(folder, run_id)
        owner = run_id if finished else f"unfinished-{uuid.uuid4().hex[:6]}"
        if not any(map(folder.exists, (_OWNER, *makers))):
            folder.write(_OWNER, owner.encode())
        own = folder.exists(_OWNER) and folder.read(_OWNER) == owner.encode()
        inside = "" if own else f"run-{run_id[:8]}{f'-{owner}' * (not finished)}/"
        names = {inside + name: make for name, make in makers.items()}
        for name, make in names.items():
            if not folder.exists(name):
                folder.write(name, make())
        if own and not finished:
            folder.write(_UNFINISHED, json.dumps([run_id, _digests(folder, names)]).encode())
    return list(names)


def _withdraw_unfinished(folder: Folder, run_id: str) -> None:
    """An interrupted run's files make way for its later ones, unless the user has changed them."""
    if folder.exists(_UNFINISHED):
        owner, digests = json.loads(folder.read(_UNFINISHED))
        if owner == run_id and _digests(folder, digests).items() <= digests.items():
            for name in (*digests, _OWNER, _UNFINISHED):
                folder.delete(name)


def _digests(folder: Folder, names: Iterable[str]) -> dict[str, str]:
    return {
        name: hashlib.sha256(folder.read(name)).hexdigest() for name in filter(folder.exists, names)
    }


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


def _map(sketch: Sketch) -> bytes:
    from locant.export.maps import map_of

    return map_of(sketch).content("png", 130)
