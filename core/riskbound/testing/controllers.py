"""Checks an engine for planning models against trying every controller."""

import itertools
import random
from collections.abc import Iterator, Mapping

from riskbound.answers.result import Result
from riskbound.model.planning import OBJECTIVES, PlanningModel
from riskbound.solving.coordinator import solve
from riskbound.testing.bids import check_bid
from riskbound.testing.subject import Subject, expect, require, showing

_STATES = ["a", "b", "c", "d", "e"]  # the last is the goal
_OBSERVATIONS = "op"
_ACTIONS = "lr"

Rules = Mapping[tuple[int, str], tuple[str, int]]  # from memory and observation to action and next memory
Node = tuple[str, int]  # a state of the system, and the controller's memory


def check_planning_engine(subject: Subject, seed: int) -> None:
    """The verdict, the least memory, and that the controller meets the objective."""
    model = random_planning_model(seed)
    with showing("The model", model):
        check_bid(subject, model)
        check_answer(model, solve(model, config=subject.config))


def check_answer(model: PlanningModel, result: Result) -> None:
    """The result must have a controller of the least memory, if the model allows one."""
    least = least_memory(model)
    expect("status", result.status, "infeasible" if least is None else "solved")
    expect("memory", result.memory, least)
    if least is None:
        return
    if result.controller is None:
        raise AssertionError("the model is solved, and there is no controller")
    expect("the controller's memory", result.controller.memory, least)
    require(meets(model, result.controller.rules), f"the rules {result.controller.rules} miss the objective")


def random_planning_model(seed: int) -> PlanningModel:
    """Five states that show only two observations. Successive seeds take the objectives in turn."""
    rng = random.Random(seed)
    states = {}
    for name in _STATES:
        observation = rng.choice(_OBSERVATIONS)
        actions = {}
        for action in _ACTIONS:
            if rng.random() < 0.95:
                actions[action] = rng.sample(_STATES, rng.choice([1, 1, 1, 2]))
        states[name] = {"observation": observation, "actions": actions}
    initial = _STATES[: rng.randint(1, 2)]
    objective = OBJECTIVES[seed % len(OBJECTIVES)]
    return PlanningModel(states, initial, _STATES[-1:], objective=objective, max_memory=2)


def least_memory(model: PlanningModel) -> int | None:
    """The fewest memory states with which some controller meets the objective. None if the most allowed are too few."""
    for memory in range(1, model.max_memory + 1):
        if any(meets(model, rules) for rules in all_rules(memory)):
            return memory
    return None


def all_rules(memory: int) -> Iterator[Rules]:
    """The rules of every controller with this many memory states."""
    situations = list(itertools.product(range(memory), _OBSERVATIONS))
    responses = list(itertools.product(_ACTIONS, range(memory)))
    for chosen in itertools.product(responses, repeat=len(situations)):
        yield dict(zip(situations, chosen, strict=True))


def meets(model: PlanningModel, rules: Rules) -> bool:
    """Whether the controller meets the model's objective: whether every node that a run can come to is safe."""
    starts = {(state, 0) for state in model.initial}
    is_repeated = model.objective.startswith("repeated")
    return all(_is_safe(model, rules, node) for node in _reachable(model, rules, starts, past_goals=is_repeated))


def _is_safe(model: PlanningModel, rules: Rules, node: Node) -> bool:
    """A run must not be stuck here. Short of a goal it must have a way to one or, if bounded, no way back here."""
    state, _ = node
    successors = _successors(model, rules, node)
    if state in model.goal:
        return bool(successors) or not model.objective.startswith("repeated")
    ahead = _reachable(model, rules, successors, past_goals=False)
    if model.objective.endswith("bounded"):
        return bool(successors) and node not in ahead
    return any(later in model.goal for later, _ in ahead)


def _successors(model: PlanningModel, rules: Rules, node: Node) -> set[Node]:
    """There are none if the controller has no rule here, or picks an action that the state lacks."""
    state, memory = node
    observation, actions = model.states[state]
    if (memory, observation) not in rules:
        return set()
    action, next_memory = rules[memory, observation]
    return {(successor, next_memory) for successor in actions.get(action, ())}


def _reachable(model: PlanningModel, rules: Rules, starts: set[Node], *, past_goals: bool) -> set[Node]:
    reached, pending = set(starts), list(starts)
    while pending:
        node = pending.pop()
        state, _ = node
        if past_goals or state not in model.goal:
            fresh = _successors(model, rules, node) - reached
            reached |= fresh
            pending += fresh
    return reached
