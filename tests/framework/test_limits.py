"""Limits, races and interruption. The problem here would run for years, so no test depends on speed."""

import os
import random
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import riskbound as rb
from conftest import EXAMPLES, close, require

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="limits need fork")


def random_sdimacs(path, size, clauses):
    rng, half = random.Random(0), size // 2
    lines = [f"p cnf {size} {clauses}", f"e {' '.join(map(str, range(1, half + 1)))} 0"]
    lines.append(f"r 0.5 {' '.join(map(str, range(half + 1, size + 1)))} 0")
    for _ in range(clauses):
        lines.append(" ".join(str(rng.choice([1, -1]) * k) for k in rng.sample(range(1, size + 1), 6)) + " 0")
    path.write_text("\n".join(lines))
    return path


@pytest.fixture
def endless(tmp_path):
    return random_sdimacs(tmp_path / "endless.sdimacs", 200, 1500)


@pytest.mark.parametrize("compilation", ["auto", "bdd"])
def test_the_time_limit_holds_inside_native_calls(cli, endless, compilation):
    before = psutil.Process().children()
    ran = cli("solve", endless, "--json", "--time-limit", "0.7", "--set", f"compilation={compilation}")
    assert (ran.code, ran.json["status"], ran.json["limit"]) == (3, "limit", "time")
    assert psutil.Process().children() == before


def test_the_memory_limit(endless):
    result = rb.solve(endless, config=require(compilation="mdd"), memory_limit=100, time_limit=120)
    assert (result.status, result.limit) == ("limit", "memory")


def test_every_reported_bound_encloses_the_answer(tmp_path):
    events = []
    path = random_sdimacs(tmp_path / "p.sdimacs", 34, 240)
    result = rb.solve(path, config=require(compilation="search"), observers=[events.append], time_limit=300)
    bounds = [(event.data["low"], event.data["high"]) for event in events if event.kind == "bounds"]
    assert all(low - 1e-12 <= result.success_probability <= high + 1e-12 for low, high in bounds)
    assert max(low for low, _ in bounds) > 0


def test_a_result_and_an_error_cross_from_the_worker(tmp_path):
    assert rb.solve(EXAMPLES / "example1.yaml", time_limit=300).policy.start().options == close({"c1": 0, "c2": 0.9})
    with pytest.raises(rb.InputError, match=r"absent\.yaml: cannot read"):
        rb.solve(tmp_path / "absent.yaml", time_limit=300)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_signal_leaves_no_process_behind(endless, number):
    require(compilation="search")
    command = [sys.executable, "-m", "riskbound", "solve", endless, "--time-limit", "600"]
    with psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        while len(process.children(recursive=True)) < 3:  # the limited worker and its two racers
            assert process.poll() is None
            time.sleep(0.02)
        process.send_signal(number)
        # The pipes close only once every worker is gone.
        assert process.communicate(timeout=60) == (b"", b"")


@pytest.mark.parametrize("config", [{}, {"compilation": "bdd"}])
def test_solves_in_threads_give_one_policy(config, tmp_path):
    def saved(number):
        rb.solve(EXAMPLES / "commute.yaml", config=config).policy.save(tmp_path / str(number))
        return (tmp_path / str(number)).read_bytes()

    assert len(set(ThreadPoolExecutor(4).map(saved, range(8)))) == 1
