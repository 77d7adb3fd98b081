"""Checks an engine's answer against the model before anyone sees it.

Whatever can be checked in about the time it takes to read it is: an assignment, its cost and schedule, a trajectory,
a controller. That an answer is the best, or that there is none, has to be taken on trust.
"""

import bisect
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from riskbound.answers.result import Result, Solution
from riskbound.base.errors import ConfigError, HistoryError, brief
from riskbound.base.tolerance import acceptable
from riskbound.framework.hooks import EngineRequest
from riskbound.logic.nodes import Formula
from riskbound.logic.truth import Assignment, holds
from riskbound.model.episodic import episodes_of
from riskbound.model.language.domains import Domain, Value
from riskbound.model.model import Model, lowered
from riskbound.problem.problem import Link, Problem, Slot
from riskbound.problem.timing.schedules import Time, has_schedule

_MOST_WORK = 20_000  # for the probability of a fixed decision, which takes a walk over the worlds
_CLOSE = 1e-9


class _WrongError(Exception):
    """What is wrong with an answer. The caller adds the engine's name."""


def checked_result(result: Result | None, request: EngineRequest, engine: str) -> Result:
    """The result, or an error that names the engine and what is wrong with it."""
    try:
        if not isinstance(result, Result):
            raise _WrongError("it is no Result")
        if isinstance(request.model, Model):
            _check_decisions(result, request)
        elif result.status == "solved" and "planning" in request.problem.features:
            _check_controller(result, request.model)
        elif result.status == "solved":
            _check_episodes(result, request.model)
    except (_WrongError, HistoryError) as error:
        raise _refusal(engine, error) from None
    return result


def checked_solutions(solutions: Iterable[Solution], request: EngineRequest, engine: str) -> Iterator[Solution]:
    """The solutions, each checked as it is asked for."""
    try:
        yield from _in_order(solutions, request)
    except (_WrongError, HistoryError) as error:
        raise _refusal(engine, error) from None


def _refusal(engine: str, error: Exception) -> ConfigError:
    return ConfigError(f"engine={engine} gave a wrong answer, so there is none to show: {error}")


def _check_decisions(result: Result, request: EngineRequest) -> None:
    problem = request.problem
    success = result.success_probability
    if success is not None and not 0 <= success <= 1:
        raise _WrongError(f"{success} is no probability")
    if result.status == "solved" and not acceptable(success or 0, problem.risk_bound):
        raise _WrongError(f"it says solved with a success probability of {success}")
    if result.policy and success is not None:
        _expect("the success probability", success, result.policy.success_probability)
    if result.assignment is not None and "chance" in problem.features:
        _check_fixed_decision(result.assignment, success, request)
    elif result.assignment is not None:
        _check_solution(result.assignment, result.expected_cost, result.schedule, request)
        _expect("the success probability", success, 1)
    list(_in_order(result.solutions or (), request))  # each is checked as it is drawn


def _in_order(solutions: Iterable[Solution], request: EngineRequest) -> Iterator[Solution]:
    dearest = -math.inf
    for solution in solutions:
        _check_solution(solution.assignment, solution.cost, solution.schedule, request)
        if solution.cost < dearest:
            raise _WrongError("its solutions do not come cheapest first")
        dearest = solution.cost  # type: ignore[assignment]
        yield solution


def _check_solution(
    values: Mapping[str, Value],
    cost: float | Fraction | None,
    schedule: Mapping[str, Time] | None,
    request: EngineRequest,
) -> None:
    problem = request.problem
    given = _indices(values, lowered(request.model).domains)
    assignment: dict[str, int] = {}
    for slot in problem.slots:
        is_active = holds(slot.active, assignment)
        if is_active and slot.name not in given:
            raise _WrongError(f"{slot.name} has no value")
        if not is_active and slot.name in given:
            raise _WrongError(f"{slot.name} is inactive and has a value")
        assignment[slot.name] = given.get(slot.name, slot.size)
    if not _succeeds(problem, assignment):
        raise _WrongError("its assignment breaks a constraint")
    if problem.charges:
        paid = sum(charge.amount for charge in problem.charges if holds(charge.guard, assignment))
        _expect("the cost", cost, paid)
    if schedule:
        _check_schedule(schedule, _active_links(problem, assignment), problem.tick)


