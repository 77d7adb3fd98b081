"""The decision model."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from dataclasses import fields as dataclass_fields
from fractions import Fraction
from typing import Any, TypeVar

from riskbound.errors import InputError
from riskbound.language.expressions import Expression
from riskbound.model import fields
from riskbound.model.elements import Clauses, Cost, CostTable, Table, Temporal, names_of
from riskbound.model.lowering import Lowered, lower
from riskbound.model.variables import Variable

T = TypeVar("T")


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Model:
    """An immutable decision model, checked when it is made."""

    variables: tuple[Variable, ...]
    constraints: tuple[str | Table | Clauses, ...]
    temporal: tuple[Temporal, ...]
    costs: tuple[Cost | CostTable, ...]
    order: tuple[str, ...] | None
    risk_bound: float | None
    cost_below: Fraction | None
    report_utility: bool
    name: str
    description: str

    def __init__(
        self,
        variables: Iterable[Variable] = (),
        constraints: Iterable[Expression | str | Table | Clauses] = (),
        *,
        temporal: Iterable[Temporal] = (),
        costs: Iterable[Cost | CostTable] = (),
        order: Iterable[Variable | str] | None = None,
        risk_bound: fields.Number | None = None,
        cost_below: fields.Number | None = None,
        report_utility: bool = False,
        name: str = "",
        description: str = "",
    ) -> None:
        vars(self).update(
            variables=_all((Variable,), variables, "variables"),
            constraints=tuple(
                item if isinstance(item, Table | Clauses) else fields.formula(item, "constraints", index)
                for index, item in enumerate(fields.sequence(constraints, "constraints"))
            ),
            temporal=_all((Temporal,), temporal, "temporal"),
            costs=_all((Cost, CostTable), costs, "costs"),
            order=None if order is None else names_of(order, "order"),
            risk_bound=None if risk_bound is None else fields.probability(risk_bound, "risk_bound"),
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

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model, atomically: JSON if the name ends in .json, else YAML."""
        from riskbound.files.documents import save_document

        save_document(self.to_dict(), path)

    def replace(self, **changes: Any) -> "Model":
        """A copy with some of the constructor's arguments changed."""
        return Model(**{field.name: getattr(self, field.name) for field in dataclass_fields(self)} | changes)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Model):
            return NotImplemented
        return self._names() == other._names() and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self._names(), self.constraints))

    def __repr__(self) -> str:
        title = f" {self.name!r}" if self.name else ""
        return f"<Model{title}: {len(self.variables)} variables, {len(self.constraints)} constraints>"

    def _names(self) -> tuple[str, ...]:
        return tuple(variable.name for variable in self.variables)


def lowered(model: Model) -> Lowered:
    result: Lowered = vars(model)["_lowered"]
    return result


def _all(kinds: tuple[type, ...], items: Iterable[T], key: str) -> tuple[T, ...]:
    checked = tuple(fields.sequence(items, key))
    for index, item in enumerate(checked):
        if not isinstance(item, kinds):
            raise InputError(f"expected a {kinds[0].__name__} but found {item!r}", (key, index))
    return checked
