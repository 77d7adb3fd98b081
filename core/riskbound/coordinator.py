"""Takes a model to a result through an engine, within the limits."""

import itertools
import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import Any

from riskbound.errors import ConfigError
from riskbound.files.disk import FilePath
from riskbound.model.model import Model, lowered
from riskbound.observation import observed, sight_features
from riskbound.policy.policy import Policy
from riskbound.policy.table import ValueTable
from riskbound.reading import read_file
from riskbound.result import Result, Solution
from riskbound.runtime.config import ConfigSource
from riskbound.runtime.context import Context, Observer
from riskbound.runtime.hooks import STAGES, EngineRequest


def solve(
    model: Model | FilePath,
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
    if best < 1:
        raise ConfigError("the number of best solutions must be at least 1")
    context = Context(config, observers)
    result: Result = run_limited(partial(solve_in, model, context, observe, best), context, time_limit, memory_limit)
    return replace(result, plugins=context._chosen, warnings=tuple(context._warnings))


def solutions(model: Model, *, config: ConfigSource = None) -> Iterator[Solution]:
    """The solutions of a model without chance, cheapest first. Each is found when it is asked for."""
    context, problem = Context(config), lowered(model).problem
    engine = context._registry.choose("engine", context.choice("engine"), {*problem.features, "ranking"})
    found = context._registry.call(engine, "riskbound_solutions", EngineRequest(model, problem, context))
    return itertools.takewhile(lambda solution: model.cost_below is None or solution.cost < model.cost_below, found)


def run_limited(task: Callable[[], Any], context: Context, seconds: float | None, mebibytes: float | None) -> Any:
    """What the task returns, or a Result with the status "limit"."""
    if seconds is None and mebibytes is None:
        try:
            return task()
        except MemoryError:
            return _stopped("memory", context)
    from riskbound.runtime.workers import CAN_FORK, LimitReached

    if not all(limit is None or 0 < limit <= math.inf for limit in (seconds, mebibytes)):
        raise ConfigError("a time or memory limit must be a positive number")
    if not CAN_FORK:
        raise ConfigError("time and memory limits need a system that can fork, such as Linux, macOS or WSL")
    deadline = None if seconds is None else time.monotonic() + seconds
    try:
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
        result: Result = context._registry.call(engine, "riskbound_engine", request)
        return result

    return context.race({name: partial(run, name) for name in _engines(needs, context)})


def _engines(needs: set[str], context: Context) -> Sequence[str]:
    if context.choice("engine") != "auto":
        return [context.choice("engine")]
    fitting = context.candidates("engine", needs)
    if "policy" in fitting and any(context.choice(key) != "auto" for key in (*STAGES, "bdd")):
        return ["policy"]
    if fitting[:1] == ["maxsat"]:
        # Lazy cycles can be exponentially many under one deadline, and cores are weak on dense cost tables.
        partner = "policy" if "temporal" in needs else "soft-ac" if "costs" in needs else None
        return [name for name in fitting if name in ("maxsat", partner)]
    return fitting[:1] or ["auto"]


def solve_in(source: Model | FilePath, context: Context, observe: str = "ordered", best: int = 1) -> Result:
    model = source if isinstance(source, Model) else read_file(source, context)
    for message in lowered(model).warnings if observe == "ordered" else ():
        context.warn(message)
    problem = observed(lowered(model).problem, observe)
    result = run_engine(EngineRequest(model, problem, context, observe, best))
    if observe == "none" and result.assignment is not None and "chance" in problem.features:
        from riskbound.analysis.universality import universality

        context.offer(assignment=result.assignment, success_probability=result.success_probability)
        context.note(**universality(problem, lowered(model).domains, result.assignment, context))
    policy = result.policy or Policy(model, partial(_compile, model, observe), observe)
    result = replace(result, order=tuple(problem.sizes), risk_bound=problem.risk_bound, policy=policy)
    named = {entry.name for entry in fields(Result)}
    details = {name: fact for name, fact in context._notes.items() if name not in named}
    result = replace(
        result, details={**result.details, **details}, **{n: context._notes[n] for n in named & {*context._notes}}
    )
    return _in_the_models_terms(result, model)


def _in_the_models_terms(result: Result, model: Model) -> Result:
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
