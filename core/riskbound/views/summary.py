"""A result, for people."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from riskbound.answers.policy.policy import course_of
from riskbound.answers.result import Result
from riskbound.base.errors import listing


def probability(value: float) -> str:
    """Six digits, or as many as it takes not to round a risk away."""
    short = f"{value:.6g}"
    return repr(value) if short == "1" and value != 1 else short


def number(value: float | Fraction) -> str:
    return str(value) if isinstance(value, int) else f"{float(value):.10g}"


def facts(result: Result) -> list[tuple[str, str]]:
    rows = []
    if result.success_probability is not None:
        rows.append(("success probability", probability(result.success_probability)))
    if result.promise:
        rows.append(("in real time", result.promise))
    if result.dynamically_controllable is not None:
        rows.append(("dynamically controllable", cell(result.dynamically_controllable)))
    if result.bounds:
        rows.append(("greatest possible", "between {} and {}".format(*map(probability, result.bounds))))
    if result.risk_bound is not None:
        rows.append(("risk bound", probability(result.risk_bound)))
    for name in ("expected_utility",) if result.expected_utility is not None else ("expected_cost", "cost_lower_bound"):
        if getattr(result, name) is not None:
            rows.append((name.replace("_", " "), number(getattr(result, name))))
    if result.assignment:
        rows.append(("decisions", cell(result.assignment)))
    elif result.order:
        rows.append(("order", listing(result.order, 12)))
        policy = result.policy if result.status == "solved" else None
        if policy and course_of(policy).is_compiled and (best := (start := policy.start()).best) is not None:
            rows.append(("first decision", f"{start.next} = {best}"))
    if result.memory:
        rows.append(("memory", str(result.memory)))
    if result.schedule and not result.windows:
        rows.append(("earliest schedule", ", ".join(f"{event} at {number(t)}" for event, t in result.schedule.items())))
    rows += [
        (name.replace("_", " "), cell(fact)) for name, fact in result.details.items() if not isinstance(fact, tuple)
    ]
    if result.plugins:
        rows.append(("solved with", " ".join(f"{kind}={name}" for kind, name in result.plugins.items())))
    return rows


def cell(fact: Any) -> str:
    if isinstance(fact, Mapping):
        return ", ".join(f"{name} = {cell(value)}" for name, value in fact.items()) or "any"
    if isinstance(fact, tuple):
        return " or ".join(map(cell, fact))
    if isinstance(fact, bool):
        return "yes" if fact else "no"
    return "(inactive)" if fact is None else fact if isinstance(fact, str) else number(fact)


def headline(result: Result) -> str:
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
