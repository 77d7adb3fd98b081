"""The three answers to what the agent sees: nothing, what the order shows, or everything beforehand."""

from dataclasses import replace

from riskbound.base.errors import ConfigError, UnsupportedError, suggestion
from riskbound.problem.problem import Problem, Slot

MODES = ("none", "ordered", "all")


def observed(problem: Problem, mode: str) -> Problem:
    if mode not in MODES:
        raise ConfigError(f"observe cannot be {mode!r}{suggestion(mode, MODES)}")
    if mode == "ordered":
        return problem
    decisions = [slot for slot in problem.slots if slot.kind == "decision"]
    chance = [replace(slot, observed=True) for slot in problem.slots if slot.kind == "chance"]
    if mode == "all":
        if pair := first_dependence(chance, decisions):
            raise UnsupportedError("cannot observe all chance first: {} depends on the decision {}".format(*pair))
        return replace(problem, slots=(*chance, *decisions))
    if first_dependence(decisions, chance):
        slots = (replace(slot, observed=slot.kind == "decision") for slot in problem.slots)
        return replace(problem, slots=tuple(slots))
    return replace(problem, slots=(*decisions, *chance))  # deciding first is as blind, and needs no beliefs


def first_dependence(readers: list[Slot], others: list[Slot]) -> tuple[str, str] | None:
    names = {slot.name for slot in others}
    return next(((slot.name, name) for slot in readers for name in slot.parents if name in names), None)


def sight_features(problem: Problem) -> set[str]:
    """Whether some decision sees a chance variable ("adaptive"), and whether some does not see one ("blind")."""
    features, seen, unseen, decided = set(), False, False, False
    for slot in problem.slots:
        if slot.kind == "decision":
            features |= {name for name, holds in (("adaptive", seen), ("blind", unseen)) if holds}
            decided = True
        else:
            features |= {"blind"} if decided else set()
            seen, unseen = seen or slot.observed, unseen or not slot.observed
    return features
