"""Checks an engine for episodic models against a search over every schedule in whole numbers.

The bounds are whole numbers and no constraint is strict, so a problem that has a schedule has one of those.
"""

import itertools
import operator
import random
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from riskbound.answers.result import Result
from riskbound.model.elements import Temporal
from riskbound.model.episodic import Episode, EpisodicModel
from riskbound.model.variables import decision
from riskbound.solving.coordinator import solve
from riskbound.testing.bids import check_bid
from riskbound.testing.conditions import Condition, World, all_different, comparison
from riskbound.testing.subject import Subject, expect, require, showing

DOMAINS = {"x": [0, 1, 2], "y": [2, 0, 1], "z": [1, 2]}
_STATES = [dict(zip(DOMAINS, row, strict=True)) for row in itertools.product(*DOMAINS.values())]
_EVENTS = ["a", "b", "c", "d", "e"]  # the first is the origin
_HORIZON = 3

Times = Mapping[str, Any]


class CaseEpisode(NamedTuple):
    """The condition holds from `start` until `end`. If `constant`, the variables that it reads keep one value."""

    start: str
    end: str
    condition: Condition
    shortest: int
    constant: bool


def check_episodic_engine(subject: Subject, seed: int) -> None:
    """The verdict, and with it the schedule and the trajectory, or else the episodes that are blamed."""
    episodes = random_episodes(seed)
    model = model_of(episodes)
    with showing("The model", model):
        check_bid(subject, model)
        check_answer(episodes, solve(model, config=subject.config))


# Cases


def random_episodes(seed: int) -> list[CaseEpisode]:
    """Five events in a short horizon, so that they coincide and episodes are empty or chained."""
    rng = random.Random(seed)
    episodes = []
    for _ in range(rng.randint(3, 5)):
        condition = _random_condition(rng)
        start, end = sorted(rng.sample(_EVENTS, 2))
        shortest = rng.choice([0, 1, 1, 2])
        episodes.append(CaseEpisode(start, end, condition, shortest, constant=rng.random() < 0.6))
    return episodes


def _random_condition(rng: random.Random) -> Condition:
    a, b = rng.sample(list(DOMAINS), 2)
    wanted, unwanted = rng.randint(1, 2), rng.randrange(3)
    forms = [
        comparison(f"{a} == {wanted}", [a], lambda value: value == wanted),
        comparison(f"{a} != {unwanted}", [a], lambda value: value != unwanted),
        comparison(f"{a} == {b}", [a, b], operator.eq),
        comparison(f"{a} < {b}", [a, b], operator.lt),
        comparison(f"{a} + {b} == 2", [a, b], lambda first, second: first + second == 2),
        all_different(list(DOMAINS)),
        all_different([a, b]),
    ]
    return rng.choice(forms)


def model_of(episodes: Sequence[CaseEpisode]) -> EpisodicModel:
    """The episodes as a model, with every event within the horizon."""
    origin, *others = _EVENTS
    return EpisodicModel(
        [decision(name, values) for name, values in DOMAINS.items()],
        [Episode(e.start, e.end, e.condition.text, e.shortest, constant=e.constant) for e in episodes],
        temporal=[Temporal(origin, event, 0, _HORIZON) for event in others],
    )


# Exhaustive answers


def is_feasible(episodes: Sequence[CaseEpisode], counted: Sequence[CaseEpisode]) -> bool:
    """Whether some schedule gives all the episodes their lengths, and lets the conditions of those counted hold."""
    return any(has_trajectory(counted, times) for times in _schedules(episodes))


def has_trajectory(episodes: Sequence[CaseEpisode], times: Times) -> bool:
    """Whether some trajectory fits the schedule. It follows the set of possible states from one event to the next."""
    possible: Sequence[World] = _STATES
    for moment in sorted(set(times.values())):
        running = [each for each in episodes if times[each.start] <= moment < times[each.end]]
        carrying = [each for each in running if each.constant and times[each.start] < moment]
        kept = [name for each in carrying for name in each.condition.reads]
        carried = {_values(state, kept) for state in possible}
        reachable = [state for state in _STATES if _values(state, kept) in carried]
        possible = [state for state in reachable if all(each.condition.holds(state) for each in running)]
    return bool(possible)


def _schedules(episodes: Sequence[CaseEpisode]) -> Iterator[Times]:
    for later_times in itertools.product(range(_HORIZON + 1), repeat=len(_EVENTS) - 1):
        times = dict(zip(_EVENTS, (0, *later_times), strict=True))
        if _keeps_the_bounds(episodes, times):
            yield times


def _keeps_the_bounds(episodes: Sequence[CaseEpisode], times: Times) -> bool:
    within_horizon = all(0 <= times[event] - times[_EVENTS[0]] <= _HORIZON for event in _EVENTS)
    return within_horizon and all(times[each.end] - times[each.start] >= each.shortest for each in episodes)


def _values(state: World, names: Sequence[str]) -> tuple[Any, ...]:
    return tuple(state[name] for name in names)


# Checks


def check_answer(episodes: Sequence[CaseEpisode], result: Result) -> None:
    """An engine may leave out `windows` and `clashing`. What it gives must be right."""
    expect("status", result.status, "solved" if is_feasible(episodes, episodes) else "infeasible")
    if result.status == "infeasible":
        if result.clashing is not None:
            can_fit = is_feasible(episodes, blamed_in(result, episodes))
            require(not can_fit, f"it blames {list(result.clashing)}, which can fit together")
        return
    times, pieces = result.schedule or {}, result.trajectory or ()
    expect("the set of timed events", set(times), set(_EVENTS))
    require(_keeps_the_bounds(episodes, times), f"the schedule {times} breaks a bound")
    for before, after in itertools.pairwise(pieces):
        require(before["end"] == after["start"], f"the trajectory has a gap at {before['end']}")
    for number, episode in enumerate(episodes):
        _check_episode(f"episodes[{number}]", episode, times, pieces)
    for event, (earliest, latest) in (result.windows or {}).items():
        is_inside = earliest <= times[event] and (latest is None or times[event] <= latest)
        require(is_inside, f"{event} is at {times[event]}, outside its window from {earliest} to {latest}")


def blamed_in(result: Result, episodes: Sequence[CaseEpisode]) -> list[CaseEpisode]:
    """The episodes that an infeasible result says cannot fit together."""
    places = result.clashing or {}
    return [episode for number, episode in enumerate(episodes) if f"episodes[{number}]" in places]


def _check_episode(place: str, episode: CaseEpisode, times: Times, pieces: Sequence[Mapping[str, Any]]) -> None:
    start, end = times[episode.start], times[episode.end]
    if start == end:
        return
    during = [piece for piece in pieces if max(piece["start"], start) < min(piece["end"], end)]
    is_spanned = during and during[0]["start"] <= start and end <= during[-1]["end"]
    require(is_spanned, f"the trajectory does not span {place}")
    states = [dict(piece["values"]) for piece in during]
    for state in states:
        require(state in _STATES and episode.condition.holds(state), f"the state {state} breaks {place}")
    if episode.constant:
        for name in episode.condition.reads:
            require(len({state[name] for state in states}) == 1, f"{name} changes during {place}, which is constant")
