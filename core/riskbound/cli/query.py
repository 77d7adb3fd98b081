"""Ask a policy what to do after a history."""

import argparse
from typing import Any

from riskbound.cli import solve
from riskbound.cli.options import EXIT_CODES, add_solver_options, assignment, solve_file
from riskbound.cli.terminal import columns, print_json, probability, say
from riskbound.errors import HistoryError
from riskbound.policy.policy import Policy
from riskbound.policy.state import State
from riskbound.policy.storage import is_policy_file
from riskbound.result import Result, plain


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a saved policy, or a problem file to solve first")
    parser.add_argument(
        "--given", action="append", default=[], type=assignment, metavar="VARIABLE=VALUE", help="a step of the history"
    )
    add_solver_options(parser)


def run(options: argparse.Namespace) -> int:
    history: dict[str, str] = {}
    for name, value in options.given:
        if history.setdefault(name, value) != value:
            raise HistoryError(f"{name} is given two values, {history[name]} and {value}")
    policy = policy_of(options)
    if isinstance(policy, Result):
        print_json(policy.to_dict()) if options.json else say(*solve.describe(policy))
        return EXIT_CODES[policy.status]
    answer = _answer(policy.after(history), bool(policy.model.temporal))
    print_json(answer) if options.json else say(*_describe(answer))
    return 0


def policy_of(options: argparse.Namespace) -> Policy | Result:
    """The saved policy or the problem's; the result if a limit was reached first."""
    try:
        with open(options.file, "rb") as file:
            saved = file.seekable() and is_policy_file(file.read(64))
    except OSError:
        saved = False  # solving reports the cause
    if saved:
        return Policy.load(options.file)
    result = solve_file(options, engine="policy")
    return result.policy or result


def _answer(state: State, timed: bool) -> dict[str, Any]:
    answer = {name: getattr(state, name) for name in ("success_probability", "within_risk_bound", "next")}
    details = {name: getattr(state, name) for name in ("options", "best", "safe_options", "outcomes")}
    answer |= {name: detail for name, detail in details.items() if detail is not None}
    return answer | {"schedule": state.schedule()} if timed and state.next is None else answer


def _describe(answer: dict[str, Any]) -> list[str]:
    lines = [f"Success probability from here: {probability(answer['success_probability'])}"]
    if "options" in answer:
        notes = {value: "" if value in answer["safe_options"] else "too risky" for value in answer["options"]}
        notes[answer["best"]] = f"best {notes[answer['best']]}".strip().replace(" ", ", ", 1)
        lines.append(f"Next, decide {answer['next']}. Each option's success probability:")
        lines += columns((value, probability(p), notes[value]) for value, p in answer["options"].items())
    elif "outcomes" in answer:
        lines.append(f"Next, observe {answer['next']}. Each outcome's probability:")
        lines += columns((value, probability(p)) for value, p in answer["outcomes"].items())
    else:
        lines.append("The history is complete.")
    if "schedule" in answer:
        schedule = answer["schedule"]
        lines += (
            ["It has no schedule."] if schedule is None else ["Earliest schedule:", *columns(plain(schedule).items())]
        )
    if not answer["within_risk_bound"]:
        lines.append(
            "No option is within the risk bound." if answer["success_probability"] else "Success is impossible."
        )
    return lines
