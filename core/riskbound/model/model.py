"""The decision model."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from dataclasses import fields as dataclass_fields
from fractions import Fraction
from typing import Any, TypeVar

from riskbound.errors import InputError
from riskbound.language.expressions import Expression
from riskbound.model import fields
from riskbound.model.activities import InitialFact, Literal, read_initial_state, read_literals
from riskbound.model.elements import Clauses, Constraint, Cost, CostTable, Requirement, Table, Temporal, names_of
from riskbound.model.lowering import Lowered, lower, slips_in
from riskbound.model.stored import Stored
from riskbound.model.variables import Variable

T = TypeVar("T")


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Model(Stored):
    """An immutable decision model, checked when it is made."""

    variables: tuple[Variable, ...]
    constraints: tuple[Constraint, ...]
    temporal: tuple[Temporal, ...]
    costs: tuple[Cost | CostTable, ...]
    order: tuple[str, ...] | None
    risk_bound: float | None
    initial_state: tuple[InitialFact, ...]
    goal: tuple[Literal, ...]
    cost_below: Fraction | None
    report_utility: bool
    name: str
    description: str

    def __init__(
        self,
        variables: Iterable[Variable] = (),
        constraints: Iterable[Expression | Constraint] = (),
        *,
        temporal: Iterable[Temporal] = (),
        costs: Iterable[Cost | CostTable] = (),
        order: Iterable[Variable | str] | None = None,
        risk_bound: fields.Number | None = None,
        initial_state: Iterable[str | Mapping[str, Any] | InitialFact] = (),
        goal: Iterable[str | Literal] = (),
        cost_below: fields.Number | None = None,
        report_utility: bool = False,
        name: str = "",
        description: str = "",
    ) -> None:
        vars(self).update(
            variables=_all((Variable,), variables, "variables"),
            constraints=tuple(
                item if isinstance(item, Table | Clauses | Requirement) else fields.formula(item, "constraints", index)
                for index, item in enumerate(fields.sequence(constraints, "constraints"))
            ),
            temporal=_all((Temporal,), temporal, "temporal"),
            costs=_all((Cost, CostTable), costs, "costs"),
            order=None if order is None else names_of(order, "order"),
            risk_bound=None if risk_bound is None else fields.probability(risk_bound, "risk_bound"),
            initial_state=read_initial_state(initial_state),
            goal=read_literals(goal, "goal"),
            cost_below=None if cost_below is None else fields.exact(cost_below, "cost_below"),
            report_utility=fields.flag(report_utility, "report_utility"),
            name=fields.free_text(name, "name"),
            description=fields.free_text(description, "description"),
        )
        names_of(self.variables, "variables")
        vars(self)["_lowered"] = lower(self)

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "Model":
        """A model from the structure of a model file."""
        from riskbound.model.document import read_model

        return read_model(document)

    def to_dict(self) -> dict[str, Any]:
        """The structure of this model's file, ready for JSON."""
        from riskbound.model.document import write_model

        return write_model(self)

    def to_dot(self) -> str:
        """Its temporal network as a Graphviz graph."""
        from riskbound.pictures.dot import temporal_dot

        return temporal_dot(self.temporal)

    def replace(self, **changes: Any) -> "Model":
        """A copy with some of the constructor's arguments changed."""
        return Model(**{field.name: getattr(self, field.name) for field in dataclass_fields(self)} | changes)

    def _slips(self) -> list[str]:
        return slips_in(self)

    def __repr__(self) -> str:
        title = f" {self.name!r}" if self.name else ""
        return f"<Model{title}: {len(self.variables)} variables, {len(self.constraints)} constraints>"


def lowered(model: Model) -> Lowered:
    result: Lowered = vars(model)["_lowered"]
    return result


def _all(kinds: tuple[type, ...], items: Iterable[T], key: str) -> tuple[T, ...]:
    checked = tuple(fields.sequence(items, key))
    for index, item in enumerate(checked):
        if not isinstance(item, kinds):
            raise InputError(f"expected a {kinds[0].__name__} but found {item!r}", (key, index))
    return checked
