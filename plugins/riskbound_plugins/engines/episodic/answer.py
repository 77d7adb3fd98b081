"""From an episodic model to its schedule, trajectory and windows, or to what clashes."""

import itertools
from collections.abc import Iterable, Mapping
from typing import Any

from riskbound import EpisodicModel, Result
from riskbound.plugin import BoundEpisodes, Context, Link, TemporalNetwork, Time, episodes_of, simplest
from riskbound_plugins.engines.episodic.learning import Learner
from riskbound_plugins.engines.episodic.stages import fullest_stages
from riskbound_plugins.engines.episodic.states import Stage, States


def solve_episodic(model: EpisodicModel, context: Context) -> Result:
    bound = episodes_of(model)
    times = TemporalNetwork(bound.problem.links).schedule()
    if isinstance(times, list):
        return _infeasible(model, (int(link.origin[1]) for link in times))
    states, everything = States(bound, context), range(len(bound.episodes))
    found: Mapping[str, int] | list[int] | None
    if context.setting("engine", "episodic", "method") == "orders":
        from riskbound_plugins.engines.episodic.orders import Orders

        orders = Orders(bound, states, times, context)
        found = orders.solve()
        if found is None:
            suspects = sorted({number for conflict in orders.conflicts for stage in conflict for number in stage})
            return _infeasible(model, Learner(bound, states, times, context).minimal(suspects))
    else:
        learner = Learner(bound, states, times, context)
        found = learner.solve(everything)
        if isinstance(found, list):
            return _infeasible(model, learner.minimal(found))
    first = min(found.values(), default=0)
    schedule = {event: time - first for event, time in found.items()}
    stages = list(fullest_stages(bound.episodes, everything, schedule))
    return Result(
        status="solved",
        schedule=bound.problem.in_units(schedule),
        trajectory=_trajectory(model, states, stages, schedule),
        windows=_windows(bound, stages, schedule),
    )


def _infeasible(model: EpisodicModel, numbers: Iterable[int]) -> Result:
    clashing, count = {}, len(model.episodes)
    for number in sorted(numbers):
        entry = model.episodes[number] if number < count else model.temporal[number - count]
        place = f"episodes[{number}]" if number < count else f"temporal[{number - count}]"
        clashing[place] = f"{entry.start} to {entry.end}" + (
            f": {model.episodes[number].holds}" if number < count else ""
        )
    return Result(status="infeasible", clashing=clashing)


def _trajectory(
    model: EpisodicModel, states: States, stages: list[Stage], schedule: Mapping[str, int]
) -> tuple[Mapping[str, Any], ...]:
    """A fullest stage's values last until the next one's first new episode starts, so thinner stages share them."""
    bound, domains = episodes_of(model), {variable.name: variable.domain for variable in model.state_variables}
    components = states.components(stages or [frozenset()])
    solved = [pair for each in components for pair in zip(each, states.solve(each) or (), strict=True)]
    ends = [min(schedule[bound.episodes[k].start] for k in b - a) for a, b in itertools.pairwise(stages)]
    pieces: list[dict[str, Any]] = []
    for (stage, values), ticks in zip(solved, [*ends, max(schedule.values(), default=0)], strict=True):
        named = {name: domains[name][index] for name, index in states.completed(stage, values).items()}
        start = pieces[-1]["end"] if pieces else 0
        if pieces and pieces[-1]["values"] == named:
            start = pieces.pop()["start"]
        pieces.append({"start": start, "end": simplest(ticks * bound.problem.tick), "values": named})
    return tuple(pieces)


def _windows(
    bound: BoundEpisodes, stages: list[Stage], schedule: Mapping[str, int]
) -> dict[str, tuple[Time, Time | None]]:
    """Each event's range, from the first event on, over the schedules in which no new episodes overlap."""
    episodes, tick = bound.episodes, bound.problem.tick
    gaps = [f"\0{number}" for number in range(len(stages) - 1)]  # a moment between each two stages
    ordered = [(each.end, each.start) for each in episodes if schedule[each.start] == schedule[each.end]]
    ordered += itertools.pairwise(gaps)
    for gap, (before, after) in zip(gaps, itertools.pairwise(stages), strict=True):
        ordered += [(episodes[k].end, gap) for k in before - after]
        ordered += [(gap, episodes[k].start) for k in after - before]
    network = TemporalNetwork([*bound.problem.links, *(Link(earlier, later, 0, None) for earlier, later in ordered)])
    in_time = sorted(schedule, key=schedule.__getitem__)
    windows = network.windows(dict.fromkeys(in_time[:1], 0))

    def in_units(earliest: int, latest: int | None) -> tuple[Time, Time | None]:
        return simplest(earliest * tick), None if latest is None else simplest(latest * tick)

    return {event: in_units(*windows[event]) for event in in_time}
