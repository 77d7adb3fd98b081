"""Say why a model is infeasible, or how its policy is likeliest to fail."""

import argparse
from typing import Any

from riskbound.answers.policy.policy import course_of
from riskbound.base.tolerance import acceptable
from riskbound.cli.options import add_solver_options, analyse, model_and_policy
from riskbound.cli.terminal import columns
from riskbound.framework.session import Session
from riskbound.views.summary import probability


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a problem file or a saved policy")
    parser.add_argument("--count", type=int, default=5, help="how many failures to list")
    add_solver_options(parser)


def run(options: argparse.Namespace) -> int:
    return analyse(options, _answer, _describe, needs_policy=False)


def _answer(options: argparse.Namespace, session: Session) -> dict[str, Any]:
    from riskbound.analysis.explanations import minimal_conflict
    from riskbound.analysis.failures import likeliest_failures
    from riskbound.solving.coordinator import solve_in

    model, saved = model_and_policy(options.file, session)
    result = None if saved else solve_in(model, session)
    policy = result.policy if result else saved
    success = (result.success_probability if result else saved and saved.success_probability) or 0.0
    answer: dict[str, Any] = {"success_probability": success}
    if not acceptable(success, model.risk_bound):
        answer["conflict"] = minimal_conflict(model, session, course_of(saved).observe if saved else "ordered")
    if policy and 0 < success < 1:
        answer["failures"] = [vars(failure) for failure in likeliest_failures(policy, options.count)]
    return answer


def _describe(answer: dict[str, Any]) -> list[str]:
    lines = [f"Success probability: {probability(answer['success_probability'])}"]
    if answer.get("conflict"):
        lines += [
            "Infeasible. These constraints cannot hold together, and any fewer can:",
            *columns(answer["conflict"].items()),
        ]
    elif "conflict" in answer:
        lines.append("Infeasible. The constraints can hold, but no solution costs less than cost_below.")
    for failure in answer.get("failures", ()):
        history = ", ".join(f"{name} = {value}" for name, value in failure["history"].items())
        lines += ["", f"Fails with probability {probability(failure['probability'])} after {history}"]
        lines += columns(failure["causes"].items())
    return lines if len(lines) > 1 else [*lines, "Nothing can fail."]
