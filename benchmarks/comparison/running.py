"""Running the comparison's experiment, with the present code or with a release."""

import json
import os
import platform
import re
import subprocess
import tempfile
from collections import ChainMap
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from itertools import repeat
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl
import psutil
import yaml

import locant
from benchmarks.beside_release import RELEASE, unpacked
from benchmarks.comparison.inputs import write_inputs
from benchmarks.measure import PROGRAM
from locant.plan.stored_keys import keys_of
from locant.store.columns import GIVEN_P

HERE = Path(__file__).parent
RECORD = HERE / f"release_{RELEASE}.csv"


def recorded() -> pl.DataFrame:
    """The release's figures, which hold only for the kind of processor that gave them."""
    if not RECORD.read_text().startswith(f"# {_processor()}\n"):
        raise SystemExit(f"{RECORD.name} is from another kind of processor than {_processor()}")
    return pl.read_csv(RECORD, comment_prefix="#", infer_schema_length=None)


def record(figures: pl.DataFrame) -> None:
    RECORD.write_text(f"# {_processor()}\n{figures.write_csv()}")


class Version(NamedTuple):
    """With `slowing`, runs get so much less time, and it counts as much more."""

    keys: Sequence[str] = ()
    slowing: float = 1.0
    is_release: bool = False


def measured(versions: Sequence[Version], families: str = "") -> list[pl.DataFrame]:
    """For each, a row a run. They share the cores, so a machine's slow spell hits them all."""
    with ExitStack() as stack, ThreadPoolExecutor(len(versions)) as pool:
        folders = [Path(stack.enter_context(tempfile.TemporaryDirectory())) for _ in versions]
        places = [*map(_prepared, versions, folders, repeat(families))]
        list(pool.map(_sweep, versions, places, repeat(psutil.cpu_count() // len(versions))))
        return [*map(_figures, versions, places, repeat(families))]


def _config(families: str) -> dict[str, Any]:
    config = yaml.safe_load((HERE / "experiment/comparison.yaml").read_text())
    grid = config["grid"]
    grid["families"] = [one for one in grid["families"] if re.search(families, next(iter(one)))]
    return config


def _prepared(version: Version, folder: Path, families: str) -> dict[str, Any]:
    """The arguments of a process that runs this version."""
    config = _config(families)
    config["grid"]["budgets"][0]["budget.seconds"] /= version.slowing
    write_inputs(folder)
    for name in ("experiment", "code"):
        (folder / name).mkdir()
    (folder / "experiment/own.yaml").write_text(f"# @package _global_\n{yaml.dump(config)}")
    path = {"PYTHONPATH": unpacked(folder / "code")} if version.is_release else {}
    # Release 0.2.0 leaves its workers at Ray's low priority, where any other process starves them.
    return {"env": os.environ | path | {"RAY_worker_niceness": "0"}, "cwd": folder}


def _sweep(version: Version, place: dict[str, Any], cores: int) -> None:
    keys = ["+experiment=own", "out=out", f"ray.cpus={cores}", *version.keys]
    words = [PROGRAM, "sweep", "-cd", ".", *keys]
    done = subprocess.run(words, **place, capture_output=True, text=True)
    if done.returncode > 1 or "skipped" in done.stderr:
        raise SystemExit(done.stderr)


def _figures(version: Version, place: dict[str, Any], families: str) -> pl.DataFrame:
    keys, slowing, _ = version
    cases = dict(ChainMap(*_config(families)["grid"]["families"]))
    with ThreadPoolExecutor(psutil.cpu_count()) as pool:
        peaks = pool.map(lambda rows: _megabytes(rows[0], keys, place), cases.values())
    megabytes, results = dict(zip(cases, peaks, strict=True)), locant.load(place["cwd"] / "out")
    traces = results.traces.collect().partition_by("run_id", as_dict=True, include_key=False)
    runs = results.runs.with_columns(GIVEN_P).collect().to_dicts()
    found = []
    for run in runs:
        family, case = _case_of(keys_of(run), cases)
        steps = traces[run["run_id"],].rows() if run["status"] == "ok" else []
        timed = run["budget_seconds"] is not None
        found.append(
            {
                "family": family,
                "case": " ".join(_words(case)),
                "budget": run["budget_seconds"] and run["budget_seconds"] * slowing,
                "seed": run["seed"],
                "cost": run["objective"],
                "bound": run["lower_bound"],
                "seconds": run["seconds"] and round(run["seconds"] * slowing, 4),
                "megabytes": megabytes[family] if case is cases[family][0] and not timed else None,
                "trace": json.dumps(_thinned(steps, slowing) if timed else []),
            }
        )
    return pl.DataFrame(found, infer_schema_length=None).sort("family", "case", "budget", "seed")


def _case_of(keys: dict[str, Any], cases: dict[str, list[Any]]) -> tuple[str, dict[str, Any]]:
    fitting = (
        (family, row)
        for family, rows in cases.items()
        for row in rows
        if row.items() <= keys.items()
    )
    return max(fitting, key=lambda found: len(found[1]))


def _words(case: dict[str, Any]) -> list[str]:
    others = (f"{key}={value}".replace("True", "true") for key, value in case.items())
    return [case["instance"], *(word for word in others if not word.startswith("instance="))]


def _thinned(steps: list[tuple[float, float]], slowing: float) -> list[tuple[float, float]]:
    """Of the gains within 3% of one time, the last."""
    times = [*(seconds for seconds, _ in steps[1:]), float("inf")]
    kept, since = [], 0.0
    for (seconds, cost), following in zip(steps, times, strict=False):
        if following > 1.03 * (since := since or seconds):
            kept.append((round(seconds * slowing, 4), float(f"{cost:.9g}")))
            since = 0.0
    return kept


def _megabytes(case: dict[str, Any], keys: Sequence[str], place: dict[str, Any]) -> int:
    """The peak of `locant solve` on one thread, with no budget."""
    words = [PROGRAM, "solve", *_words(case), "threads=1", *keys]
    silent, peak = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}, 0
    with subprocess.Popen(words, **place, **silent) as process:
        while process.poll() is None:
            with suppress(OSError, TypeError, subprocess.TimeoutExpired):
                status = Path(f"/proc/{process.pid}/status").read_text()
                peak = int(re.search(r"VmHWM:\s*(\d+)", status)[1]) // 1000
                process.wait(0.05)
    return peak


def _processor() -> str:
    from llvmlite.binding import get_host_cpu_name

    return f"{psutil.cpu_count()} cores of {platform.machine()} {get_host_cpu_name()}"
