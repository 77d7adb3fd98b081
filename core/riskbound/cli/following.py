"""Follows a policy through the values and times that were given on the command line."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from riskbound.answers.policy.policy import Policy
from riskbound.answers.policy.state import State
from riskbound.base.errors import HistoryError, InputError, brief, listing
from riskbound.model import fields
from riskbound.model.language.domains import Value


def times_of(words: Sequence[str]) -> dict[str, Fraction]:
    """The times of `--at`, by event. The empty name stands for the one that the policy asks about."""
    times = {}
    for word in words:
        event, _, time = word.rpartition("=")
        if event in times:
            twice = f"the time of {event} twice" if event else "two times with no event; write --at EVENT=TIME"
            raise HistoryError(f"--at gives {twice}")
        try:
            times[event] = fields.exact(time)
        except InputError:
            raise HistoryError(f"--at needs TIME or EVENT=TIME, not {brief(word)}") from None
    return times


def followed(
    policy: Policy, given: Mapping[str, Value], times: Mapping[str, Fraction], warn: Callable[[str], None]
) -> tuple[State, dict[str, Value]]:
    """The state after the given values, and the decisions before the last of them that the policy has made."""
    for variable in policy.model.derived:
        if variable.name in given:
            raise HistoryError(f"{variable.name} is derived, so it is no part of a history; give what it follows from")
    decided: dict[str, Value] = {}
    positions = {name: position for position, name in enumerate(policy.order)}
    last = max((positions.get(name, -1) for name in given), default=-1)
    state = policy.start()
    while (name := state.next) is not None and positions[name] <= last:
        state = state.at(times[state.clock]) if state.clock and state.clock in times else state
        if name in given:
            if _is_impossible(state, given[name]):
                warn(f"{name} = {given[name]} has probability 0 after what came before it")
            if positions[name] == last:
                break
            state = state.after(given[name])
        elif (best := state.best) is not None:
            if state.clock and state.clock not in times:
                warn(f"{name} is chosen for the median time of {state.clock}; give that with --at EVENT=TIME")
            decided[name] = best
            state = state.after(best)
        elif None in (state.outcomes or ()):  # it may turn out inactive, and the history says that it did
            state = state.after(None)
        else:
            break
    state = policy.after({**given, **decided})  # which says what is wrong with a history
    return _timed(policy, state, times) if times else state, decided


def _is_impossible(state: State, value: Value) -> bool:
    """The value may still be the word that was typed."""
    return any(not chance and str(each) == str(value) for each, chance in (state.outcomes or {}).items())


def _timed(policy: Policy, reached: State, times: Mapping[str, Fraction]) -> State:
    """The same history, with the clock read wherever the policy looks at it."""
    history, state, unused = reached.history, policy.start(), dict(times)
    readings: dict[str, Fraction] = {}
    while True:
        if state.clock and state.clock in times:
            unused.pop(state.clock, None)
            readings[state.clock] = times[state.clock]
            state = state.at(times[state.clock])
        if state.next == reached.next:
            break
        state = state.after(history.get(state.next or ""))
    if "" in unused:
        if state.clock in readings:
            raise HistoryError(f"--at gives the time of {state.clock} twice")
        state = state.at(unused[""])
        readings[state.clock or ""] = unused.pop("")
    if unused:
        hint = f"; here it looks at {state.clock}" if state.clock else ""
        raise HistoryError(f"the policy does not look at the time of {listing(unused)} in this history{hint}")
    for earlier, later in itertools.pairwise(readings):
        if readings[later] < readings[earlier]:
            raise HistoryError(f"{later} comes after {earlier}, but --at gives it an earlier time")
    return state
