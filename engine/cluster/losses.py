"""Tasks that end without a result.

Ray is never left to try one again: it would do so without end if the task was killed for memory.
"""

from ray import exceptions

from locant.run.output import death_told_by

ATTEMPTS = 3  # of a run or a task whose worker or node dies
NODE_ERRORS = (
    exceptions.NodeDiedError,
    exceptions.TaskUnschedulableError,
    exceptions.ObjectLostError,
)


def death_of(error: Exception | None, log: str) -> str:
    """How a worker died, to follow the word "died". None stands for a node that was given up."""
    if error is None or isinstance(error, NODE_ERRORS):
        return "with its node"
    if isinstance(error, exceptions.OutOfMemoryError):
        return "when its node ran out of memory"
    if isinstance(error, exceptions.WorkerCrashedError):
        return death_told_by(log)
    return f"({type(error).__name__})"
