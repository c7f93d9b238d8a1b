"""All that defines a run, but for its data and its seed."""

import hashlib
import json
from dataclasses import asdict, dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from locant.instances.catalogue.names import file_of
from locant.instances.errors import InputError, MismatchError
from locant.instances.model import Array, Data, Instance
from locant.plan.initial import initial_centers
from locant.plan.methods import code_of, find_method, is_builtin
from locant.plan.users_code import bring_along
from locant.solvers.core.budget import Budget
from locant.solvers.core.method import OWN_FILE, Method
from locant.solvers.core.settings import STORED_IF_SET, build


@dataclass(frozen=True)
class RunSpec:
    """Small and plain, since it travels with every task."""

    digest: str
    problem: str
    metric: str
    p: int | None  # None: the solver chooses it
    solver: str
    target: str
    settings: str  # JSON
    budget: Budget
    initial: bytes | None = None  # the centers to start from, as float64
    code: str | None = None  # see `code_of`; it is stored, and is no part of the id
    cores: tuple[int, int] | None = None  # the workers and the threads, where a grid varies them
    file: str | None = field(default=None, compare=False)  # the instance's, if the solver wants it

    def __getstate__(self) -> dict[str, Any]:
        """A user's solver travels with its spec, since a node may not be able to import it."""
        state = {own.name: getattr(self, own.name) for own in fields(self)}
        if not is_builtin(self.target):
            state |= {"method": self.method, "built_settings": self.built_settings}
        return state | {"settings": self.settings.encode()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A node changes the paths in a text to those of its copies, and an id must not change."""
        vars(self).update(state, settings=state["settings"].decode())

    @staticmethod
    def text_of(settings: Any) -> str:
        """They are stored and sent so."""
        values = {
            own.name: getattr(settings, own.name)
            for own in fields(settings)
            if own.metadata != STORED_IF_SET or getattr(settings, own.name) is not None
        }
        for name, value in values.items():
            try:
                json.dumps(value)
            except (TypeError, ValueError):
                raise InputError(
                    f"solver.{name} is a {type(value).__name__}, and a setting must be a number, "
                    "text, true, false, null or a list of those"
                ) from None
        return json.dumps(values, sort_keys=True)

    @cached_property
    def method(self) -> Method:
        return find_method(self.target)

    @cached_property
    def built_settings(self) -> Any:
        return build(self.method.settings, json.loads(self.settings))

    def pose(self, data: Data) -> Instance:
        return data.pose(self.problem, self.metric, self.p)

    @property
    def initial_digest(self) -> str | None:
        return None if self.initial is None else hashlib.sha256(self.initial).hexdigest()[:20]

    def initial_centers(self, instance: Instance) -> Array | None:
        if self.initial is None:
            return None
        values = np.frombuffer(self.initial)
        if instance.discrete:
            return values.astype(np.int64)
        assert instance.points is not None
        return values.reshape(-1, instance.points.shape[1])

    def run_id(self, seed: int) -> str:
        return hashlib.sha256(f"{self._identity}{seed}".encode()).hexdigest()[:20]

    @cached_property
    def _identity(self) -> str:
        # Unset values are left out, so that a release can add a setting and keep the stored ids.
        settings, budget = _set_only(json.loads(self.settings)), _set_only(asdict(self.budget))
        parts: list[Any] = [self.digest, self.problem, self.metric, self.p, self.solver]
        parts += [settings, budget]
        if self.initial is not None:
            parts.append(self.initial_digest)
        if self.cores is not None:
            parts.append(self.cores)
        return json.dumps(parts, sort_keys=True)


def make_spec(
    instance: Instance,
    solver: str,
    target: str,
    settings: dict[str, Any],
    budget: Budget,
    initial: Any = None,
    stored: bool = True,
    name: str | None = None,
) -> RunSpec:
    """Check the settings, and that the solver suits the instance.

    A run that is not `stored` needs no id, which spares a hash of all its data. The instance's
    `name` serves only to find its file.
    """
    method = find_method(target)
    built: Any = build(method.settings, settings, "solver.")
    method.check(solver, instance, built, initial is not None)
    start = None if initial is None else initial_centers(instance, initial).tobytes()
    text = RunSpec.text_of(built)
    digest, code = instance.digest if stored else "", code_of(target, built)
    spec = RunSpec(digest, *instance.question, solver, target, text, budget, start, code)
    if method.input != OWN_FILE:
        return spec
    if not (file := file_of(name) if name else None):
        raise MismatchError(f"{solver} takes an instance's own file, and this has none")
    bring_along(file)
    return replace(spec, file=str(file))


def _set_only(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
