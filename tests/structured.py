"""Random cases that are long and thin, as real plans are, and a comparison of two policies off their paths."""

import random

import pytest

import riskbound as rb
from conftest import close
from riskbound.testing.cases import Case, CaseVariable, random_probabilities
from riskbound.testing.conditions import ALWAYS, comparison, random_condition


def chain_case(seed, features=("hidden", "costs", "constraints"), length=7, prefix="x"):
    """Each table, cost and constraint reads a few neighbours. One constraint may be a sum over all the variables."""
    rng, case = random.Random(seed), Case()
    features = {feature for feature in features if rng.random() < 0.75}
    for number in range(length):
        near = dict(list(case.domains.items())[-3:])
        variable = CaseVariable(list(range(rng.choice([2, 2, 2, 3]))), [])
        if rng.random() < 0.55 or number == 1:
            guards = [random_condition(rng, near, 1) for _ in range(rng.randint(0, 2) if near else 0)]
            variable.rows = [(guard, random_probabilities(rng, len(variable.values))) for guard in [*guards, ALWAYS]]
            variable.observed = "hidden" not in features or rng.random() < 0.5
        case.variables[f"{prefix}{number}"] = variable
        near = dict(list(case.domains.items())[-3:])
        if "constraints" in features and rng.random() < 0.3:
            case.constraints.append(random_condition(rng, near, 2, loose=True))
        if "costs" in features:
            case.costs.append((random_condition(rng, near, 1), rng.randint(-4, 9)))
    if "constraints" in features and rng.random() < 0.5:
        names, most = list(case.variables), rng.randint(2, length)
        case.constraints.append(comparison(f"{' + '.join(names)} <= {most}", names, lambda *row: sum(row) <= most))
    return case


def interleaved(first, second):
    """Two cases whose variables take turns."""
    turns = zip(first.variables.items(), second.variables.items(), strict=True)
    variables = dict(entry for pair in turns for entry in pair)
    return Case(variables, first.constraints + second.constraints, costs=first.costs + second.costs)


def model_of(case):
    return rb.Model.from_dict(case.document())


def reloaded(policy, folder):
    policy.save(folder / "policy")
    return rb.Policy.load(folder / "policy")


def assert_same_values(policy, reference, seed, *, costs_from=0):
    """Along random possible histories, which mostly leave the policy. Costs count from a given success on."""
    rng = random.Random(seed)
    # Compilers differ in when a cost on a hidden variable counts as settled.
    has_hidden = not all(variable.observed for variable in policy.model.variables)
    for _ in range(3):
        state, wanted = policy.start(), reference.start()
        while True:
            assert (state.next, state.success_probability) == (wanted.next, close(wanted.success_probability))
            if not has_hidden and wanted.success_probability >= costs_from:
                assert state.expected_cost == pytest.approx(wanted.expected_cost, abs=1e-9), (seed, state)
            if state.next is None:
                break
            if wanted.best is None:
                assert state.outcomes == close(wanted.outcomes)
                value = rng.choice([value for value, chance in wanted.outcomes.items() if chance])
            else:
                assert state.options == close(wanted.options)
                value = rng.choice(list(wanted.options))
            state, wanted = state.after(value), wanted.after(value)
