"""`locant tune`, and what it prints."""

import json
import math
from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

import polars as pl

from locant.analysis.runs import labelled
from locant.analysis.statistics import compare
from locant.cli.progress import Progress
from locant.cli.summary import show_cautions, show_failures, show_summary
from locant.export.remarks import printable, say
from locant.export.terminal import show_table
from locant.instances.errors import InputError, some_of
from locant.plan.resolved import resolved_config
from locant.plan.run_sets import Plan
from locant.store.opening import folder_at
from locant.store.stored_tables import StoredTables
from locant.store.writer import Store
from locant.study.tally import Tally
from locant.tuning.preset import Preset
from locant.tuning.race import Race, Trial
from locant.tuning.running import running
from locant.tuning.space import Space, read_space, with_settings

MOST_ROWS = 8


class _Notes(Progress):
    def begin(self, tally: Tally) -> None:
        """Each step of the race is a study of its own, and none gets a bar."""


def tune(overrides: Sequence[str], config_dir: str | None) -> int:
    if find_spec("optuna") is None:
        raise InputError("tune needs Optuna: install locant[tune]")
    space = read_space(overrides, config_dir)
    store = Store(folder_at(out := space.out))
    preset, name = Preset(space, config_dir, store.folder), store.folder.name
    for note in dict.fromkeys(space.training.notes):
        say(note)
    config = resolved_config(space.request, space.training, name)
    try:
        with running(space, store, config, _Notes(bar=False)) as runner:
            race = Race(space.tuning, space.defaults, len(runner.pairs), runner.of_trials)
            race.run(space.suggestion, _tell)
            searched, best = set(runner.used), race.best
            if best.score == math.inf:
                show_failures(_runs(out, searched).lazy())
                say(f"no settings solved every case; `locant logs {name}` may show why")
                return 1
            held = space.test.run_sets
            rivals = [with_settings(one, best.settings, [*one.seeds]) for one in held]
            tested = Plan(held + rivals * (best is not race.defaults), [])
            runner.costs(tested)
            preset.write(best.settings)
    except KeyboardInterrupt:
        raise KeyboardInterrupt(f"The runs are in {name}. Repeat the command to go on.") from None
    _show_trials(race, space, len(searched))
    every = _runs(out, runner.used)
    show_failures(every.lazy().filter(pl.col("run_id").is_in(searched)))
    if late := every["late"].sum():
        say(f"{late:,} runs passed their time budget, and count with what they had by then")
    show_cautions(every.with_columns(method="solver").lazy())
    is_default = pl.col("run_id").is_in([*space.test.run_ids()])
    method = pl.when(is_default).then(pl.lit("defaults")).otherwise(pl.lit("tuned"))
    runs = _runs(out, {*tested.run_ids()}).with_columns(method=method)
    _show_test(runs, space, best is race.defaults)
    use = f"solver={preset.name} --config-dir {config_dir or name}"
    print("\nbest   ", printable(_words(best.settings)))
    print(printable(f"preset  {preset.path}: use it with {use}"))
    return int((runs["status"] != "ok").any())


def _runs(out: str, ids: set[str]) -> pl.DataFrame:
    runs = (tables := StoredTables(out))._bare_runs.filter(pl.col("run_id").is_in(ids))
    return labelled(runs.collect(), traces=tables.traces)


def _tell(race: Race) -> None:
    best = _words(race.best.settings) if race.best.score < math.inf else "none, as all have failed"
    say(f"{len(race.trials)} trials; the best is {best}")


def _show_trials(race: Race, space: Space, runs: int) -> None:
    names, pairs = [*dict.fromkeys(one.name for one in space.training.run_sets)], race.pairs
    stopped = sum(len(one.gaps) < pairs for one in race.trials)
    print(printable(f"Searched on {some_of(names)}, in {runs:,} runs."))
    print(f"{stopped} of {len(race.trials)} trials lost a test or failed. The best of the rest:\n")
    whole = (one for one in (race.defaults, *race.trials) if len(one.gaps) == pairs)
    distinct: dict[str, Trial] = {}
    for one in sorted(whole, key=lambda one: one.score):
        distinct.setdefault(repr(one.settings), one)
    rows = [
        [
            *map(_text, one.settings.values()),
            f"{one.score:+.3f}",
            "the defaults" * (one is race.defaults),
        ]
        for rank, one in enumerate(distinct.values())
        if rank < MOST_ROWS or one is race.defaults
    ]
    show_table([*space.searched, "mean cost %", ""], rows, [""])


def _show_test(runs: pl.DataFrame, space: Space, unbeaten: bool) -> None:
    names = [*dict.fromkeys(one.name for one in space.test.run_sets)]
    print(f"\nOn {printable(some_of(names))}, which the search did not see:\n")
    show_summary(runs.lazy())
    if unbeaten:
        print("\nNo trial beat the defaults.")
    for pair in compare(runs).pairs.filter(pl.col("cases") > 0).iter_rows(named=True):
        sign = 1 if pair["method"] == "tuned" else -1
        wins, losses = (pair["wins"], pair["losses"])[::sign]
        print(
            f"\nThe tuned settings win {wins} and lose {losses} of {pair['cases']} cases, and "
            f"lead by {sign * pair['lead'] + 0:.3f} points of gap on average. "
            f"Wilcoxon's test: {pair['verdict']}."
        )


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def _words(settings: dict[str, Any]) -> str:
    return " ".join(f"solver.{name}={_text(value)}" for name, value in settings.items())
