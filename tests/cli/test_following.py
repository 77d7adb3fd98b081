"""What `query` says of a history that is doubtful or cannot be."""

import pytest

import riskbound as rb
from conftest import EXAMPLES


@pytest.fixture
def ask(cli):
    rb.solve(EXAMPLES / "delivery.yaml").policy.save("delivery.policy")
    return lambda *words: cli("query", "delivery.policy", *words)


@pytest.mark.parametrize(
    ("times", "complaint"),
    [
        (["20", "40"], "two times with no event"),
        (["stop[1]=20", "stop[1]=21"], "stop[1] twice"),
        (["stop[2]=40", "41"], "stop[2] twice"),
        (["stop[1]=31", "stop[2]=20"], "stop[2] comes after stop[1]"),
        (["stop[1]=31", "20"], "stop[2] comes after stop[1]"),
    ],
)
def test_times_that_contradict_are_refused(ask, times, complaint):
    ran = ask("--given", "road[1]=ring", *(f"--at={time}" for time in times))
    assert ran.code == 2
    assert complaint in ran.err


def test_a_choice_for_an_unknown_time_is_owned_up_to(ask):
    assert "road[1] is chosen for the median time of stop[1]" in ask("--given", "road[2]=ring").err
    told = ask("--given", "road[2]=ring", "--at", "stop[1]=25", "--json")
    assert (told.json["decided"]["road[1]"], told.err) == ("town", "")


def test_an_impossible_observation_is_pointed_out(cli):
    way = rb.decision("way", ["hill", "valley"])
    drain = rb.chance("drain", [2, 3], [(way == "hill", [0, 1]), (None, [0.5, 0.5])])
    rb.Model([way, drain]).save("m.yaml")
    assert "drain = 2 has probability 0" in cli("query", "m.yaml", "--given", "way=hill", "--given", "drain=2").err
    assert cli("query", "m.yaml", "--given", "way=valley", "--given", "drain=2").err == ""
