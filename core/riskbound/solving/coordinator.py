"""Takes a model to a result: preparation, an engine, reviews, and the way back to the user's terms."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, replace
from functools import partial

from riskbound.answers.policy.course import Course
from riskbound.answers.policy.fixed import opening_of
from riskbound.answers.policy.policy import Policy, course_of
from riskbound.answers.result import Result, Solution
from riskbound.base.disk import FilePath
from riskbound.base.errors import ConfigError, UnsupportedError
from riskbound.framework.config import ConfigSource
from riskbound.framework.frame import Frame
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
from riskbound.solving.reading import read_file


def solve(
    model: Stored | FilePath,
    *,
    config: ConfigSource = None,
    observe: str = "ordered",
    best: int = 1,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    gap: float | None = None,
    observers: Iterable[Observer] = (),
) -> Result:
    """Find the best policy for a model, or the answer to an episodic or a planning problem.

    An infeasible model is not an error, and neither is reaching a limit: the result's `status` tells.

    Args:
        model: A `Model`, an `EpisodicModel` or a `PlanningModel`, or the path of a file that `load` can read.
        config: Which plugins to use, and their settings: a mapping such as `{"compilation": "bdd"}`, the path of a TOML
            file, or `"thesis"` for the thesis's methods. What it leaves out is chosen for you. Unlike the command, this
            looks for no config file by itself.
        observe: Which chance variables a decision sees: `"ordered"` for the observed ones that come before it,
            `"none"`, or `"all"`.
        best: How many of the cheapest solutions to put in `Result.solutions`, if above 1. The model must have no chance
            variables.
        time_limit: Stop after this many seconds, with the best answer so far. With None there is no limit.
        memory_limit: Stop likewise once the solve has added this many MiB.
        gap: Stop likewise once the proven bounds differ by at most this share of the larger end, such as 0.05.
        observers: Functions to call with each `Event`, such as progress and new bounds.

    Returns:
        The status, the policy and its figures, and any warnings.

    Raises:
        InputError: The model's file or the config's cannot be read or is not valid.
        ConfigError: A plugin or setting is unknown or unavailable, an argument is out of range, or a limit is asked for
            on a system that cannot fork.
        UnsupportedError: The plugins lack a feature that the problem needs, or `observe` or `best` does not suit it.

    Examples:
        >>> forecast = rb.chance("forecast", {"sun": 0.75, "rain": 0.25})
        >>> travel = rb.decision("travel", ["bike", "bus"])
        >>> jam = rb.chance("jam", {"no": 0.5, "yes": 0.5})
        >>> rules = [(forecast == "rain").implies(travel == "bus"), (travel == "bus").implies(jam == "no")]
        >>> model = rb.Model([forecast, travel, jam], rules, risk_bound=0.2)
        >>> result = rb.solve(model)
        >>> result.status, result.success_probability
        ('solved', 0.875)
        >>> print(result.policy.rules())
        if forecast is rain: travel = bus; otherwise bike
        >>> rb.solve(model, observe="none").status
        'infeasible'
    """
    session = Session(config, observers)
    result = run_limited(partial(solve_in, model, session, observe, best), session, time_limit, memory_limit, gap)
    return with_record(result, session)


def with_record(result: Result, session: Session) -> Result:
    """The result with the plugins that ran and the warnings that were given."""
    return replace(
        result, plugins=session.ledger.plugins, reasons=session.ledger.reasons, warnings=tuple(session.ledger.warnings)
    )


def solutions(model: Model, *, config: ConfigSource = None) -> Iterator[Solution]:
    """List the solutions of a model without chance, cheapest first.

    Args:
        model: If it has `cost_below`, the list ends there.
        config: As for `solve`.

    Returns:
        An iterator that finds each solution when it is asked for. It is empty if the model is infeasible.

    Raises:
        UnsupportedError: The model has chance variables, or the engine cannot rank solutions.
        ConfigError: The config has an unknown or unavailable plugin or setting.

    Examples:
        >>> x = rb.decision("x", range(4))
        >>> model = rb.Model([x], [x != 1], costs=[rb.Cost(10 - x)])
        >>> [(solution.assignment["x"], solution.cost) for solution in rb.solutions(model)]
        [(3, 7), (2, 8), (0, 10)]
    """
    session = Session(config)
    solved = prepare(model, session).model
    found = ranked_solutions(solved, session)
    if solved is not model:
        found = _distinct(found, model)
    cap = model.cost_below
    return itertools.takewhile(lambda solution: cap is None or solution.cost < cap, found)


def solve_in(source: Stored | FilePath, session: Session, observe: str = "ordered", best: int = 1) -> Result:
    """Solve a model or a file here and now, with no limit."""
    if best < 1:
        raise ConfigError("the number of best solutions must be at least 1")
    model = source if isinstance(source, Stored) else read_file(source, session)
    for message in slips_in(model):
        session.warn(message)
    if isinstance(model, Model):
        result = _solve_decisions(model, session, observe, best)
        return next((finish(result) for read, finish in session.presenters if read is model), result)
    if observe != "ordered":
        raise UnsupportedError("--observe applies only to decision models")
    kind = "episodic" if isinstance(model, EpisodicModel) else "planning"
    only_the_kind = Problem((), unprepared=frozenset([kind]))  # engines are matched by a problem's features
    return run_engine(EngineRequest(model, only_the_kind, session, best=best), session)


def _solve_decisions(model: Model, session: Session, observe: str, best: int) -> Result:
    if best > 1 and "chance" in problem_of(model).features:
        raise UnsupportedError(
            "--best lists the cheapest solutions of a model without chance variables; this one has some, so its answer "
            "is a policy, and `riskbound query` compares the options of each decision"
        )
    if observe == "ordered":
        for message in lowered(model).warnings:
            session.warn(message)
    if "distributions" in lowered(model).problem.features and best == 1:
        from riskbound.solving.durations import solve_with_distributions

        result = solve_with_distributions(model, session, observe, partial(_solve_prepared, model, session, observe, 1))
    else:
        result = _solve_prepared(model, session, observe, best, prepare(model, session, observe))
        assert result.policy is not None
        if course_of(result.policy).problem.links:
            from riskbound.solving.promise import with_promise

            result = with_promise(result, course_of(result.policy), session)
    return _in_the_models_terms(_with_notes(result, session), model)


def _solve_prepared(model: Model, session: Session, observe: str, best: int, prepared: Prepared) -> Result:
    """The engine's result, with a policy for the user's model."""
    session.report_on(Frame(model, prepared, observe))
    if best > 1 and len(prepared.model.variables) > len(model.variables):
        raise UnsupportedError("--best cannot rank a model whose activities need ordering; riskbound.solutions can")
    request = EngineRequest(prepared.model, problem_of(prepared.model, observe), session, observe, best)
    result = run_engine(request, session)
    if prepared.model is model:
        _review(request, result, session)
    policy = Policy(_course(model, prepared, request, result))
    return replace(result, order=policy.order, risk_bound=model.risk_bound, policy=policy)


def _review(request: EngineRequest, result: Result, session: Session) -> None:
    """Note what each reviewer adds. The plugins that they use are no part of how the answer was found."""
    plugins = dict(session.ledger.plugins)
    for entry in session.registry.entries("review"):
        if not entry.unavailable:
            facts = session.registry.call(entry, "riskbound_review", request, result=result)
            if facts:
                session.note(**facts)
    session.ledger.plugins = plugins


def _course(model: Model, prepared: Prepared, request: EngineRequest, result: Result) -> Course:
    """The engine's policy, or one that is compiled on use. It begins as the engine's assignment does."""
    domains = lowered(request.model).domains
    opening = () if result.assignment is None else opening_of(request.problem, domains, result.assignment)
    compile_on_use = partial(compile_table, prepared.model, request.observe)
    table = course_of(result.policy).table if result.policy else compile_on_use
    return Course(model, table, request.observe, prepared, opening)


def _with_notes(result: Result, session: Session) -> Result:
    """A note that has the name of a field fills that field. The others go under `details`."""
    notes = session.ledger.notes
    field_names = {entry.name for entry in fields(Result)}
    noted = {name: fact for name, fact in notes.items() if name in field_names}
    details = {name: fact for name, fact in notes.items() if name not in field_names}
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
        key = tuple(own.items())
        if key not in seen:
            seen.add(key)
            yield replace(solution, assignment=own)


def _in_the_models_terms(result: Result, model: Model) -> Result:
    """Drops a preparation's variables, and applies `cost_below` and `report_utility`."""
    if result.assignment:
        result = replace(result, assignment=_own(result.assignment, model))
    if result.status != "solved":
        return result
    cost = result.expected_cost or 0
    if model.cost_below is not None:
        if cost >= model.cost_below:
            return Result(status="infeasible", success_probability=0.0, order=result.order)
        if result.solutions:
            cheap_enough = tuple(each for each in result.solutions if each.cost < model.cost_below)
            result = replace(result, solutions=cheap_enough)
    if model.report_utility:
        return replace(result, expected_utility=-cost)
    return result
