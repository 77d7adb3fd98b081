"""Queries on a policy, and its file."""

import os
import random
import subprocess
import sys

import pytest

import riskbound as rb
from conftest import EXAMPLES, close


@pytest.fixture(scope="module")
def policy():
    return rb.solve(EXAMPLES / "example1.yaml").policy


def test_options_and_the_risk_bound(policy):
    start = policy.start()
    assert (start.next, start.best, start.safe_options, start.within_risk_bound) == ("R1", "c2", ("c2",), True)
    assert start.options == close({"c1": 0, "c2": 0.9})
    assert not start.after("c1").within_risk_bound
    tight = rb.solve(policy.model.replace(risk_bound=0.05)).policy.start()
    assert (tight.safe_options, tight.within_risk_bound, tight.best) == ((), False, "c2")
    assert rb.solve(policy.model.replace(risk_bound=0.1)).status == "solved"


@pytest.mark.parametrize(
    ("history", "message"),
    [
        ({"H1": "c1"}, "R1 comes before H1"),
        ({"R2": "c1"}, "unknown variable 'R2'"),
        ({"R1": "c3"}, "'c3' is not a value of R1"),
    ],
)
def test_bad_histories(policy, history, message):
    with pytest.raises(rb.HistoryError, match=message):
        policy.after(history)


def test_an_inactive_variable_is_skipped_and_takes_no_value():
    first = rb.chance("first", {0: 0.5, 1: 0.5})
    model = rb.Model([first, rb.decision("second", [0, 1], active_when=first == 1), rb.decision("third", [0, 1])])
    policy = rb.solve(model).policy
    assert policy.after({"first": 0}).next == "third"
    assert policy.after({"third": 1, "first": 0}).history == {"first": 0, "third": 1}
    with pytest.raises(rb.HistoryError, match="second is inactive"):
        policy.after({"first": 0, "second": 1})


def test_loading_imports_no_backend(policy, tmp_path):
    policy.save(tmp_path / "p")
    script = (
        "import sys, riskbound; print(riskbound.Policy.load(sys.argv[1]).start().best);"
        "print({'dd', 'oxidd', 'pysat', 'numpy', 'pluggy', 'riskbound_plugins',"
        "'riskbound_backends'} & set(sys.modules))"
    )
    ran = subprocess.run([sys.executable, "-c", script, tmp_path / "p"], capture_output=True, text=True, check=True)
    assert ran.stdout == "c2\nset()\n"


def test_any_cut_or_altered_file_is_refused(policy, tmp_path):
    path, rng = tmp_path / "p", random.Random(0)
    policy.save(path)
    whole = path.read_bytes()
    for place in [*range(25), *rng.sample(range(len(whole)), 100)]:
        for damaged in (whole[:place], whole[:place] + bytes([whole[place] ^ 4]) + whole[place + 1 :]):
            path.write_bytes(damaged)
            with pytest.raises(rb.InputError, match=str(path)):
                rb.Policy.load(path)
    path.write_bytes(whole.replace(b"policy 1", b"policy 3", 1))
    with pytest.raises(rb.InputError, match="upgrade riskbound"):
        rb.Policy.load(path)


def test_a_failed_save_leaves_the_old_file_whole(policy, tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "p").write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(rb.InputError, match="No space left"):
        policy.save(tmp_path / "p")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("p", "old")]
