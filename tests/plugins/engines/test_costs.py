"""Cheapest solutions, cheapest policies and the curve of risk against cost."""

import itertools
import random
from fractions import Fraction

import pytest

import families
import riskbound as rb
from conftest import BASIC, agrees, close, require
from riskbound.framework.registry import Registry
from riskbound.testing import exhaustive
from riskbound.testing.cases import random_case

SINGLE = {"conditional", "temporal", "costs"}
SAT_SOLVERS = [entry.name for entry in Registry().supporting("sat", ["assumptions"])]


def model_of(case):
    return rb.Model.from_dict(case.document())


@pytest.mark.parametrize("engine", ["auto", "cda", "conddb", "condbt", "maxsat", "soft-ac", "policy"])
def test_the_cheapest_solution(engine):
    config = {} if engine == "auto" else require(engine=engine)
    for seed in range(60):
        case = random_case(seed, SINGLE - {"temporal"} if engine == "soft-ac" else SINGLE)
        result = rb.solve(model_of(case), config=config)
        assert agrees(result, exhaustive.answer(case)), seed
        if result.status == "solved":
            world = dict.fromkeys(case.variables) | dict(result.assignment)
            assert exhaustive.succeeds(case, world)
            assert exhaustive.cost_of(case, world) == result.expected_cost


@pytest.mark.parametrize(("engine", "sat"), [*itertools.product(["cda", "maxsat"], SAT_SOLVERS)])
def test_solutions_come_in_the_order_of_exhaustive_enumeration(engine, sat):
    first = 10 * SAT_SOLVERS.index(sat)
    for seed in range(first, first + 10):
        case = random_case(seed, SINGLE)
        worlds = [world for world, _ in exhaustive.worlds(case) if exhaustive.succeeds(case, world)]
        found = list(itertools.islice(rb.solutions(model_of(case), config={"engine": engine, "sat": sat}), 25))
        assert [each.cost for each in found] == sorted(exhaustive.cost_of(case, world) for world in worlds)[:25], seed
        complete = [dict.fromkeys(case.variables) | dict(each.assignment) for each in found]
        assert all(world in worlds and complete.count(world) == 1 for world in complete)


def test_a_solver_without_assumptions_is_refused():
    with pytest.raises(rb.UnsupportedError, match="sat=kissat404 lacks assumptions"):
        rb.solve(rb.Model([rb.decision("x", [0, 1])]), config={"engine": "cda", "sat": "kissat404"})


def test_a_policy_is_compiled_on_use_after_a_single_solution():
    result = rb.solve(rb.Model([rb.decision("x", range(3))], ["x > 0"], costs=[rb.Cost(0.1, when="x == 1")]), best=5)
    assert [(dict(each.assignment), each.cost) for each in result.solutions] == [
        ({"x": 2}, 0),
        ({"x": 1}, Fraction(1, 10)),
    ]
    assert (result.policy.start().options, result.policy.start().best) == ({0: 0, 1: 1, 2: 1}, 2)


def random_wcsp(seed, scale):
    rng = random.Random(seed)
    sizes, functions, top = (
        [rng.choice([2, 3, 3, 12]) if k < 2 else rng.randint(1, 3) for k in range(6)],
        [],
        45 * scale,
    )
    for _ in range(14):
        scope = rng.sample(range(6), rng.choice([0, 1, 1, 2, 2, 2, 2, 2, 2, 3]))
        rows = [row for row in itertools.product(*(range(sizes[k]) for k in scope)) if rng.random() < 0.8]
        costs = [rng.choice([top, *(scale * k + k % 2 for k in range(9))]) for _ in range(len(rows) + 1)]
        functions.append((scope, costs[0] if scope else 0, dict(zip(rows, costs[1:], strict=True))))
    lines = [f"random 6 12 14 {top}", " ".join(map(str, sizes))]
    for scope, default, rows in functions:
        lines += [
            " ".join(map(str, line))
            for line in [(len(scope), *scope, default, len(rows)), *((*r, c) for r, c in rows.items())]
        ]
    least = min(
        sum(rows.get(tuple(values[k] for k in scope), default) for scope, default, rows in functions)
        for values in itertools.product(*map(range, sizes))
    )
    return "\n".join(lines), least if least < top else None


@pytest.mark.parametrize(("engine", "scale"), [("soft-ac", 1), ("maxsat", 10**17), ("cda", 10**17), ("conddb", 1)])
def test_wcsp_files_with_exact_costs(engine, scale, tmp_path):
    for seed in range(40):
        text, least = random_wcsp(seed, scale)
        (tmp_path / "p.wcsp").write_text(text)
        result = rb.solve(tmp_path / "p.wcsp", config=require(engine=engine))
        assert (result.expected_cost, result.status) == (least, "infeasible" if least is None else "solved"), seed


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("n 1 2 1 9\n2\n1 0 0 1\n1 x\n", ":4: expected a value or a cost but found 'x'"),
        ("n 1 2 1 9\n2\n1 0 0 2\n1 3\n", "the file ends where"),
        ("n 1 2 1 9\n2\n1 0 -1 salldiff\n", ":3: expected a default cost .*global"),
        ("n 1 2 1 9\n2\n1 0 0 1\n2 3\n", "gives variable 0 the value 2"),
    ],
)
def test_bad_wcsp_files(text, message, tmp_path):
    (tmp_path / "p.wcsp").write_text(text)
    with pytest.raises(rb.InputError, match=message):
        rb.load(tmp_path / "p.wcsp")