def _check_fixed_decision(values: Mapping[str, Value], success: float | None, request: EngineRequest) -> None:
    """Where the worlds are few, the stated probability must be that of the decision."""
    problem = request.problem
    given = _indices(values, lowered(request.model).domains)
    work_per_world = len(problem.slots) + len(problem.rules) + len(problem.links)
    worlds: list[tuple[dict[str, int], float]] = [({}, 1.0)]
    for slot in problem.slots:
        following = []
        for world, probability in worlds:
            for index, weight in _branches(slot, world, given):
                following.append((world | {slot.name: index}, probability * weight))
        worlds = following
        if len(worlds) * work_per_world > _MOST_WORK:
            return
    achieved = math.fsum(probability for world, probability in worlds if _succeeds(problem, world))
    _expect("the success probability", success, achieved)


def _branches(slot: Slot, world: Assignment, decided: Assignment) -> list[tuple[int, float]]:
    """The value indices that the slot can take in this world, each with its probability."""
    weights = slot.weights(world)
    if slot.kind == "chance":
        return [(index, weight) for index, weight in enumerate(weights) if weight]
    if not weights[0]:  # the decision is inactive
        return [(slot.size, 1.0)]
    if slot.name not in decided:
        raise _WrongError(f"{slot.name} has no value")
    return [(decided[slot.name], 1.0)]


def _check_controller(result: Result, model: Any) -> None:
    if result.controller is None:
        raise _WrongError("it says solved and has no controller")
    if fault := result.controller.fault(model):
        raise _WrongError(fault)
    _expect("the memory", result.memory, result.controller.memory)


def _check_episodes(result: Result, model: Any) -> None:
    problem, episodes = episodes_of(model)
    schedule = result.schedule or {}
    pieces = result.trajectory or ()
    domains = {variable.name: Domain(variable.domain) for variable in model.state_variables}
    _check_schedule(schedule, problem.links, problem.tick)
    if any(before["end"] != after["start"] for before, after in itertools.pairwise(pieces)):
        raise _WrongError("its trajectory has a gap")
    states = [_indices(piece["values"], domains) for piece in pieces]
    starts = [piece["start"] for piece in pieces]
    ends = [piece["end"] for piece in pieces]
    needed: set[tuple[Formula, int]] = set()  # episodes often share a formula, which each piece then meets only once
    for number, episode in enumerate(episodes):
        start, end = schedule[episode.start], schedule[episode.end]
        if start == end:
            continue
        if not pieces or start < starts[0] or end > ends[-1]:
            raise _WrongError(f"its trajectory does not span episodes[{number}]")
        during = range(bisect.bisect_right(ends, start), bisect.bisect_left(starts, end))
        needed.update((episode.formula, piece) for piece in during)
        for name in episode.constant:
            taken = {states[piece].get(name) for piece in during}
            if len(taken) > 1:
                raise _WrongError(f"a variable changes during episodes[{number}], which is constant")
    for formula, piece in needed:
        if len(states[piece]) < len(domains) or not holds(formula, states[piece]):
            raise _WrongError(f"its trajectory breaks an episode at time {starts[piece]}")


def _check_schedule(schedule: Mapping[str, Time], links: Sequence[Link], tick: Fraction) -> None:
    # Both sides are multiplied by the tick's denominator, so that whole times stay integers.
    scaled = {event: _exactly(time) * tick.denominator for event, time in schedule.items()}
    for link in links:
        for source, target, weight in link.arcs():
            are_timed = source in scaled and target in scaled
            if not are_timed or scaled[target] - scaled[source] > weight * tick.numerator:
                raise _WrongError(f"its schedule breaks the constraint between {source} and {target}")


def _exactly(time: Time | float) -> Time:
    return Fraction(repr(time)) if isinstance(time, float) else time


def _indices(values: Mapping[str, Value], domains: Mapping[str, Domain]) -> dict[str, int]:
    unknown = [name for name in values if name not in domains]
    if unknown:
        raise _WrongError(f"the model has no variable {brief(unknown[0])}")
    return {name: domains[name].index_of_word(name, value) for name, value in values.items() if value is not None}


def _active_links(problem: Problem, assignment: Assignment) -> list[Link]:
    return [link for link in problem.links if holds(link.guard, assignment)]


def _succeeds(problem: Problem, assignment: Assignment) -> bool:
    lawful = all(holds(rule.formula, assignment) for rule in problem.rules)
    return lawful and has_schedule(_active_links(problem, assignment))


def _expect(what: str, stated: float | Fraction | None, true: float | Fraction) -> None:
    """An exact number must be exactly right, and a float nearly."""
    if isinstance(stated, float) or (stated is not None and isinstance(true, float)):
        right = math.isclose(stated, true, rel_tol=_CLOSE, abs_tol=1e-300)
    else:
        right = stated == true
    if not right:
        raise _WrongError(f"it gives {what} as {stated}, and that is {true}")
