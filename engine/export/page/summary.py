"""The figures at the top of the page, in plain words and with their units."""

from collections.abc import Iterator
from typing import NamedTuple

from locant.export.alternatives import fixed_alone
from locant.export.answer import Answer
from locant.export.figures import most_above, most_covered, percent, radius_of
from locant.export.page.words import amount, counted, point_names, trip_word
from locant.instances.model.metrics import METRICS
from locant.instances.model.problems import LONGEST_DISTANCE, TOTAL_DISTANCE, find_problem

COST_DIGITS = 6
_PARTS = {
    "transport": "for the {trip}s",
    "longest": "for the longest {trip}",
    "uncovered": "not covered",
    "opening": "for opening",
    "unserved": "for the unserved",
}


class Figure(NamedTuple):
    title: str
    value: str
    remark: str


def figures_for(answer: Answer) -> Iterator[Figure]:
    unit, trip, weights = answer.labels.unit, trip_word(answer), answer.weights
    whole = "weight" if answer.is_weighted else "points"
    yield _cost(answer)
    yield _gap(answer)
    if answer.served.any():
        farthest = int(answer.distances.argmax())
        mean, ninth = (amount(own, unit) for own in (answer.mean_distance, answer.quantile(0.9)))
        yield Figure(f"{'Weighted mean' if answer.is_weighted else 'Mean'} {trip}", mean, "")
        near = "weight is" if answer.is_weighted else "points are"
        yield Figure("90th percentile", ninth, f"Nine tenths of the {near} this near, or nearer.")
        (name,) = point_names(answer, slice(farthest, farthest + 1))
        yield Figure(f"Longest {trip}", amount(answer.distances[farthest], unit), f"From {name}.")
    if answer.covered is not None and answer.coverage is not None:
        within, total = (amount(own.sum(), digits=6) for own in (weights[answer.covered], weights))
        remark = f"{within} of a weight of {total}." if answer.is_weighted else f"Of the {whole}."
        yield Figure(
            f"Within {amount(radius_of(answer), unit, 6)}", percent(answer.coverage), remark
        )
    if left := answer.count(~answer.served):
        share = weights[~answer.served].sum() / weights.sum()
        yield Figure("Unserved", counted(left, "point"), f"{100 * share:.3g}% of the {whole}.")
    if alone := fixed_alone(answer):
        yield _gain(answer, alone)


def cost_unit(answer: Answer) -> str:
    """Of the part of the cost that the distances make."""
    objective, unit = find_problem(answer.instance.problem).objective, answer.labels.unit or ""
    if objective == LONGEST_DISTANCE:
        return unit
    if objective != TOTAL_DISTANCE:
        return "in weight" if _has_weights(answer) else "points"
    squared = "²" * (METRICS[answer.instance.metric].power == 2)
    return unit and f"{'weighted ' * _has_weights(answer)}{unit}{squared}"


def _has_weights(answer: Answer) -> bool:
    return answer.is_weighted or abs(float(answer.weights.sum()) / answer.count() - 1) > 1e-9


def _cost(answer: Answer) -> Figure:
    instance, parts, trip = answer.instance, answer.parts, trip_word(answer)
    cost, unit = answer.solution.objective, cost_unit(answer)
    if len(parts) > 1:
        told = (
            f"{amount(v, digits=COST_DIGITS)} {_PARTS[k].format(trip=trip)}"
            for k, v in parts.items()
        )
        measure = f" The first is {'' if unit.startswith('in ') else 'in '}{unit}." * bool(unit)
        return Figure("Cost", amount(cost, digits=COST_DIGITS), f"{' + '.join(told)}.{measure}")
    if instance.problem == "setcover":
        value = (
            counted(round(cost), "site")
            if instance.opening_costs is None
            else amount(cost, digits=COST_DIGITS)
        )
        return Figure(
            "Cost", value, "What it takes to open them." * (instance.opening_costs is not None)
        )
    squared = "squared " * (METRICS[instance.metric].power == 2)
    weighed = ", each times its weight" * _has_weights(answer)
    remarks = {
        "transport": f"The sum of all {squared}{trip}s{weighed}.",
        "longest": f"The longest {trip}.",
        "uncovered": "What is beyond the radius.",
    }
    return Figure("Cost", amount(cost, unit, COST_DIGITS), remarks[next(iter(parts))])


def _gap(answer: Answer) -> Figure:
    bound, title = answer.solution.lower_bound, "Proved gap"
    if answer.solution.objective in (bound, 0):
        return Figure(title, "0%: optimal", "No other choice costs less.")
    if not bound:
        advice = "bound=true and enough time give one." * answer.instance.discrete
        return Figure(title, "Not known", f"There is no lower bound for this run. {advice}".strip())
    remark = f"No choice costs less than {amount(bound, digits=COST_DIGITS)}."
    if list(answer.parts) == ["uncovered"]:
        remark = f"No choice covers more than {most_covered(answer, bound):g}%."
    return Figure(title, f"At most {most_above(answer.solution.objective, bound, 2):g}%", remark)


def _gain(answer: Answer, alone: Answer) -> Figure:
    instance, unit, trip = answer.instance, answer.labels.unit, trip_word(answer)
    title = f"Gain over the fixed site{'s' * (int(answer.is_fixed.sum()) > 1)} alone"
    told = [
        f"the mean {trip} would be {amount(alone.mean_distance, unit)}",
        f"the longest {amount(alone.distances.max(), unit)}",
    ]
    if alone.coverage is not None and not instance.problem.endswith("cover"):
        told.append(f"{percent(alone.coverage)} would be within the radius")
    remark = f"Without the new ones {', '.join(told[:-1])} and {told[-1]}"
    remark += ", if loads had no limits." if instance.capacitated else "."
    before, now = alone.solution.objective, answer.solution.objective
    if instance.serves_all and (left := alone.count(~alone.served)):
        return Figure(title, f"{counted(left, 'more point')} served", remark)
    if instance.problem.endswith("cover"):
        least, most = (percent(own.coverage or 0) for own in (alone, answer))
        return Figure(title, f"From {least} to {most} covered", remark)
    change = 100 * (now / before - 1) if before else 0.0
    value = f"{abs(change):.3g}% {'more' if change > 0 else 'less'} cost"
    return Figure(title, value, f"{remark} The cost would be {amount(before, digits=COST_DIGITS)}.")
