"""Checks a policy's stated success probability against a model, using only the policy's choices."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from riskbound.answers.policy.policy import Policy, course_of
from riskbound.answers.policy.worlds import Walker
from riskbound.base.errors import ConfigError, InputError
from riskbound.base.sampling import wilson_interval
from riskbound.base.tolerance import weighted
from riskbound.framework.session import Session
from riskbound.logic.truth import Assignment, holds
from riskbound.model.model import Model, lowered
from riskbound.problem.observation import observed
from riskbound.problem.problem import Problem
from riskbound.problem.timing.network import TemporalNetwork
from riskbound.solving.engines import prepare

_MOST_STEPS = 200_000
_Z = 3.2905267314919255  # 99.9%, so that a sound policy is seldom accused


@dataclass(frozen=True)
class Verification:
    """Where `exact`, every outcome was visited. Otherwise `interval` is a 99.9% interval from sampling."""

    stated: float
    recomputed: float
    interval: tuple[float, float]
    exact: bool
    agrees: bool


def verify(model: Model, policy: Policy, *, samples: int = 2000, seed: int = 0) -> Verification:
    """The model may differ from the policy's own in its probabilities, constraints and timing."""
    if samples < 1:
        raise ConfigError("verification needs at least one sample")
    pinned = model.replace(order=list(lowered(model).problem.sizes))
    same = pinned == policy.model.replace(order=list(lowered(policy.model).problem.sizes))
    solved = course_of(policy).prepared.model if same else prepare(model, Session(), course_of(policy).observe).model
    problem, course = observed(lowered(solved).problem, course_of(policy).observe), course_of(policy)
    if _outline(problem, solved) != _outline(course.problem, course_of(policy).prepared.model):
        raise InputError("the policy is for another model: the variables, their values or their order differ")
    walker, stated = Walker(course, problem=problem), policy.success_probability

    def succeeds(assignment: Assignment) -> bool:
        lawful = all(holds(rule.formula, assignment) for rule in problem.rules)
        return lawful and isinstance(TemporalNetwork(problem.links).under(assignment).schedule(), dict)

    if (total := _over_every_outcome(walker, succeeds)) is not None:
        return Verification(
            stated, total, (total, total), True, math.isclose(total, stated, rel_tol=1e-9, abs_tol=1e-300)
        )
    rng = random.Random(seed)
    wins = sum(succeeds(_sample(walker, rng)) for _ in range(samples))
    low, high = wilson_interval(wins, samples, _Z)
    return Verification(stated, wins / samples, (low, high), False, low <= stated <= high)


def _outline(problem: Problem, model: Model) -> list[Any]:
    domains = lowered(model).domains
    return [(s.name, s.kind, s.observed, problem.sizes[s.name], list(domains[s.name].values)) for s in problem.slots]


def _over_every_outcome(walker: Walker, succeeds: Callable[[Assignment], bool]) -> float | None:
    """None when there are too many."""
    pending: list[tuple[Any, dict[str, int], float]] = [(walker.course.table.root, {}, 1.0)]
    outcomes, steps = [], 0
    while pending:
        cursor, assignment, probability = pending.pop()
        if len(assignment) == len(walker.slots):
            outcomes.append((probability, assignment))
            steps += len(assignment) // 4
            continue
        if (steps := steps + 1) > _MOST_STEPS:
            return None
        name = walker.slots[len(assignment)].name
        for move in walker.moves(len(assignment), cursor, assignment):
            pending.append((move.cursor, assignment | {name: move.taken}, weighted(probability, move.probability)))
    return min(1.0, math.fsum(probability for probability, assignment in outcomes if succeeds(assignment)))


def _sample(walker: Walker, rng: random.Random) -> Assignment:
    cursor, assignment = walker.course.table.root, dict[str, int]()
    for depth, slot in enumerate(walker.slots):
        moves = list(walker.moves(depth, cursor, assignment))
        assignment[slot.name], _, cursor = rng.choices(moves, [move.probability for move in moves])[0]
    return assignment
