"""Messages to the user. Users' text is never read as control codes."""

import logging
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_ENDLESS = re.compile(r"\S{500,}")  # a value that is quoted in a message, and would bury it
_PASSWORD = re.compile(r"(?<=://)[^\s/:@]*:\S*@")


def printable(text: object) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def without_secrets(text: str) -> str:
    """A message may quote what the user typed."""
    return _PASSWORD.sub("", text)


def say(message: object) -> None:
    """A remark beside the results, so on standard error."""
    text = without_secrets(printable(message))
    text = _ENDLESS.sub(lambda word: f"{word[0][:60]}…{word[0][-20:]}", text)
    print(f"locant: {text}", file=sys.stderr, flush=True)


@contextmanager
def saying_warnings() -> Iterator[None]:
    """What the engine waits for or has lost goes to the logger `locant`, from any thread."""
    logger, handler = logging.getLogger("locant"), _Saying(logging.WARNING)
    before, logger.propagate = logger.propagate, False
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.propagate = before


class _Saying(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())
