"""Numbers that stand for "no route" in a matrix of costs."""

import re
from typing import Any

import numpy as np

from locant.instances.errors import InputError
from locant.instances.model import Array

# The largest values of integer types, and of single precision.
_LIMITS = (2**15 - 1, 2**16 - 1, 2**31 - 1, 2**32 - 1, 2**63 - 1, float(np.finfo(np.float32).max))


def check_code(code: Any) -> None:
    if code is not None and (isinstance(code, bool) or not isinstance(code, int | float)):
        raise InputError(f"unreachable must be the number that stands for no route, not {code!r}")


def remarks_on(costs: Array, code: float | None) -> list[str]:
    """For costs in which the pairs with the `code` are infinite already."""
    finite, notes = np.isfinite(costs), []
    if missing := costs.size - int(np.count_nonzero(finite)):
        cause = "no cost" if code is None else f"no cost or the code {code:.15g}"
        notes.append(f"{missing:,} pairs have {cause}, and count as unreachable")
    top = float(costs.max(where=finite, initial=0.0))
    below = float(costs.max(where=costs < top, initial=0.0))
    is_round = top in _LIMITS or re.fullmatch(r"9{3,}(\.9+)?|10{3,}|1e\+\d+", f"{top:.15g}")
    count = int(np.count_nonzero(costs == top))
    if below and (top > 2 * below if is_round else top > 20 * below and count > 1):
        shown = repr(top).removesuffix(".0")
        notes.append(
            f'{shown} looks like a code for "no route": {count:,} pairs have it, and the next '
            f"cost is {below:,.6g}. It counts as a cost unless you add unreachable={shown}"
        )
    return notes
