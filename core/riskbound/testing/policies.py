"""Checks a policy by following it, so that a right probability with wrong choices is found out."""

import random
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from riskbound.answers.policy.policy import Policy
from riskbound.answers.policy.state import State
from riskbound.testing import exhaustive
from riskbound.testing.cases import Case
from riskbound.testing.conditions import World
from riskbound.testing.subject import expect


def play(case: Case, policy: Policy) -> exhaustive.Point:
    """The success and the cost that the policy's choices reach, over every world."""
    possible = [(world, probability) for world, probability in exhaustive.worlds(case) if probability]
    reached = [(world, probability) for world, probability in possible if _leads_to(policy, world)]
    total = sum(probability for _, probability in reached)
    expect("the probability of all the worlds that the policy leads to", total, Fraction(1))
    return exhaustive.outcome_of(case, reached)


def _leads_to(policy: Policy, world: World) -> bool:
    """Whether the policy makes the world's decisions when it is shown the world's outcomes."""
    state = policy.start()
    while state.next is not None:
        value = world[state.next]
        if state.best is None:
            state = state.after(value)
        elif value in (state.best, None):  # a decision that may be inactive unseen is made all the same
            state = state.after(state.best)
        else:
            return False
    return True


def check_random_history(case: Case, policy: Policy, rng: random.Random) -> None:
    """Check every number along one history, of a case with no costs and nothing hidden.

    The history may leave the policy, and may pass through outcomes of probability 0.
    """
    state = policy.start()
    world: dict[str, Any] = {}
    for name, variable in case.variables.items():
        branches = dict(exhaustive.branches(case, name, world))
        taken = rng.choice(list(branches))
        if taken is not None:
            _check_state(case, state, world, name, branches)
            if not variable.is_chance:
                taken = rng.choice([taken, state.best])
            state = state.after(taken)
        world[name] = taken
    expect(f"next after {world}", state.next, None)
    expect(f"success after {world}", state.success_probability, Fraction(exhaustive.succeeds(case, world)))
    expect(f"a schedule after {world}", state.schedule() is not None, exhaustive.has_schedule(case, world))


def _check_state(case: Case, state: State, world: World, name: str, branches: Mapping[Any, Fraction]) -> None:
    """`world` holds the values so far, and `name` is the variable that comes next."""
    success = _greatest_success(case, world)
    expect(f"next after {world}", state.next, name)
    expect(f"success after {world}", state.success_probability, success)
    if case.variables[name].is_chance:
        expect(f"outcomes after {world}", state.outcomes, branches)
        return
    options = {value: _greatest_success(case, {**world, name: value}) for value in branches}
    expect(f"options after {world}", state.options, options)
    expect(f"the best option's value after {world}", options[state.best], success)


def _greatest_success(case: Case, world: World) -> Fraction:
    likeliest, *_ = exhaustive.curve(case, [(world, Fraction(1))])
    return likeliest.success
