"""A result, for people."""

from collections.abc import Mapping
from typing import Any

from riskbound.cli.terminal import columns, number, probability
from riskbound.errors import listing
from riskbound.result import Result


def describe(result: Result) -> list[str]:
    rows = []
    if result.success_probability is not None:
        rows.append(("success probability", probability(result.success_probability)))
    if result.promise:
        rows.append(("in real time", result.promise))
    if result.dynamically_controllable is not None:
        rows.append(("dynamically controllable", _cell(result.dynamically_controllable)))
    if result.bounds:
        rows.append(("greatest possible", "between {} and {}".format(*map(probability, result.bounds))))
    if result.risk_bound is not None:
        rows.append(("risk bound", probability(result.risk_bound)))
    for name in ("expected_utility",) if result.expected_utility is not None else ("expected_cost", "cost_lower_bound"):
        if getattr(result, name) is not None:
            rows.append((name.replace("_", " "), number(getattr(result, name))))
    if result.assignment:
        rows.append(("decisions", _cell(result.assignment)))
    elif result.order:
        rows.append(("order", listing(result.order, 12)))
        by_policy = result.status == "solved" and result.plugins.get("engine") == "policy"
        if by_policy and result.policy and (best := (start := result.policy.start()).best) is not None:
            rows.append(("first decision", f"{start.next} = {best}"))
    if result.memory:
        rows.append(("memory", str(result.memory)))
    if result.schedule and not result.windows:
        rows.append(("earliest schedule", ", ".join(f"{event} at {number(t)}" for event, t in result.schedule.items())))
    tables = {name: fact for name, fact in result.details.items() if isinstance(fact, tuple)}
    rows += [(name.replace("_", " "), _cell(fact)) for name, fact in result.details.items() if name not in tables]
    if result.plugins:
        rows.append(("solved with", " ".join(f"{kind}={name}" for kind, name in result.plugins.items())))
    if result.solutions:
        tables["solutions"] = tuple({"cost": each.cost, "decisions": each.assignment} for each in result.solutions)
    if result.controller:
        tables["controller"] = tuple(result.controller.to_dict()["controller"])
    if result.windows and result.schedule:
        spans = ((event, low, "any" if high is None else high) for event, (low, high) in result.windows.items())
        tables["events"] = tuple(
            {"event": e, "time": result.schedule[e], "earliest": a, "latest": b} for e, a, b in spans
        )
    tables["trajectory"] = result.trajectory or ()
    tables["clashing"] = tuple({"place": place, "constraint": text} for place, text in (result.clashing or {}).items())
    lines = [_headline(result), *columns(rows)]
    for name, entries in tables.items():
        if entries:
            header = [key.replace("_", " ") for key in entries[0]]
            lines += [
                f"{name.replace('_', ' ').capitalize()}:",
                *columns([header, *([*map(_cell, e.values())] for e in entries)]),
            ]
    return lines


def _cell(fact: Any) -> str:
    if isinstance(fact, Mapping):
        return ", ".join(f"{name} = {_cell(value)}" for name, value in fact.items()) or "any"
    if isinstance(fact, tuple):
        return " or ".join(map(_cell, fact))
    if isinstance(fact, bool):
        return "yes" if fact else "no"
    return "(inactive)" if fact is None else fact if isinstance(fact, str) else number(fact)


def _headline(result: Result) -> str:
    if result.status == "solved":
        return "Solved."
    if result.status == "limit":
        return f"Stopped at the {result.limit} limit."
    if result.success_probability is None:
        return "Infeasible." if result.clashing else "Infeasible: no controller within max_memory meets the objective."
    if not result.success_probability:
        return "Infeasible: success is impossible. `riskbound explain` says why."
    risk, shortfall = probability(1 - result.success_probability), probability(result.shortfall or 0)
    return f"Infeasible: the least risk is {risk}, which is {shortfall} above the bound."
