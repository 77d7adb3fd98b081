"""Estimates of how wide decision diagrams will be, from the structure of formulas alone.

A diagram must remember whatever a later formula still reads. For a small formula that is the values of its earlier
variables. For a wide one it is a summary: a running total, or whether a clause is already satisfied.
"""

import itertools
import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from riskbound.plugin import (
    Bid,
    Cnf,
    Formula,
    Lookup,
    Problem,
    Rows,
    SelfBuilding,
    Sum,
    Term,
    Within,
    conjuncts,
    extent,
    variables_of,
)
from riskbound_plugins.common.effort import is_tiny, weighs_risk, worlds_over

Chain = list[tuple[str, float]]  # each variable of a formula in order, with the width after it
_FEW_VARIABLES = 6
_MOST_LITERALS = 50_000  # more take too long to look through
_MANY_CLAUSES = 100
_NARROW = 64
_WIDEST = 1e30
_OPAQUE_WIDTH = 100
_MOST_BELIEFS = 300  # about where value vectors take over from listing
_QUICK_SECONDS = 0.2
_FEW_STATES = 8
_FEW_HISTORIES = 10_000
_SECONDS_PER_EDGE = 8e-8
_SECONDS_PER_LAYER = 1e-4


class DiagramEstimate(NamedTuple):
    """For one diagram in the order of play. Constraints can make it far smaller, and opaque ones far larger too."""

    seconds: float
    width: float
    is_opaque: bool
    histories: float = 1  # how many there are where each may have a belief of its own

    @property
    def beliefs_may_multiply(self) -> bool:
        """Value vectors tame a hidden state of few values, and only sometimes a larger one."""
        return self.width > _FEW_STATES and self.histories > _FEW_HISTORIES


def diagram_bid(problem: Problem) -> Bid | None:
    """The bid for one diagram in the order of play. None for clauses, unless they are sure to be narrow."""
    if problem.clausal and _literal_count(problem) > _MOST_LITERALS:
        return None
    estimate = diagram_estimate(problem)
    seconds, width, is_opaque, _ = estimate
    reason = f"a diagram in the order of play is at most about {round(width):.6g} wide"
    if problem.state_depth > 1:
        reason += ", times the values of the derived state"
    if problem.clausal and width > _NARROW:
        return None
    if problem.clausal:
        return Bid(min(seconds, 0.5), reason, spread=1)
    if estimate.beliefs_may_multiply:
        return Bid(seconds, reason, spread=20)
    if seconds <= 1 or not (problem.rules or is_opaque):
        return Bid(seconds, reason, spread=3)
    # Constraints rule out most of so many states, but how many there is no telling.
    return Bid(seconds**0.25, reason, spread=30)


def is_surely_quick(problem: Problem) -> bool:
    """Whether one diagram in the order of play will do, so that no limit is to be feared."""
    if is_tiny(problem):
        return True
    if weighs_risk(problem) or (problem.clausal and _literal_count(problem) > _MOST_LITERALS):
        return False
    estimate = diagram_estimate(problem)
    is_narrow = estimate.width <= _NARROW or estimate.seconds < _QUICK_SECONDS
    return is_narrow and not (estimate.is_opaque or estimate.beliefs_may_multiply)


def _literal_count(problem: Problem) -> int:
    return sum(sum(map(len, rule.formula.clauses)) for rule in problem.rules if isinstance(rule.formula, Cnf))


def diagram_estimate(problem: Problem) -> DiagramEstimate:
    """The estimate, which is kept with the problem since several bidders ask."""
    kept = vars(problem)
    if __name__ not in kept:
        # A chain of derived values is carried in registers, whatever the compiler.
        kept[__name__] = _estimate(problem.without_state() if problem.state_depth > 1 else problem)
    estimate: DiagramEstimate = kept[__name__]
    return estimate


