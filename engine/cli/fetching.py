"""`locant fetch`."""

import fnmatch
import sys

from rich.console import Console
from rich.progress import Progress

from locant.export.remarks import say
from locant.instances.catalogue.downloads import download
from locant.instances.catalogue.names import available_files, entries
from locant.instances.errors import InputError, unknown


class _Bar:
    """One of Rich's tasks, with the interface that pooch drives."""

    def __init__(self, progress: Progress, name: str) -> None:
        self._progress, self._task, self.total = progress, progress.add_task(name, total=None), 0

    def update(self, size: int) -> None:
        self._progress.update(self._task, total=self.total or None, advance=size)

    def reset(self) -> None:
        self._progress.reset(self._task)

    def close(self) -> None:
        self._progress.update(self._task, visible=False)


def fetch(patterns: list[str]) -> int:
    """Returns the exit status: 1 if some file is still missing."""
    wanted: dict[str, str] = {}  # a file, and the first name for it
    for pattern in patterns or ["*"]:
        if not (names := fnmatch.filter(entries(), pattern)):
            raise unknown("instance", pattern, entries(), "`locant list instances` shows them.")
        for name in names:
            wanted.setdefault(entries()[name].file.lower(), name)
    found = available_files()
    missing = [name for file, name in wanted.items() if file not in found]
    failures, console = 0, Console(stderr=True)
    with Progress(console=console, transient=True, disable=not sys.stderr.isatty()) as progress:
        for name in missing:
            bar = _Bar(progress, name)
            try:
                print(download(name, bar))
            except InputError as error:
                bar.close()
                say(str(error))
                failures += 1
    there = len(wanted) - len(missing)
    print(f"{len(missing) - failures} fetched, {there} there already, {failures} missing")
    return int(failures > 0)
