"""Messages to the user. Users' text is never read as control codes."""

import re
import sys

_ENDLESS = re.compile(r"\S{500,}")  # a value that is quoted in a message, and would bury it


def printable(text: object) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def say(message: object) -> None:
    """A remark beside the results, so on standard error."""
    text = _ENDLESS.sub(lambda word: f"{word[0][:60]}…{word[0][-20:]}", printable(message))
    print(f"locant: {text}", file=sys.stderr, flush=True)
