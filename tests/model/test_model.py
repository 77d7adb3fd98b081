"""Writing models in Python and in files, and what is said of bad ones."""

import codecs
import dataclasses
import json

import pytest

import riskbound as rb
from conftest import BASIC, EXAMPLES, close
from riskbound.testing.cases import random_case

X, Y = rb.chance("x", range(4), [0.25] * 4), rb.chance("y", range(4), [0.25] * 4)


@pytest.mark.parametrize(
    ("formula", "holds"),
    [
        (X - (Y - 1) == 2, lambda x, y: x - (y - 1) == 2),
        (3 - X * (Y + 1) > -2, lambda x, y: 3 - x * (y + 1) > -2),
        (-(X + Y) * 2 <= -6, lambda x, y: x + y >= 3),
        (abs(X - Y) != 1, lambda x, y: abs(x - y) != 1),
        (~((X == 1) | (Y < 2)) & (X >= 1), lambda x, y: not (x == 1 or y < 2) and x >= 1),
        ((X == 0).implies(Y == 0).implies(Y == 3), lambda x, y: (x == 0 and y != 0) or y == 3),
        ((X < 2).iff(Y.is_in([1, 3])), lambda x, y: (x < 2) == (y in (1, 3))),
        (sum([X == 1, Y == 1, X == Y]) >= 1, lambda x, y: x == 1 or y == 1 or x == y),
        (rb.alldifferent(X, Y + 1), lambda x, y: x != y + 1),
        ("x == 0 -> y == 0 -> x == y + 1", lambda x, y: x != 0 or y != 0),
        ("not x == 1 and y == 2 or x == 3", lambda x, y: (x != 1 and y == 2) or x == 3),
        ("x == 9 or -y * 2 + 1 in [-1, x]", lambda x, y: 1 - 2 * y in (-1, x)),
        (rb.Table([Y, X], allowed=[(0, 1), (2, 2), (7, 0)]), lambda x, y: (y, x) in [(0, 1), (2, 2)]),
        (rb.Table(["x", "y"], forbidden=[(3, 1)]), lambda x, y: (x, y) != (3, 1)),
    ],
    ids=lambda item: "" if callable(item) else str(item),
)
def test_formulas_mean_what_python_means(formula, holds):
    policy = rb.solve(rb.Model([X, Y], [formula])).policy
    for x in range(4):
        for y in range(4):
            assert policy.after({"x": x, "y": y}).success_probability == holds(x, y)


@pytest.mark.parametrize("misuse", [lambda: (X == 1) and (Y == 1), lambda: 0 < X < 3, lambda: X in [1, 2]])
def test_a_formula_is_not_a_bool(misuse):
    with pytest.raises(TypeError, match=r"Write &, \| and ~"):
        misuse()


def test_models_and_results_are_immutable():
    model = rb.Model([X], [X > 0])
    result = rb.solve(model)
    for target, name in ((model, "risk_bound"), (X, "name"), (result, "status")):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(target, name, None)
    with pytest.raises(TypeError):
        result.plugins["engine"] = "other"
    assert rb.solve(model.replace(risk_bound=0.1)).shortfall == close(0.15)


@pytest.mark.parametrize("suffix", ["json", "yaml"])
def test_models_round_trip(suffix, tmp_path):
    words = ["yes", "1e3", "010", "it's", "a: b", "null", "", "é\n", "true"]
    odd = rb.decision("left `arm`/ü", words)
    models = [
        rb.Model([odd], [odd != "it's", rb.Table([odd], forbidden=[["010"]])], temporal=[rb.Temporal("1", "no", "1/3")])
    ]
    models += [rb.Model.from_dict(random_case(seed, BASIC | {"costs", "hidden"}).document()) for seed in range(25)]
    for model in [*models, *map(rb.load, EXAMPLES.glob("*.yaml"))]:
        model.save(tmp_path / f"model.{suffix}")
        assert rb.load(tmp_path / f"model.{suffix}") == model


def test_yaml_keeps_words_and_numbers_as_written(tmp_path):
    (tmp_path / "m.yaml").write_text(
        "format: 1\nrisk_bound: 1e-3\nvariables:\n"
        "  on: &switch {domain: [yes, no, off, 010, 1:30]}\n  copy: {<<: *switch, at: noon}\n"
    )
    model = rb.load(tmp_path / "m.yaml")
    assert model.risk_bound == 0.001
    assert [variable.name for variable in model.variables] == ["on", "copy"]
    assert model.variables[1].domain == ("yes", "no", "off", 10, "1:30")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("name", ["m.yaml", "m.json", "m.txt"])