def _estimate(problem: Problem) -> DiagramEstimate:
    sizes = problem.sizes
    positions = {name: position for position, name in enumerate(sizes)}
    last_read = dict(positions)
    wide: list[Formula] = []

    def read(names: Sequence[str]) -> None:
        last = max(map(positions.__getitem__, names), default=0)
        for name in names:
            last_read[name] = max(last_read[name], last)

    for slot in problem.slots:
        if len(slot.parents) <= _FEW_VARIABLES or len(slot.rows) > len(slot.parents):
            read([*slot.parents, slot.name])
        else:
            wide += [guard for guard, _ in slot.rows]
    rules: list[Formula] = []
    for rule in problem.rules:
        if isinstance(rule.formula, Cnf) and len(rule.formula.clauses) > _MANY_CLAUSES:  # too many to write out
            for clause in rule.formula.clauses:
                read([rule.formula.variables[abs(literal) - 1] for literal in clause])
        else:
            rules += conjuncts(rule.formula)
    for formula in (*rules, *(charge.guard for charge in problem.charges if charge.amount)):
        names = None if _is_long_sum(formula) else variables_of(formula)
        if names is not None and (len(names) <= _FEW_VARIABLES or isinstance(formula, Rows)):
            read(names)
        else:
            wide.append(formula)
    changes = [0.0] * (len(sizes) + 1)  # by how much the logarithm of the width grows after each position
    for name, last in last_read.items():
        changes[positions[name]] += math.log(sizes[name])
        changes[last] -= math.log(sizes[name])
    for chain in chains_of(wide, sizes, shared=True):
        before = 1.0
        for name, width in [*chain[:-1], *((name, 1) for name, _ in chain[-1:])]:
            changes[positions[name]] += math.log(width / before)
            before = width
    widths = [math.exp(min(total, math.log(_WIDEST))) for total in itertools.accumulate(changes, initial=0)]
    edges = sum(width * size for width, size in zip(widths, sizes.values(), strict=False))
    seen = [slot.name for slot in problem.slots if slot.observed] if "hidden" in problem.features else []
    histories = worlds_over(seen, sizes)
    seconds = _SECONDS_PER_EDGE * edges * min(_MOST_BELIEFS, histories) + _SECONDS_PER_LAYER * len(sizes)
    is_opaque = any(isinstance(formula, SelfBuilding) for formula in wide)
    return DiagramEstimate(seconds, max(widths), is_opaque, histories)


def _is_long_sum(formula: Formula) -> bool:
    return isinstance(formula, Within) and isinstance(formula.term, Sum) and len(formula.term.parts) > _FEW_VARIABLES


def chains_of(formulas: Iterable[Formula], sizes: Mapping[str, int], *, shared: bool) -> Iterator[Chain]:
    """A guess at each formula's own diagram. If `shared`, bounds on beginnings of one sum follow one running total."""
    positions = {name: position for position, name in enumerate(sizes)}
    families: dict[Hashable, list[Within]] = {}
    for formula in formulas:
        if isinstance(formula, Within) and isinstance(formula.term, Sum) and formula.term.parts:
            if shared:
                families.setdefault(formula.term.parts[0][1], []).append(formula)
            else:
                yield _running_total([formula], sizes, positions)
        else:
            names = sorted(variables_of(formula), key=positions.__getitem__)
            width = _plain_width(formula)
            yield [(name, width) for name in names]
    yield from (_running_total(family, sizes, positions) for family in families.values())


def _plain_width(formula: Formula) -> float:
    if isinstance(formula, Rows):
        return max(2, len(formula.rows))
    is_flat = all(len(variables_of(part)) <= 1 for part in formula.operands())
    return 2 if is_flat and not isinstance(formula, SelfBuilding) else _OPAQUE_WIDTH


def _running_total(family: Sequence[Within], sizes: Mapping[str, int], positions: Mapping[str, int]) -> Chain:
    """A total is no wider than what came before can make it, nor than what comes after can make up for."""
    longest = max((formula.term for formula in family), key=lambda term: len(term.operands()))
    assert isinstance(longest, Sum)
    steps = []
    for weight, part in longest.parts:
        names = sorted(variables_of(part), key=positions.__getitem__)
        if names:
            steps.append((names, min(abs(weight) * _reach(part), _WIDEST)))
    steps.sort(key=lambda step: positions[step[0][0]])
    bounds_beginnings = len(family) > len(steps) / 2 > 1  # which keeps it within a few of its steps
    cap = 4 * max(reach for _, reach in steps) if bounds_beginnings else sum(map(_slack, family))
    ahead, behind, totals = sum(reach for _, reach in steps), 0.0, 1.0
    chain: dict[str, float] = {}
    for names, reach in steps:
        for count, name in enumerate(names[:-1], 1):
            chain[name] = min(totals * worlds_over(names[:count], sizes), _WIDEST)
        ahead, behind = ahead - reach, behind + reach
        totals = chain[names[-1]] = min(totals * worlds_over(names, sizes), min(behind, ahead, cap) + 2)
    return sorted(chain.items(), key=lambda entry: positions[entry[0]])


def _slack(bound: Within) -> float:
    """How many totals can be open at once: a limit that is near one end of the sum's range leaves few."""
    least, most = extent(bound.term)
    limits = [limit for limit in (bound.low - 1, bound.high) if least <= limit < most]
    return min(sum(min(limit - least, most - limit) + 1 for limit in limits), _WIDEST)


def _reach(term: Term) -> int:
    """The difference between a term's greatest value and its least."""
    if isinstance(term, Lookup) and isinstance(term.numbers, range):
        return len(term.numbers) - 1
    low, high = extent(term)
    return high - low
