"""A result, for people."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from riskbound.answers.policy.policy import course_of
from riskbound.answers.result import Result
from riskbound.base.errors import listing

Row = tuple[str, str]
SCHEDULE = "earliest schedule"
_STOPS = {"gap": "Stopped within the gap.", "interrupt": "Interrupted."}


def probability(value: float) -> str:
    """Six digits, or as many as it takes not to round a risk away."""
    short = f"{value:.6g}"
    return repr(value) if short == "1" and value != 1 else short


def number(value: float | Fraction) -> str:
    """An integer in full, and any other number to ten digits."""
    return str(value) if isinstance(value, int) else f"{float(value):.10g}"


def facts(result: Result, *, verbose: bool = False) -> list[Row]:
    """A label and a text for each part of the result that fits on a line. `verbose` adds how it was found."""
    rows = [*_prospects(result), *_costs(result), *_plan(result, verbose), *_details(result)]
    return [*rows, *provenance(result)] if verbose else rows


def _is_unproven(result: Result) -> bool:
    return result.policy is not None and not result.policy.proven_best


def _prospects(result: Result) -> Iterator[Row]:
    if result.success_probability is not None:
        is_a_floor = _is_unproven(result) or result.promise == "lower bound"
        floor = "at least " if is_a_floor and result.success_probability < 1 else ""
        yield "success probability", floor + probability(result.success_probability)
    if result.promise:
        yield "in real time", _real_time(result)
    if result.dynamically_controllable is not None and result.promise != "lower bound":
        yield "dynamically controllable", cell(result.dynamically_controllable)
    if result.bounds and result.bounds[0] < 1 and result.bounds != result.real_time:
        low, high = map(probability, result.bounds)
        yield "greatest possible", f"between {low} and {high}"
    if result.risk_bound is not None:
        yield "risk bound", probability(result.risk_bound)


def _real_time(result: Result) -> str:
    if result.real_time is None or result.promise == "achievable":
        return str(result.promise)
    low, high = map(probability, result.real_time)
    return f"{low}, and no executive does better" if low == high else f"at least {low}; no executive exceeds {high}"


def _costs(result: Result) -> Iterator[Row]:
    watches_the_clock = result.policy is not None and course_of(result.policy).clocked is not None
    is_bound = (_is_unproven(result) or watches_the_clock) and result.assignment is None
    if result.expected_utility is not None:
        yield "expected utility", "at least " * is_bound + number(result.expected_utility)
    elif result.expected_cost is not None:
        yield "expected cost", "at most " * is_bound + number(result.expected_cost)
    if result.utility_bounds:
        yield "greatest utility", "between {} and {}".format(*map(number, result.utility_bounds))
    elif result.cost_bounds:
        yield "least cost", "between {} and {}".format(*map(number, result.cost_bounds))
    if result.cost_lower_bound is not None and result.expected_utility is None:
        yield "cost lower bound", number(result.cost_lower_bound)


def _plan(result: Result, verbose: bool) -> Iterator[Row]:
    if result.order and not result.assignment and (verbose or _has_inferred_order(result)):
        yield "order", listing(result.order, 12)
    if result.memory:
        yield "memory", str(result.memory)
    if result.schedule and not result.windows:
        times = [f"{event} at {number(time)}" for event, time in result.schedule.items()]
        yield SCHEDULE, ", ".join(times)


def _has_inferred_order(result: Result) -> bool:
    """Whether the order is not the one in the file, so that the user could not know it."""
    if result.policy is None or result.policy.model.order is not None:
        return False
    played = set(result.order or ())
    return tuple(variable.name for variable in result.policy.model.variables if variable.name in played) != result.order


def _details(result: Result) -> Iterator[Row]:
    for name, fact in result.details.items():
        if not isinstance(fact, tuple):  # those are tables
            yield name.replace("_", " "), cell(fact)


def provenance(result: Result) -> Iterator[Row]:
    """The plugins that found the answer, and why the compiler was chosen."""
    if result.plugins:
        yield "solved with", " ".join(f"{kind}={name}" for kind, name in result.plugins.items())
    if "compilation" in result.reasons:
        yield "chosen", result.reasons["compilation"]
    if "distributions" in result.reasons:
        yield "durations", result.reasons["distributions"]


def cell(fact: Any) -> str:
    """Any fact of a result on one line. A mapping lists its entries, and a tuple its alternatives."""
    if fact is None:
        return "(inactive)"
    if isinstance(fact, str):
        return fact
    if isinstance(fact, bool):
        return "yes" if fact else "no"
    if isinstance(fact, Mapping):
        return ", ".join(f"{name} = {cell(value)}" for name, value in fact.items()) or "any"
    if isinstance(fact, tuple):
        return " or ".join(map(cell, fact))
    return number(fact)


def headline(result: Result) -> str:
    """The status as a sentence, with what is known of why an infeasible model is so."""
    if result.status == "solved":
        return "Solved."
    if result.limit == "precision":
        return "Undecided: this policy is not proven to keep the risk bound, and none is proven to miss it."
    if result.status == "limit":
        cause = _STOPS.get(result.limit or "", f"Stopped at the {result.limit} limit.")
        return f"{cause} This is the best policy so far, and it is not proven best." if result.policy else cause
    if result.success_probability is None:
        return "Infeasible." if result.clashing else "Infeasible: no controller within max_memory meets the objective."
    is_drawn = result.policy is not None and any(link.distribution for link in result.policy.model.temporal)
    if is_drawn and result.real_time and result.real_time[1]:
        return f"Infeasible: the risk is at least {probability(1 - result.real_time[1])}, which is above the bound."
    if not result.success_probability:
        return "Infeasible: success is impossible. `riskbound explain` says why."
    risk = probability(1 - result.success_probability)
    shortfall = probability(result.shortfall or 0)
    return f"Infeasible: the least risk is {risk}, which is {shortfall} above the bound."
