"""The figures that a solver may store with its run."""

import sys
from collections.abc import Mapping

import numpy as np

from locant.instances.errors import InputError

MOST_RECORDS, LONGEST_RECORD = 100, 1000  # names of a run, and letters of a text


def add_records(records: dict[str, int | float | str], figures: Mapping[str, object]) -> None:
    for name, given in figures.items():
        value = given.item() if isinstance(given, np.generic) else given
        if not isinstance(value, int | float | str):
            raise InputError(f"record({name}=) takes a number or text, not {given!r:.40}")
        if isinstance(value, str):
            value = value[:LONGEST_RECORD]
        elif isinstance(value, int) and abs(value := int(value)) > sys.float_info.max:
            raise InputError(f"record({name}=) takes no number above 10^308")
        records[name] = value
    if len(records) > MOST_RECORDS:
        raise InputError(f"a run can record up to {MOST_RECORDS} names")
