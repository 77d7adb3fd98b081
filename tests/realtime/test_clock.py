"""Policies that watch the clock, against closed forms and dynamic programs of the tests' own."""

import itertools
import json
import math
import random
from functools import cache
from statistics import NormalDist

import pytest

import riskbound as rb
from riskbound import Temporal
from riskbound.cli.main import main
from uses import assert_every_command_takes


def normal(mean, sd):
    return {"normal": {"mean": mean, "sd": sd}}


def chain(count, deadline, **options):
    links = [Temporal(f"t{k}", f"t{k + 1}", distribution=normal(10, 1)) for k in range(count)]
    return rb.Model(temporal=[*links, Temporal("t0", f"t{count}", max=deadline)], **options)


def roads(legs, deadline, toll=0, at=True, **options):
    """A steady road of 10, which may have a toll, or a chancy one of 6 to 15."""
    variables = [rb.decision(f"road{k}", ["steady", "chancy"], at=f"t{k}" if at else None) for k in range(legs)]
    links = [Temporal("t0", f"t{legs}", max=deadline)]
    for k, road in enumerate(variables):
        links.append(Temporal(f"t{k}", f"t{k + 1}", 10, when=road == "steady"))
        links.append(Temporal(f"t{k}", f"t{k + 1}", distribution={"samples": [6, 8, 11, 15]}, when=road == "chancy"))
    costs = [rb.Cost(toll, when=road == "steady") for road in variables if toll]
    return rb.Model(variables, temporal=links, costs=costs, **options)


@cache
def best_chance(legs, left):
    if not legs:
        return float(left >= 0)
    return max(best_chance(legs - 1, left - 10), sum(best_chance(legs - 1, left - t) for t in (6, 8, 11, 15)) / 4)


def test_durations_in_series_are_added():
    truth = NormalDist(100, math.sqrt(10)).cdf(107)
    result = rb.solve(chain(10, 107, risk_bound=0.05))
    low, high = result.real_time
    assert (result.status, result.success_probability, result.promise) == ("solved", low, "lower bound")
    assert truth - 0.003 < low <= truth <= high < truth + 0.003


def test_durations_side_by_side_are_maximised():
    spreads = [(9, 2), (10, 1), (8, 3)]
    links = [Temporal("go", f"end{k}", distribution=normal(*spread), min=0) for k, spread in enumerate(spreads)]
    links += [Temporal(f"end{k}", "done", 0) for k in range(3)] + [Temporal("go", "done", max=12)]
    bells = [NormalDist(*spread) for spread in spreads]
    truth = math.prod((bell.cdf(12) - bell.cdf(0)) / (1 - bell.cdf(0)) for bell in bells)
    low, high = rb.solve(rb.Model(temporal=links)).real_time
    assert truth - 0.003 < low <= truth + 1e-12 <= high < truth + 0.003


def test_only_the_high_end_proves_a_model_infeasible():
    risk = 1 - NormalDist(30, math.sqrt(3)).cdf(33)
    assert rb.solve(chain(3, 33, risk_bound=risk * 0.99)).status == "infeasible"
    assert rb.solve(chain(3, 33, risk_bound=risk * 1.01)).status == "solved"
    undecided = rb.solve(chain(3, 33, risk_bound=risk))
    assert (undecided.status, undecided.limit) == ("limit", "precision")
    boxed = rb.solve(chain(3, 33, risk_bound=risk * 2), config={"distributions": "risk-allocation"})
    assert (boxed.status, boxed.limit) == ("limit", "precision")


def test_a_small_chance_is_not_called_impossible():
    assert rb.solve(chain(2, 5)).status != "infeasible"
    sure = Temporal("a", "b", distribution={"uniform": {"min": 4, "max": 6}})
    assert rb.solve(rb.Model(temporal=[sure, Temporal("a", "b", max=3)])).status == "infeasible"


