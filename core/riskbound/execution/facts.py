"""Replays the activities of a finished run against their needs and effects."""

import itertools
from collections.abc import Iterable, Mapping, Sequence

from riskbound.logic.truth import Assignment, holds
from riskbound.model.activities import Activity
from riskbound.model.language.binder import Binder
from riskbound.model.model import Model, lowered


def activities_work(model: Model, values: Assignment, active: Iterable[int], times: Mapping[str, int]) -> bool:
    """At each event, activities end before others start, and needs are checked before effects apply."""
    if "activities" not in lowered(model).problem.features:
        return True
    binder = Binder(lowered(model).domains)
    true = {fact for fact, when in model.initial_state if when is None or holds(binder.guard(when), values)}
    entries = [(entry, entry.activity) for entry in map(model.temporal.__getitem__, active) if entry.activity]
    if any(event not in times for entry, _ in entries for event in (entry.start, entry.end)):
        return False
    passed: set[tuple[str, str]] = set()
    for event in times:  # in the order in which they happened
        for side in ("end", "start"):
            passed.add((event, side))
            here = [activity for entry, activity in entries if getattr(entry, side) == event]
            if any((fact in true) != truth for each in here for time, (fact, truth) in each.needs if time == side):
                return False
            if _interfere(here, side):
                return False
            effects = [literal for each in here for time, literal in each.effects if time == side]
            true = true - {fact for fact, truth in effects if not truth} | {fact for fact, truth in effects if truth}
            running = [
                a for entry, a in entries if (entry.start, "start") in passed and (entry.end, "end") not in passed
            ]
            if any(
                (fact in true) != truth for each in running for time, (fact, truth) in each.needs if time == "during"
            ):
                return False
    return all((fact in true) == truth for fact, truth in model.goal)


def _interfere(together: Sequence[Activity], side: str) -> bool:
    """Whether one of the activities that start or end together undoes what another needs at that instant."""
    for needing, acting in itertools.permutations(together, 2):
        effects = {literal for time, literal in acting.effects if time == side}
        added = {fact for fact, truth in effects if truth}
        changed = {fact: fact in added for fact, _ in effects}
        if any(changed.get(fact, truth) != truth for time, (fact, truth) in needing.needs if time == side):
            return True
    return False
