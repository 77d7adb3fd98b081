"""An error says what to write instead, where the slip shows what was meant, and only there."""

import pytest

import riskbound as rb


def refusal(**document):
    with pytest.raises(rb.InputError) as caught:
        rb.Model.from_dict({"format": 1, **document})
    return caught.value.cause


def chain(name, value):
    return [{"for": "t in 1..3", "variables": {name: {"kind": "derived", "value": value}}}]


@pytest.mark.parametrize(
    ("name", "value", "missing"), [("s[t]", "s[t - 1] + 1", "s[0]"), ("s[7, t]", "s[7, t - 1]", "s[7,0]")]
)
def test_a_missing_starting_value(name, value, missing):
    cause = refusal(repeat=chain(name, value))
    assert f"declare the starting value {missing} " in cause
    assert "did you mean" not in cause


@pytest.mark.parametrize("unknown", ["s[4]", "z[0]"])
def test_other_unknown_names_are_no_starting_values(unknown):
    cause = refusal(repeat=chain("s[t]", "t"), constraints=[f"{unknown} > 0"])
    assert f"unknown variable '{unknown}'" in cause
    assert "starting value" not in cause


RISKS = {"w": {"domain": ["low-risk", "level-2-risk", "high"]}, "x": {"domain": [0, 1]}}


@pytest.mark.parametrize(
    ("formula", "value"),
    [("w == low-risk", "low-risk"), ("low-risk != w", "low-risk"), ("w in [high, level-2-risk]", "level-2-risk")],
)
def test_a_value_with_a_hyphen(formula, value):
    assert refusal(variables=RISKS, constraints=[formula]).endswith(f"needs quotes, as in '{value}'")


@pytest.mark.parametrize("formula", ["w == x - 1", "w == low + risk", "w == no-risk", "w == 2 * x - 1"])
def test_other_arithmetic_needs_no_quotes(formula):
    assert refusal(variables=RISKS, constraints=[formula]).endswith("cannot be compared with arithmetic")


@pytest.mark.parametrize(
    ("domain", "more", "ends"),
    [
        ("0..5", {}, "min: 0, max: 5"),
        ("-2 .. 2", {}, "min: -2, max: 2"),
        ("1..n - 1", {"parameters": {"n": 5}}, "min: 1, max: n - 1"),
        (["0..n"], {"parameters": {"n": 5}}, "min: 0, max: n"),
        (["0..5"], {"constraints": ["x > 2"]}, "min: 0, max: 5"),
        (["0..5"], {"constraints": ["x == 2"]}, "min: 0, max: 5"),
    ],
)
def test_a_range_with_dots(domain, more, ends):
    assert refusal(variables={"x": {"domain": domain}}, **more).endswith(f"write the domain as {{{ends}}}")


def test_other_text_is_no_range():
    assert refusal(variables={"x": {"domain": "red"}}) == "expected a list but found 'red'"


@pytest.mark.parametrize(
    ("formula", "advice"),
    [
        ("if x == 1 then w == high", "write a -> b"),
        ("if (x == 1) then w == high", "write a -> b"),
        ("x == 0 or (if x then w == high)", "write a -> b"),
        ("if x == 1 then w == high else w != high", "write if(a, b, c)"),
    ],
)
def test_if_and_then(formula, advice):
    assert advice in refusal(variables=RISKS, constraints=[formula])


def test_then_is_still_a_name():
    variables = {"then": {"domain": [0, 1]}}
    model = rb.Model.from_dict({"format": 1, "variables": variables, "constraints": ["if(then, 1, 0) == 1"]})
    assert rb.solve(model).assignment == {"then": 1}
    assert "->" not in refusal(variables=variables, constraints=["if(then, 1) == 1"])
