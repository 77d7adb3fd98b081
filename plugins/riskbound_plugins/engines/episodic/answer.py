"""From an episodic model to its schedule, trajectory and windows, or to what clashes."""

import itertools
import math
from collections.abc import Iterable, Mapping
from typing import Any

from riskbound import Result
from riskbound.episodic.model import BoundEpisodes, EpisodicModel, bound
from riskbound.frozen import FrozenMap
from riskbound.plugin import Context
from riskbound.timing.schedules import Time, earliest_times, in_units, simplest
from riskbound.timing.windows import SimpleWindows
from riskbound_plugins.engines.episodic.learning import Learner
from riskbound_plugins.engines.episodic.stages import fullest_stages
from riskbound_plugins.engines.episodic.states import Stage, States


def solve_episodic(model: EpisodicModel, context: Context) -> Result:
    problem = bound(model)
    times = earliest_times(problem.links)
    if isinstance(times, list):
        return _infeasible(model, (int(link.origin[1]) for link in times))
    states, everything = States(problem, context), range(len(problem.episodes))
    found: Mapping[str, int] | list[int] | None
    if context.setting("engine", "episodic", "method") == "orders":
        from riskbound_plugins.engines.episodic.orders import Orders

        orders = Orders(problem, states, times, context)
        found = orders.solve()
        if found is None:
            suspects = sorted({number for conflict in orders.conflicts for stage in conflict for number in stage})
            return _infeasible(model, Learner(problem, states, times, context).minimal(suspects))
    else:
        learner = Learner(problem, states, times, context)
        found = learner.solve(everything)
        if isinstance(found, list):
            return _infeasible(model, learner.minimal(found))
    first = min(found.values(), default=0)
    schedule = {event: time - first for event, time in found.items()}
    stages = list(fullest_stages(problem.episodes, everything, schedule))
    return Result(
        status="solved",
        schedule=in_units(schedule, problem.tick),
        trajectory=_trajectory(problem, states, stages, schedule),
        windows=_windows(problem, stages, schedule),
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
    problem: BoundEpisodes, states: States, stages: list[Stage], schedule: Mapping[str, int]
) -> tuple[Mapping[str, Any], ...]:
    """A fullest stage's values last until the next one's first new episode starts, so thinner stages share them."""
    components = states.components(stages or [frozenset()])
    solved = [pair for each in components for pair in zip(each, states.solve(each) or (), strict=True)]
    ends = [min(schedule[problem.episodes[k].start] for k in b - a) for a, b in itertools.pairwise(stages)]
    pieces: list[dict[str, Any]] = []
    for (stage, values), ticks in zip(solved, [*ends, max(schedule.values(), default=0)], strict=True):
        named = {name: problem.domains[name].values[index] for name, index in states.completed(stage, values).items()}
        start = pieces[-1]["end"] if pieces else 0
        if pieces and pieces[-1]["values"] == named:
            start = pieces.pop()["start"]
        pieces.append({"start": start, "end": simplest(ticks * problem.tick), "values": FrozenMap(named)})
    return tuple(map(FrozenMap, pieces))


def _windows(
    problem: BoundEpisodes, stages: list[Stage], schedule: Mapping[str, int]
) -> dict[str, tuple[Time, Time | None]]:
    """Each event's range, from the first event on, over the schedules in which no new episodes overlap."""
    arcs = [arc for link in problem.links for arc in link.arcs()]
    arcs += [(e.start, e.end, 0) for e in problem.episodes if schedule[e.start] == schedule[e.end]]
    gaps = [f"\0{number}" for number in range(len(stages) - 1)]  # a moment between each two stages
    arcs += [(later, earlier, 0) for earlier, later in itertools.pairwise(gaps)]
    for gap, (before, after) in zip(gaps, itertools.pairwise(stages), strict=True):
        arcs += [(gap, problem.episodes[k].end, 0) for k in before - after]
        arcs += [(problem.episodes[k].start, gap, 0) for k in after - before]
    in_time = sorted(schedule, key=schedule.__getitem__)
    windows = SimpleWindows(arcs, [*in_time, *gaps], dict.fromkeys(in_time[:1], 0), 0)

    def time(ticks: Any) -> Any:
        return None if ticks == math.inf else simplest(ticks * problem.tick)

    return {event: (time(windows.low.get(event, 0)), time(windows.high.get(event, 0))) for event in in_time}
