"""Each search yields ever cheaper solutions; its last is the cheapest.

Both give up a partial solution that breaks a rule or costs as much as the best so far. The dynamic one also
remembers, for each value that it gave up, the variables to blame, and keeps that for as long as their values stand.
A variable with no value left gives a nogood, which is all those variables together. An empty one ends the search.
The extensions named below are the paper's four to Ginsberg's dynamic backtracking.
"""

from collections.abc import Iterator

from riskbound.plugin import Assignment
from riskbound_plugins.engines.backtracking.checks import Blame, Checks

_Eliminated = dict[int, Blame]  # one variable's values that are ruled out, each with the variables to blame


def chronological(checks: Checks) -> Iterator[Assignment]:
    """CondBT-B+B: on a dead end, undo the latest choice."""
    if checks.hopeless:
        return
    names = list(checks.slots)
    partial: dict[str, int] = {}
    untried: list[Iterator[int]] = []  # for each variable on the way here
    while True:
        if len(partial) == len(names):
            checks.incumbent = checks.cost()
            yield dict(partial)
        else:
            name = names[len(partial)]
            if len(untried) == len(partial):
                untried.append(iter(checks.values(name, partial)))
            if _assign_next(checks, name, untried[-1], partial):
                continue
            untried.pop()
        if not partial:
            return
        checks.retract(names[len(partial) - 1], partial)


def _assign_next(checks: Checks, name: str, untried: Iterator[int], partial: dict[str, int]) -> bool:
    """Use up values until one passes. False if none does."""
    return any(checks.assign(name, value, partial) is None for value in untried)


def dynamic(checks: Checks) -> Iterator[Assignment]:
    """CondDB-B+B: on a dead end, undo the latest choice that is to blame and keep the later ones."""
    if checks.hopeless:
        return
    partial: dict[str, int] = {}  # in the order of assignment
    eliminated: dict[str, _Eliminated] = {name: {} for name in checks.slots}
    while True:
        nogood = checks.too_dear()  # extension 4
        if nogood is None:
            # Extension 1: the first unassigned variable of a total order, in which its activators precede it.
            name = next((name for name in checks.slots if name not in partial), None)
            if name is None:
                checks.incumbent = checks.cost()
                yield dict(partial)
                continue
            nogood = _extend(checks, name, partial, eliminated[name])
        if nogood is None:
            continue
        if not nogood:
            return
        _back_jump(checks, nogood, partial, eliminated)


def _extend(checks: Checks, name: str, partial: dict[str, int], eliminated: _Eliminated) -> Blame | None:
    """Give the variable a value, or return the nogood that resolves all its eliminations."""
    values = checks.values(name, partial)
    for value in values:
        if value not in eliminated:
            blame = checks.assign(name, value, partial)
            if blame is None:
                return None
            eliminated[value] = blame
    # Extension 2: conceding what activates the variable is a way out too.
    return checks.activators[name].union(*(eliminated[value] for value in values))


def _back_jump(checks: Checks, nogood: Blame, partial: dict[str, int], eliminated: dict[str, _Eliminated]) -> None:
    """Rule out the value of the nogood's latest variable, and forget the eliminations that rested on it."""
    culprit = next(name for name in reversed(partial) if name in nogood)
    culprit_value = partial[culprit]
    removed = _remove_with_dependants(checks, culprit, partial)
    for reasons in eliminated.values():
        stale = [value for value, blame in reasons.items() if not removed.isdisjoint(blame)]
        for value in stale:
            del reasons[value]
    eliminated[culprit][culprit_value] = nogood - {culprit}


def _remove_with_dependants(checks: Checks, name: str, partial: dict[str, int]) -> set[str]:
    """Extension 3: a variable leaves the partial solution with anything that decided its activity."""
    removed = {name}
    for other in list(partial):
        if other == name or not removed.isdisjoint(checks.activators[other]):
            removed.add(other)
            checks.retract(other, partial)
    return removed