@pytest.mark.parametrize("at", [True, False])
def test_the_choice_of_road_follows_the_clock(at, tmp_path):
    rb.solve(roads(5, 50 - 1, at=at)).policy.save(tmp_path / "roads.policy")
    policy = rb.Policy.load(tmp_path / "roads.policy")
    assert policy.real_time == pytest.approx((best_chance(5, 49),) * 2, abs=1e-9)
    state = policy.after({"road0": "chancy"})
    assert state.clock == "t1"
    assert [state.at(time).best for time in (6, 15)] == ["steady", "chancy"]
    assert state.at(11).success_probability == pytest.approx(best_chance(4, 38), abs=0.002)
    fixed = max(fixed_chance(count, 49 - 10 * (5 - count)) for count in range(6))
    assert fixed + 0.05 < rb.simulate(policy, 400).interval[0]
    with pytest.raises(rb.HistoryError, match="does not look at the clock"):
        policy.start().at(0)
    with pytest.raises(rb.HistoryError, match=r"decides road. by the clock"):
        rb.posterior(policy, "road4")


def test_following_the_rules_by_the_clock_achieves_the_value():
    rules = rb.solve(roads(5, 49)).policy.rules().to_dict()["rules"]

    def chance_after(leg, facts):
        if leg == 5:
            return float(facts["time[t5]"] <= 49)

        def admits(name, wanted):
            return facts[name] in wanted if isinstance(wanted, list) else facts[name] <= wanted["max"]

        own = (rule for rule in rules if rule["decision"] == f"road{leg}")
        road = next(rule["value"] for rule in own if all(itertools.starmap(admits, rule["when"].items())))
        times = [facts[f"time[t{leg}]"] + time for time in ([10] if road == "steady" else [6, 8, 11, 15])]
        onward = (facts | {f"road{leg}": road, f"time[t{leg + 1}]": time} for time in times)
        return sum(chance_after(leg + 1, each) for each in onward) / len(times)

    assert chance_after(0, {"time[t0]": 0}) == pytest.approx(best_chance(5, 49))


def test_every_command_takes_a_policy_that_watches_the_clock(tmp_path, cli):
    rb.solve(roads(3, 32, toll=1, risk_bound=0.2)).policy.save(tmp_path / "roads.policy")
    assert_every_command_takes(cli, tmp_path / "roads.policy")


def fixed_chance(count, left):
    return sum(sum(times) <= left for times in itertools.product((6, 8, 11, 15), repeat=count)) / 4**count


def every_policy(legs, left):
    """The success and the tolls of each deterministic policy."""
    if not legs:
        return {(float(left >= 0), 0.0)}
    found = {(success, tolls + 1) for success, tolls in every_policy(legs - 1, left - 10)}
    for picks in itertools.product(*(every_policy(legs - 1, left - time) for time in (6, 8, 11, 15))):
        found.add((sum(success for success, _ in picks) / 4, sum(tolls for _, tolls in picks) / 4))
    return found


@pytest.mark.parametrize("bound", [None, 0.05, 0.2, 0.35])
def test_costs_are_traded_against_the_clock(bound):
    policies = every_policy(3, 32)
    needed = max(policies)[0] if bound is None else 1 - bound
    least = min(tolls for success, tolls in policies if success >= needed)
    result = rb.solve(roads(3, 32, toll=1, risk_bound=bound))
    assert result.success_probability >= needed - 1e-12
    floor = result.expected_cost if result.cost_lower_bound is None else result.cost_lower_bound
    assert floor - 1e-9 <= least <= result.expected_cost + 1e-9 < least + 0.7


def test_a_long_relay_with_normal_durations():
    variables, links, rules = [], [Temporal("t0", "t20", max=150)], []
    for k in range(20):
        part, tool = rb.chance(f"part{k}", [0, 1], [0.5, 0.5], at=f"t{k}"), rb.decision(f"tool{k}", [0, 1], at=f"m{k}")
        variables += [tool, part]
        rules.append(f"part{k} == 1 -> tool{k} == 1")
        for side in (0, 1):
            links.append(Temporal(f"t{k}", f"m{k}", distribution=normal(4, 0.5), when=part == side))
            links.append(Temporal(f"m{k}", f"t{k + 1}", distribution=normal(2 + 2 * side, 0.3), when=tool == side))
    spread = math.sqrt(20 * (0.25 + 0.09))
    truth = sum(math.comb(20, ones) * NormalDist(120 + 2 * ones, spread).cdf(150) for ones in range(21)) / 2**20
    low, high = rb.solve(rb.Model(variables, rules, temporal=links)).real_time
    assert truth - 0.004 < low <= truth <= high < truth + 0.004


