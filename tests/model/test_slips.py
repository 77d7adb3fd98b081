"""Likely slips get a warning with their place, and ordinary naming gets none."""

import json
import shutil

import pytest

import riskbound as rb
from conftest import EXAMPLES
from riskbound import Temporal


def slips(*links, **options):
    return rb.solve(rb.Model(temporal=links, **options)).warnings


@pytest.mark.parametrize("typo", ["harbor", "habrour", "Harbour", "harbourr", "harb_our", "harbr"])
def test_a_misspelt_event_that_loses_a_deadline(typo):
    (warning,) = slips(Temporal("sail", "harbour", 9), Temporal("sail", typo, max=5))
    assert warning == f"temporal[1].to: nothing else names the event '{typo}'; did you mean 'harbour'?"


def test_a_misspelt_event_that_breaks_a_chain():
    links = [Temporal("load", "depart", 2), Temporal("dpart", "arrive", 9), Temporal("load", "arrive", max=5)]
    (warning,) = slips(*links)
    assert "'depart'" in warning and "'dpart'" in warning


@pytest.mark.parametrize(
    "ends", [("end1", "end2", "end12"), ("end_a", "end_b", "end"), ("endA", "endB"), ("bake", "wake"), ("a", "ab", "b")]
)
def test_families_of_names_are_no_slips(ends):
    assert slips(*(Temporal("go", end, max=4) for end in ends)) == ()


def test_bounds_that_cross():
    assert slips(Temporal("a", "b", 1), Temporal("b", "c", 7, 3)) == (
        "temporal[1]: `min` is above `max`, so it can never be met",
    )


def test_a_misspelt_fact():
    use = {"name": "drill", "needs": {"start": ["charged"]}, "effects": {"start": ["not chraged"]}}
    (warning,) = slips(Temporal("a", "b", 1, activity=use), initial_state=["charged"])
    assert warning.startswith("temporal[0].activity: nothing else names the fact 'chraged'")


def test_episodes_are_checked_too():
    episodes = [rb.Episode("start", "warm", "oven == 1", 5), rb.Episode("start", "done", "true", 3, 2)]
    model = rb.EpisodicModel([rb.decision("oven", [0, 1])], episodes, temporal=[Temporal("start", "wram", max=1)])
    assert [warning.split(":")[0] for warning in rb.solve(model).warnings] == ["episodes[1]", "temporal[0].to"]


@pytest.mark.parametrize(
    "use",
    [
        lambda test: {"constraints": [test]},
        lambda test: {"constraints": ["fuel == gas", test]},
        lambda test: {"constraints": [rb.Requirement(test)]},
        lambda test: {"costs": [rb.Cost(1, when=test)]},
        lambda test: {"temporal": [Temporal("a", "b", 1, when=test)]},
    ],
)
def test_a_python_variable_outside_the_model_is_never_a_value(use):
    fuel, gas = rb.decision("fuel", ["gas", "oil"]), rb.decision("gas", ["gas", "off"])
    with pytest.raises(rb.InputError, match="unknown variable 'gas'"):
        rb.Model([fuel], **use(fuel == gas))


def legs(count=3):
    return [Temporal(f"stop[{leg}]", f"stop[{leg + 1}]", 30) for leg in range(count)]


@pytest.mark.parametrize(
    ("start", "end", "key", "lonely", "advice"),
    [
        ("start", "stop[12]", "from", "start", ""),
        ("stop[0]", "stop[13]", "to", "stop[13]", "; did you mean 'stop[12]'?"),
        ("stop[0]", "arival", "to", "arival", "; did you mean 'arrive'?"),
        ("dawn", "dusk", "to", "dusk", ""),
    ],
)
def test_a_deadline_with_an_event_that_nothing_else_names(start, end, key, lonely, advice):
    (warning,) = slips(Temporal(start, end, max=85), *legs(12), Temporal("stop[12]", "arrive", 1))
    cause = f"nothing else names the event '{lonely}', so this deadline has no effect"
    assert warning == f"temporal[0].{key}: {cause}{advice}"


def test_an_idle_deadline_is_placed_as_it_was_written():
    chain = {"for": "t in 1..legs", "temporal": [{"from": "stop[t - 1]", "to": "stop[t]", "min": 30}]}
    deadline = {"temporal": [{"from": "stop[0]", "to": "stop[legs + 1]", "max": "20 * legs"}]}
    model = rb.Model.from_dict({"format": 1, "parameters": {"legs": 3}, "repeat": [chain, deadline]})
    (warning,) = rb.solve(model).warnings
    assert warning.startswith("repeat[1].temporal[0].to: nothing else names the event 'stop[4]', so")


