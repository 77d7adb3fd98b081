"""MiniZinc models through the real compiler."""

import json
import shutil
import subprocess

import pytest

import riskbound as rb
from conftest import EXAMPLES, close

needs_compiler = pytest.mark.skipif(not shutil.which("minizinc"), reason="the minizinc program is not installed")
COIN = "var 1..3: H :: chance(1..3, [0.1, 0.2, 0.7]);"


@pytest.fixture
def written(tmp_path):
    def write(text, solve="solve satisfy;"):
        (tmp_path / "m.mzn").write_text(f'include "riskbound.mzn";\n{text}\n{solve}')
        return tmp_path / "m.mzn"

    return write


@needs_compiler
@pytest.mark.parametrize("files", [["example1.mzn"], ["queens.mzn", "queens.dzn"]])
def test_twins_agree(files, cli):
    twin = cli("solve", EXAMPLES / files[0].replace(".mzn", ".yaml"), "--json").json
    answer = cli("solve", *(EXAMPLES / "minizinc" / name for name in files), "--json").json
    assert (answer["status"], answer["success_probability"]) == (twin["status"], close(twin["success_probability"]))


@needs_compiler
@pytest.mark.parametrize(
    ("text", "success"),
    [
        (f"{COIN} constraint H = 2;", 0.2),
        (f"{COIN} constraint H != 1;", 0.9),
        (f"{COIN} constraint H = 4;", 0),
        (f"var 1..3: R; {COIN} constraint R = H;", 0.7),
        (f"{COIN} var 1..3: R; constraint R = H;", 1),
        (f"var 0..9: R; {COIN} constraint R = H + 1;", 0.7),
        (f"var 0..9: R; {COIN} constraint R = abs(H - 2);", 0.8),
        (f"array[1..1] of var 0..9: R; {COIN} constraint R[1] = abs(H - 2);", 0.8),
        (f"array[1..1] of var 0..9: R; {COIN} constraint R[1] = [5, 5, 6][H];", 0.7),
        (f"var bool: R; {COIN} constraint R = (H = 3);", 0.7),
        (f"var 1..3: R :: turn(2); {COIN[:-1]} :: turn(1); constraint R = H;", 1),
        (f"{COIN[:-1]} :: hidden; var 1..3: R; constraint R = H;", 0.7),
        (f"{COIN} var 1..3: G :: chance(1..3, [0.5, 0.5, 0]); constraint G = H;", 0.15),
        ("var 0..1: B :: chance(0..1, [0.3, 0.7]); constraint B = 1;", 0.7),
        (f'{COIN} constraint H = 2; output ["done"];', 0.2),
        (f"{COIN} var 1..2: x :: add_to_output; constraint H = 2;", 0.2),
        (f"var 0..3: R; var 0..5: S = R + H; {COIN} var 0..3: Q; constraint S * Q != 4;", 1),
        (f"var int: R; {COIN} constraint R = 2 * H;", 0.7),
        ("var bool: B; var bool: C; constraint B; constraint not C;", 1),
        ("array[1..2] of var 1..2: C :: chance(1..2, [0.3, 0.7]); constraint C[1] = 1 /\\ C[2] = C[1];", 0.09),
        (f"{COIN} var 0..1: G :: chance(0..1, [1, 0, 0.5, 0.5, 0, 1]) :: given(H, 1..3); constraint G = 1;", 0.8),
        (f"{COIN} array[1..2] of var 1..3: both = [H, _];", 1),
        (f"{COIN[:-1]} :: hidden; var 0..1: R; constraint [1, 2, 4][H] + R != 3;", 1),
        (f"{COIN} var 0.0..5.0: t; constraint H = 1 -> t >= 6.0; constraint H = 2 -> t = 5.0;", 0.9),
        (f"{COIN} var float: s; var float: t; constraint t - s <= 2 /\\ s - t <= 2; constraint H < 3 -> (t - s >= 3 \\/ s - t >= 2); constraint H = 1 -> t >= s;", 0.9),
    ],
)  # fmt: skip
def test_the_compilers_pruning_changes_no_probability(text, success, written):
    assert rb.solve(written(text)).success_probability == close(success)


