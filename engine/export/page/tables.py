"""The page's tables: the centers, and the points that are worst served."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from locant.export.alternatives import closing_each
from locant.export.answer import Answer
from locant.export.markup import html_text, table_markup
from locant.export.page.places import Places
from locant.export.page.summary import cost_unit
from locant.export.page.words import amount, center_names, counted, point_names, trip_word

MOST_CENTERS, WORST = 2000, 15


def centers_section(answer: Answer) -> Iterator[str]:
    own, instance, trip = answer.own_centers, answer.instance, trip_word(answer)
    unit = f" ({answer.labels.unit})" if answer.labels.unit else ""
    texts = {"Center": center_names(answer)} | (
        {"Status": own["status"]} if answer.is_fixed.any() else {}
    )
    columns = texts | {"Points": _column(own["points"]), "Load": _column(own["load"])}
    if own["capacity"][0] is not None:
        columns |= {"Capacity": _column(own["capacity"]), "Full": _shares(own["utilisation"])}
    columns[f"Mean {trip}{unit}"] = _column(own["weighted_mean_distance"])
    columns[f"Longest{unit}"] = _column(own["max_distance"])
    if "coverage" in own:
        columns["Within the radius"] = _shares(own["coverage"])
    if "opening_cost" in own:
        columns["Opening cost"] = _column(own["opening_cost"])
    remark = "Click a title to sort" + ", and a row to see its catchment" * answer.has_map + "."
    if closing := closing_each(answer):
        measure = f" ({cost_unit(answer).removeprefix('in ')})" if cost_unit(answer) else ""
        title = "Closing it uncovers" if instance.problem.endswith("cover") else "Closing it adds"
        pairs = zip(_column(closing.added), closing.stranded.tolist(), strict=True)
        columns[title + measure] = [
            f"strands {counted(n, 'point')}" if n else cell for cell, n in pairs
        ]
        remark += (
            " If one closes, its points go to the nearest of the others, which stay as they are."
        )
        remark += " Its opening cost would be saved besides." * ("opening_cost" in own)
    order = np.argsort(-np.array(own["load"]), kind="stable")[:MOST_CENTERS].tolist()
    if len(order) < len(own["load"]):
        remark += f" These are the {MOST_CENTERS:,} with the largest loads; centers.csv has all."
    rows = ([cells[k] for cells in columns.values()] for k in order)
    marks = [{"center": k} for k in order] if answer.has_map else []
    table = table_markup([*columns], rows, [name in texts for name in columns], marks)
    yield f'<section id="centers"><h2>Centers</h2>{html_text(remark, "aside")}{table}</section>'


def worst_section(answer: Answer, places: Places | None) -> Iterator[str]:
    """The unserved come first, by their weight."""
    far = np.where(answer.served, answer.distances, np.inf)
    count = min(WORST, len(far))
    tied = np.flatnonzero(far >= np.partition(far, -count)[-count])
    worst = tied[np.lexsort((-answer.weights[tied], -far[tied]))[:count]]
    labels, names = answer.solution.labels[worst].tolist(), [*center_names(answer), ""]
    unit = f" ({answer.labels.unit})" if answer.labels.unit else ""
    cells = zip(_column(answer.distances[worst]), labels, strict=True)
    columns = {
        "Point": point_names(answer, worst),
        "Center": [names[label] for label in labels],
        trip_word(answer).capitalize() + unit: ["unserved" if k < 0 else own for own, k in cells],
    }
    if answer.is_weighted:
        columns["Weight"] = _column(answer.weights[worst])
    marks = [
        dict(zip("xy", places.place_of(point).tolist(), strict=True))
        | {"center": label, "distance": float(answer.distances[point])}
        for point, label in zip(worst.tolist(), labels, strict=True)
        if places
    ]
    rows = zip(*columns.values(), strict=True)
    table = table_markup([*columns], rows, [k < 2 for k in range(len(columns))], marks)
    yield f'<section id="worst"><h2>The worst served</h2>{table}</section>'


def _column(values: Any) -> list[str]:
    """With the same decimals throughout: those that give a usual value three digits."""
    values = np.asarray(values, np.float64)
    usual = float(np.median(np.abs(values[values != 0]))) if values.any() else 1.0
    if not 1e-4 <= usual < 1e15:
        return [amount(value) for value in values.tolist()]
    whole = np.allclose(values, np.rint(values), rtol=1e-12, atol=0)
    decimals = 0 if whole else max(2 - int(np.floor(np.log10(usual))), 0)
    return [f"{value:,.{decimals}f}" for value in values.tolist()]


def _shares(values: Sequence[float]) -> list[str]:
    """Rounded down, so that 100% is all."""
    return [f"{np.floor(1000 * share + 1e-6) / 10:.1f}%" for share in values]
