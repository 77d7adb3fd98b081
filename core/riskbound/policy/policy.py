"""A compiled policy."""

import os
from collections.abc import Mapping
from typing import Any

from riskbound.errors import HistoryError, InputError, brief, suggestion
from riskbound.files.disk import FilePath, read_bytes
from riskbound.language.domains import Value
from riskbound.model.model import Model, lowered
from riskbound.policy.graph import Graph
from riskbound.policy.state import Course, State
from riskbound.policy.storage import read_container, write_container
from riskbound.policy.table import ValueTable


class Policy:
    """What to do after every history, and how likely success then is. It is immutable."""

    def __init__(self, model: Model, table: ValueTable) -> None:
        self._model = model
        self._course = Course(lowered(model).problem, lowered(model).domains, table)

    @property
    def model(self) -> Model:
        return self._model

    @property
    def order(self) -> tuple[str, ...]:
        """The variables in the order in which they get their values."""
        return tuple(self._course.problem.sizes)

    @property
    def success_probability(self) -> float:
        return self.start().success_probability

    def start(self) -> State:
        """The state before anything has happened."""
        return State(self._course, self._course.table.root, ())

    def after(self, history: Mapping[str, Value]) -> State:
        """The state after a beginning of the order. Inactive variables are left out."""
        waiting = dict(history)
        for name in waiting:
            if name not in self._course.domains:
                raise HistoryError(f"unknown variable {brief(name)}{suggestion(name, self.order)}")
        state = self.start()
        while state.next in waiting:
            state = state.after(waiting.pop(state.next))
        if waiting:
            first = min(waiting, key=self.order.index)
            if state.next is None or self.order.index(first) < self.order.index(state.next):
                raise HistoryError(f"{first} is inactive after this history, so it takes no value")
            raise HistoryError(f"{state.next} comes before {first} in the order, so it needs a value too")
        return state

    def save(self, path: FilePath) -> None:
        """Write the policy and its model, atomically."""
        table = self._course.table
        # With the order written down, loading needs no inference.
        model = self._model.to_dict() | {"order": list(lowered(self._model).problem.sizes)}
        write_container(path, {"table": table.KIND, "model": model}, table.arrays)

    @classmethod
    def load(cls, path: FilePath) -> "Policy":
        try:
            return cls._from_bytes(read_bytes(path, most=None))
        except InputError as error:
            error.file = os.fspath(path)
            raise

    @classmethod
    def _from_bytes(cls, data: bytes) -> "Policy":
        try:
            header, arrays = read_container(data)
            kind = _table_class(header["table"])
            policy = cls(Model.from_dict(header["model"]), kind(arrays))
            typed = all(kind.LAYOUT[name] == content.typecode for name, content in arrays.items())
            sound = typed and policy._course.table.fits([step.domain.size for step in policy._course.steps])
        except (ValueError, LookupError, TypeError, RecursionError):
            sound = False
        if not sound:
            raise InputError("the policy file is damaged: its parts do not fit together")
        return policy

    def __repr__(self) -> str:
        return f"<Policy over {len(self.order)} variables>"


def _table_class(kind: Any) -> type[ValueTable]:
    if kind == "circuit":
        from riskbound.policy.circuit import Circuit

        return Circuit
    return {"graph": Graph}[kind]
