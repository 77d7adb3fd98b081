"""Clocks and tolerances that make no sense."""

import math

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
