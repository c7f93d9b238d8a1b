"""The report's part for a planner: one table, with several values of p, a radius or a limit."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from locant.analysis.html_parts import Table, html_picture
from locant.analysis.runs import is_of_method
from locant.analysis.stored_answers import StoredAnswers
from locant.conf.keys import Role, names_of
from locant.export.answer import Answer
from locant.export.figures import most_above
from locant.export.maps import map_of
from locant.export.markup import html_text
from locant.export.page.words import counted, site_names
from locant.export.sketches import FOR_A_SOLUTION, sketch_of

MOST_MAPS = 24
MOST_SITES = 200
# These leave the sites' numbers as they are.
_VARYING = ("p", "fixed", *names_of(Role.LIMIT, Role.ASKING))


def scenarios_of(runs: pl.DataFrame) -> pl.DataFrame | None:
    """The best run of each case, or else one that failed; None unless they are of one table."""
    kinds = runs.select("instance", "metric", "inputs").unique().rows()
    tables = {(*kind, _reading(inputs)) for *kind, inputs in kinds}
    if len(tables) > 1 or runs["case"].n_unique() < 2 or "ok" not in runs["status"]:
        return None
    first = pl.col("place").min().over("case")
    best = runs.sort(first, "objective", "run_id", nulls_last=True)
    best = best.unique("case", keep="first", maintain_order=True)
    return best.with_columns(
        scenario=pl.col("short").str.extract(r"(\b[\w.]+=.*)").fill_null("short")
    )


def scenario_sections(
    scenarios: pl.DataFrame, stored: StoredAnswers, curves: Sequence[str]
) -> Iterator[str | Table]:
    """`curves` are the trade-offs, as HTML."""
    solved = scenarios.filter(status="ok")
    shown = solved[np.unique(np.linspace(0, solved.height - 1, MOST_MAPS).round().astype(int))]
    answers = {run["scenario"]: own for run, own in stored.each(shown) if own}
    yield "<h2>Scenarios</h2>" + html_text("Each has the best solution that any run found.")
    yield Table("scenarios", _figures(scenarios, answers))
    yield from curves
    chosen = solved.lazy().join(
        stored.solutions.select("run_id", "center_index"), "run_id", maintain_order="left"
    )
    sites = dict(chosen.select("scenario", "center_index").drop_nulls().collect().rows())
    counts = Counter(site for own in sites.values() for site in own)
    shared = [site for site, count in counts.items() if count == len(sites) > 1]
    if len(sites) > 1:
        yield from _sites(sites, counts, len(shared), next(iter(answers.values()), None))
    if not answers:
        yield html_text(
            "The maps need the input, which has changed or is not found from this folder."
        )
    sketches = {name: own for name in answers if (own := sketch_of(answers[name], FOR_A_SOLUTION))}
    if sketches:
        some = f"These are {len(sketches)} of {solved.height:,} scenarios."
        yield "<h2>Maps</h2>" + html_text(some) * (len(sketches) < solved.height)
        yield '<div class="pictures">'
        for name, sketch in sketches.items():
            starred = np.isin(sites[name], shared) if name in sites else None
            yield html_picture(map_of(sketch, name, starred, width=7), f"The map of {name}", 100)
        yield "</div>"


def _reading(inputs: str) -> str:
    keys = json.loads(inputs)
    return repr(
        sorted((k, v) for k, v in keys.items() if k not in _VARYING and not is_of_method(k))
    )


def _figures(scenarios: pl.DataFrame, answers: dict[str, Answer]) -> pl.DataFrame:
    rows = []
    for run in scenarios.iter_rows(named=True):
        row = {"scenario": run["scenario"], "status": run["status"]}
        if run["status"] == "ok":
            row |= {"centers": run["p"], "cost": run["objective"]}
        if run["lower_bound"]:
            row["proved gap %"] = most_above(run["objective"], run["lower_bound"], 2)
        if answer := answers.get(run["scenario"]):
            unit = f" ({answer.labels.unit})" if answer.labels.unit else ""
            trips = (answer.mean_distance, answer.quantile(0.9), float(answer.distances.max()))
            titles = (f"{name}{unit}" for name in ("mean", "90th percentile", "longest"))
            row |= {title: float(f"{own:.4g}") for title, own in zip(titles, trips, strict=True)}
            if answer.coverage is not None:
                row["% covered"] = math.floor(1e4 * answer.coverage + 1e-9) / 100
        rows.append(row)
    frame = pl.DataFrame(rows, infer_schema_length=None)
    return frame.drop("status") if (scenarios["status"] == "ok").all() else frame


def _sites(
    sites: dict[str, list[int]], counts: Counter[int], shared: int, answer: Answer | None
) -> Iterator[str | Table]:
    common = [site for site, _ in counts.most_common(max(MOST_SITES, shared))]
    names = site_names(answer, common) if answer else [f"site {site}" for site in common]
    verb = "is" if shared == 1 else "are"
    yield "<h2>Sites that the scenarios share</h2>" + html_text(
        f"{counted(shared, 'site') if shared else 'No sites'} {verb} open in all {len(sites):,} "
        f"scenarios, of {len(counts):,} that any opens."
    )
    columns = {"site": names, "scenarios": [counts[site] for site in common]}
    for name, own in sites.items() if len(sites) <= MOST_MAPS else ():
        columns[name] = np.where(np.isin(common, own), "open", "").tolist()
    yield Table("shared_sites", pl.DataFrame(columns))
