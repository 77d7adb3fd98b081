"""Takes a model to a result through an engine, within the limits."""

import itertools
import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import Any

from riskbound.audit import checked_result, checked_solutions
from riskbound.errors import ConfigError, UnsupportedError
from riskbound.files.disk import FilePath
from riskbound.frozen import FrozenMap
from riskbound.language.domains import Domain, Value
from riskbound.logic.nodes import TRUE
from riskbound.model.model import Model, lowered
from riskbound.model.prepared import Prepared
from riskbound.model.stored import Stored
from riskbound.observation import observed, sight_features
from riskbound.policy.policy import Policy
from riskbound.policy.table import ValueTable
from riskbound.problem import Problem
from riskbound.reading import read_file
from riskbound.result import Result, Solution
from riskbound.runtime.config import ConfigSource
from riskbound.runtime.context import Context, Observer
from riskbound.runtime.hooks import PREPARATIONS, STAGES, EngineRequest, PrepareRequest
from riskbound.runtime.launching import CAN_FORK, LimitReached
from riskbound.runtime.memory import address_space_cap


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
    context = Context(config, observers)
    result = run_limited(partial(solve_in, model, context, observe, best), context, time_limit, memory_limit)
    return with_record(result, context)


def with_record(result: Result, context: Context) -> Result:
    """The result with the plugins that ran and the warnings that were given."""
    return replace(result, plugins=context._chosen, warnings=tuple(context._warnings))


def solutions(model: Model, *, config: ConfigSource = None) -> Iterator[Solution]:
    """The solutions of a model without chance, cheapest first. Each is found when it is asked for."""
    context = Context(config)
    solved = prepare(model, context).model
    problem = lowered(solved).problem
    engine = context._registry.choose("engine", context.choice("engine"), {*problem.features, "ranking"})
    request = EngineRequest(solved, problem, context)
    found = checked_solutions(context._registry.call(engine, "riskbound_solutions", request), request, engine.name)
    found = _distinct(found, model) if solved is not model else found
    return itertools.takewhile(lambda solution: model.cost_below is None or solution.cost < model.cost_below, found)


def run_limited(
    task: Callable[[], Any], context: Context, seconds: float | None, mebibytes: float | None, *, apart: bool = False
) -> Any:
    """What the task returns, or a Result with the status "limit".

    The task runs in a worker if there are limits, or if asked to run `apart`. So it does under a cap on memory,
    since a native library that meets one may end its whole process.
    """
    limits = [limit for limit in (seconds, mebibytes) if limit is not None]
    if not all(0 < limit <= math.inf for limit in limits):
        raise ConfigError("a time or memory limit must be a positive number")
    if limits and not CAN_FORK:
        raise ConfigError("time and memory limits need a system that can fork, such as Linux, macOS or WSL")
    deadline = None if seconds is None else time.monotonic() + seconds
    try:
        if not (CAN_FORK and (limits or apart or address_space_cap())):
            return task()
        return context._in_workers({"the solver": task}, deadline, None if mebibytes is None else mebibytes * 2**20)
    except LimitReached as reached:
        return _stopped(reached.args[0], context)
    except MemoryError:
        return _stopped("memory", context)


def run_engine(request: EngineRequest) -> Result:
    """The answer of the configured engine, or of the first to finish of those that `auto` tries."""
    context = request.context
    needs = {*request.problem.features, *sight_features(request.problem), *(["ranking"] if request.best > 1 else [])}

    def run(name: str) -> Result:
        engine = context._registry.choose("engine", name, needs)
        context._chosen["engine"] = engine.name
        return checked_result(context._registry.call(engine, "riskbound_engine", request), request, engine.name)

    return context.race({name: partial(run, name) for name in _engines(needs, request.problem, context)})


def _engines(needs: set[str], problem: Problem, context: Context) -> Sequence[str]:
    if context.choice("engine") != "auto":
        return [context.choice("engine")]
    fitting = context.candidates("engine", needs)
    if "policy" in fitting and any(context.choice(key) != "auto" for key in (*STAGES, "bdd")):
        return ["policy"]
    if fitting[:1] == ["maxsat"]:
        guarded = any(link.guard is not TRUE for link in problem.links)
        # Lazy cycles can be exponentially many under one deadline, and cores are weak on dense cost tables.
        partner = "soft-ac" if "costs" in needs and "temporal" not in needs else "policy" if guarded else None
        if partner and (reason := context._registry.named("engine", partner).unavailable):
            context.warn(f"engine={partner} is unavailable ({reason}); the solve may be slower")
        return [name for name in fitting if name in ("maxsat", partner)]
    return fitting[:1] or ["auto"]


