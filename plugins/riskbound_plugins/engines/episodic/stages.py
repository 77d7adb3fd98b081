"""The sets of episodes that overlap under a schedule."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from riskbound.plugin import BoundEpisode


def fullest_stages(
    episodes: Sequence[BoundEpisode], numbers: Iterable[int], times: Mapping[str, int]
) -> Iterator[frozenset[int]]:
    """Each locally largest set of overlapping episodes, in order. Every other set is part of one."""
    spans = ((times[episodes[number].start], times[episodes[number].end], number) for number in numbers)
    changes = sorted(change for start, end, k in spans if start < end for change in ((start, True, k), (end, False, k)))
    running: set[int] = set()
    rising = False
    for _, starts, number in changes:
        if rising and not starts:
            yield frozenset(running)
        (running.add if starts else running.remove)(number)
        rising = starts