def test_any_unicode_encoding_and_line_end(encoding, name, tmp_path):
    document = {"format": 1, "variables": {"été": {"domain": ["छाता", "雨"]}}, "constraints": ["été != छाता"]}
    text = json.dumps(document, indent=1, ensure_ascii=False)
    (tmp_path / name).write_bytes(codecs.encode(text.replace("\n", "\r\n"), encoding))
    assert rb.load(tmp_path / name) == rb.Model.from_dict(document)


HEAD = "format: 1\nvariables:\n  weather: {kind: chance, domain: [dry, wet], probabilities: [0.8, 0.2]}\n"
BOMB = "a0: &a0 [x, x, x, x, x, x, x, x]\n" + "".join(f"a{k + 1}: &a{k + 1} [{f'*a{k}, ' * 8}]\n" for k in range(9))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "constraints:\n  - wether == dry\n", ":5: constraints[0]: unknown variable 'wether'; did you mean 'weather'?"),
        (HEAD + "constraints: [weather == dyr]", ":4: constraints[0]: 'dyr' is not a value of weather (dry, wet)"),
        (HEAD + "constraints: [weather = dry]", "write == to compare (column 9"),
        (HEAD + "constraints: [weather < 1]", "weather has names for values"),
        (HEAD + "constraints: [1 < 2 < 3]", "comparisons do not chain"),
        (HEAD + "constraint: []", ":4: constraint: unknown key 'constraint'; did you mean 'constraints'?"),
        (HEAD.replace("0.2", "0.3"), ":3: variables.weather.probabilities: the probabilities sum to 1.1, not 1"),
        (HEAD.replace(", 0.2", ", 0.1, 0.1"), "3 probabilities for 2 values"),
        (HEAD.replace("kind: chance, ", ""), "a decision has no 'probabilities'"),
        (HEAD + "  a: {domain: [0], active_when: b == 0}\n  b: {domain: [0, 1]}", ":4: variables.a.active_when: this guard of a reads b, which comes later"),
        (HEAD + "  a: {domain: [0], active_when: b == 0}\n  b: {domain: [0], active_when: a == 0}", "circular dependency: a reads b, b reads a"),
        (HEAD + "  a: {domain: [0], at: s, active_when: b == 0}\n  b: {domain: [0], at: t}\ntemporal: [{from: s, to: t, min: 1}]", "b happens after a"),
        (HEAD + "  a: {kind: chance, domain: [0], probabilities: [{when: weather == dry, p: [1]}]}", "no case applies when weather == wet"),
        (HEAD + "  weather: {domain: [0]}", ":4: the key 'weather' appears twice"),
        ('{"format": 1,\n"format": 1}', ":2: the key 'format' appears twice"),
        ('{"format": 1,\n\t"order": ["a"]}', ":2: order[0]: unknown variable 'a'"),
        (HEAD + "temporal: [{from: a, to: b, min: soon}]", "temporal[0].min: expected a finite number but found 'soon'"),
        (HEAD + "  a: {domain: {min: 0, max: 99999999999999999999}}", "at most 100,000 values"),
        (HEAD + f"constraints: ['{'(' * 500}true{')' * 500}']", "nests deeper"),
        (HEAD + "name: " + "[" * 500, "nests deeper"),
        (HEAD + BOMB, "aliases copy more than"),
        (HEAD.replace("format: 1", "format: 2"), "this release reads format 1, not 2"),
        (HEAD + "name: caf\udce9", ":4: byte 0xe9 is not UTF-8"),
        ("", "the file is empty"),
    ],
    ids=lambda text: text[-30:],
)  # fmt: skip
def test_bad_input_exits_2_with_the_place_and_the_cause(cli, tmp_path, text, message):
    (tmp_path / "bad.yaml").write_bytes(text.encode(errors="surrogateescape"))
    ran = cli("solve", "bad.yaml", "--json")
    assert (ran.code, ran.out) == (2, "")
    assert ran.err.startswith("riskbound: error: bad.yaml")
    assert message in ran.err


def test_cases_need_not_cover_what_cannot_happen():
    first = rb.chance("first", {0: 0.5, 1: 0.5})
    second = rb.chance("second", {"a": 0.5, "b": 0.5}, active_when=first == 1)
    cases = [(second == "a", {0: 1}), (second == "b", [0.5, 0.5])]
    third = rb.chance("third", [0, 1], cases, active_when=first == 1)
    assert rb.solve(rb.Model([first, second, third], [third == 0])).success_probability == close(0.875)
