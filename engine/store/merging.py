"""Joining results folders, and what stands in its way."""

from collections.abc import Iterator, Sequence
from pathlib import PurePath

import polars as pl

from locant.instances.errors import InputError, some_of
from locant.store.arrow_tables import texts_of
from locant.store.copying import copy_runs, copy_side_files
from locant.store.folder import Folder
from locant.store.parts import Parts
from locant.store.planned import planned_in
from locant.store.schema import CODE, INPUTS
from locant.store.writer import Store, best_known_in

_RESULT = ("status", "objective", CODE)  # two runs of one id conflict if any of these differs
_SHOWN = ("run_id", "solver", "instance", "p", "seed")


def merge(sources: Sequence[Folder], target: Store) -> int:
    """Returns how many runs the target has gained. The caller is its writer.

    Of the runs that share an id, the first that has not failed is taken. All is compared before
    anything is written, and repeating a merge that was cut short finishes it.
    """
    folders = [target.folder, *(one for source in sources for one in (*source.shards(), source))]
    runs = pl.concat(_runs(one).with_columns(place=place) for place, one in enumerate(folders))
    refuse_conflicts(folders, runs)
    chosen = runs.sort(pl.col("status") == "failed", "place").unique("run_id", keep="first")
    for place, folder in enumerate(folders[1:], 1):
        copy_side_files(folder, target)
        if len(ids := chosen.filter(place=place)["run_id"]):
            copy_runs(folder, target, texts_of(ids))
    for folder in folders[1:]:
        if waiting := [*planned_in(folder, target.known_ids(), among=False)]:
            target.announce(waiting, texts_of([]))
    return chosen.filter(pl.col("place") > 0).height


def refuse_conflicts(folders: Sequence[Folder], runs: pl.DataFrame | None = None) -> None:
    if runs is None:
        runs = pl.concat(_runs(one).with_columns(place=k) for k, one in enumerate(folders))
    for text in (*_of_runs(folders, runs), *_of_side_files(folders)):
        raise InputError(f"{text}. Nothing is merged")


def _runs(folder: Folder) -> pl.DataFrame:
    runs = pl.DataFrame(Parts.of(folder, "runs").columns(*_SHOWN, *_RESULT[:-1]))
    details = pl.DataFrame(Parts.of(folder, "details").columns("run_id", "name", "text"))
    codes = details.filter(name=CODE).select("run_id", pl.col("text").alias(CODE))
    return runs.join(codes, "run_id", how="left").unique("run_id", maintain_order=True)


def _of_runs(folders: Sequence[Folder], runs: pl.DataFrame) -> Iterator[str]:
    twice = runs.filter(pl.col("status") != "failed").filter(pl.col("run_id").is_duplicated())
    differs = pl.any_horizontal(pl.col(name).drop_nulls().n_unique() > 1 for name in _RESULT)
    clashing = twice.filter(differs.over("run_id")).sort("run_id", "place")
    if count := clashing["run_id"].n_unique():
        rivals = clashing.filter(run_id=clashing["run_id"][0]).unique(_RESULT, maintain_order=True)
        one, other = rivals.head(2).rows(named=True)
        name = next(k for k in _RESULT if len({one[k], other[k]} - {None}) == 2)
        places = [folders[own["place"]].name for own in (one, other)]
        ids = clashing.filter(place=other["place"])["run_id"].str.head(8)
        keys = f"run_id={','.join(ids)}" if len(ids) <= 10 else "key=value ..."
        yield (
            f"{count:,} run{'s have' if count > 1 else ' has'} one id and two results. "
            f"{one['solver']} on {one['instance']}, p={one['p']}, seed {one['seed']} has the "
            f"{name} {one[name]} in {places[0]} and {other[name]} in {places[1]}. Take them out of "
            f"one folder, as with `locant rm {places[1]} {keys}`"
        )


def _of_side_files(folders: Sequence[Folder]) -> Iterator[str]:
    values: dict[object, tuple[float, str]] = {}
    inputs: dict[str, tuple[int, str]] = {}
    for folder in folders:
        for case, value in best_known_in(folder).items():
            if (first := values.setdefault(case, (value, folder.name)))[0] != value:
                yield (
                    f"{first[1]} and {folder.name} give one case the best known values {first[0]} "
                    f"and {value}. Repeat the command of one with the other's best_known="
                )
        for file in folder.listing(INPUTS):
            own = hash(folder.read(f"{INPUTS}/{file}")), folder.name
            if (kept := inputs.setdefault(stem := PurePath(file).stem, own))[0] != own[0]:
                yield f"{some_of([kept[1], folder.name])} keep different inputs called '{stem}'"
