"""Values that are too deep, too large or too long get one short message."""

from functools import reduce

import pytest

import locant

DEEP = 3000


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("p=" + "[" * DEEP + "]" * DEEP, "the value of p is nested too deeply"),
        ("p=" + "[" * 40 + "1" + "]" * 40, "the value of p is nested too deeply"),
        ("radius=" + "{a:" * DEEP + "1" + "}" * DEEP, "the value of radius is nested too deeply"),
        ("p=" + "int(" * DEEP + "1" + ")" * DEEP, "the value of p is nested too deeply"),
        ("p=" + "${" * DEEP + "n" + "}" * DEEP, "each ${ must hold one name and be closed"),
        ("p=${n}" + "+1" * DEEP, "the value of p is nested too deeply"),
        ("capacity=1" + "0" * 400, "capacity holds a number above 10^308"),
        ("seed=" + "9" * 5000, "is not in Hydra's grammar"),
        ("budget.iterations=1e30", "budget.iterations must be at most"),
        ("problem={a:1}", "problem takes a name"),
        ("metric=" + "x" * 5000, "unknown metric"),
        ("threads=100000", "threads must be at most 1,024"),
        ("workers=100000", "workers must be at most 10,000"),
    ],
    ids=lambda text: text[:12],
)
def test_on_the_command_line(main, override, message):
    (line,) = main("solve", "uniform_9", "p=2", override, status=2).err.splitlines()[-1:]
    assert message in line
    assert len(line) < 500


def test_in_an_experiment_file(main, tmp_path):
    (tmp_path / "experiment").mkdir()
    text = f"# @package _global_\ngrid:\n  p: {'[' * DEEP}{']' * DEEP}\n"
    (tmp_path / "experiment/a.yaml").write_text(text)
    printed = main("sweep", "-cd", ".", "+experiment=a", status=2).err
    assert "experiment=a cannot be read: a value is nested too deeply" in printed


@pytest.mark.parametrize("key", ["points", "p", "metric", "fixed", "radius", "settings", "seconds"])
def test_in_python(key):
    lists = reduce(lambda inner, _: [inner], range(DEEP), 1)
    mappings = reduce(lambda inner, _: {"a": inner}, range(DEEP), 1)
    for value in (lists, mappings, 10**5000):
        with pytest.raises(locant.InputError, match=f"{key} (is nested|holds a number)"):
            locant.solve(**{"points": [0, 1], "p": 1, key: value})
        with pytest.raises(locant.InputError, match=r"is nested|holds a number"):
            locant.sweep({"instance": "uniform_9", "p": value})
