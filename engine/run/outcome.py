"""What became of one run."""

from dataclasses import dataclass, field

from locant.instances.model import Array
from locant.run.machine import Machine
from locant.solvers.core.ledger import Count
from locant.solvers.core.solution import Solution


@dataclass(slots=True)
class Outcome:
    seed: int
    status: str = "failed"
    error: str | None = None
    solution: Solution | None = None
    trace: list[tuple[float, float]] = field(default_factory=list)  # seconds, objective
    progress: list[tuple[int, float]] = field(default_factory=list)  # iteration, objective
    stop_reason: str | None = None
    seconds: float | None = None
    cpu_seconds: float | None = None
    iterations: int | None = None
    workers: int = 1
    tasks: int = 0
    node: str | None = None
    helpers: list[str] = field(default_factory=list)  # the nodes that ran its `map` tasks
    remark: str | None = None  # why it was late, if it was
    threads: int = 1
    records: dict[str, int | float | str] | None = None  # the solver's own figures
    operators: dict[str, Count] = field(default_factory=dict)
    costs: Array | None = None  # of each point, or share, as the check found them
    started: float | None = None  # seconds since 1970
    peak_memory: int | None = None
    machine: Machine | None = None
    log: str = ""  # what it printed, and the traceback if it failed
