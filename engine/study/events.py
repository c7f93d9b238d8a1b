"""A sweep's own log: what Ray has said, and what locant has lost or waited for."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from locant.instances.errors import InputError
from locant.store.schema import SWEEPS
from locant.store.writer import Store

MOST_EVENTS, MOST_LETTERS = 500, 4000


@contextmanager
def logged_in(store: Store) -> Iterator[None]:
    logger, events = logging.getLogger("locant"), _Events()
    logger.addHandler(events)
    try:
        yield
    except BaseException:
        store.folder.hurry()
        raise
    finally:
        logger.removeHandler(events)
        more = [f"and {events.count - MOST_EVENTS:,} more\n"] * (events.count > MOST_EVENTS)
        if text := "".join(events.lines + more):
            with suppress(InputError):
                store.folder.write(f"{SWEEPS}/{store.sweep}.log", text.encode(errors="replace"))


class _Events(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self.lines, self.count = list[str](), 0

    def emit(self, record: logging.LogRecord) -> None:
        self.count += 1
        if self.count <= MOST_EVENTS:
            when = time.strftime("%Y-%m-%d %H:%M:%S", time.gmtime(record.created))
            source = record.name.rpartition(".")[2]
            self.lines.append(f"{when} {source}: {record.getMessage()[:MOST_LETTERS]}\n")
