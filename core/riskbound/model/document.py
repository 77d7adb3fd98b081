"""A Model to and from the structure of its file."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeVar

from riskbound.base.errors import InputError, brief, inside, suggestion
from riskbound.model import fields
from riskbound.model.elements import Clauses, Constraint, Cost, CostTable, Requirement, Table, Temporal
from riskbound.model.parts import ModelParts
from riskbound.model.variables import Variable, chance, decision, derived

T = TypeVar("T")
FORMAT = 1
KINDS = ("decision", "episodic", "planning")
HEADER = ("format", "kind", "name", "description")
_SCALARS = ("order", "risk_bound", "initial_state", "goal", "cost_below", "report_utility", "name", "description")
_KEYS = (*HEADER, *_SCALARS, "network", "pddl", "parameters", "repeat", "variables", "constraints", "temporal", "costs")
_VARIABLE_KINDS = ("decision", "chance", "derived")
_VARIABLE_KEYS = ("kind", "domain", "probabilities", "observed", "at", "active_when")
_TEMPORAL_KEYS = ("from", "to", "min", "max", "when", "contingent", "distribution", "activity")


def check_format(document: Mapping[str, Any]) -> None:
    """Raise an InputError unless the document states the format that this release reads."""
    if "format" not in document:
        raise InputError(f"the key 'format' is missing; add `format: {FORMAT}`")
    version = document["format"]
    if isinstance(version, bool) or version != FORMAT:
        raise InputError(f"this release reads format {FORMAT}, not {brief(version)}", ("format",))


def checked_top(document: object, network: Sequence[Variable] | None) -> Mapping[str, Any]:
    """The document, if it has the keys of a decision model."""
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
    return top


def with_network(top: Mapping[str, Any], network: Sequence[Variable]) -> dict[str, Any]:
    """The document with the network's variables among its own, so that it needs no other file."""
    declared = {} if top.get("variables") is None else fields.mapping(top["variables"], "variables")
    variables = {variable.name: _write_variable(variable) for variable in network}
    for name in filter(variables.__contains__, declared):
        raise InputError(f"{brief(name)} is a variable of the network too", ("variables", name))
    return {key: item for key, item in top.items() if key != "network"} | {"variables": variables | dict(declared)}


def read_model(document: object, network: Sequence[Variable] | None = None) -> dict[str, Any]:
    """The arguments of the document's Model. `network` holds the variables that its `network` key names."""
    top = checked_top(document, network)
    declared = {} if top.get("variables") is None else fields.mapping(top["variables"], "variables")
    variables = list(network or ())
    variables += [_read_variable(name, entry) for name, entry in declared.items()]
    return {
        "variables": variables,
        "constraints": read_each(top, "constraints", _read_constraint),
        "temporal": read_each(top, "temporal", read_temporal),
        "costs": read_each(top, "costs", _read_cost),
        **{key: top[key] for key in _SCALARS if key in top},
    }


def read_each(document: Mapping[str, Any], key: str, read: Callable[[Any], T]) -> list[T]:
    """Read every entry of a list in a document.

    Args:
        document: The mapping that holds the list.
        key: The list's key, which may be missing or null.
        read: A function of one entry. An `InputError` that it raises gets the entry's place.

    Returns:
        What `read` made of each entry.

    Raises:
        InputError: What stands under the key is no list.
    """
    if document.get(key) is None:
        return []
    items = []
    for index, entry in enumerate(fields.sequence(document[key], key)):
        with inside(key, index):
            items.append(read(entry))
    return items


def _read_variable(name: Any, entry: object) -> Variable:
    with inside("variables", str(name)):
        options = dict(fields.record(entry, (*_VARIABLE_KEYS, "value")))
        kind = options.pop("kind", "decision")
        if kind not in _VARIABLE_KINDS:
            raise InputError(f"unknown kind {brief(kind)}{suggestion(kind, _VARIABLE_KINDS)}", ("kind",))
        _check_keys(kind, options)
    if kind == "derived":
        return derived(name, **options)
    return chance(name, **options) if kind == "chance" else decision(name, **options)


def _check_keys(kind: str, options: Mapping[str, Any]) -> None:
    if kind == "derived":
        for key in filter(_VARIABLE_KEYS.__contains__, options):
            raise InputError(f"a derived variable has no {key!r}; all about it follows from its `value`", (key,))
        fields.record(options, ("value",), required=("value",))
    elif "value" in options:
        raise InputError("only a derived variable has a 'value'; write `kind: derived` if this is one", ("value",))
    elif kind == "chance":
        fields.record(options, _VARIABLE_KEYS, required=("domain", "probabilities"))
    else:
        fields.record(options, _VARIABLE_KEYS, required=("domain",))
        for key in filter(options.__contains__, ("probabilities", "observed")):
            raise InputError(f"a decision has no {key!r}; add `kind: chance` if it is not one", (key,))


