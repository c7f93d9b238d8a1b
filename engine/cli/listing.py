"""`locant list`."""

import json
from dataclasses import asdict

from locant.export.terminal import show_table
from locant.instances.catalogue.generators import PATTERNS
from locant.instances.catalogue.names import available_files, entries
from locant.plan.groups import Groups
from locant.plan.methods import find_method
from locant.solvers.core.settings import build


def show_listing(what: str | None, config_dir: str | None) -> None:
    groups = Groups(config_dir)
    listings = {"instances": _instances, "experiments": _experiments, "solvers": _solvers}
    for name in [what] if what else listings:
        listings[name](groups)
        if not what:
            print()


def _solvers(groups: Groups) -> None:
    rows = []
    for name in groups.options("solver"):
        config = groups.compose(solver=name).tree["solver"]
        method = find_method(str(config.get("_target_")))
        defaults = asdict(build(method.settings, {k: v for k, v in config.items() if k[0] != "_"}))
        settings = " ".join(f"{k}={json.dumps(v)}".replace('"', "") for k, v in defaults.items())
        rows.append((name, method.summary, " ".join(method.problems), settings))
    header = ("solver", "method", "problems", "settings")
    show_table(header, rows, header)


def _instances(groups: Groups) -> None:
    files = available_files()
    rows = [
        (name, e.n, e.p, e.problem, e.file, "yes" if e.file.lower() in files else "no", e.credit)
        for name, e in entries().items()
    ]
    header = ("instance", "n", "p", "problem", "file", "found", "credit")
    show_table(header, rows, ("instance", "problem", "file", "found", "credit"))
    print()
    show_table(("generator", "makes"), PATTERNS.items(), ("generator", "makes"))


def _experiments(groups: Groups) -> None:
    names = groups.options("experiment")
    rows = [(name, groups.compose(experiment=name).tree["description"]) for name in names]
    show_table(("experiment", "description"), rows, ("experiment", "description"))
