"""Temporal reasoning: conflicts, schedules and the inferred order."""

import functools
import itertools
import random
from fractions import Fraction

import pytest

import riskbound as rb
from conftest import BASIC, EXAMPLES, close
from riskbound import Temporal
from riskbound.testing import exhaustive
from riskbound.testing.cases import random_case


def coin(name, **options):
    return rb.chance(name, {0: 0.5, 1: 0.5}, **options)


def choice(name, **options):
    return rb.decision(name, [0, 1], **options)


def test_example_1_has_exactly_the_thesis_conflict():
    assert rb.temporal_conflicts(rb.load(EXAMPLES / "example1.yaml")) == [{"R1": "c1"}]


def test_conflicts_cover_exactly_the_assignments_without_a_schedule():
    for seed in range(60):
        case = random_case(seed, BASIC)
        conflicts = rb.temporal_conflicts(rb.Model.from_dict(case.document()))
        for world, _ in exhaustive.worlds(case):
            hit = any(conflict.items() <= world.items() for conflict in conflicts)
            assert hit != exhaustive.has_schedule(case, world), seed


def test_schedules_meet_every_active_constraint_exactly():
    checked = 0
    for seed in range(40):
        case = random_case(seed, BASIC)
        policy = rb.solve(rb.Model.from_dict(case.document())).policy
        for world, _ in itertools.islice(exhaustive.worlds(case), 5):
            times = policy.after({name: value for name, value in world.items() if value is not None}).schedule()
            for start, end, low, high, guard in case.links if times else ():
                if guard.holds(world):
                    assert low is None or times[end] - times[start] >= low
                    assert high is None or times[end] - times[start] <= high
                    checked += 1
    assert checked > 50


def test_times_are_exact_decimals():
    links = [Temporal("a", "b", 0.1), Temporal("b", "c", 0.2), Temporal("a", "c", max=0.3)]
    schedule = rb.solve(rb.Model(temporal=links)).policy.start().schedule()
    assert schedule == {"a": 0, "b": Fraction(1, 10), "c": Fraction(3, 10)}


@pytest.mark.parametrize("seed", range(12))
def test_pruning_by_the_deadline_against_a_dynamic_program(seed):
    rng = random.Random(seed)
    stages = [[rng.randint(1, 9) for _ in range(4)] for _ in range(12)]
    deadline = rng.randint(50, 90)
    variables, links = [], [Temporal("t0", "t12", max=deadline)]
    for k, durations in enumerate(stages):
        variables += [choice(f"r{k}"), coin(f"h{k}")]
        for number, duration in enumerate(durations):
            links.append(Temporal(f"t{k}", f"t{k + 1}", duration, when=variables[number // 2 - 2] == number % 2))

    @functools.cache
    def value(k, elapsed):
        if k == len(stages):
            return float(elapsed <= deadline)
        return max(sum(value(k + 1, elapsed + max(r, h)) for h in stages[k][2:]) / 2 for r in stages[k][:2])

    assert rb.solve(rb.Model(variables, temporal=links)).success_probability == close(value(0, 0))


def test_a_decision_does_not_see_what_may_come_later():
    links = [Temporal("start", event, 1, 5) for event in "ab"] + [Temporal(event, "end", 1) for event in "ab"]
    variables = [choice("last", at="end"), coin("h", at="a"), choice("r", at="b")]
    result = rb.solve(rb.Model(variables, ["r == h", "last == h"], temporal=links))
    assert (result.order, result.success_probability, result.warnings) == (("r", "h", "last"), 0.5, ())


def test_a_precedence_that_takes_a_different_path_under_each_value():
    links = [
        *(Temporal("a", f"p{k}", 0) for k in (0, 1)),
        *(Temporal(f"p{k}", f"q{k}", 1, when=f"h == {k}") for k in (0, 1)),
        *(Temporal(f"q{k}", "b", 0) for k in (0, 1)),
    ]
    assert rb.solve(rb.Model([choice("r", at="b"), coin("h", at="a")], temporal=links)).order == ("h", "r")


def test_a_precedence_that_holds_only_where_both_are_active():
    variables = [
        coin("u"),
        coin("w"),
        choice("r", at="b", active_when="u == 1"),
        coin("h", at="a", active_when="w == 1"),
    ]
    links = [Temporal("a", "m", 1, when="w == 1"), Temporal("m", "b", 0, when="u == 1")]
    assert rb.solve(rb.Model(variables, ["r == h"], temporal=links)).success_probability == 1


def test_seeing_an_unproven_variable_earns_a_warning():
    variables = [coin("g", at="a"), coin("h", at="b"), choice("r", at="c"), choice("s", at="d")]
    result = rb.solve(rb.Model(variables, temporal=[Temporal("a", "c", 1), Temporal("b", "d", 1)]))
    assert result.order == ("g", "r", "h", "s")
    (warning,) = (warning for warning in result.warnings if "not proven to happen" in warning)
    assert "s sees g" in warning


def test_an_unwarned_order_never_shows_the_future():
    """Whatever a decision sees must be strictly earlier in every schedule of every world that activates both."""
    checked = 0
    for seed in range(300):
        case, rng = random_case(seed, {"chance", "temporal"}), random.Random(seed)
        events = {name: rng.choice("abcde") for name in case.variables}
        document = case.document()
        for name, event in events.items():
            document["variables"][name]["at"] = event
        result = rb.solve(rb.Model.from_dict(document))
        links = case.links
        for seen, decision in (
            ()
            if any("not proven to happen" in warning for warning in result.warnings)
            else itertools.combinations(result.order, 2)
        ):
            if case.variables[seen].rows and not case.variables[decision].rows:
                always = next(iter(case.variables.values())).active
                case.links = [*links, (events[seen], events[decision], None, 0, always)]
                assert not any(exhaustive.has_schedule(case, world) for world, _ in exhaustive.worlds(case)), seed
                checked += 1
    assert checked > 10
