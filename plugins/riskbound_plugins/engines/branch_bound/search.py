"""Depth-first branch and bound with forward checking.

The bound is the probability of the worlds that each constraint, taken alone, still allows for some remaining
decision. The paper multiplies independent parameters' masses; variable elimination gives the same number there,
and also holds for dependent parameters and for constraints on several.
"""

import numpy as np

from riskbound import Result
from riskbound.plugin import (
    TRUE,
    EngineRequest,
    Factor,
    Value,
    acceptable,
    conjuncts,
    holds,
    probability_of,
    weight_factor,
)
from riskbound_plugins.common.single import domains_of
from riskbound_plugins.common.tables import truth_factor, with_listed_conflicts

Domains = dict[str, list[int]]


class Search:
    def __init__(self, request: EngineRequest) -> None:
        self.request, self.context = request, request.context
        problem = with_listed_conflicts(request.problem, self.context)
        rules = conjuncts(*(rule.formula for rule in problem.rules))
        self.constraints = [truth_factor(formula, problem.sizes) for formula in rules]
        self.weights: list[Factor] = []
        self.chosen_as: dict[str, str] = {}
        self.everything: Domains = {}
        for given, slot in zip(request.problem.slots, problem.slots, strict=True):
            factor = weight_factor(slot, problem.sizes)
            if slot.kind == "chance":
                self.weights.append(factor)
                continue
            choice = self.chosen_as[slot.name] = slot.name
            if given.active is not TRUE:  # one value is chosen, and the variable takes it wherever it is active
                choice = self.chosen_as[slot.name] = problem.unused_name(f"choice({slot.name})")
                taken = np.where(factor.table[..., :-1] > 0, np.arange(given.size), given.size)
                self.weights.append(Factor((*factor.scope[:-1], choice, slot.name), np.eye(slot.size)[taken]))
            self.everything[choice] = list(range(given.size))

    def run(self) -> Result:
        best, assignment = 0.0, None
        pending = [self.bounded(self.everything)]
        while pending:
            bound, domains = pending.pop()
            if bound <= best:
                continue
            self.context.progress("branch and bound")
            name = min(
                (name for name in domains if len(domains[name]) > 1), key=lambda k: len(domains[k]), default=None
            )
            if name is None:
                best, assignment = bound, self.assignment(domains)
                self.context.offer(assignment=assignment, success_probability=best)
            else:
                children = [self.bounded(domains | {name: [value]}) for value in reversed(domains[name])]
                pending += sorted(children, key=lambda child: child[0])
            self.context.bounds(best, max([best, *(child[0] for child in pending)]))
        if not acceptable(best, self.request.problem.risk_bound):
            return Result(status="infeasible", success_probability=best)
        return Result(status="solved", success_probability=best, assignment=assignment)

    def bounded(self, domains: Domains) -> tuple[float, Domains]:
        """An upper bound, exact once every decision has a value, and the domains without unsupported values."""
        domains = dict(domains)
        for constraint in self.constraints:
            for axis, name in enumerate(constraint.scope):
                if name in domains:
                    table = np.moveaxis(constraint.within(domains).table, axis, 0)
                    supported = table.reshape(len(table), -1).max(axis=1)
                    domains[name] = [value for value, kept in zip(domains[name], supported, strict=True) if kept]
                    if not domains[name]:
                        return 0.0, domains
        return probability_of(
            _at_best(factor.within(domains), domains) for factor in (*self.constraints, *self.weights)
        ), domains

    def assignment(self, domains: Domains) -> dict[str, Value]:
        """Leaves out the decisions that the others make inactive."""
        values, known, assignment = domains_of(self.request), dict[str, int](), {}
        for slot in (slot for slot in self.request.problem.slots if slot.kind == "decision"):
            index = domains[self.chosen_as[slot.name]][0]
            if known.keys() >= set(slot.parents):
                index = known[slot.name] = index if holds(slot.active, known) else slot.size
            if index < slot.size:
                assignment[slot.name] = values[slot.name][index]
        return assignment


def _at_best(factor: Factor, decisions: Domains) -> Factor:
    axes = tuple(axis for axis, name in enumerate(factor.scope) if name in decisions)
    return Factor(
        tuple(name for name in factor.scope if name not in decisions), np.asarray(factor.table.max(axis=axes))
    )
