"""Data as it was read, with the question that its file or the catalogue asks of it."""

from dataclasses import dataclass, replace
from typing import Any

from locant.instances.errors import InputError, MismatchError
from locant.instances.model import Data, Instance
from locant.instances.problems import find_problem


@dataclass(frozen=True)
class Source:
    data: Data
    problem: str = "pmedian"
    metric: str | None = None
    p: int | None = None
    warning: str | None = None  # something that the user should know about the file
    needs_limits: bool = False  # the user asked for them, so no problem may ignore them

    def limited(
        self, capacity: Any = None, min_load: float | None = None, balanced: bool = False
    ) -> "Source":
        """With the user's own limits, which make the problem a capacitated one."""
        given = {"capacities": capacity, "min_load": min_load, "balanced": 1 if balanced else None}
        given = {name: value for name, value in given.items() if value is not None}
        if not given:
            return self
        problem = self.problem if find_problem(self.problem).capacitated else "cpmp"
        return replace(self, data=replace(self.data, **given), problem=problem, needs_limits=True)

    def pose(
        self, problem: str | None = None, metric: str | None = None, p: int | None = None
    ) -> Instance:
        """The instance, with the source's own choice for whatever is None."""
        problem = problem or self.problem
        if self.needs_limits and not find_problem(problem).capacitated:
            other = "cpmp" if find_problem(problem).discrete else "cccp"
            raise MismatchError(f"{problem} has no limits on loads; problem={other} has")
        p = self.p if p is None else p
        if p is None:
            raise InputError("p is not set: add p=<number of centers>")
        return self.data.pose(problem, metric or self._default_metric(problem), p)

    def _default_metric(self, problem: str) -> str:
        accepted = find_problem(problem).metrics
        if self.data.costs is not None:
            return "precomputed"
        if self.metric in accepted:
            return self.metric
        if self.metric == "haversine":
            raise MismatchError(
                f"{problem} cannot measure great-circle distances between latitudes and "
                f"longitudes; metric={accepted[0]} would treat the degrees as a plane"
            )
        return accepted[0]
