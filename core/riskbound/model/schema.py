"""A JSON Schema for the problem files, so that editors complete and check them."""

from typing import Any

from riskbound.model.planning import OBJECTIVES

Schema = dict[str, Any]
_NAME, _TEXT, _FLAG = {"type": ["string", "integer"]}, {"type": "string"}, {"type": "boolean"}
_VALUE, _NUMBER = {"type": ["string", "integer", "boolean"]}, {"type": ["number", "string", "null"]}
_FORMULA = {"type": ["string", "boolean"], "examples": ["weather == wet -> coat == warm"]}


def _list(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def _map(item: Schema) -> Schema:
    return {"type": "object", "additionalProperties": item}


def _either(*choices: Schema) -> Schema:
    return {"anyOf": list(choices)}


def _record(required: str, properties: dict[str, Schema]) -> Schema:
    return {"type": "object", "required": required.split(), "properties": properties, "additionalProperties": False}


def _told(description: str, schema: Schema) -> Schema:
    return {"description": description, **schema}


_DOMAIN = _either(_list(_VALUE), _record("min max", {"min": {"type": "integer"}, "max": {"type": "integer"}}))
_SPAN = {
    "from": _NAME,
    "to": _NAME,
    "min": _told("The least of time(to) - time(from).", _NUMBER),
    "max": _told("The greatest of time(to) - time(from).", _NUMBER),
}


def _variable() -> Schema:
    row = _either(_list(_NUMBER), _map(_NUMBER))
    cases = _list(_record("p", {"when": _FORMULA, "p": row}))
    return _record(
        "domain",
        {
            "kind": {"enum": ["decision", "chance"], "default": "decision"},
            "domain": _DOMAIN,
            "probabilities": _told("One row, or cases of which the first that holds applies.", _either(row, cases)),
            "observed": _told("False hides a chance variable from decisions.", _FLAG),
            "at": _told("The event at which it gets its value.", _NAME),
            "active_when": _told("Where this is false the variable has no value.", _FORMULA),
        },
    )


def _temporal() -> Schema:
    def timed(*times: str) -> Schema:
        return _record("", dict.fromkeys(times, _list(_NAME)))

    activity = _record(
        "name", {"name": _NAME, "needs": timed("start", "during", "end"), "effects": timed("start", "end")}
    )
    kinds = {
        kind: _record(keys, dict.fromkeys(keys.split(), _NUMBER))
        for kind, keys in (("normal", "mean sd"), ("uniform", "min max"))
    }
    uncertain = {"contingent": _told("The world picks the duration.", _FLAG), "distribution": _record("", kinds)}
    return _record("from to", {**_SPAN, "when": _FORMULA, **uncertain, "activity": _either(_TEXT, activity)})


def _decision() -> dict[str, Schema]:
    names, rows = _list(_NAME), _list(_list(_VALUE))
    tables = [
        _record(f"variables {key}", {"variables": names, key: rows}) for key in ("allowed", "forbidden", "clauses")
    ]
    cost_table = _record("variables rows", {"variables": names, "rows": _list({"type": "array"}), "default": _NUMBER})
    return {
        "risk_bound": _told("The greatest acceptable probability of failure.", _NUMBER),
        "variables": _map(_variable()),
        "order": _told("The order in which the variables get their values.", names),
        "constraints": _list(_either(_FORMULA, *tables, _record("require", {"require": _FORMULA, "name": _TEXT}))),
        "temporal": _list(_temporal()),
        "costs": _list(_either(_record("cost", {"when": _FORMULA, "cost": _NUMBER}), cost_table)),
        "cost_below": _NUMBER,
        "report_utility": _FLAG,
        "network": _either(_TEXT, _record("file", {"file": _TEXT, "observed": names, "at": _map(_NAME)})),
        "pddl": _record("domain problem", {"domain": _TEXT, "problem": _TEXT}),
        "initial_state": _list(_either(_TEXT, _record("fact", {"fact": _TEXT, "when": _FORMULA}))),
        "goal": names,
    }


def problem_schema() -> Schema:
    episodic: Schema = {
        "state_variables": _map(_record("domain", {"domain": _DOMAIN})),
        "episodes": _list(_record("from to holds", {**_SPAN, "holds": _FORMULA, "constant": _FLAG})),
        "temporal": _list(_record("from to", _SPAN)),
    }
    planning: Schema = {
        "objective": {"enum": list(OBJECTIVES)},
        "max_memory": {"type": "integer", "minimum": 1},
        "states": _map(_record("observation", {"observation": _VALUE, "actions": _map(_list(_NAME))})),
        **dict.fromkeys(("initial", "goal"), _list(_NAME)),
    }
    kinds = {
        "decision": ("", _decision()),
        "episodic": ("kind", episodic),
        "planning": ("kind states initial goal", planning),
    }
    header: Schema = {"format": {"const": 1}, "kind": {"enum": list(kinds)}, "name": _TEXT, "description": _TEXT}
    branches = [
        {
            "if": {"properties": {"kind": {"const": kind}}, "required": required.split()[:1]},
            "then": _record(f"format {required}", header | keys),
        }
        for kind, (required, keys) in kinds.items()
    ]
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "riskbound problem",
        "properties": header,
        "allOf": branches,
    }
