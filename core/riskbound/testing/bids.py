"""Checks that a plugin which bids does so sanely. Whether the estimate is good is for its author to measure."""

import math
from numbers import Real

from riskbound.framework.hooks import STAGES, Bid, EngineRequest, StageRequest
from riskbound.framework.session import Session
from riskbound.model.lenses import problem_of
from riskbound.model.model import Model
from riskbound.model.stored import Stored
from riskbound.problem.problem import Problem
from riskbound.testing.subject import Subject, require


def check_bid(subject: Subject, model: Stored, observe: str = "ordered") -> None:
    """Ask an engine or a stage for its bid on the model, as `auto` would."""
    hook = getattr(subject.entry.plugin, "riskbound_bid", None)
    if hook is None or subject.kind not in ("engine", *STAGES):
        return
    require(hasattr(hook, "riskbound_impl"), "riskbound_bid lacks @hookimpl, so it is never called")
    session = Session(subject.settings)
    bid = session.registry.call(subject.entry, "riskbound_bid", _request(subject, model, observe, session))
    if bid is None:
        return
    require(isinstance(bid, Bid), f"riskbound_bid returned {bid!r}, which is neither a Bid nor None")
    require(_is_at_least(bid.seconds, 0), f"the seconds of {bid} are not a finite number of at least 0")
    require(_is_at_least(bid.spread, 1), f"the spread of {bid} is not a finite number of at least 1")
    require(isinstance(bid.reason, str), f"the reason of {bid} is not text")


def _request(subject: Subject, model: Stored, observe: str, session: Session) -> EngineRequest | StageRequest:
    """An engine bids on the model. A stage bids on the problem as the stages before it leave it."""
    if not isinstance(model, Model):
        kind_of_model = model.to_dict()["kind"]
        return EngineRequest(model, Problem((), unprepared=frozenset([kind_of_model])), session)
    problem = problem_of(model, observe)
    if subject.kind == "engine":
        return EngineRequest(model, problem, session, observe)
    for stage in STAGES[: STAGES.index(subject.kind)]:
        problem = session.run(stage, problem)
    return StageRequest(problem, session)


def _is_at_least(number: object, least: int) -> bool:
    return isinstance(number, Real) and least <= float(number) < math.inf
