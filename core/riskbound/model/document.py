"""A Model to and from the structure of its file."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from riskbound.base.errors import InputError, brief, inside, suggestion
from riskbound.model import fields
from riskbound.model.elements import Clauses, Constraint, Cost, CostTable, Requirement, Table, Temporal
from riskbound.model.parts import ModelParts
from riskbound.model.variables import Variable, chance, decision

T = TypeVar("T")
FORMAT = 1
KINDS = ("decision", "episodic", "planning")
HEADER = ("format", "kind", "name", "description")
_SCALARS = ("order", "risk_bound", "initial_state", "goal", "cost_below", "report_utility", "name", "description")
_KEYS = (*HEADER, *_SCALARS, "network", "pddl", "variables", "constraints", "temporal", "costs")
_VARIABLE_KEYS = ("kind", "domain", "probabilities", "observed", "at", "active_when")


def check_format(document: Mapping[str, Any]) -> None:
    if "format" not in document:
        raise InputError(f"the key 'format' is missing; add `format: {FORMAT}`")
    version = document["format"]
    if isinstance(version, bool) or version != FORMAT:
        raise InputError(f"this release reads format {FORMAT}, not {brief(version)}", ("format",))


def read_model(document: object, network: Sequence[Variable] | None = None) -> dict[str, Any]:
    """The arguments of the document's Model. `network` holds the variables that its `network` key names."""
    top = fields.mapping(document)
    if "format" in top:
        check_format(top)
    if top.get("kind", "decision") != "decision":
        raise InputError(f"unknown kind of problem {brief(top['kind'])}{suggestion(top['kind'], KINDS)}", ("kind",))
    check_format(fields.record(top, _KEYS))
    if "network" in top and network is None:
        raise InputError("only a model file can name a network file; in Python use from_pgmpy", ("network",))
    if "pddl" in top:
        raise InputError("only a model file can name PDDL files", ("pddl",))
    declared = {} if top.get("variables") is None else fields.mapping(top["variables"], "variables")
    return {
        "variables": [*(network or ()), *(_read_variable(name, entry) for name, entry in declared.items())],
        "constraints": read_each(top, "constraints", _read_constraint),
        "temporal": read_each(top, "temporal", read_temporal),
        "costs": read_each(top, "costs", _read_cost),
        **{key: top[key] for key in _SCALARS if key in top},
    }


def read_each(document: Mapping[str, Any], key: str, read: Callable[[Any], T]) -> list[T]:
    items = []
    for index, entry in enumerate(() if document.get(key) is None else fields.sequence(document[key], key)):
        with inside(key, index):
            items.append(read(entry))
    return items


def _read_variable(name: Any, entry: object) -> Variable:
    with inside("variables", str(name)):
        options = dict(fields.record(entry, _VARIABLE_KEYS, ("domain",)))
        kind = options.pop("kind", "decision")
        if kind not in ("decision", "chance"):
            raise InputError(f"unknown kind {brief(kind)}{suggestion(kind, ('decision', 'chance'))}", ("kind",))
        if kind == "chance":
            fields.record(entry, _VARIABLE_KEYS, ("probabilities",))
        elif stray := next((key for key in ("probabilities", "observed") if key in options), None):
            raise InputError(f"a decision has no {stray!r}; add `kind: chance` if it is not one", (stray,))
    return chance(name, **options) if kind == "chance" else decision(name, **options)


def _read_constraint(entry: Any) -> Constraint:
    if not isinstance(entry, Mapping):
        return fields.formula(entry)
    if "require" in entry:
        return Requirement(**fields.record(entry, ("require", "name")))
    if "clauses" in entry:
        return Clauses(**fields.record(entry, ("variables", "clauses"), ("variables",)))
    return Table(**fields.record(entry, ("variables", "allowed", "forbidden", "clauses"), ("variables",)))


def read_temporal(entry: object) -> Temporal:
    options = dict(
        fields.record(
            entry, ("from", "to", "min", "max", "when", "contingent", "distribution", "activity"), ("from", "to")
        )
    )
    return Temporal(options.pop("from"), options.pop("to"), **options)


def _read_cost(entry: object) -> Cost | CostTable:
    if "variables" in fields.mapping(entry):
        return CostTable(**fields.record(entry, ("variables", "rows", "default"), ("variables", "rows")))
    return Cost(**fields.record(entry, ("when", "cost"), ("cost",)))


def write_header(kind: str, name: str = "", description: str = "") -> dict[str, Any]:
    return _present(format=FORMAT, kind=kind, name=name or None, description=description or None)


def write_domain(values: Sequence[Any]) -> Any:
    return {"min": values[0], "max": values[-1]} if isinstance(values, range) else list(values)


def write_model(model: ModelParts) -> dict[str, Any]:
    return _present(
        **write_header("decision", model.name, model.description),
        risk_bound=model.risk_bound,
        variables={variable.name: _write_variable(variable) for variable in model.variables},
        order=None if model.order is None else list(model.order),
        constraints=[_write_constraint(constraint) for constraint in model.constraints] or None,
        temporal=[write_temporal(link) for link in model.temporal] or None,
        costs=[_write_cost(cost) for cost in model.costs] or None,
        initial_state=[fact if when is None else _present(fact=fact, when=when) for fact, when in model.initial_state]
        or None,
        goal=list(map(str, model.goal)) or None,
        cost_below=None if model.cost_below is None else fields.written(model.cost_below),
        report_utility=model.report_utility or None,
    )


def _present(**entries: Any) -> dict[str, Any]:
    given = {key: entry for key, entry in entries.items() if entry is not None}
    return {key: str(entry) if isinstance(entry, str) else entry for key, entry in given.items()}


def _write_variable(variable: Variable) -> dict[str, Any]:
    cases = [_present(when=when, p=list(row)) for when, row in variable.cases]
    return _present(
        kind=variable.kind,
        domain=write_domain(variable.domain),
        probabilities=cases[0]["p"] if len(cases) == 1 and "when" not in cases[0] else cases or None,
        observed=None if variable.observed else False,
        at=variable.at,
        active_when=variable.active_when,
    )


def _write_constraint(constraint: Constraint) -> str | dict[str, Any]:
    if isinstance(constraint, str):
        return str(constraint)
    if isinstance(constraint, Requirement):
        return _present(**vars(constraint))
    rows = {key: list(map(list, item)) for key, item in _present(**vars(constraint)).items() if key != "variables"}
    return {"variables": list(constraint.variables), **rows}


def _write_cost(cost: Cost | CostTable) -> dict[str, Any]:
    if isinstance(cost, Cost):
        return _present(when=cost.when, cost=fields.written(cost.cost))
    rows = [[*row[:-1], fields.written(row[-1])] for row in cost.rows]
    return {"variables": list(cost.variables), "rows": rows, "default": fields.written(cost.default)}


def write_temporal(link: Temporal) -> dict[str, Any]:
    low, high = (None if bound is None else fields.written(bound) for bound in (link.min, link.max))
    rest = _present(
        min=low,
        max=high,
        when=link.when,
        contingent=link.contingent or None,
        distribution=link.distribution and link.distribution.written(),
        activity=link.activity and link.activity.written(),
    )
    return {"from": link.start, "to": link.end, **rest}
