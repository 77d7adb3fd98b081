"""Episodic problems against exhaustive search over whole-number times."""

import itertools
import random

import pytest

import riskbound as rb
from conftest import EXAMPLES
from riskbound import Episode, Temporal

HORIZON, NAMES = 3, "xyz"
STATES = [dict(zip(NAMES, row, strict=True)) for row in itertools.product(range(3), range(3), (1, 2))]


def random_problem(rng):
    """Five events in a short horizon, so that they coincide and episodes are empty or chained."""
    episodes = []
    for _ in range(rng.randint(3, 5)):
        a, b = rng.sample(NAMES, 2)
        forms = [
            f"{a} == {rng.randint(1, 2)}",
            f"{a} != {rng.randrange(3)}",
            f"{a} == {b}",
            f"{a} < {b}",
            f"{a} + {b} == 2",
        ]
        holds = rng.choice([*forms, "alldifferent(x, y, z)", f"alldifferent({a}, {b})"])
        episodes.append(
            Episode(*sorted(rng.sample("abcde", 2)), holds, rng.choice([0, 1, 1, 2]), constant=rng.random() < 0.6)
        )
    return episodes, [Temporal("a", event, 0, HORIZON) for event in "bcde"]


def is_true(holds, state):
    return eval(holds, {"alldifferent": lambda *terms: len(set(terms)) == len(terms)}, dict(state))


def workable(episodes, times):
    """Whether some trajectory fits the schedule."""
    possible, cuts = STATES, sorted(set(times.values()))
    for moment in cuts[:-1]:
        running = [each for each in episodes if times[each.start] <= moment < times[each.end]]
        kept = [
            name for name in NAMES if any(e.constant and times[e.start] < moment and name in e.holds for e in running)
        ]
        carried = {tuple(map(state.get, kept)) for state in possible}
        possible = [
            s for s in STATES if tuple(map(s.get, kept)) in carried and all(is_true(e.holds, s) for e in running)
        ]
    return bool(possible)


def schedules(spans, counted):
    for row in itertools.product(range(HORIZON + 1), repeat=4):
        times = dict(zip("abcde", (0, *row), strict=True))
        if all(times[each.end] - times[each.start] >= each.min for each in spans) and workable(counted, times):
            yield times


def model_of(episodes, links):
    return rb.EpisodicModel(
        [rb.decision("x", range(3)), rb.decision("y", [2, 0, 1]), rb.decision("z", [1, 2])], episodes, temporal=links
    )


@pytest.mark.parametrize("method", ["learning", "orders"])
def test_verdicts_answers_and_clashes(method):
    verdicts = []
    for seed in range(200):
        episodes, links = random_problem(random.Random(seed))
        result = rb.solve(model_of(episodes, links), config={"episodic.method": method})
        verdicts.append(result.status == "solved")
        assert verdicts[-1] == any(schedules(episodes, episodes)), seed
        if not verdicts[-1]:
            if any(schedules(episodes, [])):
                blamed = [each for k, each in enumerate(episodes) if f"episodes[{k}]" in result.clashing]
                assert not any(schedules(episodes, blamed)), seed
                assert all(any(schedules(episodes, fewer)) for fewer in itertools.combinations(blamed, len(blamed) - 1))
            continue
        times, pieces = result.schedule, result.trajectory
        assert [0, *(piece["end"] for piece in pieces)] == [*(piece["start"] for piece in pieces), max(times.values())]
        for each in episodes:
            assert times[each.end] - times[each.start] >= each.min
            covered = [
                p["values"] for p in pieces if max(p["start"], times[each.start]) < min(p["end"], times[each.end])
            ]
            assert all(is_true(each.holds, values) for values in covered), seed
            assert not each.constant or all(
                len({v[name] for v in covered}) <= 1 for name in NAMES if name in each.holds
            )
        assert all(low <= times[event] <= high for event, (low, high) in result.windows.items())
        if next(iter(result.windows)) == "a":
            assert workable(episodes, {event: high for event, (_, high) in result.windows.items()}), seed
    assert 60 < sum(verdicts) < 170


def test_a_chain_of_constant_episodes_carries_a_value():
    def status(constant):
        episodes = [Episode("a", "b", "x == 0", 1), Episode("a", "c", "x == y", 1, constant=constant)]
        episodes += [Episode("b", "d", "y >= 0", 1, constant=True), Episode("c", "d", "y == 2", 1)]
        return rb.solve(model_of(episodes, [Temporal("b", "c", 1)])).status

    assert (status(True), status(False)) == ("infeasible", "solved")


def test_alldifferent_over_a_thousand_variables():
    nodes = [rb.decision(f"n{k}", range(1000)) for k in range(1000)]
    episodes = [
        Episode("a", "b", rb.alldifferent(nodes), 1),
        *(Episode("a", "b", node.is_in([7, 9])) for node in nodes[-3:]),
    ]
    assert list(rb.solve(rb.EpisodicModel(nodes, episodes)).clashing) == [f"episodes[{k}]" for k in range(4)]
    assert sorted(rb.solve(rb.EpisodicModel(nodes, episodes[:3])).trajectory[0]["values"].values()) == list(range(1000))


@pytest.mark.parametrize("method", ["learning", "orders"])
def test_the_machine_warms_up_before_its_first_task(method):
    result = rb.solve(EXAMPLES / "warmup.yaml", config={"episodic.method": method})
    assert [(piece["start"], piece["values"]["machine"]) for piece in result.trajectory] == [
        (0, -1),
        (120, 1),
        (180, 2),
    ]
    assert result.windows["start1"] == (120, 180)
