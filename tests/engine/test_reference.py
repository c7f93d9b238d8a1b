"""The public names' docstrings, and the page that is made of them."""

import doctest
import inspect
import runpy
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import locant

SCRIPT = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "write_reference.py"))


def test_the_page_is_current_and_has_every_public_name():
    assert sorted(SCRIPT["MEMBERS"]) == sorted(locant.__all__)
    assert SCRIPT["PAGE"].read_text("utf-8") == SCRIPT["reference"]()


@pytest.mark.parametrize(
    "name", ["solve", "sweep", "load", "LocationClustering", "Solution", "Instance"]
)
def test_every_argument_is_explained(name):
    thing = getattr(locant, name)
    assert [
        key for key in inspect.signature(thing).parameters if f" {key}: " not in thing.__doc__
    ] == []


def test_every_name_has_an_example_that_runs(tmp_path, monkeypatch, private_ray):
    monkeypatch.chdir(tmp_path)
    for name in SCRIPT["MEMBERS"]:
        text, names = inspect.getdoc(getattr(locant, name)), {"locant": locant, "np": np, "pl": pl}
        example = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
        failed, tried = doctest.DocTestRunner().run(example)
        assert (failed, tried > 0) == (0, True), name
