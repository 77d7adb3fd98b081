"""How `auto` chooses among built-in and outside plugins by their bids."""

import threading

import pytest

import riskbound as rb
from conftest import EXAMPLES, close, require
from outsiders import built_in, install
from riskbound.framework.session import Session
from riskbound.plugin import Bid, hookimpl

# The built-in engine for these bids a millisecond on SMALL, and does not bid on PLANNING.
SMALL = rb.Model([rb.decision("x", range(3))], ["x == 2"])
PLANNING = rb.load(EXAMPLES / "corridor.yaml")


@pytest.fixture
def heats(monkeypatch):
    """The names in each heat, in order. Only the first of a heat runs, so no test depends on who is quicker."""
    seen = []

    def race(self, tasks):
        seen.append(list(tasks))
        return next(iter(tasks.values()))()

    monkeypatch.setattr(Session, "race", race)
    return seen


def decline(request):
    raise rb.UnsupportedError("not this one")


@pytest.fixture
def planner(monkeypatch):
    """Installs an engine for planning models that is preferred to the built-in one, and bids as it is told."""

    def add(name, bid, run=None, **info):
        run = run or built_in("engine", "controller").riskbound_engine
        info = {"features": frozenset({"planning"}), "priority": 1} | info
        install(monkeypatch, "engine", name, info, riskbound_engine=run, riskbound_bid=lambda request: bid)

    return add


def winner(model, **config):
    return rb.solve(model, config=config).plugins["engine"]


def test_the_lowest_bid_runs_whatever_the_priorities_and_far_bids_do_not_race(planner, heats):
    planner("slow", Bid(1000), priority=9)
    planner("quick", Bid(1))
    assert winner(PLANNING) == "quick"
    assert heats == [["quick"]]


def test_the_two_lowest_race_if_they_are_close(planner, heats):
    for name, seconds in (("third", 3), ("first", 1), ("second", 2)):
        planner(name, Bid(seconds))
    rb.solve(PLANNING)
    assert heats == [["first", "second"]]


def test_a_wide_spread_makes_far_bids_race(planner, heats):
    planner("slow", Bid(1000))
    planner("unsure", Bid(1, spread=1000))
    rb.solve(PLANNING)
    assert heats == [["unsure", "slow"]]


def test_no_race_is_started_for_less_than_it_costs(planner, heats):
    planner("first", Bid(0.001))
    planner("second", Bid(0.002))
    rb.solve(PLANNING)
    assert heats == [["first"]]


def test_a_bid_of_0_runs_alone_and_its_refusal_is_final(planner, heats):
    planner("insistent", Bid(0, spread=1000), decline)
    planner("able", Bid(0.001, spread=1000))
    with pytest.raises(rb.UnsupportedError, match="not this one"):
        rb.solve(PLANNING)
    assert heats == [["insistent"]]


def test_naming_a_stage_insists_on_the_engine_that_has_stages():
    assert (winner(SMALL), winner(SMALL, temporal="apsp")) == ("maxsat", "policy")


def test_a_named_plugin_runs_whatever_is_bid(planner):
    planner("insistent", Bid(0))
    assert winner(PLANNING, engine="controller") == "controller"


def test_where_nobody_bids_the_priority_decides(planner):
    planner("modest", None)
    planner("preferred", None, priority=2)
    assert winner(PLANNING) == "preferred"


@pytest.mark.parametrize(("priority", "expected"), [(1000, "released"), (0, "maxsat")])
def test_a_plugin_without_the_hook_keeps_the_place_that_its_priority_gives(monkeypatch, priority, expected):
    run = built_in("engine", "cda").riskbound_engine
    install(monkeypatch, "engine", "released", {"priority": priority}, riskbound_engine=run)
    assert winner(SMALL) == expected


def test_a_winner_that_declines_gives_way_to_the_next_bidder(planner, heats):
    planner("first", Bid(1), decline)
    planner("second", Bid(1e3), decline)
    planner("third", Bid(1e6))
    assert winner(PLANNING) == "third"
    assert heats == [["first"], ["second"], ["third"]]


def test_a_racer_that_declines_leaves_the_race_to_the_other(planner):
    planner("first", Bid(1), decline)
    planner("second", Bid(2))
    assert winner(PLANNING) == "second"


def test_an_unavailable_bidder_is_mentioned_if_it_might_have_run(planner):
    planner("missing", Bid(1), unavailable=lambda: "it needs a licence")
    planner("present", Bid(2))
    planner("hopeless", Bid(3), unavailable=lambda: "it needs a licence too")
    result = rb.solve(PLANNING)
    assert result.plugins["engine"] == "present"
    assert result.warnings == ("engine=missing is unavailable (it needs a licence); the solve may be slower",)


def outside_compiler(monkeypatch, bid):
    info = {"features": frozenset({"chance", "dependent"})}
    run = built_in("compilation", "bdd").riskbound_compilation
    install(monkeypatch, "compilation", "outside", info, riskbound_compilation=run, riskbound_bid=lambda request: bid)


def test_an_outside_compiler_joins_a_race_and_can_win_it(monkeypatch):
    require(compilation="mdd")
    outside_compiler(monkeypatch, Bid(2))
    monkeypatch.setattr(built_in("compilation", "mdd"), "riskbound_bid", hookimpl(lambda request: Bid(1)))
    never_ends = hookimpl(lambda request: threading.Event().wait())
    monkeypatch.setattr(built_in("compilation", "mdd"), "riskbound_compilation", never_ends)
    result = rb.solve(EXAMPLES / "example1.yaml", time_limit=60)  # the limit only keeps a failure from hanging
    assert result.plugins["compilation"] == "outside"
    assert result.success_probability == close(0.9)
