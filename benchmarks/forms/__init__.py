"""Seeded questions of every kind, each put in every form that fits."""

from benchmarks.forms.putting import forms_of, with_idle_limits
from benchmarks.forms.questions import QUESTIONS, Question, asked
from benchmarks.measure import queue, run, table
from locant.instances.errors import InfeasibleError, NotFoundError
from locant.solvers.core.solution import Solution

CLOSE = 1.005  # the worst form, over the best


def main(names: tuple[str, ...] = (), seed: int = 0) -> None:
    chosen = [one for one in QUESTIONS if not names or any(name in str(one) for name in names)]
    plain = [queue(_solved, one, "given", None, seed) for one in chosen]
    started = []
    for question, first in zip(chosen, plain, strict=True):
        forms = [*forms_of(question), *with_idle_limits(question)][1:]
        others = {form: queue(_solved, question, form, first.result()[1], seed) for form in forms}
        started.append({"given": first} | others)
    spreads = []

    def rows():
        for question, runs in zip(chosen, started, strict=True):
            costs = {form: one.result()[0] for form, one in runs.items()}
            best, worst = min(costs.values()), max(costs, key=costs.get)
            spreads.append(costs[worst] / best if best else 1.0)
            above = (
                f"{form} {100 * (cost / best - 1):.2f}"
                for form, cost in costs.items()
                if cost > 1.002 * best
            )
            yield (
                question,
                len(costs),
                f"{best:.7g}",
                f"{100 * (spreads[-1] - 1):.2f}",
                ", ".join(above),
            )

    table(("Question", "Forms", "Best", "Worst form %", "Those over 0.2% above"), rows())
    print(f"{sum(own <= CLOSE for own in spreads)} of {len(spreads)} questions are within 0.5%")


def _solved(
    question: Question, form: str, plain: Solution | None, seed: int
) -> tuple[float, Solution | None]:
    """The cost in the question's own units, which is infinite if the run fails."""
    given = asked(question, seed)
    if form in forms_of(question):
        instance, unit = forms_of(question)[form](given)
    else:
        instance, unit = with_idle_limits(question)[form](given, plain), 1.0
    try:
        solution = run(instance, "auto", seed, question.seconds).solution
    except (InfeasibleError, NotFoundError):
        return float("inf"), None
    return solution.objective / unit, solution
