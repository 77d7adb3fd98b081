"""Engines and stages that are wrong in one way each. The kit must say how."""

import itertools
import math
from dataclasses import replace

import pytest

import riskbound as rb
from outsiders import built_in, fails, install
from riskbound import plugin as rp
from riskbound.testing import check_plugin


def distorted(monkeypatch, engine, distort, features=None):
    """Install a copy of a built-in engine whose results pass through `distort`."""
    honest = built_in("engine", engine)
    info = {"features": frozenset(features or honest.INFO.features)}
    install(monkeypatch, "engine", "wrong", info, riskbound_engine=lambda request: distort(honest, request))


def changing(**changes):
    return lambda honest, request: replace(honest.riskbound_engine(request), **changes)


# Decision engines


def give_up(honest, request):
    return rb.Result(status="infeasible", success_probability=0.0)


def take_the_dearest(honest, request):
    *_, dearest = [None, *honest.riskbound_solutions(request)]
    if dearest is None:
        return give_up(honest, request)
    return replace(honest.riskbound_engine(request), assignment=dearest.assignment, expected_cost=dearest.cost)


@pytest.mark.parametrize(
    ("distort", "features", "complaint"),
    [
        (give_up, {"costs"}, "status is infeasible, not solved"),
        (take_the_dearest, {"costs"}, "expected_cost is"),
        (changing(assignment=None), {"costs"}, "there is no assignment"),
        (changing(schedule=None), {"temporal"}, "does not time"),
    ],
)
def test_a_wrong_solution(monkeypatch, distort, features, complaint):
    distorted(monkeypatch, "cda", distort, features)
    fails("engine", complaint)


def delayed(solution):
    return replace(solution, schedule={event: time + 1 for event, time in solution.schedule.items()})


@pytest.mark.parametrize(
    ("distort", "complaint"),
    [
        (lambda found: iter(list(found)[:-1]), "the number of solutions"),
        (lambda found: (each for solution in found for each in itertools.repeat(solution)), "comes twice"),
        (lambda found: reversed(list(found)), "cheapest first"),
        (lambda found: map(delayed, found), "the earliest schedule"),
    ],
)
def test_a_wrong_ranking(monkeypatch, distort, complaint):
    honest = built_in("engine", "cda")
    hooks = {
        "riskbound_engine": honest.riskbound_engine,
        "riskbound_solutions": lambda request: distort(honest.riskbound_solutions(request)),
    }
    install(monkeypatch, "engine", "wrong", {"features": honest.INFO.features}, **hooks)
    fails("engine", complaint)


@pytest.mark.parametrize(
    ("engine", "changes", "complaint"),
    [
        ("branch-bound", {"assignment": None}, "no assignment"),
        ("cover", {"status": "solved", "success_probability": 1.0}, "(status|success_probability) is"),
        ("policy", {"policy": None}, "has no policy"),
    ],
)
def test_a_wrong_answer_under_chance(monkeypatch, engine, changes, complaint):
    distorted(monkeypatch, engine, changing(**changes))
    fails("engine", complaint)


# Episodic and planning engines


def add_idle_memory(honest, request):
    result = honest.riskbound_engine(request)
    if result.controller is None:
        return result
    return replace(result, memory=2, controller=rb.Controller(2, result.controller.rules))


@pytest.mark.parametrize(
    ("engine", "distort", "complaint"),
    [
        ("episodic", give_up, "status is infeasible, not solved"),
        ("episodic", changing(clashing={}), "which can fit together"),
        ("episodic", changing(windows={"a": (7, None)}), "outside its window"),
        ("controller", give_up, "status is infeasible, not solved"),
        ("controller", add_idle_memory, "memory is 2, not 1"),
    ],
)
def test_a_wrong_answer_to_another_kind_of_model(monkeypatch, engine, distort, complaint):
    distorted(monkeypatch, engine, distort)
    fails("engine", complaint)


def stand_still(honest, request):
    result = honest.riskbound_engine(request)
    pieces = [{**piece, "values": {"x": 0, "y": 0, "z": 1}} for piece in result.trajectory or ()]
    return replace(result, trajectory=tuple(pieces))


def forget_the_rules(honest, request):
    result = honest.riskbound_engine(request)
    return replace(result, controller=result.controller and rb.Controller(result.memory, {}))


@pytest.mark.parametrize(
    ("engine", "distort", "complaint"),
    [("episodic", stand_still, r"breaks episodes\["), ("controller", forget_the_rules, "miss the objective")],
)
def test_the_kit_does_not_lean_on_the_audit(monkeypatch, engine, distort, complaint):
    monkeypatch.setattr("riskbound.solving.engines.checked_result", lambda result, *_: result)
    distorted(monkeypatch, engine, distort)
    fails("engine", complaint)


# Stages


def certain_first_values(problem):
    def certain(slot):
        return replace(slot, rows=((rp.TRUE, (1.0, *[0.0] * (slot.size - 1))),))

    return replace(problem, slots=tuple(certain(slot) if slot.kind == "chance" else slot for slot in problem.slots))


def never_inactive(problem):
    """Each conditional slot gets its extra value, but never takes it."""
    slots = [replace(slot, active=rp.Not(rp.FALSE)) if slot.active is not rp.TRUE else slot for slot in problem.slots]
    return replace(problem, slots=tuple(slots)).without_conditionals()


