"""alldifferent as bipartite matching, with each variable's values as a bit mask.

Variables join one at a time. One that finds all its values taken looks, breadth first, for a chain of owners that
can each move on to another value. If there is none, the variables that it met own every value that any of them
may take and are one too many, so by Hall's theorem no matching exists.
"""

from collections.abc import Mapping


def match(masks: Mapping[str, int]) -> dict[str, int] | list[str]:
    """A distinct bit for each variable; or variables that between them have too few."""
    # With networkx's Hopcroft-Karp here, solves took 1.2 to 3 times as long, and 270 times with 1,000 variables.
    chosen: dict[str, int] = {}
    owners: dict[int, str] = {}
    used = 0
    for name in masks:
        wanted_by: dict[str, str] = {}  # for each owner that is met, the variable that would take its value
        reached = [name]
        seen = 0
        for current in reached:
            free = masks[current] & ~used
            if free:
                break
            fresh = masks[current] & ~seen
            seen |= fresh
            while fresh:
                bit = fresh & -fresh  # the lowest
                fresh ^= bit
                wanted_by[owners[bit]] = current
                reached.append(owners[bit])
        else:
            return reached
        # The end of the chain takes a free value, and each owner hands its own back along it.
        bit = free & -free
        used |= bit
        while current != name:
            handed_on = chosen[current]
            chosen[current] = bit
            owners[bit] = current
            current = wanted_by[current]
            bit = handed_on
        chosen[name] = bit
        owners[bit] = name
    return chosen
