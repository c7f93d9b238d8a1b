"""`locant show`."""

import json
import shlex
from typing import Any

import polars as pl

from locant.analysis.selection import one_run
from locant.analysis.stored_answers import StoredAnswers
from locant.conf.keys import CORES
from locant.export.remarks import printable, say
from locant.instances.errors import InputError
from locant.plan.grammar import spelled
from locant.plan.methods import builtin_names
from locant.plan.stored_keys import repeating
from locant.results import Results
from locant.store.columns import GIVEN_P
from locant.store.schema import RUNS, SETTING, split_code

MOST_SITES = 50
_AS_KEYS = ("given_p", "settings", "inputs")


def show_run(out: str, start_of_id: str) -> None:
    results = Results(out)
    (folder,) = results._folders
    with results._explaining("the results cannot be read"):
        run = one_run(results._with_waiting(results.runs).with_columns(GIVEN_P), start_of_id)
        sites = results.solutions.filter(run_id=run["run_id"]).select("center_index").collect()
    lines = {k: v for k, v in run.items() if k not in _AS_KEYS and not k.startswith(SETTING)}
    lines["status"] = run["status"].replace("missing", "waiting")
    settings = {f"solver.{name}": own for name, own in json.loads(run["settings"]).items()}
    lines |= json.loads(run["inputs"]) | settings | {"p": run["p"]}
    if index := sites.height and sites.row(0)[0]:
        lines["center_index"] = index[:MOST_SITES] + ["..."] * (len(index) > MOST_SITES)
    lines = {key: own for key, own in lines.items() if own is not None and own != []}
    order = sorted(lines, key=lambda key: key not in RUNS.names[: RUNS.names.index("status")])
    for key in order:
        print(printable(f"{key:<{max(map(len, lines))}}  {_text(lines[key])}"))
    answers = StoredAnswers(pl.LazyFrame(), [folder])
    print(f"\nThis repeats it alone:\n{printable(_command(run, answers, results))}")
    try:
        answers.read(run)
    except InputError as error:
        say(f"from here, that command would not repeat it: {error}")
    if isinstance(start := json.loads(run["inputs"]).get("initial"), str):
        say(f"it is the same run only if {start} still gives the same centers")
    if not results.logs.filter(run_id=run["run_id"]).collect().is_empty():
        say(f"`locant logs {shlex.quote(folder.name)} {run['run_id']}` shows what it printed")


def _command(run: dict[str, Any], answers: StoredAnswers, results: Results) -> str:
    (folder,) = results._folders
    keys = answers.kept.located(repeating(run, formulas=False), folder.name) | {"seed": run["seed"]}
    name = keys.pop("instance")
    words = {key: spelled(key, value) for key, value in keys.items()}
    for key in CORES:
        if key in words:  # only a key with several values is part of the id
            words[key] = f"{words[key]},{words[key]}"
        elif run.get(key) and run["budget_seconds"]:  # under a time limit the answer depends on it
            words[key] = str(run[key])
    line = ["locant", "solve", f"instance={name}" if name.startswith(("-", "instance=")) else name]
    line += [f"{key}={text}" for key, text in words.items()]
    if run["solver"] not in builtin_names() or split_code(run.get("code"))[0]:
        line += ["--config-dir", _config_dir(run, results) or "DIR"]
        if line[-1] == "DIR":
            say(f"DIR stands for the folder that has solver/{run['solver']}.yaml")
    return shlex.join(line)


def _config_dir(run: dict[str, Any], results: Results) -> str | None:
    """That of the run's own command, or else of the last one."""
    sweeps = results._of_sweeps(configs=False)
    own = [sweep for sweep in sweeps if sweep.id == run["sweep"]] or sweeps[-1:]
    return own[0].facts.get("config_dir") if own else None


def _text(value: Any) -> str:
    return " ".join(map(str, value)) if isinstance(value, list) else str(value)
