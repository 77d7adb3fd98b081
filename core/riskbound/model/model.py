"""The decision model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from dataclasses import fields as dataclass_fields
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeVar

from riskbound.base.errors import ConfigError, InputError, Place, suggestion
from riskbound.base.upstairs import views
from riskbound.model import fields
from riskbound.model.activities import InitialFact, Literal, read_initial_state, read_literals
from riskbound.model.collector import collector_paused
from riskbound.model.document import checked_top, read_model, with_network, write_model
from riskbound.model.elements import (
    Clauses,
    Constraint,
    Cost,
    CostTable,
    Requirement,
    Table,
    Temporal,
    formulas_in,
    names_of,
)
from riskbound.model.language.domains import Value
from riskbound.model.language.expressions import Expression
from riskbound.model.lowering import Lowered, binder_of, lower
from riskbound.model.origins import Origins, chained, origin_text, pointing_back, traced
from riskbound.model.parameters import overridden, plain
from riskbound.model.parts import ModelParts
from riskbound.model.stored import Stored
from riskbound.model.variables import Variable

if TYPE_CHECKING:
    from riskbound.model.carrying import Carrier

T = TypeVar("T")
_SETTINGS = ("order", "risk_bound", "cost_below", "report_utility", "name", "description")  # no block bears on these
_GRAPHS = ("variables", "temporal")


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Model(ModelParts, Stored):
    """A decision problem: what can be chosen, what is left to chance, and what counts as success.

    An outcome succeeds if it meets the `constraints` and its `temporal` constraints have a schedule. A solve seeks the
    greatest probability of success, with cost to break ties. Given both `costs` and a `risk_bound`, it seeks the least
    expected cost within that bound.

    A model is checked when it is made, and is immutable. Each argument is also an attribute, with tuples for lists and
    text for formulas. The attributes hold everything written out, while the model's file keeps `parameters` and
    `repeat`. Two models are equal when their files are.

    Args:
        variables: What `decision`, `chance` and `derived` made. The model moves the derived ones to `derived`.
        constraints: What must hold for success. Each is a formula, a `Table`, `Clauses` or a `Requirement`. All but the
            last are excused wherever they mention an inactive variable.
        temporal: Bounds on the time between events, uncertain durations and activities.
        costs: What is paid. The amounts add up.
        order: Every decision and chance variable, in the order in which they get their values. A decision sees the
            observed ones before it. With None, the order follows from their `at` events or, if none has one, is that of
            `variables`.
        risk_bound: The greatest acceptable probability of failure, from 0 to 1. With None, any chance of success is
            acceptable.
        initial_state: The facts that are true before any activity. Each is a name, or `{"fact": ..., "when": ...}`.
        goal: The facts that must hold after the activities, such as `"fed"` or `"not door open"`.
        cost_below: For a model without chance, accept only solutions that cost strictly less than this.
        report_utility: Whether a result also gives the negated cost, as `expected_utility`.
        name: A title for reports.
        description: Free text.
        derived: Further derived variables.
        parameters: Numbers and lists of numbers, by name, which formulas that are text may read.

    Raises:
        InputError: Something is malformed, or names what the model lacks. The error gives the place of the item.

    Examples:
        >>> sky = rb.chance("sky", {"clear": 0.75, "grey": 0.25})
        >>> coat = rb.decision("coat", ["no", "yes"])
        >>> stay_dry = (sky == "grey").implies(coat == "yes")
        >>> model = rb.Model([sky, coat], [stay_dry], costs=[rb.Cost(2, when=coat == "yes")])
        >>> rb.solve(model).expected_cost
        0.5

        Deciding before the sky is seen costs more:

        >>> rb.solve(model.replace(order=[coat, sky])).expected_cost
        2.0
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
        derived: Iterable[Variable] = (),
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        declared = _all((Variable,), variables, "variables") + _all((Variable,), derived, "derived")
        vars(self).update(
            variables=tuple(each for each in declared if each.kind != "derived"),
            derived=tuple(each for each in declared if each.kind == "derived"),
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
        names_of(declared, "variables")  # raises if a name is used twice
        given = self.temporal
        if parameters is not None:
            vars(self).update(vars(Model.from_dict(write_model(self, given) | {"parameters": parameters})))
            return
        with collector_paused():
            binder = binder_of(self)
            vars(self).update(_given_temporal=given, _origins={}, _source=None)
            if any(map(formulas_in, given)):
                from riskbound.model.durations import with_plain_bounds

                vars(self)["temporal"], vars(self)["_origins"] = with_plain_bounds(given, binder)
            vars(self)["_lowered"] = lower(self, binder)

    @classmethod
    def from_dict(
        cls,
        document: Mapping[str, Any],
        *,
        network: Sequence[Variable] | None = None,
        parameters: Mapping[str, Any] | None = None,
    ) -> "Model":
        """Make a model from the dictionaries and lists that a model file holds.

        Args:
            document: The content of the file, with `"format": 1`. It may use `parameters` and `repeat`, but not `pddl`.
            network: The chance variables that stand in for the file that its `network` key names.
            parameters: Other values for some of its parameters, by name.

        Returns:
            The model, checked.

        Raises:
            InputError: The document is no valid decision model, or lacks one of the `parameters`.
        """
        top = checked_top(document, network)
        with collector_paused():
            if not (parameters or "parameters" in top or "repeat" in top):
                return cls(**read_model(top, network))
            from riskbound.model.shorthand import written_out

            source = plain(top if network is None else with_network(top, network))
            source = overridden(source, parameters) if parameters else source
            written, origins = written_out(source)
            with pointing_back(origins):
                model = cls(**read_model(written))
        vars(model).update(_source=source, _origins=chained(_origins(model), origins), _given_origins=origins)
        return model

    def to_dict(self) -> dict[str, Any]:
        """Return the content of this model's file, ready for JSON. It keeps `parameters` and `repeat`."""
        source = vars(self)["_source"]
        with collector_paused():
            return write_model(self, given_temporal(self)) if source is None else dict(plain(source))

    @property
    def parameters(self) -> dict[str, Any]:
        """A copy of its parameters, by name: numbers, and lists of them."""
        source = vars(self)["_source"] or {}
        return dict(plain(source.get("parameters") or {}))

    def with_parameters(self, parameters: Mapping[str, Any]) -> "Model":
        """Make the same model with other values for some of its parameters.

        Args:
            parameters: The new values, by name.

        Returns:
            A new model, with its `repeat` blocks written out again.

        Raises:
            InputError: A name is unknown, a list stands for a number or the reverse, or the new model is not valid.
        """
        return Model.from_dict(self.to_dict(), parameters=parameters)

    def derived_values(self, values: Mapping[Any, Value | None]) -> dict[str, Value | Fraction]:
        """Work out the derived variables from the values of others.

        Args:
            values: The values of decisions and chance variables, by name. An inactive one may be left out.

        Returns:
            The derived variables that those values determine, by name. A number that is not whole is a `Fraction`. One
                that reads an inactive variable is left out.

        Raises:
            HistoryError: A variable is unknown, or a value is outside its domain.
        """
        return carrier_of(self).determined(values)

    def to_dot(self) -> str:
        """Return its events and temporal constraints as a graph in Graphviz's DOT language."""
        return str(views().temporal_dot(self.temporal))

    def to_networkx(self, graph: str = "variables") -> Any:
        """Make a networkx graph of the model.

        Args:
            graph: `"variables"` or `"temporal"`.

        Returns:
            For `"variables"`, a `DiGraph` with an edge from each variable to the variables, constraints and costs that
                read it. For `"temporal"`, a `MultiDiGraph` of the events, with an edge for each temporal constraint.

        Raises:
            ConfigError: `graph` is neither of those.
        """
        if graph not in _GRAPHS:
            raise ConfigError(f"a model has no graph {graph!r}{suggestion(graph, _GRAPHS)}")
        return views().temporal_graph(self.temporal) if graph == "temporal" else views().model_graph(self)

    def replace(self, **changes: Any) -> "Model":
        """Make a copy with some of the constructor's arguments changed.

        Args:
            **changes: The new arguments, such as `risk_bound=0.1`.

        Returns:
            A new model. New variables, constraints, costs or facts apply to the model as it is written out, so such a
                copy has no parameters.

        Raises:
            InputError: The new model is not valid.
        """
        if vars(self)["_source"] is not None and "parameters" in changes:
            return self.with_parameters(changes.pop("parameters") or {}).replace(**changes)
        arguments = {field.name: getattr(self, field.name) for field in dataclass_fields(self)}
        arguments["temporal"] = given_temporal(self)
        if "variables" in changes:
            changes["variables"] = _all((Variable,), changes["variables"], "variables")
            redefined = {each.name for each in changes["variables"]}
            arguments["derived"] = [each for each in self.derived if each.name not in redefined]
        copy = Model(**arguments | changes)
        if vars(self)["_source"] is not None and changes.keys() <= set(_SETTINGS):
            vars(copy).update(_source=_with_settings(self, copy, changes), _origins=_origins(self))
            vars(copy)["_given_origins"] = vars(self)["_given_origins"]
        elif _origins(self):
            kept = {place: origin for place, origin in _origins(self).items() if _is_alike(self, copy, place)}
            vars(copy)["_origins"] = _origins(copy) | kept
        return copy

    def __repr__(self) -> str:
        title = f" {self.name!r}" if self.name else ""
        return f"<Model{title}: {len(self.variables)} variables, {len(self.constraints)} constraints>"


def lowered(model: Model) -> Lowered:
    """The model as stages see it, with its domains and the warnings about its order."""
    try:
        result: Lowered = vars(model)["_lowered"]
    except (KeyError, TypeError):  # every question about a model starts here, so a caller's slip shows here
        remedy = "use rb.load(path) for a file, or policy.model for a policy"
        raise InputError(f"expected a Model, not {type(model).__name__}; {remedy}") from None
    return result


def carrier_of(model: Model) -> "Carrier":
    """What carries the model's derived values along a history. It is made once, and is not public."""
    from riskbound.model.carrying import Carrier

    if "_carrier" not in vars(model):
        vars(model)["_carrier"] = Carrier(model, lowered(model).domains, list(lowered(model).problem.sizes))
    carrier: Carrier = vars(model)["_carrier"]
    return carrier


def given_temporal(model: Model) -> tuple[Temporal, ...]:
    """Its temporal constraints, with the bounds that are expressions not yet written out."""
    given: tuple[Temporal, ...] = vars(model)["_given_temporal"]
    return given


def place_in(model: Model, place: Place, *, is_given: bool = False) -> str:
    """A place in the written-out model as the user wrote it, such as `repeat[0].constraints[1] (t = 3)`.

    If it `is_given`, an index of `temporal` is one of `given_temporal`.
    """
    return origin_text(traced(place, vars(model).get("_given_origins", {}) if is_given else _origins(model)))


def _origins(model: Model) -> Origins:
    origins: Origins = vars(model)["_origins"]
    return origins


def _with_settings(model: Model, copy: Model, keys: Iterable[str]) -> dict[str, Any]:
    """The model's shorthand, with the copy's values for some keys that no block bears on."""
    source = dict(vars(model)["_source"])
    for key in keys:
        source[key] = plain(getattr(copy, key))
        if source[key] is None:
            del source[key]
    return source


def _is_alike(model: Model, copy: Model, place: Place) -> bool:
    """Whether the copy still has the constraint at this place. A preparation may have changed a duration's bounds."""
    key, index = place
    if key not in ("constraints", "temporal") or not isinstance(index, int) or index >= len(getattr(copy, key)):
        return False
    if key == "constraints":
        return model.constraints[index] == copy.constraints[index]
    old, new = model.temporal[index], copy.temporal[index]
    return (old.start, old.end, old.when) == (new.start, new.end, new.when)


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
