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

_FIELDS = ("options", "best", "safe_options", "outcomes", "expected_cost", "risk_budget")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a saved policy, a problem file or a network")
    add_given_option(parser)
    parser.add_argument("--target", metavar="VARIABLE", help="report this variable's distribution given the values")
    add_solver_options(parser)


def run(options: argparse.Namespace) -> int:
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
    facts = {name: getattr(state, name) for name in ("success_probability", "within_risk_bound", "next")}
    facts |= {name: fact for name in _FIELDS if (fact := getattr(state, name)) is not None}
    if timed and state.next is None:
        try:
            facts["schedule"] = state.schedule()
        except HistoryError as error:
            facts["no_schedule"] = str(error)
    return facts


def _distribution(probabilities: dict[Any, float]) -> list[str]:
    return columns(("(inactive)" if value is None else value, probability(p)) for value, p in probabilities.items())


def _describe_posterior(answer: dict[str, Any]) -> list[str]:
    head = f"The evidence has probability {probability(answer['evidence_probability'])}. Given it:"
    return [head, *_distribution(answer["posterior"])]


def _describe(answer: dict[str, Any]) -> list[str]:
    lines = [f"Success probability from here: {probability(answer['success_probability'])}"]
    if "expected_cost" in answer:
        lines.append(f"Expected cost still to come: {number(answer['expected_cost'])}")
    if "options" in answer:
        notes = {value: "" if value in answer["safe_options"] else "too risky" for value in answer["options"]}
        notes[answer["best"]] = f"best {notes[answer['best']]}".strip().replace(" ", ", ", 1)
        lines.append(f"Next, decide {answer['next']}. Each option's success probability:")
        lines += columns((value, probability(p), notes[value]) for value, p in answer["options"].items())
    elif "outcomes" in answer:
        lines.append(f"Next, observe {answer['next']}. Each outcome's probability:")
        lines += _distribution(answer["outcomes"])
    else:
        lines.append("The history is complete.")
    if "schedule" in answer:
        schedule = answer["schedule"]
        lines += (
            ["It has no schedule."]
            if schedule is None
            else ["Earliest schedule:", *columns((event, number(time)) for event, time in schedule.items())]
        )
    if "no_schedule" in answer:
        lines.append(f"No schedule is shown: {answer['no_schedule']}.")
    if not answer["within_risk_bound"]:
        lines.append(
            "No option is within the risk bound." if answer["success_probability"] else "Success is impossible."
        )
    return lines
