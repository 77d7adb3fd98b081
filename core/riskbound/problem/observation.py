"""The three answers to what the agent sees: nothing, what the order shows, or everything beforehand."""

from dataclasses import replace

from riskbound.base.errors import ConfigError, UnsupportedError, suggestion
from riskbound.problem.problem import Problem, Slot

MODES = ("none", "ordered", "all")


def observed(problem: Problem, mode: str) -> Problem:
    """The problem with its slots moved or hidden, so that decisions see what the mode says.

    Raises ConfigError for an unknown mode, and UnsupportedError for "all" where chance depends on a decision.
    """
    if mode not in MODES:
        raise ConfigError(f"observe cannot be {mode!r}{suggestion(mode, MODES)}")
    if mode == "ordered":
        return problem
    decisions = [slot for slot in problem.slots if slot.kind == "decision"]
    chance = [replace(slot, observed=True) for slot in problem.slots if slot.kind == "chance"]
    if mode == "all":
        if dependence := first_dependence(chance, decisions):
            outcome, decision = dependence
            raise UnsupportedError(f"cannot observe all chance first: {outcome} depends on the decision {decision}")
        return replace(problem, slots=(*chance, *decisions))
    if first_dependence(decisions, chance):
        slots = (replace(slot, observed=slot.kind == "decision") for slot in problem.slots)
        return replace(problem, slots=tuple(slots))
    return replace(problem, slots=(*decisions, *chance))  # deciding first is as blind, and needs no beliefs


def first_dependence(readers: list[Slot], others: list[Slot]) -> tuple[str, str] | None:
    """The names of the first reader whose guards read one of the others, and of that other."""
    names = {slot.name for slot in others}
    for slot in readers:
        for parent in slot.parents:
            if parent in names:
                return slot.name, parent
    return None


def sight_features(problem: Problem) -> set[str]:
    """Whether some decision sees a chance variable ("adaptive"), and whether some does not see one ("blind")."""
    features = set()
    after_seen = after_hidden = after_decision = False
    for slot in problem.slots:
        if slot.kind == "decision":
            after_decision = True
            if after_seen:
                features.add("adaptive")
            if after_hidden:
                features.add("blind")
        else:
            after_seen |= slot.observed
            after_hidden |= not slot.observed
            if after_decision:
                features.add("blind")
    return features
