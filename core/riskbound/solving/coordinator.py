"""Takes a model to a result: preparation, an engine, reviews, and the way back to the user's terms."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, replace
from functools import partial

from riskbound.answers.policy.course import Course
from riskbound.answers.policy.policy import Policy, course_of
from riskbound.answers.result import Result, Solution
from riskbound.base.disk import FilePath
from riskbound.base.errors import ConfigError, UnsupportedError
from riskbound.framework.config import ConfigSource
from riskbound.framework.hooks import EngineRequest
from riskbound.framework.session import Observer, Session
from riskbound.model.episodic import EpisodicModel
from riskbound.model.language.domains import Value
from riskbound.model.lenses import problem_of
from riskbound.model.model import Model, lowered
from riskbound.model.prepared import Prepared
from riskbound.model.slips import slips_in
from riskbound.model.stored import Stored
from riskbound.problem.problem import Problem
from riskbound.solving.engines import compile_table, prepare, ranked_solutions, run_engine
from riskbound.solving.limits import run_limited
from riskbound.solving.promise import with_promise
from riskbound.solving.reading import read_file


def solve(
    model: Stored | FilePath,
    *,
    config: ConfigSource = None,
    observe: str = "ordered",
    best: int = 1,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    observers: Iterable[Observer] = (),
) -> Result:
    """Solve a model, or the problem file at a path.

    `config` is a mapping such as {"compilation": "mdd"}, the path of a TOML file, or "thesis". `observe` is
    "none", "ordered" or "all". With `best` above 1, `solutions` holds that many of a model without chance.
    The limits are in seconds and MiB. Each observer is called with every Event.
    """
    session = Session(config, observers)
    result = run_limited(partial(solve_in, model, session, observe, best), session, time_limit, memory_limit)
    return with_record(result, session)


def with_record(result: Result, session: Session) -> Result:
    """The result with the plugins that ran and the warnings that were given."""
    return replace(result, plugins=session.ledger.plugins, warnings=tuple(session.ledger.warnings))


def solutions(model: Model, *, config: ConfigSource = None) -> Iterator[Solution]:
    """The solutions of a model without chance, cheapest first. Each is found when it is asked for."""
    session = Session(config)
    solved = prepare(model, session).model
    found = ranked_solutions(solved, session)
    if solved is not model:
        found = _distinct(found, model)
    return itertools.takewhile(lambda solution: model.cost_below is None or solution.cost < model.cost_below, found)


def solve_in(source: Stored | FilePath, session: Session, observe: str = "ordered", best: int = 1) -> Result:
    """Solve a model or a file here and now, with no limit."""
    if best < 1:
        raise ConfigError("the number of best solutions must be at least 1")
    model = source if isinstance(source, Stored) else read_file(source, session)
    for message in slips_in(model):
        session.warn(message)
    if isinstance(model, Model):
        return _solve_decisions(model, session, observe, best)
    if observe != "ordered":
        raise UnsupportedError("--observe applies only to decision models")
    kind = "episodic" if isinstance(model, EpisodicModel) else "planning"
    return run_engine(EngineRequest(model, Problem((), unprepared=frozenset([kind])), session, best=best), session)


def _solve_decisions(model: Model, session: Session, observe: str, best: int) -> Result:
    if observe == "ordered":
        for message in lowered(model).warnings:
            session.warn(message)
    prepared = prepare(model, session, observe)
    if best > 1 and len(prepared.model.variables) > len(model.variables):
        raise UnsupportedError("--best cannot rank a model whose activities need ordering; riskbound.solutions can")
    request = EngineRequest(prepared.model, problem_of(prepared.model, observe), session, observe, best)
    result = run_engine(request, session)
    if prepared.model is model:
        _review(request, result, session)
    policy = Policy(_course(model, prepared, request, result))
    result = replace(result, order=policy.order, risk_bound=model.risk_bound, policy=policy)
    if request.problem.links:
        result = with_promise(result, course_of(policy), session)
    return _in_the_models_terms(_with_notes(result, session), model)


def _review(request: EngineRequest, result: Result, session: Session) -> None:
    """Note what each reviewer adds. The plugins that they use are no part of how the answer was found."""
    plugins = dict(session.ledger.plugins)
    for entry in session.registry.entries("review"):
        if not entry.unavailable:
            session.note(**session.registry.call(entry, "riskbound_review", request, result=result) or {})
    session.ledger.plugins = plugins


def _course(model: Model, prepared: Prepared, request: EngineRequest, result: Result) -> Course:
    """The engine's policy, or one that is compiled on use. It begins as the engine's assignment does."""
    opening = () if result.assignment is None else _opening(request, result.assignment)
    if result.policy:
        return Course(model, course_of(result.policy).table, request.observe, prepared, opening)
    return Course(model, partial(compile_table, prepared.model, request.observe), request.observe, prepared, opening)


def _opening(request: EngineRequest, assignment: Mapping[str, Value]) -> list[int]:
    """The value indices of the decisions that come before any observation."""
    domains = lowered(request.model).domains
    visible = (slot for slot in request.problem.slots if slot.observed)
    return [
        domains[slot.name].index_of_word(slot.name, assignment[slot.name]) if slot.name in assignment else slot.size
        for slot in itertools.takewhile(lambda slot: slot.kind == "decision", visible)
    ]


def _with_notes(result: Result, session: Session) -> Result:
    notes, named = session.ledger.notes, {entry.name for entry in fields(Result)}
    details = {name: fact for name, fact in notes.items() if name not in named}
    noted = {name: fact for name, fact in notes.items() if name in named}
    if "epsilon" in details:
        session.warn(
            f"the exact trade-off is too large, so the cost is proven within {100 * details['epsilon']:g}% of the "
            f"least; {session.ledger.plugins['engine']}.epsilon=0 insists on the exact one"
        )
    return replace(result, details={**result.details, **details}, **noted)


def _own(assignment: Mapping[str, Value], model: Model) -> dict[str, Value]:
    return {name: value for name, value in assignment.items() if name in lowered(model).domains}


def _distinct(found: Iterable[Solution], model: Model) -> Iterator[Solution]:
    """Solutions that differ only in a preparation's variables are one to the user."""
    seen = set()
    for solution in found:
        own = _own(solution.assignment, model)
        if (key := tuple(own.items())) not in seen:
            seen.add(key)
            yield replace(solution, assignment=own)


def _in_the_models_terms(result: Result, model: Model) -> Result:
    if result.assignment:
        result = replace(result, assignment=_own(result.assignment, model))
    if model.cost_below is not None and result.status == "solved":
        if (result.expected_cost or 0) >= model.cost_below:
            return Result(status="infeasible", success_probability=0.0, order=result.order)
        if result.solutions:
            result = replace(result, solutions=tuple(each for each in result.solutions if each.cost < model.cost_below))
    if model.report_utility and result.status == "solved":
        return replace(result, expected_utility=0 - (result.expected_cost or 0))
    return result
