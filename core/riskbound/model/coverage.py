"""Proves that some case of each chance variable applies wherever the variable is active."""

from collections.abc import Mapping
from dataclasses import replace

from riskbound.base.errors import InputError
from riskbound.logic import nodes as n
from riskbound.logic.truth import decide
from riskbound.model.language.domains import Domain
from riskbound.problem.problem import Problem, Slot

_MOST_STEPS = 2_000_000


def check_coverage(problem: Problem, domains: Mapping[str, Domain]) -> Problem:
    """The problem with each slot's last guard made TRUE, which the proof allows."""
    slots = {slot.name: slot for slot in problem.slots}
    positions = {name: position for position, name in enumerate(slots)}
    for slot in problem.slots:
        if slot.rows[-1][0] is not n.TRUE:
            parents = [slots[name] for name in sorted(_relevant(slot, slots), key=positions.__getitem__)]
            _search_gap(slot, parents, domains)
            slots[slot.name] = replace(slot, rows=(*slot.rows[:-1], (n.TRUE, slot.rows[-1][1])))
    return replace(problem, slots=tuple(slots.values()))


def _relevant(slot: Slot, slots: Mapping[str, Slot]) -> set[str]:
    """What the guards read, and what decides whether those variables are active."""
    pending = slot.parents
    found = set()
    while pending:
        name = pending.pop()
        if name not in found:
            found.add(name)
            pending += n.variables_of(slots[name].active)
    return found


def _search_gap(slot: Slot, parents: list[Slot], domains: Mapping[str, Domain]) -> None:
    place = ("variables", slot.name, "probabilities")
    everything = {parent.name: (1 << domains[parent.name].size) - 1 for parent in parents}
    pending = [(0, everything, [n.negation(slot.active), *(guard for guard, _ in slot.rows)])]
    steps = 0
    while pending:
        depth, masks, guards = pending.pop()
        steps += len(guards) + len(masks)
        if steps > _MOST_STEPS:
            raise InputError("cannot prove that some case always applies; omit `when` from the last case", place)
        verdicts = [decide(guard, masks) for guard in guards]
        if any(verdicts):
            continue
        if depth == len(parents):
            where = " and ".join(_describe(name, mask, domains[name]) for name, mask in masks.items())
            raise InputError(f"no case applies when {where or 'it is active'}; add a last case without `when`", place)
        undecided = [guard for guard, verdict in zip(guards, verdicts, strict=True) if verdict is None]
        parent = parents[depth]
        possible = [index for index in range(parent.size) if any(row[index] for _, row in parent.rows)]
        for index in reversed(possible) if decide(parent.active, masks) else [parent.size]:
            pending.append((depth + 1, masks | {parent.name: 1 << index}, undecided))


def _describe(name: str, mask: int, domain: Domain) -> str:
    index = mask.bit_length() - 1
    return f"{name} == {domain.values[index]}" if index < len(domain.values) else f"{name} is inactive"
