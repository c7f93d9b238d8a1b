"""The tutorials run as they are written."""

import csv
import re
import shlex
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)


def test_the_depots(command, tmp_path):
    for line in "".join(blocks("tutorial-depots.md", "sh")).splitlines():
        printed = command(*shlex.split(line)[1:]).stdout
    assert printed.count("ok") == 3
    with (tmp_path / "outputs/depots/centers.csv").open(encoding="utf-8-sig") as file:
        depots = list(csv.DictReader(file))
    assert len(depots) == 12
    assert {depot["name"] for depot in depots if depot["status"] == "fixed"} == {
        "Chicago",
        "Denver",
    }
    assert max(float(depot["load"]) for depot in depots) <= 22e6


def test_k_medoids(capsys):
    exec("\n".join(blocks("python.md", "python")), {})
    assert "[200 200 200]" in capsys.readouterr().out
