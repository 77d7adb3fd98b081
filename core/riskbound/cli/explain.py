"""Say why a model is infeasible, or how its policy is likeliest to fail."""

import argparse
from typing import Any

from riskbound.answers.policy.policy import course_of
from riskbound.base.tolerance import acceptable
from riskbound.cli.options import add_solver_options, analyse, model_and_policy
from riskbound.cli.terminal import columns
from riskbound.framework.session import Session
from riskbound.solving.coordinator import solve_in
from riskbound.views.summary import probability


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The file, the number of failures, and the solver's options."""
    parser.add_argument("file", metavar="FILE", help="a problem file or a saved policy")
    parser.add_argument("--count", type=int, default=5, help="how many failures to list")
    add_solver_options(parser)


def run(options: argparse.Namespace) -> int:
    """Print the explanation. Exits 0 for an infeasible model too."""
    return analyse(options, _answer, _describe, needs_policy=False)


def _answer(options: argparse.Namespace, session: Session) -> dict[str, Any]:
    from riskbound.analysis.explanations import minimal_conflict
    from riskbound.analysis.failures import likeliest_failures

    model, policy = model_and_policy(options, session)
    if policy:
        success = policy.success_probability or 0.0
        observe = course_of(policy).observe
    else:
        result = solve_in(model, session)
        policy = result.policy
        success = result.success_probability or 0.0
        observe = "ordered"
    answer: dict[str, Any] = {"success_probability": success}
    if not acceptable(success, model.risk_bound):
        conflict = minimal_conflict(model, session, observe)
        if conflict or model.cost_below is not None:
            answer["conflict"] = conflict
        else:
            answer["undecided"] = True
        if conflict and any(link.distribution for link in model.temporal):
            answer["given_durations"] = True
    if policy and 0 < success < 1:
        answer["failures"] = [vars(failure) for failure in likeliest_failures(policy, options.count)]
    return answer


def _describe(answer: dict[str, Any]) -> list[str]:
    lines = []
    if "undecided" in answer:
        lines.append("This policy is not proven to keep the risk bound, and the model is not proven infeasible.")
    elif "given_durations" in answer:
        lines.append("Infeasible. Given the uncertain durations, these constraints fail too often:")
        lines += columns(answer["conflict"].items())
    elif answer.get("conflict"):
        lines.append("Infeasible. These constraints cannot hold together, and any fewer can:")
        lines += columns(answer["conflict"].items())
    elif "conflict" in answer:
        lines.append("Infeasible. The constraints can hold, but no solution costs less than cost_below.")
    for failure in answer.get("failures", ()):
        history = ", ".join(f"{name} = {value}" for name, value in failure["history"].items())
        occasion = f" after {history}" if history else ""
        lines += ["", f"Fails with probability {probability(failure['probability'])}{occasion}"]
        lines += columns(failure["causes"].items())
    if not lines:
        lines.append("Nothing can fail.")
    return [f"Success probability: {probability(answer['success_probability'])}", *lines]
