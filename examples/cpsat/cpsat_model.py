"""A problem as a CP-SAT model: an integer for each slot's value index, a literal for each formula inside another."""

from functools import cache
from typing import Any

from ortools.sat.python import cp_model

from riskbound import UnsupportedError
from riskbound import plugin as rp

_LARGEST = 2**53  # riskbound's integers have no bound, and CP-SAT's have


class Translation:
    """Raises UnsupportedError for what CP-SAT cannot take, so that `auto` goes on to the next bidder."""

    def __init__(self, problem: rp.Problem) -> None:
        self.model: Any = cp_model.CpModel()
        self.indices = {name: self.model.new_int_var(0, size - 1, name) for name, size in problem.sizes.items()}
        # Equal formulas are one node, so each is translated once.
        self.literal, self.number = cache(self._literal), cache(self._number)
        for slot in problem.slots:
            has_value = self._is_in(self.indices[slot.name], cp_model.Domain(0, slot.size - 1))
            self.model.add(has_value == self.literal(slot.active))
        for rule in problem.rules:
            for formula in rp.top_conjuncts(rule.formula):
                self._require(formula)
        amounts, _ = problem.whole_costs
        _check_size(sum(map(abs, amounts)))
        guards = [self.literal(charge.guard) for charge in problem.charges]
        self.model.minimize(cp_model.LinearExpr.weighted_sum(guards, amounts))

    def cheapest(self) -> dict[str, int] | None:
        """Each slot's value index in a cheapest solution, or None if there is no solution."""
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1  # the same answer on every run
        solver.parameters.catch_sigint_signal = False  # Ctrl-C is the host's to handle
        status = solver.solve(self.model)
        if status == cp_model.INFEASIBLE:
            return None
        if status != cp_model.OPTIMAL:
            raise UnsupportedError(f"CP-SAT ended with {solver.status_name(status)}")
        return {name: solver.value(index) for name, index in self.indices.items()}

    def _require(self, formula: rp.Formula) -> None:
        """A formula that must always hold becomes CP-SAT's own constraint, where it has one."""
        match formula:
            case rp.Within(term, low, high):
                self.model.add_linear_constraint(self.number(term), low, high)
            case rp.Distinct(terms):
                self.model.add_all_different([self.number(term) for term in terms])
            case rp.Rows(names, rows):
                self.model.add_allowed_assignments([self.indices[name] for name in names], sorted(rows))
            case _:
                self.model.add_bool_or([self.literal(formula)])

    def _literal(self, formula: rp.Formula) -> Any:
        """A literal that is true exactly where the formula holds."""
        match formula:
            case rp.TRUE | rp.FALSE:
                return self.model.new_constant(int(formula is rp.TRUE))
            case rp.Member(name, mask):
                return self._is_in(self.indices[name], cp_model.Domain.from_values(rp.indices_in(mask)))
            case rp.Within(term, low, high):
                return self._is_in(self.number(term), cp_model.Domain(low, high))
            case rp.Not(operand):
                return ~self.literal(operand)
            case rp.Or(parts):
                return self._is_in(sum(map(self.literal, parts)), cp_model.Domain(1, len(parts)))
            case rp.Iff(parts):
                false_parts = sum(~self.literal(part) for part in parts)
                return self._is_in(false_parts, cp_model.Domain.from_values(range(0, len(parts) + 1, 2)))
            case rp.And() | rp.Distinct() | rp.Cnf():
                false_parts = sum(~self.literal(part) for part in rp.conjuncts(formula))
                return self._is_in(false_parts, cp_model.Domain(0, 0))
            case rp.Rows(names, rows):
                columns, is_listed = [self.indices[name] for name in names], self.model.new_bool_var("")
                self.model.add_allowed_assignments(columns, sorted(rows)).only_enforce_if(is_listed)
                self.model.add_forbidden_assignments(columns, sorted(rows)).only_enforce_if(~is_listed)
                return is_listed
        raise UnsupportedError(f"cpsat cannot take a {type(formula).__name__}")

    def _number(self, term: rp.Term) -> Any:
        """A linear expression that equals the term."""
        low, high = rp.extent(term)
        _check_size(low, high)
        match term:
            case rp.Sum(constant, parts):
                _check_size(constant, *(weight for weight, _ in parts))
                return constant + sum(weight * self.number(part) for weight, part in parts)
            case rp.Indicator(formula):
                return self.literal(formula)
            case rp.Lookup(name, numbers) if all(number == low + index for index, number in enumerate(numbers)):
                return low + self.indices[name]
        result = self.model.new_int_var(low, high, "")
        match term:
            case rp.Lookup(name, numbers):
                self.model.add_element(self.indices[name], list(numbers), result)
            case rp.Product(factors):
                self.model.add_multiplication_equality(result, [self.number(factor) for factor in factors])
            case rp.Absolute(inner):
                self.model.add_abs_equality(result, self.number(inner))
            case _:
                raise UnsupportedError(f"cpsat cannot take a {type(term).__name__}")
        return result

    def _is_in(self, expression: Any, domain: cp_model.Domain) -> Any:
        """A literal that is true exactly where the expression's value is in the domain."""
        is_inside = self.model.new_bool_var("")
        self.model.add_linear_expression_in_domain(expression, domain).only_enforce_if(is_inside)
        self.model.add_linear_expression_in_domain(expression, domain.complement()).only_enforce_if(~is_inside)
        return is_inside


def _check_size(*numbers: int) -> None:
    if any(abs(number) > _LARGEST for number in numbers):
        raise UnsupportedError("cpsat cannot take numbers above 2^53")
