"""Each search yields ever cheaper solutions; its last is the cheapest."""

from collections.abc import Iterator

from riskbound.plugin import Assignment
from riskbound_plugins.engines.backtracking.checks import Blame, Checks


def chronological(checks: Checks) -> Iterator[Assignment]:
    """CondBT-B+B: on a dead end, undo the latest choice."""
    names = list(checks.slots)
    partial: dict[str, int] = {}
    untried: list[Iterator[int]] = []
    while not checks.hopeless:
        if len(partial) == len(names):
            checks.incumbent = checks.cost()
            yield dict(partial)
        else:
            name = names[len(partial)]
            if len(untried) == len(partial):
                untried.append(iter(checks.values(name, partial)))
            if any(checks.assign(name, value, partial) is None for value in untried[-1]):
                continue
            untried.pop()
        if not partial:
            return
        checks.retract(names[len(partial) - 1], partial)


def dynamic(checks: Checks) -> Iterator[Assignment]:
    """CondDB-B+B: on a dead end, undo the latest choice that is to blame and keep the later ones."""
    partial: dict[str, int] = {}  # in the order of assignment
    eliminated: dict[str, dict[int, Blame]] = {name: {} for name in checks.slots}
    while not checks.hopeless:
        # Extension 1: the first unassigned variable of a total order, in which its activators precede it.
        name = next((name for name in checks.slots if name not in partial), None)
        nogood = checks.too_dear()  # extension 4
        if nogood is None and name is None:
            checks.incumbent = checks.cost()
            yield dict(partial)
            continue
        if nogood is None and name is not None:
            nogood = _extend(checks, name, partial, eliminated[name])
        if nogood is None:
            continue
        if not nogood:
            return
        culprit = next(other for other in reversed(partial) if other in nogood)
        value = partial[culprit]
        removed = _remove_with_dependants(checks, culprit, partial)
        for reasons in eliminated.values():
            for stale in [other for other, blame in reasons.items() if not removed.isdisjoint(blame)]:
                del reasons[stale]
        eliminated[culprit][value] = nogood - {culprit}


def _extend(checks: Checks, name: str, partial: dict[str, int], eliminated: dict[int, Blame]) -> Blame | None:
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


def _remove_with_dependants(checks: Checks, name: str, partial: dict[str, int]) -> set[str]:
    """Extension 3: a variable leaves the partial solution with anything that decided its activity."""
    removed = {name}
    for other in list(partial):
        if other == name or not removed.isdisjoint(checks.activators[other]):
            removed.add(other)
            checks.retract(other, partial)
    return removed