@needs_compiler
@pytest.mark.parametrize(
    ("text", "goal"),
    [
        ("array[1..5] of var 0..3: x; constraint sum(i in 1..5)([3, 5, 7, 4, 9][i] * x[i]) <= 31;", "maximize sum(i in 1..5)([4, 7, 9, 5, 13][i] * x[i])"),
        ("array[1..5] of var 1..5: x; constraint alldifferent(x); constraint x[x[1]] > 3 xor x[2] div 2 = 1;", "minimize max(x[1], x[3]) * x[5] + abs(x[2] - x[4])"),
    ],
)  # fmt: skip
def test_plain_optimisation_matches_gecode(text, goal, written, tmp_path):
    (tmp_path / "g.mzn").write_text(f'include "alldifferent.mzn";\n{text}\nsolve {goal};')
    command = ["minizinc", "--solver", "gecode", "--output-mode", "json", "--output-objective", tmp_path / "g.mzn"]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    result = rb.solve(tmp_path / "g.mzn")
    ours = result.expected_utility if goal.startswith("max") else result.expected_cost
    assert ours == json.loads(output.split("----------")[-2])["_objective"]


@needs_compiler
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("var 1..9: a; var 1..9: b; constraint pow(a, b) = 8;", "int_pow is not supported"),
        (
            "var int: a; var int: b; constraint a >= 0 /\\ a * b != 4;",
            "a needs a finite integer domain: no upper bound",
        ),
        ("var int: a; var int: b; constraint a >= 0 /\\ a < b /\\ b < a;", "no upper bound follows"),
        ("var 0..1000000: a; constraint a mod 7 = 3;", "more than 100,000 values"),
        ("var 1..2: a; constraint let {var int: b} in b * a != 1;", "a local variable beside a needs a finite"),
        (f"var opt 1..3: guess; {COIN} constraint guess = H;", "guess is a set or optional"),
        (f"var set of 1..3: guess; {COIN} constraint H in guess;", "guess is a set or optional"),
        ("var float: a; var float: b; constraint a + b <= 2;", "not a difference of two times"),
        ("var float: a; var float: b; constraint a < b;", "float_lin_lt is not supported"),
        ("var bool: B :: chance(0..1, [0.3, 0.7]); constraint B;", "dropped a chance variable"),
        ("var 1..2: a :: hidden;", "`hidden` on a needs `chance` too"),
        (f"{COIN} var 1..2: a :: given(H, 1..3);", "`given` on a needs `chance` too"),
        ("var 0.0..2.0: t :: chance(1..2, [0.5, 0.5]);", "`chance` is not supported on t"),
        (
            f"{COIN} constraint (H > 1) :: risk_bound(0.05);",
            "m.mzn:2: `risk_bound` is supported only on the solve item",
        ),
        ("var 1..2: a :: turn(1) :: turn(2);", "a has `turn` twice"),
        ("var 1..2: a :: turn([1, 2]);", "`turn` on a needs one entry for each element"),
        (
            f"{COIN} var 0..1: G :: chance(0..1, [1, 0, 0, 1]) :: given(H, 1..2); constraint H < 3;",
            "no row for its parent's value 3",
        ),
        ("var 1..2: a :: chance({}, []);", "the domain is empty"),
        ("var 1..9: a; constraint b = 1;", "undefined identifier `b'"),
    ],
)
def test_refusals_name_the_cause(text, message, written):
    with pytest.raises(rb.InputError, match=message):
        rb.load(written(text))


