"""Messages to the user. Users' text is never read as control codes."""

import sys


def printable(text: object) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def say(message: object) -> None:
    """A remark beside the results, so on standard error."""
    print(f"locant: {printable(message)}", file=sys.stderr, flush=True)
