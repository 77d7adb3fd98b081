"""The distribution of one variable given the values of others."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal, localcontext
from typing import Any

import numpy as np

from riskbound.answers.policy.policy import Policy, course_of
from riskbound.answers.policy.worlds import Walker
from riskbound.base.errors import HistoryError, brief, suggestion
from riskbound.base.frozen import FrozenMap
from riskbound.base.tolerance import TINY, WIDE_DECIMALS
from riskbound.framework.config import ConfigSource
from riskbound.framework.session import Session
from riskbound.model.language.domains import Value
from riskbound.model.model import Model, lowered
from riskbound.problem.problem import Slot
from riskbound.problem.tables.factors import Factor, posterior_of, weight_factor
from riskbound.solving.coordinator import solve

_LEAST_TRUSTED = 1e-100  # below this a backend's products may have underflowed


@dataclass(frozen=True)
class Posterior:
    """The key None in `probabilities` stands for a conditional variable's being inactive."""

    evidence_probability: float
    probabilities: Mapping[Value | None, float]


def posterior(
    source: Model | Policy, target: str, given: Mapping[str, Value] | None = None, *, config: ConfigSource = None
) -> Posterior:
    """The target's distribution given any values. Constraints play no part.

    A given decision is taken as made. The policy makes the others; a model is solved first if one of them matters.
    """

    def policy() -> Policy:
        found = source if isinstance(source, Policy) else solve(source, config=config).policy
        if found is None:
            raise HistoryError("this needs the decisions of a policy, and the model has none")
        return found

    return infer(source.model if isinstance(source, Policy) else source, policy, target, given or {}, Session(config))


def infer(
    model: Model, policy: Callable[[], Policy], target: str, given: Mapping[str, Value], session: Session
) -> Posterior:
    problem, domains = lowered(model).problem.without_conditionals(), lowered(model).domains
    for name in (target, *given):
        if name not in domains:
            raise HistoryError(f"unknown variable {brief(name)}{suggestion(name, domains)}")
    evidence = {name: domains[name].index_of_word(name, value) for name, value in given.items()}
    needed = {target, *evidence}
    for slot in reversed(problem.slots):
        needed.update(slot.parents if slot.name in needed else ())
    slots = [slot for slot in problem.slots if slot.name in needed]
    if all(slot.kind == "chance" or slot.name in evidence for slot in slots):
        network = {slot.name: _table(slot, problem.sizes, evidence) for slot in slots}
        probability, row = session.backend("inference").posterior(network, target, evidence)
        if not probability > _LEAST_TRUSTED:
            probability, row = posterior_of(network, target, evidence)
    else:
        with localcontext(WIDE_DECIMALS):
            probability, row = _following(policy(), target, evidence)
    if not probability:
        facts = ", ".join(f"{name} = {value}" for name, value in given.items())
        raise HistoryError(f"the evidence is impossible: {facts} has probability 0")
    keys: list[Value | None] = [*domains[target].values, None]
    return Posterior(probability, FrozenMap(dict(zip(keys, map(float, row), strict=False))))


def _table(slot: Slot, sizes: Mapping[str, int], evidence: Mapping[str, int]) -> Factor:
    factor = weight_factor(slot, sizes)
    if slot.kind == "decision":  # certain to take its given value, wherever it is active
        taken = np.where(factor.table[..., evidence[slot.name]] > 0, evidence[slot.name], slot.size - 1)
        return Factor(factor.scope, np.eye(slot.size)[taken])
    return factor


def _following(policy: Policy, target: str, evidence: Mapping[str, int]) -> tuple[float, list[float]]:
    """Pushes probability forward through the policy, remembering only the values that will be read again."""
    walker = Walker(course_of(policy), evidence)
    last = max(depth for depth, slot in enumerate(walker.slots) if slot.name == target or slot.name in evidence)
    # Decimals reach far below the least float, so a value that findings have all but ruled out can come back.
    masses: dict[tuple[Any, tuple[tuple[str, int], ...]], Decimal] = {(course_of(policy).table.root, ()): Decimal(1)}
    for depth, slot in enumerate(walker.slots[: last + 1]):
        reached, masses = masses, {}
        for (cursor, values), mass in reached.items():
            for move in walker.moves(depth, cursor, dict(values)):
                if evidence.get(slot.name, move.taken) == move.taken:
                    known = (*values, (slot.name, move.taken))
                    key = (
                        move.cursor,
                        tuple(pair for pair in known if pair[0] == target or walker.still_read(pair[0], depth)),
                    )
                    masses[key] = masses.get(key, 0) + mass * Decimal(move.probability)
    total = sum(masses.values())
    row = [0.0] * course_of(policy).domains[target].size
    for (_, values), mass in masses.items():
        row[dict(values)[target]] += float(mass / total)
    return min(1.0, max(float(total), TINY)) if total else 0.0, row