@needs_compiler
def test_the_solve_item_takes_a_risk_bound_and_search_advice_but_no_further_goal(written):
    advice = "solve :: int_search([a], input_order, indomain_max) :: risk_bound(0.25) satisfy; % not :: risk_bound(1)"
    assert rb.load(written("var 1..2: a;", advice)).risk_bound == 0.25
    goals = "solve :: goal_hierarchy([int_max_goal(a)]) satisfy;"
    with pytest.raises(rb.InputError, match="`goal_hierarchy` is not supported on the solve item"):
        rb.load(written('include "experimental.mzn"; var 1..2: a;', goals))


@needs_compiler
@pytest.mark.parametrize(
    ("text", "objective", "cost"),
    [
        (f"{COIN} constraint H = 2;", "H", 2.6),
        (f"{COIN} var 0..3: x; constraint x = H;", "x", 0.4),
        (f"var bool: b; {COIN} constraint b;", "3 * b", 3),
        (f"var 0..3: x; {COIN} constraint x >= H % ; constraint\n;", "[9, 1, 4][H] + x", 5.9),
        (f'var 0..3: x; {COIN} string: s = "; constraint \\("(;")"; constraint let {{int: k = 1;}} in x >= k;', "x", 1),
    ],
)
def test_an_objective_beside_chance(text, objective, cost, written):
    result = rb.solve(written(text, f"solve :: risk_bound(0.85) minimize {objective};"))
    assert result.expected_cost == close(cost)


@needs_compiler
def test_a_total_that_is_a_decision_is_warned_of(written):
    result = rb.solve(written(f"{COIN} var 0..9: paid; constraint paid = 2 * H;", "solve minimize paid;"))
    assert result.expected_cost == close(5.2)
    assert "paid is a decision" in result.warnings[0]


@needs_compiler
@pytest.mark.parametrize(
    ("text", "objective", "message"),
    [
        (f"{COIN} var 0..4: c = 2 * H;", "c", "c can leave its domain"),
        (COIN, "[4, 5][H]", "rules out some values of H"),
        (f"{COIN} var int: c; constraint c = H;", "c", "c needs a finite integer domain in its declaration"),
        ("var 0.0..1.0: t;", "t", "a float objective is not supported"),
        ("var int: a; constraint a <= 3;", "a", "no lower bound follows"),
    ],
)
def test_an_objective_without_a_sure_value_is_refused(text, objective, message, written):
    with pytest.raises(rb.InputError, match=message):
        rb.load(written(text, f"solve minimize {objective};"))


@needs_compiler
def test_an_end_that_is_open_is_closed_where_nothing_beyond_is_better(written):
    text = "var int: end; array[1..2] of var 0..5: s; constraint forall(t in s)(end >= t + 3) /\\ s[2] >= s[1] + 3;"
    result = rb.solve(written(text, "solve minimize 2 * end + s[1];"))
    assert result.expected_cost == 12
    assert "end is kept within 6..8" in result.warnings[0]


@needs_compiler
def test_small_domains_keep_the_values_that_fail(written, cli):
    path = written("var 0..9: a; var 0..9: b; constraint a + b = 3; constraint a + b = 4;")
    assert [list(variable.domain) for variable in rb.load(path).variables] == [list(range(10))] * 2
    assert cli("explain", path).out.count("constraints[") == 2


@needs_compiler
def test_a_contradiction_needs_no_bounds(written):
    assert rb.solve(written("var int: a; var int: b; constraint a + b = 3 /\\ a + b = 4;")).status == "infeasible"


@needs_compiler
def test_equations_are_solved_together(written):
    model = rb.load(written("var int: a; var int: b; constraint 3 * a + 5 * b = 1 /\\ 2 * a - 7 * b = 42;"))
    assert [list(variable.domain) for variable in model.variables] == [[7], [-4]]


