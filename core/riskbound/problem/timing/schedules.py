"""Simple temporal networks: a schedule, or the negative cycle that rules one out.

Bellman-Ford: every event starts at 0, and is pushed later only as far as some link demands. So the times at which
it comes to rest are the earliest. If it never does, the record of what pushed each event last gains a cycle.
"""

from collections import deque
from collections.abc import Iterable
from fractions import Fraction

from riskbound.problem.problem import Link

Time = int | Fraction
"""An exact time."""


def has_schedule(links: Iterable[Link]) -> bool:
    """Give only the verdict of `TemporalNetwork.schedule`.

    Args:
        links: They are taken to all hold, whatever their guards.

    Returns:
        Whether they have a schedule or, with contingent ones, are dynamically controllable.
    """
    return isinstance(execution_of(links), dict)


def execution_of(links: Iterable[Link]) -> dict[str, int] | list[Link]:
    """As earliest_times, but contingent links must be controllable, and then no times are fixed beforehand.

    A duration with a distribution counts as a plain one: it is asked only whether some length would do.
    """
    links = list(links)
    times = earliest_times(links)
    is_bounded = not any(link.distribution for link in links)
    if isinstance(times, list) or not (is_bounded and any(link.contingent for link in links)):
        return times
    from riskbound.problem.timing.controllability import Controllability

    conflict = Controllability(links).conflict
    return {} if conflict is None else conflict.links


def earliest_times(links: Iterable[Link]) -> dict[str, int] | list[Link]:
    """Each event's earliest time in ticks, none below 0; or the links of a negative cycle."""
    pushes = _pushes(links)
    times = dict.fromkeys(pushes, 0)
    causes: dict[str, tuple[str, Link]] = {}
    queue = deque(times)
    queued = set(times)
    moves = 0
    while queue:
        event = queue.popleft()
        queued.remove(event)
        for other, gap, link in pushes[event]:
            if times[event] + gap <= times[other]:
                continue
            times[other] = times[event] + gap
            causes[other] = event, link
            moves += 1
            if moves % len(times) == 0:  # seldom enough that looking costs no more than moving
                cycle = _cycle(causes)
                if cycle:
                    return cycle
            if other not in queued:
                queued.add(other)
                queue.append(other)
    return times


def _pushes(links: Iterable[Link]) -> dict[str, list[tuple[str, int, Link]]]:
    """For each event, those that come at least some gap after it, with the gap and the link that says so."""
    pushes: dict[str, list[tuple[str, int, Link]]] = {}
    for link in links:
        pushes.setdefault(link.start, [])
        pushes.setdefault(link.end, [])
        for source, target, weight in link.arcs():
            pushes[target].append((source, -weight, link))
    return pushes


def _cycle(causes: dict[str, tuple[str, Link]]) -> list[Link]:
    """A cycle among the causes, which is always a negative one; empty when there is none."""
    walked_from: dict[str, str] = {}
    for first in causes:
        event = first
        while event in causes and event not in walked_from:
            walked_from[event] = first
            event, _ = causes[event]
        if walked_from.get(event) == first:  # this walk has met itself
            return _links_around(event, causes)
    return []


def _links_around(closing: str, causes: dict[str, tuple[str, Link]]) -> list[Link]:
    event, link = causes[closing]
    backwards = [link]
    while event != closing:
        event, link = causes[event]
        backwards.append(link)
    return list(dict.fromkeys(reversed(backwards)))
