"""The sets of episodes that overlap under a schedule.

A sweep through time keeps the set of running episodes. It is at its fullest just before an end that follows a start.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from riskbound.plugin import BoundEpisode

Stage = frozenset[int]  # episodes that overlap


def fullest_stages(
    episodes: Sequence[BoundEpisode], numbers: Iterable[int], times: Mapping[str, int]
) -> Iterator[Stage]:
    """Each locally largest set of overlapping episodes, in order. Every other set is part of one."""
    changes = []
    for number in numbers:
        start = times[episodes[number].start]
        end = times[episodes[number].end]
        if start < end:
            changes += [(start, True, number), (end, False, number)]
    changes.sort()  # at one time ends come first, so episodes that only touch do not overlap
    running: set[int] = set()
    rising = False
    for _, starts, number in changes:
        if starts:
            running.add(number)
        else:
            if rising:
                yield frozenset(running)
            running.remove(number)
        rising = starts
