"""The one exception for bad input, and the wording that its messages share."""

import difflib
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input or config: a `ValueError` whose message names the cause and the place.

    Example:
        >>> try:
        ...     locant.solve([0, 1], p=3)
        ... except locant.InputError as error:
        ...     print(error)
        p=3 must be from 1 to 2, the number of points
    """


class MismatchError(InputError):
    """Parts that are valid alone and make no sense together. A sweep skips such a pair."""


class AmbiguousError(InputError):
    """The input has several readings that are about as likely."""

    choices: Sequence[str] = ()  # the keys for each, as a shell takes them


class InfeasibleError(InputError):
    """An `InputError`: it is proved that no solution keeps the limits.

    Example:
        >>> try:
        ...     locant.solve([0, 1], p=1, demands=[1, 9], capacity=5, problem="cccp")
        ... except locant.InfeasibleError as error:
        ...     print(error)
        proved infeasible: point 1 has demand 9, and the largest capacity is 5
    """


class NotFoundError(RuntimeError):
    """A search found no solution within the limits, though there may be one."""

    def __init__(self, message: str = "") -> None:
        super().__init__(
            message or "no feasible assignment was found; that does not prove that there is none"
        )


class UnreachableError(InfeasibleError, NotFoundError):
    """No p sites reach every point. Programs catch this as a `RuntimeError` too."""


@contextmanager
def about(place: object) -> Iterator[None]:
    """Put a file's or a key's name, if there is one, before any message from the block."""
    try:
        yield
    except InputError as error:
        raise error if place is None else restated(error, f"{place}: {error}") from None


def restated(error: InputError, message: str) -> InputError:
    vars(new := type(error)(message)).update(vars(error))
    return new


@contextmanager
def not_too_deep(what: object) -> Iterator[None]:
    """For the block that reads a value, which may be lists within lists without end."""
    try:
        yield
    except RecursionError:
        raise InputError(f"{what} is nested too deeply to be read") from None


def some_of(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


def without_keys(address: str) -> str:
    """A URI without any password or query, either of which may hold a secret. A path stays."""
    scheme, slashes, rest = address.partition("://")
    return scheme + slashes + re.sub(r"^[^/]*:.*@", "", rest, flags=re.DOTALL).partition("?")[0]


def unknown(kind: str, name: object, known: Iterable[str], hint: str = "") -> InputError:
    """The error for a name that is not among `known`, with the nearest one that is."""
    names = list(known)
    message = f"unknown {kind} '{name}'."
    folded = {known.lower(): known for known in names}
    if nearest := difflib.get_close_matches(str(name).lower(), folded, n=1, cutoff=0.55):
        message += f" Did you mean '{folded[nearest[0]]}'?"
    elif not hint:
        hint = f"Choose from: {', '.join(names)}."
    return InputError(f"{message} {hint}".strip())
