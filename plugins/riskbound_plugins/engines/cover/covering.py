"""Repeatedly finds a decision for some uncovered world and subtracts the worlds that it covers.

An environment is a product of sets of values. Where each constraint reads one parameter, a decision's worlds
form one. Otherwise one is grown around the world that was found until no value can be added. Probabilities
come from variable elimination, so parameters may depend on each other.
"""

import itertools
import math
import time
from collections.abc import Iterator, Mapping
from typing import Any

from riskbound import Result
from riskbound.plugin import EngineRequest, Factor, acceptable, conjuncts, probability_of, weight_factor
from riskbound_plugins.common.sat.encoding import SatEncoding
from riskbound_plugins.common.single import domains_of
from riskbound_plugins.common.tables import truth_factor, with_listed_conflicts

Environment = dict[str, list[int]]
_MOST_WORLDS_LISTED = 100
_SECONDS_BETWEEN_OFFERS = 0.2


def decompose(whole: Environment, removed: Environment) -> Iterator[Environment]:
    """Algorithm 2: disjoint environments that hold the worlds of `whole` outside `removed`, which it meets."""
    for name, values in whole.items():
        if outside := [value for value in values if value not in removed[name]]:
            yield whole | {name: outside}
            whole = whole | {name: [value for value in values if value in removed[name]]}


class Covering:
    def __init__(self, request: EngineRequest) -> None:
        self.context, self.domains = request.context, domains_of(request)
        self.problem = problem = with_listed_conflicts(request.problem, self.context)
        decisions = [slot for slot in problem.slots if slot.kind == "decision"]
        self.solver = self.context.backend("sat", ["assumptions"]).solver()
        self.encoding = SatEncoding(problem.sizes, self.solver.add_clause)
        self.encoding.require_possible(problem.slots)
        self.encoding.require(rule.formula for rule in problem.rules)
        rules = conjuncts(*(rule.formula for rule in problem.rules))
        self.constraints = [truth_factor(formula, problem.sizes) for formula in rules]
        self.constraints += [weight_factor(slot, problem.sizes) for slot in decisions]
        chance = [slot for slot in problem.slots if slot.kind == "chance"]
        self.weights: list[Factor] = [weight_factor(slot, problem.sizes) for slot in chance]
        self.everything = {slot.name: list(range(slot.size)) for slot in chance}
        self.decisions: list[Mapping[str, Any]] = []
        self.bad: list[Environment] = []

    def run(self) -> Result:
        """Algorithm 3, taking the likeliest uncovered environment first."""
        uncovered, good, offered = [(1.0, self.everything)], 0.0, -math.inf
        while uncovered:
            self.context.progress("decisions found", len(self.decisions))
            uncovered.sort(key=lambda entry: entry[0])
            found = self.solve_in(uncovered[-1][1])
            if found is None:
                self.bad.append(uncovered.pop()[1])
            else:
                uncovered, gained = self.subtract(uncovered, found)
                good = min(1.0, good + gained)
            if time.monotonic() > offered + _SECONDS_BETWEEN_OFFERS:
                self.context.offer(success_probability=good, details={"decisions": tuple(self.decisions)})
                self.context.bounds(good, min(1.0, good + sum(probability for probability, _ in uncovered)))
                offered = time.monotonic()
        good = good if self.bad else 1.0
        status: Any = "solved" if acceptable(good, self.problem.risk_bound) else "infeasible"
        single = self.decisions[0]["decision"] if self.decisions and not self.everything else None
        return Result(status=status, success_probability=good, assignment=single, details=self.details())

    def solve_in(self, environment: Environment) -> dict[str, int] | None:
        gates = self.encoding.gates.values
        outside = [
            -gate.literal for name, kept in environment.items() for k, gate in enumerate(gates[name]) if k not in kept
        ]
        return self.encoding.assignment(set(self.solver.get_model())) if self.solver.solve(outside) else None

    def subtract(
        self, uncovered: list[tuple[float, Environment]], found: Mapping[str, int]
    ) -> tuple[list[tuple[float, Environment]], float]:
        covered, remaining, gained = self.covered_by(found), [], 0.0
        for probability, environment in uncovered:
            common = {
                name: [value for value in values if value in covered[name]] for name, values in environment.items()
            }
            if all(common.values()):
                gained += self.probability(common)
                remaining += [(p, part) for part in decompose(environment, covered) if (p := self.probability(part))]
            else:
                remaining.append((probability, environment))
        chosen = {name: self.values(name, [index])[0] for name, index in found.items() if name not in covered}
        decision = {name: value for name, value in chosen.items() if value is not None}
        self.decisions.append({"decision": decision, **self.described(covered), "added": gained})
        return remaining, gained

    def covered_by(self, found: Mapping[str, int]) -> Environment:
        box = {name: [index] for name, index in found.items()}
        for name, values in self.everything.items():
            own = [constraint for constraint in self.constraints if name in constraint.scope]
            box[name] = [value for value in values if all(c.within(box | {name: [value]}).table.all() for c in own)]
        return {name: box[name] for name in self.everything}

    def probability(self, environment: Environment) -> float:
        return probability_of(factor.within(environment) for factor in self.weights)

    def values(self, name: str, indices: list[int]) -> tuple[Any, ...]:
        known = self.domains[name]
        return tuple(known[index] if index < len(known) else None for index in indices)

    def described(self, environment: Environment) -> dict[str, Any]:
        narrowed = {
            name: self.values(name, kept) for name, kept in environment.items() if kept != self.everything[name]
        }
        return {"worlds": narrowed, "probability": self.probability(environment)}

    def details(self) -> dict[str, Any]:
        """Bad environments are split into single worlds where those are few."""
        bad = self.bad
        if sum(math.prod(map(len, environment.values())) for environment in bad) <= _MOST_WORLDS_LISTED:
            rows = (row for environment in bad for row in itertools.product(*environment.values()))
            bad = [{name: [index] for name, index in zip(self.everything, row, strict=True)} for row in rows]
        listed = sorted(map(self.described, bad), key=lambda entry: -entry["probability"])
        return {
            "decisions": tuple(self.decisions),
            "bad_worlds": tuple(e for e in listed if e["probability"]),
        }
