"""Data, problems and metrics, and the evaluation that shares no code with the solvers."""

from locant.instances.model.arrays import Array
from locant.instances.model.instance import Data, Instance

__all__ = ["Array", "Data", "Instance"]
