"""The distribution of one variable given the values of others.

Only the ancestors of the target and the evidence matter, since the rest sum to 1. If no open decision is among them,
they are a Bayesian network, for the inference backend. Otherwise probability is pushed through the policy.
"""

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
from riskbound.framework.session import Session
from riskbound.logic.derived import reads_state
from riskbound.logic.recall import Summary
from riskbound.model.language.domains import Value
from riskbound.model.model import Model, lowered
from riskbound.problem.problem import Slot
from riskbound.problem.tables.factors import Factor, posterior_of, weight_factor

_LEAST_TRUSTED = 1e-100  # below this a backend's products may have underflowed
# By the cursor, what is still needed of the history, and the target's value index. Decimals reach far below the least
# float, so a value that findings have all but ruled out can come back.
_Masses = dict[tuple[Any, Summary, int], Decimal]


@dataclass(frozen=True)
class Posterior:
    """One variable's probabilities given some evidence, as `posterior` finds them.

    Attributes:
        evidence_probability: How likely the given values were. It is 1 if none were given.
        probabilities: The probability of each value. The key None stands for the variable's being inactive.
    """

    evidence_probability: float
    probabilities: Mapping[Value | None, float]


def infer(
    model: Model, policy: Callable[[], Policy], target: str, given: Mapping[str, Value], session: Session
) -> Posterior:
    """The target's distribution given any values. `policy` is called only if one is needed."""
    problem = lowered(model).problem.without_conditionals()
    domains = lowered(model).domains
    for name in (target, *given):
        if name in domains.derived:
            raise HistoryError(f"{name} is derived, and a posterior takes only decisions and chance variables")
        if name not in domains:
            raise HistoryError(f"unknown variable {brief(name)}{suggestion(name, domains)}")
    evidence = {name: domains[name].index_of_word(name, value) for name, value in given.items()}
    needed = {target, *evidence}
    for slot in reversed(problem.slots):
        if slot.name in needed:
            needed.update(slot.parents)
    slots = [slot for slot in problem.slots if slot.name in needed]
    has_state = problem.state_depth and reads_state(*(guard for slot in slots for guard, _ in slot.rows))
    if not has_state and all(slot.kind == "chance" or slot.name in evidence for slot in slots):
        network = {slot.name: _table(slot, problem.sizes, evidence) for slot in slots}
        probability, row = session.backend("inference").posterior(network, target, evidence)
        if not probability > _LEAST_TRUSTED:  # NaN too
            probability, row = posterior_of(network, target, evidence)
    else:
        with localcontext(WIDE_DECIMALS):
            probability, row = _following(policy(), target, evidence)
    if not probability:
        facts = ", ".join(f"{name} = {value}" for name, value in given.items())
        raise HistoryError(f"the evidence is impossible: {facts} has probability 0")
    keys: list[Value | None] = [*domains[target].values, None]
    probabilities = dict(zip(keys, map(float, row), strict=False))
    return Posterior(probability, FrozenMap(probabilities))


def _table(slot: Slot, sizes: Mapping[str, int], evidence: Mapping[str, int]) -> Factor:
    factor = weight_factor(slot, sizes)
    if slot.kind != "decision":
        return factor
    # A decision is certain to take its given value, wherever it is active.
    given = evidence[slot.name]
    taken = np.where(factor.table[..., given] > 0, given, slot.size - 1)
    return Factor(factor.scope, np.eye(slot.size)[taken])


def _following(policy: Policy, target: str, evidence: Mapping[str, int]) -> tuple[float, list[float]]:
    """Pushes probability forward through the policy, remembering only the values that will be read again."""
    course = course_of(policy)
    walker = Walker(course, evidence)
    last = max(depth for depth, slot in enumerate(walker.slots) if slot.name == target or slot.name in evidence)
    masses: _Masses = {(course.table.root, (), 0): Decimal(1)}
    for depth in range(last + 1):
        masses = _advanced(masses, walker, depth, target, evidence)
    total = sum(masses.values())
    row = [0.0] * course.domains[target].size
    for (_, _, index), mass in masses.items():
        row[index] += float(mass / total)
    probability = min(1.0, max(float(total), TINY)) if total else 0.0
    return probability, row


def _advanced(masses: _Masses, walker: Walker, depth: int, target: str, evidence: Mapping[str, int]) -> _Masses:
    """The masses after one more variable, less those that the evidence rules out."""
    name = walker.slots[depth].name
    if name not in evidence and _looks_at_the_clock(masses, walker, depth):
        raise HistoryError(f"the policy decides {name} by the clock, so a posterior needs its value as a given")
    following: _Masses = {}
    for (cursor, summary, index), mass in masses.items():
        for move in walker.moves(depth, cursor, walker.recall.world(depth, summary)):
            if name in evidence and move.taken != evidence[name]:
                continue
            kept = walker.recall.after(depth, summary, name, move.taken)
            key = move.cursor, kept, move.taken if name == target else index
            following[key] = following.get(key, 0) + mass * Decimal(move.probability)
    return following


def _looks_at_the_clock(masses: _Masses, walker: Walker, depth: int) -> bool:
    table, slot = walker.course.clocked, walker.slots[depth]
    if table is None or slot.kind != "decision":
        return False
    return any(len(table.choices(cursor.node, walker.positions[slot.name])) > 1 for cursor, *_ in masses)
