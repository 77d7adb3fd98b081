"""Ask a policy what to do after a history, or ask for a variable's posterior."""

import argparse
from typing import Any

from riskbound.answers.policy.policy import Policy
from riskbound.answers.policy.state import State
from riskbound.base.errors import HistoryError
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
from riskbound.views.summary import number, probability

_ALWAYS_SHOWN = ("success_probability", "within_risk_bound", "next")
_SHOWN_IF_SET = ("options", "best", "safe_options", "outcomes", "expected_cost", "risk_budget")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The file, the values that are known, the target if any, and the solver's options."""
    parser.add_argument("file", metavar="FILE", help="a saved policy, a problem file or a network")
    add_given_option(parser)
    parser.add_argument("--target", metavar="VARIABLE", help="report this variable's distribution given the values")
    add_solver_options(parser)


def run(options: argparse.Namespace) -> int:
    """Print the posterior if there is a target, and else the policy's state after the history."""
    return analyse(options, _answer, _describe_posterior if options.target else _describe)


def _answer(options: argparse.Namespace, session: Session) -> dict[str, Any]:
    model, saved = model_and_policy(options.file, session)

    def policy() -> Policy:
        return saved or solved_policy(model, session)

    if options.target is None:
        return _facts(policy().after(history_of(options)), bool(model.temporal))
    from riskbound.analysis.posterior import infer

    found = infer(model, policy, options.target, history_of(options), session)
    return {"evidence_probability": found.evidence_probability, "posterior": found.probabilities}


def _facts(state: State, timed: bool) -> dict[str, Any]:
    facts = {name: getattr(state, name) for name in _ALWAYS_SHOWN}
    for name in _SHOWN_IF_SET:
        fact = getattr(state, name)
        if fact is not None:
            facts[name] = fact
    if timed and state.next is None:
        try:
            facts["schedule"] = state.schedule()
        except HistoryError as error:
            facts["no_schedule"] = str(error)
    return facts


def _distribution(probabilities: dict[Any, float]) -> list[str]:
    rows = []
    for value, chance in probabilities.items():
        rows.append(("(inactive)" if value is None else value, probability(chance)))
    return columns(rows)


def _describe_posterior(answer: dict[str, Any]) -> list[str]:
    head = f"The evidence has probability {probability(answer['evidence_probability'])}. Given it:"
    return [head, *_distribution(answer["posterior"])]


def _describe(answer: dict[str, Any]) -> list[str]:
    lines = [f"Success probability from here: {probability(answer['success_probability'])}"]
    if "expected_cost" in answer:
        lines.append(f"Expected cost still to come: {number(answer['expected_cost'])}")
    if "options" in answer:
        lines.append(f"Next, decide {answer['next']}. Each option's success probability:")
        lines += _options(answer)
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


def _options(answer: dict[str, Any]) -> list[str]:
    rows = []
    for value, success in answer["options"].items():
        notes = []
        if value == answer["best"]:
            notes.append("best")
        if value not in answer["safe_options"]:
            notes.append("too risky")
        rows.append((value, probability(success), ", ".join(notes)))
    return columns(rows)


def _schedule(times: dict[str, Any] | None) -> list[str]:
    if times is None:
        return ["It has no schedule."]
    rows = [(event, number(time)) for event, time in times.items()]
    return ["Earliest schedule:", *columns(rows)]
