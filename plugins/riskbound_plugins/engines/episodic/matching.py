"""alldifferent as bipartite matching, with each variable's values as a bit mask."""

from collections.abc import Mapping


def match(masks: Mapping[str, int]) -> dict[str, int] | list[str]:
    """A distinct bit for each variable; or variables that between them have too few."""
    chosen: dict[str, int] = {}
    owners: dict[int, str] = {}
    used = 0
    for name in masks:
        came_from, seen, reached = {name: name}, 0, [name]
        for current in reached:
            if free := masks[current] & ~used:
                break
            fresh = masks[current] & ~seen
            seen |= fresh
            while fresh:
                bit = fresh & -fresh
                fresh ^= bit
                came_from[owners[bit]] = current
                reached.append(owners[bit])
        else:
            return reached
        bit = free & -free
        used |= bit
        while True:
            handed_on, chosen[current], owners[bit] = chosen.get(current, 0), bit, current
            if current == name:
                break
            current, bit = came_from[current], handed_on
    return chosen
