"""The guard against a compiler that merges variables. It reads the compiler's text, so it needs no such compiler."""

import pytest

import riskbound as rb
from riskbound_plugins.formats.minizinc.merging import check_none_merged

COIN = "var 1..2: coin:: output_var:: drawn_from(1..2,[0.5,0.5]);"
HELPER = "var 0..1: helper ::var_is_introduced :: is_defined_var;"
GUESSES = "array [1..1] of var int: guesses:: output_array([1..1]) = [first];"


@pytest.mark.parametrize(
    ("lines", "named"),
    [
        (["var 1..2: guess:: output_var = coin;"], "guess with coin"),
        (["var 1..2: via = coin;", "var 1..2: guess:: output_var = via;"], "guess with coin"),
        ([HELPER, GUESSES, "var 0..1: first = helper;"], "an element of guesses"),
        ([HELPER, "var 0..1: a:: output_var = helper;", "var 0..1: b:: output_var = helper;"], "b with a"),
        (["var 0..1: a:: output_var = b;", "var 0..1: b:: output_var = a;"], "b with a"),
    ],
)
def test_a_variable_that_would_lose_its_place_is_named(lines, named):
    with pytest.raises(rb.InputError, match=f"merges {named}"):
        check_none_merged("\n".join([COIN, *lines]))


@pytest.mark.parametrize(
    "lines",
    [
        [GUESSES, "var 0..1: first;"],
        ["var 1..2: expression = coin;"],
        [HELPER, "var 0..1: guess:: output_var = helper;"],
        ["var bool: sure:: output_var = true;", "var bool: too:: output_var = true;"],
    ],
)
def test_merges_that_change_nothing_pass(lines):
    assert check_none_merged("\n".join([COIN, *lines])) is None
