"""Budgets, traces and the seeds of `map`."""

import itertools

import pytest
from cases import new_context

import locant


def draw(shared, item, context):
    return context.rng.random()


def test_each_item_of_each_map_has_a_seed_of_its_own():
    def draws():
        context = new_context(3)
        return [*context.map(draw, range(3)), *context.map(draw, range(3)), context.rng.random()]

    assert len(set(draws())) == 7
    assert draws() == draws()


def test_the_trace_keeps_improvements_only():
    context = new_context()
    for objective in (5, 6, 5, 4):
        context.report(objective)
    assert [objective for _, objective in context.trace] == [5, 4]


@pytest.mark.parametrize(
    ("setting", "budget", "length"),
    [
        (None, {}, 10),
        (3, {"seconds": 9}, 3),
        (None, {"iterations": 40}, 40),
        (7, {"iterations": 4}, 4),
    ],
)
def test_the_tightest_limit_sets_the_plan(setting, budget, length):
    assert len(new_context(**budget).plan(setting, default=10)) == length


def test_a_target_ends_an_endless_plan():
    context = new_context(target=7, seconds=1000)
    for step in context.iterate(itertools.count()):
        context.report(10 - step)
    assert (context.iterations, context.stop_reason()) == (4, "target")


def test_seconds_alone_are_all_used(main):
    main("solve", "uniform_50", "p=3", "solver=lss", "budget.seconds=0.2", "out=a")
    run = locant.load("a").runs.collect().row(0, named=True)
    assert run["seconds"] >= 0.2
    assert run["stop_reason"] == "seconds"
