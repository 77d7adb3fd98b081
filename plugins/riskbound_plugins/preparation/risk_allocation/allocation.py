"""Conflict-directed risk allocation.

Bounds start almost as wide as the distributions. Each conflict of controllability says by how much some of them
must narrow, and that is spread where it loses the least probability. The result is sound but not always the best.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from riskbound import Model, Requirement, Temporal, chance
from riskbound.plugin import TRUE, Conflict, Link, PrepareRequest, TemporalNetwork, problem_of
from riskbound_plugins.common.controllability import find_conflicts

_TAIL = 1e-9
_STEPS = 10_000  # the fewest ticks across a distribution
_PORTIONS = 40
# With choices, narrowing for one scenario costs the others too. Each try gives up scenarios below one of these.
_LEAST_MASSES = (0.0, 0.3, 0.7, 0.9, 0.99)


def best_allocation(request: PrepareRequest) -> Model:
    guarded = any(link.guard is not TRUE for link in problem_of(request.model).links)
    models = list(
        dict.fromkeys(_Allocation(request, least).model() for least in _LEAST_MASSES[: None if guarded else 1])
    )

    def merit(model: Model) -> tuple[bool, float, float]:
        result = request.solve(model)
        cost = float(result.expected_cost or 0) if model.risk_bound is not None else 0.0
        return result.status == "solved", -cost, result.success_probability or 0.0

    return max(models, key=merit) if len(models) > 1 else models[0]


class _Allocation:
    def __init__(self, request: PrepareRequest, least_mass: float) -> None:
        self.request, self.least_mass, self.problem = request, least_mass, problem_of(request.model)
        self.entries = {k: entry for k, entry in enumerate(request.model.temporal) if entry.distribution}
        ends = {k: _wide_bounds(entry) for k, entry in self.entries.items()}
        narrowest = min(high - low for low, high in ends.values())
        self.finer = 1
        while self.problem.tick / self.finer > Fraction(narrowest) / _STEPS:
            self.finer *= 10
        self.tick = self.problem.tick / self.finer
        self.bounds = {
            k: (round(Fraction(low) / self.tick), round(Fraction(high) / self.tick)) for k, (low, high) in ends.items()
        }

    def mass(self, number: int, low: int, high: int) -> float:
        entry = self.entries[number]
        assert entry.distribution is not None
        least, most = entry.support
        inside = entry.distribution.mass(max(least, float(low * self.tick)), min(most, float(high * self.tick)))
        return min(1.0, inside / entry.distribution.mass(least, most))

    def current(self, link: Link) -> Link:
        scaled = link.low and link.low * self.finer, link.high and link.high * self.finer
        low, high = self.bounds.get(int(link.origin[1]), scaled)
        return replace(link, low=low, high=high)

    def narrow_for(self, links: list[Link]) -> Sequence[Link] | None:
        """Narrow until the links are controllable; or leave all bounds as they were and return the links."""
        before, numbers = dict(self.bounds), [k for link in links if (k := int(link.origin[1])) in self.bounds]
        while conflict := TemporalNetwork(map(self.current, links)).control_conflict():
            if (
                not self.resolve(conflict)
                or math.prod(self.mass(k, *self.bounds[k]) for k in numbers) <= self.least_mass
            ):
                self.bounds = before
                return links
        return None

    def resolve(self, conflict: Conflict) -> bool:
        gains: dict[tuple[int, int], int] = {}  # by how much the cycle lengthens when a bound moves one tick inwards
        deficit = -sum(low * (link.low or 0) + high * (link.high or 0) for link, low, high in conflict.shares)
        for link, low, high in conflict.shares:
            if (number := int(link.origin[1])) in self.bounds:
                gains[number, 0], gains[number, 1] = gains.get((number, 0), 0) + low, gains.get((number, 1), 0) - high
        portion = max(1, deficit // _PORTIONS)
        if deficit <= 0:
            return False
        while deficit > 0:
            moves = []
            for (number, side), gain in gains.items():
                low, high = self.bounds[number]
                if gain > 0 and low + (ticks := -(-min(portion, deficit) // gain)) < high:
                    narrowed = (low, high - ticks) if side else (low + ticks, high)
                    kept = self.mass(number, *narrowed) / (self.mass(number, low, high) or 1)
                    moves.append((kept ** (1 / (ticks * gain)), number, narrowed, ticks * gain))
            if not moves:
                return False
            _, number, narrowed, gained = max(moves)
            self.bounds[number] = narrowed
            deficit -= gained
        return True

    def model(self) -> Model:
        given = self.request.model
        for _ in find_conflicts(self.problem, self.narrow_for, self.request.context):
            pass  # the temporal stage finds those that remain again
        temporal, variables, requirements = list(given.temporal), [], []
        for number, (low, high) in self.bounds.items():
            entry, mass = self.entries[number], self.mass(number, low, high)
            temporal[number] = entry.replace(min=low * self.tick, max=high * self.tick, distribution=None)
            name = self.problem.unused_name(f"overrun({number})")
            variables.append(chance(name, [0, 1], [mass, 1 - mass], active_when=entry.when, observed=False))
            span = (
                f"{entry.start} to {entry.end} takes between {float(low * self.tick):g} and {float(high * self.tick):g}"
            )
            requirements.append(Requirement(~(variables[-1] == 1), span))
        return given.replace(
            variables=[*given.variables, *variables],
            constraints=[*given.constraints, *requirements],
            temporal=temporal,
            order=[*self.problem.sizes, *variables],
        )


def _wide_bounds(entry: Temporal) -> tuple[float, float]:
    """Bounds on all but the far tails, kept apart even where floats cannot tell the distribution from a point."""
    assert entry.distribution is not None
    least, most = entry.support
    low, high = (entry.distribution.quantile(share, least, most) for share in (_TAIL, 1 - _TAIL))
    margin = _TAIL * high or _TAIL
    if high - low < margin:
        return max(least, low - margin), min(most, high + margin)
    return low, high