def prepare(model: Model, context: Context, observe: str = "ordered") -> Prepared:
    """The model after the plugins that run before any engine."""
    prepared = Prepared(model)
    for kind in (kind for kind in PREPARATIONS if kind in lowered(model).problem.features):
        entry = context._registry.choose(kind, context.choice(kind))
        context._chosen[kind] = entry.name
        step = context._registry.call(entry, "riskbound_prepare", PrepareRequest(prepared.model, context, observe))
        prepared = Prepared(step.model, (*prepared.causal_links, *step.causal_links))
    return prepared


def solve_in(source: Stored | FilePath, context: Context, observe: str = "ordered", best: int = 1) -> Result:
    if best < 1:
        raise ConfigError("the number of best solutions must be at least 1")
    model = source if isinstance(source, Stored) else read_file(source, context)
    for message in model._slips():
        context.warn(message)
    if not isinstance(model, Model):
        if observe != "ordered":
            raise UnsupportedError("--observe applies only to decision models")
        return run_engine(EngineRequest(model, Problem((), unprepared=frozenset([model._KIND])), context, best=best))
    for message in lowered(model).warnings if observe == "ordered" else ():
        context.warn(message)
    prepared = prepare(model, context, observe)
    problem, domains = observed(lowered(prepared.model).problem, observe), lowered(prepared.model).domains
    if best > 1 and len(domains) > len(model.variables):
        raise UnsupportedError("--best cannot rank a model whose activities need ordering; riskbound.solutions can")
    result = run_engine(EngineRequest(prepared.model, problem, context, observe, best))
    if observe == "none" and result.assignment is not None and "chance" in lowered(model).problem.features:
        from riskbound.analysis.universality import universality

        context.offer(assignment=result.assignment, success_probability=result.success_probability)
        context.note(**universality(problem, domains, result.assignment, context) if prepared.model is model else {})
    table = result.policy._course.table if result.policy else partial(_compile, prepared.model, observe)
    opening = () if result.assignment is None else _opening(problem, domains, result.assignment)
    policy = Policy(model, table, observe, prepared, opening)
    result = replace(result, order=policy.order, risk_bound=problem.risk_bound, policy=policy)
    if problem.links:
        result = _with_promise(result, policy, context)
    named = {entry.name for entry in fields(Result)}
    details = {name: fact for name, fact in context._notes.items() if name not in named}
    noted = {name: fact for name, fact in context._notes.items() if name in named}
    return _in_the_models_terms(replace(result, details={**result.details, **details}, **noted), model)


def _opening(problem: Problem, domains: Mapping[str, Domain], assignment: Mapping[str, Value]) -> list[int]:
    """The value indices of the decisions that come before any observation."""
    visible = (slot for slot in problem.slots if slot.observed)
    return [
        domains[slot.name].index_of_word(slot.name, assignment[slot.name]) if slot.name in assignment else slot.size
        for slot in itertools.takewhile(lambda slot: slot.kind == "decision", visible)
    ]


def _with_promise(result: Result, policy: Policy, context: Context) -> Result:
    from riskbound.timing.promise import doubt_about

    features = lowered(policy.model).problem.features
    if "contingent" in features:
        result = replace(result, dynamically_controllable=bool(result.success_probability))
    if not result.success_probability:
        return result
    doubt = doubt_about(policy)
    promises = ("lower bound", "unproven") if "distributions" in features else ("achievable", "upper bound")
    if doubt:
        context.warn(
            f"the success probability is {'unproven' if 'distributions' in features else 'an upper bound'}, as its "
            f"schedules may need foresight: {doubt}; `riskbound simulate` measures what is achieved"
        )
    return replace(result, promise=promises[bool(doubt)])


def _own(assignment: Mapping[str, Value], model: Model) -> FrozenMap[str, Value]:
    return FrozenMap({name: value for name, value in assignment.items() if name in lowered(model).domains})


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


def _compile(model: Model, observe: str) -> ValueTable:
    context = Context({"engine": "policy"})
    policy = run_engine(EngineRequest(model, observed(lowered(model).problem, observe), context, observe)).policy
    assert policy is not None
    return policy._course.table


def _stopped(limit: str, context: Context) -> Result:
    return Result(status="limit", limit=limit, bounds=context._bounds, **context._incumbent)
