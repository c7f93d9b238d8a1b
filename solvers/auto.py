"""The default solver: multilevel reduction for discrete centers, location-allocation otherwise."""

from dataclasses import dataclass

from locant.instances.model import Instance
from locant.instances.problems import UNCAPACITATED
from locant.solvers import alt, mra
from locant.solvers.context import Context
from locant.solvers.method import Method
from locant.solvers.solution import Solution


@dataclass(frozen=True)
class Settings:
    """There is nothing to tune."""


def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    if instance.discrete:
        return mra.solve(instance, mra.Settings(), context)
    return alt.solve(instance, alt.Settings(init="kmeans++"), context)


METHOD = Method(
    solve,
    Settings,
    problems=UNCAPACITATED,
    summary="the default: chooses its method by the instance",
    warm_up=lambda instance: (mra if instance.discrete else alt).METHOD.warm_up(instance),
)
