"""What each command does. Each returns the exit status, and imports only what it needs."""

import os
import re
import shlex
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from locant.export.remarks import say
from locant.instances.errors import InputError, about, some_of, without_keys

if TYPE_CHECKING:
    from locant.plan.request import Request
    from locant.plan.run_sets import Plan
    from locant.store.writer import Store


def run_solve(options: Namespace) -> int:
    from locant.cli.solved import show_answer, show_unfinished
    from locant.cli.solving import attended
    from locant.export.page.writing import Origin
    from locant.plan.expand import expand
    from locant.plan.request import read_request
    from locant.run.live import Interrupted

    if options.input.startswith("instance="):
        options.input = options.input.removeprefix("instance=")
    if options.multirun:
        options.overrides.insert(0, f"instance={options.input}")
        return run_sweep(options)
    request = read_request(options.overrides, options.config_dir, options.input)
    if request.options.shard:
        raise InputError("shard= divides a grid, and solve does one run: use locant sweep")
    plan = expand(request)
    if len(plan) > 1:
        raise InputError(f"these keys make {len(plan)} runs, and solve does one: use locant sweep")
    run_id = next(plan.run_ids())
    stem = re.sub(r"[^\w.-]+", "_", Path(options.input).stem)
    out, (run_set,) = request.options.out or f"outputs/{stem}-{run_id[:8]}", plan.run_sets
    origin = Origin(options.input, plan.notes, _command_of(options))
    with attended(bounded=run_set.pose().discrete):
        try:
            store = _carry_out(options, request, plan, out)
        except Interrupted as interruption:
            return show_unfinished(run_set, interruption.outcome, out, origin)
        return 0 if store is None else show_answer(run_set, store, run_id, origin)


def run_inspect(options: Namespace) -> int:
    from locant.inspection import inspection_of
    from locant.plan.expand import only_case
    from locant.plan.request import read_request

    name = options.input.removeprefix("instance=")
    request = read_request(options.overrides, options.config_dir, name)
    source, case = only_case(request)
    with about(name):
        print(inspection_of(source, case, request.options.strict))
    return 0


def run_sweep(options: Namespace) -> int:
    from locant.plan.expand import expand
    from locant.plan.request import read_request

    request = read_request(options.overrides, options.config_dir)
    plan = expand(request)
    if _carry_out(options, request, plan, request.out) is None:
        return 0
    if not plan.run_sets:
        say(f"the grid has {len(plan.whole):,} runs, and none falls to this shard")
        return 0
    from locant.cli.summary import show_sweep
    from locant.store.folder import when_tidy

    return when_tidy(lambda: show_sweep(plan, request))  # other shards may be handing in


def run_tune(options: Namespace) -> int:
    from locant.cli.tuned import tune

    return tune(options.overrides, options.config_dir)


def run_status(options: Namespace) -> int:
    from locant.cli.status import show_status

    show_status(options.out)
    return 0


def run_logs(options: Namespace) -> int:
    from locant.cli.logs import show_logs

    show_logs(options.out, options.run_id)
    return 0


def run_query(options: Namespace) -> int:
    from locant.cli.frames import show_frame, write_frame
    from locant.results import load

    frame = load(options.out).query(options.sql)
    if options.output:
        write_frame(frame, options.format, options.output)
    else:
        show_frame(frame, options.format)
    return 0


def run_show(options: Namespace) -> int:
    from locant.cli.showing import show_run

    show_run(options.out, options.run_id)
    return 0


def run_rm(options: Namespace) -> int:
    from locant.cli.keeping import purge_removals, remove_runs, undo_removal

    if options.overrides and (options.undo or options.purge):
        raise InputError("--undo and --purge take no keys: they are about earlier removals")
    if options.undo:
        return undo_removal(options.out)
    if options.purge:
        return purge_removals(options.out, options.yes)
    return remove_runs(options.out, options.overrides, options.yes)


def run_copy(options: Namespace) -> int:
    from locant.cli.keeping import copy_to

    if "=" in options.new and options.new.partition("=")[0].replace(".", "_").isidentifier():
        raise InputError(f"name the new folder before the keys, such as {options.new}")
    return copy_to(options.out, options.new, options.overrides)


def run_merge(options: Namespace) -> int:
    from locant.cli.merging import merge_folders

    return merge_folders(options.overrides)


def run_report(options: Namespace) -> int:
    from locant.cli.keeping import keys_in
    from locant.cli.summary import show_cautions, show_reproduction, show_summary
    from locant.results import load

    words = options.overrides
    outs = [word for word in words if not re.match(r"[\w.]+=", word) or os.path.exists(word)]
    if not outs:
        raise InputError("report needs a results folder")
    keys = keys_in([word for word in words if word not in outs])
    values, names = keys.pop("best_known", None), keys.pop("names", None)
    results = load(*outs, best_known=values, names=names)
    if keys:
        results = results.select(keys=keys)
    lacking = results._labelled.filter(gap_to="best found")["case"].unique(maintain_order=True)
    if values and len(lacking):
        say(f"{values} has no value for {some_of(lacking.to_list())}")
    if unused := results._names.unused:
        say(f"{names}: no method or instance is called {some_of(unused)}")
    page = results.report(options.export)
    show_reproduction(results)
    show_summary(results._labelled.lazy())
    show_cautions(results._labelled.lazy())
    for text in results._edits:
        say(text)
    print(f"\nreport: {page}")
    return 0


def run_list(options: Namespace) -> int:
    from locant.cli.listing import show_listing

    show_listing(options.what, options.config_dir)
    return 0


def run_compile(options: Namespace) -> int:
    from locant.cli.compiling import compile_all

    compile_all()
    return 0


def run_fetch(options: Namespace) -> int:
    from locant.cli.fetching import fetch

    return fetch(options.names)


def _command_of(options: Namespace) -> str:
    """For a page that is mailed, so without the keys that a URI may hold."""
    folder = ["--config-dir", options.config_dir] if options.config_dir else []
    words = ["locant", "solve", options.input, *options.overrides, *folder]
    return shlex.join(map(without_keys, words))


def _carry_out(options: Namespace, request: "Request", plan: "Plan", out: str) -> "Store | None":
    """Returns None if the flags ask only to look."""
    from locant.cli.progress import Progress
    from locant.instances.readers.notes import Assumed
    from locant.plan.resolved import resolved_config
    from locant.store.opening import folder_at
    from locant.store.writer import Store
    from locant.study.carrying_out import carry_out, missing
    from locant.study.stale import to_redo

    store = Store(folder_at(out))
    out = store.folder.name  # without any keys in a URI
    config = resolved_config(request, plan, out)
    sweeping = options.command == "sweep" or options.multirun
    with Progress(bar=sweeping) as progress:
        is_shown = not (sweeping or options.cfg or options.dry_run)  # beside the cost
        for note in (note for note in plan.notes if not (is_shown and isinstance(note, Assumed))):
            progress.note(note)
        if options.cfg:
            print(config, end="")
            return None
        if options.dry_run:
            again = to_redo(plan, store, request.options.stale, progress.note)
            left = sum(map(len, missing(plan, store, again).values()))
            print(f"{len(plan)} runs: {len(plan) - left} done in {out}, {left} to do")
            return None
        try:
            carry_out(plan, request.options, store, config, progress, on_ray=sweeping)
        except KeyboardInterrupt:
            if not sweeping:
                raise
            saved = f"The finished runs are in {out}. Repeat the command to do the rest."
            raise KeyboardInterrupt(saved) from None
    return store
