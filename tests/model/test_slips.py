"""Likely slips get a warning with their place, and ordinary naming gets none."""

import pytest

import riskbound as rb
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