@pytest.mark.parametrize(
    "link",
    [
        Temporal("stop[0]", "stop[3]", max=95),
        Temporal("stop[3]", "home", 5, 10),
        Temporal("stop[3]", "home", 0),
        Temporal("home", "stop[3]", max=-5),
        Temporal("stop[3]", "home", 0, 10, contingent=True),
        Temporal("stop[3]", "home", 0, 10, activity="park"),
    ],
)
def test_other_entries_may_end_a_plan(link):
    assert slips(*legs(), link) == ()


def test_a_deadline_for_a_variable_or_an_episode_is_not_idle():
    choice = rb.decision("lamp", ["off", "on"], at="choose")
    assert slips(*legs(), Temporal("stop[0]", "choose", max=5), variables=[choice]) == ()
    episodes = [rb.Episode("start", "warm", "oven == 1", 5), rb.Episode("warm", "done", "oven == 0", 0, 2)]
    assert rb.solve(rb.EpisodicModel([rb.decision("oven", [0, 1])], episodes)).warnings == ()


def test_one_slip_in_a_deadline_gets_one_warning():
    late = Temporal("stop[0]", "arival", max=5)
    assert len(slips(*legs(), late, Temporal("stop[3]", "arrive", max=9))) == 1
    assert len(slips(*legs(), late, variables=[rb.decision("lamp", ["off", "on"], at="arrive")])) == 1


def test_many_idle_deadlines_are_counted():
    warnings = slips(*legs(), *(Temporal("stop[0]", f"visit{number}", max=5) for number in range(50)))
    assert len(warnings) == 4
    assert warnings[-1].startswith("50 deadlines in all have no effect")


def test_a_plan_has_its_own_events_for_deadlines(tmp_path):
    shutil.copytree(EXAMPLES / "pddl", tmp_path, dirs_exist_ok=True)

    def warnings(start, end):
        pddl = {"domain": "survey-domain.pddl", "problem": "survey-problem.pddl", "plan": "survey.plan"}
        document = {"format": 1, "pddl": pddl, "temporal": [{"from": start, "to": end, "max": 20}]}
        (tmp_path / "m.json").write_text(json.dumps(document))
        return rb.solve(tmp_path / "m.json").warnings

    assert warnings("begin", "finish") == ()
    (warning,) = warnings("begin", "end")
    assert warning.startswith("temporal[0].to: nothing else names the event 'end', so")


DRIVE = {"normal": {"mean": 30, "sd": 5}}


@pytest.mark.parametrize(
    ("distribution", "most", "share"),
    [(DRIVE, 25, "84%"), (DRIVE, "20 + 5", "84%"), ({"samples": [10, 25, 25, 40]}, 25, "25%")],
)
def test_a_deadline_on_a_distributions_own_entry(distribution, most, share):
    (warning,) = slips(Temporal("go", "there", max=most, distribution=distribution))
    assert warning.startswith(f"temporal[0].max: this cuts off {share} of the distribution")
    assert warning.endswith("a deadline needs an entry of its own")


def test_many_cuts_get_one_warning():
    (warning,) = slips(*(Temporal(f"e{leg}", f"e{leg + 1}", max=25, distribution=DRIVE) for leg in range(3)))
    assert warning.startswith("temporal[0].max and 2 more: ")


@pytest.mark.parametrize("bounds", [{}, {"max": 40}, {"min": 35}, {"min": 20, "max": 35}])
def test_trimming_a_distribution_is_no_slip(bounds):
    assert slips(Temporal("go", "there", **bounds, distribution=DRIVE)) == ()


def test_a_range_in_brackets_is_one_name():
    advice = "'0..5' is one name; for a range of integers, write the domain as {min: 0, max: 5}"
    load = rb.decision("load", ["0..5"])
    assert slips(variables=[load]) == (f"variables.load.domain: {advice}",)
    episodic = rb.EpisodicModel([load], [rb.Episode("a", "b", "true", 1)])
    assert rb.solve(episodic).warnings == (f"state_variables.load.domain: {advice}",)


@pytest.mark.parametrize("domain", [["0..5", "6..9"], ["only"], [5], ["wait..."], range(1)])
def test_other_domains_are_no_slips(domain):
    assert slips(variables=[rb.decision("load", domain)]) == ()
