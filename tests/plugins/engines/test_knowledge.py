"""Hidden variables, the observation modes, posteriors and the value of information."""

import itertools
import math
import random

import pytest

import riskbound as rb
from conftest import BASIC, EXAMPLES, agrees, close, require
from riskbound.answers.policy.policy import course_of
from riskbound.testing import exhaustive
from riskbound.testing.cases import random_case

DINNER = EXAMPLES / "dinner.yaml"


def model_of(case):
    return rb.Model.from_dict(case.document())


@pytest.mark.parametrize(
    ("observe", "engine"), [("none", "policy"), ("all", "policy"), ("none", "branch-bound"), ("all", "cover")]
)
def test_the_observation_modes(observe, engine):
    for seed in range(100):
        extra = {"hidden", "costs"} if engine == "policy" and seed % 2 else set()
        case = random_case(seed, BASIC | extra, influence=observe == "none")
        result = rb.solve(model_of(case), observe=observe, config={"engine": engine})
        assert agrees(result, exhaustive.answer(case, observe)), seed


def follows(case, world, decided):
    return all(
        world[name] in (None, decided.get(name)) for name, variable in case.variables.items() if not variable.rows
    )


@pytest.mark.parametrize("engine", ["policy", "branch-bound"])
def test_the_fixed_decision_and_its_universality(engine):
    verdicts = set()
    for seed in range(150):
        case = random_case(seed, BASIC, influence=False)
        result = rb.solve(model_of(case), observe="none", config={"engine": engine})
        if result.status == "solved" and any(variable.rows for variable in case.variables.values()):
            worlds = [(world, p) for world, p in exhaustive.worlds(case) if follows(case, world, result.assignment)]
            success = sum(p for world, p in worlds if exhaustive.succeeds(case, world))
            assert float(success) == close(result.success_probability), seed
            verdict = success == exhaustive.curve(case, observe="all")[0].success, success == 1
            assert (result.details["universal"], result.details["strongly_universal"]) == verdict, seed
            verdicts.add(verdict)
    assert len(verdicts) == 3


def test_each_covering_decision_succeeds_in_all_its_worlds():
    for seed in range(60):
        case = random_case(seed, BASIC, influence=False)
        details = rb.solve(model_of(case), observe="all", config={"engine": "cover"}).details
        for entry in details["decisions"]:
            inside = [
                (world, p)
                for world, p in exhaustive.worlds(case)
                if follows(case, world, entry["decision"])
                and all(world[k] in kept for k, kept in entry["worlds"].items())
            ]
            assert all(exhaustive.succeeds(case, world) for world, p in inside if p), seed
            assert float(sum(p for _, p in inside)) == close(entry["probability"]), seed


@pytest.mark.parametrize(("observe", "engine"), [("none", "branch-bound"), ("all", "cover")])
def test_anytime_bounds_are_true(observe, engine):
    for seed in range(40):
        case, events = random_case(seed, BASIC, influence=False), []
        best = rb.solve(model_of(case), observe=observe, config={"engine": engine}, observers=[events.append])
        for event in (event for event in events if event.kind == "bounds"):
            assert event.data["low"] - 1e-12 <= best.success_probability <= event.data["high"] + 1e-12


def test_a_stopped_cover_gives_its_decisions_so_far():
    pairs = [(rb.chance(f"c{k}", {0: 0.5, 1: 0.5}), rb.decision(f"d{k}", [0, 1])) for k in range(40)]
    model = rb.Model(itertools.chain(*pairs), [coin == guess for coin, guess in pairs])
    result = rb.solve(model, observe="all", config={"engine": "cover"}, time_limit=2)
    assert result.status == "limit"
    assert result.success_probability == close(len(result.details["decisions"]) / 2**40)
    assert result.bounds == close((result.success_probability, 1))


def test_the_dinner(cli):
    for engine in ("policy", "branch-bound"):
        fixed = cli("solve", DINNER, "--observe", "none", "--set", f"engine={engine}", "--json").json
        assert fixed["success_probability"] == close(0.5)
        assert (fixed["assignment"], fixed["universal"]) == ({"wine": "red", "meal": "turkey"}, False)
    covered = cli("solve", DINNER, "--observe", "all", "--set", "engine=cover", "--json").json
    assert covered["success_probability"] == close(0.55)
    assert [world["probability"] for world in covered["bad_worlds"]] == close([0.27, 0.18])
    assert "Bad worlds:" in cli("solve", DINNER, "--observe", "all", "--set", "engine=cover").out
    assert "engine=cover lacks blind" in cli("solve", DINNER, "--set", "engine=cover").err


