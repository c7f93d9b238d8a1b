"""The file that a user's solver hands to an outside program. It is written before the clock starts.

It is called `instance`, so that no solver learns a name from it. A process keeps the last one, for
the other seeds and settings.
"""

import os
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from locant.instances.model import Instance
from locant.instances.readers.content import plain_name, read_content
from locant.plan.run_spec import RunSpec


class _Inputs:
    def __init__(self) -> None:
        self.base: Path | None = None  # for the folders; by default the system's
        self._last: tuple[Any, Path, TemporaryDirectory[str]] | None = None

    def of(self, instance: Instance, spec: RunSpec) -> Path | None:
        if (write := spec.method.input) is None:
            return None
        key = (spec.digest or instance.digest, instance.question, spec.target, spec.code, spec.file)
        if not (self._last and self._last[0] == key and self._last[1].exists()):
            if self._last:
                self._last[2].cleanup()
            folder = TemporaryDirectory(prefix="input", dir=self.base, ignore_cleanup_errors=True)
            path = Path(folder.name, "instance" + Path(plain_name(spec.file or "")).suffix)
            if callable(write):
                write(spec.method.with_its_costs(instance).in_double, path)
            else:
                path.write_bytes(read_content(Path(str(spec.file))))
            os.chmod(path, 0o444)
            self._last = key, path, folder
        return self._last[1]

    def prepare(self, instance: Instance, spec: RunSpec) -> None:
        """Before any watch on the run's time or memory. The run will meet a fault for itself."""
        if spec.method.input:
            with suppress(Exception, SystemExit):
                self.of(instance, spec)


INPUTS = _Inputs()
