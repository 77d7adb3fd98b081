"""Ask a policy what to do after a history, or ask for a variable's posterior."""

import argparse
from collections.abc import Mapping
from typing import Any

from riskbound.answers.policy.policy import Policy
from riskbound.answers.policy.state import State
from riskbound.base.errors import HistoryError
from riskbound.cli.following import followed, times_of
from riskbound.cli.options import (
    add_given_option,
    add_solver_options,
    analyse,
    history_of,
    model_and_policy,
    solved_policy,
)
from riskbound.cli.terminal import columns
from riskbound.framework.session import Session
from riskbound.model.model import Model, lowered
from riskbound.views.summary import cell, number, probability

_ALWAYS_SHOWN = ("success_probability", "within_risk_bound", "next")
_SHOWN_IF_SET = ("options", "best", "safe_options", "outcomes", "expected_cost", "risk_budget", "clock")
_MOST_VALUES = 6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The file, the values that are known, the target if any, and the solver's options."""
    parser.add_argument("file", metavar="FILE", help="a saved policy, a problem file or a network")
    add_given_option(parser)
    parser.add_argument("--target", metavar="VARIABLE", help="report this variable's distribution given the values")
    parser.add_argument(
        "--at",
        metavar="EVENT=TIME",
        action="append",
        default=[],
        help="when an event came, for a policy that watches the clock; TIME alone is for the event that it asks about",
    )
    add_solver_options(parser)


def run(options: argparse.Namespace) -> int:
    """Print the posterior if there is a target, and else the policy's state after the history."""
    return analyse(options, _answer, _describe_posterior if options.target else _describe)


def _answer(options: argparse.Namespace, session: Session) -> dict[str, Any]:
    model, saved = model_and_policy(options, session)

    def policy() -> Policy:
        return saved or solved_policy(model, session)

    if options.target is None:
        state, decided = followed(policy(), history_of(options), times_of(options.at), session.warn)
        facts = _facts(state, model)
        if state.clock:
            facts["knows_the_time"] = any(word.rpartition("=")[0] in ("", state.clock) for word in options.at)
        if model.derived:
            derived = model.derived_values(state.history)
            facts["derived"] = derived if options.json else _current(derived, model)
        return facts | ({"decided": decided} if decided else {})
    if options.at:
        raise HistoryError("--at has no bearing on a posterior; leave it out, or leave out --target")
    from riskbound.inference.posterior import infer

    found = infer(model, policy, options.target, history_of(options), session)
    return {"evidence_probability": found.evidence_probability, "posterior": found.probabilities}


def _facts(state: State, model: Model) -> dict[str, Any]:
    facts = {name: getattr(state, name) for name in _ALWAYS_SHOWN}
    for name in _SHOWN_IF_SET:
        fact = getattr(state, name)
        if fact is not None:
            facts[name] = fact
    if "options" in facts and "expected_cost" in facts:
        from riskbound.analysis.option_costs import option_costs

        facts |= {"option_costs": costs} if (costs := option_costs(state)) else {}
    if model.temporal and state.next is None:
        try:
            facts["schedule"] = state.schedule()
        except HistoryError as error:
            facts["no_schedule"] = str(error)
    return facts


def _current(derived: Mapping[str, Any], model: Model) -> dict[str, Any]:
    """Without those that later ones have replaced, as this week's stock replaces last week's."""
    reads = lowered(model).domains.reads
    replaced = {name for reader in derived for name in reads[reader]}
    replaced -= {name for reader in reads if reader not in derived for name in reads[reader]}
    return {name: value for name, value in derived.items() if name not in replaced}


def _distribution(probabilities: dict[Any, float]) -> list[str]:
    rows = []
    for value, chance in probabilities.items():
        rows.append(("(inactive)" if value is None else value, probability(chance)))
    return columns(rows)


def _describe_posterior(answer: dict[str, Any]) -> list[str]:
    head = f"The evidence has probability {probability(answer['evidence_probability'])}. Given it:"
    return [head, *_distribution(answer["posterior"])]


def _describe(answer: dict[str, Any]) -> list[str]:
    lines = []
    if "decided" in answer:
        lines.append(f"The policy has decided: {_latest(answer['decided'])}")
    if answer.get("derived"):
        lines.append(f"Derived state: {_latest(answer['derived'])}")
    lines.append(f"Success probability from here: {probability(answer['success_probability'])}")
    if "expected_cost" in answer:
        lines.append(f"Expected cost still to come: {number(answer['expected_cost'])}")
    if "expected_cost" in answer and "risk_budget" in answer:
        lines.append(f"This history's share of the risk bound: {probability(answer['risk_budget'])}")
    if "options" in answer:
        lines.append(f"Next, decide {answer['next']}:")
        lines += _options(answer)
        if "clock" in answer and not answer["knows_the_time"]:
            lines.append(f"These are means over the durations. Say when {answer['clock']} came with --at TIME.")
    elif "outcomes" in answer:
        lines.append(f"Next, observe {answer['next']}. Each outcome's probability:")
        lines += _distribution(answer["outcomes"])
    else:
        lines.append("The history is complete.")
    if "schedule" in answer:
        lines += _schedule(answer["schedule"])
    if "no_schedule" in answer:
        lines.append(f"No schedule is shown: {answer['no_schedule']}.")
    if not answer["within_risk_bound"]:
        is_possible = answer["success_probability"] > 0
        lines.append("No option is within the risk bound." if is_possible else "Success is impossible.")
    return lines


def _latest(values: Mapping[str, Any]) -> str:
    """A long history has too many to read. `--json` has them all."""
    shown = cell(dict(list(values.items())[-_MOST_VALUES:]))
    return f"..., {shown}" if len(values) > _MOST_VALUES else shown


def _options(answer: dict[str, Any]) -> list[str]:
    costs = answer.get("option_costs", {})
    rows = [("option", "success", "risk", *(["cost"] if costs else []), "")]
    for value, success in answer["options"].items():
        notes = []
        if value == answer["best"]:
            notes.append("best")
        if value not in answer["safe_options"]:
            notes.append("too risky")
        cost = [number(costs[value]) if value in costs else "unknown"] if costs else []
        rows.append((value, probability(success), probability(1 - success), *cost, ", ".join(notes)))
    return columns(rows)


def _schedule(times: dict[str, Any] | None) -> list[str]:
    if times is None:
        return ["It has no schedule."]
    rows = [(event, number(time)) for event, time in times.items()]
    return ["Earliest schedule:", *columns(rows)]
