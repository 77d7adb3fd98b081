"""Episodic problems against exhaustive search over whole-number times."""

import itertools

import pytest

import riskbound as rb
from conftest import EXAMPLES
from riskbound import Episode, Temporal
from riskbound.testing.episodes import (
    DOMAINS,
    blamed_in,
    check_answer,
    has_trajectory,
    is_feasible,
    model_of,
    random_episodes,
)


@pytest.mark.parametrize("method", ["learning", "orders"])
def test_verdicts_answers_and_clashes(method):
    """Beyond what the kit asks of any engine: clashes are minimal, time starts at 0, and the latest times work."""
    verdicts = []
    for seed in range(200):
        episodes = random_episodes(seed)
        result = rb.solve(model_of(episodes), config={"episodic.method": method})
        check_answer(episodes, result)
        verdicts.append(result.status == "solved")
        if not verdicts[-1]:
            assert result.clashing, seed
            if is_feasible(episodes, []):
                blamed = blamed_in(result, episodes)
                assert all(is_feasible(episodes, fewer) for fewer in itertools.combinations(blamed, len(blamed) - 1))
            continue
        times, pieces = result.schedule, result.trajectory
        assert (pieces[0]["start"], pieces[-1]["end"]) == (0, max(times.values()))
        assert all(high is not None for _, high in result.windows.values())
        if next(iter(result.windows)) == "a":
            assert has_trajectory(episodes, {event: high for event, (_, high) in result.windows.items()}), seed
    assert 60 < sum(verdicts) < 170


def test_a_chain_of_constant_episodes_carries_a_value():
    def status(constant):
        episodes = [Episode("a", "b", "x == 0", 1), Episode("a", "c", "x == y", 1, constant=constant)]
        episodes += [Episode("b", "d", "y >= 0", 1, constant=True), Episode("c", "d", "y == 2", 1)]
        variables = [rb.decision(name, values) for name, values in DOMAINS.items()]
        return rb.solve(rb.EpisodicModel(variables, episodes, temporal=[Temporal("b", "c", 1)])).status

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