def test_a_wait_for_a_release_time_counts_against_a_cap():
    links = [Temporal("go", "baked", distribution={"samples": [2, 4]}), Temporal("baked", "served", 0, 2)]
    result = rb.solve(rb.Model(temporal=[*links, Temporal("go", "served", 5)]))
    assert 0.49 < result.success_probability <= 0.5


def test_a_start_is_put_off_so_that_two_ends_meet():
    links = [Temporal("go", "rice", distribution=normal(30, 2)), Temporal("fry", "fish", distribution=normal(8, 1))]
    links += [Temporal("go", "fry", 0), Temporal("rice", "fish", -3, 3)]
    result = rb.solve(rb.Model(temporal=links))
    assert result.success_probability > 2 * NormalDist(0, math.sqrt(5)).cdf(3) - 1 - 0.01
    assert rb.simulate(result.policy, 500).interval[1] > result.success_probability
    assert 21 < rb.Executive(result.policy, lambda: 0).step().wake_at < 23


@pytest.mark.parametrize("shape", ["chain", "tangled", "allotted"])
def test_the_outlook_falls_as_a_task_overruns_and_the_lost_bound_is_told(shape):
    model = chain(2, 25, risk_bound=0.1)
    if shape == "tangled":
        model = model.replace(temporal=[*model.temporal, Temporal("t0", "x", 0), Temporal("x", "t1", -30, 30)])
    config = {"distributions": "risk-allocation"} if shape == "allotted" else None
    now, steps = 0, []
    executive = rb.Executive(rb.solve(model, config=config).policy, lambda: now)
    while not (steps and "the risk bound is lost" in steps[-1].alerts):
        steps.append(executive.step())
        now = steps[-1].wake_at
    outlooks = [step.success_probability for step in steps[1:]]
    assert len(outlooks) > 3
    assert outlooks == pytest.approx(sorted(outlooks, reverse=True), abs=0.002)
    assert outlooks[-1] < 0.9 <= outlooks[-2]
    assert (steps[-1].status, steps[-1].time > 11.5) == ("running", True)


def test_verify_runs_the_executive_in_the_given_world():
    policy = rb.solve(chain(3, 33)).policy
    assert rb.verify(policy.model, policy, samples=200).agrees
    assert not rb.verify(chain(3, 30), policy, samples=200).agrees


def test_query_takes_the_time(tmp_path, capsys):
    roads(4, 39).save(tmp_path / "roads.yaml")

    def ask(*words):
        code = main(["query", str(tmp_path / "roads.yaml"), "--given", "road0=chancy", "--json", *words])
        printed = capsys.readouterr()
        return json.loads(printed.out) if code == 0 else printed.err

    assert (ask()["clock"], ask("--at", "6")["best"], ask("--at", "t1=15")["best"]) == ("t1", "steady", "chancy")
    assert "does not look at the time of t3" in ask("--at", "t3=1")
    assert "TIME or EVENT=TIME" in ask("--at", "noon")


def test_a_damaged_clocked_table_is_refused_or_harmless(tmp_path):
    from riskbound.answers.policy.storage import read_container, write_container

    rb.solve(roads(3, 29)).policy.save(path := tmp_path / "roads.policy")
    data, refused = path.read_bytes(), 0
    for seed in range(150):
        rng = random.Random(seed)
        header, arrays = read_container(data)
        content = arrays[rng.choice(sorted(arrays))]
        content[rng.randrange(len(content))] = rng.choice([-2, -1, 0, 1, 3, 50, 2**30])
        write_container(path, header, arrays, 2)
        try:
            policy = rb.Policy.load(path)
        except rb.InputError:
            refused += 1
        else:
            assert 0 <= policy.after({"road0": "chancy", "road1": "chancy"}).success_probability <= 1
    assert refused > 50


def test_what_is_not_proven_of_a_clocked_cost_is_said():
    model = roads(4, 42, toll=1, risk_bound=0.1)
    result = rb.solve(model, config={"policy.curve": True})
    assert result.cost_lower_bound < 0.99 * result.expected_cost
    assert [warning.split()[:4] for warning in result.warnings] == [
        ["there", "is", "no", "curve"],
        ["the", "cost", "is", "not"],
    ]
    assert not rb.solve(roads(4, 60, toll=1, risk_bound=0.1)).warnings  # no toll need be paid
