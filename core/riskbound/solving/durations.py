"""Solves a model whose durations have distributions, by the method that proves most.

The first adds the distributions up on a grid and watches the clock. Where that leaves a gap, the durations are allotted
bounds by the `distributions` plugin, and the timetable of those bounds is credited with all that it achieves.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from riskbound.answers.policy.course import Course
from riskbound.answers.policy.policy import Policy, after_first_decisions, course_of
from riskbound.answers.policy.timing import Timing
from riskbound.answers.result import Result
from riskbound.base.tolerance import acceptable
from riskbound.framework.frame import Frame
from riskbound.framework.session import Session
from riskbound.logic.nodes import variables_of
from riskbound.model.model import Model
from riskbound.model.prepared import Prepared
from riskbound.realtime.controlling import credited
from riskbound.realtime.foresight import Foresight
from riskbound.realtime.watching import Watched, watched
from riskbound.solving.engines import compile_table, prepare_further, timeless_course
from riskbound.solving.promise import ceiling, reached, timed

CLOCK = "clock"  # the feature of a `distributions` plugin that asks for the first method, and has a `precision`
_COARSE = 0.02  # the precision of the high end, for a plugin without that feature
_MOST_SCENARIOS = 1000  # bounds are allotted one scenario at a time
_WIDE = 0.05


class _Candidate(NamedTuple):
    result: Result
    timing: Timing
    low: float
    method: str


def solve_with_distributions(
    model: Model, session: Session, observe: str, solve: Callable[[Prepared], Result]
) -> Result:
    """`solve` gives the result, with its policy, for a prepared form of the model."""
    base = prepare_further(model, Prepared(model), ["activities"], session, observe)
    plugin = session.chosen("distributions")
    has_clock = CLOCK in plugin.info.features
    precision = max(0.0, session.setting("distributions", plugin.name, "precision")) if has_clock else _COARSE
    outline = Course(model, partial(compile_table, base.model, observe), observe, base)
    timeless = partial(timeless_course, base.model, observe)
    found = watched(outline, timeless, precision, session, wants_policy=has_clock)

    candidates = _clocked(found, session)
    if not (candidates and _is_enough(candidates[0], found, outline, precision)):
        candidates += _allotted(model, base, session, observe, solve, may_credit=has_clock)
    best = max(candidates, key=partial(_merit, model))
    session.ledger.reasons["distributions"] = f"{plugin.name}: {best.method}"
    # What an engine noted holds for the allotted bounds. The curve is still one that policies reach.
    kept = () if best.timing.stages else ("curve", "curve_epsilon")
    session.ledger.notes = {name: fact for name, fact in session.ledger.notes.items() if name in kept}
    if best.timing.stages and model.costs and session.is_set_anywhere("curve"):
        session.warn("there is no curve of risk against cost for a policy that watches the clock")
    high = found.high
    if high - best.low > 2 * precision or not best.low:
        high = min(high, ceiling(Foresight(outline), None, best.low))
    return _judged(best, max(best.low, high), found.cost_floor, session)


def _clocked(found: Watched, session: Session) -> list[_Candidate]:
    course = found.course
    if course is None or course.timing is None:
        return []
    policy = Policy(course)
    low = policy.success_probability
    opening = after_first_decisions(policy).history if course.observe == "none" else None
    result = Result(status="solved", success_probability=low, expected_cost=policy.expected_cost, policy=policy)
    result = replace(result, assignment=opening, order=policy.order)
    # It stands in if a limit cuts the other methods short.
    session.report_on(Frame(course.model, course.prepared, course.observe))
    session.offer(table=course.table, timing=replace(course.timing, real_time=(low, found.high)))
    return [_Candidate(result, course.timing, low, "the durations are added up, and decisions watch the clock")]


def _is_enough(candidate: _Candidate, found: Watched, outline: Course, precision: float) -> bool:
    """Whether allotting bounds has nothing to add, or would take too long."""
    problem = outline.problem
    guarding = variables_of(*(link.guard for link in problem.links))
    if math.prod(problem.sizes[name] for name in guarding) > _MOST_SCENARIOS:
        return True
    if not outline.budgeted:
        return found.high - candidate.low <= 2 * precision
    cost, floor = float(candidate.result.expected_cost or 0), found.cost_floor
    return not acceptable(found.high, problem.risk_bound) or (
        floor is not None and cost - floor <= problem.epsilon * abs(cost)
    )


def _allotted(
    model: Model,
    base: Prepared,
    session: Session,
    observe: str,
    solve: Callable[[Prepared], Result],
    *,
    may_credit: bool,
) -> list[_Candidate]:
    result = solve(prepare_further(model, base, ["distributions"], session, observe))
    assert result.policy is not None
    course = course_of(result.policy)
    low, timing, _ = reached(Foresight(course), result.success_probability or 0.0, session)
    candidates = [_Candidate(result, timing, low, "each duration is allotted bounds")]
    if may_credit and (better := credited(base.model, course, session)):
        with session.aside():  # its policy is nothing without its timing
            result = solve(replace(base, model=better))
        method = "a timetable is proven on boxes of durations"
        candidates.append(
            _Candidate(result, Timing("controlled", holds="none"), result.success_probability or 0.0, method)
        )
    return candidates


def _merit(model: Model, candidate: _Candidate) -> tuple[float, ...]:
    cost = float(candidate.result.expected_cost or 0)
    if model.risk_bound is not None and acceptable(candidate.low, model.risk_bound):
        return 1, -cost, candidate.low
    return 0, candidate.low, -cost


def _judged(best: _Candidate, high: float, cost_floor: float | None, session: Session) -> Result:
    assert best.result.policy is not None
    course, low = course_of(best.result.policy), best.low
    bound = course.model.risk_bound
    result = replace(timed(best.result, course, replace(best.timing, real_time=(low, high))), risk_bound=bound)
    if not acceptable(high, bound):
        return replace(result, status="infeasible", expected_cost=None, assignment=None)
    if not acceptable(low, bound):
        return replace(result, status="limit", limit="precision", bounds=(low, high))
    if course.budgeted:
        cost = float(result.expected_cost or 0)
        least = Frame(course.model, course.prepared, course.observe).stakes().cost_range
        floor = min(cost, cost_floor if cost_floor is not None else least[0] if least else cost)
        result = replace(result, cost_lower_bound=floor if floor < cost else None)
        if cost - floor > course.problem.epsilon * abs(cost):
            doubt = f"a policy within the risk bound may cost as little as {floor:.4g}"
            session.warn(f"the cost is not proven least: {doubt}")
    elif high - low > _WIDE:
        figures = f"in real time {low:.4g} is proven, and no executive exceeds {high:.4g}"
        session.warn(f"{figures}; `riskbound simulate` measures what this one achieves")
    return replace(result, status="solved")
