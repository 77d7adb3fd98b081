"""The result of a solve that was stopped: its best answer so far, in the user's terms, with what is proven of it."""

from dataclasses import replace
from typing import Any

from riskbound.answers.policy.course import Course
from riskbound.answers.policy.fixed import fixed_decisions, opening_of
from riskbound.answers.policy.policy import Policy
from riskbound.answers.result import Result
from riskbound.framework.frame import Frame
from riskbound.framework.session import Limits, Session
from riskbound.model.lenses import problem_of
from riskbound.model.model import lowered
from riskbound.solving.promise import with_promise


def stopped(limit: str, session: Session) -> Result:
    """A Result with the status "limit"."""
    session.limits = Limits()
    standing = session.ledger.standing
    fields: dict[str, Any] = {**standing.incumbent, **standing.intervals()}
    table = fields.pop("table", None)
    result = Result(status="limit", limit=limit, **fields)
    if standing.incumbent_frame is None:
        return result
    frame: Frame = standing.incumbent_frame.opened()
    model, solved = frame.model, frame.prepared.model
    problem = problem_of(solved, frame.observe)
    if result.assignment is not None:
        if table is None:
            opening = opening_of(problem, lowered(solved).domains, result.assignment)
            table = fixed_decisions(problem, opening, result.success_probability or 0.0, standing.stakes.cost_range)
        own = {name: value for name, value in result.assignment.items() if name in lowered(model).domains}
        result = replace(result, assignment=own)
    if model.report_utility and result.expected_cost is not None:
        result = replace(result, expected_utility=-result.expected_cost)
    if table is None:
        return result
    course = Course(model, table, frame.observe, frame.prepared, is_proven=False)
    policy = Policy(course)
    result = replace(result, policy=policy, order=policy.order, risk_bound=model.risk_bound)
    return with_promise(result, course, session) if problem.links else result
