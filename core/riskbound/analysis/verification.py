"""Checks a policy's stated success probability against a model, using only the policy's choices."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from riskbound.answers.policy.course import Course
from riskbound.answers.policy.policy import Policy, course_of
from riskbound.answers.policy.worlds import Walker
from riskbound.base.errors import ConfigError, InputError
from riskbound.base.sampling import wilson_interval
from riskbound.base.tolerance import weighted
from riskbound.execution.simulation import Run
from riskbound.framework.session import Session
from riskbound.logic.derived import Worked
from riskbound.logic.truth import Assignment, holds
from riskbound.model.model import Model, lowered
from riskbound.problem.observation import observed
from riskbound.problem.problem import Problem
from riskbound.problem.timing.schedules import has_schedule
from riskbound.solving.engines import prepare

_ANOTHER_MODEL = "the policy is for another model: the variables, their values or their order differ"
_MOST_STEPS = 200_000
_Z = 3.2905267314919255  # 99.9%, so that a sound policy is seldom accused


@dataclass(frozen=True)
class Verification:
    """The probability of success that a policy states, beside the one that `verify` found its choices to achieve.

    Attributes:
        stated: The policy's own `success_probability`.
        recomputed: What its choices achieve in the model, exactly or as the share of the samples that succeeded.
        interval: A 99.9% confidence interval for that. If it is exact, both ends are `recomputed`.
        exact: Whether every outcome was visited. Durations with distributions are always sampled.
        agrees: Whether `stated` lies within the interval, up to rounding. A policy that is not proven best, or that is
            for durations with distributions, also agrees if it achieves more than it states.
    """

    stated: float
    recomputed: float
    interval: tuple[float, float]
    exact: bool
    agrees: bool


def verify(model: Model, policy: Policy, *, samples: int = 2000, seed: int = 0) -> Verification:
    """Check a policy's stated probability of success, by playing its choices against a model.

    It visits every outcome if they are few enough, and otherwise samples them.

    Args:
        model: The world to play in. It may differ from the policy's own in its probabilities, constraints and timing.
        policy: What to check.
        samples: How many outcomes to draw, if it has to sample.
        seed: The same seed draws the same samples.

    Returns:
        Both probabilities, and whether they agree.

    Raises:
        InputError: The model's variables, their values or their order differ from the policy's, or an argument is not
            a `Model` or a `Policy`.
        ConfigError: `samples` is below 1.

    Examples:
        >>> def picnic(odds):
        ...     return rb.Model([rb.chance("sky", ["clear", "grey"], odds)], ["sky == clear"])
        >>> policy = rb.solve(picnic([0.75, 0.25])).policy
        >>> check = rb.verify(picnic([0.5, 0.5]), policy)
        >>> check.stated, check.recomputed, check.agrees
        (0.75, 0.5, False)
    """
    if samples < 1:
        raise ConfigError("verification needs at least one sample")
    if isinstance(model, Policy) and isinstance(policy, Model):
        raise InputError("expected a Model and then a Policy, not the other way round; use rb.verify(model, policy)")
    lowered(model)  # refuses anything but a model
    course = course_of(policy)
    if course.timing and "distributions" in lowered(course.model).problem.features:
        return _by_execution(model, policy, samples, seed)
    problem = _world(model, course)
    walker = Walker(course, problem=problem)
    stated, is_a_floor = policy.success_probability, not policy.proven_best

    def succeeds(assignment: Assignment) -> bool:
        if not all(holds(rule.formula, assignment) for rule in problem.rules):
            return False
        return has_schedule(link for link in problem.links if holds(link.guard, assignment))

    total = _over_every_outcome(walker, succeeds)
    if total is not None:
        agrees = math.isclose(total, stated, rel_tol=1e-9, abs_tol=1e-300) or (is_a_floor and total > stated)
        return Verification(stated, total, (total, total), exact=True, agrees=agrees)
    rng = random.Random(seed)
    wins = sum(succeeds(_sample(walker, rng)) for _ in range(samples))
    low, high = wilson_interval(wins, samples, _Z)
    agrees = (is_a_floor or low <= stated) and stated <= high
    return Verification(stated, wins / samples, (low, high), exact=False, agrees=agrees)


def _by_execution(model: Model, policy: Policy, samples: int, seed: int) -> Verification:
    """What is stated of drawn durations is about the executive, so that is what has to be run."""
    if _outline(lowered(model).problem, model) != _outline(lowered(policy.model).problem, policy.model):
        raise InputError(_ANOTHER_MODEL)
    wins = sum(Run(policy, random.Random(f"{seed} {number}"), model=model).succeeds() for number in range(samples))
    low, high = wilson_interval(wins, samples, _Z)
    stated = policy.success_probability
    return Verification(stated, wins / samples, (low, high), exact=False, agrees=stated <= high)


def _world(model: Model, course: Course) -> Problem:
    """The model's problem, which must have the policy's variables. The policy's own model is not prepared again."""
    if _with_order(model) == _with_order(course.model):
        solved = course.prepared.model
    else:
        solved = prepare(model, Session(), course.observe).model
    problem = observed(lowered(solved).problem, course.observe)
    if _outline(problem, solved) != _outline(course.problem, course.prepared.model):
        raise InputError(_ANOTHER_MODEL)
    return problem


def _with_order(model: Model) -> Model:
    """A saved policy's model has its order written down, and so must any that is to equal it."""
    return model.replace(order=list(lowered(model).problem.sizes))


def _outline(problem: Problem, model: Model) -> list[Any]:
    outline = []
    for slot in problem.slots:
        values = list(lowered(model).domains[slot.name].values)
        outline.append((slot.name, slot.kind, slot.observed, problem.sizes[slot.name], values))
    return outline


def _over_every_outcome(walker: Walker, succeeds: Callable[[Assignment], bool]) -> float | None:
    """The probability of the outcomes that succeed, or None when there are too many to judge."""
    pending: list[tuple[Any, dict[str, int], float]] = [(walker.course.table.root, {}, 1.0)]
    outcomes = []
    steps = 0
    while pending:
        cursor, assignment, probability = pending.pop()
        depth = len(assignment)
        if depth == len(walker.slots):
            outcomes.append((probability, assignment))
            steps += depth // 4  # for judging it, which waits until all are known to be few enough
            continue
        steps += 1
        if steps > _MOST_STEPS:
            return None
        name = walker.slots[depth].name
        for move in walker.moves(depth, cursor, assignment):
            pending.append((move.cursor, assignment | {name: move.taken}, weighted(probability, move.probability)))
    wins = [probability for probability, assignment in outcomes if succeeds(assignment)]
    total = math.fsum(wins)
    is_certain = len(wins) == len(outcomes) and math.isclose(total, 1)  # rounding must not pass for a risk
    return 1.0 if is_certain else min(1.0, total)


def _sample(walker: Walker, rng: random.Random) -> Assignment:
    cursor = walker.course.table.root
    assignment = Worked()
    for depth, slot in enumerate(walker.slots):
        moves = list(walker.moves(depth, cursor, assignment))
        (drawn,) = rng.choices(moves, [move.probability for move in moves])
        assignment[slot.name] = drawn.taken
        cursor = drawn.cursor
    return assignment
