"""A compiled policy."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from riskbound.errors import ConfigError, HistoryError, InputError, UnsupportedError, brief, in_file, suggestion
from riskbound.files.disk import FilePath, read_bytes
from riskbound.language.domains import Value
from riskbound.model.model import Model, lowered
from riskbound.model.prepared import CausalLink, Prepared
from riskbound.observation import observed
from riskbound.policy.course import Course
from riskbound.policy.graph import Graph
from riskbound.policy.state import State
from riskbound.policy.storage import read_container, write_container
from riskbound.policy.table import ValueTable


class Policy:
    """What to do after every history, and how likely success then is. It is immutable."""

    def __init__(
        self,
        model: Model,
        table: ValueTable | Callable[[], ValueTable],
        observe: str = "ordered",
        prepared: Prepared | None = None,
        opening: Sequence[int] = (),
    ) -> None:
        self._model, self._observe, self._prepared = model, observe, prepared or Prepared(model)
        solved = lowered(self._prepared.model)
        self._course = Course(observed(solved.problem, observe), solved.domains, table, lowered(model).domains, opening)

    @property
    def model(self) -> Model:
        return self._model

    @property
    def order(self) -> tuple[str, ...]:
        """The variables in the order in which they get their values, hidden ones included."""
        return tuple(name for name in self._course.problem.sizes if name in self._course.own)

    @property
    def success_probability(self) -> float:
        return self.start().success_probability

    @property
    def expected_cost(self) -> float | None:
        return self.start().expected_cost

    def start(self) -> State:
        """The state before anything has happened."""
        return State(self._course, self._course.table.root, (), 1 - (self._course.problem.risk_bound or 0))

    def after(self, history: Mapping[str, Value | None]) -> State:
        """The state after a beginning of the order. Inactive variables are left out."""
        waiting = {getattr(key, "name", key): value for key, value in history.items()}  # a Variable serves as its name
        for name in waiting:
            if name not in self._course.own:
                raise HistoryError(f"unknown variable {brief(name)}{suggestion(name, self.order)}")
            if name not in self._course.names:
                raise HistoryError(f"{name} is hidden, so it is no part of a history; ask for a posterior instead")
        state = self.start()
        while waiting and state.next is not None and (state.next in waiting or None in (state.outcomes or ())):
            state = state.after(waiting.pop(state.next, None))
        if waiting:
            first = min(waiting, key=self.order.index)
            if state.next is None or self.order.index(first) < self.order.index(state.next):
                raise HistoryError(f"{first} is inactive after this history, so it takes no value")
            raise HistoryError(f"{state.next} comes before {first} in the order, so it needs a value too")
        return state

    def save(self, path: FilePath) -> None:
        """Write the policy and its model, atomically."""
        table = self._course.table
        header = {"table": table.KIND, "observe": self._observe, "model": _with_order(self._model)}
        if self._prepared.model is not self._model:
            header |= {"prepared": _with_order(self._prepared.model), "causal_links": self._prepared.causal_links}
        if self._course.opening:
            header["opening"] = list(self._course.opening)
        write_container(path, header, table.arrays)

    @classmethod
    def load(cls, path: FilePath) -> "Policy":
        with in_file(path):
            return cls._from_bytes(read_bytes(path, most=None))

    @classmethod
    def _from_bytes(cls, data: bytes) -> "Policy":
        try:
            header, arrays = read_container(data)
            kind = _table_class(header["table"])
            prepared = None
            if "prepared" in header:
                links = tuple(CausalLink(*link) for link in header["causal_links"])
                prepared = Prepared(Model.from_dict(header["prepared"]), links)
            opening = header.get("opening", ())
            policy = cls(Model.from_dict(header["model"]), kind(arrays), header["observe"], prepared, opening)
            sizes = [step.domain.size for step in policy._course.steps]
            typed = all(kind.LAYOUT[name] == content.typecode for name, content in arrays.items())
            sound = typed and policy._course.table.fits(sizes)
            sound &= all(type(index) is int and 0 <= index < sizes[k] for k, index in enumerate(opening))
        except (ValueError, LookupError, TypeError, RecursionError, ConfigError, UnsupportedError):
            sound = False
        if not sound:
            raise InputError("the policy file is damaged: its parts do not fit together")
        return policy

    def to_dot(self, *, all_options: bool = False, most_nodes: int = 500) -> str:
        """A Graphviz graph of the policy or, with `all_options`, of its whole diagram. Unlikely parts are cut first."""
        from riskbound.pictures.dot import policy_dot

        return policy_dot(self, all_options, most_nodes)

    def __getstate__(self) -> dict[str, Any]:
        return {name: item for name, item in vars(self).items() if name != "_script"}  # the executive's cache

    def __repr__(self) -> str:
        return f"<Policy over {len(self.order)} variables>"


def _with_order(model: Model) -> Any:
    """With the order written down, loading needs no inference."""
    return model.to_dict() | {"order": list(lowered(model).problem.sizes)}


def _table_class(kind: Any) -> type[ValueTable]:
    if kind == "circuit":
        from riskbound.policy.circuit import Circuit

        return Circuit
    return {"graph": Graph}[kind]
