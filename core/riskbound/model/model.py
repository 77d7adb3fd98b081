"""The decision model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from dataclasses import fields as dataclass_fields
from typing import Any, TypeVar

from riskbound.base.errors import ConfigError, InputError, suggestion
from riskbound.base.upstairs import views
from riskbound.model import fields
from riskbound.model.activities import InitialFact, Literal, read_initial_state, read_literals
from riskbound.model.collector import collector_paused
from riskbound.model.document import read_model, write_model
from riskbound.model.elements import Clauses, Constraint, Cost, CostTable, Requirement, Table, Temporal, names_of
from riskbound.model.language.expressions import Expression
from riskbound.model.lowering import Lowered, lower
from riskbound.model.parts import ModelParts
from riskbound.model.stored import Stored
from riskbound.model.variables import Variable

T = TypeVar("T")
_GRAPHS = ("variables", "temporal")


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Model(ModelParts, Stored):
    """An immutable decision model, checked when it is made.

    An outcome succeeds if it meets the `constraints` and its `temporal` constraints have a schedule. With `costs`, a
    solve seeks the least expected cost at a probability of failure within `risk_bound`. The variables get their values
    in `order`; without one, as their events imply, or else as they are declared.

    `initial_state` and `goal` are the facts before and after the activities. In a model without chance, `cost_below`
    admits only cheaper solutions. `report_utility` has a result show the negated cost too.

    Raises InputError, with the place of the item at fault.
    """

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
            constraints=_constraints(constraints),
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
        names_of(self.variables, "variables")  # raises if a name is used twice
        with collector_paused():
            vars(self)["_lowered"] = lower(self)

    @classmethod
    def from_dict(cls, document: Mapping[str, Any], *, network: Sequence[Variable] | None = None) -> "Model":
        """A model from the structure of a model file. Raises InputError with the place of what is wrong.

        `network` holds the variables that its `network` key names.
        """
        with collector_paused():
            return cls(**read_model(document, network))

    def to_dict(self) -> dict[str, Any]:
        """The structure of this model's file, ready for JSON."""
        with collector_paused():
            return write_model(self)

    def to_dot(self) -> str:
        """Its temporal network as a Graphviz graph."""
        return str(views().temporal_dot(self.temporal))

    def to_networkx(self, graph: str = "variables") -> Any:
        """A networkx graph of its "variables" or of its "temporal" network.

        The first is a DiGraph with an edge from each variable to the variables, constraints and costs that read it.
        The second is a MultiDiGraph of the events, with an edge for each temporal constraint.
        Raises ConfigError for any other name.
        """
        if graph not in _GRAPHS:
            raise ConfigError(f"a model has no graph {graph!r}{suggestion(graph, _GRAPHS)}")
        return views().temporal_graph(self.temporal) if graph == "temporal" else views().model_graph(self)

    def replace(self, **changes: Any) -> "Model":
        """A copy with some of the constructor's arguments changed."""
        arguments = {field.name: getattr(self, field.name) for field in dataclass_fields(self)}
        return Model(**arguments | changes)

    def __repr__(self) -> str:
        title = f" {self.name!r}" if self.name else ""
        return f"<Model{title}: {len(self.variables)} variables, {len(self.constraints)} constraints>"


def lowered(model: Model) -> Lowered:
    """The model as stages see it, with its domains and the warnings about its order."""
    result: Lowered = vars(model)["_lowered"]
    return result


def _constraints(items: Iterable[Expression | Constraint]) -> tuple[Constraint, ...]:
    checked: list[Constraint] = []
    for index, item in enumerate(fields.sequence(items, "constraints")):
        if isinstance(item, Table | Clauses | Requirement):
            checked.append(item)
        else:
            checked.append(fields.formula(item, "constraints", index))
    return tuple(checked)


def _all(kinds: tuple[type, ...], items: Iterable[T], key: str) -> tuple[T, ...]:
    """The items of a list, each of which must be of one of the kinds."""
    checked = tuple(fields.sequence(items, key))
    for index, item in enumerate(checked):
        if not isinstance(item, kinds):
            raise InputError(f"expected a {kinds[0].__name__} but found {item!r}", (key, index))
    return checked
