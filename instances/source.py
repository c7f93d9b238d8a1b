"""Data as it was read, with the question that its file or the catalogue asks of it."""

from dataclasses import dataclass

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

    def pose(
        self, problem: str | None = None, metric: str | None = None, p: int | None = None
    ) -> Instance:
        """The instance, with the source's own choice for whatever is None."""
        problem = problem or self.problem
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