def replay(case, policy):
    """The policy's success and cost, from its choices alone."""
    success = cost = 0
    for world, probability in exhaustive.worlds(case):
        state = policy.start()
        while probability and state.next:
            if state.options and world[state.next] not in (None, state.best):
                probability = 0
            else:
                state = state.after(state.best if state.options else world[state.next])
        success += probability * exhaustive.succeeds(case, world)
        cost += probability * exhaustive.cost_of(case, world)
    return float(success), float(cost)


@pytest.mark.parametrize("config", [{}, {"bdd": "cudd"}, "thesis"], ids=str)
@pytest.mark.parametrize(
    "extra", [{"costs"}, {"hidden"}, {"costs", "hidden"}], ids=lambda extra: "-".join(sorted(extra))
)
def test_policies_with_costs_and_hidden_variables(config, extra, tmp_path):
    require(**config if isinstance(config, dict) else {})
    for seed in range(50):
        case = random_case(seed, BASIC | extra)
        result = rb.solve(model_of(case), config=config)
        assert agrees(result, exhaustive.answer(case)), seed
        result.policy.save(tmp_path / "p")
        policy = rb.Policy.load(tmp_path / "p")
        assert replay(case, policy) == close((result.success_probability, policy.expected_cost or 0)), seed


def gambles(count, seed=0):
    """Each round shows a lottery; paying for a guard makes it safer."""
    rng, variables, costs = random.Random(seed), [], []
    for k in range(count):
        seen, guard = rb.chance(f"seen{k}", {0: 0.3 + k / 97, 1: 0.7 - k / 97}), rb.decision(f"guard{k}", [0, 1])
        risks = [(guard == 1, 0.001), (seen == 1, rng.uniform(0.01, 0.1)), (None, rng.uniform(0.01, 0.1))]
        variables += [seen, guard, rb.chance(f"fault{k}", [0, 1], [(when, [1 - p, p]) for when, p in risks])]
        costs.append(rb.Cost(rng.randint(1, 9), when=guard == 1))
    return rb.Model(variables, [f"fault{k} == 0" for k in range(count)], costs=costs)


def test_the_exact_curve():
    lengths = []
    for seed in range(150):
        case = random_case(seed, BASIC | {"costs"})
        details = rb.solve(model_of(case), config={"engine": "policy", "policy.curve": True}).details
        points = [(point["success_probability"], point["expected_cost"]) for point in details["curve"]]
        assert points == [close((float(success), float(cost))) for success, cost in exhaustive.curve(case)], seed
        lengths.append(len(points))
    assert max(lengths) > 4


@pytest.mark.parametrize("epsilon", [0.2, 0.01, 1e-4])
def test_the_approximation_keeps_its_word(epsilon, monkeypatch):
    models = [gambles(3, seed).replace(risk_bound=0.04 + seed / 200) for seed in range(10)]
    exact = [rb.solve(model, config={"policy.epsilon": 0}).expected_cost for model in models]
    monkeypatch.setattr("riskbound_plugins.common.diagrams.cheapest._EXACT_WORK", 0)
    for model, least in zip(models, exact, strict=True):
        result = rb.solve(model, config={"policy.epsilon": epsilon})
        assert result.success_probability >= 1 - model.risk_bound - 1e-12
        assert result.cost_lower_bound - 1e-9 <= least <= result.expected_cost + 1e-9
        assert result.expected_cost <= result.cost_lower_bound * (1 + epsilon) + 1e-9
        assert "proven within" in result.warnings[0]


def test_the_approximate_curve_is_attained_and_close(monkeypatch):
    import numpy as np

    def curve(**settings):
        details = rb.solve(
            gambles(3).replace(costs=[*gambles(3).costs, rb.Cost(5)]), config={"policy": {"curve": True, **settings}}
        ).details
        return np.array([list(point.values()) for point in reversed(details["curve"])]).T

    exact = curve(epsilon=0)
    monkeypatch.setattr("riskbound_plugins.common.diagrams.cheapest._EXACT_WORK", 0)
    corners = curve(epsilon=0.02)
    assert 2 < corners.shape[1] < exact.shape[1]
    assert np.interp(corners[0], *exact) == close(corners[1])
    assert (np.interp(exact[0], *corners) <= exact[1] * 1.02).all()


def test_a_long_relay_with_costs_is_within_one_percent():
    relay = families.priced_relay(12)
    result = rb.solve(relay)
    assert result.success_probability >= 1 - relay.risk_bound
    assert result.expected_cost <= 1.01 * (result.cost_lower_bound or result.expected_cost)


def test_a_policy_carries_its_risk_budget():
    start = rb.solve(gambles(3).replace(risk_bound=0.08)).policy.start()
    states = {value: start.after(value) for value in start.outcomes}
    assert start.risk_budget == close(0.08)
    assert sum(start.outcomes[value] * state.risk_budget for value, state in states.items()) == close(0.08)
    for state in states.values():
        assert state.best in state.safe_options
        assert state.after(state.best).risk_budget == close(state.risk_budget)
        assert all(state.after(value).within_risk_bound == (value in state.safe_options) for value in (0, 1))
