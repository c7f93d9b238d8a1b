"""The problems, and the metrics that each accepts."""

from dataclasses import dataclass

from locant.instances.errors import unknown

EARTH_RADIUS_KM = 6371.0088  # the IUGG mean radius

METRICS = (
    "euclidean",
    "euclidean_floor",
    "sqeuclidean",
    "manhattan",
    "haversine",
    "angular",
    "hamming",
    "jaccard",
    "precomputed",
)


@dataclass(frozen=True)
class Problem:
    metrics: tuple[str, ...]  # the default first
    discrete: bool = False  # centers stand on candidate sites
    capacitated: bool = False


PROBLEMS = {
    "pmedian": Problem(METRICS, discrete=True),
    "kmeans": Problem(("sqeuclidean",)),
    "weber": Problem(("euclidean", "haversine", "angular")),
    "kmedians": Problem(("manhattan",)),
    "cpmp": Problem(METRICS, discrete=True, capacitated=True),
    "cccp": Problem(("euclidean", "sqeuclidean"), capacitated=True),
}

UNCAPACITATED = tuple(name for name, problem in PROBLEMS.items() if not problem.capacitated)


def find_problem(name: str) -> Problem:
    if name not in PROBLEMS:
        raise unknown("problem", name, PROBLEMS)
    return PROBLEMS[name]
