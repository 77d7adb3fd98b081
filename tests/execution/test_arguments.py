"""Arguments that make no sense."""

import math
from functools import partial

import pytest

import riskbound as rb


@pytest.fixture
def policy():
    return rb.solve(rb.Model(temporal=[rb.Temporal("in", "out", 1, 2)])).policy


@pytest.mark.parametrize("tolerance", [-1, math.nan, math.inf])
def test_a_senseless_tolerance_is_refused(policy, tolerance):
    with pytest.raises(rb.ConfigError, match="tolerance"):
        rb.Executive(policy, tolerance=tolerance)


@pytest.mark.parametrize("reading", [math.nan, math.inf])
def test_a_senseless_reading_changes_nothing(policy, reading):
    executive = rb.Executive(policy, clock=iter([0, reading, 1]).__next__)
    executive.step()
    with pytest.raises(rb.HistoryError, match="the clock reads"):
        executive.step()
    assert executive.step().status == "finished"


@pytest.mark.parametrize("use", [rb.Executive, rb.simulate, rb.likeliest_failures, partial(rb.verify, rb.Model())])
def test_what_is_no_policy_is_refused_with_the_remedy(use):
    slips = [
        (rb.solve(rb.Model()), r"not Result; use result\.policy"),
        ("x.policy", r"not str; .*rb\.Policy\.load"),
        (None, r"not None; .*result\.status"),
    ]
    for given, message in slips:
        with pytest.raises(rb.InputError, match=f"expected a Policy, {message}"):
            use(given)


def test_what_is_no_model_is_refused_with_the_remedy(policy):
    uses = [rb.value_of_information, rb.conflicting_constraints, rb.temporal_conflicts]
    for use in [*uses, partial(rb.verify, policy=policy), partial(rb.posterior, target="x")]:
        with pytest.raises(rb.InputError, match=r"expected a Model.*, not str; use rb\.load"):
            use("m.yaml")
    with pytest.raises(rb.InputError, match="other way round"):
        rb.verify(policy, policy.model)


def test_one_string_is_no_list_of_names(policy):
    with pytest.raises(rb.InputError, match=r"write finished=\['out'\]"):
        rb.Executive(policy).step(finished="out")