def _read_constraint(entry: Any) -> Constraint:
    if not isinstance(entry, Mapping):
        return fields.formula(entry)
    if "require" in entry:
        return Requirement(**fields.record(entry, ("require", "name")))
    if "clauses" in entry:
        return Clauses(**fields.record(entry, ("variables", "clauses"), required=("variables",)))
    return Table(**fields.record(entry, ("variables", "allowed", "forbidden", "clauses"), required=("variables",)))


def read_temporal(entry: object) -> Temporal:
    """The constraint that an entry of a file's `temporal` list describes."""
    options = dict(fields.record(entry, _TEMPORAL_KEYS, required=("from", "to")))
    return Temporal(options.pop("from"), options.pop("to"), **options)


def _read_cost(entry: object) -> Cost | CostTable:
    if "variables" in fields.mapping(entry):
        return CostTable(**fields.record(entry, ("variables", "rows", "default"), required=("variables", "rows")))
    return Cost(**fields.record(entry, ("when", "cost"), required=("cost",)))


def write_header(kind: str, name: str = "", description: str = "") -> dict[str, Any]:
    """The keys with which a file of any kind begins."""
    return _present(format=FORMAT, kind=kind, name=name or None, description=description or None)


def write_domain(values: Sequence[Any]) -> Any:
    """A domain as a file holds it: a range by its ends, and any other as a list."""
    return {"min": values[0], "max": values[-1]} if isinstance(values, range) else list(values)


def write_model(model: ModelParts, temporal: Sequence[Temporal]) -> dict[str, Any]:
    """The structure of the model's file, without the keys that would say nothing. `temporal` is as it was given."""
    return _present(
        **write_header("decision", model.name, model.description),
        risk_bound=model.risk_bound,
        variables={variable.name: _write_variable(variable) for variable in (*model.variables, *model.derived)},
        order=None if model.order is None else list(model.order),
        constraints=[_write_constraint(constraint) for constraint in model.constraints] or None,
        temporal=[write_temporal(link) for link in temporal] or None,
        costs=[_write_cost(cost) for cost in model.costs] or None,
        initial_state=[_write_fact(fact, when) for fact, when in model.initial_state] or None,
        goal=[str(literal) for literal in model.goal] or None,
        cost_below=_write_bound(model.cost_below),
        report_utility=model.report_utility or None,
    )


def _present(**entries: Any) -> dict[str, Any]:
    """The entries that are not None. A subclass of str, which YAML could not write, becomes plain text."""
    given = {key: entry for key, entry in entries.items() if entry is not None}
    return {key: str(entry) if isinstance(entry, str) else entry for key, entry in given.items()}


def _write_fact(fact: str, when: str | None) -> str | dict[str, Any]:
    return fact if when is None else _present(fact=fact, when=when)


def _write_bound(bound: Fraction | str | None) -> int | float | str | None:
    return bound if bound is None or isinstance(bound, str) else fields.written(bound)


def _write_variable(variable: Variable) -> dict[str, Any]:
    if variable.kind == "derived":
        outcomes = [_present(when=when, **{"is": text}) for when, text in variable.value]
        return {"kind": "derived", "value": outcomes if "when" in outcomes[0] else outcomes[0]["is"]}
    cases = [_present(when=when, p=list(row)) for when, row in variable.cases]
    is_one_row = len(cases) == 1 and "when" not in cases[0]
    probabilities = cases[0]["p"] if is_one_row else cases
    return _present(
        kind=variable.kind,
        domain=write_domain(variable.domain),
        probabilities=probabilities or None,
        observed=None if variable.observed else False,
        at=variable.at,
        active_when=variable.active_when,
    )


def _write_constraint(constraint: Constraint) -> str | dict[str, Any]:
    if isinstance(constraint, str):
        return str(constraint)
    entry = _present(**vars(constraint))
    if isinstance(constraint, Requirement):
        return entry
    variables = list(entry.pop("variables"))
    ((key, rows),) = entry.items()  # "allowed", "forbidden" or "clauses"
    return {"variables": variables, key: list(map(list, rows))}


def _write_cost(cost: Cost | CostTable) -> dict[str, Any]:
    if isinstance(cost, Cost):
        return _present(when=cost.when, cost=_write_bound(cost.cost))
    rows = [[*row[:-1], fields.written(row[-1])] for row in cost.rows]
    return {"variables": list(cost.variables), "rows": rows, "default": fields.written(cost.default)}


def write_temporal(link: Temporal) -> dict[str, Any]:
    """The constraint's entry in a file's `temporal` list."""
    rest = _present(
        min=_write_bound(link.min),
        max=_write_bound(link.max),
        when=link.when,
        contingent=link.contingent or None,
        distribution=link.distribution and link.distribution.written(),
        activity=link.activity and link.activity.written(),
    )
    return {"from": link.start, "to": link.end, **rest}