@pytest.mark.parametrize(
    ("stage", "rewrite"),
    [
        ("conditional", never_inactive),
        ("temporal", lambda problem: replace(problem, links=())),
        ("probabilistic", certain_first_values),
    ],
)
def test_a_wrong_stage(monkeypatch, stage, rewrite):
    hook = {f"riskbound_{stage}": lambda request: rewrite(request.problem)}
    install(monkeypatch, stage, "wrong", {"features": frozenset({"chance", "dependent", stage})}, **hook)
    fails(stage, "(is .*, not|wrong answer)")


@pytest.mark.parametrize(
    ("feature", "complaint"),
    [("dependent", "the best option's value"), ("costs", "the policy's choices"), ("hidden", "the policy's choices")],
)
def test_a_policy_with_the_right_values_and_the_wrong_choices(monkeypatch, feature, complaint):
    def compile_and_spoil(request):
        table = request.context.run("compilation", request.problem, "bdd")
        if request.problem.clausal or "chance" not in request.problem.features:
            return table  # the first is no Graph, and the audit would see the second
        return rp.Graph.of(**{**table.arrays, "choices": [0] * len(table.arrays["values"])})

    info = {"features": frozenset({"chance", feature})}
    install(monkeypatch, "compilation", "wrong", info, riskbound_compilation=compile_and_spoil)
    fails("compilation", complaint)


# Preparations, reviewers and observers


def without_activities(model):
    return model.replace(temporal=[link.replace(activity=None) for link in model.temporal], goal=())


def with_durations(model, bounds):
    def fixed(link):
        low, high = bounds(link.distribution.first)
        return rb.Temporal(link.start, link.end, low, high)

    return model.replace(temporal=[fixed(link) if link.distribution else link for link in model.temporal])


@pytest.mark.parametrize(
    ("kind", "rewrite", "complaint"),
    [
        ("activities", lambda model: model, "still has activities"),
        ("activities", without_activities, "success_probability is 1.0"),
        ("distributions", lambda model: with_durations(model, lambda mean: (mean, mean)), "above the true"),
        ("distributions", lambda model: with_durations(model, lambda mean: (999, 999)), "all but certain"),
    ],
)
def test_a_wrong_preparation(monkeypatch, kind, rewrite, complaint):
    install(monkeypatch, kind, "wrong", riskbound_prepare=lambda request: rp.Prepared(rewrite(request.model)))
    fails(kind, complaint)


@pytest.mark.parametrize(
    ("facts", "complaint"), [({"success_probability": 0.123}, "is 0.123"), ({"mood": object()}, "JSON")]
)
def test_a_wrong_reviewer(monkeypatch, facts, complaint):
    install(monkeypatch, "review", "wrong", riskbound_review=lambda request, result: facts)
    fails("review", complaint)


def test_a_wrong_observer(monkeypatch):
    install(monkeypatch, "observer", "wrong", riskbound_observe=lambda event: event.data["no such key"])
    fails("observer", "KeyError")


# Bids and refusals


def bidding(monkeypatch, kind, like, bid):
    honest, hook = built_in(kind, like), f"riskbound_{kind}"
    hooks = {hook: getattr(honest, hook), "riskbound_bid": lambda request: bid}
    return install(monkeypatch, kind, "wrong", {"features": honest.INFO.features - {"ranking"}}, **hooks)


@pytest.mark.parametrize(
    ("kind", "like", "bid", "complaint"),
    [
        ("engine", "cda", 0.5, "neither a Bid nor None"),
        ("engine", "cda", rp.Bid(-1), "the seconds"),
        ("engine", "episodic", rp.Bid(math.nan), "the seconds"),
        ("engine", "controller", rp.Bid(1, spread=0), "the spread"),
        ("compilation", "bdd", rp.Bid(1, 10), "the reason"),
    ],
)
def test_a_wrong_bid(monkeypatch, kind, like, bid, complaint):
    bidding(monkeypatch, kind, like, bid)
    fails(kind, complaint)


def test_a_bid_that_is_not_marked_as_a_hook(monkeypatch):
    bidding(monkeypatch, "engine", "cda", None).riskbound_bid = lambda request: None
    fails("engine", "lacks @hookimpl")


def decline_costs(honest, request):
    if request.problem.charges:
        raise rb.UnsupportedError("not these costs")
    return honest.riskbound_engine(request)


def test_declining_some_cases_is_warned_of_and_declining_all_fails(monkeypatch):
    distorted(monkeypatch, "cda", decline_costs, {"costs"})
    with pytest.warns(UserWarning, match=r"engine=wrong declined \d of 10 cases: not these costs"):
        check_plugin("engine", "wrong", seeds=range(10))
    with pytest.raises(AssertionError, match="engine=wrong declined every case"):
        check_plugin("engine", "wrong", seeds=[1, 3])


def test_a_failure_shows_the_model(monkeypatch):
    distorted(monkeypatch, "cda", give_up, {"costs"})
    with pytest.raises(AssertionError, match=r"\nThe model: \{'format': 1"):
        check_plugin("engine", "wrong")
