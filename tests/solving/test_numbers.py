"""Numbers that floats lose: long runs of evidence, costs of very different sizes, and very fine times."""

import random
from fractions import Fraction

import pytest

import riskbound as rb
from conftest import BASIC, close, require
from riskbound import Temporal
from riskbound.testing import exhaustive
from riskbound.testing.cases import ALWAYS, Condition, random_case


def witnesses(count):
    """Each is wrong once in 10,000 times. The first `count` accuse and as many after them acquit."""
    guilty = rb.chance("guilty", {0: 0.25, 1: 0.75}, observed=False)
    rows = [(guilty == 1, [0.0001, 0.9999]), (None, [0.9999, 0.0001])]
    said = [rb.chance(f"w{k}", [0, 1], rows) for k in range(2 * count)]
    return guilty, said, {each.name: int(k < count) for k, each in enumerate(said)}


@pytest.mark.parametrize("inference", ["elimination", "pgmpy"])
def test_a_posterior_comes_back_from_below_the_least_float(inference):
    guilty, said, evidence = witnesses(100)
    found = rb.posterior(rb.Model([guilty, *said]), "guilty", evidence, config=require(inference=inference))
    assert dict(found.probabilities) == close({0: 0.25, 1: 0.75})
    assert found.evidence_probability > 0


def test_a_policys_belief_comes_back_from_below_the_least_float():
    guilty, said, evidence = witnesses(100)
    verdict = rb.decision("verdict", [0, 1])
    policy = rb.solve(rb.Model([guilty, *said, verdict], [verdict == guilty])).policy
    assert policy.after(evidence).options == close({0: 0.25, 1: 0.75})


def test_a_posterior_through_a_policys_decision_does_too():
    guilty, said, evidence = witnesses(100)
    plea, echo = rb.decision("plea", [0, 1]), rb.chance("echo", [0, 1], [("plea == 1", [0, 1]), (None, [1, 0])])
    policy = rb.solve(rb.Model([guilty, plea, echo, *said], [plea == 1])).policy
    assert rb.posterior(policy, "guilty", evidence | {"echo": 1}).probabilities[1] == close(0.75)


@pytest.mark.parametrize("toll", [10**13, 10**40, 10**299], ids=["1e13", "1e40", "1e299"])
def test_a_toll_on_every_road_changes_no_choice(toll):
    """The toll is split over a variable's values, so that nothing can tell from its guards that it is fixed."""
    for seed in range(40):
        case = random_case(seed, BASIC | {"costs"} | ({"hidden"} if seed % 2 else set()))
        wanted = exhaustive.answer(case)
        plain = rb.solve(rb.Model.from_dict(case.document()), config={"engine": "policy"}).policy
        name = random.Random(seed).choice(list(case.variables))
        split = f"{name} == {case.variables[name].values[0]}"
        case.costs += [(Condition(text, ALWAYS.holds), toll) for text in (split, f"not ({split})")]
        result = rb.solve(rb.Model.from_dict(case.document()), config={"engine": "policy"})
        assert result.success_probability == close(wanted["success_probability"]), seed
        assert result.status == "infeasible" or result.expected_cost == close(toll + wanted["expected_cost"]), seed
        assert choices(result.policy.start()) == choices(plain.start()), seed


def choices(state):
    if state.next is None:
        return []
    if state.best is not None:
        return [state.best, choices(state.after(state.best))]
    return [choices(state.after(value)) for value, p in state.outcomes.items() if p]


@pytest.mark.parametrize("engine", ["auto", "policy", "maxsat", "cda", "conddb"])
@pytest.mark.parametrize(("large", "small"), [(15, 0), (299, -10), (0, -330)])
def test_the_small_cost_decides(engine, large, small):
    large, small = Fraction(10) ** large, Fraction(10) ** small
    size, lid = rb.decision("size", ["big", "small"]), rb.decision("lid", ["none", "tin", "wood"])
    costs = [rb.Cost(large + small, when=size == "big"), rb.Cost(large, when=size == "small")]
    costs += [rb.Cost(large, when=lid == "wood"), rb.Cost(large + 2 * small, when=lid == "tin")]
    result = rb.solve(rb.Model([size, lid], [lid != "none"], costs=costs), config={"engine": engine})
    assert (result.assignment, result.expected_cost) == ({"size": "small", "lid": "wood"}, 2 * large)


@pytest.mark.parametrize("engine", ["maxsat", "cda", "condbt", "branch-bound"])
def test_the_policy_takes_the_assignment_among_ties(engine, tmp_path):
    blind = engine == "branch-bound"
    for seed in range(40):
        case = random_case(seed, {"chance", "conditional"} if blind else {"conditional", "costs"})
        model = rb.Model.from_dict(case.document())
        result = rb.solve(model, config={"engine": engine}, observe="none" if blind else "ordered")
        if result.status == "solved":
            result.policy.save(tmp_path / "saved")
            state = rb.Policy.load(tmp_path / "saved").start()
            while state.best is not None:
                state = state.after(state.best)
            assert state.history.items() <= result.assignment.items(), seed


@pytest.mark.parametrize("config", [{}, "thesis"])
@pytest.mark.parametrize("contingent", [False, True])
def test_times_finer_than_any_float_stay_exact(config, contingent):
    tiny = Fraction(1, 10**330)
    coin, pace = rb.chance("coin", {0: 0.3, 1: 0.7}, at="a"), rb.decision("pace", [0, 1], at="b")
    links = [Temporal("a", "b", tiny, tiny, contingent=contingent), Temporal("b", "c", 1, when=coin + pace > 0)]
    links += [Temporal("a", "c", max=1), Temporal("c", "d", 1)]
    result = rb.solve(rb.Model([coin, pace], temporal=links), config=config)
    assert result.success_probability == close(0.3)


def test_a_distribution_too_narrow_for_floats_is_a_point():
    spread = {"normal": {"mean": 5, "sd": 1e-320}}
    links = [Temporal("a", "b", distribution=spread), Temporal("a", "b", max=6)]
    assert rb.solve(rb.Model(temporal=links)).success_probability == close(1)


@pytest.mark.parametrize("places", [2500, 5000, 2_000_000])
def test_too_many_decimal_places_are_refused_with_the_line(cli, tmp_path, places):
    (tmp_path / "m.yaml").write_text(f"format: 1\ntemporal:\n  - {{from: a, to: b, min: 0.{'3' * places}}}\n")
    ran = cli("solve", "m.yaml")
    assert ran.code == 2
    assert "m.yaml:3: temporal[0].min" in ran.err
    assert "decimal places" in ran.err


def test_a_python_number_too_long_to_print_is_refused():
    with pytest.raises(rb.InputError, match="too large"):
        Temporal("a", "b", 10**5000)