@needs_compiler
def test_a_wide_sum_is_no_variable_and_keeps_its_value_in_the_answer(written):
    text = "array[1..2] of var 0..1: buy; var int: spent = 90000 * buy[1] + 45001 * buy[2]; constraint sum(buy) >= 1;"
    path = written(text, "solve minimize spent;")
    assert [variable.name for variable in rb.load(path).derived] == ["spent"]
    ranked = [each.assignment for each in rb.solve(path, best=2).solutions]
    assert ranked == [{"buy[1]": 0, "buy[2]": 1, "spent": 45001}, {"buy[1]": 1, "buy[2]": 0, "spent": 90000}]


@needs_compiler
@pytest.mark.parametrize(
    ("output", "lines"),
    [
        ("", ["go = train;", "booked = [boat: false, train: true];", "days = 2..3;", "spare = <>;"]),
        ('output ["By \\(go)\\n", "on \\(days)"];', ["By train", "on 2..3"]),
    ],
)
def test_the_models_own_output_is_printed_and_json_keeps_numbers(output, lines, written, cli):
    path = written(f"""
        enum Way = {{boat, train}};
        var Way: go; array[Way] of var bool: booked; var set of 1..3: days; var opt 1..2: spare;
        constraint go != boat /\\ forall(w in Way)(booked[w] <-> go = w);
        constraint card(days) = 2 /\\ not (1 in days) /\\ absent(spare);
        {output}""")
    assert cli("solve", path).out.splitlines()[1 : len(lines) + 1] == lines
    answer = cli("solve", path, "--json").json
    assert answer["output"].splitlines() == lines
    assert {"go": 2, "booked[1]": 0, "booked[2]": 1}.items() <= answer["assignment"].items()


@needs_compiler
def test_an_output_that_fails_leaves_the_answer(written):
    result = rb.solve(written('var 0..3: a; output ["\\([1, 2][fix(a)])"];', "solve maximize a;"))
    assert result.assignment == {"a": 3}
    assert "output could not be printed" in result.warnings[0]


def test_an_empty_file_is_refused(tmp_path):
    (tmp_path / "m.mzn").write_text("\n")
    with pytest.raises(rb.InputError, match="the file is empty"):
        rb.load(tmp_path / "m.mzn")


def test_a_missing_compiler_gets_a_hint(written, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(rb.ConfigError, match="apt install minizinc"):
        rb.load(written(COIN))


@needs_compiler
@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\r")])
def test_files_as_people_save_them(encoding, line_end, tmp_path, cli):
    (tmp_path / "coin.mzn").write_text(COIN)
    model = ["% café", 'include "riskbound.mzn";', 'include "coin.mzn";', "int: k;", "constraint H = k;"]
    (tmp_path / "M.MZN").write_bytes(line_end.join([*model, "solve satisfy;"]).encode(encoding))
    (tmp_path / "k.dzn").write_bytes(f"% data{line_end}k = 2;".encode(encoding))
    assert cli("solve", "M.MZN", "k.dzn", "--json").json["success_probability"] == close(0.2)
    assert "M.MZN:4" in cli("solve", "M.MZN").err


@needs_compiler
def test_an_undefined_result_is_warned_of(tmp_path):
    source = "array[1..2] of int: a = [1, 2]; var 0..3: x; constraint x = 1 \\/ x = a[3]; solve satisfy;"
    (tmp_path / "m.mzn").write_text(source)
    result = rb.solve(tmp_path / "m.mzn")
    assert result.assignment == {"x": 1}
    assert "undefined result" in result.warnings[0]


@needs_compiler
@pytest.mark.parametrize(("version", "count"), [("2.6.9", 0), ("2.10.0", 1)])
def test_a_later_compiler_is_warned_of(version, count, written, tmp_path, monkeypatch):
    real = shutil.which("minizinc")
    script = f'case "$*" in *--version*) echo "converter, version {version}";; *) exec "{real}" "$@";; esac'
    (tmp_path / "minizinc").write_text(f"#!/bin/sh\n{script}\n")
    (tmp_path / "minizinc").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    warnings = rb.solve(written(COIN)).warnings
    assert ["this is MiniZinc 2.10, and riskbound is tested with 2.6" in each for each in warnings] == [True] * count