def test_observing_all_is_refused_when_chance_follows_a_decision():
    model = rb.Model([rb.decision("d", [0, 1]), rb.chance("c", [0, 1], [("d == 0", [1, 0]), (None, [0, 1])])])
    with pytest.raises(rb.UnsupportedError, match="c depends on the decision d"):
        rb.solve(model, observe="all")


def test_histories_with_one_belief_share_a_node():
    intent = rb.chance("intent", {0: 0.45, 1: 0.55}, observed=False)
    cues = [rb.chance(f"cue{k}", [0, 1], [(intent == 0, [0.6, 0.4]), (None, [0.4, 0.6])]) for k in range(101)]
    policy = rb.solve(rb.Model([intent, *cues, rb.decision("fetch", [0, 1])], ["fetch == intent"])).policy
    majority = sum(math.comb(101, k) * 0.6**k * 0.4 ** (101 - k) for k in range(51, 102))
    assert policy.success_probability == close(majority)
    assert max(course_of(policy).table.arrays["widths"][:-1]) < 150  # 102 counts of cues, where histories number 2**101


def test_hidden_variables_can_decide_what_is_active():
    secret = rb.chance("secret", {0: 0.3, 1: 0.7}, observed=False)
    alarm = rb.chance("alarm", {"ring": 1, "buzz": 0}, active_when=secret == 1)
    policy = rb.solve(rb.Model([secret, alarm, rb.decision("guess", [0, 1])], ["guess == secret"])).policy
    assert policy.start().outcomes == close({"ring": 0.7, "buzz": 0, None: 0.3})
    assert (policy.start().after(None).best, policy.after({"guess": 1}).success_probability) == (0, 0)
    for history, message in (({"alarm": "buzz"}, "impossible"), ({"secret": 1}, "hidden")):
        with pytest.raises(rb.HistoryError, match=message):
            policy.after(history)


@pytest.mark.parametrize("inference", ["elimination", "pgmpy"])
def test_posteriors_under_the_policy(inference):
    config = require(inference=inference)
    for seed in range(80):
        case, rng = random_case(seed, BASIC | {"hidden"}), random.Random(seed)
        policy = rb.solve(model_of(case)).policy
        given = {name: rng.choice(case.variables[name].values) for name in rng.sample(list(case.variables), 2)}
        target, masses = rng.choice(list(case.variables)), {}
        for world, p in exhaustive.worlds(case):
            state, p = policy.start(), p * (given.items() <= world.items())
            while p and state.next:
                p *= not state.options or state.next in given or world[state.next] == state.best
                state = state.after(world[state.next])
            masses[world[target]] = masses.get(world[target], 0) + p
        if total := sum(masses.values()):
            found = rb.posterior(policy, target, given, config=config)
            assert found.evidence_probability == close(float(total)), seed
            assert dict(found.probabilities) == close(
                {key: float(masses.get(key, 0) / total) for key in found.probabilities}
            )
        else:
            with pytest.raises(rb.HistoryError, match="evidence is impossible"):
                rb.posterior(policy, target, given, config=config)


def test_the_value_of_information_is_the_gain_from_observing():
    gained = 0
    for seed in range(150):
        case = random_case(seed, BASIC | {"hidden", "costs"})
        blind = exhaustive.curve(case)[0]
        for gain in rb.value_of_information(model_of(case)):
            case.variables[gain.variable].observed = True
            informed = exhaustive.curve(case)[0]
            case.variables[gain.variable].observed = False
            assert gain.success_gain == close(float(informed.success - blind.success)), seed
            assert gain.cost_saving == close(float(blind.cost - informed.cost)), seed
            gained += gain.success_gain > 0
    assert gained > 1


def test_the_wing_assembly_infers_the_intent(cli):
    wing = EXAMPLES / "wing.yaml"
    seen = ["--given", "rivet1=dense", "--given", "rivet2=dense", "--given", "side=left"]
    odds = {"A": 0.9 * 0.03**2, "B": 0.08 * 0.9**2, "C": 0.02 * 0.1**2}
    belief = {name: weight / sum(odds.values()) for name, weight in odds.items()}
    assert cli("query", wing, *seen, "--target", "subassembly", "--json").json["posterior"] == close(belief)
    assert cli("query", wing, *seen, "--json").json["best"] == "adhesive"
    (gain,) = cli("information", wing, *seen, "--json").json["gains"]
    assert gain["success_gain"] == close(1 - belief["B"])
    assert "subassembly" in cli("information", wing).out


def test_information_says_that_it_leaves_the_risk_bound_aside(cli):
    assert "the risk bound is left aside" in cli("information", EXAMPLES / "greenhouse.yaml").err
    assert "the risk bound is left aside" not in cli("information", EXAMPLES / "wing.yaml").err
